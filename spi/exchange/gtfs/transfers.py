"""What transfers.txt says of connections, through trains and the time to change."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Container, Iterator, Mapping, Sequence
from typing import NamedTuple

from spi.exchange.gtfs.feed import Feed
from spi.exchange.gtfs.trips import Calls, Trip
from spi.exchange.notes import Notes
from spi.scenario.model import Row, Seconds, Station

TIMED, LEAST_TIME, FORBIDDEN, IN_SEAT, SAME_UNIT = "1", "2", "3", "4", "5"
COLUMNS = (
    "from_stop_id to_stop_id from_route_id to_route_id from_trip_id to_trip_id transfer_type "
    "min_transfer_time"
)
LONGEST_WAIT = 10 * 60  # of a timed transfer that names no trips


class TimedChange(NamedTuple):
    """From one trip's call to another's, each by its index."""

    source: Trip
    arrival: int
    target: Trip
    departure: int
    least: Seconds = 0  # that the feed states for it

    @property
    def at(self) -> str:
        return self.source.timings[self.arrival].at

    @property
    def wait(self) -> Seconds:
        leaves = self.target.start + self.target.timings[self.departure].departure
        return leaves - self.source.start - self.source.timings[self.arrival].arrival


def read_transfers(
    feed: Feed, trips: Sequence[Trip], station_of: Mapping[str, Station]
) -> list[Row]:
    """The rows that concern these trips."""
    if "transfers.txt" not in feed.tables:
        return []
    known = {
        "stop": station_of.keys(),
        "route": {trip.route.id for trip in trips},
        "trip": {trip.id for trip in trips},
    }
    rows: list[Row] = []
    for row in feed.records("transfers.txt", "transfer_type", COLUMNS):
        row["transfer_type"] = str(feed.whole(row.get("transfer_type", "0"), "transfer_type", 5))
        if "min_transfer_time" in row:
            seconds = feed.whole(row["min_transfer_time"], "min_transfer_time", 86_400)
            row["min_transfer_time"] = str(seconds)
        ids = [(key.split("_")[1], value) for key, value in row.items() if key.endswith("_id")]
        if ids and all(value in known[kind] for kind, value in ids):
            rows.append(row)
    return rows


def rows_of(rows: Sequence[Row], trips: Sequence[Trip]) -> list[Row]:
    """Without those that name a trip of another date."""
    running = {"", *(trip.id for trip in trips)}
    return [row for row in rows if running.issuperset(trips_named(row))]


def least_times(rows: Sequence[Row], station_of: Mapping[str, Station]) -> dict[str, Seconds]:
    """By station: what the feed states for all of it, or else the least between its platforms."""
    stated: dict[str, list[tuple[bool, Seconds]]] = defaultdict(list)
    for row in rows:
        is_general = not any("route" in key or "trip" in key for key in row)
        has_time = row.get("min_transfer_time", "").isdecimal()
        station = station_within(row, station_of)
        if row.get("transfer_type") == LEAST_TIME and has_time and is_general and station:
            whole = station.gtfs[-1] if station.gtfs else station.id
            is_part = not row["from_stop_id"] == row["to_stop_id"] == whole
            stated[station.id].append((is_part, least_of(row)))
    return {key: min(own)[1] for key, own in stated.items()}


def timed_changes(
    rows: Sequence[Row], trips: Sequence[Trip], station_of: Mapping[str, Station], notes: Notes
) -> Iterator[TimedChange]:
    timed = [row for row in rows if row["transfer_type"] == TIMED]
    calls: dict[tuple[str, str | None], list[tuple[Trip, int]]] = defaultdict(list)
    for trip in trips if timed else ():
        for index, timing in enumerate(trip.timings):
            if not timing.passes:
                calls[timing.at, None].append((trip, index))
                calls[timing.at, trip.id].append((trip, index))

    def named(row: Row, side: str, station: Station) -> list[tuple[Trip, int]]:
        stop, route = row[f"{side}_stop_id"], row.get(f"{side}_route_id")
        own = calls[station.id, row.get(f"{side}_trip_id")]
        own = [(t, i) for t, i in own if route in (None, t.route.id) and lets(t.calls[i], side)]
        at_platform = [(t, i) for t, i in own if any(c.stop_id == stop for c in t.calls[i])]
        return at_platform or own

    called = {call.stop_id for trip in trips for own in trip.calls for call in own} if timed else ()
    rules = _Rules(rows, station_of, station_of.keys() - called)
    for row in timed:
        if station := station_within(row, station_of):
            names_trips = all(trips_named(row))
            sources, targets = named(row, "from", station), named(row, "to", station)
            changes = list(_changes(sources, targets, names_trips, least_of(row)))
            if not changes:
                notes["timed transfers that the published times do not offer"].append(station.id)
            yield from filter(None, (rules.applied(each, row, notes) for each in changes))
        else:
            what = "timed transfers between two stations, which are kept only for the export"
            notes[what].append(row.get("from_stop_id", "?"))


def note_unapplied(rows: Sequence[Row], station_of: Mapping[str, Station], notes: Notes) -> None:
    """Passengers change within a station, wherever they have its one `min_transfer`."""
    for row in rows:
        station, kind = station_within(row, station_of), row["transfer_type"]
        if kind == FORBIDDEN:
            what = "forbidden transfers"
        elif kind == LEAST_TIME and not station:
            what = "transfer times between two stations"
        elif kind == LEAST_TIME and station and least_of(row) > station.min_transfer:
            what = "transfer times above their station's min_transfer"
        else:
            continue
        where = station.id if station else row.get("from_stop_id", "?")
        notes[f"{what}, which are exported but not applied to passengers"].append(where)


class _Rules:
    """The rows within each station, of which the most specific holds for a change."""

    def __init__(
        self, rows: Sequence[Row], station_of: Mapping[str, Station], parents: Container[str]
    ) -> None:
        self._rows: dict[tuple[str, str | None], list[Row]] = defaultdict(list)
        self._parents = parents
        for row in rows:
            if station := station_within(row, station_of):
                self._rows[station.id, row.get("from_trip_id")].append(row)

    def applied(self, change: TimedChange, timed: Row, notes: Notes) -> TimedChange | None:
        """With its least time; None where another row overrules the timed one."""
        near = *self._rows[change.at, None], *self._rows[change.at, change.source.id]
        rows = [row for row in near if row["transfer_type"] != TIMED and self._covers(row, change)]
        rank = self._rank(timed)
        for row in rows:
            kind, own = row["transfer_type"], self._rank(row)
            if (kind == FORBIDDEN and own >= rank) or (kind in ("0", LEAST_TIME) and own > rank):
                notes["timed transfers that a more specific row overrules"].append(change.at)
                return None
        least = [row for row in rows if row["transfer_type"] == LEAST_TIME]
        if least and "min_transfer_time" not in timed:
            return change._replace(least=least_of(max(least, key=self._rank)))
        return change

    def _covers(self, row: Row, change: TimedChange) -> bool:
        sides = ("from", change.source, change.arrival), ("to", change.target, change.departure)
        return all(
            row.get(f"{side}_trip_id", trip.id) == trip.id
            and row.get(f"{side}_route_id", trip.route.id) == trip.route.id
            and (
                row[f"{side}_stop_id"] in self._parents
                or any(call.stop_id == row[f"{side}_stop_id"] for call in trip.calls[index])
            )
            for side, trip, index in sides
        )

    def _rank(self, row: Row) -> tuple[int, int, int]:
        """Trips count before routes, and those before platforms."""
        sides = "from", "to"
        trips = sum(f"{side}_trip_id" in row for side in sides)
        routes = sum(f"{s}_route_id" in row and f"{s}_trip_id" not in row for s in sides)
        return trips, routes, sum(row[f"{side}_stop_id"] not in self._parents for side in sides)


def trips_named(row: Row) -> tuple[str, str]:
    return row.get("from_trip_id", ""), row.get("to_trip_id", "")


def least_of(row: Row) -> Seconds:
    text = row.get("min_transfer_time", "")
    return int(text) if text.isdecimal() else 0


def lets(calls: Calls, side: str) -> bool:
    """Whether passengers may alight from the train, or board it."""
    return any((c.drop_off_type if side == "from" else c.pickup_type) != "1" for c in calls)


def station_within(row: Row, station_of: Mapping[str, Station]) -> Station | None:
    one, other = (station_of.get(row.get(f"{side}_stop_id", "")) for side in ("from", "to"))
    return one if one and other and one.id == other.id else None


def _changes(
    sources: Sequence[tuple[Trip, int]],
    targets: Sequence[tuple[Trip, int]],
    names_trips: bool,
    least: Seconds,
) -> Iterator[TimedChange]:
    """From each arrival to the next departure of each other line and direction."""
    departures: dict[tuple[str, str], list[tuple[Seconds, Trip, int]]] = defaultdict(list)
    for trip, index in targets:
        if index < len(trip.timings) - 1:
            time = trip.start + trip.timings[index].departure
            departures[trip.route.id, trip.timings[index + 1].at].append((time, trip, index))
    for (route, onward), own in departures.items():
        own.sort(key=lambda each: each[0])
        for trip, index in sources:
            time = trip.start + trip.timings[index].arrival
            place = bisect_left(own, time + (0 if names_trips else least), key=lambda each: each[0])
            if index == 0 or place == len(own) or own[place][1] is trip:
                continue
            change = TimedChange(trip, index, *own[place][1:], least)
            leads_on = route != trip.route.id and onward != trip.timings[index - 1].at
            if names_trips or (leads_on and change.wait <= LONGEST_WAIT + least):
                yield change
