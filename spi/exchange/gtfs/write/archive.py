"""Writes a timetable as a feed that runs on every day between two dates."""

import csv
import io
import zipfile
import zoneinfo
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from urllib.parse import urlsplit

from spi.errors import InputError, Problem
from spi.exchange.gtfs.marks import MARKS
from spi.exchange.gtfs.services import WEEKDAYS
from spi.exchange.gtfs.write.blocks import cut_broken_blocks
from spi.exchange.gtfs.write.frequencies import fold_frequencies
from spi.exchange.gtfs.write.headsigns import mend_headsigns
from spi.exchange.gtfs.write.routes import RouteTable, agency_rows
from spi.exchange.gtfs.write.stop_times import CallRow, stop_times_of
from spi.exchange.gtfs.write.stops import StopTable
from spi.exchange.gtfs.write.transfers import transfer_rows
from spi.exchange.gtfs.write.trips import PlannedTrip, trips_of
from spi.exchange.losses import hidden_from_the_public, rules_of, timetable_losses
from spi.exchange.notes import Notes
from spi.scenario.model import Gtfs, Row, Scenario, Station
from spi.scenario.text.source import did_you_mean, listing
from spi.scenario.times import format_clock
from spi.timetable.day import Day

_OPTIONS = {
    "agency_name": "--agency", "agency_url": "--agency-url", "timezone": "--timezone",
    "start_date": "--start-date", "end_date": "--end-date",
}  # fmt: skip
_SERVICE = "day"


def gtfs_zip(day: Day, details: Gtfs) -> tuple[bytes, list[str]]:
    """The feed, and what it could not hold."""
    scenario, notes = day.scenario, Notes()
    stops = StopTable(scenario, notes)
    times = {}
    for trip in trips_of(day, notes):
        if rows := stop_times_of(trip, stops):
            times[trip] = rows
        else:
            notes["trips with fewer than two calls"].append(trip.id)
    problems = list(_problems(scenario, stops.unplaced(), details))
    if not times:
        mend = "GTFS needs a public train with two public calls."
        problems.append(Problem("no train is left to export", scenario.file, mend=mend))
    if problems:
        raise InputError(problems)
    cut_broken_blocks(times, notes)
    mend_headsigns(times, scenario.stations, notes)
    frequencies = fold_frequencies(times, notes)
    agencies = agency_rows(details)
    routes = RouteTable(scenario, agencies[0]["agency_id"])
    route_of = {trip: routes.id_of(trip.main) for trip in times}
    tables: dict[str, Iterable[Row]] = {
        "agency": agencies,
        "stops": stops.rows,
        "routes": routes.rows.values(),
        "trips": (
            _trip_row(t, route_of[t], scenario.stations[times[t][-1].station]) for t in times
        ),
        "stop_times": (row for trip in times for row in _time_rows(trip, times[trip])),
        "calendar": [_calendar_row(details)],
        "frequencies": frequencies,
        "transfers": transfer_rows(day, times, route_of, stops, notes),
    }
    written = {event for rows in times.values() for row in rows for event in row.events}
    losses = [*notes.lines(), *hidden_from_the_public(day, written), *timetable_losses(day)]
    return _zipped(tables), [*losses, *rules_of(scenario, but=["connections"])]


def _trip_row(trip: PlannedTrip, route: str, destination: Station) -> Row:
    row = {
        "route_id": route,
        "service_id": _SERVICE,
        "trip_id": trip.id,
        "trip_headsign": trip.headsign or ("" if trip.is_from_feed else destination.name),
        "trip_short_name": trip.number,
        "block_id": trip.block,
    }
    titles = (
        title for ride in trip.rides if ride.run.gtfs for title in ride.run.gtfs[ride.portion]
    )
    hidden = {*row, "exact_times", *MARKS}
    return row | {title: trip.stated(title) for title in titles if title not in hidden}


def _time_rows(trip: PlannedTrip, rows: Sequence[CallRow]) -> Iterator[Row]:
    for sequence, row in enumerate(rows, 1):
        yield {
            "trip_id": trip.id,
            "arrival_time": format_clock(row.arrival, with_seconds=True),
            "departure_time": format_clock(row.departure, with_seconds=True),
            "stop_id": row.call.stop_id,
            "stop_sequence": str(sequence),
            "timepoint": "1",
            "pickup_type": row.call.pickup_type,
            "drop_off_type": row.call.drop_off_type,
            "stop_headsign": row.call.stop_headsign,
        }


def _calendar_row(details: Gtfs) -> Row:
    return {
        "service_id": _SERVICE,
        **dict.fromkeys(WEEKDAYS.split(), "1"),
        "start_date": str(details.start_date).replace("-", ""),
        "end_date": str(details.end_date).replace("-", ""),
    }


def _zipped(tables: Mapping[str, Iterable[Row]]) -> bytes:
    """Without empty tables and columns."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, table in tables.items():
            if rows := list(table):
                used = {title for row in rows for title, cell in row.items() if cell}
                titles = [title for title in dict.fromkeys(chain(*rows)) if title in used]
                text = io.StringIO()
                cells = ([_one_line(row.get(title, "")) for title in titles] for row in rows)
                csv.writer(text).writerows(chain([titles], cells))
                archive.writestr(f"{name}.txt", text.getvalue())
    return content.getvalue()


def _one_line(cell: str) -> str:
    return cell if cell.isprintable() else " ".join(cell.replace("\t", " ").splitlines())


def _problems(scenario: Scenario, lost: Sequence[Station], details: Gtfs) -> Iterator[Problem]:
    file, line = scenario.gtfs.origin.file or scenario.file, scenario.gtfs.origin.line or None
    if lost:
        names = listing((s.id if s.name == s.id else f"{s.id} ({s.name})" for s in lost), 200)
        message = f"GTFS needs coordinates, and these stations have none: {names}"
        place, mend = lost[0].origin.place(), "Give each `lat` and `lon`."
        yield Problem(message, place.file or scenario.file, place.line or None, mend=mend)
    if missing := [key for key in _OPTIONS if not getattr(details, key)]:
        mend = f"State them under `gtfs:`, or give {', '.join(_OPTIONS[key] for key in missing)}."
        yield Problem(f"GTFS needs {', '.join(missing)}", file, line, mend=mend)
    if details.agency_url and not _is_address(details.agency_url):
        message = f"{details.agency_url!r} is not a web address"
        yield Problem(message, file, line, mend="Write it in full, from https:// on.")
    zones = zoneinfo.available_timezones()
    if details.timezone and zones and details.timezone not in zones:
        message = f"unknown time zone {details.timezone!r}{did_you_mean(details.timezone, zones)}"
        yield Problem(message, file, line, mend="Use a name such as Europe/Zurich.")
    if details.start_date and details.end_date and details.end_date < details.start_date:
        yield Problem("the end date is before the start date", file, line, mend="Swap them.")


def _is_address(text: str) -> bool:
    try:
        parts = urlsplit(text)
    except ValueError:
        return False
    return parts.scheme in ("http", "https") and "." in parts.netloc and " " not in text
