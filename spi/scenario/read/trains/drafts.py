"""Stops as they are written, and how lists of them are cut, joined, shifted and reversed.

A run that is `like` another takes its drafts. Shares of routed trips and supplements are worked
out later, when the resolution is known.
"""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

from spi.scenario.model import Range, Seconds, Section
from spi.scenario.routes import millimetres, part_of
from spi.scenario.text import Node

SLOTS = ("arrival", "departure")
PREFERRED = ("preferred_arrival", "preferred_departure")
_TIMES = frozenset((*SLOTS, *PREFERRED))
_OF_THE_PLACE = ("track", "public", "boarding", "alighting", "request", "platform", "gtfs")


class Written(NamedTuple):
    """The value of a stop's key, and where it stands."""

    value: Any  # None where it is written as null
    node: Node


class TripShare(NamedTuple):
    """What is left of a routed trip that has been cut, as shares of its length."""

    whole: "Range | TripShare"
    start: Fraction
    end: Fraction


class DraftStop(NamedTuple):
    """A stop as it is written. A run that is `like` this one takes it over."""

    at: str
    node: Node
    section: int | None
    keys: Mapping[str, Written]
    is_way_point: bool = False  # passed within the trip of a later stop
    via: tuple[int, ...] = ()  # the sections that it lists, if several; `section` is one of them

    def get(self, key: str) -> Any:
        stated = self.keys.get(key)
        return None if stated is None else stated.value

    def stating(self, keys: Mapping[str, Written]) -> "DraftStop":
        return self._replace(keys={**self.keys, **keys})

    def without(self, *keys: str) -> "DraftStop":
        if self.keys.keys().isdisjoint(keys):
            return self
        return self._replace(keys={k: stated for k, stated in self.keys.items() if k not in keys})

    def taking(self, donor: "DraftStop", *keys: str) -> "DraftStop":
        """With these keys as the donor has them, stated or not."""
        return self.stating({key: donor.keys.get(key, Written(None, donor.node)) for key in keys})


def range_of(trip: Range | TripShare, resolution: Seconds) -> Range:
    cuts = []
    while isinstance(trip, TripShare):  # no recursion, as a long trip may be cut at every stop
        cuts.append(trip)
        trip = trip.whole
    for cut in reversed(cuts):
        trip = part_of(trip, cut.start, cut.end, resolution)
    return trip


def trips(stops: Sequence[DraftStop]) -> Iterator[tuple[int, int]]:
    """The first and last stop of each trip."""
    return pairwise(index for index, stop in enumerate(stops) if not stop.is_way_point)


def cut_trip_at(stops: list[DraftStop], index: int, sections: Sequence[Section]) -> None:
    """Makes a way point a stop with a trip of its own, by cutting the trip that it lies in."""
    if not stops[index].is_way_point:
        return
    first, last = next(ends for ends in trips(stops) if ends[1] > index)
    lengths = [millimetres(sections[stop.section or 0]) for stop in stops[first + 1 : last + 1]]
    share = Fraction(sum(lengths[: index - first]), sum(lengths))
    whole, node = stops[last].keys["trip"]
    before, after = TripShare(whole, Fraction(0), share), TripShare(whole, share, Fraction(1))
    stops[index] = (
        stops[index].stating({"trip": Written(before, node)})._replace(is_way_point=False)
    )
    stops[last] = stops[last].stating({"trip": Written(after, node)})


def without_times(stops: Sequence[DraftStop]) -> list[DraftStop]:
    return [stop.without(*_TIMES) for stop in stops]


def backwards(stops: Sequence[DraftStop]) -> list[DraftStop]:
    """The return direction: the same trips, dwells and tracks, and no times."""
    turned = [_facing_back(stop) for stop in without_times(stops[::-1])]
    result = [turned[0].without("trip")._replace(section=None, via=())]
    trip_from = turned[0]
    for before, stop in pairwise(turned):
        onward = stop._replace(section=before.section, via=before.via)
        if not stop.is_way_point:
            onward, trip_from = onward.taking(trip_from, "trip"), stop
        result.append(onward)
    return result


def _facing_back(stop: DraftStop) -> DraftStop:
    """Where a train only sets down, its return only takes up, and at another platform."""
    opposite = {"boarding": "alighting", "alighting": "boarding"}
    swapped = {other: stop.keys[key] for key, other in opposite.items() if key in stop.keys}
    return stop.without("platform", "gtfs", *opposite).stating(swapped)


def shifted(stop: DraftStop, shift: Seconds) -> DraftStop:
    if shift == 0 or _TIMES.isdisjoint(stop.keys):
        return stop
    moved = {}
    for key, (value, node) in stop.keys.items():
        if key in SLOTS and value is not None:
            moved[key] = Written(Range(max(0, value.least + shift), value.most + shift), node)
        elif key in PREFERRED and value is not None:
            moved[key] = Written(value + shift, node)
    return stop.stating(moved)


def joint(reached: DraftStop, onward: DraftStop) -> DraftStop:
    """Where a stretch goes on from a stop, what it says there holds unless the stop has its own."""
    if "dwell" not in reached.keys and "pass" not in reached.keys:
        reached = reached.taking(onward, "dwell", "pass")
    return reached.taking(
        onward, *(key for key in _OF_THE_PLACE if key in onward.keys and key not in reached.keys)
    )


def with_ends(stops: list[DraftStop], starts: bool, ends: bool) -> list[DraftStop]:
    """Where the run now starts or ends, the stop loses what only one on the way can have."""
    if stops and starts:
        bare = stops[0].without("trip", "arrival", "preferred_arrival", "dwell", "pass")
        stops[0] = bare._replace(section=None, via=())
    if stops and ends:
        stops[-1] = stops[-1].without("departure", "preferred_departure", "dwell", "pass")
    return stops
