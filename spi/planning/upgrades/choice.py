"""The order in which the ranks are settled, and each step's part of the time."""

from collections.abc import Callable
from dataclasses import replace
from math import inf

from spi.explain.repairs.verify import Repair
from spi.explain.trial import Subject, Trials
from spi.local.holding import with_trains_held
from spi.local.home import is_worth_mending
from spi.planning.budget import Budget
from spi.planning.gate import Candidate, Priced
from spi.planning.given.earlier import match_earlier
from spi.planning.job import Job, OnProgress
from spi.planning.options import Options
from spi.planning.upgrades.fitting import Fitting
from spi.planning.upgrades.hitting import Upgrades
from spi.planning.upgrades.ledger import Find, Ledger, as_good_as
from spi.planning.upgrades.ranking import Ranking
from spi.scenario.model import Scenario
from spi.scenario.upgrades.building import with_upgrades
from spi.timetable.day import Day

# Each step's share of the time that is left, and its seconds where no limit is stated.
_FOR_THE_CHEAPEST = 0.75, 40.0
_FOR_THE_CHEAPEST_UNDER_BUDGETS = 0.4, 30.0
_FOR_ANY = 0.9, 30.0
_FOR_BUDGETS = 0.75, 60.0
_FOR_EQUAL_COSTS = 0.9, 15.0
_FOR_BUFFERS = 0.25  # of a time limit
_FOR_A_DAY, _LEAST_FOR_A_DAY = 45.0, 10.0  # seconds in all for an imported day, and for its plan
_HURRIED = 3  # times the seconds after which any timetable will do
_LABEL = "as the cost of upgrades"


class Choice:
    """The search for upgrades of one compilation."""

    def __init__(
        self,
        scenario: Scenario,
        options: Options,
        budget: Budget,
        on_progress: OnProgress | None,
        run_stages: Callable[[Job], None],
    ) -> None:
        self.scenario, self.options, self.budget = scenario, options, budget
        self._on_progress = on_progress
        self._earlier = earlier = match_earlier(
            scenario, options.start, options.keep, options.tolerance
        )
        held = {
            key: with_trains_held(scenario, run, earlier.real, options.tolerance)
            for key, run in earlier.held.items()
        }
        self.fitting = Fitting(Subject(scenario, held), self._tell_cost)
        self.ledger = Ledger(self.fitting)
        self._ranking = Ranking(scenario, options, earlier, self.ledger, run_stages)
        self._run_stages = run_stages
        self.budgets = sorted(set(options.budgets))
        self.most: float | None = max(self.budgets, default=None)
        self._job: Job | None = None  # the last that planned in full
        self.is_interrupted = False

    @property
    def best(self) -> Find | None:
        return self.ledger.best(self.most)

    def make(self, start: tuple[Upgrades, Candidate] | None = None) -> None:
        """Ctrl-C ends it, with what is known by then."""
        self.budget.reserved = 0.0 if self.options.robust is None else _FOR_BUFFERS
        try:
            if start := start or self._start():
                self.fitting.offer(*start)
            if self.options.budgets:
                self._under_budgets()
            else:
                self._by_default()
        except KeyboardInterrupt:
            self.is_interrupted = True
        self._ranking.take_in(self.ledger.complete)
        self._ranking.take_in(self.fitting)
        self.budget.reserved = 0.0

    def job_with(self, built: Upgrades) -> Job:
        """For the result. The one that planned it is taken if there is one, with its remarks."""
        job, scenario = self._job, with_upgrades(self.scenario, built)
        if job is None or job.scenario.built != scenario.built:
            may_give_up = not self.best
            job = Job(
                scenario, self.options, self.budget, self._on_progress, may_give_up=may_give_up
            )
            job.points = self._job.points if self._job else []
        job.options, job.budget, job.is_interrupted = self.options, self.budget, self.is_interrupted
        return job

    def for_repair(self, repair: Repair) -> "Choice":
        """The same choice for the repaired scenario, from the timetable that verified it."""
        scenario = with_upgrades(repair.scenario, ())
        options = replace(self.options, mixed_headways="exact")
        choice = Choice(scenario, options, self.budget, self._on_progress, self._run_stages)
        choice.make((frozenset(repair.scenario.built), Candidate(repair.trains, repair.patterns)))
        return choice

    def _by_default(self) -> None:
        self._find_cheapest(self._trials(*_FOR_THE_CHEAPEST))
        if not (best := self.best):
            return
        others = self.fitting.useful - best.built
        rival = self.ledger.cheapest_for(as_good_as(best, None), others)
        self._plan_in_full(0.5 if self.fitting.cost(rival) == best.cost else 1.0)
        if self.fitting.cost(rival) == best.cost:
            self._ranking.improve(best.cost, self._trials(*_FOR_EQUAL_COSTS))
            self._plan_in_full(1.0)
        elif self._has_time_for_cheaper():
            self._find_cheapest(self._trials(*_FOR_THE_CHEAPEST))
            self._plan_in_full(1.0)

    def _has_time_for_cheaper(self) -> bool:
        """A timetable that is soon proven leaves the rest of a stated limit to the cost."""
        best, seconds = self.best, self.budget.seconds() or 0.0
        is_open = best is not None and self.ledger.cost_bound(best, None) < best.cost
        is_plain = not (self.fitting.subject.held or _may_lose_trains(self.scenario))
        return is_open and is_plain and seconds > _LEAST_FOR_A_DAY

    def _under_budgets(self) -> None:
        self._find_cheapest(self._trials(*_FOR_THE_CHEAPEST_UNDER_BUDGETS))
        trials = self._trials(*_FOR_BUDGETS)
        for done, budget in enumerate(self.budgets):
            self._note(f"planning within the budget of {budget:,.12g}")
            own = trials.part(1 / (len(self.budgets) - done))
            self._ranking.improve(budget, own.part(0.8))
            if (best := self.ledger.best(budget)) and best.built in self._ranking.settled:
                self._ranking.cheapen(as_good_as(best, budget), own)
        self._plan_in_full(1.0)

    def _find_cheapest(self, trials: Trials) -> None:
        """Those upgrades that place the greatest value."""
        fitting, ranking = self.fitting, self._ranking
        if _may_lose_trains(self.scenario):
            self._find_cheapest_for_most(trials)
        else:
            fitting.minimise(trials)
        if not fitting.fits and fitting.bound < inf:
            fitting.has_timetable(fitting.useful, self._trials(*_FOR_ANY))
        ranking.take_in(fitting)

    def _find_cheapest_for_most(self, trials: Trials) -> None:
        """With every upgrade, most is placed. The rest is easier with those trains required."""
        fitting, ranking, ledger = self.fitting, self._ranking, self.ledger
        if not fitting.has_timetable(fitting.useful, trials.part(0.5)):
            return
        ranking.take_in(fitting)
        ranking.try_briefly(fitting.useful, trials)
        if not (best := ledger.best(None)):
            return
        required = _with_trains_required(self.scenario, best.timetable)
        placed = Fitting(Subject(required, fitting.subject.held), self._tell_cost)
        is_complete = -best.quality.lost_value >= ledger.full_value
        if is_complete and all(run.value for run in required.runs.values()):
            ledger.complete = placed
        placed.offer(best.built, Candidate(best.timetable.trains, best.timetable.patterns))
        placed.minimise(trials if ledger.complete is placed else trials.part(0.4))
        ranking.take_in(placed)
        if ledger.complete is not placed:
            ranking.cheapen(as_good_as(best, None), trials)

    def _plan_in_full(self, part: float) -> None:
        """The best set so far gets the time that a scenario without upgrades would."""
        best = self.best
        if not best or best.built in self._ranking.settled:
            return
        if self._job and self._job.gate.best == best.timetable:
            return
        started = self.budget.elapsed

        def tell(
            seconds: float,
            best: float | None,
            bound: float | None,
            note: str | None,
            label: str | None = None,
        ) -> None:
            if self._on_progress:
                self._on_progress(started + seconds, best, bound, note, label)

        self._note(f"planning with upgrades that cost {best.cost:,.12g}" if best.built else None)
        settings = replace(self.budget.settings, time_limit=self.budget.seconds(part))
        if is_worth_mending(self.scenario) and not (settings.time_limit or settings.work_limit):
            seconds = max(_FOR_A_DAY - self.budget.elapsed, _LEAST_FOR_A_DAY)
            settings = replace(settings, time_limit=seconds, is_limit_stated=False)
        if job := self._ranking.plan(best.built, settings, tell):
            job.points = [p._replace(seconds=round(started + p.seconds, 2)) for p in job.points]
            self._job = job

    def _start(self) -> tuple[Upgrades, Candidate] | None:
        trains, patterns = self._earlier.trains, self._earlier.patterns
        freed = {key: own for key, own in patterns.items() if self.scenario.freed_trains(key)}
        return (self.fitting.useful, Candidate(tuple(trains), freed)) if patterns else None

    def _trials(self, share: float, usual_seconds: float) -> Trials:
        if enough := self.budget.settings.enough:
            usual_seconds = min(usual_seconds, _HURRIED * enough)
        return self.budget.for_trials(self.budget.seconds(share) or usual_seconds)

    def _tell_cost(self, fitting: Fitting) -> None:
        if self._on_progress and fitting.fits:
            self._on_progress(self.budget.elapsed, fitting.cost(fitting.best), None, None, _LABEL)

    def _note(self, note: str | None) -> None:
        if self._on_progress and note:
            self._on_progress(self.budget.elapsed, None, None, note)


def _may_lose_trains(scenario: Scenario) -> bool:
    is_optional = any(run.optional for run in scenario.runs.values())
    return is_optional or any(entry.cancel for entry in scenario.exceptions)


def _with_trains_required(scenario: Scenario, timetable: Priced) -> Scenario:
    """Its placed runs may no longer be left out; nor trains be cancelled, if none of its are."""
    day = Day(scenario, timetable.trains, timetable.patterns)
    runs = {
        key: replace(run, optional=False) if run.optional and key in day.patterns else run
        for key, run in scenario.runs.items()
    }
    entries = (
        each if day.cancelled else replace(each, cancel=False) for each in scenario.exceptions
    )
    return replace(scenario, runs=runs, exceptions=tuple(entries))
