"""The feed as it is, and which of its trips a scenario took over."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from typing import NoReturn

from spi.errors import InputError, Problem
from spi.exchange.gtfs.feed import Feed
from spi.exchange.gtfs.fingerprint import fingerprint
from spi.exchange.gtfs.services import read_services
from spi.exchange.gtfs.stations import read_stops
from spi.exchange.gtfs.transfers import SAME_UNIT, trips_named
from spi.exchange.gtfs.trips import StopTime, read_stop_times
from spi.exchange.gtfs.write.dates import Asked, days_between, span_name
from spi.exchange.gtfs.write.into.files import FeedFiles
from spi.exchange.gtfs.write.into.table import Record
from spi.exchange.gtfs.write.publication import TakenIds, stated_trip_ids
from spi.exchange.notes import Notes
from spi.scenario.model import Calendar, Days, Row, Scenario, Seconds
from spi.scenario.text.source import listing
from spi.timetable.grouping import grouped

_WINDOW = "trip_id start_time end_time headway_secs"
_IMPORT_AGAIN = "Give the feed that was imported, or import this one and compile again."


@dataclass(eq=False)
class FeedTrip:
    record: Record  # of trips.txt
    days: Days  # among the dates that are exported
    is_imported: bool = False
    calls: Sequence[StopTime] = ()  # only of those that a change can concern
    starts: frozenset[Seconds] = frozenset()  # of its frequencies

    @property
    def id(self) -> str:
        return self.row["trip_id"]

    @property
    def row(self) -> Row:
        return self.record.row


class Source:
    """Refuses a feed that is not the scenario's."""

    def __init__(self, path: Path, scenario: Scenario, asked: Asked) -> None:
        self._scenario, self._span = scenario, _imported_span(scenario)
        self.calendar, self.days = _dates(scenario, self._span, asked)
        self._feed = Feed(path)
        # These complain of a table that is missing or malformed, as an import does.
        ids = [key for key, *_ in self._feed.rows("trips.txt", "trip_id route_id service_id")]
        routes = {key for key, _ in self._feed.rows("routes.txt", "route_id route_type")}
        self.services, self.stops = read_services(self._feed), read_stops(self._feed)
        self.files = FeedFiles(path)
        self.routes = {
            r.row["route_id"]: r.row
            for r in self.files.table("routes.txt").find("route_id", routes)
        }
        self.transfers = self._transfers()
        self._read_trips()
        self._read_calls(ids)
        self._check()
        self._owner = {key: each.id for each in scenario.stations.values() for key in each.gtfs}

    def station(self, stop: str) -> str:
        """The scenario's, or else the feed's."""
        top = self.stops[stop].parent or stop if stop in self.stops else stop
        return self._owner.get(stop) or self._owner.get(top, top)

    @property
    def taken(self) -> TakenIds:
        blocks = {trip.row.get("block_id", "") for trip in self.trips.values()}
        return TakenIds(self.trips, blocks, self.stops, self.routes)

    def runs_on_other_dates(self, trip: FeedTrip) -> bool:
        """Than those that are exported."""
        service, calendar = self.services[trip.row["service_id"]], self.calendar
        inside = range(calendar.length)
        is_beyond = any(calendar.index(day) not in inside for day in service.ends())
        return is_beyond or bool(service.days(calendar) & ~self.days)

    def _transfers(self) -> list[Record]:
        """Those that name a trip."""
        if "transfers.txt" in self.files:
            for kind, _ in self._feed.rows("transfers.txt", "transfer_type", "from_trip_id"):
                self._feed.whole(kind or "0", "transfer_type", int(SAME_UNIT))
        table = self.files.table("transfers.txt")
        found = {r.number: r for side in ("from", "to") for r in table.find(f"{side}_trip_id")}
        return [Record(n, _with_plain_numbers(found[n].row)) for n in sorted(found)]

    def _read_trips(self) -> None:
        tables, (start, end) = self._scenario.gtfs.tables, self._span
        routes = {row.get("route_id") for row in tables["routes"]} & self.routes.keys()
        left_out = {row.get("trip_id") for row in tables.get("left_out", ())}
        period = Calendar(start, (end - start).days + 1)
        self._in_period = {key: service.days(period) for key, service in self.services.items()}
        days = {key: each.days(self.calendar) & self.days for key, each in self.services.items()}
        self.trips: dict[str, FeedTrip] = {}
        for record in self.files.table("trips.txt").find("trip_id"):
            key, route, service = (record.row[f"{x}_id"] for x in ("trip", "route", "service"))
            was_taken = route in routes and key not in left_out and self._in_period.get(service)
            self.trips[key] = FeedTrip(record, days.get(service, 0), bool(was_taken))

    def _read_calls(self, ids: Sequence[str]) -> None:
        imported = [trip for trip in self.trips.values() if trip.is_imported]
        blocks = {trip.row.get("block_id") for trip in imported} - {"", None}
        wanted = {trip.id for trip in imported}
        wanted |= {key for key, trip in self.trips.items() if trip.row.get("block_id") in blocks}
        wanted |= {key for _, row in self.transfers for key in trips_named(row) if key}
        selected = {key: key in wanted for key in ids if key}
        for key, calls in read_stop_times(self._feed, selected, self.stops, Notes()).items():
            self.trips[key].calls = calls
        if "frequencies.txt" in self.files:
            rows = self._feed.records("frequencies.txt", _WINDOW, "")
            windows = ((r["trip_id"], self.starts(r)) for r in rows if r.get("trip_id") in wanted)
            for key, own in grouped(windows, lambda window: window[0]).items():
                self.trips[key].starts = frozenset(time for _, times in own for time in times)

    def starts(self, window: Row) -> range:
        start, end = (self._feed.clock(window.get(f"{x}_time", "")) for x in ("start", "end"))
        return range(start, end, self._feed.whole(window.get("headway_secs", ""), "headway") or 1)

    def _check(self) -> None:
        imported = {key: trip for key, trip in self.trips.items() if trip.is_imported}
        stated, noted = stated_trip_ids(self._scenario), self._scenario.gtfs.fingerprint
        own = ((t.row, self._in_period[t.row["service_id"]], t.calls) for t in imported.values())
        if noted == fingerprint(own):
            return
        when = f"{'from' if self._span[0] < self._span[1] else 'on'} {span_name(*self._span)}"
        if lacking := sorted(stated - imported.keys()):
            self._refuse(f"it lacks {len(lacking):,} of the trips {when} ({listing(lacking, 3)})")
        if noted:
            self._refuse(f"it has other trips, dates, times or labels {when}")
        # An earlier release noted neither the fingerprint nor the trips that it could not use.
        for key in imported.keys() - stated:
            imported[key].is_imported = _is_usable(imported[key].calls)

    def _refuse(self, reason: str) -> NoReturn:
        message = f"this is not the feed that the scenario was imported from: {reason}"
        raise InputError(Problem(message, str(self.files.path), mend=_IMPORT_AGAIN))


def _with_plain_numbers(transfer: Row) -> Row:
    numbers = transfer.keys() & {"transfer_type", "min_transfer_time"}
    return {**transfer, **{title: transfer[title].removesuffix(".0") for title in numbers}}


def _is_usable(calls: Sequence[StopTime]) -> bool:
    times = [time for row in calls for time in (row.arrival, row.departure) if time is not None]
    is_ordered = times == sorted(times) and len({row.sequence for row in calls}) == len(calls)
    has_two = len({row.call.stop_id for row in calls}) > 1
    return is_ordered and has_two and None not in (calls[0].arrival, calls[-1].arrival)


def _imported_span(scenario: Scenario) -> tuple[date, date]:
    gtfs = scenario.gtfs
    if "routes" not in gtfs.tables or not gtfs.start_date or not gtfs.end_date:
        message = "--into needs a scenario that was imported from the feed"
        mend = "Import it with `spi import gtfs`, and include that file in this one."
        raise InputError(Problem(message, scenario.file, mend=mend))
    if not scenario.calendar.first and gtfs.start_date != gtfs.end_date:
        message = "this scenario has no dates, but its `gtfs` keys name several"
        mend = "Put the imported date back, or import all those dates with `--dates A..B`."
        raise InputError(Problem(message, scenario.file, mend=mend))
    return gtfs.start_date, gtfs.end_date


def _dates(scenario: Scenario, span: tuple[date, date], asked: Asked) -> tuple[Calendar, Days]:
    """The scenario's calendar, with dates if it had none, and those of them that may change."""
    calendar, (start, end) = scenario.calendar, span
    if not calendar.first:
        calendar = Calendar(start - timedelta(start.weekday() % calendar.length), calendar.length)
    first, last = asked.start or start, asked.end or end
    if first < start or last > end:
        message = f"--into can change only the imported dates: {span_name(start, end)}"
        mend = "To change others, import them with `--dates A..B`."
        raise InputError(Problem(message, scenario.file, mend=mend))
    imported = calendar.between(calendar.index(first), calendar.index(last))
    return calendar, days_between(scenario, first, last, asked.days & imported)
