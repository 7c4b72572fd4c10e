"""Conflicting moves of different trains lie far enough apart."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from operator import attrgetter

from spi.scenario.model import MoveConflict, Scenario, Station
from spi.scenario.times import format_clock, format_duration
from spi.timetable.check.violation import Violation, by_trains, dated, name_of
from spi.timetable.day import Day
from spi.timetable.occupation.junction_moves import MoveMade, crossings_at, least_between

_TIME = attrgetter("time")


def violations(day: Day) -> Iterator[Violation]:
    for at, station in day.scenario.stations.items():
        if station.conflicts:
            facts = day.of_runs(("junction", at), day.visits[at])
            yield from facts.faults(_at_station, day, station)


def _at_station(day: Day, station: Station) -> Iterator[Violation]:
    for _, conflict, (ones, others) in crossings_at(day, station):
        clashes = set()  # where both moves fit both trains, a pair is met twice
        for one in ones:
            first = bisect_right(others, one.time - max(conflict.times), key=_TIME)
            end = bisect_left(others, one.time + max(conflict.times), key=_TIME)
            near = (other for other in others[first:end] if _clash(conflict, one, other))
            clashes |= {(min(one, other), max(one, other)) for other in near}
        for pair in sorted(clashes):
            both = " and ".join(_describe(day.scenario, made) for made in pair)
            message = (
                f"{both} make conflicting moves at {station.id}, which must lie "
                f"{format_duration(least_between(conflict, *pair) or max(conflict.times))} apart"
            )
            trains = [made.train for made in pair]
            found = by_trains("junction", message, conflict.origin.place(), trains, station.id)
            yield dated(day.scenario, found, pair[0].days & pair[1].days)


def _clash(conflict: MoveConflict, one: MoveMade, other: MoveMade) -> bool:
    """At the same instant, either may count as the first."""
    return _are_two(one, other) and all(
        second.time - first.time < least_between(conflict, first, second)
        for first, second in ((one, other), (other, one))
    )


def _are_two(one: MoveMade, other: MoveMade) -> bool:
    """Whether two trains make them, on the clock of the earlier one's date."""
    is_one = (one.train, one.lag) == (other.train, other.lag)
    return bool(one.days & other.days) and not is_one and not (one.lag and other.lag)


def _describe(scenario: Scenario, made: MoveMade) -> str:
    way = "from" if made.move.kind == "arrival" else "to"
    name = name_of(scenario, made.train, made.lag)
    return f"{name} ({way} {made.move.neighbour}, {format_clock(made.time)})"
