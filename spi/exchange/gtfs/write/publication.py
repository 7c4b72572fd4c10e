"""A timetable's trips, stops, routes and transfers, over all the dates of an export."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from spi.exchange.gtfs.marks import MARKS
from spi.exchange.gtfs.write.blocks import cut_broken_blocks
from spi.exchange.gtfs.write.frequencies import fold_frequencies
from spi.exchange.gtfs.write.headsigns import mend_headsigns
from spi.exchange.gtfs.write.kinds import public_days
from spi.exchange.gtfs.write.routes import RouteTable
from spi.exchange.gtfs.write.stop_times import CallRow, stop_times_of
from spi.exchange.gtfs.write.stops import StopTable
from spi.exchange.gtfs.write.transfers import DayTrips, dated_transfers
from spi.exchange.gtfs.write.trips import PlannedTrip, trips_of
from spi.exchange.gtfs.write.versions import Version, Versions
from spi.exchange.notes import Notes
from spi.scenario.feed_trips import other_ids
from spi.scenario.identity import label
from spi.scenario.model import Days, Row, Scenario, Station
from spi.timetable.day import Day
from spi.timetable.grouping import grouped


class TakenIds(NamedTuple):
    """Those that nothing new may get."""

    trips: Collection[str] = ()
    blocks: Collection[str] = ()
    stops: Collection[str] = ()
    routes: Collection[str] = ()


class Publication:
    """Works out each piece of the calendar as a feed of its own, and joins what is alike."""

    def __init__(self, whole: Day, days: Days, agency: str, taken: TakenIds) -> None:
        scenario = self.scenario = whole.scenario
        self.notes = Notes()
        self.stops = StopTable(scenario, self.notes, taken.stops)
        self.routes = RouteTable(scenario, agency, taken.routes)
        self._trip_ids = {*taken.trips, *stated_trip_ids(scenario)}
        self._blocks = {*taken.blocks, *_stated(scenario, "block_id")}
        self._calls: dict[object, list[CallRow]] = {}
        kinds = [self._trips_on(own, day) for own, day in public_days(whole, days)]
        self.versions = Versions(each for kind in kinds for each in self._versions(kind))
        self.transfers = dated_transfers(whole, kinds, self.stops, self.notes)
        _add_once([kind.notes for kind in kinds], self.notes)

    @property
    def written(self) -> set[tuple[str, int, int]]:
        """The run, recurrence and stop of each call."""
        return {event for rows in self._calls.values() for row in rows for event in row.events}

    def _trips_on(self, days: Days, day: Day) -> DayTrips:
        notes, times = Notes(), {}
        for trip in trips_of(day, self._trip_ids, self._blocks, notes):
            key = tuple((ride.train.key, ride.portion) for ride in trip.rides)
            if key not in self._calls:
                self._calls[key] = stop_times_of(trip, self.stops)
            if rows := self._calls[key]:
                times[trip] = list(rows)
            else:
                notes["trips with fewer than two calls"].append(trip.id)
        cut_broken_blocks(times, self._blocks, notes)
        mend_headsigns(times, self.scenario.stations, notes)
        frequencies = fold_frequencies(times, self._trip_ids, notes)
        routes = {trip: self.routes.id_of(trip.main) for trip in times}
        return DayTrips(days, day, times, routes, frequencies, notes)

    def _versions(self, kind: DayTrips) -> Iterator[Version]:
        windows = grouped(kind.frequencies, lambda row: row["trip_id"])
        for trip, calls in kind.times.items():
            row = _trip_row(trip, kind.routes[trip], self.scenario.stations[calls[-1].station])
            yield Version(trip, row, calls, windows.get(trip.id, ()), kind.days)


def stated_trip_ids(scenario: Scenario) -> set[str]:
    """Those of the feed that it came from, on any date."""
    return {*_stated(scenario, "trip_id"), *other_ids(scenario.gtfs)}


def _stated(scenario: Scenario, column: str) -> set[str]:
    stated = scenario.history.stated if scenario.history else scenario
    portions = ((run, each.get(column, "")) for run in stated.runs.values() for each in run.gtfs)
    return {label(values, k) for run, values in portions for k in run.running} - {""}


def _trip_row(trip: PlannedTrip, route: str, destination: Station) -> Row:
    row = {
        "route_id": route,
        "trip_headsign": trip.headsign or ("" if trip.is_from_feed else destination.name),
        "trip_short_name": trip.number,
        "block_id": trip.block,
    }
    titles = (
        title for ride in trip.rides if ride.run.gtfs for title in ride.run.gtfs[ride.portion]
    )
    hidden = {*row, "service_id", "trip_id", "exact_times", *MARKS}
    return row | {title: trip.stated(title) for title in titles if title not in hidden}


def _add_once(by_kind: Sequence[Mapping[str, list[str]]], notes: Notes) -> None:
    """What is said of a trip on many dates counts once."""
    most: dict[str, Counter[str]] = defaultdict(Counter)
    for own in by_kind:
        for what, names in own.items():
            most[what] |= Counter(names)
    for what, counts in most.items():
        notes[what] += counts.elements()
