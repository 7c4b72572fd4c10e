"""A feed's own rows of transfers.txt, as far as the plan leaves them true."""

from collections import defaultdict
from collections.abc import Container, Iterable, Mapping, Sequence
from functools import cached_property

from spi.exchange.gtfs.marks import NO_CONNECTION, PUBLISHED_WAIT
from spi.exchange.gtfs.transfers import (
    IN_SEAT,
    LEAST_TIME,
    LONGEST_WAIT,
    SAME_UNIT,
    TIMED,
    least_of,
    least_times,
    station_within,
    trips_named,
)
from spi.exchange.gtfs.waits import FeedCall, Waits
from spi.exchange.gtfs.write.blocks import keep_their_ends
from spi.exchange.gtfs.write.stop_times import CallRow, Times
from spi.exchange.gtfs.write.stops import StopTable
from spi.exchange.gtfs.write.trips import PlannedTrip
from spi.exchange.gtfs.write.waits import planned_calls, stated_calls
from spi.exchange.notes import Notes
from spi.scenario.model import Row, Scenario, Seconds, Station

NOT_RUNNING = "transfers of stops, routes or trips that no longer run"
_SIDES = ("from", "to")


class ImportedTransfers:
    """The rows, and what they meant in the feed."""

    def __init__(self, scenario: Scenario, stops: StopTable) -> None:
        self._scenario, self.stops = scenario, stops
        self.rows = scenario.gtfs.tables.get("transfers", ())
        self._imported = least_times(self.rows, stops.station_of)
        self.edited = {
            station.id for station in stops.station_of.values() if self._is_edited(station)
        }

    def published_wait(self, row: Row) -> Seconds | None:
        if (noted := _noted_wait(row)) is not None:
            return noted
        wait = self._stated.best(row)
        # With no note, two trips that miss each other may have been moved by hand.
        return 0 if all(trips_named(row)) and wait is not None and wait < 0 else wait

    @cached_property
    def _stated(self) -> Waits:
        return self.waits(stated_calls(self._scenario))

    def waits(self, calls: Iterable[FeedCall]) -> Waits:
        return Waits(calls, {key: each.id for key, each in self.stops.station_of.items()})

    def _is_edited(self, station: Station) -> bool:
        """Whether its `min_transfer` is another than an import makes of the rows."""
        imported = self._imported.get(station.id, 0)
        imported += -imported % self._scenario.resolution
        if not 0 < station.min_transfer < imported:
            return station.min_transfer > imported
        # An import lowers it to the quickest timed transfer.
        stated = self._scenario.history.stated if self._scenario.history else self._scenario
        return not any(
            link.kind == "connection"
            and link.time.least == station.min_transfer
            and stated.station_of(link.source) == station.id
            for link in stated.links
        )

    def with_least_time(self, row: Row) -> Row:
        """Only a longer time for some platforms or routes outlasts a new `min_transfer`."""
        station = station_within(row, self.stops.station_of)
        if row.get("transfer_type") != LEAST_TIME or not station or station.id not in self.edited:
            return row
        if least_of(row) > max(station.min_transfer, self._imported.get(station.id, 0)):
            return row
        return {**row, "min_transfer_time": str(station.min_transfer)}


class OldTransfers:
    """Tests imported rows against one date's new times."""

    def __init__(
        self, imported: ImportedTransfers, times: Times, routes: Mapping[PlannedTrip, str]
    ) -> None:
        self._imported, self._stops = imported, imported.stops
        self._times, self._routes = times, routes
        self._trips = {trip.id: trip for trip in times}

    def has_trips_of(self, row: Row) -> bool:
        return all(key in self._trips for key in trips_named(row) if key)

    def mended(self, row: Row, notes: Notes) -> Row | None:
        """None if it is dropped."""
        known: dict[str, Container[str]] = {
            "stop": self._stops.station_of,
            "route": self._served,
            "trip": self._trips,
        }
        ids = [(key.split("_")[-2], value) for key, value in row.items() if key.endswith("_id")]
        if lacking := [value for kind, value in ids if value not in known.get(kind, ())]:
            notes[NOT_RUNNING].append(lacking[0])
        elif (own := self._as_planned(row)) and self._holds(own, row):
            return self._imported.with_least_time(own)
        elif own and is_connection(own, self._stops) and self._still_meet(own):
            # The plan may still have the connection, with less time.
            notes["least times of timed transfers that the new times break"].append(_name(row))
            return without(own, "min_transfer_time")
        else:
            notes["transfers that the new times or calls break"].append(_name(row))
        return None

    @cached_property
    def _served(self) -> dict[str, set[str]]:
        """The stations of each route."""
        served: dict[str, set[str]] = defaultdict(set)
        for trip, rows in self._times.items():
            served[self._routes[trip]].update(row.station for row in rows)
        return served

    def _as_planned(self, row: Row) -> Row | None:
        """With the routes and platforms that its trips have now. None if one no longer calls."""
        own = without(row, PUBLISHED_WAIT)
        for side in _SIDES:
            stop, route = f"{side}_stop_id", f"{side}_route_id"
            station = self._stops.station_of.get(row.get(stop, ""))
            if trip := self._trips.get(row.get(f"{side}_trip_id", "")):
                if not (calls := self._calls(row, side, trip)):
                    return None
                if route in row:
                    own[route] = self._routes[trip]
                used = [each.call.stop_id for each in calls]
                if station and row[stop] not in used and not self._stops.is_parent(row[stop]):
                    own[stop] = used[0]
            elif station and route in row and station.id not in self._served[row[route]]:
                return None
        return own

    def _calls(self, row: Row, side: str, trip: PlannedTrip) -> Sequence[CallRow]:
        calls = self._times[trip]
        if station := self._stops.station_of.get(row.get(f"{side}_stop_id", "")):
            return [call for call in calls if call.station == station.id]
        ends = calls[::-1][:2] if side == "from" else calls[:2]  # a station may have two rows
        return [call for call in ends if call.station == ends[0].station]

    def _holds(self, row: Row, imported: Row) -> bool:
        kind = row.get("transfer_type")
        if kind == TIMED:
            return self._connects(row, self._imported.published_wait(imported))
        one, other = map(self._trips.get, trips_named(row))
        if kind not in (IN_SEAT, SAME_UNIT) or not (one and other):
            return True
        if one.has_frequencies or other.has_frequencies:
            return True
        times = self._times
        if (
            not keep_their_ends(one, other, times)
            and times[one][-1].station != times[other][0].station
        ):
            return False
        arrival = min(call.arrival for call in self._calls(row, "from", one))
        departure = max(call.departure for call in self._calls(row, "to", other))
        return departure - arrival >= (_noted_wait(imported) or 0)

    def _connects(self, row: Row, published: Seconds | None) -> bool:
        """No change has broken a row that never held, or that holds as well as in the feed."""
        wait, least = self._planned.best(row), least_of(row)
        if published is None:
            return True
        if all(trips_named(row)):
            return wait is not None and wait >= min(least, published)
        # The next train after a missed one is no connection.
        return published < least or (wait is not None and least <= wait <= published + LONGEST_WAIT)

    def _still_meet(self, row: Row) -> bool:
        wait = self._planned.best(row)
        return wait is not None and wait >= 0

    @cached_property
    def _planned(self) -> Waits:
        return self._imported.waits(planned_calls(self._times, self._routes))


def is_connection(row: Row, stops: StopTable) -> bool:
    """Whether an import makes a connection of the row, which then stands for it."""
    is_timed = row.get("transfer_type") == TIMED and all(trips_named(row))
    return (
        is_timed and NO_CONNECTION not in row and station_within(row, stops.station_of) is not None
    )


def _noted_wait(row: Row) -> Seconds | None:
    text = row.get(PUBLISHED_WAIT, "")
    return int(text) if text.removeprefix("-").isdecimal() else None


def _name(row: Row) -> str:
    ends = (row.get(f"{side}_trip_id") or row.get(f"{side}_stop_id", "?") for side in _SIDES)
    return " to ".join(ends)


def without(row: Row, column: str) -> dict[str, str]:
    return {title: cell for title, cell in row.items() if title != column}
