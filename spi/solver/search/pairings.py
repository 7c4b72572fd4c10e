"""Chooses the switches of a network's pairings, between the kernels' sweeps."""

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from spi.pesp.network import Ints
from spi.solver.search.state import ABSENT


def pair_anew(
    table: Ints, times: NDArray, rng: np.random.Generator, row: int | None = None
) -> None:
    """Mends a pairing with the fewest changes, and gives `row` another column where it can.

    `table` holds nodes. Where nothing is paired yet, the diagonal comes first.
    """
    graph: nx.Graph = nx.Graph()
    for i, j in np.argwhere(table >= 0).tolist():
        is_taken = times[table[i, j]] != ABSENT
        liking = (-100 if i == row else 4) * is_taken + (i == j and row is None) + rng.random() / 10
        graph.add_edge(i, len(table) + j, weight=200 + liking)
    times[table[table >= 0]] = ABSENT
    for i, j in map(sorted, nx.max_weight_matching(graph, maxcardinality=True)):
        times[table[i, j - len(table)]] = 0
