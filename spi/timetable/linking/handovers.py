"""The ways by which units can go from train to train, as flow networks.

A unit may go on with any train of a listed run that leaves at least the least time later, and
waits in a depot beyond the most time. Each one that does so saves a new unit, so the fewest
units follow from a maximum flow: from the arrivals, along each run's departures.
"""

from bisect import bisect_left
from collections.abc import Iterable
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import networkx as nx
from networkx.utils import UnionFind

from spi.scenario.model import Days, Link, Scenario, Seconds
from spi.timetable.day import Day, once_a_day
from spi.timetable.grouping import grouped
from spi.timetable.model import TrainKey

ARRIVALS, DEPARTURES = "arrivals", "departures"
MOST_SHAPES = 2048  # whose flows are remembered


class Shape(NamedTuple):
    """A pool whose trains are numbers. Many pools have the same, and most outlast an edit."""

    queues: tuple[tuple[range, int], ...]  # each run's takers in time order, and their units
    feeds: tuple[tuple[int, int, int], ...]  # a giver, its units, and a queue's first in its reach

    def network(self) -> nx.DiGraph:
        """It has the nodes ("arrives", giver), and ("waits", taker) for units ready to leave."""
        graph: nx.DiGraph = nx.DiGraph()
        graph.add_nodes_from((ARRIVALS, DEPARTURES))
        for takers, units in self.queues:
            queue = [("waits", taker) for taker in takers]
            graph.add_edges_from(((node, DEPARTURES) for node in queue), capacity=units)
            graph.add_edges_from(pairwise(queue))
        for giver, units, taker in self.feeds:
            graph.add_edge(ARRIVALS, ("arrives", giver), capacity=units)
            graph.add_edge(("arrives", giver), ("waits", taker))
        return graph


class Pool(NamedTuple):
    """Trains that compete for units, in the order of their numbers in the shape."""

    givers: list[TrainKey]
    takers: list[TrainKey]
    shape: Shape


def fewest_units(day: Day) -> int:
    """The one count of a timetable's units: the objective, the file and the report all use it."""
    return max(units_by_kind(day).values())


@once_a_day
def units_by_kind(day: Day) -> dict[Days, int]:
    """Most runs compete with the same others on many kinds of day, and are counted once."""
    saved: dict[tuple[int, ...], int] = {}
    counts = {}
    for kind in day.scenario.kinds_for_units:
        running = (run for run in day.runs.values() if run.days & kind)
        counts[kind] = sum(run.units * len(day.by_run[run.id]) for run in running)
        for links in _competing(day.scenario, kind):
            if (key := tuple(map(id, links))) not in saved:
                saved[key] = _most_saved(_pool(day, links).shape)
            counts[kind] -= saved[key]
    return counts


def pools(day: Day, kind: Days) -> list[Pool]:
    """One for each set of runs that compete for units on this kind of day."""
    return [_pool(day, links) for links in _competing(day.scenario, kind)]


def _competing(scenario: Scenario, kind: Days) -> Iterable[list[Link]]:
    pairs = quickest_turnarounds(scenario, kind)
    competing: UnionFind = UnionFind()
    for source, target in pairs:
        competing.union(("from", source), ("to", target))
    return grouped(pairs.values(), lambda link: competing["to", link.target.run]).values()


def quickest_turnarounds(scenario: Scenario, kind: Days) -> dict[tuple[str, str], Link]:
    """For each two runs along which units move, the turnaround with the least time."""
    by_runs = grouped(scenario.turnarounds_on(kind), lambda link: link.runs)
    return {pair: min(own, key=lambda link: link.time.least) for pair, own in by_runs.items()}


def _pool(day: Day, links: list[Link]) -> Pool:
    runs = [run for link in links for run in link.runs]
    return day.of_runs(("pool", *runs), runs, links).once(_new_pool, day, links)


def _new_pool(day: Day, links: list[Link]) -> Pool:
    def start(train: TrainKey) -> Seconds:
        return day.times[train][0]

    takers: list[TrainKey] = []
    queues: dict[str, range] = {}
    for run in dict.fromkeys(link.target.run for link in links):
        first = len(takers)
        takers += sorted((train.key for train in day.by_run[run]), key=start)
        queues[run] = range(first, len(takers))
    starts = list(map(start, takers))
    givers: dict[TrainKey, int] = {}
    feeds = []
    for link in links:
        source, target = link.runs
        queue, units = queues[target], day.runs[source].units
        for train in (each.key for each in day.by_run[source]):
            ready = ready_at(day, train, link.time.least)
            if (place := bisect_left(starts, ready, queue.start, queue.stop)) < queue.stop:
                feeds.append((givers.setdefault(train, len(givers)), units, place))
    sized = tuple((queue, day.runs[run].units) for run, queue in queues.items())
    return Pool(list(givers), takers, Shape(sized, tuple(feeds)))


@lru_cache(maxsize=MOST_SHAPES)
def _most_saved(shape: Shape) -> int:
    return int(nx.maximum_flow_value(shape.network(), ARRIVALS, DEPARTURES))


def ready_at(day: Day, train: TrainKey, least: Seconds) -> Seconds:
    """Always after its own departure, or trips of no length would let a unit come from nowhere."""
    times = day.times[train]
    return max(times[-1] + least, times[0] + 1)
