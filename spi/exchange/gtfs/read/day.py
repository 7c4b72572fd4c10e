"""Reads what a feed says of the dates to import: its trips, stations and transfers."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from spi.exchange.gtfs.feed import Feed
from spi.exchange.gtfs.fingerprint import fingerprint
from spi.exchange.gtfs.read.misplaced import replaced_stations
from spi.exchange.gtfs.read.overnight import Overnight, overnight_transfers, within_a_day
from spi.exchange.gtfs.selection import Filters, Period, select_trips
from spi.exchange.gtfs.stations import FeedStop, merge_stops, read_stops, spare_platforms
from spi.exchange.gtfs.transfers import (
    TimedChange,
    least_times,
    note_unapplied,
    read_transfers,
    rows_of,
    timed_changes,
)
from spi.exchange.gtfs.trips import StopTime, Trip, day_trips, read_stop_times
from spi.exchange.notes import Notes
from spi.scenario.model import Calendar, Days, Row, Seconds, Station

_POINT = {"stop_lat", "stop_lon"}


@dataclass(frozen=True)
class FeedDay:
    """What the later steps of an import need of the feed."""

    calendar: Calendar
    trips: Sequence[Trip]
    kinds: Mapping[Days, Sequence[Trip]]  # the dates with just the same trips
    left_out: Sequence[str]  # the ids of selected trips that cannot be used
    fingerprint: str
    unselected: int  # trips
    stations: Mapping[str, Station]
    stops: Mapping[str, FeedStop]  # those that trips call at, their parents and spare platforms
    station_of: Mapping[str, str]  # by those stops
    transfers: Sequence[Row]
    changes: Mapping[TimedChange, Days]  # the timed ones
    overnight: Sequence[Overnight]
    least_change: Mapping[str, Seconds]  # by station, as the feed has it
    misplaced: Collection[str]  # stations whose coordinates are spi's own

    @cached_property
    def has_several_stops(self) -> set[str]:
        """The stations at which trips call at more than one stop."""
        used = {call.stop_id for trip in self.trips for own in trip.calls for call in own}
        counts = Counter(self.station_of[key] for key in used)
        return {station for station, count in counts.items() if count > 1}


def read_day(
    feed: Feed,
    period: Period,
    filters: Filters,
    known: Mapping[str, Station],
    headway: Seconds,
    losses: Notes,
) -> FeedDay:
    """The `known` stations stay as they are."""
    calendar, every_trip = select_trips(feed, period, filters, losses)
    selected = {key: listed for key, listed in every_trip.items() if listed}
    stops = read_stops(feed)
    stop_times = read_stop_times(feed, every_trip, stops, losses)
    merged, misplaced = _stations(stops, stop_times, known)
    what = "misplaced stations, whose coordinates are replaced by a guess from the running times"
    losses[what] += misplaced
    trips = list(day_trips(feed, selected, stop_times, merged, headway, losses))
    if not trips:
        feed.refuse(f"no trip of {dates_of(calendar)} can be used", "; ".join(losses.lines()))
    kinds = {
        days: own
        for days in calendar.kinds(trip.days for trip in trips)
        if (own := [trip for trip in trips if trip.days & days])
    }
    served = sorted({call.stop_id for trip in trips for own in trip.calls for call in own})
    station_of = {stops[key].parent: merged[key] for key in served if stops[key].parent}
    station_of |= {key: merged[key] for key in served}

    transfers = read_transfers(feed, trips, station_of)
    least = least_times(transfers, station_of)
    station_ids = {key: station.id for key, station in station_of.items()}
    overnight = list(overnight_transfers(transfers, trips, station_ids))
    changes = _timed_changes(within_a_day(transfers, overnight), kinds, station_of, losses)
    added = {each.id: each for each in station_of.values() if each.id not in known}
    for key, sibling in spare_platforms(stops, dict.fromkeys(served)).items():
        station = station_of[key] = merged[sibling]
        if station.id in added and not stops[key].parent:
            added[station.id] = replace(station, gtfs=(*added[station.id].gtfs, key))
    stations = dict(known)
    for key in sorted(added):
        stations[key] = _with_min_transfer(added[key], least.get(key, 0), changes, losses)
    too_quick = [each for each in changes if each.wait < stations[each.at].min_transfer]
    what = "timed transfers left out, as they are below the station's min_transfer"
    losses[what] += [each.at for each in too_quick]
    changes = {c: days for c, days in changes.items() if c.wait >= stations[c.at].min_transfer}
    hurried = [each for each in overnight if each.is_too_quick(stations[each.change.at])]
    losses[what] += [each.change.at for each in hurried]
    # The station's own time is listed where it is lowered.
    lowered = (each for each in changes if each.wait < each.least != least.get(each.at))
    what = "least times of timed transfers lowered to the published wait"
    losses[what] += [f"{each.source.id} to {each.target.id}" for each in lowered]
    note_unapplied(transfers, {key: stations[s.id] for key, s in station_of.items()}, losses)
    kept = {trip.id for trip in trips}
    return FeedDay(
        calendar,
        trips,
        kinds,
        sorted(selected.keys() - kept),
        fingerprint((selected[key].row, selected[key].days, stop_times[key]) for key in kept),
        len(every_trip) - len(selected),
        stations,
        {key: stops[key] for key in station_of},
        {key: station.id for key, station in station_of.items()},
        transfers,
        changes,
        [each for each in overnight if each not in hurried],
        least,
        misplaced,
    )


def dates_of(calendar: Calendar) -> str:
    return " to ".join(map(str, dict.fromkeys((calendar.first, calendar.last))))


def _timed_changes(
    transfers: Sequence[Row],
    kinds: Mapping[Days, Sequence[Trip]],
    station_of: Mapping[str, Station],
    losses: Notes,
) -> dict[TimedChange, Days]:
    changes: dict[TimedChange, Days] = defaultdict(int)
    for days, trips in kinds.items():
        notes = Notes()
        for change in timed_changes(rows_of(transfers, trips), trips, station_of, notes):
            changes[change] |= days
        losses.include(notes)
    return changes


def _stations(
    stops: Mapping[str, FeedStop],
    stop_times: Mapping[str, Sequence[StopTime]],
    known: Mapping[str, Station],
) -> tuple[dict[str, Station], list[str]]:
    """The station of each stop that is used, and those that had to be placed anew."""
    used = {row.call.stop_id for own in stop_times.values() for row in own}
    merged = merge_stops(stops, used, known)
    at_zero = {
        station.id
        for key, station in merged.items()
        if station.lat is None and stops[stops[key].parent or key].row.keys() >= _POINT
    }
    replaced = replaced_stations(stop_times.values(), merged, at_zero)
    own = {key: station for key, station in replaced.items() if key not in known}
    return {key: own.get(station.id, station) for key, station in merged.items()}, sorted(own)


def _with_min_transfer(
    station: Station, stated: Seconds, changes: Collection[TimedChange], losses: Notes
) -> Station:
    if not stated:
        return station
    least = min([stated, *(each.wait for each in changes if each.at == station.id)])
    if least < stated:
        losses["minimum transfer times lowered to that of a timed transfer"].append(station.id)
    return replace(station, min_transfer=least)
