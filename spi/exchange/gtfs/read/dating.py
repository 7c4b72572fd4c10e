"""Works out each kind of day by itself, and gathers the findings with their dates.

Which trips run coupled, and which unit works which, depends on what else runs on that date.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise, product
from typing import NamedTuple

from spi.exchange.gtfs.marks import marks_of
from spi.exchange.gtfs.read.coupling import Coupled, Coupler, Piece
from spi.exchange.gtfs.read.day import FeedDay
from spi.exchange.gtfs.read.overnight import Overnight
from spi.exchange.gtfs.read.units import Pairs, Working, assumed_workings, stated_workings
from spi.exchange.gtfs.read.ways import FeedWays
from spi.exchange.gtfs.transfers import IN_SEAT, TimedChange
from spi.exchange.gtfs.trips import Trip
from spi.scenario.model import DAY, Days, Seconds

Marks = tuple[tuple[str, str], ...]


class Turn(NamedTuple):
    """A unit goes from one train to the next."""

    source: Piece
    target: Piece
    through: bool = True
    assumed: bool = False
    binds: bool = True
    next_day: bool = False

    @property
    def wait(self) -> Seconds:
        return DAY * self.next_day + self.target.start - self.source.end


class PieceCall(NamedTuple):
    """A call of a train, by its index."""

    piece: Piece
    call: int


class Operation:
    """The trains that the trips make up and what links them, each with its dates."""

    def __init__(
        self, day: FeedDay, pairs: Mapping[Days, Pairs], ways: Mapping[str, FeedWays]
    ) -> None:
        """`pairs` are by kind of day."""
        self.pieces: dict[Piece, Days] = defaultdict(int)
        self.turns: dict[Turn, Days] = defaultdict(int)
        self.changes: dict[tuple[TimedChange, PieceCall, PieceCall], Days] = defaultdict(int)
        self.marks: dict[Trip, dict[Marks, Days]] = defaultdict(lambda: defaultdict(int))
        self.riders: dict[Trip, None] = {}  # on any date
        self.coupled: dict[Piece, list[Trip]] = {}  # those that have several, with their trips
        self._ways, self._coupler = ways, Coupler(day.trips)
        self._counted: dict[tuple[Piece, int], Piece] = {}
        self._overnight = [each.change for each in day.overnight if each.is_turnaround]
        for days, trips in day.kinds.items():
            changes = [each for each, own in day.changes.items() if own & days]
            self._add(days, trips, pairs[days], changes)
        if day.overnight:
            self._add_overnight(day.overnight)

    def _add(
        self, days: Days, trips: Sequence[Trip], pairs: Pairs, changes: Sequence[TimedChange]
    ) -> None:
        linked = {(one, len(one.timings) - 1) for one, _ in pairs} | {(two, 0) for _, two in pairs}
        coupled = self._coupler.couple(trips, linked)
        workings = list(stated_workings(pairs, self._ways))
        pieces = self._with_units(coupled, workings)
        overnight = [Working(each.source, each.target, through=True) for each in self._overnight]
        workings += assumed_workings(trips, workings + overnight, coupled.riders)
        self.riders |= dict.fromkeys(trip for trip in trips if trip in coupled.riders)
        for own in pieces.values():
            for piece in own:
                self.pieces[piece] |= days
            for one, other in pairwise(own):
                self.turns[Turn(one, other)] |= days
        for source, target, *terms in workings:
            self.turns[Turn(pieces[source][-1], pieces[target][0], *terms)] |= days
        for change in changes:
            arrival = _call(pieces[change.source], change.arrival, arrives=True)
            departure = _call(pieces[change.target], change.departure, arrives=False)
            if arrival.piece is not departure.piece:
                self.changes[change, arrival, departure] |= days
        for trip, marks in marks_of(trips, workings).items():
            self.marks[trip][tuple(marks.items())] |= days

    def _add_overnight(self, transfers: Sequence[Overnight]) -> None:
        pieces: dict[Trip, list[tuple[Piece, int, int]]] = defaultdict(list)
        for piece in self.pieces:
            for trip, first, last in piece.portions:
                pieces[trip].append((piece, first, last))
        for transfer in transfers:
            source, arrival, target, departure, _ = transfer.change
            arriving = [PieceCall(p, arrival - a) for p, a, b in pieces[source] if a < arrival <= b]
            leaving = [
                PieceCall(p, departure - a) for p, a, b in pieces[target] if a <= departure < b
            ]
            for one, other in product(arriving, leaving):
                if days := self.pieces[one.piece] & self.pieces[other.piece] >> 1:
                    self._link_overnight(transfer, one, other, days)

    def _link_overnight(
        self, transfer: Overnight, one: PieceCall, other: PieceCall, days: Days
    ) -> None:
        if transfer.is_turnaround:
            through = transfer.row["transfer_type"] == IN_SEAT
            self.turns[Turn(one.piece, other.piece, through, next_day=True)] |= days
        else:
            self.changes[transfer.change, one, other] |= days

    def _with_units(self, coupled: Coupled, stated: Collection[Working]) -> dict[Trip, list[Piece]]:
        """A trip that goes on as two others has the units of both."""
        giving = Counter(each.source for each in stated)
        taking = Counter(each.target for each in stated)

        def counted(piece: Piece) -> Piece:
            trips = [each.trip for each in piece.portions if each.trip not in coupled.riders]
            units = sum(max(giving.get(trip, 1), taking.get(trip, 1)) for trip in trips)
            if units > 1:
                if (piece, units) not in self._counted:
                    own = Piece(piece.portions, piece.start, piece.timings, units)
                    self._counted[piece, units] = own
                piece = self._counted[piece, units]
            if len(trips) > 1:
                self.coupled[piece] = trips
            return piece

        return {trip: list(map(counted, own)) for trip, own in coupled.pieces.items()}


def _call(pieces: Sequence[Piece], call: int, *, arrives: bool) -> PieceCall:
    """`call` counts along the whole trip."""
    for piece in pieces:
        last = len(piece.timings) - 1
        if call < last or (arrives and call == last):
            break
        call -= last
    return PieceCall(piece, call)
