"""The rows of a feed that mean nothing to planning, but that an export writes again."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from spi.exchange.gtfs.marks import NO_CONNECTION, PUBLISHED_WAIT
from spi.exchange.gtfs.read.day import FeedDay
from spi.exchange.gtfs.selection import Route
from spi.exchange.gtfs.stations import metres
from spi.exchange.gtfs.transfers import IN_SEAT, LEAST_TIME, SAME_UNIT, TIMED, rows_of, trips_named
from spi.exchange.gtfs.trips import Trip
from spi.exchange.gtfs.waits import FeedCall, Waits, best_of
from spi.exchange.published import plain_text
from spi.scenario.model import DatedTrip, Gtfs, Row, Seconds, Station

_AGENCY_KEYS = ("agency_name", "agency_url", "agency_timezone")
_FAR_OFF = 50_000  # metres from a stop to its own station


def kept_details(day: FeedDay, dated: tuple[DatedTrip, ...]) -> Gtfs:
    """The first agency's name, address and time zone have keys of their own."""
    by_id = {trip.route.id: trip.route for trip in day.trips}
    routes = [by_id[key] for key in sorted(by_id)]
    first, *others = {route.agency.get("agency_id"): route.agency for route in routes}.values()
    name, url, timezone = (plain_text(first.get(key, "")) or None for key in _AGENCY_KEYS)
    rest = {key: value for key, value in first.items() if key not in _AGENCY_KEYS}
    tables: dict[str, Sequence[Row]] = {
        "agency": [rest, *others] if rest or others else [],
        "routes": list(map(_route_row, routes)),
        "stops": list(_stop_rows(day)),
        "transfers": list(_with_waits(list(_transfer_rows(day)), day)),
        "left_out": [{"trip_id": key} for key in day.left_out],
    }
    kept = {title: tuple(map(_plain, rows)) for title, rows in tables.items() if rows}
    first_date, last_date = day.calendar.first, day.calendar.last
    return Gtfs(name, url, timezone, first_date, last_date, kept, dated, day.fingerprint)


def _route_row(route: Route) -> Row:
    row = {title: value for title, value in route.row.items() if title != "agency_id"}
    if "agency_id" in route.agency:
        row["agency_id"] = route.agency["agency_id"]
    return row


def _stop_rows(day: FeedDay) -> Iterator[Row]:
    """Only what differs from the station."""
    for key, (place, parent, row) in sorted(day.stops.items()):
        station = day.stations[day.station_of[key]]
        implied = {"location_type", "parent_station"}
        if place.name == station.name:
            implied.add("stop_name")
        is_wrong = station.id in day.misplaced or (metres(place, station) or 0) > _FAR_OFF
        if is_wrong or _point(place) in (_point(station), [None, None]):
            implied |= {"stop_lat", "stop_lon"}
        own = {title: value for title, value in row.items() if title not in implied}
        if parent:
            own["parent_station"] = parent
        if len(own) > 1:
            yield own


def _point(station: Station) -> list[float | None]:
    return [degrees and round(degrees, 6) for degrees in (station.lat, station.lon)]


def _transfer_rows(day: FeedDay) -> Iterator[Row]:
    """Where a station has several least times, all are kept: they show if it has been edited."""
    timed = (row for row in day.transfers if row["transfer_type"] == LEAST_TIME)
    counts = Counter(day.station_of.get(row.get("from_stop_id", "")) for row in timed)
    connected = {
        (each.at, each.source.id, each.target.id)
        for each in day.changes
        if not (each.source.has_frequencies or each.target.has_frequencies)
    }
    for row in day.transfers:
        at, to = (day.station_of.get(row.get(f"{side}_stop_id", "")) for side in ("from", "to"))
        kind, trips = row["transfer_type"], trips_named(row)
        if not at or at != to:
            yield row
        elif kind == TIMED and all(trips) and (at, *trips) not in connected:
            yield {**row, NO_CONNECTION: "1"}
        elif (kind == LEAST_TIME and counts[at] > 1) or not _is_in_the_rules(row, at, day):
            yield row


def _with_waits(rows: Sequence[Row], day: FeedDay) -> Iterator[Row]:
    """So that an export can tell a transfer that a change broke from one that never held."""
    timed = [row for row in rows if row["transfer_type"] == TIMED]
    offered: dict[int, list[Seconds]] = defaultdict(list)  # by the row's identity
    for running in day.kinds.values():
        if own := rows_of(timed, running):
            waits = Waits(_calls(running), day.station_of)
            for row in own:
                if (wait := waits.best(row)) is not None:
                    offered[id(row)].append(wait)
    trips = {trip.id: trip for trip in day.trips if not trip.has_frequencies}
    for row in rows:
        kind, (one, other) = row["transfer_type"], map(trips.get, trips_named(row))
        wait = best_of(offered[id(row)], row)
        if kind in (IN_SEAT, SAME_UNIT) and one and other and other.start < one.end:
            wait = other.start - one.end
        yield row if wait is None else {**row, PUBLISHED_WAIT: str(wait)}


def _calls(trips: Sequence[Trip]) -> Iterator[FeedCall]:
    for trip in trips:
        for timing, rows in zip(trip.timings, trip.calls, strict=True):
            arrival = None if timing is trip.timings[0] else trip.start + timing.arrival
            departure = None if timing is trip.timings[-1] else trip.start + timing.departure
            yield from (
                FeedCall(trip.id, trip.route.id, timing.at, r, arrival, departure) for r in rows
            )


def _is_in_the_rules(row: Row, at: str, day: FeedDay) -> bool:
    """Whether a connection or a `min_transfer` says all that a row within this station does."""
    if row["transfer_type"] == TIMED:
        return all(trips_named(row)) and "min_transfer_time" not in row
    station = day.stations[at]
    tops = {day.stops[key].parent or key for key in station.gtfs if key in day.stops}
    return len(tops) == 1 and row == {
        **dict.fromkeys(("from_stop_id", "to_stop_id"), *tops),
        "transfer_type": LEAST_TIME,
        "min_transfer_time": str(station.min_transfer or None),
    }


def _plain(row: Row) -> Row:
    """Ids stay as they are, to the letter."""
    texts = {k: v if k.endswith(("_id", "_station")) else plain_text(v) for k, v in row.items()}
    return {title: text for title, text in texts.items() if text}
