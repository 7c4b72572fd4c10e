"""Mends the conflicts that a change has made, the earliest first, by branch and bound."""

from spi.pesp.extras import NONE
from spi.solver.heuristics.dispatching.moves.choices import choose_anew, note_best_choices
from spi.solver.heuristics.dispatching.moves.disjunctions import broken_at
from spi.solver.heuristics.dispatching.moves.times import (
    clear_suspect,
    earliest_suspect,
    enforce,
    suspect_changes,
    undo,
)
from spi.solver.heuristics.dispatching.tables import (
    MOST_BRANCHES,
    MOST_DEPTH,
    Controls,
    Layout,
    State,
)
from spi.solver.jit.draws import uniform
from spi.solver.jit.kernels import at, inlined, routine

GAIN = 1e-6  # the least by which one cost is below another


@routine
def next_conflict(layout: Layout, state: State) -> int:
    """Mends by choices what it can. Returns how many of `state.clashes` could mend the next one."""
    while state.counters[0].heap:
        event = earliest_suspect(state)
        disjunction = broken_at(layout, state, event)
        if disjunction == NONE:
            clear_suspect(state)
            continue
        count = choose_anew(layout, state, disjunction)
        if count:
            return count
    return 0


@routine
def list_branches(
    layout: Layout, state: State, controls: Controls, clashes: int, depth: int, most_cost: float
) -> int:
    """Tries each disjunct of the clashes, and lists those that can hold, the cheapest first."""
    counters, first, count = state.counters[0], depth * MOST_BRANCHES, 0
    mark, cost, delay = counters.trail, counters.cost, counters.delay
    for disjunction in state.clashes[:clashes]:
        row = layout.disjunctions[at(disjunction)]
        for disjunct in range(row.disjunct_begin, row.disjunct_end):
            can_hold = enforce(layout, state, disjunct, most_cost)
            rank = counters.cost - cost + controls.delay_price * (counters.delay - delay)
            undo(layout, state, mark)
            if can_hold:
                rank *= 1 + controls.noise * uniform(state.rng)
                count = _insert(state, first, count, rank, disjunct)
    return count


@inlined
def _insert(state: State, first: int, count: int, rank: float, disjunct: int) -> int:
    """The dearest drops out of a full list."""
    branches, place = state.branches, first + count
    while place > first and branches[at(place - 1)].rank > rank:
        if place < first + MOST_BRANCHES:
            branches[at(place)].rank = branches[at(place - 1)].rank
            branches[at(place)].disjunct = branches[at(place - 1)].disjunct
        place -= 1
    if place < first + MOST_BRANCHES:
        branches[at(place)].rank, branches[at(place)].disjunct = rank, disjunct
    return min(count + 1, MOST_BRANCHES)


@inlined
def decide(layout: Layout, state: State, disjunct: int) -> None:
    state.decided[at(layout.disjuncts[at(disjunct)].disjunction)] = disjunct


@inlined
def undecide(layout: Layout, state: State, disjunct: int) -> None:
    state.decided[at(layout.disjuncts[at(disjunct)].disjunction)] = NONE


@routine
def branch(layout: Layout, state: State, controls: Controls, most_cost: float) -> int:
    """Leaves the times as they were, and the best decisions up to that cost in `best_path`.

    Returns how many they are, or NONE if it has found none.
    """
    counters, nodes = state.counters[0], state.nodes
    depth, best, left, is_new = 0, NONE, controls.nodes, True
    while depth >= 0:
        node = nodes[at(depth)]
        if is_new:
            node.trail, node.count, node.next, node.disjunct = counters.trail, 0, 0, NONE
            clashes = next_conflict(layout, state)
            if not clashes:
                best, most_cost = _note_best(state, depth), counters.cost - GAIN
            elif depth < MOST_DEPTH:
                node.count = list_branches(layout, state, controls, clashes, depth, most_cost)
        elif node.disjunct != NONE:
            undecide(layout, state, node.disjunct)
            suspect_changes(state, node.trail)
            undo(layout, state, node.trail)
            node.disjunct = NONE
        is_new = False
        if node.next == node.count or counters.cost > most_cost or (node.next and left <= 0):
            depth -= 1
            continue
        left -= node.next > 0
        disjunct = state.branches[at(depth * MOST_BRANCHES + node.next)].disjunct
        node.next += 1
        if enforce(layout, state, disjunct, most_cost):
            decide(layout, state, disjunct)
            suspect_changes(state, node.trail)
            node.disjunct, depth, is_new = disjunct, depth + 1, True
        else:
            undo(layout, state, node.trail)
    return best


@inlined
def _note_best(state: State, depth: int) -> int:
    for level in range(depth):
        state.best_path[at(level)] = state.nodes[at(level)].disjunct
    note_best_choices(state)
    return depth
