"""One try at a timetable for a set of upgrades, with no regard to the objective."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from spi.explain.conflicts.suspects import infeasible_suspects
from spi.explain.neighbours import runs_of_events
from spi.explain.owing import Owing
from spi.explain.proofs.causes import cheap_causes
from spi.explain.proofs.overload import overloads
from spi.explain.trial import FEW_RUNS, Subject, Trials
from spi.local.home import Timetable, aims_of, home_day, is_worth_mending
from spi.local.mending import Mending
from spi.planning.gate import Candidate
from spi.planning.job import SMALL, Failure
from spi.planning.upgrades.probes import Probe, of_trains
from spi.solver.settings import Method
from spi.timetable.check.verdict import first_violations
from spi.timetable.check.violation import Violation
from spi.timetable.day import Day
from spi.timetable.model import Train

_FOR_SOLVING = 0.8  # of a try's time; in the rest, a few runs may be refuted
_MOST_VIOLATIONS = 20_000


class Attempt(NamedTuple):
    """It has valid trains, or refuted probes, or else what its best trains still break."""

    trains: Candidate | None = None
    is_valid: bool = False
    probes: tuple[Probe, ...] = ()
    violations: tuple[Violation, ...] = ()


class Attempts:
    """Each goes on from the trains of the one before, so that only what differs is mended."""

    def __init__(self) -> None:
        self.start: Candidate | None = None
        self._mending: Mending | None = None

    def take_in(self, trains: Sequence[Train]) -> None:
        """The next attempt starts with these trains as they are."""
        if trains and self.start:
            own = {train.key: train for train in (*self.start.trains, *trains)}
            self.start, self._mending = self.start._replace(trains=tuple(own.values())), None

    def make(self, subject: Subject, trials: Trials) -> Attempt:
        if probes := tuple(_evident(subject)):
            return Attempt(probes=probes)
        mending = self._mending_for(subject) if is_worth_mending(subject.scenario) else None
        attempt = _mended(subject, mending, trials) if mending else self._solved(subject, trials)
        if mending is None or attempt.is_valid:
            self.start = attempt.trains or self.start
        return attempt

    def _mending_for(self, subject: Subject) -> Mending | None:
        """With more upgrades, the parts that are solved stay valid."""
        scenario, held = subject.scenario, subject.held
        if self._mending and {*self._mending.scenario.built} <= {*scenario.built}:
            self._mending.restate(scenario, held)
            return self._mending
        earlier = Timetable.of(scenario, *self.start) if self.start else Timetable({}, {})
        home = home_day(scenario, held, earlier)
        if home.patterns.keys() != scenario.runs.keys():  # a run's own bounds contradict
            return None
        period, near = scenario.period // 60, aims_of(scenario, home)
        self._mending = Mending(scenario, held, home, period=period, near=near)
        return self._mending

    def _solved(self, subject: Subject, trials: Trials) -> Attempt:
        scenario, compiled = subject.scenario, subject.compile()
        if len(scenario.runs) <= FEW_RUNS:
            outcome = trials.decide(compiled, 1.0)
        elif quick := trials.by_clauses(compiled, _FOR_SOLVING / 2, blames=True):
            outcome = quick
        else:
            start = compiled.times_of(*self.start) if self.start else None
            # From a start, SCIP would mend so tight a network many times slower than the search.
            is_large = compiled.network.num_disjunctions > SMALL
            method: Method = "search" if is_large and self.start else "auto"
            outcome = trials.solve(compiled, _FOR_SOLVING, start=start, method=method)
        times = outcome.attempt if outcome.times is None else outcome.times
        trains = None
        if times is not None:
            trains = Candidate(compiled.roll_out(times), compiled.patterns(times))
        if outcome.times is not None:
            return Attempt(trains, is_valid=True)
        violations = _broken(subject, trains)
        runs = () if outcome.hopeless is None else runs_of_events(compiled, outcome.hopeless)
        if len(scenario.runs) <= FEW_RUNS or not _is_refuted(subject, runs, trials):
            runs = tuple(infeasible_suspects(subject, violations, trials))
        if not runs and outcome.status != "infeasible":
            return Attempt(trains, violations=violations)
        return Attempt(trains, probes=(Probe(subject, Failure(True, trains, runs)),))


def _is_refuted(subject: Subject, runs: tuple[str, ...], trials: Trials) -> bool:
    """A hopeless part of a network may rest on what presolve drew from the other runs."""
    return trials.is_feasible(subject, runs, share=0.5) is False


def _evident(subject: Subject) -> Iterator[Probe]:
    """All overfull sections at once, or else the first other cause that needs no solver."""
    scenario = subject.scenario
    cause = next(cheap_causes(scenario), None)
    if cause and cause.is_overload:
        for each in overloads(scenario, Owing(scenario)):
            yield Probe(subject, Failure(True, suspects=each.runs), is_counted=True)
    elif cause:
        yield Probe(subject, Failure(True, suspects=cause.runs))


def _mended(subject: Subject, mending: Mending, trials: Trials) -> Attempt:
    is_valid = mending.mend(trials.settings_for(1.0), "find")
    day = Candidate(*mending.timetable())
    if is_valid:
        return Attempt(day, is_valid=True)
    if not mending.refuted:
        return Attempt(day, violations=_broken(subject, day))
    return Attempt(day, probes=(Probe(subject, of_trains(mending.refuted[0].trains, day)),))


def _broken(subject: Subject, trains: Candidate | None) -> tuple[Violation, ...]:
    if trains is None:
        return ()
    day = Day(replace(subject.scenario, demand=None), *trains)
    return tuple(first_violations(day, _MOST_VIOLATIONS))
