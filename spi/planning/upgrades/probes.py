"""A few runs or trains that have no timetable, and the upgrades of which they need one."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice

from spi.analysis.upgrades import used_upgrades
from spi.explain.conflicts.minimal import shrink
from spi.explain.owing import Owing
from spi.explain.proofs.overload import crowding_runs
from spi.explain.trial import Subject, Trials
from spi.local.bundles import Bundles
from spi.local.excerpt import Excerpts
from spi.planning.gate import Candidate
from spi.planning.job import Failure
from spi.planning.upgrades.hitting import Upgrades
from spi.scenario.upgrades.building import refitted, with_upgrades
from spi.timetable.model import Train, TrainKey

_FEW_TRAINS = 10
_FOR_A_VERDICT = 0.25  # of the time left, for a set that may be the answer
_FOR_A_TRIAL = 0.1  # of the time left; one that runs out only makes a core larger


def built_subject(subject: Subject, built: Collection[str]) -> Subject:
    scenario = with_upgrades(subject.scenario, built)
    return Subject(scenario, refitted(subject.held, subject.scenario, scenario))


class Probe:
    """A failure's trains, or else its runs, alone: so few that many sets can be tried on them."""

    def __init__(self, whole: Subject, failure: Failure, *, is_counted: bool = False) -> None:
        """`is_counted`: the trains are only counted against the headways, and not solved."""
        self._whole, self.failure, self.is_counted = whole, failure, is_counted
        scenario, held = replace(whole.scenario, history=None, undivided=None), whole.held
        if failure.trains:
            scenario, held = Excerpts(scenario, held).of(failure.trains)
        self._runs = failure.suspects or tuple(scenario.runs)
        if is_counted:
            runs, held = {key: scenario.runs[key] for key in self._runs}, {}
            scenario = replace(scenario, runs=runs, links=(), shared=(), symmetries=(), ties=())
        self._subject = Subject(scenario, held)
        self.useful = used_upgrades(scenario, self._runs)
        self._enough: list[Upgrades] = []  # with these, it has a timetable
        self._too_few: list[Upgrades] = []
        self.last_fit: tuple[Upgrades, Candidate] | None = None

    @property
    def size(self) -> int:
        return sum(len(self._subject.scenario.runs[key].running) for key in self._runs)

    def is_refuted(self, built: Upgrades, trials: Trials, share: float = _FOR_A_TRIAL) -> bool:
        built &= self.useful
        if any(built <= known for known in self._too_few):
            return True
        if not trials.time_left or self.holds_with(built):
            return False
        subject = built_subject(self._subject, built)
        if self.is_counted:
            verdict: bool | None = not crowding_runs(subject.scenario, Owing(subject.scenario))
        else:
            verdict = self._is_feasible(subject, trials, share)
        if verdict is not None:
            (self._enough if verdict else self._too_few).append(built)
        return verdict is False

    def holds_with(self, built: Upgrades) -> bool:
        """As far as is known."""
        return any(known <= built for known in self._enough)

    def _is_feasible(self, subject: Subject, trials: Trials, share: float) -> bool | None:
        """From its last timetable, of which one upgrade less breaks little."""
        compiled = subject.compile(self._runs)
        start = compiled.times_of(*self.last_fit[1]) if self.last_fit else None
        outcome = trials.decide(compiled, share, start)
        if (times := outcome.times) is not None:
            trains = Candidate(compiled.roll_out(times), compiled.patterns(times))
            self.last_fit = frozenset(subject.scenario.built), trains
        return None if outcome.status == "unknown" else times is not None

    def core(self, built: Upgrades, trials: Trials) -> Upgrades:
        """It has no timetable with these built, nor with all but the core.

        The cheapest are tried first, since a core of dear upgrades says most about the cost.
        """
        upgrades = self._whole.scenario.upgrades
        lacking = sorted(self.useful - built, key=lambda key: (upgrades[key].cost, key))

        def is_feasible(without: list[str]) -> bool:
            return not self.is_refuted(self.useful.difference(without), trials)

        return frozenset(shrink(lacking, is_feasible, trials)[0])

    def covers(self, other: "Probe") -> bool:
        own, its = self.failure, other.failure
        return its.trains <= own.trains and {*its.suspects} <= {*own.suspects}

    def hours(self) -> Iterator["Probe"]:
        """Its trains of a few hours each, which are far quicker to solve and mostly fail too."""
        scenario, size = self._whole.scenario, _FEW_TRAINS
        bundles = Bundles(scenario, self._whole.held)
        by_time = sorted(self.failure.trains, key=lambda t: (scenario.runs[t[0]].nominal(t[1]), t))
        seen = {self.failure.trains}
        while 3 * size < 2 * len(by_time):
            for first in range(0, len(by_time) - size // 2, size // 2):
                trains = frozenset(chain(*map(bundles.of, by_time[first : first + size])))
                if trains not in seen:
                    seen.add(trains)
                    yield Probe(self._whole, of_trains(trains, self.failure.attempt))
            size *= 2


class Probes:
    """Those that were refuted once. Later sets are tried on them before the whole scenario."""

    def __init__(self) -> None:
        self._parts: list[Probe] = []
        self._hours: dict[frozenset[TrainKey], Probe] = {}

    def keep(self, probes: Iterable[Probe]) -> bool:
        """Returns whether any has hours. A part takes the place of those that it grew from."""
        known = len(self._hours)
        for probe in (each for each in probes if each.failure.suspects and not each.is_counted):
            self._parts = [each for each in self._parts if not probe.covers(each)] + [probe]
            self._hours = {each.failure.trains: each for each in probe.hours()} | self._hours
        return len(self._hours) > known

    def refuting(self, built: Upgrades, trials: Trials, *, by_hours: bool) -> list[Probe]:
        """The smallest that has no timetable with these upgrades, if there is any."""
        probes = [*self._parts, *(self._hours.values() if by_hours else ())]
        probes.sort(key=lambda probe: probe.size)
        refuted = (each for each in probes if each.is_refuted(built, trials, _FOR_A_VERDICT))
        return [*islice(refuted, 1)]

    def undecided(self, built: Upgrades) -> list[Probe]:
        """The parts that were tried with these upgrades, and gave no verdict in time."""
        return [probe for probe in self._parts if not probe.holds_with(built)]

    def trains_with(self, built: Upgrades) -> list[Train]:
        """Of the parts' timetables that hold with these upgrades."""
        fits = filter(None, (probe.last_fit for probe in self._parts if probe.failure.trains))
        return [train for needed, fit in fits if needed <= built for train in fit.trains]


def of_trains(trains: Collection[TrainKey], attempt: Candidate | None) -> Failure:
    return Failure(True, attempt, tuple(sorted({key for key, _ in trains})), frozenset(trains))
