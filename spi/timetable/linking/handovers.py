"""The ways by which units can go from train to train, as flow networks.

A unit may go on with any train of a listed run that leaves at least the least time later, and
waits in a depot beyond the most time. Each one that does so saves a new unit, so the fewest
units follow from a maximum flow: from the arrivals, along each run's departures.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Collection, Iterable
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
    saved: int  # units, at most


def fewest_units(day: Day) -> int:
    """The one count of a timetable's units: the objective, the file and the report all use it."""
    return max(units_by_kind(day).values())


@once_a_day
def units_by_kind(day: Day) -> dict[Days, int]:
    """Most runs compete with the same others on many kinds of day, and are counted once."""
    needed: Counter[Days] = Counter()
    for run in day.runs.values():
        needed[run.days] += run.units * len(day.by_run[run.id])
    for dated in _dated_pools(day):
        for days, pool in dated:
            needed[days] -= pool.saved
    kinds = day.scenario.kinds_for_units
    return {kind: sum(units for days, units in needed.items() if days & kind) for kind in kinds}


def pools(day: Day, kind: Days) -> list[Pool]:
    """One for each set of runs that compete for units on this kind of day."""
    return [pool for dated in _dated_pools(day) for days, pool in dated if days & kind]


@once_a_day
def _dated_pools(day: Day) -> list[list[tuple[Days, Pool]]]:
    """For each set of runs that compete on some dates: its pools, with the dates of each."""
    found = []
    for links in _competing(day.scenario.listed_turnarounds):
        runs = [run for link in links for run in link.runs]
        found.append(day.of_runs(("pools", *runs), runs, links).once(_pools_of, day, links))
    return found


def _pools_of(day: Day, links: list[Link]) -> list[tuple[Days, Pool]]:
    dates = list(map(day.scenario.days_of, links))
    alike: dict[tuple[int, ...], tuple[Days, list[Link]]] = {}
    for kind in day.scenario.calendar.kinds(dates):
        own = _quickest(link for link, days in zip(links, dates, strict=True) if days & kind)
        for competing in _competing(own.values()):
            days, _ = alike.get(key := tuple(map(id, competing)), (0, None))
            alike[key] = days | kind, competing
    return [(days, _pool(day, competing)) for days, competing in alike.values()]


def _competing(turnarounds: Collection[Link]) -> Iterable[list[Link]]:
    competing: UnionFind = UnionFind()
    for link in turnarounds:
        competing.union(("from", link.source.run), ("to", link.target.run))
    return grouped(turnarounds, lambda link: competing["to", link.target.run]).values()


def quickest_turnarounds(scenario: Scenario, kind: Days) -> dict[tuple[str, str], Link]:
    """For each two runs along which units move, the turnaround with the least time."""
    return _quickest(scenario.turnarounds_on(kind))


def _quickest(turnarounds: Iterable[Link]) -> dict[tuple[str, str], Link]:
    by_runs = grouped(turnarounds, lambda link: link.runs)
    return {pair: min(own, key=lambda link: link.time.least) for pair, own in by_runs.items()}


def _pool(day: Day, links: list[Link]) -> Pool:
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
    shape = Shape(sized, tuple(feeds))
    return Pool(list(givers), takers, shape, _most_saved(shape))


@lru_cache(maxsize=MOST_SHAPES)
def _most_saved(shape: Shape) -> int:
    return int(nx.maximum_flow_value(shape.network(), ARRIVALS, DEPARTURES))


def ready_at(day: Day, train: TrainKey, least: Seconds) -> Seconds:
    """Always after its own departure, or trips of no length would let a unit come from nowhere."""
    times = day.times[train]
    return max(times[-1] + least, times[0] + 1)
