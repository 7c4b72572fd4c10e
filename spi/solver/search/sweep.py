"""The search's main loop: visit each tree in turn, then take stock."""

from spi.solver.search.chance import below, uniform
from spi.solver.search.group_moves import graft, rebuild, shift_cluster
from spi.solver.search.jit import entry, kernel, spliced
from spi.solver.search.layout import Layout
from spi.solver.search.state import ABSENT, Dials, State
from spi.solver.search.tree_move import copy, insert, is_movable, measure, move_tree, take_out

_MATED_REBUILD_RATE = 0.7  # a mirrored tree can hardly move alone


@entry
def sweep(layout: Layout, state: State, dials: Dials, work: int) -> None:
    """Makes about `work` nanoseconds' worth of moves. With none, it completes the solution
    and takes stock."""
    tally = state.tally[0]
    num_trees = len(layout.tangled)
    if not work:
        for tree in range(num_trees):
            own = layout.side.trees[tree]
            if state.times[layout.tree_start[tree]] == ABSENT and not (
                own["worth"] or own["is_switch"]
            ):
                insert(layout, state, tree, dials.temperature, 0.0)
        _take_stock(layout, state, dials)
    enough = tally["work"] + work
    while tally["work"] < enough:
        if dials.graft_size:
            _try_graft(layout, state, dials)
            continue
        if layout.side.trees[tally["next_tree"]]["worth"]:
            _admit_or_drop(layout, state, dials, tally["next_tree"])
        if is_movable(layout, state, tally["next_tree"]):
            _visit(layout, state, dials, tally["next_tree"])
        tally["next_tree"] = (tally["next_tree"] + 1) % num_trees
        if tally["next_tree"] == 0:
            _take_stock(layout, state, dials)


@spliced
def _admit_or_drop(layout: Layout, state: State, dials: Dials, tree: int) -> None:
    """An optional tree goes once it has long been in conflict, and keeps trying to come back."""
    first, stop = layout.tree_start[tree], layout.tree_start[tree + 1]
    was_out = state.times[first] == ABSENT
    if was_out:
        insert(layout, state, tree, dials.temperature, 0.0)
    in_conflict = measure(layout, state, first, stop, dials.penalty_growth)[2] > 0
    if in_conflict and not was_out:
        state.strikes[tree] += 1
        goes = state.strikes[tree] > dials.patience * layout.side.trees[tree]["worth"]
    else:
        state.strikes[tree] *= dials.penalty_decay
        goes = in_conflict and not (dials.daring and state.strikes[tree] < 1)
    if goes:
        take_out(state.times, first, stop)


@spliced
def _visit(layout: Layout, state: State, dials: Dials, tree: int) -> None:
    if layout.period and uniform(state.rng) < dials.shift_rate:
        shift_cluster(layout, state, dials, tree)
    rival = -1
    for _ in range(dials.chase + 1):
        has_mate = layout.side.trees[tree]["mate"] >= 0
        if uniform(state.rng) < max(dials.rebuild_rate, _MATED_REBUILD_RATE * has_mate):
            rebuild(layout, state, dials, tree, rival)
        else:
            move_tree(layout, state, dials, tree)
        if not dials.chase:
            break
        first, stop = layout.tree_start[tree], layout.tree_start[tree + 1]
        _, _, violations, node = measure(layout, state, first, stop, dials.penalty_growth)
        if not violations or node < 0:
            break
        tree, rival = layout.nodes[node]["tree"], tree


@kernel
def _take_stock(layout: Layout, state: State, dials: Dials) -> None:
    """Keeps a new best, and adapts the penalties."""
    tally = state.tally[0]
    first, stop = layout.tree_start[0], layout.tree_start[-1]
    cost, _, violations, _ = measure(layout, state, first, stop, dials.penalty_growth)
    tally["cost"], tally["violations"] = cost, violations
    tally["sweeps"] += 1
    if (violations, cost) < (tally["best_violations"], tally["best_cost"]):
        tally["best_cost"], tally["best_violations"] = cost, violations
        copy(state.times, state.best, first, stop)
    for rule in range(len(state.penalty)):
        floor = layout.dearest[rule] + dials.penalty
        state.penalty[rule] = floor + dials.penalty_decay * max(state.penalty[rule] - floor, 0.0)


@spliced
def _try_graft(layout: Layout, state: State, dials: Dials) -> None:
    """Keeps a graft if the whole is better once the trees round it have settled."""
    first, stop = layout.tree_start[0], layout.tree_start[-1]
    cost, penalty, _, _ = measure(layout, state, first, stop, 0.0)
    copy(state.times, state.before_group, first, stop)
    graft(layout, state, 2 + below(state.rng, dials.graft_size))
    before, now = cost + penalty, 1e300
    for _ in range(4):
        for tree in range(len(layout.tangled)):
            if is_movable(layout, state, tree):
                move_tree(layout, state, dials, tree)
        cost, penalty, _, _ = measure(layout, state, first, stop, 0.0)
        gain, now = now - cost - penalty, cost + penalty
        if now - gain > before:
            break
    if now <= before:
        _take_stock(layout, state, dials)
    else:
        copy(state.before_group, state.times, first, stop)
