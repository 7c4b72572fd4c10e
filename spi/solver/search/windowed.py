"""Costs in a network with windows, where the other trees forbid intervals of time.

Consecutive activities of an order must take the same case: no train jumps another. A node's
*rank* at a time adds up the penalties of all the cases that lie before it. Equal ranks at a
parent and its child mean that nothing was jumped in between; their distance is the price.
"""

import numpy as np
from numpy.typing import NDArray

from spi.solver.search.jit import inlined, kernel
from spi.solver.search.lanes import LANES, add, distance, load, minimum, splat, store
from spi.solver.search.layout import Layout
from spi.solver.search.state import ABSENT, NEVER, State


@inlined
def _change_from(changes: NDArray, time: int, count: int, amount: float) -> None:
    changes[np.uint32(min(max(time, 0), count))] += amount


@inlined
def _sum_changes(changes: NDArray, count: int, total: float, rows: NDArray, row: int) -> None:
    for time in range(count):
        total += changes[np.uint32(time)]
        changes[np.uint32(time)] = 0.0
        rows[np.uint32(row + time)] = total
    changes[np.uint32(count)] = 0.0


@inlined
def _is_present(times: NDArray, one: np.void, other: np.void) -> bool:
    return min(times[np.uint32(one["other"])], times[np.uint32(other["other"])]) != ABSENT


@inlined
def _other_time(layout: Layout, times: NDArray, end: np.void) -> int:
    guard = layout.side.guard[np.uint32(end["rule"])]
    return ABSENT if guard >= 0 and times[guard] == ABSENT else times[np.uint32(end["other"])]


@kernel
def fill_rows(layout: Layout, state: State, first: int, stop: int) -> None:
    """Each node's cost at each time, against the nodes that are present."""
    times, changes, rows, pieces = state.times, state.changes, state.rows, layout.pieces
    for node in layout.nodes[first:stop]:
        count, row = node["last"] + 1, node["row"]
        ends = layout.ends[node["ends"] : node["ends_stop"]]
        all_broken = 0.0
        for end in ends:
            other = _other_time(layout, times, end)
            if other != ABSENT:
                penalty = np.float64(state.penalty[np.uint32(end["rule"])])
                all_broken += penalty
                for index in range(end["pieces"], end["pieces_stop"]):
                    piece = pieces[np.uint32(index)]
                    gain = piece["cost"] - end["weight"] * np.float64(other) - penalty
                    beyond = other + max(piece["upper"] + 1, piece["lower"])
                    _change_from(changes, other + piece["lower"], count, gain)
                    _change_from(changes, beyond, count, -gain)
        for step in layout.steps[node["steps"] : node["steps_stop"]]:
            early, late = layout.ends[step["early_end"]], layout.ends[step["late_end"]]
            if early["node"] == late["node"] and _is_present(times, early, late):
                penalty = np.float64(state.penalty[late["rule"]])
                for case in range(1, late["pieces_stop"] - late["pieces"]):
                    one = times[early["other"]] + pieces[early["pieces"] + case]["start"]
                    other = times[late["other"]] + pieces[late["pieces"] + case]["start"]
                    _change_from(changes, min(one, other), count, penalty)
                    _change_from(changes, max(one, other), count, -penalty)
        _sum_changes(changes, count, all_broken, rows, row)
        for end in ends:
            other = _other_time(layout, times, end) if end["weight"] != 0 else ABSENT
            if other != ABSENT:
                for piece in pieces[end["pieces"] : end["pieces_stop"]]:
                    beyond = min(other + piece["upper"] + 1, count)
                    for time in range(max(other + piece["lower"], 0), beyond):
                        rows[np.uint32(row + time)] += end["weight"] * np.float32(time)
        for time in range(min(node["first"], count)):
            rows[np.uint32(row + time)] = NEVER
        for time in range(count, node["padded"]):
            rows[np.uint32(row + time)] = NEVER


@kernel
def _fill_ranks(layout: Layout, state: State, index: int) -> None:
    """The ranks on both sides of the activity from this node's parent, in this node's row."""
    node = layout.nodes[index]
    steps = layout.steps[node["steps"] : node["steps_stop"]]
    for side in range(2):
        count = (node if side else layout.nodes[node["parent"]])["last"] + 1
        for step in steps:
            early = layout.ends[np.uint32(step["early_end"])]
            late = layout.ends[np.uint32(step["late_end"])]
            if early["node"] == node["parent"] and _is_present(state.times, early, late):
                end = late if side else early
                other = state.times[np.uint32(end["other"])]
                penalty = np.float64(state.penalty[np.uint32(end["rule"])])
                for piece in range(end["pieces"] + 1, end["pieces_stop"]):
                    start = other + layout.pieces[np.uint32(piece)]["start"]
                    _change_from(state.changes, start, count, penalty)
        ranks = state.child_rank if side else state.parent_rank
        _sum_changes(state.changes, count, 0.0, ranks, node["row"])


@kernel
def fold_rows(layout: Layout, state: State, first: int, stop: int) -> None:
    """From the leaves up, adds to each parent's row the least that its child can cost."""
    rows = state.rows
    for index in range(stop - 1, first, -1):
        node = layout.nodes[index]
        row, parent = node["row"], layout.nodes[node["parent"]]
        ranked = node["steps"] < node["steps_stop"]
        if ranked:
            _fill_ranks(layout, state, index)
        slope = splat(node["slope"])
        for lane in range(0, parent["width"], LANES):
            least = splat(NEVER)
            for start in range(row + lane + node["span"], row + lane - 1, -1):
                costs = load(rows, start)
                if ranked:
                    rank = load(state.parent_rank, row + lane)
                    costs = add(costs, distance(rank, load(state.child_rank, start)))
                least = minimum(add(least, slope), costs)
            store(rows, parent["row"] + lane, add(load(rows, parent["row"] + lane), least))


@inlined
def _nearest_piece(pieces: NDArray, end: np.void, difference: int) -> int:
    nearest = end["pieces"]
    for index in range(nearest + 1, end["pieces_stop"]):
        nearest += pieces[np.uint32(index)]["start"] <= difference
    return nearest


@inlined
def _case_taken(pieces: NDArray, times: NDArray, end: np.void) -> int:
    difference = times[np.uint32(end["node"])] - times[np.uint32(end["other"])]
    return _nearest_piece(pieces, end, difference) - end["pieces"]


@kernel
def measure(
    layout: Layout, state: State, first: int, stop: int, growth: float
) -> tuple[float, float, int, int]:
    """The cost, penalty and violations of all that touches these nodes, and a node in conflict
    with them. Each broken rule's penalty grows by `growth`."""
    times, pieces = state.times, layout.pieces
    cost, penalty, violations, rival = 0.0, 0.0, 0, -1
    for index in range(first, stop):
        node = layout.nodes[index]
        if times[index] == ABSENT:
            cost += (node["parent"] < 0) * layout.side.trees[node["tree"]]["omission"]
            continue
        if node["parent"] >= 0:
            cost += node["slope"] * np.float64(times[index] - times[node["parent"]])
        for end in layout.ends[node["ends"] : node["ends_stop"]]:
            other = _other_time(layout, times, end)
            if other == ABSENT or (not end["is_head"] and first <= end["other"] < stop):
                continue
            difference = times[index] - other
            if end["pieces"] < end["pieces_stop"]:
                piece = pieces[np.uint32(_nearest_piece(pieces, end, difference))]
                if piece["lower"] <= difference <= piece["upper"]:
                    cost += piece["cost"] + np.float64(end["weight"]) * difference
                    continue
            penalty += state.penalty[end["rule"]]
            state.penalty[end["rule"]] += growth
            violations += 1
            rival = end["other"]
        for step in layout.steps[node["steps"] : node["steps_stop"]]:
            early = layout.ends[np.uint32(step["early_end"])]
            end = layout.ends[np.uint32(step["late_end"])]
            if _is_present(times, early, end) and (
                end["is_head"] or not first <= end["other"] < stop
            ):
                jumped = abs(_case_taken(pieces, times, early) - _case_taken(pieces, times, end))
                if jumped:
                    penalty += jumped * state.penalty[end["rule"]]
                    state.penalty[end["rule"]] += growth
                    violations += 1
                    rival = end["other"]
    return cost, penalty, violations, rival
