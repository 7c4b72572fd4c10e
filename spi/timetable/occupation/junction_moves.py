"""The arrivals and departures that each conflict of a station's moves applies to."""

from collections.abc import Iterator
from itertools import product
from operator import attrgetter
from typing import NamedTuple

from spi.scenario.model import DAY, Calendar, Days, Move, MoveConflict, Seconds, Station
from spi.timetable.day import Day
from spi.timetable.grouping import grouped
from spi.timetable.model import TrainKey
from spi.timetable.occupation.dates import with_later_dates


class MoveMade(NamedTuple):
    """A train's arrival from a neighbouring station, or its departure to one."""

    time: Seconds
    train: TrainKey
    event: int  # among the train's own
    move: Move  # with the track that the train uses
    days: Days
    lag: int = 0

    def is_a(self, move: Move) -> bool:
        is_on_track = not move.tracks or any(track in move.tracks for track in self.move.tracks)
        return is_on_track and (move.kind, move.neighbour) == (self.move.kind, self.move.neighbour)

    def seen_from(self, calendar: Calendar, lag: int) -> "MoveMade":
        days = calendar.later(self.days, -lag)
        return self._replace(time=self.time + lag * DAY, days=days, lag=lag)


class Crossing(NamedTuple):
    """Two conflicting moves at a station, with the trains that make them."""

    station: Station
    conflict: MoveConflict
    sides: tuple[list[MoveMade], list[MoveMade]]  # who makes each of its moves, in time order


def least_between(conflict: MoveConflict, first: MoveMade, second: MoveMade) -> Seconds:
    """Where the two match the moves both ways round, the larger time binds."""
    orders = conflict.between, conflict.between[::-1]
    return max(
        time
        for time, (one, other) in zip(conflict.times, orders, strict=True)
        if first.is_a(one) and second.is_a(other)
    )


def crossings(day: Day) -> Iterator[Crossing]:
    for station in day.scenario.stations.values():
        yield from crossings_at(day, station)


def crossings_at(day: Day, station: Station) -> Iterator[Crossing]:
    made = grouped(_moves_at(day, station.id) if station.conflicts else (), lambda m: m.move[:2])
    for conflict in station.conflicts:
        sides = [
            sorted(each for each in made[move[:2]] if each.is_a(move)) for move in conflict.between
        ]
        until = max((side[-1].time for side in sides if side), default=0) + max(conflict.times)
        one, other = (
            with_later_dates(day.scenario.calendar, side, attrgetter("time"), until)
            for side in sides
        )
        yield Crossing(station, conflict, (one, other))


def _moves_at(day: Day, station: str) -> Iterator[MoveMade]:
    for key, stops in day.visits[station].items():
        run = day.runs[key]
        for train, stop in product(day.by_run[key], stops):
            times, track = day.times[train.key], train.track(stop)
            tracks = (track,) if track else ()
            if stop > 0:
                move = Move("arrival", run.stops[stop - 1].at, tracks)
                yield MoveMade(times[2 * stop - 1], train.key, 2 * stop - 1, move, run.days)
            if stop < len(run.stops) - 1:
                move = Move("departure", run.stops[stop + 1].at, tracks)
                yield MoveMade(times[2 * stop], train.key, 2 * stop, move, run.days)
