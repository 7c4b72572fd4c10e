"""Cuts from a large day the small one that a few of its trains can meet."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from operator import itemgetter

from spi.scenario.model import DAY, Link, Run, Scenario, Seconds
from spi.scenario.stocks import limited_stocks
from spi.timetable.day import Day
from spi.timetable.linking.links import links_in_force
from spi.timetable.model import Train, TrainKey, event_times

_Spell = tuple[Seconds, Seconds, TrainKey]  # in which a train is near a station


class Neighbourhoods:
    """An index of who is near each station, and when, from which small days are cut.

    A station is indexed when it is first asked about, as a change mostly touches few.
    """

    def __init__(self, day: Day) -> None:
        self._day = day
        self._links_of: dict[str, list[Link]] = defaultdict(list)
        self._turnarounds_at: dict[str, list[Link]] = defaultdict(list)
        for link in links_in_force(day):
            for run in set(link.runs):
                self._links_of[run].append(link)
            station = day.scenario.stations[day.scenario.station_of(link.source)]
            if link.holds_track and (station.tracks or station.platforms):
                self._turnarounds_at[station.id].append(link)
        self._add_stocks()
        self._reach = self._reaches()
        self._stops_at: dict[str, list[tuple[Run, int]]] = defaultdict(list)
        for each in day.runs.values():
            for index, stop in enumerate(each.stops):
                self._stops_at[stop.at].append((each, index))
        self._near: dict[str, tuple[list[_Spell], Seconds]] = {}
        latest = max((times[-1] for times in day.times.values()), default=0)
        farthest = latest + max(self._reach.values(), default=0)
        self._most_lag = farthest // DAY if day.scenario.calendar.is_stated else 0

    def around(self, run: str, trains: Sequence[Train], pattern: Sequence[Seconds]) -> Day:
        """A day in which the run has these trains, among all others that a rule ties them to."""
        day, scenario = self._day, self._day.scenario
        links = list(self._links_of[run])
        symmetries = tuple(each for each in scenario.symmetries if run in each.runs)
        ties = tuple(each for each in scenario.ties if run in each.runs)
        linked = {key for link in links for key in link.runs}
        others = {train.key for other in linked for train in day.by_run[other]}
        for train in trains:
            others.update(self._meeting(train))
        runs = {run, *linked, *(other for other, _ in others)}
        tied = (*(each.runs for each in symmetries), *(each.runs for each in ties))
        runs.update(other for pair in tied for other in pair if other in day.patterns)
        for at in dict.fromkeys(stop.at for stop in scenario.runs[run].stops):
            for link in self._turnarounds_at.get(at, ()):
                ends = set(link.runs)
                if run not in ends and ends <= runs:
                    links.append(link)
        small = replace(
            scenario,
            runs={key: scenario.runs[key] for key in sorted(runs)},
            links=tuple(links),
            shared=(),  # their chosen pairs are among the links
            symmetries=symmetries,
            ties=ties,
            undivided=None,  # its variants on other dates stay as they are
            demand=None,  # passengers need the whole day
        )
        part = Day(small, [*trains, *(day.by_key[key] for key in sorted(others) if key[0] != run)])
        part.patterns = {key: day.patterns[key] for key in runs} | {run: tuple(pattern)}
        return part

    def _add_stocks(self) -> None:
        """Only all its turnarounds together tell whether a stock lacks a unit."""
        for stock in limited_stocks(self._day.scenario):
            bringing = (link for run, _ in stock.bringing for link in self._links_of[run])
            links = [link for link in bringing if link.kind == "turnaround"]
            for run in stock.runs:
                self._links_of[run] = list(dict.fromkeys([*self._links_of[run], *links]))

    def _meeting(self, train: Train) -> Iterator[TrainKey]:
        """On any of its dates, with the trains of the dates before and after."""
        runs, calendar = self._day.runs, self._day.scenario.calendar
        for lag in range(-self._most_lag, self._most_lag + 1):
            dates = calendar.later(runs[train.run].days, lag)
            for at, start, end in _spells(self._day.scenario, train):
                near = self._near_at(at, start - lag * DAY, end - lag * DAY)
                yield from (other for other in near if runs[other[0]].days & dates)

    def _near_at(self, at: str, start: Seconds, end: Seconds) -> Iterator[TrainKey]:
        if at not in self._near:
            spells = sorted(self._spells_at(at))
            self._near[at] = spells, max((until - since for since, until, _ in spells), default=0)
        (spells, longest), reach = self._near[at], self._reach[at]
        earliest = start - reach - longest
        first = bisect_left(spells, earliest, key=itemgetter(0))
        last = bisect_right(spells, end + reach, key=itemgetter(0))
        return (other for _, until, other in spells[first:last] if until + reach >= start)

    def _spells_at(self, at: str) -> Iterator[_Spell]:
        day = self._day
        for run, index in self._stops_at[at]:
            events = _events_around(day.scenario, run, index)
            for train in day.by_run[run.id]:
                own = day.times[train.key][events]
                yield min(own), max(own), train.key

    def _reaches(self) -> dict[str, Seconds]:
        """By station: the longest time over which one train there can hinder another."""
        scenario = self._day.scenario
        moves = 2 * max((max(each.move, each.advance) for each in scenario.exceptions), default=0)
        times: dict[str, list[Seconds]] = {}
        for at, station in scenario.stations.items():
            turning = (link.stated_time.most + moves for link in self._turnarounds_at.get(at, ()))
            times[at] = [station.reoccupation + max(turning, default=0)]
            times[at] += (max(conflict.times) for conflict in station.conflicts)
        for section in scenario.sections:
            pairs = [entry.time for entry in (*scenario.headways, *section.headways)]
            for at in section.between:
                times[at] += (section.headway, section.clearance, *pairs)
        for run in scenario.runs.values():
            for stop in run.stops:
                times[stop.at].append(run.headway)
        return {at: max(own) for at, own in times.items()}


def _events_around(scenario: Scenario, run: Run, index: int) -> slice:
    """From a train's leaving the station before this stop to its reaching the next.

    Stations on plain line do not count as those, since a block goes on through them.
    """
    end = len(run.stops) - 1
    first, last = max(index - 1, 0), min(index + 1, end)
    while first > 0 and scenario.stations[run.stops[first].at].plain_line:
        first -= 1
    while last < end and scenario.stations[run.stops[last].at].plain_line:
        last += 1
    return slice(2 * first, 2 * last)


def _spells(scenario: Scenario, train: Train) -> Iterator[tuple[str, Seconds, Seconds]]:
    """Each station, with the time in which the train is near it."""
    times, run = event_times(train), scenario.runs[train.run]
    for index, call in enumerate(train.stops):
        own = times[_events_around(scenario, run, index)]
        yield call.at, min(own), max(own)
