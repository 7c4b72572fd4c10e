"""Where two runs share track, and over which stretches they must keep one order."""

from collections import defaultdict
from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spi.compiler.classes import GridRun, Span, Steps
from spi.compiler.dates import Dates, overlapping
from spi.compiler.limits import MOST_PAIRS, refuse_beyond
from spi.compiler.model import Guard
from spi.compiler.requirements import Description, Requirement, Spoken
from spi.scenario.headways import headways_behind
from spi.scenario.model import Run, Scenario


@dataclass(frozen=True)
class NoPassing(Requirement):
    """A station's `passing: false`."""

    station: str

    def describe(self, scenario: Scenario, spoken: Spoken) -> Description:
        place = scenario.stations[self.station].origin.place("passing")
        return Description(place, f"no train may pass another at {self.station}")


SectionsTo = Callable[[str, int], Mapping[int, Guard]]  # as Model.sections_to


class Leg(NamedTuple):
    """A run's passage of one section: from its event 2 * index to the next."""

    index_in_run: int
    section: int
    start: str
    single_track: bool
    headways: Mapping[str | None, Steps]  # owed by a follower's category; None is all others
    clearance: Steps
    passing_at_end: bool
    block: tuple[int, int] | None  # the events at which it enters and leaves the section's block
    guard: Guard  # that the run takes this section

    def headway(self, follower: str | None) -> Steps:
        return self.headways.get(follower, self.headways[None])

    @property
    def margin(self) -> Steps:
        """The most that any other train must leave after it."""
        return max(*self.headways.values(), self.clearance)


_Legs = tuple[Leg, Leg]  # of two runs on one section


class Separation(NamedTuple):
    """An event of each run, and how far apart they stay whichever train is first."""

    event: int
    other_event: int
    if_first: Steps  # other_event comes at least this much later
    if_second: Steps  # or at least this much earlier

    def with_other_later(self, by: Steps) -> "Separation":
        return self._replace(if_first=self.if_first - by, if_second=self.if_second + by)


class Meeting(NamedTuple):
    """Consecutive sections on which the same train of any two is first."""

    first: GridRun
    second: GridRun
    sections: tuple[int, ...]
    opposing: bool
    separations: list[Separation]
    lag: int = 0  # by how many days the second's date is later; the separations have it already
    has_date: bool = True  # on which both run
    guard: Guard = ()  # that both take these sections
    in_step: bool = False  # a run meets its own trains, on the same legs


def find_meetings(
    scenario: Scenario,
    runs: Sequence[GridRun],
    period: Steps,
    halts: Container[str],
    binds: Callable[[str, str, int], bool] | None,
    sections_to: SectionsTo | None = None,
) -> Iterator[Meeting]:
    """No train passes another at `halts`. `binds` says if two runs keep apart on a section."""
    legs = [legs_of(scenario, run, halts, sections_to) for run in runs]
    legs_by_section: list[dict[int, list[Leg]]] = [defaultdict(list) for _ in runs]
    for own, by_section in zip(legs, legs_by_section, strict=True):
        for leg in own:
            by_section[leg.section].append(leg)
    dates, hours = Dates.of(scenario), list(map(_hours, runs, legs))
    for i, j, lags in _lags(dates, runs, hours, _runs_that_can_meet(scenario, runs, legs, period)):
        first, second = runs[i], runs[j]
        shared = [
            (leg, other)
            for leg in legs[i]
            for other in legs_by_section[j].get(leg.section, ())
            if (leg.single_track or leg.start == other.start)
            and (i != j or leg.index_in_run <= other.index_in_run)
            and (binds is None or binds(first.id, second.id, leg.section))
        ]
        for stretch in _stretches(first, second, shared):
            sections = tuple(leg.section for leg, _ in stretch)
            leg, other = stretch[0]
            separations = [each for pair in stretch for each in _separations(first, second, *pair)]
            if leg.block:  # one that spans several sections comes once for each
                separations = list(dict.fromkeys(separations))
            opposing, has_date = leg.start != other.start, bool(first.run.days & second.run.days)
            guard = _guard_of(stretch[0]) + _guard_of(stretch[-1])
            in_step = i == j and leg.index_in_run == other.index_in_run
            for lag in lags:
                apart = separations
                if lag:
                    apart = [each.with_other_later(lag * dates.day) for each in separations]
                yield Meeting(
                    first,
                    second,
                    sections,
                    opposing,
                    apart,
                    lag,
                    has_date or lag != 0,
                    guard,
                    in_step,
                )


def legs_of(
    scenario: Scenario,
    grid_run: GridRun,
    halts: Container[str] = (),
    sections_to: SectionsTo | None = None,
) -> list[Leg]:
    """One for each section that it may take. Without `sections_to`, just those that it must."""
    run, grid = grid_run.run, scenario.resolution
    legs = []
    for index, stop in enumerate(() if run.road else run.stops[1:]):
        assert stop.section is not None
        possible: Mapping[int, Guard] = {stop.section: ()}
        if stop.via:
            possible = sections_to(run.id, index + 1) if sections_to else {}
        for number, guard in possible.items():
            section = scenario.sections[number]
            behind = headways_behind(scenario, section, run)
            legs.append(
                Leg(
                    index,
                    number,
                    run.stops[index].at,
                    section.tracks == 1,
                    {follower: time // grid for follower, time in behind.items()},
                    section.clearance // grid,
                    stop.at not in halts,
                    _block(scenario, run, index, section.id) if section.block else None,
                    guard,
                )
            )
    return legs


def _block(scenario: Scenario, run: Run, leg: int, line: str | None) -> tuple[int, int]:
    """A block goes on through a station on plain line, over sections of the same id."""
    stops = run.stops

    def goes_on(at: int, beyond: int) -> bool:
        """Through the stop `at`, on to a leg."""
        if not 0 < at < len(stops) - 1 or not scenario.stations[stops[at].at].plain_line:
            return False
        onward = (scenario.sections[index] for index in stops[beyond + 1].possible_sections)
        is_block = any(each.block and each.id == line for each in onward)
        return is_block and stops[at - 1].at != stops[at + 1].at

    first = last = leg
    while goes_on(first, first - 1):
        first -= 1
    while goes_on(last + 1, last + 1):
        last += 1
    return 2 * first, 2 * last + 1


class _Sweep:
    """For each leader, the followers that start within its length, modulo a cycle if any.

    Both are rows of a start, a length and an owner. With no followers, leaders follow each other.
    """

    def __init__(self, leaders: NDArray, followers: NDArray | None, cycle: Steps) -> None:
        starts, lengths, self._leaders = _in_order(leaders, cycle)
        if followers is None:
            onward, self._followers, self._first = starts, self._leaders, np.arange(len(starts))
        else:
            onward, _, self._followers = _in_order(followers, cycle)
            self._first = np.searchsorted(onward, starts)
        twice = np.concatenate([onward, onward + cycle]) if cycle else onward
        last = np.searchsorted(twice, starts + lengths, "right")
        self._counts = np.minimum(last - self._first, len(onward))
        self.count = int(self._counts.sum())

    def owners(self) -> list[NDArray]:
        counts = self._counts
        places = np.arange(self.count) + np.repeat(self._first + counts - counts.cumsum(), counts)
        return [np.repeat(self._leaders, counts), self._followers.take(places, mode="wrap")]


def _in_order(table: NDArray, cycle: Steps) -> tuple[NDArray, NDArray, NDArray]:
    starts = table[:, 0] % cycle if cycle else table[:, 0]
    order = np.argsort(starts)
    return starts[order], table[order, 1], table[order, 2]


def _runs_that_can_meet(
    scenario: Scenario, runs: Sequence[GridRun], legs: list[list[Leg]], period: Steps
) -> tuple[NDArray, NDArray]:
    """Sweeps each track for classes whose windows overlap, modulo the period."""
    dates = Dates.of(scenario)
    shifts = _date_shifts(dates, list(map(_hours, runs, legs)), period)
    tracks: dict[tuple[int, str | None], list[tuple[Steps, Steps, int]]] = defaultdict(list)
    for number, (run, own) in enumerate(zip(runs, legs, strict=True)):
        for leg in own:
            entry = 2 * leg.index_in_run
            # The next dwell counts too: two trains could swap there against the station's rule.
            first, last = leg.block or (entry, entry + 1)
            end = run.windows[min(last + 1, len(run.steps))].most
            start = run.windows[first].least
            length = end + leg.margin - start
            track = tracks[leg.section, None if leg.single_track else leg.start]
            for later in shifts[number]:
                track += [(start + later + each.shift, length, number) for each in run.classes]
    # A calendar may have thousands of lone trains, nearly all of which overlap within one period.
    is_lone = np.array([dates.calendar.is_stated and len(run.offsets) == 1 for run in runs], bool)
    pairs: set[int] = set()
    overlaps = 0
    for track in tracks.values():
        table = np.array(track)
        lone, others = table[is_lone[table[:, 2]]], table[~is_lone[table[:, 2]]]
        sweeps = (others, None, period), (lone, None, period and dates.day)
        mixed = ((others, lone, period), (lone, others, period)) if len(lone) else ()
        for leaders, followers, cycle in (*sweeps, *mixed):
            sweep = _Sweep(leaders, followers, cycle)
            overlaps += sweep.count
            refuse_beyond(MOST_PAIRS, overlaps, "pairs of trains that can meet", scenario)
            low, high = np.sort(sweep.owners(), axis=0)
            pairs.update(np.unique(low * len(runs) + high).tolist())
    found = np.array(sorted(pairs), np.int64)
    return np.divmod(found, max(len(runs), 1))


def _hours(run: GridRun, legs: list[Leg]) -> Span:
    """In which its trains may be in another's way."""
    margin = max((leg.margin for leg in legs), default=0)
    return Span(
        run.windows[0].least + run.offsets[0], run.windows[-1].most + run.offsets[-1] + margin
    )


def _date_shifts(dates: Dates, hours: Sequence[Span], period: Steps) -> list[list[Steps]]:
    """By run: where the trains of later dates lie, unless that is the same modulo the period."""
    if period and not dates.day % period:
        return [[0]] * len(hours)
    end = max((own.most for own in hours), default=0)
    return [[lag * dates.day for lag in dates.within(Span(0, end - own.least))] for own in hours]


def _lags(
    dates: Dates, runs: Sequence[GridRun], hours: Sequence[Span], pairs: tuple[NDArray, NDArray]
) -> Iterator[tuple[int, int, list[int]]]:
    """Two lone trains, or a freed one, in other hours or on other dates need no decision."""
    if not runs:
        return
    (one, other), (first, last) = pairs, np.array(hours).T
    is_lone = np.array([len(run.offsets) == 1 for run in runs], bool)
    is_freed = np.array([run.exception is not None for run in runs], bool)
    is_apart = (first[one] > last[other]) | (first[other] > last[one])
    is_overnight = np.zeros(len(one), bool)
    if dates.calendar.is_stated:
        days = np.array([run.run.days for run in runs], object)
        is_apart |= (days[one] & days[other]) == 0
        is_overnight = np.maximum(last[one] - first[other], last[other] - first[one]) >= dates.day
    is_near = ~(is_apart & (is_lone[one] & is_lone[other] | is_freed[one] | is_freed[other]))
    columns = (each[is_near | is_overnight].tolist() for each in (*pairs, is_near, is_overnight))
    for i, j, near, overnight in zip(*columns, strict=True):
        lags = [0] if near else []
        if overnight:
            found = dates.lags(runs[i].run.days, runs[j].run.days, overlapping(hours[i], hours[j]))
            lags += (lag for lag, _ in found if lag)
        if lags:
            yield i, j, lags


def _stretches(first: GridRun, second: GridRun, shared: list[_Legs]) -> list[list[_Legs]]:
    """Chains the shared legs through every station at which the two cannot change order.

    A chain binds under one guard. Where that changes at a halt, its two legs are a stretch too.
    """
    stretches = []
    continued_by: dict[tuple[int, int], list[tuple[_Legs, list[_Legs]]]] = defaultdict(list)
    for legs in shared:
        leg, other = legs
        stretch = None
        for before, chain in continued_by.get((leg.index_in_run, other.index_in_run), ()):
            if not _order_holds(first, second, before, legs):
                continue
            if _guard_of(before) == _guard_of(legs):
                stretch = chain
            elif not before[0].passing_at_end:
                stretches.append([before, legs])
        if stretch is None:
            stretch = []
            stretches.append(stretch)
        stretch.append(legs)
        onward = 1 if leg.start == other.start else -1
        continued_by[leg.index_in_run + 1, other.index_in_run + onward].append((legs, stretch))
    return stretches


def _guard_of(legs: _Legs) -> Guard:
    return legs[0].guard + legs[1].guard


def _order_holds(first: GridRun, second: GridRun, before: _Legs, after: _Legs) -> bool:
    """Whether the station between forbids passing, or the dwells are too short for it."""
    (leg, other), (next_leg, next_other) = before, after
    opposing = leg.start != other.start
    if leg.section == next_leg.section or opposing != (next_leg.start != next_other.start):
        return False
    if not leg.passing_at_end:
        return True
    dwell = first.steps[2 * leg.index_in_run + 1]
    other_dwell = second.steps[2 * min(other.index_in_run, next_other.index_in_run) + 1]
    if opposing:
        return dwell.most + other_dwell.most < leg.clearance + next_leg.clearance
    own, theirs = first.run.category, second.run.category
    to_be_passed = other_dwell.least + leg.headway(theirs) + next_other.headway(own)
    to_pass = dwell.least + other.headway(own) + next_leg.headway(theirs)
    return dwell.most < to_be_passed and other_dwell.most < to_pass


def _separations(first: GridRun, second: GridRun, leg: Leg, other: Leg) -> tuple[Separation, ...]:
    entry = 2 * leg.index_in_run
    other_entry = 2 * other.index_in_run
    if leg.start != other.start:
        return _one_at_a_time(
            first, second, (entry, entry + 1), (other_entry, other_entry + 1), leg
        )
    ahead, behind = leg.headway(second.run.category), other.headway(first.run.category)
    headways = (
        Separation(entry, other_entry, ahead, behind),
        Separation(entry + 1, other_entry + 1, ahead, behind),
    )
    if leg.block and other.block:
        return *headways, *_one_at_a_time(first, second, leg.block, other.block, leg)
    return headways


def _one_at_a_time(
    first: GridRun, second: GridRun, own: tuple[int, int], theirs: tuple[int, int], leg: Leg
) -> tuple[Separation, ...]:
    """Each train is there from one of its events to another, and the leg's clearance follows."""
    # At each end, one order needs only the clearance; the other has both trips in between.
    steps = (*first.steps[own[0] : own[1]], *second.steps[theirs[0] : theirs[1]])
    across = leg.clearance + sum(step.least for step in steps)
    return (
        Separation(own[0], theirs[1], across, leg.clearance),
        Separation(own[1], theirs[0], leg.clearance, across),
    )
