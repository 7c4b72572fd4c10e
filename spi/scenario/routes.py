"""The shortest way between two stations, and a trip's time shared out along it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import Any, Literal, NamedTuple

from spi.scenario.model import Range, Seconds, Section
from spi.scenario.times import nearest


class Step(NamedTuple):
    """A station on a way, and the section that leads to it."""

    at: str
    section: int  # the one that leads there


class Way(NamedTuple):
    """`steps` leave out the start. With a `flaw`, no run may take this way unasked."""

    steps: tuple[Step, ...]
    flaw: Literal["unconnected", "unmeasured", "tied"] | None = None
    rivals: tuple[Step, ...] = ()  # where tied, the last steps of the ways that meet again


def millimetres(section: Section) -> int:
    """Whole numbers make ties exact. A section with no length may be as short as any."""
    return 1 if section.length is None else max(1, round(section.length * 1_000_000))


class WayFinder:
    """Finds shortest ways over a scenario's sections, and remembers them."""

    def __init__(self, sections: Sequence[Section]) -> None:
        self.sections = sections
        self._joining: dict[frozenset[str], list[int]] = defaultdict(list)
        for index, section in enumerate(sections):
            self._joining[frozenset(section.between)].append(index)
        self._graphs: dict[tuple[str | None, frozenset[int]], Any] = {}
        self._ways: dict[tuple[str, str, str | None, frozenset[int]], Way] = {}
        self._reserved = [i for i, section in enumerate(sections) if section.only is not None]

    def joining(self, one: str, other: str) -> list[int]:
        """The sections between two stations."""
        return self._joining.get(frozenset((one, other)), [])

    def barred(self, category: str | None) -> frozenset[int]:
        """The sections that trains of a category may not use."""
        return frozenset(i for i in self._reserved if not self.sections[i].admits(category))

    def way(
        self, start: str, end: str, via: str | None = None, barred: frozenset[int] = frozenset()
    ) -> Way:
        """The shortest by length. Of parallel sections it takes `via`, or else one with no id."""
        key = start, end, via, barred
        if key not in self._ways:
            self._ways[key] = self._shortest(start, end, self._graph(via, barred))
        return self._ways[key]

    def _shortest(self, start: str, end: str, graph: Any) -> Way:
        import networkx as nx

        try:
            length, stations = nx.bidirectional_dijkstra(graph, start, end)
        except (nx.NodeNotFound, nx.NetworkXNoPath):
            return Way((), "unconnected")
        steps = tuple(Step(b, graph[a][b]["sections"][0]) for a, b in pairwise(stations))
        if any(self.sections[step.section].length is None for step in steps):
            return Way(steps, "unmeasured")
        before, _ = nx.dijkstra_predecessor_and_distance(graph, start, cutoff=length)
        for station in stations[1:]:
            rivals = tuple(
                Step(other, section)
                for other in before[station]
                for section in graph[other][station]["sections"]
            )
            if len(rivals) > 1:
                return Way(steps, "tied", rivals)
        return Way(steps)

    def _graph(self, via: str | None, barred: frozenset[int]) -> Any:
        """Each edge has the shortest of its parallel sections."""
        import networkx as nx

        if (via, barred) not in self._graphs:
            graph = self._graphs[via, barred] = nx.Graph()
            usable = ([i for i in each if i not in barred] for each in self._joining.values())
            for parallel in filter(None, usable):
                named = [i for i in parallel if via is not None and self.sections[i].id == via]
                unnamed = [i for i in parallel if self.sections[i].id is None]
                lengths = {i: millimetres(self.sections[i]) for i in named or unnamed or parallel}
                least = min(lengths.values())
                shortest = [index for index, length in lengths.items() if length == least]
                graph.add_edge(*self.sections[parallel[0]].between, weight=least, sections=shortest)
        return self._graphs[via, barred]


def why_barred(section: Section, who: str, category: str | None) -> str:
    kind = "has no `category`" if category is None else f"is {category}"
    return (
        f"{section.name} is only for {' and '.join(sorted(section.only or ()))}, but {who} {kind}"
    )


def part_of(trip: Range, start: Fraction, end: Fraction, resolution: Seconds) -> Range:
    """The time between two points of a trip, as shares of its length, with all of its slack."""

    least = nearest(trip.least * end, resolution) - nearest(trip.least * start, resolution)
    return Range(least, least + trip.most - trip.least)


def shared_out(trip: Range, sections: Iterable[Section], resolution: Seconds) -> list[Range]:
    """The trips over each section of a routed trip."""
    return list(_by_length(trip, tuple(map(millimetres, sections)), resolution))


@lru_cache(maxsize=4096)
def _by_length(trip: Range, lengths: tuple[int, ...], resolution: Seconds) -> tuple[Range, ...]:
    totals = [0, *accumulate(lengths)]
    shares = [Fraction(total, totals[-1]) for total in totals]
    return tuple(part_of(trip, start, end, resolution) for start, end in pairwise(shares))
