"""transfers.txt: connections, through trains, the times to change, and a feed's other rows."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import product
from typing import NamedTuple

from spi.exchange.gtfs.marks import NO_CONNECTION, PUBLISHED_WAIT, THROUGH_FROM
from spi.exchange.gtfs.transfers import (
    IN_SEAT,
    LEAST_TIME,
    SAME_UNIT,
    TIMED,
    station_within,
    trips_named,
)
from spi.exchange.gtfs.write.old_transfers import (
    NOT_RUNNING,
    ImportedTransfers,
    OldTransfers,
    is_connection,
    without,
)
from spi.exchange.gtfs.write.overnight import overnight_rows
from spi.exchange.gtfs.write.stop_times import CallRow, Times
from spi.exchange.gtfs.write.stops import StopTable
from spi.exchange.gtfs.write.trips import PlannedTrip
from spi.exchange.gtfs.write.versions import DatedRow
from spi.exchange.notes import Notes
from spi.scenario.model import Calendar, Days, Row
from spi.timetable.day import Day
from spi.timetable.grouping import grouped
from spi.timetable.linking.links import real_services


class DayTrips(NamedTuple):
    """Some trips, on dates that are alike for them."""

    days: Days
    day: Day
    times: Times
    routes: Mapping[PlannedTrip, str]
    frequencies: Sequence[Row]
    notes: Notes


class Transfers(NamedTuple):
    dated: list[DatedRow]  # those that name a trip
    overnight: list[DatedRow]  # whose second trip is of the next date
    undated: list[Row]  # of stops and routes, and a feed's own between trips of different dates


def dated_transfers(
    whole: Day, kinds: Sequence[DayTrips], stops: StopTable, notes: Notes
) -> Transfers:
    scenario = whole.scenario
    imported = ImportedTransfers(scenario, stops)
    general = _general_rows(imported, scenario.calendar, kinds, notes)
    overnight = list(overnight_rows(whole, ((kind.days, kind.times) for kind in kinds)))
    settled = {("", ""), *(trips_named(row) for row, _ in overnight)}
    named = [row for row in imported.rows if trips_named(row) not in settled]
    numbers = grouped(range(len(named)), lambda number: max(trips_named(named[number])))
    dated: dict[tuple[tuple[str, str], ...], Days] = defaultdict(int)
    unmet = dict(enumerate(named))
    for kind in kinds:
        old = OldTransfers(imported, kind.times, kind.routes)
        own = sorted(n for t in kind.times for n in numbers[t.id] if old.has_trips_of(named[n]))
        kept = [row for number in own if (row := old.mended(named[number], kind.notes))]
        for number in own:
            unmet.pop(number, None)
        for row in _of_trips(kind, kept, general, stops):
            dated[tuple(row.items())] |= kind.days
    apart = _between_dates(unmet.values(), kinds, notes)
    undated = _distinct([*general, *apart, *_least_times(general, stops, imported.edited)])
    return Transfers([(dict(row), days) for row, days in dated.items()], overnight, undated)


def _general_rows(
    imported: ImportedTransfers, calendar: Calendar, kinds: Sequence[DayTrips], notes: Notes
) -> list[Row]:
    """A row that names no trip cannot have dates, so it stays if it holds on any."""
    rows = [row for row in imported.rows if not any(trips_named(row))]
    mended: list[Row | None] = [None] * len(rows)
    dropped = Notes()
    for days in calendar.kinds(kind.days for kind in kinds):
        own = [kind for kind in kinds if kind.days & days]
        if own and not all(mended):
            times = {trip: calls for kind in own for trip, calls in kind.times.items()}
            routes = {trip: route for kind in own for trip, route in kind.routes.items()}
            old, dropped = OldTransfers(imported, times, routes), Notes()
            mended = [
                new or old.mended(row, dropped) for row, new in zip(rows, mended, strict=True)
            ]
    for what, names in dropped.items():
        notes[what] += names
    return list(filter(None, mended))


def _between_dates(rows: Iterable[Row], kinds: Sequence[DayTrips], notes: Notes) -> Iterator[Row]:
    """Of the rows whose trips never run on one date, those whose trips both still run."""
    running = {"", *(trip.id for kind in kinds for trip in kind.times)}
    for row in rows:
        if lacking := [key for key in trips_named(row) if key not in running]:
            notes[NOT_RUNNING].append(lacking[0])
        else:
            yield without(row, PUBLISHED_WAIT)


def _of_trips(
    kind: DayTrips, kept: Sequence[Row], general: Sequence[Row], stops: StopTable
) -> list[Row]:
    _, day, times, routes, _, notes = kind
    timed = list(_timed(day, times, routes, [*kept, *general], stops, notes))
    return _distinct(
        [
            *_linked_trips(kept, times, notes),
            *_with_least_times(timed, kept, stops, notes),
            *(row for row in kept if not _links_trips(row) and not is_connection(row, stops)),
        ]
    )


def _distinct(rows: Sequence[Row]) -> list[Row]:
    """Of two rows with the same ids, the first wins."""
    by_ids: dict[frozenset[tuple[str, str]], Row] = {}
    for row in rows:
        by_ids.setdefault(frozenset(item for item in row.items() if item[0].endswith("_id")), row)
    return [without(row, NO_CONNECTION) for row in by_ids.values()]


def _links_trips(row: Row) -> bool:
    return row.get("transfer_type") in (IN_SEAT, SAME_UNIT)


def _with_least_times(
    timed: Sequence[Row], kept: Sequence[Row], stops: StopTable, notes: Notes
) -> Iterator[Row]:
    """The plan's connections, each with what else the feed said of it."""
    stated = {trips_named(row): row for row in kept if is_connection(row, stops)}
    for row in timed:
        yield {**stated.get(trips_named(row), {}), **row}
    lapsed = stated.keys() - set(map(trips_named, timed))
    notes["timed transfers that are connections no longer"] += map(" to ".join, sorted(lapsed))


def _linked_trips(kept: Sequence[Row], times: Times, notes: Notes) -> Iterator[Row]:
    """Where two trips meet, the plan alone says whether passengers stay aboard."""
    trips = {trip.id: trip for trip in times if not trip.has_frequencies}
    stated = {trips_named(row): row for row in kept if _links_trips(row)}
    through = [(trip.id, onward.id) for trip in times for onward in trip.onward if onward in times]
    were_through = [(trip.stated(THROUGH_FROM), trip.id) for trip in times]
    for pair in dict.fromkeys((*stated, *through, *were_through)):
        one, other = map(trips.get, pair)
        if not (one and other and _meet(times[one], times[other])):
            yield from [stated[pair]] if pair in stated else []
            continue
        kind = IN_SEAT if other in one.onward else SAME_UNIT
        is_one_block = bool(one.block) and one.block == other.block
        row = stated.get(pair, {})
        if row.get("transfer_type") == IN_SEAT != kind:
            what = "in-seat transfers of trains that run through no longer"
            notes[what].append(" to ".join(pair))
        if kind == IN_SEAT:
            is_needed = bool(row) or not (is_one_block and one.is_from_feed and other.is_from_feed)
        else:
            is_needed = is_one_block or row.get("transfer_type") == kind
        if is_needed:
            yield {**row, "from_trip_id": one.id, "to_trip_id": other.id, "transfer_type": kind}


def _meet(one: Sequence[CallRow], other: Sequence[CallRow]) -> bool:
    """Each may have two rows at the station."""
    at = one[-1].station
    arrival = min(row.arrival for row in one[-2:] if row.station == at)
    return any(
        row.departure >= arrival for row in other[:2] if row.station == at == other[0].station
    )


def _general(rows: Sequence[Row], kind: str, stops: StopTable) -> set[tuple[str, str, str]]:
    """The station and the two routes, or none, of each row of a kind that stays in one station."""
    found = set()
    for row in rows:
        station = station_within(row, stops.station_of)
        if row.get("transfer_type") == kind and station and not any(trips_named(row)):
            found.add((station.id, row.get("from_route_id", ""), row.get("to_route_id", "")))
    return found


def _least_times(kept: Sequence[Row], stops: StopTable, edited: Collection[str]) -> Iterator[Row]:
    stated = _general(kept, LEAST_TIME, stops)
    for station in {each.id: each for each in stops.station_of.values()}.values():
        if station.min_transfer and (station.id in edited or (station.id, "", "") not in stated):
            for one, other in product(stops.whole(station.id), repeat=2):
                yield {
                    "from_stop_id": one,
                    "to_stop_id": other,
                    "transfer_type": LEAST_TIME,
                    "min_transfer_time": str(station.min_transfer),
                }


def _timed(
    day: Day,
    times: Times,
    routes: Mapping[PlannedTrip, str],
    kept: Sequence[Row],
    stops: StopTable,
    notes: Notes,
) -> Iterator[Row]:
    """A row for whole routes stands for their connections, unless one had a row of its own."""
    if not any(link.kind == "connection" for link in day.scenario.links):
        return
    general = _general(kept, TIMED, stops)
    own = {trips_named(row) for row in kept if is_connection(row, stops)}
    as_stated = {trips_named(row) for row in kept if NO_CONNECTION in row}
    calls: dict[tuple[str, int | None, int], dict[PlannedTrip, str]] = defaultdict(dict)
    for trip, rows in times.items():
        for row in rows:
            for event in row.events:
                calls[event][trip] = row.call.stop_id
    for link, owed, _ in real_services(day):
        at = day.scenario.station_of(link.source)
        for transfer in owed if link.kind == "connection" else ():
            sources = calls[link.source.run, transfer.recurrence, link.source.stop]
            targets = calls[link.target.run, transfer.partner, link.target.stop]
            for one, other in product(sources, targets):
                covering = product([at], ("", routes[one]), ("", routes[other]))
                is_covered = not general.isdisjoint(covering) and (one.id, other.id) not in own
                if one is other or is_covered or (one.id, other.id) in as_stated:
                    continue
                if one.has_frequencies or other.has_frequencies:
                    notes["connections of trips with frequencies"].append(at)
                    continue
                yield {
                    "from_stop_id": sources[one],
                    "to_stop_id": targets[other],
                    "from_trip_id": one.id,
                    "to_trip_id": other.id,
                    "transfer_type": TIMED,
                }
