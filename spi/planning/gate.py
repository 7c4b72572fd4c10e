"""The one way by which trains reach a result, and the one place that says what is claimed of it."""

from collections.abc import Sequence
from dataclasses import replace
from math import isclose
from typing import NamedTuple

from spi.analysis.figures import with_figures
from spi.files.collector import without_garbage_collection
from spi.planning.given.change import Distance, announcements, change_of
from spi.planning.given.earlier import Earlier
from spi.scenario.model import Scenario
from spi.timetable.check.stocks import extra_unit_warnings
from spi.timetable.check.verdict import verdict_on
from spi.timetable.day import Day, day_of
from spi.timetable.linking.through import lone_portions
from spi.timetable.memory import DayMemory
from spi.timetable.model import NO_PATTERNS, Patterns, Result, Train
from spi.timetable.patterns import patterns_of

_ROUNDING = 2e-6  # weighted minutes; objectives have six decimals


class Candidate(NamedTuple):
    """Trains that the checker has not yet seen."""

    trains: tuple[Train, ...]
    patterns: Patterns = NO_PATTERNS


class Priced(NamedTuple):
    """A candidate that the checker has passed."""

    trains: tuple[Train, ...]
    patterns: Patterns
    value: float  # placed
    objective: float
    change: Distance
    network_cost: float  # the objective without the passengers, whom no solver's bound covers


class ProvenBound(NamedTuple):
    """No timetable that places at least this value costs less than the bound."""

    value: float
    bound: float | None
    is_greatest: bool  # and none places more
    is_general: bool  # or else this holds only among the timetables of a restricted model


class Gate:
    """Keeps the best candidate: by value placed, then objective, then least change.

    With `least_change`, the minutes moved come before the objective.
    """

    def __init__(
        self,
        scenario: Scenario,
        earlier: Earlier,
        *,
        least_change: bool = False,
        memory: DayMemory | None = None,
    ) -> None:
        self._memory = memory
        self._scenario, self._earlier, self._least_change = scenario, earlier, least_change
        self._proofs: list[ProvenBound] = []
        self.last_day: Day | None = None  # that was priced; mostly the best
        self.best: Priced | None = None
        self.faults: list[str] = []  # in spi itself

    @without_garbage_collection()
    def price(
        self, candidate: Candidate, *, is_trusted: bool = True, known: Day | None = None
    ) -> Priced | None:
        """None if it is not valid, which is a fault if it comes from a solver.

        If the `known` day is this very timetable, what the checker has found there is used.
        """
        if self.best and candidate == (self.best.trains, self.best.patterns):
            return self.best
        self.last_day = day_of(self._scenario, *candidate, known or self.last_day, self._memory)
        verdict = verdict_on(self.last_day)
        objection = verdict.violations[0] if verdict.violations else self._moved_run(candidate)
        if objection:
            if is_trusted:
                self.faults.append(f"The checker rejected the solver's timetable: {objection}.")
            return None
        value, objective = round(verdict.value, 9), round(verdict.objective, 6)
        own = sum(minutes for name, minutes in verdict.costs.items() if name != "passengers")
        change = change_of(self._scenario, self._earlier, candidate.trains)
        return Priced(*candidate, value, objective, change, round(round(own, 9), 6))

    def offer(self, priced: Priced | None) -> bool:
        """Returns whether it is the new best. Of two equals, the first stays."""
        if priced is None or (self.best and self._rank(priced) >= self._rank(self.best)):
            return False
        self.best = priced
        return True

    def trade(self, priced: Priced | None, *, most_objective: float) -> bool:
        """Takes a dearer candidate, for a merit that has no price, if it worsens nothing else."""
        best = self.best
        if priced is None or best is None or priced.objective > most_objective + _ROUNDING:
            return False
        if {train.key for train in priced.trains} != {train.key for train in best.trains}:
            return False
        if priced.change.tracks > best.change.tracks:
            return False
        if self._least_change and priced.change.moved > best.change.moved:
            return False
        self.best = priced
        return True

    def note(self, proof: ProvenBound) -> None:
        self._proofs.append(proof)

    def bound(self, *, is_general: bool = True) -> float | None:
        """A proof that the best timetable contradicts, or that is for a greater value, is void."""
        best = self.best
        bounds = [
            proof.bound
            for proof in self._standing(is_general)
            if proof.bound is not None
            and (best is None or proof.bound <= best.objective + _ROUNDING)
        ]
        return max(bounds, default=None)

    def least_objective(self, *, is_general: bool = True) -> float | None:
        """Of the timetables that place as much as the best; None unless none can place more."""
        best = self.best
        if best is None:
            return None
        is_greatest = self._places_all(best) or any(
            proof.is_greatest and proof.value == best.value for proof in self._standing(is_general)
        )
        bound = self.bound(is_general=is_general) or 0.0
        is_met = isclose(best.objective, bound, rel_tol=1e-13, abs_tol=_ROUNDING)
        return (best.objective if is_met else bound) if is_greatest else None

    def is_optimal(self, *, is_general: bool = True) -> bool:
        best = self.best
        return best is not None and self.least_objective(is_general=is_general) == best.objective

    @without_garbage_collection()
    def result(self, remarks: Sequence[str] = (), *, is_relaxed: bool = False) -> Result:
        """Of the best timetable. `is_relaxed`: the scenario is a repair of the planner's own."""
        best = self.best
        assert best
        day = day_of(self._scenario, best.trains, best.patterns, self.last_day, self._memory)
        self.last_day = day
        warnings = *lone_portions(day), *extra_unit_warnings(day)
        message = self._message(
            [*remarks, *warnings, *announcements(self._scenario, self._earlier, best.trains)]
        )
        if is_relaxed:
            claim = Result("relaxed", best.objective)
        elif self.is_optimal():
            claim = Result("optimal", best.objective, bound=best.objective)
        else:
            claim = Result("feasible", best.objective, bound=self.bound())
        result = replace(claim, trains=best.trains, patterns=best.patterns, message=message)
        return with_figures(self._scenario, result, day)

    def failure(self, remarks: Sequence[str], *, is_refuted: bool = False) -> Result:
        """Without a timetable. `is_refuted`: a model that lacks none was proven to have none."""
        assert self.best is None
        if is_refuted:
            return Result("infeasible", message=self._message(remarks))
        return Result("unknown", bound=self.bound(), message=self._message(remarks))

    def _message(self, remarks: Sequence[str]) -> str | None:
        faults = [self.faults[0], "Please report this fault in spi."] if self.faults else []
        return " ".join(dict.fromkeys([*faults, *remarks])) or None

    def _standing(self, is_general: bool) -> list[ProvenBound]:
        return [
            proof
            for proof in self._proofs
            if (proof.is_general or not is_general)
            and (self.best is None or proof.value <= self.best.value)
        ]

    def _rank(self, priced: Priced) -> tuple[float, ...]:
        moved, tracks = priced.change
        if self._least_change:
            return -priced.value, moved, priced.objective, tracks
        return -priced.value, priced.objective, moved, tracks

    def _places_all(self, priced: Priced) -> bool:
        return len(priced.trains) == sum(len(run.running) for run in self._scenario.runs.values())

    def _moved_run(self, candidate: Candidate) -> str | None:
        """Names a kept run whose pattern has left its tolerance."""
        if not self._earlier.held:
            return None
        patterns = patterns_of(self._scenario, *candidate)
        for key, run in self._earlier.held.items():
            if key not in patterns:
                return f"it leaves out {key}, which is kept"
            slots = [slot for stop in run.stops for slot in (stop.arrival, stop.departure) if slot]
            for time, slot in zip(patterns[key], slots, strict=True):
                if not slot.least <= time <= slot.most:
                    return f"it moves {key}, which is kept"
        return None
