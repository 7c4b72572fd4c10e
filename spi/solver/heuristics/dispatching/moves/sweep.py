"""The dispatching search's two entries: it constructs a solution, and it anneals one.

A move withdraws the decisions of a few blocks round some time, perhaps reverses one, and mends the
conflicts that come of it.
"""

import numpy as np

from spi.pesp.extras import NONE
from spi.solver.heuristics.dispatching.moves.branching import (
    GAIN,
    branch,
    decide,
    list_branches,
    next_conflict,
    undecide,
)
from spi.solver.heuristics.dispatching.moves.choices import note_best_choices, settle_choices
from spi.solver.heuristics.dispatching.moves.disjunctions import reset_alarms
from spi.solver.heuristics.dispatching.moves.times import (
    clear_suspects,
    enforce,
    is_tight,
    suspect,
    suspect_changes,
    undo,
    withdraw,
)
from spi.solver.heuristics.dispatching.tables import Controls, Layout, State
from spi.solver.jit.draws import below, threshold, uniform
from spi.solver.jit.kernels import DirectCall, at, by_reference, entry, inlined, routine
from spi.solver.jit.routines import Linker

_NO_LIMIT = 1e300
_BEFORE = 0.3  # of a move's reach, the part that lies before its seed
_MOST_DRAWS = 50  # for a seed within the region
_FIRST_RETREAT = 0.25  # of the least reach: how far a construction first goes back from a dead end
_CHEAP_TRIES = 3  # dead ends of two blocks, after which their conflicts go either way
_CHEAP_TRIES_OF_ONE = 20  # of one block, after which all of its conflicts do
_PER_RELEASE, _PER_DECISION = 200, 4  # work


@entry
def _construct(tables: Layout, arrays: State, values: Controls, work: int, is_new: bool) -> None:
    """Decides each conflict in turn, as the guide does if it can. It is done once no event is
    suspect. From a dead end it goes back, the further the more often that has happened there."""
    layout, state, controls = by_reference(tables), by_reference(arrays), by_reference(values)
    counters = state.counters[0]
    if is_new:
        _clear(layout, state)
    enough = counters.work + work
    while counters.work < enough:
        clashes = next_conflict(layout, state)
        if not clashes:
            break
        counters.trail, disjunct = 0, _guided(layout, state, clashes)
        if disjunct == NONE or not enforce(layout, state, disjunct, _NO_LIMIT):
            undo(layout, state, 0)
            count = list_branches(layout, state, controls, clashes, 0, _NO_LIMIT)
            if not count:
                _retreat(layout, state, controls, state.clashes[below(state.rng, clashes)])
                continue
            disjunct = state.branches[_branch_to_take(layout, state, count)].disjunct
            enforce(layout, state, disjunct, _NO_LIMIT)
        _keep(layout, state, disjunct)
        suspect_changes(state, 0)
    note_best_choices(state)
    settle_choices(state, True)
    _drop_idle_decisions(layout, state)


@inlined
def _clear(layout: Layout, state: State) -> None:
    counters = state.counters[0]
    for disjunct in state.decisions[: counters.decisions]:
        undecide(layout, state, disjunct)
    counters.decisions = counters.dead_ends = 0
    counters.cost = counters.delay = 0.0
    clear_suspects(state)
    for event in range(len(layout.events)):
        row = layout.events[at(event)]
        state.times[at(event)], state.retreats[at(event)] = row.base, 0
        for option in layout.options[row.option_begin : row.option_end]:
            if option == layout.options[row.option_begin] or option == state.guide[at(event)]:
                state.times[at(event)] = option
    reset_alarms(layout, state)
    for event in range(len(layout.events)):
        if state.active_count[at(event)] and layout.events[at(event)].owner == NONE:
            suspect(state, event)


@inlined
def _guided(layout: Layout, state: State, clashes: int) -> int:
    if state.guide[-1]:  # time zero, unless there is no guide
        return NONE
    for disjunction in state.clashes[:clashes]:
        row = layout.disjunctions[at(disjunction)]
        for disjunct in range(row.disjunct_begin, row.disjunct_end):
            own, holds = layout.disjuncts[at(disjunct)], True
            for index in range(own.arc_begin, own.arc_end):
                arc = layout.arcs[at(index)]
                holds &= state.guide[at(arc.head)] >= state.guide[at(arc.tail)] + arc.least
            if holds:
                return disjunct
    return NONE


@inlined
def _branch_to_take(layout: Layout, state: State, count: int) -> int:
    """The cheapest. Between blocks that keep meeting dead ends, that may be what leads there."""
    row = layout.disjunctions[at(layout.disjuncts[at(state.branches[0].disjunct)].disjunction)]
    blocks = layout.events[at(row.tail)].block, layout.events[at(row.head)].block
    one, other = state.retreats[at(blocks[0])], state.retreats[at(blocks[1])]
    is_stuck = min(one, other) > _CHEAP_TRIES or max(one, other) > _CHEAP_TRIES_OF_ONE
    return below(state.rng, count) if is_stuck else 0


@inlined
def _retreat(layout: Layout, state: State, controls: Controls, disjunction: int) -> None:
    row = layout.disjunctions[at(disjunction)]
    blocks = layout.events[at(row.tail)].block, layout.events[at(row.head)].block
    tries = 1 + min(state.retreats[at(blocks[0])], state.retreats[at(blocks[1])])
    for block in blocks:
        state.retreats[at(block)] += 1
    state.counters[0].dead_ends += 1
    reach = _FIRST_RETREAT * controls.least_reach * tries * (1 + 3 * uniform(state.rng))
    time = max(state.times[at(row.tail)], state.times[at(row.head)])
    size = 2 + below(state.rng, tries)
    count = _release(layout, state, disjunction, size, time - reach, _NO_LIMIT)
    withdraw(layout, state, count)
    suspect_changes(state, 0)
    state.guide[-1] = 1  # it has led here


@inlined
def _keep(layout: Layout, state: State, disjunct: int) -> None:
    counters = state.counters[0]
    decide(layout, state, disjunct)
    state.decisions[at(counters.decisions)] = disjunct
    counters.decisions += 1


@routine
def _drop_idle_decisions(layout: Layout, state: State) -> None:
    """Those for which no event waits. If they are needed again, they can then go either way."""
    counters, kept = state.counters[0], 0
    for disjunct in state.decisions[: counters.decisions]:
        own, is_needed = layout.disjuncts[at(disjunct)], False
        for index in range(own.arc_begin, own.arc_end):
            is_needed |= is_tight(layout, state, layout.arcs[at(index)])
        if is_needed:
            state.decisions[at(kept)] = disjunct
            kept += 1
        else:
            undecide(layout, state, disjunct)
    counters.work += 3 * _PER_DECISION * counters.decisions
    counters.decisions = kept


@inlined
def _time_of(layout: Layout, state: State, disjunct: int) -> int:
    return state.times[at(layout.arcs[at(layout.disjuncts[at(disjunct)].arc_begin)].tail)]


@routine
def _release(layout: Layout, state: State, seed: int, size: int, first: float, last: float) -> int:
    """Takes away, into `released`, the decisions in these hours of the seed's two blocks, and of
    more that wait for those or make them wait. Returns how many they are."""
    counters, near = state.counters[0], 0
    decisions, total = state.decisions, counters.decisions
    for place in range(total):
        disjunct = decisions[at(place)]
        if first <= _time_of(layout, state, disjunct) <= last:
            near += 1
            decisions[at(place)], state.released[at(near - 1)] = NONE, disjunct
    stamp = counters.stamp = counters.stamp + 1
    row = layout.disjunctions[at(seed)]
    for event in (row.tail, row.head):
        state.block_stamp[at(layout.events[at(event)].block)] = stamp
    if size < 2:
        state.block_stamp[
            at(layout.events[at(row.tail if uniform(state.rng) < 0.5 else row.head)].block)
        ] = 0
    size = min(size, near + 2)  # each further block needs a decision that leads to it
    for _ in range(size - 2):
        _add_block(layout, state, near, stamp)
    kept = count = 0
    for place in range(total):
        if decisions[at(place)] != NONE:
            decisions[at(kept)] = decisions[at(place)]
            kept += 1
    for place in range(near):
        disjunct = state.released[at(place)]
        if _ends_in(layout, state, disjunct, stamp):
            undecide(layout, state, disjunct)
            state.released[at(count)] = disjunct
            count += 1
        else:
            decisions[at(kept)] = disjunct
            kept += 1
    counters.decisions = kept
    counters.work += _PER_RELEASE + _PER_DECISION * (total + size * near)
    return count


@inlined
def _ends_in(layout: Layout, state: State, disjunct: int, stamp: int) -> int:
    """How many of its two blocks are marked."""
    row = layout.disjunctions[at(layout.disjuncts[at(disjunct)].disjunction)]
    tail, head = layout.events[at(row.tail)].block, layout.events[at(row.head)].block
    return int(state.block_stamp[at(tail)] == stamp) + int(state.block_stamp[at(head)] == stamp)


@inlined
def _add_block(layout: Layout, state: State, near: int, stamp: int) -> None:
    chosen, seen = NONE, 0
    for disjunct in state.released[:near]:
        if _ends_in(layout, state, disjunct, stamp) == 1:
            seen += 1
            chosen = disjunct if below(state.rng, seen) == 0 else chosen
    if chosen != NONE:
        row = layout.disjunctions[at(layout.disjuncts[at(chosen)].disjunction)]
        for event in (row.tail, row.head):
            state.block_stamp[at(layout.events[at(event)].block)] = stamp


@entry
def _anneal(tables: Layout, arrays: State, values: Controls, work: int, moves: int) -> None:
    """Makes so many moves, or about `work` nanoseconds' worth. The solution stays valid."""
    layout, state, controls = by_reference(tables), by_reference(arrays), by_reference(values)
    counters = state.counters[0]
    reset_alarms(layout, state)
    enough, counters.moves = counters.work + work, 0
    while counters.work < enough and counters.moves < moves:
        counters.moves += 1
        seed = _draw_seed(layout, state, controls)
        if seed != NONE:
            _move(layout, state, controls, seed)
        if counters.cost < counters.best_cost - GAIN:
            counters.best_cost = counters.cost
            for event in range(len(state.times)):
                state.best[at(event)] = state.times[at(event)]
            counters.work += len(state.times) // 8


@inlined
def _draw_seed(layout: Layout, state: State, controls: Controls) -> int:
    for _ in range(_MOST_DRAWS if state.counters[0].decisions else 0):
        seed = state.decisions[at(below(state.rng, state.counters[0].decisions))]
        if controls.first <= _time_of(layout, state, seed) <= controls.last:
            return seed
    return NONE


@routine
def _move(layout: Layout, state: State, controls: Controls, seed: int) -> None:
    counters, rng = state.counters[0], state.rng
    disjunction, time = layout.disjuncts[at(seed)].disjunction, _time_of(layout, state, seed)
    flips = uniform(rng) < controls.flip_rate
    most_cost = counters.cost + (threshold(rng, controls.temperature) + GAIN if flips else -GAIN)
    reach = controls.least_reach * (controls.most_reach / controls.least_reach) ** uniform(rng)
    size = int(np.exp(np.log(controls.most_blocks + 1) * uniform(rng)))
    counters.trail = 0
    count = _release(layout, state, disjunction, size, time - _BEFORE * reach, time + reach)
    withdraw(layout, state, count)
    other, found = _reversal(layout, state, seed) if flips else NONE, NONE
    if other == NONE or enforce(layout, state, other, most_cost):
        if other != NONE:
            decide(layout, state, other)
        suspect_changes(state, 0)
        found = branch(layout, state, controls, most_cost)
        clear_suspects(state)
    settle_choices(state, found != NONE)
    if found == NONE:
        state.decided[at(disjunction)] = NONE
        undo(layout, state, 0)
        for disjunct in state.released[:count]:
            _keep(layout, state, disjunct)
        return
    if other != NONE:
        _keep(layout, state, other)
    for disjunct in state.best_path[:found]:
        enforce(layout, state, disjunct, _NO_LIMIT)
        _keep(layout, state, disjunct)
    _drop_idle_decisions(layout, state)


@inlined
def _reversal(layout: Layout, state: State, disjunct: int) -> int:
    """A disjunct next to it, which puts the two the other way round."""
    row = layout.disjunctions[at(layout.disjuncts[at(disjunct)].disjunction)]
    step = 1 if uniform(state.rng) < 0.5 else -1
    for other in (disjunct + step, disjunct - step):
        if row.disjunct_begin <= other < row.disjunct_end:
            return other
    return NONE


_LINKER = Linker("dispatching")
construct, anneal = (DirectCall(each, _LINKER.prepare) for each in (_construct, _anneal))
