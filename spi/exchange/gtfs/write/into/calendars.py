"""Takes dates away from a feed's trips, and gives new trips theirs."""

from collections.abc import Iterator, Mapping
from datetime import date

from spi.exchange.gtfs.write.into.changes import Changes
from spi.exchange.gtfs.write.into.source import FeedTrip
from spi.exchange.gtfs.write.into.table import Record
from spi.exchange.gtfs.write.services import REMOVED, ServiceTable, date_row
from spi.exchange.gtfs.write.versions import Version
from spi.scenario.identity import free_name
from spi.scenario.model import Days, Row
from spi.timetable.grouping import grouped

# Fares and booking rules have dates too, which must stay.
_OTHER_USES = {"timeframes.txt": "service_id", "booking_rules.txt": "prior_notice_service_id"}


class ServiceChanges:
    """A service whose trips all lose the same dates is changed itself. Otherwise it is copied."""

    def __init__(self, changes: Changes) -> None:
        source = self._source = changes.source
        self._weeks, self._dates = map(source.files.table, ("calendar.txt", "calendar_dates.txt"))
        self._taken = set(source.services)
        keys = {trip.row["service_id"] for trip in changes.lost}
        self._old_weeks = grouped(self._weeks.find("service_id", keys), _service)
        self._old_dates = grouped(self._dates.find("service_id", keys), _service)
        self.moved: dict[FeedTrip, str] = {}  # to another service
        self.of_new: dict[Version, str] = {}
        self.gone: set[str] = set()
        in_use = set(self._give_to_new(changes)) | set(self._other_uses())
        by_service = grouped(source.trips.values(), lambda trip: trip.row["service_id"])
        for key in sorted(keys):
            staying = (trip for trip in by_service[key] if trip.id not in changes.gone)
            losing = grouped(staying, lambda trip: changes.lost.get(trip, 0))
            self._take_away(key, losing, is_free=key not in in_use and 0 not in losing)

    def _give_to_new(self, changes: Changes) -> Iterator[str]:
        """Yields the services that stay in use: those of trips that change on all their dates."""
        calendar, is_weekly = self._source.calendar, bool(self._weeks.titles)
        span = calendar.date(0), calendar.date(calendar.length - 1)
        services = ServiceTable(calendar, span, self._taken, weekly=is_weekly)
        for version in changes.new:
            trip = changes.origin(version)
            if trip and trip.id in changes.gone and trip.days == version.days:
                self.of_new[version] = trip.row["service_id"]
                yield trip.row["service_id"]
            else:
                self.of_new[version] = services.id_of(version.days)
        self._weeks.add(services.weeks)
        self._dates.add(services.dates)

    def _other_uses(self) -> Iterator[str]:
        for name, title in _OTHER_USES.items():
            yield from (row[title] for _, row in self._source.files.table(name, title).find(title))

    def _take_away(self, key: str, losing: Mapping[Days, list[FeedTrip]], *, is_free: bool) -> None:
        """A free service is needed as it is by nothing any more."""
        if is_free and not losing:
            self._weeks.replace(self._old_weeks[key])
            self._dates.replace(self._old_dates[key])
            self.gone.add(key)
        for days in sorted(filter(None, losing), key=lambda days: -len(losing[days])):
            dropped, removals = self._without(key, days)
            if is_free:
                self._dates.replace(dropped)
                self._dates.add(removals)
                is_free = False
                continue
            copy = free_name(key, self._taken)
            kept = [record.row for record in self._old_dates[key] if record not in dropped]
            self._weeks.add({**row, "service_id": copy} for _, row in self._old_weeks[key])
            self._dates.add({**row, "service_id": copy} for row in (*kept, *removals))
            self.moved |= dict.fromkeys(losing[days], copy)

    def _without(self, key: str, days: Days) -> tuple[list[Record], list[Row]]:
        """The rows of calendar_dates.txt that must go, and those that must come."""
        calendar = self._source.calendar
        dates = dict.fromkeys(map(calendar.date, calendar.indices(days)))
        dropped = [r for r in self._old_dates[key] if date.fromisoformat(r.row["date"]) in dates]
        weekly = self._source.services[key].weekly
        regular = (
            day
            for day in dates
            if any(start <= day <= end and day.weekday() in own for own, start, end in weekly)
        )
        return dropped, [date_row(key, day, REMOVED) for day in regular]


def _service(record: Record) -> str:
    return record.row["service_id"]
