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

    def seen_from(self, calendar: Calendar, lag: int) -> "MoveMade":
        days = calendar.later(self.days, -lag)
        return self._replace(time=self.time + lag * DAY, days=days, lag=lag)


class Crossing(NamedTuple):
    """Two conflicting moves at a station, with the trains that make them."""

    station: Station
    conflict: MoveConflict
    sides: tuple[list[MoveMade], list[MoveMade]]  # who makes each of its moves, in time order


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
                move = Move("arrival", train.stops[stop - 1].at, (train.track(stop) or "",))
            else:
                move = Move("departure", train.stops[stop + 1].at, (train.track(stop) or "",))
            own = MoveMade(time, train.key, event, move, day.runs[train.run].days)
            for named_as in {move, move._replace(tracks=())}:
                made[at, named_as].append(own)
    for at, station in junctions.items():
        for conflict in station.conflicts:
            sides = [sorted(made[at, move]) for move in conflict.between]
            until = max((side[-1].time for side in sides if side), default=0) + conflict.time
            one, other = (
                with_later_dates(day.scenario.calendar, side, attrgetter("time"), until)
                for side in sides
            )
            yield Crossing(station, conflict, (one, other))
