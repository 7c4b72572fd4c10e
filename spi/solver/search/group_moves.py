"""Moves of several strongly coupled trees together. The *group* is the first so many entries of
`state.group`; between moves, `state.in_group` is false for every tree."""

import numpy as np

from spi.pesp.extras import NONE
from spi.solver.search import guarded
from spi.solver.search.chance import allowance, below, uniform
from spi.solver.search.guards import holds
from spi.solver.search.jit import inlined
from spi.solver.search.layout import ABSENT, Layout
from spi.solver.search.lookahead import link_in_force
from spi.solver.search.routines import routine
from spi.solver.search.state import Dials, State
from spi.solver.search.tree_move import (
    copy_tree,
    energy,
    has_guarded_orders,
    insert,
    insert_before,
    is_movable,
    take_out,
    take_out_choices,
)

_GUARDED_SHARE = 0.25  # of recruits, who come through a guarded order and not through an arc


@inlined
def _across_guarded_order(layout: Layout, state: State, member: int) -> int:
    """The other tree of a random guarded order that is in force; failing that, the member."""
    tables = layout.guarded
    begin, end = tables.list_start[2 * member], tables.list_start[2 * member + 1]
    start = below(state.rng, end - begin)
    for turn in range(start, start + end - begin):
        order = tables.orders[tables.listed[begin + turn % (end - begin)]]
        if holds(tables.conditions, state.times, order, 0, 0):
            tree = layout.nodes[order["one"]]["tree"]
            return layout.nodes[order["other"]]["tree"] if tree == member else tree
    return member


@routine
def recruit(layout: Layout, state: State, size: int) -> int:
    """A movable tree outside the group, drawn by how strongly it is coupled to a member; NONE if
    none came up."""
    coupling = layout.coupling
    for _ in range(8 + size):
        member = state.group[below(state.rng, size)]
        low = layout.nodes[layout.tree_start[member]]["arc_begin"]
        high = layout.nodes[layout.tree_start[member + 1] - 1]["arc_end"]
        if has_guarded_orders(layout, member) and uniform(state.rng) < _GUARDED_SHARE:
            tree = _across_guarded_order(layout, state, member)
        elif low < high:
            mark = coupling[low] + uniform(state.rng) * (coupling[high] - coupling[low])
            while high - low > 1:
                middle = (low + high) // 2
                low, high = (middle, high) if coupling[middle] <= mark else (low, middle)
            tree = layout.nodes[layout.arcs[low]["other"]]["tree"]
        else:
            continue
        if not state.in_group[tree] and is_movable(layout, state, tree):
            return tree
    return NONE


@inlined
def _linked(layout: Layout, state: State, tree: int, at_tail: bool) -> tuple[int, int]:
    """A tight link in force at this tree, and the tree at its other end; or NONE for both."""
    if layout.trees[tree]["link_begin"] < layout.trees[tree]["link_end"]:
        link = link_in_force(layout, state, tree, at_tail)
        if link != NONE:
            order = layout.guarded.orders[link]
            return link, layout.nodes[order["other"] if at_tail else order["one"]]["tree"]
    return NONE, NONE


@routine
def enlist(layout: Layout, state: State, tree: int, size: int) -> int:
    """Adds a tree to the group, if it can move, with its followers and the trees that tight links
    join it to. Returns the new size."""
    own = layout.trees[tree]
    before, after = _linked(layout, state, tree, False)[1], _linked(layout, state, tree, True)[1]
    for member in (tree, before, after):
        size = add_member(layout, state, member, size)
    for member in layout.related[own["related_begin"] : own["related_end"]]:
        size = add_member(layout, state, member, size)
    return size


@routine
def add_member(layout: Layout, state: State, tree: int, size: int) -> int:
    if tree == NONE or state.in_group[tree] or not is_movable(layout, state, tree):
        return size
    state.group[size], state.in_group[tree] = tree, True
    return size + 1


@routine
def gather_group(layout: Layout, state: State, seed: int, rival: int, wanted: int) -> int:
    """Forms a group round the seed, and returns its size. Mirror images and the rival come first,
    and then recruits, until so many are enlisted."""
    size, tree = 0, seed
    while tree >= 0:
        size = enlist(layout, state, tree, size)
        wanted -= 1
        mirror = layout.trees[tree]["mirror_tree"]
        if mirror >= 0 and not state.in_group[mirror] and is_movable(layout, state, mirror):
            tree = mirror
        elif rival >= 0 and not state.in_group[rival] and is_movable(layout, state, rival):
            tree = rival
        else:
            tree = recruit(layout, state, size) if wanted > 0 else NONE
    return size


@inlined
def _energy_without(layout: Layout, state: State, tree: int) -> float:
    """The part of a tree's energy that is still there while it is taken out."""
    if not has_guarded_orders(layout, tree):
        return 0.0
    cost, penalty, _, _ = guarded.measure(layout, state, tree, True, 0.0)
    return cost + penalty


@inlined
def _waiting(state: State, tree: int, place: int, size: int) -> int:
    """Where a tree is among the members from this place on, or NONE."""
    for index in range(place, size if tree != NONE else 0):
        if state.group[index] == tree:
            return index
    return NONE


@routine
def _put_back(layout: Layout, state: State, place: int, size: int, temperature: float) -> float:
    """Inserts one of the members from this place on, which then takes the place, and returns the
    energy that it adds. A leader comes before its followers, and a tight link's tail before its
    head."""
    group, chosen = state.group, place + below(state.rng, size - place)
    for earlier in (
        np.int64(layout.trees[group[chosen]]["leader"]),
        _linked(layout, state, group[chosen], False)[1],
    ):
        if _waiting(state, earlier, place, size) != NONE:
            chosen = _waiting(state, earlier, place, size)
    tree = group[chosen]
    group[place], group[chosen] = tree, group[place]
    if layout.trees[tree]["is_switch"]:
        return 0.0
    before = _energy_without(layout, state, tree)
    take_out_choices(layout, state.times, tree)
    link, later = _linked(layout, state, tree, True)
    if _waiting(state, later, place, size) != NONE:
        insert_before(layout, state, link, temperature)
    else:
        insert(layout, state, tree, temperature, 0.0)
    return energy(layout, state, tree) - before


@routine
def rebuild(layout: Layout, state: State, dials: Dials, size: int) -> None:
    """Takes the group out, puts it back in another sequence, and keeps that if it passes
    Metropolis's test. A switch in the group is thrown instead.

    Each rule is counted with the first of its trees to go and the last to come back, so the sums
    differ by just what the move changes.
    """
    times, group = state.times, state.group
    budget = allowance(state.rng, dials.temperature)
    for member in group[:size]:
        copy_tree(layout, times, state.before_group, member)
        state.in_group[member] = False
    for member in group[:size]:
        first, stop = layout.tree_start[member], layout.tree_start[member + 1]
        budget += energy(layout, state, member)
        if layout.trees[member]["is_switch"]:
            times[first] = 0 if times[first] == ABSENT else ABSENT
            budget -= energy(layout, state, member)
        else:
            take_out(times, first, stop)
            take_out_choices(layout, times, member)
            budget -= _energy_without(layout, state, member)
    for place in range(size):
        budget -= _put_back(layout, state, place, size, dials.temperature)
    if budget < 0:
        for member in group[:size]:
            copy_tree(layout, state.before_group, times, member)
