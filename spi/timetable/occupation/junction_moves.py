"""The arrivals and departures that each conflict of a station's moves applies to."""

from collections import defaultdict
from collections.abc import Iterator
from operator import attrgetter
from typing import NamedTuple

from spi.scenario.model import DAY, Calendar, Days, Move, MoveConflict, Seconds, Station
from spi.timetable.day import Day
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
    junctions = {at: each for at, each in day.scenario.stations.items() if each.conflicts}
    made: dict[tuple[str, Move], list[MoveMade]] = defaultdict(list)
    for train in day.on_rails if junctions else ():
        for event, time in enumerate(day.times[train.key]):
            stop = (event + 1) // 2
            at = train.stops[stop].at
            if at not in junctions:
                continue
            if event % 2:
                move = Move("arrival", train.stops[stop - 1].at)
            else:
                move = Move("departure", train.stops[stop + 1].at)
            own = move._replace(tracks=(track,)) if (track := train.track(stop)) else move
            made[at, move].append(MoveMade(time, train.key, event, own, day.runs[train.run].days))
    for at, station in junctions.items():
        for conflict in station.conflicts:
            sides = [
                sorted(each for each in made[at, move._replace(tracks=())] if each.is_a(move))
                for move in conflict.between
            ]
            until = max((side[-1].time for side in sides if side), default=0) + max(conflict.times)
            one, other = (
                with_later_dates(day.scenario.calendar, side, attrgetter("time"), until)
                for side in sides
            )
            yield Crossing(station, conflict, (one, other))
