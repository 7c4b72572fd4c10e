"""Lays express trains over the stations that they pass, and estimates missing times."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from itertools import accumulate, pairwise
from math import gcd
from typing import Any

import networkx as nx

from spi.exchange.gtfs.stations import metres
from spi.exchange.published import Timing
from spi.scenario.model import Seconds, Station

Pattern = tuple[Timing, ...]

_DETOUR = 1.25  # by which the way through other stations may be longer than the straight line
_KNOWN_DETOUR = 2.0  # where some train goes that way between the same two stations


def between(start: Seconds, end: Seconds, lengths: Sequence[float], grid: Seconds) -> list[Seconds]:
    """The times at the joints of these lengths, at a steady speed."""
    lengths = [max(length, 1e-6) for length in lengths]
    steps = (end - start) // grid
    return [start + grid * round(steps * done / sum(lengths)) for done in accumulate(lengths[:-1])]


def with_passes(
    patterns: Collection[Pattern], stations: Mapping[str, Station]
) -> dict[Pattern, Pattern]:
    ways, graph = _ways(patterns, stations)
    laid = {}
    for pattern in patterns:
        grid = gcd(60, *(time for timing in pattern for time in timing[1:3]))
        timings = [pattern[0]]
        for start, end in pairwise(pattern):
            way = ways[start.at, end.at]
            lengths = [graph.edges[hop]["seconds"] for hop in pairwise(way)]
            times = between(start.departure, end.arrival, lengths, grid)
            timings += [
                *(Timing(at, t, t, True) for at, t in zip(way[1:], times, strict=False)),
                end,
            ]
        laid[pattern] = tuple(timings)
    return laid


def _ways(
    patterns: Collection[Pattern], stations: Mapping[str, Station]
) -> tuple[dict[tuple[str, str], list[str]], nx.Graph]:
    """From the shortest up, hops become track unless others already lead much the same way."""
    quickest: dict[tuple[str, ...], Seconds] = {}
    routes = defaultdict(set)
    for pattern in patterns:
        for one, other in pairwise(pattern):
            hop, seconds = tuple(sorted((one.at, other.at))), max(other.arrival - one.departure, 20)
            quickest[hop] = min(quickest.get(hop, seconds), seconds)
        route = tuple(timing.at for timing in pattern)
        for at in route:
            routes[at].add(route)
    distances = {hop: metres(*(stations[at] for at in hop)) for hop in quickest}
    has_map = None not in distances.values()
    length = {hop: (distances[hop] if has_map else quickest[hop]) or 1.0 for hop in quickest}

    graph: nx.Graph = nx.Graph()
    graph.add_nodes_from(routes)
    ways = {}
    for hop in sorted(length, key=lambda each: (length[each], each)):
        start, end = hop
        try:
            way: Any
            _, way = nx.single_source_dijkstra(
                graph, start, end, cutoff=_KNOWN_DETOUR * length[hop]
            )
        except nx.NetworkXNoPath:
            way = []
        is_known = any(
            _goes(route, way) or _goes(route[::-1], way) for route in routes[start] if way
        )
        if not (
            is_known
            or (way and has_map and nx.path_weight(graph, way, "weight") <= _DETOUR * length[hop])
        ):
            way = [start, end]
            graph.add_edge(start, end, weight=length[hop], seconds=quickest[hop])
        ways[start, end], ways[end, start] = way, way[::-1]
    return ways, graph


def _goes(route: tuple[str, ...], way: list[str]) -> bool:
    """Whether the route calls at both ends of the way, and between them only on it."""
    first = route.index(way[0])
    if way[-1] not in route[first:]:
        return False
    inner = route[first + 1 : route.index(way[-1], first)]
    return bool(inner) and set(inner) <= set(way)
