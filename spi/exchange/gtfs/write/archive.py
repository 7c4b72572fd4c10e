"""Writes a timetable as a feed of its own."""

import csv
import io
import zipfile
import zoneinfo
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from urllib.parse import urlsplit

from spi.errors import InputError, Problem
from spi.exchange.gtfs.write.dates import Asked, days_between, with_dates
from spi.exchange.gtfs.write.publication import Publication, TakenIds
from spi.exchange.gtfs.write.routes import agency_rows
from spi.exchange.gtfs.write.services import ServiceTable
from spi.exchange.losses import (
    hidden_from_the_public,
    other_dates,
    rules_of,
    timetable_losses,
)
from spi.files.collector import without_garbage_collection
from spi.scenario.model import EVERY_DAY, Gtfs, Row, Scenario
from spi.scenario.text.source import did_you_mean
from spi.timetable.day import Day

_OPTIONS = {
    "agency_name": "--agency", "agency_url": "--agency-url", "timezone": "--timezone",
    "start_date": "--start-date", "end_date": "--end-date",
}  # fmt: skip
_ALL_DATES = Asked()


@without_garbage_collection()
def gtfs_zip(day: Day, details: Gtfs, asked: Asked = _ALL_DATES) -> tuple[bytes, list[str]]:
    """The feed, and what it could not hold."""
    scenario = day.scenario
    details = with_dates(details, scenario.calendar, asked)
    start, end = details.start_date, details.end_date
    days = EVERY_DAY
    if start and end and (start <= end or scenario.calendar.first):
        days = days_between(scenario, start, end, asked.days)
    agencies = agency_rows(details)
    feed = Publication(day, days, agencies[0]["agency_id"], TakenIds())
    problems = [*feed.stops.problems(scenario), *_problems(scenario, details)]
    if not feed.versions.by_name:
        mend = "GTFS needs a public train with two public calls."
        problems.append(Problem("no train is left to export", scenario.file, mend=mend))
    if problems or not start or not end:
        raise InputError(problems)
    tables = _tables(feed, ServiceTable(scenario.calendar, (start, end), set()))
    return _zipped({"agency": agencies, **tables}), [
        *other_dates(scenario, days),
        *feed.notes.lines(),
        *hidden_from_the_public(day, feed.written, days),
        *timetable_losses(day, days),
        *rules_of(scenario, but=["connections"]),
    ]


def _tables(feed: Publication, services: ServiceTable) -> dict[str, Iterable[Row]]:
    versions, (dated, overnight, undated) = feed.versions, feed.transfers
    versions.part_by_transfers(dated)
    versions.give_ids(feed.scenario.calendar, set())
    what = "the ids of trips that differ by date, which add @ and their first date"
    feed.notes[what] += (each.id for each in versions if each.id != each.name)
    trips = [
        {"route_id": "", "service_id": services.id_of(each.days), "trip_id": each.id, **each.row}
        for each in versions
    ]
    return {
        "stops": feed.stops.rows,
        "routes": feed.routes.rows.values(),
        "trips": trips,
        "stop_times": (row.columns(v.id, n) for v in versions for n, row in enumerate(v.calls, 1)),
        "calendar": services.weeks,
        "calendar_dates": services.dates,
        "frequencies": ({**row, "trip_id": v.id} for v in versions for row in v.frequencies),
        "transfers": [
            *versions.transfer_rows(dated),
            *versions.overnight_rows(overnight, feed.scenario.calendar),
            *undated,
        ],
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
                cells = ([one_line(row.get(title, "")) for title in titles] for row in rows)
                csv.writer(text).writerows(chain([titles], cells))
                archive.writestr(f"{name}.txt", text.getvalue())
    return content.getvalue()


def one_line(cell: str) -> str:
    return cell if cell.isprintable() else " ".join(cell.replace("\t", " ").splitlines())


def _problems(scenario: Scenario, details: Gtfs) -> Iterator[Problem]:
    file, line = scenario.gtfs.origin.file or scenario.file, scenario.gtfs.origin.line or None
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
