"""*Twins* are trips that differ only in their days. They become one train, with dated columns."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from spi.exchange.gtfs.frequencies import HEADWAY, WINDOW_LEFT
from spi.exchange.gtfs.read.coupling import Piece
from spi.exchange.gtfs.read.dating import Marks
from spi.exchange.gtfs.trips import Trip
from spi.exchange.published import plain_text
from spi.scenario.model import DatedTrip, Days, Row
from spi.timetable.grouping import grouped

SHARED_COLUMNS = ("direction_id", "wheelchair_accessible", "bikes_allowed", "exact_times")
# Passengers see these, or they shape the trip's frequencies, so twins must agree in them.
_TELLING = ("trip_headsign", "trip_short_name", "exact_times", HEADWAY, WINDOW_LEFT)


class DatedTrain(NamedTuple):
    """Pieces of twins, of which at most one runs on any date."""

    pieces: Mapping[Piece, Days]
    days: Days
    main: Piece  # with most dates; its trips give the train their ids


def dated_trains(pieces: Mapping[Piece, Days], trips: Sequence[Trip]) -> list[DatedTrain]:
    twin_of = _twins(trips)

    def likeness(piece: Piece) -> object:
        portions = tuple((twin_of[trip.id], first, last) for trip, first, last in piece.portions)
        return piece.start, piece.units, portions

    alike = ({piece: pieces[piece] for piece in own} for own in grouped(pieces, likeness).values())
    return [
        DatedTrain(own, sum(own.values()), max(own, key=lambda piece: own[piece].bit_count()))
        for own in alike
    ]


def _twins(trips: Sequence[Trip]) -> dict[str, str]:
    """For each trip id, that of its first twin. Alike trips that share a date are no twins."""
    taken: dict[object, dict[str, Days]] = defaultdict(dict)
    twin_of = {}
    for key, own in grouped(trips, lambda trip: trip.id).items():
        trip = own[0]
        starts = tuple((each.start, *map(each.row.get, _TELLING)) for each in own)
        alike = taken[trip.route.id, trip.timings, trip.calls, starts]
        twin = twin_of[key] = next((k for k, days in alike.items() if not days & trip.days), key)
        alike[twin] = alike.get(twin, 0) | trip.days
    return twin_of


def usual_marks(marks: Mapping[Trip, Mapping[Marks, Days]]) -> dict[Trip, Row]:
    """Those that each trip has on most dates."""
    return {t: dict(max(own, key=lambda each: own[each].bit_count())) for t, own in marks.items()}


def dated_trips(
    trains: Iterable[DatedTrain], marks: Mapping[Trip, Mapping[Marks, Days]]
) -> tuple[DatedTrip, ...]:
    """Wherever a date's trip is not as its run states it."""
    usual = usual_marks(marks)
    found: dict[tuple[str, Marks], Days] = defaultdict(int)
    for main, trip, days in _stand_ins(trains):
        stated = {**_columns(main), **usual[main]}
        for own_marks, own_days in marks[trip].items():
            own = _columns(trip) | dict(own_marks)
            cells = ((title, own.get(title, "")) for title in own | stated)
            differing = tuple(cell for cell in cells if cell[1] != stated.get(cell[0], ""))
            if differing and days & own_days:
                found[main.id, differing] |= days & own_days
    rows = (DatedTrip(key, days, dict(cells)) for (key, cells), days in found.items())
    return tuple(sorted(rows, key=lambda row: (row.trip_id, row.days & -row.days)))


def _stand_ins(trains: Iterable[DatedTrain]) -> Iterator[tuple[Trip, Trip, Days]]:
    """The trip that a run names, and the one that it is on some dates."""
    for train in trains:
        for piece, days in train.pieces.items():
            for main, own in zip(train.main.portions, piece.portions, strict=True):
                yield main.trip, own.trip, days


def _columns(trip: Trip) -> dict[str, str]:
    ids = {title: trip.row.get(title, "") for title in ("trip_id", "block_id")}
    return ids | {title: plain_text(trip.row.get(title, "")) for title in SHARED_COLUMNS}
