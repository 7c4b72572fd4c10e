"""The transfers that links with `next_day` stand for."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import product

from spi.exchange.gtfs.marks import NO_CONNECTION, PUBLISHED_WAIT
from spi.exchange.gtfs.transfers import IN_SEAT, SAME_UNIT, TIMED, trips_named
from spi.exchange.gtfs.write.stop_times import Times
from spi.exchange.gtfs.write.versions import DatedRow
from spi.scenario.model import Days, Link, Row
from spi.timetable.day import Day
from spi.timetable.linking.links import real_services

_Event = tuple[str, int | None, int]  # a run, a recurrence and a stop


def overnight_rows(whole: Day, trips: Iterable[tuple[Days, Times]]) -> Iterator[DatedRow]:
    """Each with the dates of its first trip. An ordinary turnaround needs a row of the feed."""
    scenario = whole.scenario
    if not any(link.next_day for link in scenario.possible_links):
        return
    calls, stated = _calls(trips), _stated(scenario.gtfs.tables.get("transfers", ()))
    for link, owed, _ in real_services(whole):
        for transfer in owed if link.next_day and link.kind != "dependency" else ():
            sources = calls[link.source.run, transfer.recurrence, link.source.stop]
            targets = calls[link.target.run, transfer.partner, link.target.stop]
            for (one, arrival), (other, departure) in product(sources, targets):
                old, kind = stated.get((one, other), {}), _kind(link)
                days = scenario.calendar.later(targets[other, departure], -1)
                days &= sources[one, arrival] & scenario.days_of(link)
                stops = {"from_stop_id": arrival, "to_stop_id": departure} if kind == TIMED else {}
                if days and (old or kind != SAME_UNIT):
                    ids = {"from_trip_id": one, "to_trip_id": other}
                    yield {**old, **stops, **ids, "transfer_type": kind}, days


def _calls(trips: Iterable[tuple[Days, Times]]) -> dict[_Event, dict[tuple[str, str], Days]]:
    """The dates on which each event is a trip's call at a stop."""
    calls: dict[_Event, dict[tuple[str, str], Days]] = defaultdict(lambda: defaultdict(int))
    for days, times in trips:
        for trip, rows in times.items():
            for row in () if trip.has_frequencies else rows:
                for event in row.events:
                    calls[event][trip.id, row.call.stop_id] |= days
    return calls


def _stated(rows: Sequence[Row]) -> dict[tuple[str, str], Row]:
    return {
        trips_named(row): {
            k: cell for k, cell in row.items() if k not in (NO_CONNECTION, PUBLISHED_WAIT)
        }
        for row in rows
    }


def _kind(link: Link) -> str:
    if link.kind == "connection":
        return TIMED
    return IN_SEAT if link.through else SAME_UNIT
