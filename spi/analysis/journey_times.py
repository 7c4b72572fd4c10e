"""The journeys between every two stations, in a base and in its variants. It needs no demand."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from spi.scenario.model import TravelDemand
from spi.timetable.day import Day
from spi.timetable.passengers.routing import WayRouter
from spi.timetable.passengers.ways import SECOND, Floats, Ways

_BY_THE_CLOCK = TravelDemand((), change_penalty=0)
_DESTINATIONS_AT_ONCE = 64


class JourneyTimes(NamedTuple):
    """Each is [origin, destination]. Times are minutes, and NaN where there is no journey."""

    average: Floats  # with the wait, over the hours in which both timetables have journeys
    quickest: Floats
    journeys: Floats  # in the day, without those that a later one catches up
    span: Floats  # from the first of their departures to the last


@dataclass
class _Offer:
    """The journeys from one origin, with a column for each destination."""

    departures: Floats  # ascending, in one column
    arrivals: Floats  # the earliest, for one who is there at that departure

    @cached_property
    def is_useful(self) -> np.ndarray:
        never = np.full((1, self.arrivals.shape[1]), np.inf)
        return np.asarray(self.arrivals < np.vstack([self.arrivals[1:], never]))

    @cached_property
    def hours(self) -> tuple[Floats, Floats]:
        """The first and the last departure; the whole day where there is none."""
        useful = self.is_useful
        first = np.where(useful, self.departures, np.inf).min(axis=0)
        last = np.where(useful, self.departures, -np.inf).max(axis=0)
        return np.where(first <= last, first, -np.inf), np.where(first <= last, last, np.inf)

    def figures(self, start: Floats, end: Floats) -> Floats:
        """Where those hours have no length, the average is the quickest journey."""
        quickest = (self.arrivals - self.departures).min(axis=0)
        has_hours = np.isfinite(quickest) & (start < end)
        start, end = np.where(has_hours, start, 0), np.where(has_hours, end, 1)
        until = np.clip(self.departures, start, end)
        since = np.vstack([start, until[:-1]])
        taken = np.where(until > since, self.arrivals - (since + until) / 2, 0)
        average = np.where(
            has_hours, (taken * (until - since)).sum(axis=0) / (end - start), quickest
        )
        first, last = self.hours
        minutes = np.where(np.isfinite(quickest), [average, quickest, last - first], np.nan) / 60
        return np.vstack([minutes[:2], self.is_useful.sum(axis=0), minutes[2]])


class _Finder:
    def __init__(self, day: Day) -> None:
        self._ways = Ways(day, _BY_THE_CLOCK)
        self._router = WayRouter(self._ways)

    def aim_at(self, destinations: Sequence[str]) -> None:
        numbers = self._ways.stations
        self._width = len(destinations)
        self._known = [column for column, at in enumerate(destinations) if at in numbers]
        if self._known:
            self._costs = self._router.costs(
                np.array([numbers[destinations[c]] for c in self._known])
            )

    def offer(self, origin: str) -> _Offer:
        hops = self._ways.boardings.get(self._ways.stations.get(origin, -1))
        if not hops or not self._known:
            return _Offer(np.zeros((1, 1)), np.full((1, self._width), np.inf))
        times = self._ways.departures[hops].astype(float)
        arrivals = np.full((len(hops), self._width), np.inf)
        arrivals[:, self._known] = times[:, None] + np.floor(self._costs[hops] / SECOND)
        departures, firsts = np.unique(times, return_index=True)
        return _Offer(departures[:, None], np.minimum.accumulate(arrivals[::-1])[::-1][firsts])


def journey_times(
    base: Day, variants: Sequence[Day], stations: Sequence[str]
) -> list[tuple[JourneyTimes, JourneyTimes]]:
    """For each variant: the base's, and its own. Each day is a single date."""
    finders = [_Finder(day) for day in (base, *variants)]
    count = len(stations)
    found = np.zeros((len(variants), 2, len(JourneyTimes._fields), count, count))
    for first in range(0, count, _DESTINATIONS_AT_ONCE):
        columns = slice(first, first + _DESTINATIONS_AT_ONCE)
        for finder in finders:
            finder.aim_at(stations[columns])
        for row, origin in enumerate(stations):
            before, *others = (finder.offer(origin) for finder in finders)
            start, end = before.hours
            for number, after in enumerate(others):
                own_start, own_end = after.hours
                hours = np.maximum(start, own_start), np.minimum(end, own_end)
                found[number, :, :, row, columns] = before.figures(*hours), after.figures(*hours)
    found[..., range(count), range(count)] = np.nan
    return [(JourneyTimes(*before), JourneyTimes(*after)) for before, after in found]
