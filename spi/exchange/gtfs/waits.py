"""The wait that a timed transfer offers, in a feed as published or with new times."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from spi.exchange.gtfs.transfers import least_of
from spi.scenario.model import GtfsCall, Row, Seconds


class FeedCall(NamedTuple):
    """A trip's call, at which passengers may change."""

    trip: str
    route: str
    station: str
    row: GtfsCall
    arrival: Seconds | None  # None at the trip's start
    departure: Seconds | None  # None at its end


class _CallTime(NamedTuple):
    """An arrival or a departure; these sort by time."""

    time: Seconds
    trip: str
    route: str
    stop: str


def best_of(waits: Sequence[Seconds], row: Row) -> Seconds | None:
    """The shortest that has the row's least time, or else the longest. It may be below 0."""
    least = least_of(row)
    return min((wait for wait in waits if wait >= least), default=max(waits, default=None))


class Waits:
    """Finds among some calls the wait that a row of transfers.txt gives."""

    def __init__(self, calls: Iterable[FeedCall], station_of: Mapping[str, str]) -> None:
        """`station_of` is by stop id."""
        self._station_of = station_of
        # By side, station and trip, where None is any.
        self._events: dict[tuple[str, str | None, str | None], list[_CallTime]] = defaultdict(list)
        for trip, route, station, row, arrival, departure in calls:
            sides = ("from", arrival, row.drop_off_type), ("to", departure, row.pickup_type)
            for side, time, restriction in sides:
                if time is not None and restriction != "1":
                    for at, own in (station, trip), (station, None), (None, trip):
                        self._events[side, at, own].append(
                            _CallTime(time, trip, route, row.stop_id)
                        )

    def best(self, row: Row) -> Seconds | None:
        return best_of(list(self._waits(row)), row)

    def _waits(self, row: Row) -> Iterator[Seconds]:
        """From each arrival to the other trips that leave just in time, and just too soon."""
        departures = self._covered(row, "to")
        for arrival in self._covered(row, "from"):
            place = bisect_left(departures, (arrival.time + least_of(row),))
            for indices in range(place, len(departures)), reversed(range(place)):
                others = (departures[i] for i in indices if departures[i].trip != arrival.trip)
                if departure := next(others, None):
                    yield departure.time - arrival.time

    def _covered(self, row: Row, side: str) -> list[_CallTime]:
        stop, route = row.get(f"{side}_stop_id", ""), row.get(f"{side}_route_id")
        events = self._events[side, self._station_of.get(stop), row.get(f"{side}_trip_id")]
        events = sorted(each for each in events if route in (None, each.route))
        if not stop:
            return events[-1:] if side == "from" else events[:1]
        return [each for each in events if each.stop == stop] or events
