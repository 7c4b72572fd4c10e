"""Joins trains into the trips that passengers ride."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import networkx as nx

from spi.analysis.journeys import ThroughTrains
from spi.exchange.gtfs.marks import ORIGIN
from spi.exchange.notes import Notes
from spi.scenario.identity import free_name, label
from spi.scenario.model import Run, Seconds
from spi.timetable.day import Day
from spi.timetable.grouping import grouped
from spi.timetable.model import Train, TrainKey

NEW_TRIPS = "trips that the feed did not have, with new ids"
LATER_PARTS = "later parts of a trip, or trains with an earlier one's id, with new ids"


class Ride(NamedTuple):
    """A train, as one of its portions."""

    run: Run
    unedited: Run
    train: Train
    portion: int = 0  # index in Run.gtfs, if that has any

    def stated(self, column: str) -> str:
        """What the feed that it came from had in trips.txt."""
        value = self.run.gtfs[self.portion].get(column, "") if self.run.gtfs else ""
        return label(value, self.train.recurrence)

    @property
    def number(self) -> str:
        return label(self.run.numbers, self.train.recurrence)

    @property
    def departure(self) -> int:
        return self.train.stops[0].departure or 0


@dataclass(eq=False)
class PlannedTrip:
    """A row of trips.txt in the making: the trains that passengers ride as one."""

    id: str
    rides: list[Ride]
    main: Ride  # which gives it its route
    is_from_feed: bool = False
    block: str = ""
    onward: list["PlannedTrip"] = field(default_factory=list)  # that passengers stay aboard for
    repeats: Sequence[Seconds] = (0,)  # how much later each train of its frequencies leaves
    headsign: str = field(init=False)

    def __post_init__(self) -> None:
        signs = (ride.run.headsign for ride in reversed(self.rides))
        stated = self.stated("trip_headsign")
        planned = next(filter(None, signs), "")
        self.headsign = stated if stated.isdigit() else self._label("trip_headsign", planned)

    @property
    def number(self) -> str:
        numbers = (ride.number for ride in (self.main, *self.rides))
        return self._label("trip_short_name", next(filter(None, numbers), ""))

    def _label(self, column: str, planned: str) -> str:
        """The feed's column tells coupled trips apart, but gives way to a label that was edited."""
        stated = self.stated(column)
        labels = (label for r in self.rides for label in (r.run.headsign or "", r.number))
        return stated if stated and (not planned or any(stated in x for x in labels)) else planned

    def as_imported(self, end: str) -> str:
        """Its origin or its destination, before any change."""
        ride, index = (self.rides[0], 0) if end == ORIGIN else (self.rides[-1], -1)
        return self.stated(end) or ride.unedited.stops[index].at

    def stated(self, column: str) -> str:
        return next(filter(None, (ride.stated(column) for ride in self.rides)), "")

    @property
    def has_frequencies(self) -> bool:
        return self.is_from_feed and bool(self.stated("exact_times"))


def trips_of(
    day: Day, trip_ids: Collection[str], blocks: Collection[str], notes: Notes
) -> list[PlannedTrip]:
    """Only trips with frequencies share an id. No new trip or block gets one of those given."""
    by_id: dict[str, list[Ride]] = defaultdict(list)
    own: dict[TrainKey, Ride] = {}
    stated = day.scenario.history.stated if day.scenario.history else day.scenario
    for train in day.trains:
        run = day.runs[train.run]
        if not run.public:
            continue
        unedited = stated.runs.get(run.stated_id, run)
        rides = [Ride(run, unedited, train, portion) for portion in range(len(run.gtfs))]
        for ride in rides:
            by_id[ride.stated("trip_id")].append(ride)
        if not any(ride.stated("trip_id") for ride in rides):
            own[train.key] = Ride(run, unedited, train)
    by_id.pop("", None)
    taken = {*trip_ids, *by_id}
    trips = [trip for key, rides in by_id.items() for trip in _restored(key, rides, taken, notes)]
    through = ThroughTrains(day)
    pairs = _pairs(through)
    journeys = list(_journeys(own, through))
    sharing = Counter(ride.train.key for journey in journeys for ride in journey)
    for rides in journeys:
        key = free_name("+".join(f"{r.run.stated_id}:{r.train.recurrence}" for r in rides), taken)
        trips.append(PlannedTrip(key, rides, min(rides, key=lambda ride: sharing[ride.train.key])))
        if trip_ids:
            notes[NEW_TRIPS].append(key)
    _link(trips, pairs, {*blocks, *(trip.block for trip in trips)})
    written = {trip.number for trip in trips}
    numbers = (ride.number for ride in own.values())
    notes["numbers of trains that are only a part of a trip"] += (
        number for number in numbers if number and number not in written
    )
    return trips


def _restored(key: str, rides: list[Ride], taken: set[str], notes: Notes) -> Iterator[PlannedTrip]:
    """The pieces of a feed's trip, joined again as far as they still meet."""
    rides.sort(key=lambda ride: (ride.departure, ride.train.stops[-1].arrival))
    if rides[0].stated("exact_times"):
        yield from (PlannedTrip(key, [ride], ride, True, ride.stated("block_id")) for ride in rides)
        return
    parts: list[list[Ride]] = []
    for ride in rides:
        reached = parts[-1][-1].train.stops[-1] if parts else None
        start = ride.train.stops[0]
        if reached and reached.at == start.at and (reached.arrival or 0) <= ride.departure:
            parts[-1].append(ride)
        else:
            parts.append([ride])
    yield PlannedTrip(key, parts[0], parts[0][0], True, parts[0][0].stated("block_id"))
    for part in parts[1:]:
        notes[LATER_PARTS].append(key)
        yield PlannedTrip(free_name(key, taken), part, part[0], True, part[0].stated("block_id"))


def _journeys(own: dict[TrainKey, Ride], through: ThroughTrains) -> Iterator[list[Ride]]:
    """A train that divides becomes a trip for each portion, from its start.

    One that goes on as another line, number or feed's trip, or round and round, is several trips.
    """
    stated = {key: ride.run.stated_id for key, ride in own.items()}
    runs: nx.DiGraph[str] = nx.DiGraph(
        (stated.get(one, one[0]), stated.get(other, other[0])) for one, other in _pairs(through)
    )
    circles = enumerate(nx.strongly_connected_components(runs))
    circle = {run: number for number, members in circles for run in members}

    def stays_apart(one: TrainKey, other: TrainKey) -> bool:
        if one not in own or other not in own or circle[stated[one]] == circle[stated[other]]:
            return True
        lines = {own[key].run.line for key in (one, other)} - {None}
        numbers = {own[key].number for key in (one, other)} - {""}
        is_plain = len(through.after[one]) == len(through.before[other]) == 1
        return is_plain and (len(lines) > 1 or len(numbers) > 1)

    for one, other in [pair for pair in _pairs(through) if stays_apart(*pair)]:
        through.after[one].remove(other)
        through.before[other].remove(one)
    for journey in through.journeys():
        if journey[0] in own:
            yield [own[key] for key in journey]


def _pairs(through: ThroughTrains) -> list[tuple[TrainKey, TrainKey]]:
    return [(one, other) for one, onward in through.after.items() for other in onward]


def _link(
    trips: Sequence[PlannedTrip], through: Sequence[tuple[TrainKey, TrainKey]], blocks: set[str]
) -> None:
    """Through trains that are several trips. Those with no block get one, where they can."""
    timed = [trip for trip in trips if not trip.has_frequencies]
    ending = grouped(timed, lambda trip: trip.rides[-1].train.key)
    starting = grouped(timed, lambda trip: trip.rides[0].train.key)
    pairs = [(a, b) for one, other in through for a in ending[one] for b in starting[other]]
    pairs = sorted(dict.fromkeys(pairs), key=lambda pair: pair[0].rides[0].departure)
    giving, taking = Counter(one for one, _ in pairs), Counter(other for _, other in pairs)
    for one, other in pairs:
        one.onward.append(other)
        if giving[one] == taking[other] == 1 and not one.is_from_feed and not other.is_from_feed:
            other.block = one.block = one.block or free_name(one.id, blocks)
