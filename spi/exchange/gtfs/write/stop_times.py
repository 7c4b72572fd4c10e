"""A trip's rows of stop_times.txt."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from spi.exchange.gtfs.trips import is_public
from spi.exchange.gtfs.write.stops import StopTable
from spi.exchange.gtfs.write.trips import PlannedTrip, Ride
from spi.scenario.model import GtfsCall, Row, Seconds, Stop
from spi.scenario.times import format_clock

_ON_REQUEST = "3"


class CallRow(NamedTuple):
    """A row of stop_times.txt, as it will be written."""

    arrival: Seconds
    departure: Seconds
    call: GtfsCall
    station: str
    events: tuple[tuple[str, int, int], ...]  # run, recurrence and stop of its one or two trains

    @property
    def written(self) -> tuple[Seconds, Seconds, str, str, str, str]:
        stop_id, _, _, pickup, drop_off, sign = self.call
        return self.arrival, self.departure, stop_id, pickup, drop_off, sign

    def columns(self, trip_id: str, sequence: int) -> Row:
        return {
            "trip_id": trip_id,
            "arrival_time": format_clock(self.arrival, with_seconds=True),
            "departure_time": format_clock(self.departure, with_seconds=True),
            "stop_id": self.call.stop_id,
            "stop_sequence": str(sequence),
            "timepoint": "1",
            "pickup_type": self.call.pickup_type,
            "drop_off_type": self.call.drop_off_type,
            "stop_headsign": self.call.stop_headsign,
        }


Times = Mapping[PlannedTrip, Sequence[CallRow]]


class _RideVisit(NamedTuple):
    """At a joint of two trains, the first arrives and the second leaves."""

    arriving: tuple[Ride, int]
    leaving: tuple[Ride, int]


def stop_times_of(trip: PlannedTrip, stops: StopTable) -> list[CallRow]:
    """Empty for a trip with fewer than two calls."""
    visits = [(visit, calls) for visit in _visits(trip) if (calls := _calls(visit))]
    if len(visits) < 2:
        return []
    rows = []
    for number, (visit, calls) in enumerate(visits):
        (first, arrival_stop), (second, stop) = visit
        arrival = first.train.stops[arrival_stop].arrival if number else None
        departure = second.train.stops[stop].departure if number < len(visits) - 1 else None
        events = tuple({(*ride.train.key, index): None for ride, index in visit})
        for call, times in zip(calls, _times(calls, arrival, departure), strict=True):
            key = stops.id_of(second.run, stop, second.train.track(stop), call.stop_id)
            at = second.run.stops[stop].at
            rows.append(CallRow(*times, call._replace(stop_id=key), at, events))
    return rows


def _visits(trip: PlannedTrip) -> Iterator[_RideVisit]:
    reached = None
    for ride in trip.rides:
        last = len(ride.run.stops) - 1
        for index in range(last):
            yield _RideVisit(reached or (ride, index), (ride, index))
            reached = None
        reached = ride, last
    assert reached
    yield _RideVisit(reached, reached)


def _calls(visit: _RideVisit) -> list[GtfsCall]:
    """None where passengers have no call, unless the trip's feed listed it as such."""
    arriving, leaving = (ride.run.stops[index] for ride, index in visit)
    portion = visit.leaving[0].portion + 1
    calls = [call for call in leaving.gtfs if call.portion in (0, portion)] or [GtfsCall()]
    calls = [calls[0], *calls[1:][-1:]]
    is_unused = not any(map(is_public, calls))
    if not (_serves(arriving) or _serves(leaving)):
        return calls if is_unused and leaving.gtfs else []
    if is_unused and _serves(leaving) and calls[0].portion == 0:  # made public since its import
        calls = [call._replace(pickup_type="", drop_off_type="") for call in calls]
    if not (_serves(leaving) and leaving.boarding and arriving.boarding):
        calls = [call._replace(pickup_type="1") for call in calls]
    if not (_serves(arriving) and arriving.alighting and leaving.alighting):
        calls = [call._replace(drop_off_type="1") for call in calls]
    return list(map(_on_request, calls)) if arriving.on_request or leaving.on_request else calls


def _on_request(call: GtfsCall) -> GtfsCall:
    pickup, drop_off = call.pickup_type or _ON_REQUEST, call.drop_off_type or _ON_REQUEST
    return call._replace(pickup_type=pickup, drop_off_type=drop_off)


def _serves(stop: Stop) -> bool:
    return stop.public and not stop.passes


def _times(
    calls: Sequence[GtfsCall], arrival: Seconds | None, departure: Seconds | None
) -> list[tuple[Seconds, Seconds]]:
    """At an end of the trip, `stands` counts from its one event, and elsewhere from each."""
    if arrival is None:
        assert departure is not None
        earlier = sorted(max(departure - call.stands, 0) for call in calls)
        return [*((time, time) for time in earlier[:-1]), (earlier[-1], departure)]
    if departure is None:
        later = sorted(arrival + call.stands for call in calls)
        return [(arrival, later[0]), *((time, time) for time in later[1:])]
    if len(calls) == 1:
        return [(arrival, departure)]
    moves_on = min(arrival + calls[0].stands, departure)
    return [(arrival, moves_on), (max(departure - calls[1].stands, moves_on), departure)]
