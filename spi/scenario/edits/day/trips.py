"""A train as its passengers know it. An import cuts a feed's trip into pieces where it couples."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

from spi.scenario.edits.day.kept import Kept
from spi.scenario.edits.day.parts import Moment, RunPart
from spi.scenario.identity import first_half, label, trip_id
from spi.scenario.model import (
    DatedTrip,
    Days,
    Gtfs,
    GtfsTrip,
    Range,
    RoutedTrip,
    Run,
    Scenario,
    Seconds,
    Stop,
)
from spi.scenario.times import format_clock


class PartTrain(NamedTuple):
    """One train of a part."""

    part: RunPart
    recurrence: int

    @property
    def id(self) -> str:
        return self.part.run.ids[self.recurrence]

    @property
    def days(self) -> Days:
        return self.part.run.days

    def dated_trips(self, gtfs: Gtfs, portion: int) -> list[DatedTrip]:
        """The other ids that its feed has for a portion on some of its dates."""
        if not gtfs.trips:
            return []
        stated = trip_id(self.part.run.gtfs[portion], self.recurrence)
        rows = gtfs.trips_by_id.get(stated, ())
        return [row for row in rows if row.days & self.days and row.columns.get("trip_id")]

    @property
    def ending(self) -> tuple[str, str]:
        """Its id before any bridge, and its last station. A bus finds its feeder by these."""
        return first_half(self.id), self.part.stations[-1]

    def asked(self, event: int) -> Seconds:
        return self.part.asked(event, self.recurrence)


class TripPiece(NamedTuple):
    """A trip's share in one train, to which other trips may be coupled."""

    train: PartTrain
    portion: int  # index in Run.gtfs, if that has any


@dataclass(frozen=True, eq=False)
class WholeTrip:
    """What a planner calls one train. In an imported feed it may be several runs' trains."""

    pieces: tuple[TripPiece, ...]
    line: str
    other_ids: tuple[str, ...] = ()  # that its feed has for it on these dates

    @property
    def trains(self) -> list[PartTrain]:
        return [piece.train for piece in self.pieces]

    @property
    def run(self) -> Run:
        return self.pieces[0].train.part.run

    @property
    def days(self) -> Days:
        return self.run.days

    @cached_property
    def stations(self) -> list[str]:
        return [self.run.stops[0].at, *(at for t in self.trains for at in t.part.stations[1:])]

    @cached_property
    def legs(self) -> list[tuple[TripPiece, int]]:
        """For each leg between two of its stops: the piece, and which leg of that it is."""
        counts = (len(train.part.run.stops) - 1 for train in self.trains)
        return [(p, leg) for p, n in zip(self.pieces, counts, strict=True) for leg in range(n)]

    def train_on(self, leg: int) -> PartTrain:
        return self.legs[leg][0].train

    @property
    def departure(self) -> Seconds:
        """As published, or else nominal."""
        part, recurrence = self.pieces[0].train
        if part.run.stops[0].preferred_departure is not None:
            return part.asked(0, recurrence)
        return part.run.nominal(recurrence)

    @cached_property
    def names(self) -> list[str]:
        """Its numbers, and then its ids. What a bridge makes of a train has that train's too."""
        numbers: list[str] = []
        ids: list[str] = []
        for (part, recurrence), portion in self.pieces:
            run = part.run
            own: GtfsTrip = run.gtfs[portion] if run.gtfs else {}
            number = label(run.numbers, recurrence)
            if len(run.gtfs) > 1:
                number = label(own.get("trip_short_name", ""), recurrence) or number
            numbers.append(number)
            trip_id, key = label(own.get("trip_id", ""), recurrence), run.ids[recurrence]
            # The trains of a trip with frequencies share its id, so their own comes first.
            ids += (key, trip_id) if key.startswith(f"{trip_id}@") else (trip_id, key)
            if part.edits:
                ids.append(first_half(run.ids[recurrence]))
            if part.replaces:
                ids += part.replaces[recurrence]
        return list(filter(None, dict.fromkeys([*numbers, *ids, *self.other_ids])))

    @cached_property
    def model(self) -> PartTrain:
        """The whole trip as one train, with nothing coupled to it."""
        alone = [
            PartTrain(with_portions(part, [portion], self.line), recurrence)
            for (part, recurrence), portion in self.pieces
        ]
        return alone[0] if len(alone) == 1 else PartTrain(_joined(alone), alone[0].recurrence)


def trains_of(parts: Iterable[RunPart]) -> list[PartTrain]:
    return [PartTrain(part, k) for part in parts for k in part.run.running]


def names_of(trips: Iterable[WholeTrip]) -> list[str]:
    """One for each train, and none that only a feed understands. Its halves count once."""
    names: dict[tuple[str, int], str] = {}
    for trip in trips:
        train, portion = trip.pieces[0]
        name = trip.names[0]
        if name in first_half(train.id).split("+") and "@" not in name and not name.isdigit():
            name = f"{trip.line} of {format_clock(train.asked(0))}"
        if replaced := train.part.replaces and train.part.replaces[train.recurrence]:
            name = f"the bus for {replaced[1]}"
        names.setdefault((first_half(train.id), portion), name)
    return list(names.values())


def trips_of(scenario: Scenario, trains: Iterable[PartTrain], kept: Kept) -> list[WholeTrip]:
    """The pieces of a trip must have the same dates, or none in common."""
    alone, by_id = [], defaultdict(list)
    for train, pieces in kept.each("pieces", trains, partial(_pieces, scenario)).items():
        for key, piece in pieces:
            by_id[key].append(piece)
        if not pieces:
            alone.append(train)
    joined = partial(_joined_trips, scenario.gtfs, route_lines(scenario))
    found = [*kept.each("lone trips", alone, _lone_trip).values()]
    for trips in kept.each("trips", map(tuple, by_id.values()), joined).values():
        found += trips
    return sorted(found, key=lambda trip: trip.pieces[0].train.asked(0))


def _pieces(scenario: Scenario, train: PartTrain) -> list[tuple[tuple[str, Days], TripPiece]]:
    """Each with the id and the dates of its feed's trip."""
    days, found = train.days & scenario.calendar.every, []
    for portion, columns in enumerate(train.part.run.gtfs):
        if key := trip_id(columns, train.recurrence):
            for row in train.dated_trips(scenario.gtfs, portion):
                if row.days & days & -days:
                    key = row.columns["trip_id"]
                    break
            found.append(((key, days), TripPiece(train, portion)))
    return found


def _lone_trip(train: PartTrain) -> WholeTrip:
    return WholeTrip((TripPiece(train, 0),), train.part.run.line_name)


def _joined_trips(
    gtfs: Gtfs, lines: Mapping[str, str], pieces: tuple[TripPiece, ...]
) -> list[WholeTrip]:
    dated = (row for train, portion in pieces for row in train.dated_trips(gtfs, portion))
    others, found = tuple(row.columns["trip_id"] for row in dated), []
    for chain in _chains(pieces) if len(pieces) > 1 else [pieces]:
        piece = min(chain, key=lambda each: each.portion)
        found.append(WholeTrip(chain, line_of(piece.train.part.run, piece.portion, lines), others))
    return found


def route_lines(scenario: Scenario) -> dict[str, str]:
    """The names of a feed's routes, by id."""
    return {
        row.get("route_id", ""): row.get("route_short_name") or row.get("route_long_name", "")
        for row in scenario.gtfs.tables.get("routes", ())
    }


def line_of(run: Run, portion: int, lines: Mapping[str, str]) -> str:
    """A coupled train has the line of its first portion."""
    if portion == 0:
        return run.line_name
    return lines.get(label(run.gtfs[portion].get("route_id", ""), 0)) or run.line_name


def with_portions(part: RunPart, kept: Collection[int], line: str) -> RunPart:
    """A coupled train without its other portions. `line` is that of the first that is left."""
    run = part.run
    if len(run.gtfs) <= len(kept):
        return part
    # Portions count from 1, and 0 stands for all, as it does where only one is left.
    first = 1 if len(kept) > 1 else 0
    numbers = {old + 1: new for new, old in enumerate(sorted(kept), first)} | {0: 0}

    def renumbered(stop: Stop) -> Stop:
        calls = (c._replace(portion=numbers[c.portion]) for c in stop.gtfs if c.portion in numbers)
        return replace(stop, gtfs=tuple(calls))

    portions = tuple(run.gtfs[index] for index in sorted(kept))

    def joint(column: str, separator: str, recurrence: int) -> str:
        texts = (label(portion.get(column, ""), recurrence) for portion in portions)
        return separator.join(filter(None, dict.fromkeys(texts)))

    return part.with_run(
        stops=tuple(map(renumbered, run.stops)),
        gtfs=portions,
        line=line,
        colour=run.colour if line == run.line_name else None,
        units=max(run.units - len(run.gtfs) + len(kept), 1),
        headsign=joint("trip_headsign", " / ", run.running[0]) or run.headsign,
        numbers=tuple(
            joint("trip_short_name", "/", k) or label(run.numbers, k)
            for k in range(run.recurrences)
        ),
    )


def _chains(pieces: Iterable[TripPiece]) -> Iterator[tuple[TripPiece, ...]]:
    """The pieces of one trip id, as far as they meet."""
    chain: list[TripPiece] = []
    for piece in sorted(pieces, key=lambda each: (each.train.asked(0), each.train.asked(-1))):
        if chain and chain[-1].train.part.stations[-1] != piece.train.part.stations[0]:
            yield tuple(chain)
            chain = []
        chain.append(piece)
    yield tuple(chain)


def _joined(trains: list[PartTrain]) -> RunPart:
    """With the first one's recurrences. Only its asked times count, so it is tied to nothing."""
    first, recurrence = trains[0]
    base = recurrence * first.run.periodicity
    stops: list[Stop] = []
    routed: list[RoutedTrip] = []
    moments: list[Moment] = []
    for train in trains:
        run, start = train.part.run, max(len(stops) - 1, 0)
        own = [Moment(train.asked(e) - base, None) for e in range(len(train.part.moments))]
        if stops:
            wait = max(own[0].asked - moments[-1].asked, 0)
            stops[-1] = replace(stops[-1], dwell=Range(wait, wait))
        stops += run.stops[1:] if stops else run.stops
        routed += (RoutedTrip(start + a, start + b, trip) for a, b, trip in run.routed)
        moments += own
    last = trains[-1].part.run
    part = first.rebuilt(stops, moments, routed=tuple(routed), headsign=last.headsign)
    return replace(part, is_fixed=True)
