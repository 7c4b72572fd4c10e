"""What the stages of one compilation share."""

from collections.abc import Mapping
from copy import copy
from dataclasses import replace
from functools import cached_property
from itertools import chain
from math import inf
from typing import NamedTuple, Protocol

from spi.compiler.compile import compile_scenario
from spi.compiler.rollout import Compiled
from spi.compiler.rules.preferences import Aims
from spi.compiler.rules.slack import published_times
from spi.files.collector import without_garbage_collection
from spi.files.interrupts import uninterrupted
from spi.local.folding import folded, moves_together
from spi.local.here import with_patterns_near
from spi.local.holding import as_before, with_trains_held
from spi.local.home import Timetable, aims_of, home_day, is_worth_mending
from spi.local.mending import Mending
from spi.pesp.extras import LEFT_OUT
from spi.pesp.network import Ints
from spi.planning.budget import Budget
from spi.planning.description import Description
from spi.planning.gate import Candidate, Gate, Priced, ProvenBound
from spi.planning.given.earlier import match_earlier
from spi.planning.memory import PlanMemory
from spi.planning.options import Options
from spi.scenario.model import Run, Scenario, Seconds
from spi.solver.settings import Outcome
from spi.timetable.day import Day
from spi.timetable.linking.pairs import chosen_pairs
from spi.timetable.model import Patterns, ProgressPoint, Train, TrainKey
from spi.timetable.patterns import trains_by_run

SMALL = 1500  # disjunctions; beyond, SCIP would neither improve nor prove anything
_MOST_UNFOLDED = 300  # with slack; so many can all have events of their own


class OnProgress(Protocol):
    """Is told of each better figure, and of each note for the planner."""

    def __call__(
        self,
        seconds: float,
        best: float | None,
        bound: float | None,
        note: str | None,
        label: str | None = None,
    ) -> None:
        """The figures are the objective's, in weighted minutes, unless a label says otherwise."""


class Failure(NamedTuple):
    """How a solve ended that found no timetable."""

    is_refuted: bool
    attempt: Candidate | None = None  # the least broken trains
    suspects: tuple[str, ...] = ()  # runs that were proven to have no timetable by themselves
    trains: frozenset[TrainKey] = frozenset()  # of those runs, if so few are enough
    culprits: frozenset[TrainKey] = frozenset()  # of those trains, the ones that the proof names


class Job:
    """One compilation in progress: its scenario, compiled model, budget and gate."""

    @without_garbage_collection()
    def __init__(
        self,
        scenario: Scenario,
        options: Options,
        budget: Budget,
        on_progress: OnProgress | None,
        *,
        may_give_up: bool = True,
    ) -> None:
        """Raises OutOfTime if it may give up, and the budget ends before the model is compiled."""
        self.scenario, self.options, self.budget = scenario, options, budget
        self.memory = options.memory or PlanMemory()
        self.memory.days.tidy()
        start, its_scenario = options.start, self.memory.scenario_of(options.start)
        self.earlier = match_earlier(scenario, start, options.keep, options.tolerance, its_scenario)
        allows_parts = options.solver.method == "auto" and options.mixed_headways == "exact"
        self.is_local = allows_parts and is_worth_mending(scenario, has_start=bool(start))
        # Where the whole model is solved, one timetable has little in common with the next.
        days = self.memory.days if self.is_local else None
        self.gate = Gate(scenario, self.earlier, least_change=options.least_change, memory=days)
        earlier = self.earlier
        self.earlier_day = Timetable(earlier.real, earlier.patterns)
        held = self.with_trains_held(earlier.held, earlier.real, options.tolerance)
        self.held_on_any_track = held
        before = trains_by_run(list(earlier.real.values()) if held else ())
        self.held = {k: as_before(scenario, run, before.get(k, ())) for k, run in held.items()}
        self.mending: Mending | None = None  # the parts that the day was last solved in
        self.is_solved = False  # as far as the objective goes, without the whole model
        self.failure = Failure(is_refuted=False)
        self.start: Candidate | None = None  # for the solver; it need not be valid
        self.known: Candidate | None = None  # valid, for the parts of a day to start from
        self._folded_as: list[Timetable | Priced] = []
        self.fold()
        if not self.is_local:
            self.compiled = self.compile(deadline=budget.deadline if may_give_up else inf)
        self.is_interrupted = False
        self.remarks: list[str] = []
        self.points: list[ProgressPoint] = []
        self._on_progress = on_progress

    @cached_property
    def compiled(self) -> Compiled:
        return self.compile()

    def description(self) -> Description:
        compiled = vars(self).get("compiled")
        options, projection = self.options, compiled.projection if compiled else None
        return Description(self.scenario, options.period, options.mixed_headways, projection)

    def fold(self) -> None:
        """In a large model, the trains of a run with slack move together if they do so far.

        That model is several times smaller, but lacks timetables.
        """
        loose = (run for run in self.scenario.runs.values() if run.is_loose)
        if sum(len(run.running) for run in loose) > _MOST_UNFOLDED:
            self._refold([self.earlier_day, *filter(None, [self.gate.best])])

    def unfold(self) -> None:
        self._refold([])

    def _refold(self, as_on: list[Timetable | Priced]) -> None:
        self._folded_as = as_on
        self._forget("folded", "compiled")

    def _forget(self, *properties: str) -> None:
        for name in properties:
            vars(self).pop(name, None)

    @cached_property
    @without_garbage_collection()
    def folded(self) -> frozenset[str]:
        scenario = self.scenario
        days = [
            day if isinstance(day, Timetable) else Timetable.of(scenario, day.trains, day.patterns)
            for day in self._folded_as
        ]
        loose = (run for run in scenario.runs.values() if run.is_loose and days)
        return frozenset(run.id for run in loose if moves_together(scenario, run, days))

    def home(self, earlier: Timetable | None = None) -> Timetable:
        """Every run as in that timetable, or else where it would rather be, or is kept."""
        earlier = earlier or self.earlier_day.of_runs(self.held)
        return home_day(self.scenario, self.held, earlier, self.memory.days)

    @cached_property
    def earlier_in_full(self) -> Timetable:
        """The earlier timetable, with the trains that it lacks where they would rather be."""
        return self.home(self.earlier_day)

    def excerpt(self, scenario: Scenario, held: dict[str, Run]) -> "Job":
        """For some of its trains, which are as in the best timetable. It shares only the budget."""
        best, own = self.gate.best, copy(self)
        assert best
        keys = {(key, k) for key, run in scenario.runs.items() for k in run.running}
        own.scenario, own.held, own.earlier = scenario, held, self.earlier.only(keys)
        own.earlier_day = Timetable(own.earlier.real, own.earlier.patterns)
        own.gate = Gate(scenario, own.earlier, least_change=self.options.least_change)
        own.is_local, own.remarks, own.points, own._on_progress = False, [], [], None
        own._forget("_homes", "earlier_in_full")
        own.unfold()
        trains = tuple(train for train in best.trains if train.key in keys)
        patterns = {key: times for key, times in best.patterns.items() if key in scenario.runs}
        own.gate.offer(own.gate.price(Candidate(trains, patterns), is_trusted=False))
        return own

    def with_trains_held(
        self, held: Mapping[str, Run], real: Mapping[TrainKey, Train], tolerance: Seconds
    ) -> dict[str, Run]:
        return {k: with_trains_held(self.scenario, run, real, tolerance) for k, run in held.items()}

    @property
    def aims(self) -> Aims:
        return aims_of(self.scenario, self.earlier_day)

    @property
    def is_settled(self) -> bool:
        """Whether the best timetable is proven optimal, and changes nothing."""
        return bool(self.gate.best and self.gate.is_optimal() and not any(self.gate.best.change))

    @property
    def is_small(self) -> bool:
        return self.compiled.network.num_disjunctions <= SMALL

    @property
    def is_change_first(self) -> bool:
        return self.options.least_change and bool(self.earlier.real)

    @property
    def forces_headways(self) -> bool:
        is_strict = self.options.mixed_headways == "always"
        return is_strict and self.compiled.projection.size.forces_headways

    def compile(
        self,
        scenario: Scenario | None = None,
        *,
        held: Mapping[str, Run] | None = None,
        with_handovers: bool = True,
        near: Aims | None = None,
        deadline: float = inf,
        period: int | None = None,
    ) -> Compiled:
        """With `near`, the minutes from those times take the place of the objective."""
        scenario = scenario or self.scenario
        compiled = compile_scenario(
            replace(scenario, runs=folded(scenario.runs, self.folded)),
            period=period or self.options.period,
            mixed_headways=self.options.mixed_headways,
            held=folded(self.held if held is None else held, self.folded),
            with_handovers=with_handovers,
            near=near,
            costs="all" if near is None else "value",
            deadline=deadline,
        )
        return replace(compiled, restricted=True) if self.folded else compiled

    def times_of(self, compiled: Compiled, timetable: Candidate | Priced) -> Ints:
        times = compiled.times_of(timetable.trains, timetable.patterns)
        if compiled.switches:
            # A run with no train names no partner, but has one all the same.
            chosen = chosen_pairs(Day(self.scenario, timetable.trains, timetable.patterns))
            pairs = {link.runs for link in chain(*chosen)}
            for pair, switch in compiled.switches.items():
                times[switch] = 0 if pair in pairs else LEFT_OUT
            compiled.set_flags(times)
        return times

    def candidate(self, compiled: Compiled, times: Ints) -> Candidate:
        times = with_patterns_near(compiled, times, self._homes)
        return Candidate(compiled.roll_out(times), compiled.patterns(times))

    @cached_property
    def _homes(self) -> Patterns:
        """Where the patterns of runs with slack would rather lie."""
        loose = (run for run in self.scenario.runs.values() if run.is_loose)
        published = {run.id: times for run in loose if (times := published_times(run))}
        return published | {key: self.earlier.patterns[key] for key in self.held}

    def price(self, compiled: Compiled, times: Ints) -> Priced | None:
        """Ctrl-C waits for this, and then ends the stages."""
        with uninterrupted() as interrupt:
            priced = self.gate.price(self.candidate(compiled, times))
        if interrupt.is_set():
            self.is_interrupted = True
        return priced

    def hand_in(self, compiled: Compiled, outcome: Outcome, *, is_exact: bool) -> Priced | None:
        """Gives the gate a solve's timetable, and what the solve has proven.

        `is_exact`: the outcome's cost and bound are those of the objective, and no estimate.
        """
        self.is_interrupted = self.is_interrupted or outcome.interrupted
        if outcome.message:
            self.remarks.append(outcome.message)
        priced = None if outcome.times is None else self.price(compiled, outcome.times)
        self.gate.offer(priced)
        is_solved = outcome.status == "optimal"
        bound = compiled.minutes(outcome.bound, outcome.cost or 0.0) if is_exact else None
        if priced:
            claimed = compiled.minutes(outcome.cost) or 0.0
            if is_exact and abs(priced.network_cost - claimed) > 1e-5 * max(claimed, 1):
                fault = f"The solver's timetable costs {priced.network_cost}, not {claimed}."
                self.gate.faults.append(fault)
                return priced
            if is_exact and is_solved:
                bound = priced.network_cost
            proof = ProvenBound(priced.value, bound, is_solved, not compiled.restricted)
        elif outcome.times is None and outcome.status == "unknown":
            proof = ProvenBound(inf, bound, False, not compiled.restricted)
        else:
            return None
        if not self.folded:
            self.gate.note(proof)
        return priced

    def tell(self, best: float | None, bound: float | None, note: str | None = None) -> None:
        """Figures of the objective, which the result keeps."""
        self.record(best, bound)
        if self._on_progress:
            self._on_progress(self.budget.elapsed, best, bound, note)

    def tell_other(self, figure: float | None, label: str, note: str | None = None) -> None:
        if self._on_progress:
            self._on_progress(self.budget.elapsed, figure, None, note, label)

    def note(self, note: str) -> None:
        best = self.gate.best
        self.tell(best.objective if best else None, self.gate.bound(), note)

    def record(self, best: float | None, bound: float | None) -> None:
        if not self.points or (best, bound) != self.points[-1][1:]:
            self.points.append(ProgressPoint(round(self.budget.elapsed, 2), best, bound))
