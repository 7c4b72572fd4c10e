"""Which pairs a shared turnaround may take: as many owed ones as its placed runs allow."""

from collections.abc import Iterable, Set
from itertools import product
from typing import TYPE_CHECKING

from spi.scenario.model import Link, Scenario, SharedTurnaround

if TYPE_CHECKING:
    import networkx as nx

FROM, TO = 0, 1
Member = tuple[int, int]  # FROM or TO, and a place in that list
Cell = tuple[int, int]  # places in `from` and `to`


def before_edits(scenario: Scenario, shared: SharedTurnaround) -> tuple[Scenario, list[Link]]:
    """Its pairs as they were stated, with their scenario. Edits do not change which are owed."""
    if not scenario.history:
        return scenario.whole_runs, list(shared.pairs)
    stated = scenario.history.stated
    listed = (link for each in stated.shared for link in (*each.pairs, *each.unowed))
    links = {(link.source.run, link.target.run): link for link in listed}
    ends = ((scenario.runs[k.source.run], scenario.runs[k.target.run]) for k in shared.pairs)
    return stated, [links[source.stated_id, target.stated_id] for source, target in ends]


def members_of(cell: Cell) -> tuple[Member, Member]:
    return (FROM, cell[0]), (TO, cell[1])


def graph_of(cells: Iterable[Cell]) -> "nx.Graph[Member]":
    import networkx as nx

    return nx.from_edgelist(map(members_of, sorted(cells)))


def most_pairs(owed: Set[Cell]) -> int:
    return len(_largest_matching(graph_of(owed))) // 2


def surely_paired(owed: Set[Cell], optional: Set[Member]) -> set[Member]:
    """Those that have an owed pair in every largest set of them, whichever others are placed.

    A run's worst case is that all its rivals are placed, and no optional run of the other list.
    """
    found = set()
    for side in (FROM, TO):
        graph = graph_of(owed)
        graph.remove_nodes_from(each for each in optional if each[0] != side)
        mate = _largest_matching(graph)
        own = {each for each in graph if each[0] == side}
        spare = list(own - mate.keys())
        for member in spare:  # it could take another's partner, and leave that one over
            spare += {mate[other] for other in graph[member]}.difference(spare)
        found |= own.difference(spare)
    return found


def possible_cells(owed: Set[Cell], shape: tuple[int, int], optional: Set[Member]) -> set[Cell]:
    """No other pair is in a pairing with the most owed pairs. Not all pairings of these are one."""
    if not optional and most_pairs(owed) == min(shape):
        return set(owed)
    sure = surely_paired(owed, optional) - optional
    cells = product(range(shape[FROM]), range(shape[TO]))
    unowed = {cell for cell in cells if sure.isdisjoint(members_of(cell))}
    if optional:
        return unowed.union(owed)
    # A run that could serve a spare one always does.
    graph = graph_of(owed)
    serving = {other for member in graph if member not in sure for other in graph[member]}
    return unowed | {
        cell
        for cell in owed
        if serving.isdisjoint(members_of(cell)) or not sure.issuperset(members_of(cell))
    }


def _largest_matching(graph: "nx.Graph[Member]") -> dict[Member, Member]:
    import networkx as nx

    return nx.bipartite.maximum_matching(graph, [each for each in graph if each[0] == FROM])
