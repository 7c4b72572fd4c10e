"""Costs in a network with windows, where the other trees forbid intervals of time.

Consecutive activities of an order must take the same case: no train jumps another. A node's
*rank* at a time adds up the penalties of all the cases that lie before it. Equal ranks at a
parent and its child mean that nothing was jumped in between; their distance is the price.
"""

import numpy as np
from numpy.typing import NDArray

from spi.pesp.extras import NONE
from spi.solver.search.choices import is_drawing, layers
from spi.solver.search.deviations import bend_cost
from spi.solver.search.jit import inlined, kernel
from spi.solver.search.lanes import LANES, add, distance, load, minimum, splat, store, sum_up
from spi.solver.search.layout import Layout
from spi.solver.search.routines import routine
from spi.solver.search.state import ABSENT, NEVER, State


@inlined
def _change_from(changes: NDArray, time: int, count: int, amount: float) -> None:
    changes[np.uint32(min(max(time, 0), count))] += amount


@inlined
def _sum_changes(changes: NDArray, count: int, total: float, rows: NDArray, row: int) -> None:
    """Writes whole lanes, so some entries after the count as well."""
    for lane in range(0, count, LANES):
        total = sum_up(changes, lane, total, rows, row + lane)
    changes[np.uint32(count)] = 0.0


@inlined
def _is_present(times: NDArray, one: np.void, other: np.void) -> bool:
    return min(times[np.uint32(one["other"])], times[np.uint32(other["other"])]) != ABSENT


@routine
def fill_rows(layout: Layout, state: State, first: int, stop: int) -> None:
    """Sets each node's row to what its arcs cost at each time, against the nodes that are present,
    and to NEVER outside its window."""
    times, changes, rows, cases = state.times, state.changes, state.rows, layout.cases
    for node in layout.nodes[first:stop]:
        count, row = node["last"] + 1, node["row"]
        for index in range(node["gap_begin"], node["gap_end"]):
            gap = layout.gaps[np.uint32(index)]
            other = times[np.uint32(gap["other"])]
            penalty = np.float64(
                state.penalty[np.uint32(gap["rule"])] * np.float32(other != ABSENT)
            )
            _change_from(changes, other + gap["lower"], count, penalty)
            _change_from(changes, other + gap["beyond"], count, -penalty)
        arcs = layout.priced[node["priced_begin"] : node["priced_end"]]
        all_broken = 0.0
        for arc in arcs:
            other = times[np.uint32(arc["other"])]
            if other != ABSENT:
                penalty = np.float64(state.penalty[np.uint32(arc["rule"])])
                all_broken += penalty
                for index in range(arc["case_begin"], arc["case_end"]):
                    case = cases[np.uint32(index)]
                    gain = case["cost"] - arc["weight"] * np.float64(other) - penalty
                    beyond = other + max(case["upper"] + 1, case["lower"])
                    _change_from(changes, other + case["lower"], count, gain)
                    _change_from(changes, beyond, count, -gain)
        for pair in layout.arc_pairs[node["pair_begin"] : node["pair_end"]]:
            early, late = layout.arcs[pair["early_arc"]], layout.arcs[pair["late_arc"]]
            if early["node"] == late["node"] and _is_present(times, early, late):
                penalty = np.float64(state.penalty[late["rule"]])
                for place in range(1, late["case_end"] - late["case_begin"]):
                    one = times[early["other"]] + cases[early["case_begin"] + place]["start"]
                    other = times[late["other"]] + cases[late["case_begin"] + place]["start"]
                    _change_from(changes, min(one, other), count, penalty)
                    _change_from(changes, max(one, other), count, -penalty)
        _sum_changes(changes, count, all_broken, rows, row)
        for arc in arcs:
            other = times[np.uint32(arc["other"])] if arc["weight"] != 0 else ABSENT
            if other != ABSENT:
                for case in cases[arc["case_begin"] : arc["case_end"]]:
                    beyond = min(other + case["upper"] + 1, count)
                    for time in range(max(other + case["lower"], 0), beyond):
                        rows[np.uint32(row + time)] += arc["weight"] * np.float32(time)
        for time in range(min(node["first"], count)):
            rows[np.uint32(row + time)] = NEVER
        for lane in range(count, node["padded"], LANES):  # the next node's row is filled later
            store(rows, row + lane, splat(NEVER))


@kernel
def _fill_ranks(layout: Layout, state: State, index: int) -> None:
    """The ranks on both sides of the activity from this node's parent, in this node's row."""
    node = layout.nodes[index]
    pairs = layout.arc_pairs[node["pair_begin"] : node["pair_end"]]
    for side in range(2):
        count = (node if side else layout.nodes[node["parent"]])["last"] + 1
        for pair in pairs:
            early = layout.arcs[np.uint32(pair["early_arc"])]
            late = layout.arcs[np.uint32(pair["late_arc"])]
            if early["node"] == node["parent"] and _is_present(state.times, early, late):
                arc = late if side else early
                other = state.times[np.uint32(arc["other"])]
                penalty = np.float64(state.penalty[np.uint32(arc["rule"])])
                for number in range(arc["case_begin"] + 1, arc["case_end"]):
                    start = other + layout.cases[np.uint32(number)]["start"]
                    _change_from(state.changes, start, count, penalty)
        ranks = state.child_rank if side else state.parent_rank
        _sum_changes(state.changes, count, 0.0, ranks, node["row"])


@inlined
def _cheapest_step(layout: Layout, state: State, node: np.void, row: int, lane: int) -> object:
    """The least that a child costs in this row, at 64 consecutive times of its parent."""
    least, slope, ranks = splat(NEVER), splat(node["slope"]), node["row"] + lane
    ranked = node["pair_begin"] < node["pair_end"]
    for step in range(node["span"], -1, -1):
        costs = load(state.rows, row + lane + step)
        if node["bend_begin"] < node["bend_end"]:
            costs = add(costs, splat(bend_cost(layout, node, step)))
        if ranked:
            rank = load(state.parent_rank, ranks)
            costs = add(costs, distance(rank, load(state.child_rank, ranks + step)))
        least = minimum(add(least, slope), costs)
    return least


@routine
def fold_rows(layout: Layout, state: State, first: int, stop: int) -> None:
    """From the leaves up, adds to each parent's row the least that its child can cost, under any
    option of a choice between them. Each row then holds the least cost of its node's subtree."""
    rows, seats = state.rows, layout.guarded.seats
    for index in range(stop - 1, first, -1):
        node = layout.nodes[index]
        row, parent = node["row"], layout.nodes[node["parent"]]
        if node["pair_begin"] < node["pair_end"]:
            _fill_ranks(layout, state, index)
        has_layers = node["seat"] != NONE and is_drawing(state.times, seats[node["seat"]])
        if has_layers:
            for layer in layers(seats[node["seat"]]):
                for lane in range(0, node["padded"], LANES):
                    store(rows, layer + lane, add(load(rows, layer + lane), load(rows, row + lane)))
        for lane in range(0, parent["width"], LANES):
            if has_layers:
                least = splat(NEVER)
                for layer in layers(seats[node["seat"]]):
                    early = load(rows, layer + node["padded"] + lane)
                    least = minimum(
                        least, add(early, _cheapest_step(layout, state, node, layer, lane))
                    )
            else:
                least = _cheapest_step(layout, state, node, row, lane)
            store(rows, parent["row"] + lane, add(load(rows, parent["row"] + lane), least))


@inlined
def _nearest_case(cases: NDArray, arc: np.void, difference: int) -> int:
    nearest = arc["case_begin"]
    for index in range(nearest + 1, arc["case_end"]):
        nearest += cases[np.uint32(index)]["start"] <= difference
    return nearest


@inlined
def _case_taken(cases: NDArray, times: NDArray, arc: np.void) -> int:
    difference = times[np.uint32(arc["node"])] - times[np.uint32(arc["other"])]
    return _nearest_case(cases, arc, difference) - arc["case_begin"]


@routine
def measure(
    layout: Layout, state: State, first: int, stop: int, growth: float
) -> tuple[float, float, int, int]:
    """The cost, penalty and violations of these nodes and their arcs, with each activity counted
    once, and a node in conflict with them. Each broken rule's penalty grows by `growth`."""
    times, cases = state.times, layout.cases
    cost, penalty, violations, rival = 0.0, 0.0, 0, -1
    for index in range(first, stop):
        node = layout.nodes[index]
        if times[index] == ABSENT:
            cost += (node["parent"] < 0) * layout.trees[node["tree"]]["omission"]
            continue
        if node["parent"] >= 0:
            step = times[index] - times[node["parent"]]
            cost += node["slope"] * np.float64(step) + bend_cost(layout, node, step)
        own = times[index]
        for number in range(node["gap_begin"], node["gap_end"]):
            gap = layout.gaps[np.uint32(number)]
            other = times[np.uint32(gap["other"])]
            is_inside = np.uint64(own - other - gap["lower"]) < np.uint64(
                gap["beyond"] - gap["lower"]
            )
            if is_inside and other != ABSENT and not first <= gap["other"] < index:
                penalty += state.penalty[gap["rule"]]
                state.penalty[gap["rule"]] += growth
                violations += 1
                rival = gap["other"]
        for arc in layout.priced[node["priced_begin"] : node["priced_end"]]:
            other = times[np.uint32(arc["other"])]
            if other == ABSENT or (not arc["is_head"] and first <= arc["other"] < stop):
                continue
            difference = times[index] - other
            if arc["case_begin"] < arc["case_end"]:
                case = cases[np.uint32(_nearest_case(cases, arc, difference))]
                if case["lower"] <= difference <= case["upper"]:
                    cost += case["cost"] + np.float64(arc["weight"]) * difference
                    continue
            penalty += state.penalty[arc["rule"]]
            state.penalty[arc["rule"]] += growth
            violations += 1
            rival = arc["other"]
        for pair in layout.arc_pairs[node["pair_begin"] : node["pair_end"]]:
            early = layout.arcs[np.uint32(pair["early_arc"])]
            arc = layout.arcs[np.uint32(pair["late_arc"])]
            if _is_present(times, early, arc) and (
                arc["is_head"] or not first <= arc["other"] < stop
            ):
                jumped = abs(_case_taken(cases, times, early) - _case_taken(cases, times, arc))
                if jumped:
                    penalty += jumped * state.penalty[arc["rule"]]
                    state.penalty[arc["rule"]] += growth
                    violations += 1
                    rival = arc["other"]
    return cost, penalty, violations, rival
