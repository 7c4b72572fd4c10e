"""Which of a feed's trips give way on which dates, and which trips come instead."""

from collections import defaultdict
from collections.abc import Iterator

from spi.exchange.gtfs.transfers import IN_SEAT, SAME_UNIT, TIMED, trips_named
from spi.exchange.gtfs.write.into.comparing import has_same_calls, other_columns
from spi.exchange.gtfs.write.into.source import FeedTrip, Source
from spi.exchange.gtfs.write.publication import Publication
from spi.exchange.gtfs.write.versions import Version, shared_days
from spi.scenario.model import Days, Row
from spi.timetable.grouping import grouped

LINKING = (TIMED, IN_SEAT, SAME_UNIT)  # the transfers that a scenario's links stand for


class Changes:
    """A feed's trip keeps its id while it runs unchanged on any date."""

    def __init__(self, source: Source, plan: Publication) -> None:
        self.source, self.plan = source, plan
        versions = plan.versions
        self.links = [(row, days) for row, days in plan.transfers.dated if self._links_two(row)]
        self._overnight = {trips_named(row) for row, _ in plan.transfers.overnight}
        for version in list(versions):
            if days := self._days_as_published(version):
                versions.split(version, days).id = version.name
        for version, days in list(self._relinked()):
            if version.id and version.days & days:
                versions.split(version, days).id = ""
        versions.part_by_transfers(self.links)
        self.new = [version for version in versions if not version.id]
        self.lost: dict[FeedTrip, Days] = dict(self._lost())
        self.gone = {
            trip.id
            for trip, days in self.lost.items()
            if days == trip.days and not source.runs_on_other_dates(trip)
        }
        versions.give_ids(source.calendar, source.trips.keys() - self.gone)
        self.successors = grouped(self.new, lambda version: self.origin(version))
        self._leave_crowded_blocks()

    def origin(self, version: Version) -> FeedTrip | None:
        """The trip that it is, or that it is a part of."""
        trip = self.source.trips.get(version.planned.stated("trip_id"))
        return trip if trip and trip.is_imported else None

    def is_planned(self, row: Row) -> bool:
        """Whether the plan decides on this row of the feed's transfers."""
        one, other = map(self.source.trips.get, trips_named(row))
        if not (one and other and one.is_imported and other.is_imported and self._links_two(row)):
            return False
        stops = {row.get(f"{side}_stop_id", "") for side in ("from", "to")} - {""}
        is_of_one_date = one.days & other.days and (one.id, other.id) not in self._overnight
        return bool(is_of_one_date) and stops <= self.plan.stops.station_of.keys()

    def _links_two(self, row: Row) -> bool:
        return row.get("transfer_type") in LINKING and all(trips_named(row))

    def _days_as_published(self, version: Version) -> Days:
        trip = self.origin(version)
        if not trip or trip.id != version.name or other_columns(version, trip):
            return 0
        return version.days & trip.days if has_same_calls(version, trip, self.source) else 0

    def _relinked(self) -> Iterator[tuple[Version, Days]]:
        """Where only a transfer between two trips has changed, the first must be a new trip."""
        planned: dict[tuple[str, str, str], Days] = defaultdict(int)
        for row, days in self.links:
            planned[*trips_named(row), row["transfer_type"]] |= days
        rows = [row for _, row in self.source.transfers if self._links_two(row)]
        stated = {(*trips_named(row), row["transfer_type"]): self.is_planned(row) for row in rows}
        for key in dict.fromkeys([*planned, *stated]):
            differing = ~planned[key] if key in stated else planned[key]
            ids = {"from_trip_id": key[0], "to_trip_id": key[1]}
            for one, other in self.plan.versions.pairs(ids, differing):
                if one and other and one.id and other.id and stated.get(key, not is_coupled(one)):
                    yield one, shared_days((one, other)) & differing

    def _lost(self) -> Iterator[tuple[FeedTrip, Days]]:
        for trip in self.source.trips.values():
            own = self.plan.versions.by_name.get(trip.id, ())
            kept = sum(version.days for version in own if version.id)
            if trip.is_imported and trip.days & ~kept:
                yield trip, trip.days & ~kept

    def _leave_crowded_blocks(self) -> None:
        """A block may have trips of routes that were not imported."""
        others = (trip for trip in self.source.trips.values() if not trip.is_imported)
        blocks = grouped(others, lambda trip: trip.row.get("block_id"))
        for version in self.new:
            mates = blocks[version.row["block_id"]] if version.row["block_id"] else ()
            if any(trip.days & version.days and _overlap(version, trip) for trip in mates):
                version.row = {**version.row, "block_id": ""}
                what = "blocks of trips that now overlap a trip which was not imported"
                self.plan.notes[what].append(version.id)


def is_coupled(version: Version) -> bool:
    """Its train may go on as another trip, though the feed never linked the two."""
    return len(version.planned.rides[-1].run.gtfs) > 1


def _overlap(version: Version, trip: FeedTrip) -> bool:
    if not trip.calls or trip.starts:
        return False
    start, end = trip.calls[0].departure or 0, trip.calls[-1].arrival or 0
    return start < version.calls[-1].arrival and version.calls[0].departure < end
