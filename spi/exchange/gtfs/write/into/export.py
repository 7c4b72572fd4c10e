"""The steps of an export into a feed, and what it tells of them."""

from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from operator import or_
from pathlib import Path
from typing import NamedTuple

from spi.exchange.gtfs.write.dates import Asked
from spi.exchange.gtfs.write.into.calendars import ServiceChanges
from spi.exchange.gtfs.write.into.changes import Changes
from spi.exchange.gtfs.write.into.files import protect_feed, read_errors
from spi.exchange.gtfs.write.into.mentions import write_mentions
from spi.exchange.gtfs.write.into.places import write_routes, write_stops
from spi.exchange.gtfs.write.into.source import Source
from spi.exchange.gtfs.write.into.transfers import write_transfers
from spi.exchange.gtfs.write.into.trips import write_trips
from spi.exchange.gtfs.write.publication import Publication
from spi.exchange.gtfs.write.routes import agency_rows
from spi.exchange.gtfs.write.trips import LATER_PARTS, NEW_TRIPS
from spi.exchange.losses import other_dates, run_notes
from spi.files.collector import without_garbage_collection
from spi.scenario.dates.words import date_name, in_words
from spi.scenario.model import Calendar, Days, Row
from spi.scenario.text.source import listing
from spi.timetable.day import Day
from spi.timetable.words import counted

_LONGEST_DATES = 120  # letters
_ALL_DATES = Asked()


class Summary(NamedTuple):
    rows: list[tuple[str, str]]  # each with its title
    losses: list[str]


def export_into(day: Day, feed: Path, output: Path, asked: Asked = _ALL_DATES) -> Summary:
    protect_feed(feed, output)
    with read_errors(feed), without_garbage_collection():
        source = Source(feed, day.scenario, asked)
        agency = agency_rows(day.scenario.gtfs)[0]["agency_id"]
        changes = Changes(source, Publication(day, source.days, agency, source.taken))
        stops, routes = write_stops(changes), write_routes(changes)
        services = ServiceChanges(changes)
        calls = write_trips(changes, services)
        write_transfers(changes)
        write_mentions(changes, calls, services.gone)
        source.files.write(output)
    return Summary(list(_summary(changes, stops, routes)), list(_losses(changes)))


def _summary(
    changes: Changes, stops: Sequence[Row], routes: Sequence[Row]
) -> Iterator[tuple[str, str]]:
    source, replaced, removed = changes.source, {}, {}
    added: dict[str, Days] = {version.id: version.days for version in changes.new}
    for trip, lost in changes.lost.items():
        own = changes.successors.get(trip, ())
        replaced[trip.id] = lost & reduce(or_, (version.days for version in own), 0)
        removed[trip.id] = lost & ~replaced[trip.id]
        for version in (each for each in own if each.name == trip.id):
            added[version.id] &= ~lost
    if not source.files.changed():
        yield "Unchanged", "the timetable is the same as the feed's"
        return
    for title, trips in ("Replaced", replaced), ("Added", added), ("Removed", removed):
        yield title, _trips_in_words(trips, source.calendar)
    for kind, rows in ("stop", stops), ("route", routes):
        if ids := [row[f"{kind}_id"] for row in rows]:
            yield "New", f"{counted(len(ids), kind)} ({listing(ids, 5)})"
    yield "Changed", ", ".join(source.files.changed())


def _trips_in_words(trips: Mapping[str, Days], calendar: Calendar) -> str:
    if not (ids := [key for key, days in trips.items() if days]):
        return "no trip"
    days = reduce(or_, trips.values())
    words = in_words(calendar, days) if calendar.count(days) > 1 else ""
    words = words or date_name(calendar, calendar.earliest(days))
    dates = words if len(words) <= _LONGEST_DATES else counted(calendar.count(days), "date")
    return f"{counted(len(ids), 'trip')} ({listing(ids, 3)}): {dates}"


def _losses(changes: Changes) -> Iterator[str]:
    plan, trips = changes.plan, changes.source.files.table("trips.txt")
    for what in (NEW_TRIPS, LATER_PARTS):  # the summary has them as added
        plan.notes.pop(what, None)
    for version in plan.versions:
        stated = {"trip_short_name": version.planned.number, "block_id": version.row["block_id"]}
        stated["trip_headsign"] = version.planned.headsign
        for title, cell in stated.items():
            # An import takes a headsign of digits for the number.
            if (
                cell
                and not trips.holds(title)
                and cell != version.planned.headsign * cell.isdigit()
            ):
                plan.notes[f"{title}, a column that this feed does not have"].append(version.id)
    yield from other_dates(plan.scenario, changes.source.days)
    yield from plan.notes.lines()
    yield from run_notes(plan.scenario)
