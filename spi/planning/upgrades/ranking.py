"""Plans sets of upgrades in full, to compare them by value placed and by objective."""

import time
from collections.abc import Callable
from dataclasses import replace
from itertools import count

from spi.analysis.upgrades import needed_upgrades
from spi.compiler.limits import OutOfTime
from spi.explain.conflicts.minimal import shrink
from spi.explain.trial import Trials
from spi.planning.budget import Budget
from spi.planning.gate import Candidate, Gate, Priced
from spi.planning.given.earlier import Earlier
from spi.planning.job import Job, OnProgress
from spi.planning.options import Options
from spi.planning.upgrades.fitting import Fitting
from spi.planning.upgrades.hitting import Upgrades
from spi.planning.upgrades.ledger import NO_TIMETABLE, Ceiling, Find, Goal, Ledger, Quality
from spi.scenario.model import Scenario
from spi.scenario.upgrades.building import cost_of, with_upgrades
from spi.solver.settings import Settings
from spi.timetable.day import Day

_FOR_A_PLAN = 0.25  # of the time left
_PLANS_BEFORE_WIDENING = 2  # so few rivals are sooner planned one by one
_PLANS_FOR_WIDENING = 30  # about so many it takes, and they must fit into the time left


class Ranking:
    """Searches the sets for timetables that the ledger has not ruled out."""

    def __init__(
        self,
        scenario: Scenario,
        options: Options,
        earlier: Earlier,
        ledger: Ledger,
        run_stages: Callable[[Job], None],
    ) -> None:
        self.scenario, self.ledger = scenario, ledger
        self._options, self._earlier = replace(options, robust=None), earlier
        self._run_stages = run_stages
        self._entered: dict[int, Candidate] = {}  # kept, or another could get the same id
        self.planned: set[Upgrades] = set()
        self.settled: set[Upgrades] = set()  # no further plan of these would be better

    def take_in(self, fitting: Fitting) -> None:
        """Its timetables, which it may have found with optional trains required."""
        for built, timetable in list(fitting.fits.items()):
            if id(timetable) not in self._entered:
                self._entered[id(timetable)] = timetable
                scenario = with_upgrades(self.scenario, built)
                placed = Day(fitting.scenario, *timetable).patterns
                patterns = {key: own for key, own in placed.items() if scenario.freed_trains(key)}
                candidate = Candidate(timetable.trains, patterns)
                self._enter(built, Gate(scenario, self._earlier).price(candidate, is_trusted=False))

    def plan(
        self, built: Upgrades, settings: Settings, on_progress: OnProgress | None
    ) -> Job | None:
        """With all stages, from the best timetable known. Raises KeyboardInterrupt after Ctrl-C."""
        self.planned.add(built)
        scenario = with_upgrades(self.scenario, built)
        try:
            job = Job(scenario, self._options, Budget(settings), on_progress)
        except OutOfTime:
            job = None
        if job:
            if known := self.ledger.best_with(built):
                job.gate.offer(known.timetable)
                job.known = Candidate(known.timetable.trains, known.timetable.patterns)
                job.fold()
            self._run_stages(job)
            self._learn(built, job)
        known = self.ledger.best_with(built)
        quality = known.quality if known else NO_TIMETABLE
        self.ledger.ceilings.append(Ceiling(built, quality, is_proven=False))
        if job and job.is_interrupted:
            raise KeyboardInterrupt
        return job

    def improve(self, budget: float, trials: Trials) -> None:
        """Looks for a better timetable among the sets that use the budget up."""
        ledger = self.ledger

        def goal() -> Goal:
            best = ledger.best(budget)
            return Goal(best.quality if best else NO_TIMETABLE)

        for tries in count():
            built = ledger.cheapest_for(goal())
            if built is None or ledger.fitting.cost(built) > budget or not trials.time_left:
                return
            if tries == 1 and ledger.fitting.useful not in self.planned:
                self.try_briefly(ledger.fitting.useful, trials)  # nothing does better than all
            else:
                self._try(self._filled(built, budget), goal, trials, tries)

    def cheapen(self, goal: Goal, trials: Trials) -> None:
        """Looks for cheaper upgrades that reach the goal."""
        ledger = self.ledger
        for tries in count():
            built = ledger.cheapest_for(goal)
            cost = min(find.cost for find in ledger.finds if goal.admits(find.quality))
            if built is None or ledger.fitting.cost(built) >= cost or not trials.time_left:
                return
            self._try(built, lambda: goal, trials, tries)

    def try_briefly(self, built: Upgrades, trials: Trials) -> None:
        self.plan(built, trials.settings_for(_FOR_A_PLAN), None)

    def _try(self, built: Upgrades, goal: Callable[[], Goal], trials: Trials, tries: int) -> None:
        """The set reaches the goal or is ruled out, with many others if that is quick."""
        if not self._has_timetable(built, goal(), trials):
            return
        started = time.monotonic()
        self.try_briefly(built, trials)
        is_quick = _PLANS_FOR_WIDENING * (time.monotonic() - started) < trials.time_left
        wanted = goal()
        is_ruled_out = built in self.settled and self.ledger.is_out_of_reach(wanted, built)
        if is_ruled_out and is_quick and tries >= _PLANS_BEFORE_WIDENING:
            self._widen(built, wanted, trials.part(0.5))

    def _has_timetable(self, built: Upgrades, goal: Goal, trials: Trials) -> bool:
        fitting = self.ledger.fitting_for(goal)
        known = self.ledger.best_with(built)
        if known and (fitting is self.ledger.fitting or known.quality[0] <= goal.quality[0]):
            return True
        has_one = fitting.has_timetable(built, trials)
        self.take_in(fitting)
        return has_one

    def _widen(self, built: Upgrades, goal: Goal, trials: Trials) -> None:
        """Adds upgrades for as long as the goal stays out of reach. The ledger keeps each step."""
        ledger, useful = self.ledger, self.ledger.fitting.useful

        def may_reach(without: list[str]) -> bool:
            more = useful.difference(without)
            known = ledger.best_with(more)
            if not (known and goal.admits(known.quality)) and not ledger.is_out_of_reach(
                goal, more
            ):
                self.try_briefly(more, trials)
            return not ledger.is_out_of_reach(goal, more)

        shrink(sorted(useful - built, key=self._by_cost), may_reach, trials)

    def _filled(self, built: Upgrades, budget: float) -> Upgrades:
        """With as many more as the budget buys: first those that the best timetables need."""
        by_quality = sorted(self.ledger.finds, key=lambda find: find.quality)
        wanted = [key for find in by_quality for key in sorted(find.built, key=self._by_cost)]
        for key in dict.fromkeys([*wanted, *sorted(self.ledger.fitting.useful, key=self._by_cost)]):
            if cost_of(self.scenario, built | {key}) <= budget:
                built |= {key}
        return built

    def _by_cost(self, key: str) -> tuple[float, str]:
        return self.scenario.upgrades[key].cost, key

    def _learn(self, built: Upgrades, job: Job) -> None:
        gate = job.gate
        if not (best := gate.best):
            return
        needed = needed_upgrades(Day(job.scenario, best.trains, best.patterns))
        if needed != built:
            gate = Gate(with_upgrades(self.scenario, needed), self._earlier)
            if not gate.price(Candidate(best.trains, best.patterns), is_trusted=False):
                needed = built
        self._enter(needed, best)
        if job.gate.is_optimal(is_general=False):
            self.settled |= {built, needed}
        if (least := job.gate.least_objective()) is not None:
            self.ledger.ceilings.append(Ceiling(built, Quality(-best.value, 0, least), True))

    def _enter(self, built: Upgrades, timetable: Priced | None) -> None:
        if timetable is None:
            return
        ledger, moved = self.ledger, timetable.change.moved if self._options.least_change else 0
        quality = Quality(-timetable.value, moved, timetable.objective)
        ledger.finds.append(Find(built, cost_of(self.scenario, built), quality, timetable))
        has_all = len(timetable.trains) == sum(len(r.running) for r in self.scenario.runs.values())
        if has_all and ledger.full_value != timetable.value:
            ledger.full_value = timetable.value
            perfect = Quality(-timetable.value, 0, 0.0)
            ledger.ceilings.append(Ceiling(ledger.fitting.useful, perfect, is_proven=True))
