"""Keeps every event as early as the decisions allow, and can undo each change."""

from spi.pesp.extras import NONE
from spi.solver.heuristics.dispatching.tables import Layout, State
from spi.solver.jit.kernels import Record, at, inlined, routine

_EVENT_BITS, _EARLIEST = 24, -(2**31)  # of a key in the heap, which sorts by time
_EVENT_MASK = 2**_EVENT_BITS - 1
_PER_CHANGE, _PER_VISIT = 12, 3  # work


@inlined
def set_time(layout: Layout, state: State, event: int, time: int) -> None:
    row, old, counters = layout.events[at(event)], state.times[at(event)], state.counters[0]
    change = row.slope * (time - old)
    for index in range(row.deviation_begin, row.deviation_end):
        own = layout.deviations[at(index)]
        aim = state.times[at(own.other)] + own.offset
        change += own.late * (max(time - aim, 0) - max(old - aim, 0))
        change += own.early * (max(aim - time, 0) - max(aim - old, 0))
    state.times[at(event)] = time
    counters.cost += change
    counters.delay += time - old
    counters.work += _PER_CHANGE


@inlined
def change_time(layout: Layout, state: State, event: int, time: int) -> None:
    """The caller sees to it that the trail has room."""
    counters = state.counters[0]
    state.trail_event[at(counters.trail)] = event
    state.trail_time[at(counters.trail)] = state.times[at(event)]
    counters.trail += 1
    set_time(layout, state, event, time)


@routine
def undo(layout: Layout, state: State, mark: int) -> None:
    counters = state.counters[0]
    for index in range(counters.trail - 1, mark - 1, -1):
        set_time(layout, state, state.trail_event[at(index)], state.trail_time[at(index)])
    counters.trail = mark


@inlined
def holds(state: State, arc: Record) -> bool:
    return state.times[at(arc.head)] >= state.times[at(arc.tail)] + arc.least


@inlined
def is_tight(layout: Layout, state: State, arc: Record) -> bool:
    """Whether it may be why its head is late."""
    time = state.times[at(arc.head)]
    return time == state.times[at(arc.tail)] + arc.least and time > layout.events[at(arc.head)].base


@inlined
def enqueue(state: State, event: int, end: int) -> int:
    """The queue is a ring, whose length is a power of two. Returns its new end."""
    if state.is_queued[at(event)]:
        return end
    state.is_queued[at(event)] = True
    state.queue[at(end & (len(state.queue) - 1))] = event
    return end + 1


@inlined
def _relax(layout: Layout, state: State, arc: Record, origin: int) -> int:
    """1 if it has moved the head, 0 if it need not, and -1 if it cannot."""
    time = state.times[at(arc.tail)] + arc.least
    if time <= state.times[at(arc.head)]:
        return 0
    is_full = state.counters[0].trail >= len(state.trail_event)
    if arc.head == origin or time > layout.events[at(arc.head)].latest or is_full:
        return -1
    change_time(layout, state, arc.head, time)
    return 1


@routine
def propagate(layout: Layout, state: State, end: int, origin: int, most_cost: float) -> bool:
    """From the queued events on. It fails beyond a window or the cost, and if the delay comes round
    to the origin, which is a deadlock."""
    counters, begin, is_sound = state.counters[0], 0, True
    while begin < end:
        event = state.queue[at(begin & (len(state.queue) - 1))]
        state.is_queued[at(event)] = False
        begin += 1
        if not is_sound:
            continue
        row, worst = layout.events[at(event)], 0
        for index in range(row.out_begin, row.out_end):
            arc = layout.outgoing[at(index)]
            moved = _relax(layout, state, arc, origin)
            if moved:
                worst, end = min(worst, moved), enqueue(state, arc.head, end)
        for place in range(row.active_begin, row.active_begin + state.active_count[at(event)]):
            disjunct = state.decided[at(state.active_of[at(place)])]
            if disjunct != NONE:
                own = layout.disjuncts[at(disjunct)]
                for index in range(own.arc_begin, own.arc_end):
                    arc = layout.arcs[at(index)]
                    moved = _relax(layout, state, arc, origin) if arc.tail == event else 0
                    if moved:
                        worst, end = min(worst, moved), enqueue(state, arc.head, end)
        counters.work += _PER_VISIT * (2 + state.active_count[at(event)])
        is_sound = worst == 0 and counters.cost <= most_cost
    return is_sound


@routine
def enforce(layout: Layout, state: State, disjunct: int, most_cost: float) -> bool:
    """Delays events until the disjunct holds. If that fails, the caller undoes it."""
    own = layout.disjuncts[at(disjunct)]
    for _ in range(own.arc_begin, own.arc_end + 1):
        has_moved = False
        for index in range(own.arc_begin, own.arc_end):
            arc = layout.arcs[at(index)]
            moved = _relax(layout, state, arc, arc.tail)
            if moved:
                end = enqueue(state, arc.head, 0)
                if not propagate(layout, state, end, arc.tail, most_cost if moved > 0 else -1e300):
                    return False
                has_moved = True
        if not has_moved:
            return True
    return False  # its arcs delay each other in a circle


@routine
def withdraw(layout: Layout, state: State, count: int) -> None:
    """Brings forward all that waited for the first `released` disjuncts, now no longer decided."""
    mark, end = state.counters[0].trail, 0
    for disjunct in state.released[:count]:
        own = layout.disjuncts[at(disjunct)]
        for index in range(own.arc_begin, own.arc_end):
            if is_tight(layout, state, layout.arcs[at(index)]):
                end = enqueue(state, layout.arcs[at(index)].head, end)
    end = _with_followers(layout, state, end)
    for event in state.queue[:end]:
        change_time(layout, state, event, layout.events[at(event)].base)
    for event in state.trail_event[mark : mark + end]:
        _pull(layout, state, event)
    propagate(layout, state, end, NONE, 1e300)


@inlined
def _with_followers(layout: Layout, state: State, end: int) -> int:
    begin = 0
    while begin < end:
        event = state.queue[at(begin)]
        row, begin = layout.events[at(event)], begin + 1
        for index in range(row.out_begin, row.out_end):
            if is_tight(layout, state, layout.outgoing[at(index)]):
                end = enqueue(state, layout.outgoing[at(index)].head, end)
        for place in range(row.active_begin, row.active_begin + state.active_count[at(event)]):
            disjunct = state.decided[at(state.active_of[at(place)])]
            if disjunct != NONE:
                own = layout.disjuncts[at(disjunct)]
                for index in range(own.arc_begin, own.arc_end):
                    arc = layout.arcs[at(index)]
                    if arc.tail == event and is_tight(layout, state, arc):
                        end = enqueue(state, arc.head, end)
    return end


@inlined
def _pull(layout: Layout, state: State, event: int) -> None:
    """The trail has this event's time already."""
    row, time = layout.events[at(event)], state.times[at(event)]
    for index in range(row.in_begin, row.in_end):
        arc = layout.incoming[at(index)]
        time = max(time, state.times[at(arc.tail)] + arc.least)
    for place in range(row.active_begin, row.active_begin + state.active_count[at(event)]):
        disjunct = state.decided[at(state.active_of[at(place)])]
        if disjunct != NONE:
            own = layout.disjuncts[at(disjunct)]
            for index in range(own.arc_begin, own.arc_end):
                arc = layout.arcs[at(index)]
                if arc.head == event:
                    time = max(time, state.times[at(arc.tail)] + arc.least)
    set_time(layout, state, event, time)
    state.counters[0].work += 2 * _PER_VISIT * (2 + state.active_count[at(event)])


@routine
def suspect(state: State, event: int) -> None:
    """Puts it in the heap, unless it is there."""
    if state.is_in_heap[at(event)]:
        return
    state.is_in_heap[at(event)] = True
    counters, heap = state.counters[0], state.heap
    key, place = (state.times[at(event)] - _EARLIEST << _EVENT_BITS) + event, counters.heap
    counters.heap += 1
    while place and heap[at((place - 1) // 2)] > key:
        heap[at(place)] = heap[at((place - 1) // 2)]
        place = (place - 1) // 2
    heap[at(place)] = key
    counters.work += _PER_CHANGE


@routine
def suspect_changes(state: State, mark: int) -> None:
    for index in range(state.counters[0].trail - 1, mark - 1, -1):
        suspect(state, state.trail_event[at(index)])


@inlined
def earliest_suspect(state: State) -> int:
    """One that has become later since it was put in goes back to its new place."""
    event = state.heap[0] & _EVENT_MASK
    while state.times[at(event)] - _EARLIEST > state.heap[0] >> _EVENT_BITS:
        clear_suspect(state)
        suspect(state, event)
        event = state.heap[0] & _EVENT_MASK
    return event


@routine
def clear_suspect(state: State) -> None:
    """Takes the earliest out of the heap."""
    counters, heap = state.counters[0], state.heap
    state.is_in_heap[at(heap[0] & _EVENT_MASK)] = False
    counters.heap -= 1
    key, place = heap[at(counters.heap)], 0
    while 2 * place + 1 < counters.heap:
        child = 2 * place + 1
        if child + 1 < counters.heap and heap[at(child + 1)] < heap[at(child)]:
            child += 1
        if key <= heap[at(child)]:
            break
        heap[at(place)], place = heap[at(child)], child
    heap[at(place)] = key
    counters.work += 2 * _PER_CHANGE


@routine
def clear_suspects(state: State) -> None:
    for key in state.heap[: state.counters[0].heap]:
        state.is_in_heap[at(key & _EVENT_MASK)] = False
    state.counters[0].heap = 0
