"""No more trains stand at a station than it has platforms."""

from collections.abc import Iterator

from spi.scenario.times import format_clock
from spi.timetable.check.violation import Violation, by_trains, dated, name_of
from spi.timetable.day import Day
from spi.timetable.occupation.holdings import Holding, holdings_at, station_facts


def violations(day: Day) -> Iterator[Violation]:
    for at, station in day.scenario.stations.items():
        if station.platforms:
            yield from station_facts(day, at).faults(_at_station, day, at, station.platforms)


def _at_station(day: Day, at: str, room: int) -> Iterator[Violation]:
    standing: list[Holding] = []
    for stand in (holding for holding in holdings_at(day, at) if not holding.is_pass):
        # A stand of no length still lasts a moment.
        standing = [each for each in standing if max(each.end, each.start + 1) > stand.start]
        standing.append(stand)
        if len(standing) > room:
            yield from _crowds(day, standing, room)


def _crowds(day: Day, standing: list[Holding], room: int) -> Iterator[Violation]:
    """On each kind of day on which the last of these finds no room."""
    scenario, last = day.scenario, standing[-1]
    for days in scenario.calendar.kinds((each.days for each in standing), last.days):
        there = [each for each in standing if each.days & days]
        if len(there) > room and not all(each.lag for each in there):
            firsts = (each.visits[0] for each in there)
            names = ", ".join(name_of(scenario, visit.train, visit.lag) for visit in firsts)
            message = (
                f"{len(there)} trains stand at {last.at} at {format_clock(last.start)} "
                f"({names}), which has room for {room}"
            )
            trains = [train for each in there for train in each.trains]
            stated = scenario.stations[last.at].origin.place("platforms")
            yield dated(scenario, by_trains("platforms", message, stated, trains, last.at), days)
