"""Moves of several strongly coupled trees together."""

from typing import Any

import numpy as np

from spi.solver.search.chance import NOISE_SIZE, allowance, below, draw, uniform
from spi.solver.search.cyclic import end_costs
from spi.solver.search.jit import kernel, spliced
from spi.solver.search.lanes import LANES, add, load, splat, store, subtract
from spi.solver.search.layout import Layout
from spi.solver.search.state import Dials, State
from spi.solver.search.tree_move import copy, energy, insert, is_movable, take_out

# For a literal 0, numba would compile the callee a second time.
_ZERO: Any = np.int64(0)


@kernel
def _recruit(layout: Layout, state: State, size: int) -> int:
    """A tree outside the group, drawn by how strongly a member pulls on it; -1 if none came up."""
    for _ in range(8 + size):
        member = state.group[below(state.rng, size)]
        low = layout.nodes[layout.tree_start[member]]["ends"]
        high = layout.nodes[layout.tree_start[member + 1] - 1]["ends_stop"]
        if low == high:
            continue
        mark = layout.pull[low] + uniform(state.rng) * (layout.pull[high] - layout.pull[low])
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if layout.pull[middle] <= mark else (low, middle)
        tree = layout.nodes[layout.ends[low]["other"]]["tree"]
        if not state.in_group[tree] and is_movable(layout, state, tree):
            return tree
    return -1


@kernel
def _join_cluster(layout: Layout, state: State, tree: int, size: int) -> None:
    """Adds a tree to the group, and keeps in the first row what each shift of the group costs."""
    times = state.times
    first, stop = layout.tree_start[tree], layout.tree_start[tree + 1]
    ends = layout.ends[layout.nodes[first]["ends"] : layout.nodes[stop - 1]["ends_stop"]]
    for lane in range(0, layout.period, LANES):
        total = load(state.rows, lane) if size else splat(0.0)
        for end in ends:
            other_tree = layout.nodes[np.uint32(end["other"])]["tree"]
            ahead = times[np.uint32(end["node"])] - times[np.uint32(end["other"])]
            if state.in_group[np.uint32(other_tree)]:
                start = end["mirror_phase"] - ahead + lane
                total = subtract(total, end_costs(layout.sawtooth, start, end, state.penalty))
            elif other_tree != tree:
                start = end["phase"] + ahead + lane
                total = add(total, end_costs(layout.sawtooth, start, end, state.penalty))
        store(state.rows, lane, total)
        state.tally[0]["work"] += 200 + 9 * len(ends)
    state.group[size], state.in_group[tree] = tree, True


@kernel
def _shift_group(layout: Layout, state: State, size: int, shift: int) -> None:
    """Also dissolves the group."""
    times, period = state.times, layout.period
    for member in state.group[:size]:
        state.in_group[member] = False
        if shift:
            for index in range(layout.tree_start[member], layout.tree_start[member + 1]):
                times[index] += shift - period * (times[index] + shift >= period)


@spliced
def shift_cluster(layout: Layout, state: State, dials: Dials, seed: int) -> None:
    """Grows a cluster tree by tree, until the draw among its shifts round the period moves it."""
    size, shift, tree = _ZERO, _ZERO, seed
    while tree >= 0:
        _join_cluster(layout, state, tree, size)
        size += 1
        if size > 1:
            place = below(state.rng, NOISE_SIZE)
            shift = draw(state.rows, 0, layout.period, dials.temperature, state.noise, place)
        tree = -1 if shift or size == dials.shift_size else _recruit(layout, state, size)
    _shift_group(layout, state, size, shift)


@spliced
def graft(layout: Layout, state: State, wanted: int) -> int:
    """Gives a cluster the donor's times, in a PESP at their best shift. Returns its size."""
    size, tree = _ZERO, below(state.rng, len(state.group))
    while tree >= 0 and not layout.side.trees[tree]["is_switch"]:
        copy(state.donor, state.times, layout.tree_start[tree], layout.tree_start[tree + 1])
        state.group[size], state.in_group[tree] = tree, True
        size += 1
        tree = _recruit(layout, state, size) if size < wanted else -1
    _shift_group(layout, state, size, _ZERO)
    if layout.period:
        for place in range(size):
            _join_cluster(layout, state, state.group[place], place)
        _shift_group(layout, state, size, draw(state.rows, 0, layout.period, 0.0, state.noise, 0))
    return size


@spliced
def rebuild(layout: Layout, state: State, dials: Dials, seed: int, rival: int) -> None:
    """Takes a few trees out, puts them back in another sequence, and keeps that if it pays."""
    times, group = state.times, state.group
    wanted = 2 + below(state.rng, dials.rebuild_size - 1)
    size, tree = _ZERO, seed
    while tree >= 0:
        group[size], state.in_group[tree] = tree, True
        size += 1
        mate = layout.side.trees[tree]["mate"]
        if mate >= 0 and not state.in_group[mate] and is_movable(layout, state, mate):
            tree = mate
        elif rival >= 0 and not state.in_group[rival] and is_movable(layout, state, rival):
            tree = rival
        else:
            tree = _recruit(layout, state, size) if size < wanted else -1
    budget = allowance(state.rng, dials.temperature)
    for member in group[:size]:
        first, stop = layout.tree_start[member], layout.tree_start[member + 1]
        budget += energy(layout, state, member)
        copy(times, state.before_group, first, stop)
        take_out(times, first, stop)
        state.in_group[member] = False
    for place in range(size):
        other = place + below(state.rng, size - place)
        group[place], group[other] = group[other], group[place]
        insert(layout, state, group[place], dials.temperature, 0.0)
        budget -= energy(layout, state, group[place])
    if budget < 0:
        for member in group[:size]:
            first, stop = layout.tree_start[member], layout.tree_start[member + 1]
            copy(state.before_group, times, first, stop)
