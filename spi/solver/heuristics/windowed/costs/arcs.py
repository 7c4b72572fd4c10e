"""Costs of arcs, through which other trees forbid intervals of time, and the fold of a tree's rows.

Consecutive activities of a disjunction must take the same disjunct: no train jumps another. A
node's *rank* at a time adds up the penalties of all the disjuncts that lie before it. Equal ranks
at a parent and its child mean that nothing was jumped in between; their distance is the price.
"""

import numpy as np
from numpy.typing import NDArray

from spi.pesp.extras import NONE
from spi.solver.heuristics.windowed.costs.choices import is_drawing, layers
from spi.solver.heuristics.windowed.costs.deviations import bend_cost
from spi.solver.heuristics.windowed.tables import ABSENT, Layout, Measured, State, penalise
from spi.solver.jit.kernels import Record, at, inlined, kernel, routine
from spi.solver.jit.vectors import (
    LANES,
    NEVER,
    Vector,
    absolute,
    load,
    minimum,
    splat,
    store,
    sum_up,
)


@inlined
def _change_from(changes: NDArray, time: int, count: int, amount: float) -> None:
    changes[at(min(max(time, 0), count))] += amount


@inlined
def _sum_changes(changes: NDArray, count: int, total: float, rows: NDArray, row: int) -> None:
    """Writes whole lanes, so some entries after the count as well."""
    for lane in range(0, count, LANES):
        total = sum_up(changes, lane, total, rows, row + lane)
    changes[at(count)] = 0.0


@inlined
def _are_present(times: NDArray, one: Record, other: Record) -> bool:
    return min(times[at(one.other)], times[at(other.other)]) != ABSENT


@routine
def fill_rows(layout: Layout, state: State, first: int, stop: int) -> None:
    """Sets each node's row to what its arcs cost at each time, against the nodes that are present,
    and to NEVER outside its window."""
    times, changes, rows = state.times, state.changes, state.rows
    outside, disjuncts = layout.outside, layout.outside.disjuncts
    for node in layout.nodes[first:stop]:
        count, row = node.last + 1, node.row
        for index in range(node.gap_begin, node.gap_end):
            gap = outside.gaps[at(index)]
            other = times[at(gap.other)]
            penalty = np.float64(state.penalty[at(gap.rule)] * np.float32(other != ABSENT))
            _change_from(changes, other + gap.lower, count, penalty)
            _change_from(changes, other + gap.beyond, count, -penalty)
        arcs = outside.priced[node.priced_begin : node.priced_end]
        all_broken = 0.0
        for arc in arcs:
            other = times[at(arc.other)]
            if other != ABSENT:
                penalty = np.float64(state.penalty[at(arc.rule)])
                all_broken += penalty
                for index in range(arc.disjunct_begin, arc.disjunct_end):
                    disjunct = disjuncts[at(index)]
                    gain = disjunct.cost - arc.weight * np.float64(other) - penalty
                    beyond = other + max(disjunct.upper + 1, disjunct.lower)
                    _change_from(changes, other + disjunct.lower, count, gain)
                    _change_from(changes, beyond, count, -gain)
        for pair in outside.pairs[node.pair_begin : node.pair_end]:
            early, late = outside.arcs[pair.early_arc], outside.arcs[pair.late_arc]
            if early.node == late.node and _are_present(times, early, late):
                penalty = np.float64(state.penalty[late.rule])
                for place in range(1, late.disjunct_end - late.disjunct_begin):
                    one = times[early.other] + disjuncts[early.disjunct_begin + place].start
                    other = times[late.other] + disjuncts[late.disjunct_begin + place].start
                    _change_from(changes, min(one, other), count, penalty)
                    _change_from(changes, max(one, other), count, -penalty)
        _sum_changes(changes, count, all_broken, rows, row)
        for arc in arcs:
            other = times[at(arc.other)] if arc.weight != 0 else ABSENT
            if other != ABSENT:
                for disjunct in disjuncts[arc.disjunct_begin : arc.disjunct_end]:
                    beyond = min(other + disjunct.upper + 1, count)
                    for time in range(max(other + disjunct.lower, 0), beyond):
                        rows[at(row + time)] += arc.weight * np.float32(time)
        for time in range(min(node.first, count)):
            rows[at(row + time)] = NEVER
        for lane in range(count, node.padded, LANES):  # the next node's row is filled later
            store(rows, row + lane, NEVER)


@kernel
def _fill_ranks(layout: Layout, state: State, index: int) -> None:
    """The ranks on both sides of the activity from this node's parent, in this node's row."""
    node, outside = layout.nodes[index], layout.outside
    pairs = outside.pairs[node.pair_begin : node.pair_end]
    for side in range(2):
        count = (node if side else layout.nodes[node.parent]).last + 1
        for pair in pairs:
            early, late = outside.arcs[at(pair.early_arc)], outside.arcs[at(pair.late_arc)]
            if early.node == node.parent and _are_present(state.times, early, late):
                arc = late if side else early
                other = state.times[at(arc.other)]
                penalty = np.float64(state.penalty[at(arc.rule)])
                for number in range(arc.disjunct_begin + 1, arc.disjunct_end):
                    start = other + outside.disjuncts[at(number)].start
                    _change_from(state.changes, start, count, penalty)
        ranks = state.child_rank if side else state.parent_rank
        _sum_changes(state.changes, count, 0.0, ranks, node.row)


@inlined
def _cheapest_step(layout: Layout, state: State, node: Record, row: int, lane: int) -> Vector:
    """The least that a child costs in this row, at 64 consecutive times of its parent."""
    least = splat(NEVER)
    slope = splat(node.slope)
    ranks = node.row + lane
    ranked = node.pair_begin < node.pair_end
    if not ranked and node.bend_begin == node.bend_end:
        # Unlike the loop below, the usual case fits into the registers of any processor.
        for step in range(node.span, -1, -1):
            least = minimum(least + slope, load(state.rows, row + lane + step))
        return least
    for step in range(node.span, -1, -1):
        costs = load(state.rows, row + lane + step)
        if node.bend_begin < node.bend_end:
            costs += bend_cost(layout, node, step)
        if ranked:
            rank = load(state.parent_rank, ranks)
            costs += absolute(rank - load(state.child_rank, ranks + step))
        least = minimum(least + slope, costs)
    return least


@routine
def fold_rows(layout: Layout, state: State, first: int, stop: int) -> None:
    """From the leaves up, adds to each parent's row the least that its child can cost, under any
    option of a choice between them. Each row then holds the least cost of its node's subtree."""
    rows, seats = state.rows, layout.guarded.seats
    for index in range(stop - 1, first, -1):
        node = layout.nodes[index]
        row, parent = node.row, layout.nodes[node.parent]
        if node.pair_begin < node.pair_end:
            _fill_ranks(layout, state, index)
        has_layers = node.seat != NONE and is_drawing(state.times, seats[node.seat])
        if has_layers:
            for layer in layers(seats[node.seat]):
                for lane in range(0, node.padded, LANES):
                    store(rows, layer + lane, load(rows, layer + lane) + load(rows, row + lane))
        for lane in range(0, parent.width, LANES):
            if has_layers:
                least = splat(NEVER)
                for layer in layers(seats[node.seat]):
                    early = load(rows, layer + node.padded + lane)
                    least = minimum(least, early + _cheapest_step(layout, state, node, layer, lane))
            else:
                least = _cheapest_step(layout, state, node, row, lane)
            store(rows, parent.row + lane, load(rows, parent.row + lane) + least)


@inlined
def _nearest_disjunct(disjuncts: NDArray, arc: Record, difference: int) -> int:
    nearest = arc.disjunct_begin
    for index in range(nearest + 1, arc.disjunct_end):
        nearest += disjuncts[at(index)].start <= difference
    return nearest


@inlined
def _disjunct_taken(disjuncts: NDArray, times: NDArray, arc: Record) -> int:
    difference = times[at(arc.node)] - times[at(arc.other)]
    return _nearest_disjunct(disjuncts, arc, difference) - arc.disjunct_begin


@routine
def measure(layout: Layout, state: State, first: int, stop: int, growth: float) -> Measured:
    """The cost, penalty and violations of these nodes and their arcs, with each activity counted
    once, and a node in conflict with them. Each broken rule's penalty grows by `growth`."""
    times, outside, disjuncts = state.times, layout.outside, layout.outside.disjuncts
    cost, penalty, violations, rival = 0.0, 0.0, 0, NONE
    for index in range(first, stop):
        node = layout.nodes[index]
        if times[index] == ABSENT:
            cost += (node.parent < 0) * layout.trees[node.tree].omission
            continue
        if node.parent >= 0:
            step = times[index] - times[node.parent]
            cost += node.slope * np.float64(step) + bend_cost(layout, node, step)
        own = times[index]
        for number in range(node.gap_begin, node.gap_end):
            gap = outside.gaps[at(number)]
            other = times[at(gap.other)]
            is_inside = np.uint64(own - other - gap.lower) < np.uint64(gap.beyond - gap.lower)
            if is_inside and other != ABSENT and not first <= gap.other < index:
                penalty += penalise(state, gap.rule, growth)
                violations += 1
                rival = gap.other
        for arc in outside.priced[node.priced_begin : node.priced_end]:
            other = times[at(arc.other)]
            if other == ABSENT or (not arc.is_head and first <= arc.other < stop):
                continue
            difference = times[index] - other
            if arc.disjunct_begin < arc.disjunct_end:
                disjunct = disjuncts[at(_nearest_disjunct(disjuncts, arc, difference))]
                if disjunct.lower <= difference <= disjunct.upper:
                    cost += disjunct.cost + np.float64(arc.weight) * difference
                    continue
            penalty += penalise(state, arc.rule, growth)
            violations += 1
            rival = arc.other
        for pair in outside.pairs[node.pair_begin : node.pair_end]:
            early, arc = outside.arcs[at(pair.early_arc)], outside.arcs[at(pair.late_arc)]
            if _are_present(times, early, arc) and (arc.is_head or not first <= arc.other < stop):
                taken = _disjunct_taken(disjuncts, times, early)
                jumped = abs(taken - _disjunct_taken(disjuncts, times, arc))
                if jumped:
                    penalty += jumped * penalise(state, arc.rule, growth)
                    violations += 1
                    rival = arc.other
    return cost, penalty, violations, rival
