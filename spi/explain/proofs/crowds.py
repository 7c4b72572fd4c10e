"""The trains that must enter each track, and two ways to prove that they are too many."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence, Set
from heapq import heappop, heappush
from math import lcm
from typing import NamedTuple

from spi.compiler.classes import Steps
from spi.compiler.meetings import Leg, legs_of
from spi.explain.owing import Owing
from spi.scenario.model import Days, Scenario, Seconds

_BUSIEST_KINDS = 3  # of day, for each track; the solver finds what is overfull on the others


class Approach(NamedTuple):
    """A way into a section, on one kind of day."""

    section: int
    start: str | None  # the end entered from; None is either end
    days: Days


class Entrance(NamedTuple):
    """When one train can enter a section, and how long it keeps the next one out."""

    earliest: Steps
    latest: Steps
    gap: Steps  # least time until any other train enters
    run: str
    start: str
    headway: Steps  # until any train may follow
    across: Steps  # until one enters from the other end of a single track
    every: Steps  # until the next train of its pattern; 0 if it may leave that


class Crowd(NamedTuple):
    """Trains that cannot all enter a section in the time that they have."""

    entries: list[Entrance]
    cycle: Steps = 0  # if not 0, they are the trains of one such time, and come again in the next

    @property
    def runs(self) -> list[str]:
        return list(dict.fromkeys(entry.run for entry in self.entries))


def entries_by_track(
    scenario: Scenario, owing: Owing, margin: Seconds, sections: Set[int] | None = None
) -> dict[Approach, list[Entrance]]:
    """Of the trains that must run. One that an exception frees may enter earlier or later."""
    tracks: dict[tuple[int, str | None], list[Entrance]] = defaultdict(list)
    categories: dict[int | None, set[str | None]] = defaultdict(set)
    runs = [run for run in scenario.runs.values() if not run.optional]
    if sections is not None:
        runs = [run for run in runs if sections and any(s.section in sections for s in run.stops)]
    for run in runs:
        for stop in run.stops:
            categories[stop.section].add(run.category)
    for run in runs:
        if not owing.windows(key := run.id):
            continue
        grid_run, freed = owing.on_grid(key), scenario.freed_trains(run)
        trains = []
        for k in run.running:
            if k not in freed or not freed[k].cancel:
                move = max(freed[k].move, freed[k].advance) if k in freed else 0
                leeway = -(-(margin + move) // scenario.resolution)
                every = 0 if move or run.is_loose else grid_run.periodicity
                trains.append((k * grid_run.periodicity, leeway, every))
        # A train owes no headway to itself, so it counts once on each section.
        first_legs: dict[int, Leg] = {}
        for leg in legs_of(scenario, grid_run):
            if sections is None or leg.section in sections:
                first_legs.setdefault(leg.section, leg)
        for leg in first_legs.values():
            least, most = grid_run.windows[2 * leg.index_in_run]
            across = grid_run.steps[2 * leg.index_in_run].least + leg.clearance
            headways = [leg.headway(each) for each in categories[leg.section]]
            shortest, longest = min(headways), max(headways)
            if leg.block:
                across_block = sum(step.least for step in grid_run.steps[slice(*leg.block)])
                shortest = max(shortest, across)
                longest = max(longest, across_block + leg.clearance)
            gaps: dict[str | None, Steps] = {leg.start: shortest}
            if leg.single_track:
                gaps[None] = min(shortest, across)
            for start, gap in gaps.items():
                rest = gap, key, leg.start, longest, across
                tracks[leg.section, start] += [
                    Entrance(least + shift - leeway, most + shift + leeway, *rest, every)
                    for shift, leeway, every in trains
                ]
    return {
        Approach(*track, days): own
        for track, entries in tracks.items()
        for days, own in _on_busiest_days(scenario, entries)
    }


def _on_busiest_days(
    scenario: Scenario, entries: list[Entrance]
) -> Iterator[tuple[Days, list[Entrance]]]:
    runs = scenario.runs
    trains = Counter(runs[entry.run].days for entry in entries)
    kinds = scenario.calendar.kinds(trains)
    kinds.sort(key=lambda kind: -sum(count for days, count in trains.items() if days & kind))
    for kind in kinds[:_BUSIEST_KINDS]:
        yield kind, [entry for entry in entries if runs[entry.run].days & kind]


def crowd_of(entries: Sequence[Entrance]) -> Crowd | None:
    if crowd := _in_a_cycle(entries):
        return crowd
    due = _in_some_hours(entries)
    return Crowd(due) if due else None


def smallest_crowd(crowd: Crowd) -> Crowd:
    """Without the runs that it can spare."""
    for run in crowd.runs:
        rest = [entry for entry in crowd.entries if entry.run != run]
        if not crowd.cycle:
            crowd = Crowd(_in_some_hours(rest) or crowd.entries)
        elif sum(entry.gap for entry in rest) > crowd.cycle:
            crowd = Crowd(rest, crowd.cycle)
    return crowd


def _in_a_cycle(entries: Sequence[Entrance]) -> Crowd | None:
    """Patterns whose gaps add up to more than the time after which they all repeat.

    However wide their slots, that proves it, if they surely run together for one such cycle.
    """
    loads = {entry.run: entry.gap / entry.every for entry in entries if entry.every}
    if sum(loads.values()) < 1:
        return None
    series = list(_unbroken_series(entries))
    rhythms = {own[0].every for own in series}
    for cycle in sorted(
        {lcm(one, other) for one in rhythms for other in rhythms} | {lcm(*rhythms)}
    ):
        repeating = [own for own in series if cycle % own[0].every == 0]
        if sum(cycle // own[0].every * own[0].gap for own in repeating) <= cycle:
            continue
        for start in sorted({own[0].latest for own in series}):
            together = [
                entry
                for own in repeating
                if own[0].latest <= start and start + cycle < own[-1].earliest + own[0].every
                for entry in [each for each in own if each.latest >= start][: cycle // own[0].every]
            ]
            if sum(entry.gap for entry in together) > cycle:
                return Crowd(together, cycle)
    return None


def _unbroken_series(entries: Sequence[Entrance]) -> Iterator[list[Entrance]]:
    """Of each pattern's trains, which come in order."""
    series: list[Entrance] = []
    for entry in (each for each in entries if each.every):
        last = series[-1] if series else None
        if last and (last.run, last.earliest + last.every) != (entry.run, entry.earliest):
            yield series
            series = []
        series.append(entry)
    if series:
        yield series


def _in_some_hours(entries: Sequence[Entrance]) -> list[Entrance]:
    """Trains whose gaps add up to more than the time in which they must all enter, if any.

    Serving the earliest deadline first, with interruptions, misses one exactly when they exist.
    """
    grace = max((entry.gap for entry in entries), default=0)  # the last train's gap may overhang
    coming = sorted(entries, reverse=True)
    waiting: list[tuple[Steps, Steps]] = []
    now = 0
    while coming or waiting:
        if not waiting:
            now = coming[-1].earliest
        while coming and coming[-1].earliest <= now:
            entry = coming.pop()
            heappush(waiting, (entry.latest, entry.gap))
        latest, left = heappop(waiting)
        served = min(left, coming[-1].earliest - now) if coming else left
        now += served
        if served < left:
            heappush(waiting, (latest, left - served))
        elif now > latest + grace:
            due = sorted((entry for entry in entries if entry.latest <= latest), reverse=True)
            total = 0
            for count, entry in enumerate(due, 1):
                total += entry.gap
                if total > latest + grace - entry.earliest:
                    return due[:count]
    return []


def hours_of(entries: Sequence[Entrance]) -> tuple[Steps, Steps]:
    return min(entry.earliest for entry in entries), max(entry.latest for entry in entries)


def can_enter(entries: Sequence[Entrance]) -> bool:
    """Whether they all get in when the most urgent always goes next. False proves nothing."""
    waiting = Counter(entries)
    last: Entrance | None = None
    entered = 0

    def soonest(entry: Entrance) -> Steps:
        if last is None:
            return entry.earliest
        gap = last.headway if entry.start == last.start else max(last.across, last.gap)
        return max(entry.earliest, entered + gap)

    while waiting:
        chosen = min(waiting, key=lambda entry: (soonest(entry), entry.latest, entry.gap))
        entered, last = soonest(chosen), chosen
        if entered > chosen.latest:
            return False
        waiting[chosen] -= 1
        if not waiting[chosen]:
            del waiting[chosen]
    return True


def can_repeat(entries: Sequence[Entrance], cycle: Steps) -> bool:
    """Whether all fit in a cycle, if the most frequent runs go first. False proves nothing."""
    is_one_way = len({entry.start for entry in entries}) <= 1
    taken: list[tuple[Steps, Steps]] = []  # from when, and for how long
    for entry in sorted({each.run: each for each in entries}.values(), key=lambda e: e.every):
        gap = entry.headway if is_one_way else max(entry.headway, entry.across)
        for first in [0, *(start + length for start, length in taken)]:
            own = [(first + shift, gap) for shift in range(0, cycle, entry.every)]
            if gap <= entry.every and all(
                length <= (time - start) % cycle <= cycle - gap
                for time, _ in own
                for start, length in taken
            ):
                taken += own
                break
        else:
            return False
    return True
