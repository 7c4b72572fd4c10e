"""The ways by which units can go from train to train, as flow networks.

A unit may go on with any train of a listed run that leaves at least the least time later, and
waits in a depot beyond the most time. Each one that does so saves a new unit, so the fewest
units follow from a maximum flow: from the arrivals, along each run's departures.
"""

from bisect import bisect_left
from collections.abc import Iterable
from itertools import pairwise

import networkx as nx
from networkx.utils import UnionFind

from spi.scenario.model import Days, Link, Scenario, Seconds
from spi.timetable.day import Day, once_a_day
from spi.timetable.grouping import grouped
from spi.timetable.model import TrainKey

ARRIVALS, DEPARTURES = "arrivals", "departures"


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
                saved[key] = int(nx.maximum_flow_value(_pool(day, links), ARRIVALS, DEPARTURES))
            counts[kind] -= saved[key]
    return counts


def pools(day: Day, kind: Days) -> list[nx.DiGraph]:
    """One network for each set of runs that compete for units on this kind of day.

    A train has the nodes ("arrives", key), and ("waits", key) for the units ready to leave on it.
    """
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


def _pool(day: Day, links: list[Link]) -> nx.DiGraph:
    def start(train: TrainKey) -> Seconds:
        return day.times[train][0]

    graph: nx.DiGraph = nx.DiGraph()
    graph.add_nodes_from((ARRIVALS, DEPARTURES))
    targets = (link.target.run for link in links)
    leaving = {run: sorted((t.key for t in day.by_run[run]), key=start) for run in targets}
    for run, trains in leaving.items():
        queue = [("waits", train) for train in trains]
        graph.add_edges_from(((node, DEPARTURES) for node in queue), capacity=day.runs[run].units)
        graph.add_edges_from(pairwise(queue))
    for link in links:
        (source, target), least = link.runs, link.time.least
        for train in (each.key for each in day.by_run[source]):
            place = bisect_left(leaving[target], ready_at(day, train, least), key=start)
            if place < len(leaving[target]):
                graph.add_edge(ARRIVALS, ("arrives", train), capacity=day.runs[source].units)
                graph.add_edge(("arrives", train), ("waits", leaving[target][place]))
    return graph


def ready_at(day: Day, train: TrainKey, least: Seconds) -> Seconds:
    """Always after its own departure, or trips of no length would let a unit come from nowhere."""
    times = day.times[train]
    return max(times[-1] + least, times[0] + 1)
