"""Costs in a classical PESP, where each row is a sum of sawtooth curves round the period."""

import numpy as np
from numpy.typing import NDArray

from spi.solver.search.jit import inlined, kernel
from spi.solver.search.lanes import (
    LANES,
    add,
    load,
    minimum,
    multiply,
    splat,
    store,
    where_above,
)
from spi.solver.search.layout import Layout
from spi.solver.search.state import ABSENT, State


@inlined
def end_costs(sawtooth: NDArray, start: int, end: np.void, penalty: NDArray) -> object:
    """What one activity costs at consecutive times of one of its events."""
    slack = load(sawtooth, start)
    broken = splat(penalty[np.uint32(end["rule"])])
    return where_above(slack, splat(end["span"]), broken, multiply(slack, splat(end["weight"])))


@kernel
def fill_rows(layout: Layout, state: State, first: int, stop: int) -> None:
    """Each node's cost at each time, against the nodes that are present."""
    times = state.times
    for node in layout.nodes[first:stop]:
        for lane in range(0, node["width"], LANES):
            total = splat(0.0)
            for index in range(node["ends"], node["ends_stop"]):
                end = layout.ends[np.uint32(index)]
                other = times[np.uint32(end["other"])]
                if other != ABSENT:
                    start = end["phase"] - other + lane
                    total = add(total, end_costs(layout.sawtooth, start, end, state.penalty))
            store(state.rows, node["row"] + lane, total)


@kernel
def fold_rows(layout: Layout, state: State, first: int, stop: int) -> None:
    """From the leaves up, adds to each parent's row the least that its child can cost."""
    rows = state.rows
    for index in range(stop - 1, first, -1):
        node = layout.nodes[np.uint32(index)]
        row, parent_row = node["row"], layout.nodes[np.uint32(node["parent"])]["row"]
        for lane in range(0, node["span"], LANES):
            store(rows, row + layout.period + lane, load(rows, row + lane))
        slope = splat(node["slope"])
        for lane in range(0, node["width"], LANES):
            least = load(rows, row + lane + node["span"])
            for step in range(node["span"] - 1, -1, -1):
                least = minimum(add(least, slope), load(rows, row + lane + step))
            store(rows, parent_row + lane, add(load(rows, parent_row + lane), least))


@kernel
def measure(
    layout: Layout, state: State, first: int, stop: int, growth: float
) -> tuple[float, float, int, int]:
    """The cost, penalty and violations of all that touches these nodes, and a node in conflict
    with them. Each broken rule's penalty grows by `growth`."""
    times = state.times
    cost, penalty, violations, rival = 0.0, 0.0, 0, -1
    for index in range(first, stop):
        node, time = layout.nodes[np.uint32(index)], times[np.uint32(index)]
        if node["parent"] >= 0:
            step = time - times[np.uint32(node["parent"])]
            cost += node["slope"] * np.float64(step + layout.period * (step < 0))
        for place in range(node["ends"], node["ends_stop"]):
            end = layout.ends[np.uint32(place)]
            other = times[np.uint32(end["other"])]
            if other == ABSENT:
                continue
            counts = end["is_head"] | (end["other"] < first) | (end["other"] >= stop)
            slack = layout.sawtooth[np.uint32(end["phase"] + time - other)]
            if slack <= end["span"]:
                cost += counts * np.float64(end["weight"]) * slack
            elif counts:
                penalty += state.penalty[end["rule"]]
                state.penalty[end["rule"]] += growth
                violations += 1
                rival = end["other"]
    return cost, penalty, violations, rival
