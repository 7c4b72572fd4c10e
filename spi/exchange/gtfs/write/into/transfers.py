"""The transfers of replaced trips, as far as they still hold."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from spi.exchange.gtfs.transfers import COLUMNS, least_of, trips_named
from spi.exchange.gtfs.trips import StopTime
from spi.exchange.gtfs.write.into.changes import LINKING, Changes, is_coupled
from spi.exchange.gtfs.write.into.comparing import calls_of
from spi.exchange.gtfs.write.into.source import FeedTrip, Source
from spi.exchange.gtfs.write.versions import between
from spi.scenario.model import DAY, Days, Row, Seconds

_SIDES = ("from", "to")


class _Side(NamedTuple):
    """A trip of the new feed, in the place of one that an old row names."""

    id: str
    route: str
    days: Days
    calls: Sequence[StopTime]
    is_new: bool


def write_transfers(changes: Changes) -> None:
    source = changes.source
    table = source.files.table("transfers.txt")
    others = (row for _, row in source.transfers if not changes.is_planned(row))
    carried = (own for row in others for own in _carried_over(row, changes))
    new = {_ids(row): row for row in (*carried, *_planned(changes), *_overnight(changes))}
    for record in source.transfers:
        if own := new.pop(_ids(record.row), None):
            table.replace([record], [own])
        elif not changes.gone.isdisjoint(trips_named(record.row)):
            table.replace([record])
    table.add(new.values())


def _ids(row: Row) -> tuple[str, ...]:
    return tuple(row.get(title, "") for title in COLUMNS.split() if title.endswith("_id"))


def _planned(changes: Changes) -> Iterator[Row]:
    """With the columns that only the feed knows."""
    stated = {trips_named(row): row for _, row in changes.source.transfers}
    new, blank = set(changes.new), dict.fromkeys(COLUMNS.split(), "")
    for row, days in changes.links:
        for pair in changes.plan.versions.pairs(row, days):
            if not new.isdisjoint(pair):
                one, other = (
                    version.planned.stated("trip_id") if version else "" for version in pair
                )
                yield {**stated.get((one, other), {}), **blank, **between(row, pair)}


def _overnight(changes: Changes) -> list[Row]:
    """Only for links that the feed did not have."""
    source, plan = changes.source, changes.plan
    stated = {trips_named(row) for _, row in source.transfers}
    new = [
        (row, days)
        for row, days in plan.transfers.overnight
        if trips_named(row) not in stated
        and not any(is_coupled(plan.versions.by_name[key][0]) for key in trips_named(row))
    ]
    return plan.versions.overnight_rows(new, source.calendar)


def _carried_over(row: Row, changes: Changes) -> Iterator[Row]:
    """A row that the plan knows nothing of, such as one to a bus that was not imported."""
    source, names = changes.source, trips_named(row)
    trips = [source.trips.get(name) for name in names]
    if not any(trip and trip in changes.successors for trip in trips):
        return
    sources, targets = (list(_sides(trip, changes)) for trip in trips)
    published = _wait(row, sources[0], targets[0], source)
    is_overnight = published is not None and published < -DAY // 2
    least = least_of(row) - DAY if is_overnight else least_of(row)
    for one, other in ((a, b) for a in sources for b in targets if a.is_new or b.is_new):
        is_due = one.days & other.days or is_overnight
        if not is_due or any(s.id in changes.gone and not s.is_new for s in (one, other)):
            continue
        if not (own := _moved(row, (one, other), (sources[0], targets[0]), source)):
            continue
        wait = _wait(own, one, other, source)
        if wait is None or published is None or wait >= min(published, least):
            yield own
        else:
            what = "transfers that the new times or calls break"
            changes.plan.notes[what].append(" to ".join(filter(None, names)))


def _sides(trip: FeedTrip | None, changes: Changes) -> Iterator[_Side]:
    """The feed's own trip comes first."""
    if trip is None:
        yield _Side("", "", -1, (), is_new=False)
        return
    days = trip.days & ~changes.lost.get(trip, 0)
    yield _Side(trip.id, trip.row["route_id"], days, trip.calls, is_new=False)
    for each in changes.successors.get(trip, ()):
        yield _Side(each.id, each.row["route_id"], each.days, calls_of(each), is_new=True)


def _moved(row: Row, new: Sequence[_Side], old: Sequence[_Side], source: Source) -> Row | None:
    """With the new trips' ids, routes and platforms. None if one does not call there."""
    own = dict(row)
    for side, trip, was in zip(_SIDES, new, old, strict=True):
        if not trip.is_new:
            continue
        calls, before = _calls(row, side, trip, source), _calls(row, side, was, source)
        stations = {source.station(each.call.stop_id) for each in (*calls, *before)}
        if not calls or len(stations) > 1:
            return None
        own[f"{side}_trip_id"] = trip.id
        if row.get(f"{side}_route_id"):
            own[f"{side}_route_id"] = trip.route
        stop, used = row.get(f"{side}_stop_id"), [each.call.stop_id for each in calls]
        if stop not in used and any(each.call.stop_id == stop for each in before):
            own[f"{side}_stop_id"] = used[0]
    return own


def _calls(row: Row, side: str, trip: _Side, source: Source) -> Sequence[StopTime]:
    if stop := row.get(f"{side}_stop_id"):
        calls = trip.calls[1:] if side == "from" else trip.calls[:-1]
        return [each for each in calls if source.station(each.call.stop_id) == source.station(stop)]
    return trip.calls[-1:] if side == "from" else trip.calls[:1]


def _wait(row: Row, one: _Side, other: _Side, source: Source) -> Seconds | None:
    """None if the row promises nothing of the times, or they are not known."""
    arrivals = [t for each in _calls(row, "from", one, source) if (t := each.arrival) is not None]
    leaving = [t for each in _calls(row, "to", other, source) if (t := each.departure) is not None]
    if row.get("transfer_type") not in LINKING or not arrivals or not leaving:
        return None
    return max(leaving) - min(arrivals)
