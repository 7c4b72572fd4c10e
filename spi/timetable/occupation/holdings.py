"""Who holds a station's tracks or platforms, and for how long."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from operator import attrgetter
from typing import NamedTuple

from spi.scenario.model import DAY, Calendar, Days, Link, Seconds
from spi.timetable.day import Day, once_a_day
from spi.timetable.grouping import grouped
from spi.timetable.linking.links import links_in_force
from spi.timetable.linking.turns import turns
from spi.timetable.memory import Facts
from spi.timetable.model import TrainKey
from spi.timetable.occupation.dates import with_later_dates

_Call = tuple[TrainKey, int]  # a train, and an index in its stops
_Lagged = tuple[int, _Call]  # of a date so many days later
# Those that a call turns into or comes of: how many days later, and on which of its own dates.
_Partners = Mapping[_Call, list[tuple[_Call, int, Days]]]
_MOST_NIGHTS = 60  # in the undated week, turns from night to night could go round for ever


class Visit(NamedTuple):
    """One train at one of its stops."""

    run: str
    recurrence: int
    stop: int
    arrival: Seconds | None
    departure: Seconds | None
    lag: int = 0

    @property
    def train(self) -> TrainKey:
        return self.run, self.recurrence

    def later(self, lag: int) -> "Visit":
        if not lag:
            return self
        times = (None if t is None else t + lag * DAY for t in (self.arrival, self.departure))
        return Visit(self.run, self.recurrence, self.stop, next(times), next(times), self.lag + lag)


class Holding(NamedTuple):
    """One visit, or those of all trains that turn into each other."""

    start: Seconds
    end: Seconds
    at: str
    track: str | None
    visits: tuple[Visit, ...]  # by their first time
    is_pass: bool  # it needs none of a station's `platforms`
    days: Days
    lag: int = 0

    def seen_from(self, calendar: Calendar, lag: int) -> "Holding":
        return self._replace(
            start=self.start + lag * DAY,
            end=self.end + lag * DAY,
            visits=tuple(visit.later(lag) for visit in self.visits),
            days=calendar.later(self.days, -lag),
            lag=lag,
        )

    @property
    def trains(self) -> tuple[TrainKey, ...]:
        return tuple(visit.train for visit in self.visits)


def holdings(day: Day, stations: Collection[str]) -> dict[str, list[Holding]]:
    """By station, each in time order."""
    found = filter(None, (holdings_at(day, at) for at in stations))
    return {own[0].at: own for own in sorted(found, key=lambda own: own[0][:2])}


def holdings_at(day: Day, station: str) -> list[Holding]:
    """In time order."""
    partners = _partners(day)
    held = [
        _holding(day, together, days)
        for run, stops in day.visits[station].items()
        for train in day.by_run[run]
        for stop in stops
        for together, days in _together(day, partners, (train.key, stop))
    ]
    held.sort(key=lambda each: each[:2])
    until = max((each.end for each in held), default=0)
    until += day.scenario.stations[station].reoccupation
    return with_later_dates(day.scenario.calendar, held, attrgetter("start"), until)


def station_facts(day: Day, station: str) -> Facts:
    """For what rests on the trains that come there, and on their turns."""
    return day.of_runs(("station", station), day.visits[station], _turnarounds(day)[station])


@once_a_day
def _turnarounds(day: Day) -> dict[str, list[Link]]:
    links = filter(day.scenario.turns_on_rails, links_in_force(day))
    return grouped(links, lambda link: day.scenario.station_of(link.source))


@once_a_day
def _partners(day: Day) -> _Partners:
    calendar, found = day.scenario.calendar, defaultdict(list)
    for link, arriving, leaving, _ in turns(day):
        if not day.scenario.turns_on_rails(link):
            continue
        ends = (arriving, link.source.stop), (leaving, link.target.stop)
        days, lag = day.scenario.days_of(link), int(link.next_day)
        found[ends[0]].append((ends[1], lag, days))
        found[ends[1]].append((ends[0], -lag, calendar.later(days, lag)))
    return found


def _together(day: Day, partners: _Partners, first: _Call) -> Iterator[tuple[list[_Lagged], Days]]:
    """Each set of calls that turns join to this one on some dates, if none of them is before it."""
    calendar = day.scenario.calendar
    pending = [day.runs[first[0][0]].days & calendar.every]
    while pending:
        days, calls = pending.pop(), [(0, first)]
        for lag, call in calls:
            for partner, more, own in partners.get(call, ()) if abs(lag) < _MOST_NIGHTS else ():
                if not (both := days & calendar.later(own, -lag)):
                    continue
                if both != days:
                    pending.append(days & ~both)
                    days = both
                if (lag + more, partner) not in calls:
                    calls.append((lag + more, partner))
        if min(calls) == calls[0]:
            yield calls, days


def by_station_track(at_station: list[Holding]) -> list[list[Holding]]:
    tracks = grouped(at_station, lambda holding: holding.track)
    return [own for track, own in tracks.items() if track is not None]


def _holding(day: Day, calls: list[_Lagged], days: Days) -> Holding:
    visits = sorted((_visit(day, *each) for each in calls), key=_times)
    first = visits[0]
    stop = day.runs[first.run].stops[first.stop]
    times = [time for visit in visits for time in _times(visit)]
    track = day.by_key[first.train].track(first.stop)
    is_pass = stop.passes and len(visits) == 1
    return Holding(min(times), max(times), stop.at, track, tuple(visits), is_pass, days)


def _visit(day: Day, lag: int, call: _Call) -> Visit:
    train, stop = call
    _, arrival, departure = day.by_key[train].stops[stop]
    return Visit(*train, stop, arrival, departure).later(lag)


def _times(visit: Visit) -> list[Seconds]:
    return [time for time in (visit.arrival, visit.departure) if time is not None]
