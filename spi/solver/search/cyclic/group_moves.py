"""Moves of several strongly coupled trees together. The *group* is the first so many entries of
`state.group`; between moves, `state.side` is 1 for every tree."""

import numpy as np

from spi.pesp.extras import NONE
from spi.solver.search.chance import allowance, below
from spi.solver.search.cyclic.jit import kernel
from spi.solver.search.cyclic.layout import PARTNERS, Layout
from spi.solver.search.cyclic.state import Dials, State
from spi.solver.search.cyclic.tree_move import (
    at,
    draw_time,
    energy,
    insert,
    plus_cost,
    plus_penalty,
    take_out,
)
from spi.solver.search.jit import inlined
from spi.solver.search.lanes import LANES, load, splat, store
from spi.solver.search.tree_move import copy


@kernel
def _recruit(layout: Layout, state: State, size: int) -> int:
    """A tree outside the group, drawn by how strongly it is coupled to a member; NONE if none
    came up."""
    for _ in range(8 + size):
        state.tally[0]["work"] += 10
        member = state.group[at(below(state.rng, size))]
        tree = layout.partners[at(member * PARTNERS + below(state.rng, PARTNERS))]
        if state.side[at(tree)] > 0:
            return tree
    return NONE


@kernel
def _gather(layout: Layout, state: State, seed: int, wanted: int) -> int:
    """Lists a group round the seed, and returns its size."""
    size, tree = 0, seed
    while tree != NONE:
        state.group[at(size)], state.side[at(tree)] = tree, -1
        size += 1
        tree = _recruit(layout, state, size) if size < wanted else NONE
    for member in state.group[:size]:
        state.side[at(member)] = 1
    return size


@inlined
def _start(state: State, arc: np.void, lane: int) -> int:
    """Where an arc's slacks begin as the group shifts. If the other end has joined earlier, they
    are those that it counted."""
    ahead = state.times[at(arc["node"])] - state.times[at(arc["other"])]
    own, others = arc["phase"] + ahead, arc["mirror_phase"] - ahead
    return lane + own + (state.side[at(arc["other_tree"])] < 0) * (others - own)


@kernel
def _join_group(layout: Layout, state: State, tree: int, size: int) -> None:
    """Adds a tree to the group, and keeps in the first row what each shift of the group costs."""
    root = layout.nodes[at(layout.tree_start[at(tree)])]
    last = layout.nodes[at(layout.tree_start[at(tree + 1)] - 1)]
    costs = layout.costs[root["cost_begin"] : last["cost_end"]]
    limits = layout.limits[root["limit_begin"] : last["limit_end"]]
    side = state.side
    side[at(tree)] = 0
    for lane in range(0, layout.width, LANES):
        total = load(state.rows, lane) if size else splat(0.0)
        for arc in costs:
            weight = arc["amount"] * side[at(arc["other_tree"])]
            total = plus_cost(total, layout, _start(state, arc, lane), weight)
        for arc in limits:
            price = state.penalty[at(arc["activity"])] * side[at(arc["other_tree"])]
            total = plus_penalty(total, layout, _start(state, arc, lane), arc["amount"], price)
        store(state.rows, lane, total)
        state.tally[0]["work"] += 50 + 3 * (len(costs) + len(limits))
    state.group[at(size)], side[at(tree)] = tree, -1


@kernel
def _shift_group(layout: Layout, state: State, size: int, shift: int) -> None:
    """Shifts every member round the period, which changes no cost among them, and dissolves the
    group."""
    times, period = state.times, layout.period
    for member in state.group[:size]:
        state.side[at(member)] = 1
        for index in range(layout.tree_start[at(member)], layout.tree_start[at(member + 1)]):
            times[at(index)] += shift - period * (times[at(index)] + shift >= period)


@kernel
def graft(layout: Layout, state: State, wanted: int) -> None:
    """Gives a cluster the donor's times, at their best shift."""
    size = _gather(layout, state, below(state.rng, len(state.group)), wanted)
    for tree in state.group[:size]:
        copy(state.donor, state.times, layout.tree_start[at(tree)], layout.tree_start[at(tree + 1)])
    for place in range(size):
        _join_group(layout, state, state.group[at(place)], place)
    _shift_group(layout, state, size, draw_time(layout, state, 0.0))


@kernel
def rebuild(layout: Layout, state: State, dials: Dials, seed: int, heat: float) -> None:
    """Takes a group out, puts it back in another sequence, and keeps that if it passes
    Metropolis's test.

    Each activity is counted with the first of its trees to go and the last to come back, so the
    sums differ by just what the move changes.
    """
    size = _gather(layout, state, seed, 2 + below(state.rng, dials.rebuild_size - 1))
    group, start = state.group, layout.tree_start
    budget = allowance(state.rng, heat)
    for tree in group[:size]:
        budget += energy(layout, state, tree)
        copy(state.times, state.before_move, start[at(tree)], start[at(tree + 1)])
        take_out(layout, state, start[at(tree)], start[at(tree + 1)])
    for place in range(size):
        chosen = at(place + below(state.rng, size - place))
        group[at(place)], group[chosen] = group[chosen], group[at(place)]
        budget -= insert(layout, state, group[at(place)], heat)
    if budget < 0:
        for tree in group[:size]:
            copy(state.before_move, state.times, start[at(tree)], start[at(tree + 1)])
