"""Which disjunctions are active, and which are broken."""

from spi.pesp.extras import NONE
from spi.solver.heuristics.dispatching.moves.times import holds
from spi.solver.heuristics.dispatching.tables import Layout, State
from spi.solver.jit.kernels import at, inlined, routine

UNCHOSEN = -(2**30)  # as the time of a choice; no condition on it is true
_PER_TEST = 8  # work


@routine
def activate(layout: Layout, state: State, disjunction: int) -> None:
    if state.is_active[at(disjunction)]:
        return
    counters, row = state.counters[0], layout.disjunctions[at(disjunction)]
    state.is_active[at(disjunction)] = True
    state.active[at(counters.active)] = disjunction
    counters.active += 1
    for event in layout.members[row.event_begin : row.event_end]:
        place = layout.events[at(event)].active_begin + state.active_count[at(event)]
        state.active_of[at(place)] = disjunction
        state.active_count[at(event)] += 1
    counters.work += 10 * _PER_TEST


@inlined
def sound_alarms(layout: Layout, state: State, event: int) -> None:
    end, place = layout.events[at(event)].alarm_end, state.next_alarm[at(event)]
    while place < end and layout.alarms[at(place)].time < state.times[at(event)]:
        activate(layout, state, layout.alarms[at(place)].disjunction)
        place += 1
    state.next_alarm[at(event)] = place


@routine
def reset_alarms(layout: Layout, state: State) -> None:
    """Rejected moves activate ever more. Only what the present times need stays active."""
    counters = state.counters[0]
    for disjunction in state.active[: counters.active]:
        state.is_active[at(disjunction)] = False
    counters.active = 0
    for event in range(len(layout.events)):
        state.active_count[at(event)] = 0
        state.next_alarm[at(event)] = layout.events[at(event)].alarm_begin
    for event in range(len(layout.events)):
        sound_alarms(layout, state, event)
    for disjunct in state.decisions[: counters.decisions]:
        activate(layout, state, layout.disjuncts[at(disjunct)].disjunction)
    counters.work += _PER_TEST * len(layout.events)


@inlined
def has_room(layout: Layout, state: State, disjunction: int) -> bool:
    """Whether one of its disjuncts holds, whatever its guard."""
    row = layout.disjunctions[at(disjunction)]
    state.counters[0].work += _PER_TEST
    for disjunct in range(row.disjunct_begin, row.disjunct_end):
        index, end = (
            layout.disjuncts[at(disjunct)].arc_begin,
            layout.disjuncts[at(disjunct)].arc_end,
        )
        while index < end and holds(state, layout.arcs[at(index)]):
            index += 1
        if index == end:
            return True
    return False


@inlined
def binds(layout: Layout, state: State, disjunction: int) -> bool:
    """Whether its guard is true."""
    row = layout.disjunctions[at(disjunction)]
    for index in range(row.guard_begin, row.guard_end):
        own = layout.conditions[at(index)]
        tail, head = state.times[at(own.tail)], state.times[at(own.head)]
        is_inside = own.lower <= head - tail <= own.upper
        if tail == UNCHOSEN or head == UNCHOSEN or is_inside == (own.negated != 0):
            return False
    return True


@inlined
def broken_at(layout: Layout, state: State, event: int) -> int:
    sound_alarms(layout, state, event)
    begin = layout.events[at(event)].active_begin
    for place in range(begin, begin + state.active_count[at(event)]):
        disjunction = state.active_of[at(place)]
        if not has_room(layout, state, disjunction) and binds(layout, state, disjunction):
            return disjunction
    return NONE
