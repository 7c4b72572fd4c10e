"""How a timetable serves its connections, dependencies and turnarounds.

Windows and owed trains are worked out here a second time, on purpose: the checker must not
repeat a fault of the compiler.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from math import inf
from typing import NamedTuple

import networkx as nx

from spi.scenario.model import Link, Run, RunEvent, Scenario, Seconds, SharedTurnaround
from spi.timetable.model import Train


class Transfer(NamedTuple):
    """A train of `from`, and the earliest train of `to` that is late enough for it."""

    recurrence: int
    time: Seconds
    partner: int | None
    partner_time: Seconds | None
    holds: bool


class LinkService(NamedTuple):
    link: Link
    owed: list[Transfer]
    trimmed: list[Transfer]

    @property
    def waits(self) -> list[Seconds]:
        least = self.link.time.least
        return [t.partner_time - t.time - least for t in self.owed if t.partner_time is not None]

    @property
    def holds(self) -> bool:
        partners = {each.partner for each in self.owed if each.holds}
        is_distinct = self.link.kind != "turnaround" or len(partners) == len(self.owed)
        return is_distinct and all(each.holds for each in self.owed)


def link_services(scenario: Scenario, trains: Sequence[Train]) -> list[LinkService]:
    """The trains must be the scenario's own, with their runs' stops."""
    return _services(scenario, trains, binding_links(scenario, trains))


def binding_links(
    scenario: Scenario, trains: Sequence[Train], *, with_lapsed: bool = False
) -> list[Link]:
    """A link lapses with a run that is left out. Of a shared turnaround, the chosen pairs bind."""
    placed = {train.run for train in trains}
    links = [
        *scenario.links,
        *(p for s in scenario.shared for p in chosen_pairs(scenario, s, trains)),
    ]
    return [each for each in links if with_lapsed or {each.source.run, each.target.run} <= placed]


def chosen_pairs(
    scenario: Scenario, shared: SharedTurnaround, trains: Sequence[Train]
) -> list[Link]:
    """The pairs that the trains name. For the rest, those that hold and wait least."""
    stated = {train.run: train.turns_into for train in trains}
    pairs = [
        each for each in shared.pairs if stated.get(each.source.run) in (None, each.target.run)
    ]
    present = [each for each in pairs if stated.keys() >= {each.source.run, each.target.run}]
    services = {(s.link.source, s.link.target): s for s in _services(scenario, trains, present)}
    graph: nx.Graph = nx.Graph()
    for link in pairs:
        service = services.get((link.source, link.target))
        weight = 2**60 if stated.get(link.source.run) else 2**50
        if service:
            weight -= sum(service.waits) + 1 if service.holds else 2**44
        graph.add_edge((0, link.source.run), (1, link.target.run), weight=weight)
    chosen = {(a[1], b[1]) for a, b in map(sorted, nx.max_weight_matching(graph, True))}
    return [each for each in pairs if (each.source.run, each.target.run) in chosen]


def _services(
    scenario: Scenario, trains: Sequence[Train], links: Sequence[Link]
) -> list[LinkService]:
    by_run = defaultdict(list)
    for train in trains:
        by_run[train.run].append(train)

    @cache
    def windows(run: str) -> tuple[list[float], list[float]]:
        return _windows(scenario.runs[run], scenario.resolution)

    def times(event: RunEvent) -> list[tuple[Seconds, int]]:
        own = by_run[event.run]
        return sorted((getattr(t.stops[event.stop], event.kind), t.recurrence) for t in own)

    def window(event: RunEvent, recurrence: int) -> tuple[float, float]:
        place = 2 * event.stop - 1 if event.kind == "arrival" else 2 * event.stop
        shift = recurrence * scenario.runs[event.run].periodicity
        earliest, latest = windows(event.run)
        return earliest[place] + shift, latest[place] + shift

    services = []
    for link in links:
        source, target = scenario.runs[link.source.run], scenario.runs[link.target.run]
        offered, service = times(link.target), LinkService(link, [], [])
        named = [(time, k) for time, k in times(link.source) if names(link, source, k)]
        served_after = window(link.target, target.running[0])[1] - target.periodicity
        served_until = window(link.target, target.running[-1])[0]
        if link.first_recurrence is not None or len(named) == 1:
            served_after = -inf
        if link.recurrences is not None or link.last_recurrence is not None or len(named) == 1:
            served_until = inf
        for time, recurrence in named:
            earliest, latest = (each + link.time.least for each in window(link.source, recurrence))
            is_owed = earliest > served_after and latest <= served_until
            transfer = _transfer(link, recurrence, time, offered)
            (service.owed if is_owed else service.trimmed).append(transfer)
        services.append(service)
    return services


def names(link: Link, source: Run, recurrence: int) -> bool:
    """Whether the link's own keys select this train of `from`."""
    nominal = source.nominal(recurrence)
    first = link.first_recurrence if link.first_recurrence is not None else source.first_recurrence
    every = link.periodicity if link.periodicity is not None else source.periodicity
    last = link.last_recurrence if link.last_recurrence is not None else nominal
    if link.recurrences is not None:
        last = min(last, first + (link.recurrences - 1) * every)
    return nominal in range(first, last + 1, every) and nominal not in link.skip


def _transfer(
    link: Link, recurrence: int, time: Seconds, offered: list[tuple[Seconds, int]]
) -> Transfer:
    place = bisect_left(offered, (time + link.time.least,))
    if place == len(offered):
        return Transfer(recurrence, time, None, None, False)
    partner_time, partner = offered[place]
    return Transfer(recurrence, time, partner, partner_time, partner_time - time <= link.time.most)


def _windows(run: Run, resolution: Seconds) -> tuple[list[float], list[float]]:
    """Shortest paths from and to midnight, over the run's own bounds, for recurrence 0."""
    last, midnight = 2 * len(run.stops) - 3, -1
    bounds: list[tuple[int, int, tuple[float, float] | None]] = []
    for index, stop in enumerate(run.stops):
        bounds.append((2 * index - 2, 2 * index - 1, stop.trip))
        bounds.append((midnight, 2 * index - 1, stop.arrival))
        bounds.append((2 * index - 1, 2 * index, stop.dwell if 0 < 2 * index < last else None))
        bounds.append((midnight, 2 * index, stop.departure))
    if not any(bound for start, _, bound in bounds if start == midnight):
        first = run.first_recurrence
        bounds.append((midnight, 0, (first, first + run.periodicity - resolution)))
    bounds += [(0, last, run.travel_time), (midnight, 0, (-run.running[0] * run.periodicity, inf))]
    arcs = [(start, end, bound[1]) for start, end, bound in bounds if bound]
    arcs += [(end, start, -bound[0]) for start, end, bound in reversed(bounds) if bound]
    latest = _distances(arcs, last + 2)
    back = _distances([(end, start, length) for start, end, length in arcs], last + 2)
    return [-distance for distance in back], latest


def _distances(arcs: list[tuple[int, int, float]], count: int) -> list[float]:
    """Bellman and Ford's method, from the last node."""
    distances = [inf] * (count - 1) + [0.0]
    for _ in range(count):
        before = list(distances)
        for start, end, length in arcs:
            distances[end] = min(distances[end], distances[start] + length)
        if distances == before:
            break
    return distances
