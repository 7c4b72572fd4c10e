"""The main loop: visit each tree in turn, then take stock."""

import numpy as np

from spi.solver.search.chance import below, uniform
from spi.solver.search.cyclic.group_moves import graft, rebuild
from spi.solver.search.cyclic.jit import entry, kernel
from spi.solver.search.cyclic.layout import Layout
from spi.solver.search.cyclic.state import Dials, State
from spi.solver.search.cyclic.tree_move import at, inner_cost, insert, move_tree, slack_of
from spi.solver.search.jit import DirectCall
from spi.solver.search.references import by_reference
from spi.solver.search.tree_move import copy


def sweep(layout: Layout, state: State, dials: Dials, count: int) -> None:
    """Puts in the absent trees, and makes so many sweeps."""
    _call(layout, state, dials, count)


@entry
def _sweep(tables: Layout, arrays: State, dials: Dials, count: int) -> None:
    layout, state = by_reference(tables), by_reference(arrays)
    trees, temperature = len(state.group), dials.temperature
    for tree in range(trees):
        if state.times[layout.tree_start[tree]] == layout.absent:
            insert(layout, state, tree, temperature)
    if dials.graft_size:
        graft(layout, state, 1 + below(state.rng, dials.graft_size))
    if dials.keeps_best:
        _keep_if_best(layout, state)
    for _ in range(count):
        for tree in range(trees):
            if uniform(state.rng) < dials.rebuild_rate:
                rebuild(layout, state, dials, tree, temperature)
            else:
                move_tree(layout, state, tree, temperature)
        if dials.keeps_best:
            _keep_if_best(layout, state)
        _adapt_penalties(layout, state, dials)
        temperature *= dials.cooling


_call = DirectCall(_sweep)


@kernel
def _keep_if_best(layout: Layout, state: State) -> None:
    """Each activity is seen from both ends, and so counts half at each."""
    tally, cost, broken = state.tally[0], 0.0, 0
    for arc in layout.costs:
        cost += np.float64(arc["amount"]) * slack_of(layout, state, arc)
    for arc in layout.limits:
        broken += slack_of(layout, state, arc) > arc["amount"]
    violations, cost = broken // 2, cost / 2 + inner_cost(layout, state, 0, len(layout.nodes))
    tally["work"] += len(layout.costs) + len(layout.limits) + 2 * len(layout.nodes)
    if (violations, cost) < (tally["best_violations"], tally["best_cost"]):
        tally["best_violations"], tally["best_cost"] = violations, cost
        copy(state.times, state.best, 0, len(layout.nodes))


@kernel
def _adapt_penalties(layout: Layout, state: State, dials: Dials) -> None:
    """Raises those of the broken limits, and lowers all towards their floor."""
    for arc in layout.limits:
        if arc["phase"] < arc["mirror_phase"]:  # at the head
            added = state.penalty[at(arc["activity"])] - dials.penalty
            added += dials.penalty_growth * (slack_of(layout, state, arc) > arc["amount"])
            state.penalty[at(arc["activity"])] = dials.penalty + dials.penalty_decay * added
    state.tally[0]["work"] += 2 * len(layout.limits)
