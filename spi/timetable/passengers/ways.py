"""The ways that a day offers, as a graph in which every node has at most two ways on.

A *hop* is a train's ride from one call to the next: stay aboard after it, or change. A *platform*
node is a departure that passengers wait for: board it, or wait for the next. A *fork* is where a
train divides.
"""

from bisect import bisect_left
from collections import defaultdict
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spi.scenario.model import Seconds, Stop, TravelDemand
from spi.timetable.day import Day
from spi.timetable.linking.through import through_turns
from spi.timetable.model import TrainKey

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

# A cost is a whole number: thousandths of perceived seconds, and below them the count of changes.
# So sums are exact, and of two equal journeys the one with fewer changes costs less.
THOUSANDTH = 1024
SECOND = 1000 * THOUSANDTH
NOWHERE = -1  # as a node, the last row of a table of costs


class Hop(NamedTuple):
    """A train's ride from one call to the next."""

    train: TrainKey
    first: int  # index in Run.stops
    last: int
    departure: Seconds
    arrival: Seconds
    boards_at: int  # the station's number; NOWHERE where passengers may not
    alights_at: int


Way = tuple[int, int]  # a node, and the cost of getting there


class Layer(NamedTuple):
    """Nodes whose ways lead only into earlier layers, unless the graph has circles."""

    nodes: Ints  # ascending
    onward: Ints  # [preferred or other, node]
    costs: Floats  # likewise
    hops: int  # how many of the nodes are


_NO_WAY = NOWHERE, 0


def cost_of_waiting(weight: float) -> int:
    """For one second."""
    return round(weight * 1000) * THOUSANDTH


class Ways:
    """The first nodes are the hops, in the order of the scenario's runs. The platforms follow,
    in the order of `boardings`, and then the forks."""

    def __init__(self, day: Day, demand: TravelDemand) -> None:
        self.stations = {station: number for number, station in enumerate(day.scenario.stations)}
        self.hops = hops = _hops(day, self.stations)
        self.departures = np.array([hop.departure for hop in hops], dtype=int)
        self.arrivals = np.array([hop.arrival for hop in hops], dtype=int)
        self.alights_at = np.array([hop.alights_at for hop in hops], dtype=int)
        self.forks: list[tuple[int, int, int]] = []  # each with a hop, and a hop or an earlier fork
        self.boardings: dict[int, list[int]] = defaultdict(list)  # hops by station, earliest first
        for number in np.argsort(self.departures, kind="stable").tolist():
            if hops[number].boards_at != NOWHERE:
                self.boardings[hops[number].boards_at].append(number)
        self._ways = [(_NO_WAY, _NO_WAY)] * len(hops)
        self._join_hops(day, demand)
        self.size = len(self._ways)
        self.layers, self.has_circles = _layers(self._ways, len(hops))
        del self._ways

    def _join_hops(self, day: Day, demand: TravelDemand) -> None:
        hops, waiting = self.hops, cost_of_waiting(demand.change_wait)
        platforms = {at: self._add_platforms(own, waiting) for at, own in self.boardings.items()}
        departures = {at: [hops[i].departure for i in own] for at, own in self.boardings.items()}
        least = [station.min_transfer for station in day.scenario.stations.values()]
        first_hops = {hop.train: number for number, hop in enumerate(hops) if hop.first == 0}
        through = defaultdict(list)
        for arriving, leaving in through_turns(day):
            if leaving in first_hops:
                through[arriving].append(first_hops[leaving])
        for number, hop in enumerate(hops):
            goes_on = number + 1 < len(hops) and hops[number + 1].train == hop.train
            stay = _NO_WAY
            for onward in [number + 1] if goes_on else sorted(through[hop.train], reverse=True):
                way = onward, (hops[onward].departure - hop.departure) * SECOND
                stay = way if stay is _NO_WAY else (self._add_fork(way, stay), 0)
            change, times = _NO_WAY, departures.get(hop.alights_at, ())
            if times and hop.arrival + least[hop.alights_at] <= times[-1]:
                place = bisect_left(times, hop.arrival + least[hop.alights_at])
                cost = (hop.arrival - hop.departure + demand.change_penalty) * SECOND + 1
                cost += (times[place] - hop.arrival) * waiting
                change = platforms[hop.alights_at] + place, cost
            self._ways[number] = stay, change

    def _add_platforms(self, boardings: list[int], waiting: int) -> int:
        """Returns the node of the first."""
        first = len(self._ways)
        for hop, later in pairwise(boardings):
            gap = self.hops[later].departure - self.hops[hop].departure
            self._ways.append(((hop, 0), (len(self._ways) + 1, gap * waiting)))
        self._ways.append(((boardings[-1], 0), _NO_WAY))
        return first

    def _add_fork(self, preferred: Way, other: Way) -> int:
        self.forks.append((len(self._ways), preferred[0], other[0]))
        self._ways.append((preferred, other))
        return len(self._ways) - 1


def _hops(day: Day, stations: dict[str, int]) -> list[Hop]:
    def place(stop: Stop, is_allowed: bool) -> int:
        return stations[stop.at] if is_allowed and stop.public and not stop.passes else NOWHERE

    hops = []
    for run in day.runs.values():
        if not run.public or not run.days >> day.scenario.demand_date & 1:
            continue
        boarding = [place(stop, stop.boarding) for stop in run.stops]
        alighting = [place(stop, stop.alighting) for stop in run.stops]
        last = len(run.stops) - 1
        calls = [i for i in range(1, last) if max(boarding[i], alighting[i]) != NOWHERE]
        for train in day.by_run[run.id]:
            key, times = train.key, day.times[train.key]
            if times != sorted(times):  # another rule objects, and nobody travels back in time
                continue
            hops += [
                Hop(key, i, j, times[2 * i], times[2 * j - 1], boarding[i], alighting[j])
                for i, j in pairwise((0, *calls, last))
            ]
    return hops


def _layers(ways: list[tuple[Way, Way]], hops: int) -> tuple[list[Layer], bool]:
    """Also whether there are circles, which trips and changes of no length can form."""
    unseen, open_now = -2, -1
    depths, has_circles = [unseen] * len(ways) + [0], False
    for root in range(len(ways)):
        path = [root] if depths[root] == unseen else []
        while path:
            depths[path[-1]] = open_now
            (preferred, _), (other, _) = ways[path[-1]]
            first, second = depths[preferred], depths[other]
            if first == unseen:
                path.append(preferred)
            elif second == unseen:
                path.append(other)
            else:
                has_circles = has_circles or open_now in (first, second)
                depths[path.pop()] = max(first, second, 0) + 1
    if not ways:
        return [], False
    flat = chain.from_iterable(chain.from_iterable(ways))
    table = np.fromiter(flat, np.int64).reshape(-1, 2, 2).T
    onward, costs = table[0], table[1].astype(float)
    groups = np.split(np.argsort(depths[:-1], kind="stable"), np.cumsum(np.bincount(depths[:-1])))
    layers = [
        Layer(nodes, onward[:, nodes], costs[:, nodes], int(np.searchsorted(nodes, hops)))
        for nodes in groups
        if len(nodes)
    ]
    return layers, has_circles
