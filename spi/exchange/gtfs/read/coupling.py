"""Finds trips that run as one train, and cuts them where they divide or join."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from networkx.utils import UnionFind

from spi.exchange.gtfs.modes import ON_RAILS
from spi.exchange.gtfs.trips import Trip
from spi.exchange.published import Timing
from spi.scenario.model import Seconds

# Trains on parallel tracks have the same times for a few minutes, but not for this long.
_SURELY_COUPLED = 20 * 60
_LIKELY_COUPLED = 10 * 60  # enough if the trains have time to couple, or end there
_COUPLING_TIME = 120  # seconds of dwell in which units can be joined or parted
_MOST_PORTIONS = 8  # that are compared pair by pair

_Leg = tuple[Trip, int]  # from the call with this index to the next


class Portion(NamedTuple):
    """The part of a trip from one of its calls to a later one."""

    trip: Trip
    first: int
    last: int

    @property
    def is_whole(self) -> bool:
        return self.last - self.first == len(self.trip.timings) - 1


@dataclass(frozen=True, eq=False)
class Piece:
    """One train, between two places where its portions change."""

    portions: tuple[Portion, ...]
    start: Seconds
    timings: tuple[Timing, ...]
    units: int = 1

    @property
    def end(self) -> Seconds:
        return self.start + self.timings[-1].arrival


class Coupled(NamedTuple):
    """The trains that a day's trips make up."""

    pieces: dict[Trip, list[Piece]]  # in order
    riders: set[Trip]  # second entries for a train, or for a part of one, with no unit of their own


class Coupler:
    """Couples the trips of one date after another. A train that they share is one object."""

    def __init__(self, trips: Sequence[Trip]) -> None:
        self._order = {trip: index for index, trip in enumerate(trips)}
        self._made: dict[tuple[Portion, ...], Piece] = {}
        self._whole = {t: [self._piece((Portion(t, 0, len(t.timings) - 1),))] for t in trips}
        # The legs that another trip has too, by their number: few, and all that a date looks at.
        self._shared: dict[Trip, list[tuple[int, int]]] = defaultdict(list)
        for number, legs in enumerate(_alike_legs(trips)):
            seen = twice = 0
            for trip, _ in legs:
                seen, twice = seen | trip.days, twice | seen & trip.days
            for trip, index in legs:
                if trip.days & twice:
                    self._shared[trip].append((number, index))

    def couple(self, trips: Sequence[Trip], linked: Collection[tuple[Trip, int]]) -> Coupled:
        """`linked` are the ends, as a trip and a call's index, at which a unit is to go on."""
        alike: dict[int, list[_Leg]] = defaultdict(list)
        for trip in trips:
            for number, index in self._shared.get(trip, ()):
                alike[number].append((trip, index))
        group_of, riders = _groups(alike.values(), linked)
        pieces = {trip: self._whole[trip] for trip in trips}
        for trip in {trip for trip, _ in group_of}:
            pieces[trip] = []
            for first, last in pairwise(_cuts(trip, group_of)):
                legs = sorted(
                    group_of.get((trip, first), [(trip, first)]),
                    key=lambda leg: (leg[0] in riders, leg[0].route.id, self._order[leg[0]]),
                )
                portions = tuple(Portion(each, i, i + last - first) for each, i in legs)
                pieces[trip].append(self._piece(portions))
        return Coupled(pieces, riders)

    def _piece(self, portions: tuple[Portion, ...]) -> Piece:
        if portions not in self._made:
            self._made[portions] = _piece(portions)
        return self._made[portions]


def _groups(
    alike: Iterable[Sequence[_Leg]], linked: Collection[tuple[Trip, int]]
) -> tuple[dict[_Leg, frozenset[_Leg]], set[Trip]]:
    """For each leg that is run coupled, all that are one train with it; and the riders."""
    together: UnionFind[_Leg] = UnionFind()
    riders: set[Trip] = set()
    for one, other in _shared_stretches(alike):
        if not _is_one_train(one, other, linked):
            continue
        for step in range(one.last - one.first):
            together.union((one.trip, one.first + step), (other.trip, other.first + step))
        for guest, host in ((other, one), (one, other)):
            if host.trip not in riders and _is_rider(guest, host, linked):
                riders.add(guest.trip)
                break
    return {leg: own for own in map(frozenset, together.to_sets()) for leg in own}, riders


def _alike_legs(trips: Sequence[Trip]) -> Iterable[list[_Leg]]:
    alike: dict[tuple[object, ...], list[_Leg]] = defaultdict(list)
    for trip in trips:
        if trip.has_frequencies:
            continue
        # Buses do not couple, but a feed may still list one twice.
        kind = trip.route.mode if trip.route.mode in ON_RAILS else (trip.route.id, trip.timings)
        for index, (start, end) in enumerate(pairwise(trip.timings)):
            times = trip.start + start.departure, trip.start + end.arrival
            alike[kind, start.at, end.at, times].append((trip, index))
    return alike.values()


def _shared_stretches(alike: Iterable[Sequence[_Leg]]) -> Iterator[tuple[Portion, Portion]]:
    """Each two trips' longest stretches with the same calls at the same times."""
    pairs = dict.fromkeys(
        (one, other)
        for legs in alike
        for index, one in enumerate(legs[:_MOST_PORTIONS])
        for other in legs[index + 1 :]
        if one[0] is not other[0]
    )
    for (one, i), (other, j) in pairs:
        if ((one, i - 1), (other, j - 1)) not in pairs:
            count = 1
            while ((one, i + count), (other, j + count)) in pairs:
                count += 1
            yield Portion(one, i, i + count), Portion(other, j, j + count)


def _is_one_train(one: Portion, other: Portion, linked: Collection[tuple[Trip, int]]) -> bool:
    timings = one.trip.timings
    seconds = timings[one.last].arrival - timings[one.first].departure
    if seconds >= _SURELY_COUPLED or (one.is_whole and other.is_whole):
        return True
    for own, others in ((one.first, other.first), (one.last, other.last)):
        calls = (one.trip, own), (other.trip, others)
        ending = [_is_end(*call) and call not in linked for call in calls]
        dwell = max(_dwell(*call) for call in calls)
        if seconds >= _LIKELY_COUPLED:
            could_couple = any(ending) or dwell >= _COUPLING_TIME
        else:
            could_couple = all(_is_end(*call) for call in calls) or dwell > _COUPLING_TIME
        if not could_couple:
            return False
    return True


def _is_rider(guest: Portion, host: Portion, linked: Collection[tuple[Trip, int]]) -> bool:
    """Whether it never leaves the host, which has no time to take a unit on or leave one."""
    has_own_unit = (guest.trip, guest.first) in linked or (guest.trip, guest.last) in linked
    dwell = max(_dwell(host.trip, host.first), _dwell(host.trip, host.last))
    return guest.is_whole and not has_own_unit and dwell < _COUPLING_TIME


def _is_end(trip: Trip, call: int) -> bool:
    return call in (0, len(trip.timings) - 1)


def _dwell(trip: Trip, call: int) -> Seconds:
    return trip.timings[call].departure - trip.timings[call].arrival


def _cuts(trip: Trip, group_of: dict[_Leg, frozenset[_Leg]]) -> Iterator[int]:
    yield 0
    for index in range(1, len(trip.timings) - 1):
        going_on = {(each, leg + 1) for each, leg in group_of.get((trip, index - 1), ())}
        if going_on != group_of.get((trip, index), set()):
            yield index
    yield len(trip.timings) - 1


def _piece(portions: tuple[Portion, ...]) -> Piece:
    trip, first, last = portions[0]
    if len(portions) == 1 and portions[0].is_whole:
        return Piece(portions, trip.start, trip.timings)
    begin, end = trip.timings[first].departure, trip.timings[last].arrival
    timings = tuple(
        Timing(
            timing.at,
            max(timing.arrival, begin) - begin,
            min(timing.departure, end) - begin,
            0 < step < last - first
            and all(p.trip.timings[p.first + step].passes for p in portions),
            is_guess=all(p.trip.timings[p.first + step].is_guess for p in portions),
        )
        for step, timing in enumerate(trip.timings[first : last + 1])
    )
    return Piece(portions, trip.start + begin, timings)
