"""How late each train may be. An instance sets no limit, but a scenario's slots need one."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from spi.exchange.displib.instance import Itinerary
from spi.scenario.model import Seconds


class _Holding(NamedTuple):
    """A train on a resource that it cannot avoid, at its earliest."""

    train: int
    start: Seconds
    end: Seconds


def earliest_starts(train: Itinerary) -> list[Seconds]:
    starts, ready = [], 0
    for step in train.steps:
        starts.append(max(ready, step.earliest))
        ready = starts[-1] + step.duration
    return starts


def most_lateness(trains: Sequence[Itinerary], slack: Seconds) -> list[Seconds]:
    """The slack, and more round a train that holds a resource for longer than that.

    It may let all later trains go first, and those that it would block may wait for it.
    """
    more = [0] * len(trains)
    for own in _holdings(trains).values():
        for long in (each for each in own if each.end - each.start > slack):
            others = [e for e in own if e.train != long.train and e.end + slack > long.start]
            for each in others:
                more[long.train] = max(more[long.train], each.end - long.start)
                more[each.train] = max(more[each.train], long.end - each.start)
    return [slack + each for each in more]


def _holdings(trains: Sequence[Itinerary]) -> dict[str, list[_Holding]]:
    found = defaultdict(list)
    for number, train in enumerate(trains):
        for step, start in zip(train.steps, earliest_starts(train), strict=True):
            resource, *alternatives = step.operations
            if resource and not alternatives:
                found[resource].append(_Holding(number, start, start + step.duration))
    return found
