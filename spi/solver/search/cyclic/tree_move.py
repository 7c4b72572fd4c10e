"""Re-times one tree against all others, by dynamic programming.

The move is that of van Heuven van Staereling, "Tree Decomposition Methods for the Periodic Event
Scheduling Problem" (ATMOS 2018), with a drawn root in place of the best one. A node's row is a sum
of sawtooth curves round the period, followed by a copy of its start.
"""

import numpy as np
from numpy.typing import NDArray

from spi.pesp.extras import NONE
from spi.solver.search.chance import NOISE_SIZE, allowance, below, uniform
from spi.solver.search.cyclic.jit import kernel
from spi.solver.search.cyclic.layout import Layout
from spi.solver.search.cyclic.state import State
from spi.solver.search.jit import inlined
from spi.solver.search.lanes import (
    LANES,
    add,
    least_lane,
    load,
    minimum,
    multiply,
    splat,
    store,
    subtract,
    where_above,
)
from spi.solver.search.state import NEVER
from spi.solver.search.tree_move import copy

at = np.uint32  # an index that needs no test for being negative


@inlined
def take_out(layout: Layout, state: State, first: int, stop: int) -> None:
    for index in range(first, stop):
        state.times[at(index)] = layout.absent


@inlined
def plus_cost(total: object, layout: Layout, start: int, weight: float) -> object:
    return add(total, multiply(load(layout.sawtooth, start), splat(weight)))


@inlined
def plus_penalty(total: object, layout: Layout, start: int, span: float, price: float) -> object:
    return where_above(load(layout.sawtooth, start), splat(span), add(total, splat(price)), total)


@inlined
def slack_of(layout: Layout, state: State, arc: np.void) -> float:
    ahead = state.times[at(arc["node"])] - state.times[at(arc["other"])]
    return layout.sawtooth[at(arc["phase"] + ahead)]


@inlined
def inner_cost(layout: Layout, state: State, first: int, stop: int) -> float:
    """Of the trees' own activities, less a constant."""
    cost = 0.0
    for index in range(first, stop):
        node = layout.nodes[at(index)]
        if node["parent"] != NONE:
            step = state.times[at(index)] - state.times[at(node["parent"])]
            cost += node["slope"] * np.float64(step + layout.period * (step < 0))
    return cost


@kernel
def energy(layout: Layout, state: State, tree: int) -> float:
    """The costs and penalties within a tree, and between it and those that are present."""
    first, stop = layout.tree_start[at(tree)], layout.tree_start[at(tree + 1)]
    root, last = layout.nodes[at(first)], layout.nodes[at(stop - 1)]
    costs = layout.costs[root["cost_begin"] : last["cost_end"]]
    limits = layout.limits[root["limit_begin"] : last["limit_end"]]
    total = _energy_of_arcs(layout, state, costs, limits, NONE)
    if layout.has_blind_spot[at(tree)]:  # arcs within the tree have counted from both ends
        total -= _energy_of_arcs(layout, state, costs, limits, tree) / 2
    state.tally[0]["work"] += 30 + len(costs) + len(limits) + 2 * (stop - first)
    return total + inner_cost(layout, state, first, stop)


@inlined
def _energy_of_arcs(
    layout: Layout, state: State, costs: NDArray, limits: NDArray, only_to: int
) -> float:
    total = 0.0
    for arc in costs:
        if only_to == NONE or arc["other_tree"] == only_to:
            total += arc["amount"] * slack_of(layout, state, arc)
    for arc in limits:
        counts = only_to == NONE or arc["other_tree"] == only_to
        if counts and slack_of(layout, state, arc) > arc["amount"]:
            total += state.penalty[at(arc["activity"])]
    return total


@inlined
def draw_time(layout: Layout, state: State, temperature: float) -> int:
    """From the first row, with probability proportional to exp(-cost / temperature): the least
    value after subtracting Gumbel noise has that distribution."""
    place, heat = below(state.rng, NOISE_SIZE), splat(temperature)
    chosen, least = 0, np.float32(np.inf)
    for lane in range(0, layout.width, LANES):
        values = add(load(state.rows, lane), load(layout.beyond, lane))
        own, value = least_lane(subtract(values, multiply(heat, load(state.noise, place + lane))))
        if value < least:
            chosen, least = lane + own, value
    return chosen


@inlined
def _fill_row(layout: Layout, state: State, first: int, index: int) -> None:
    """With the least that the node's subtree can cost at each of its times."""
    node, times, rows, stride = layout.nodes[at(index)], state.times, state.rows, 2 * layout.width
    row = (index - first) * stride
    for lane in range(0, layout.width, LANES):
        total = splat(0.0)
        for place in range(node["cost_begin"], node["cost_end"]):
            arc = layout.costs[at(place)]
            start = arc["phase"] - times[at(arc["other"])] + lane
            total = plus_cost(total, layout, start, arc["amount"])
        for place in range(node["limit_begin"], node["limit_end"]):
            arc = layout.limits[at(place)]
            start = arc["phase"] - times[at(arc["other"])] + lane
            price = state.penalty[at(arc["activity"])]
            total = plus_penalty(total, layout, start, arc["amount"], price)
        number = node["child"]
        while number != NONE:
            child, start = layout.nodes[at(number)], (number - first) * stride + lane
            slope, least = splat(child["slope"]), load(rows, start + child["span"])
            for step in range(child["span"] - 1, -1, -1):
                least = minimum(add(least, slope), load(rows, start + step))
            total, number = add(total, least), child["sibling"]
        store(rows, row + lane, total)
    if times[at(index)] != layout.absent:
        for time in range(layout.width):
            rows[at(row + time)] = NEVER * (time != times[at(index)])
    for lane in range(0, node["span"], LANES):
        store(rows, row + layout.period + lane, load(rows, row + lane))


@kernel
def insert(layout: Layout, state: State, tree: int, temperature: float) -> float:
    """Draws the tree's absent nodes, and returns its energy. Its own activities hold afterwards.

    At temperature 0, and without a blind spot, no other times cost less against the trees that
    are present.
    """
    first, stop = layout.tree_start[at(tree)], layout.tree_start[at(tree + 1)]
    times, rows, period = state.times, state.rows, layout.period
    for index in range(stop - 1, first - 1, -1):
        _fill_row(layout, state, first, index)
    root_time = draw_time(layout, state, temperature)
    times[at(first)], steps = root_time, 0
    for index in range(first + 1, stop):
        node = layout.nodes[at(index)]
        earliest = times[at(node["parent"])]
        start = (index - first) * 2 * layout.width + earliest
        chosen, least = 0, rows[at(start)]
        for step in range(1, node["span"] + 1):
            value = rows[at(start + step)] + node["slope"] * np.float32(step)
            chosen = step if value < least else chosen
            least = min(value, least)
        times[at(index)] = earliest + chosen - period * (earliest + chosen >= period)
        steps += node["span"]
    root, last = layout.nodes[at(first)], layout.nodes[at(stop - 1)]
    arcs = last["cost_end"] - root["cost_begin"] + last["limit_end"] - root["limit_begin"]
    work = 2 * arcs + 18 * (stop - first) + 2 * steps
    state.tally[0]["work"] += 30 + work * (layout.width // LANES)
    if layout.has_blind_spot[at(tree)]:
        return energy(layout, state, tree)
    return np.float64(rows[at(root_time)])


@kernel
def move_tree(layout: Layout, state: State, tree: int, temperature: float) -> None:
    """Draws a tree anew. With a blind spot, the result must pass Metropolis's test as measured."""
    root, end = layout.tree_start[at(tree)], layout.tree_start[at(tree + 1)]
    first, stop, most = root, end, np.inf
    if layout.has_blind_spot[at(tree)]:
        most = energy(layout, state, tree) + allowance(state.rng, temperature)
        copy(state.times, state.before_move, root, end)
        if end - root > 1 and uniform(state.rng) < 0.5:
            # The programme is blind to arcs between two absent nodes, so hold one side still.
            cut = root + 1 + below(state.rng, end - root - 1)
            first, stop = (root, cut) if uniform(state.rng) < 0.5 else (cut, end)
    take_out(layout, state, first, stop)
    if insert(layout, state, tree, temperature) > most:
        copy(state.before_move, state.times, root, end)
