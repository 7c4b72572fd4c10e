"""Mends a conflict by other choices, such as other tracks, which delay nothing.

The choices that clashes join are a graph to be coloured. Where that fails, one of the clashes at
the choice that found no option must be mended by a delay.
"""

from spi.pesp.extras import NONE
from spi.solver.heuristics.dispatching.moves.disjunctions import UNCHOSEN, binds, has_room
from spi.solver.heuristics.dispatching.tables import MOST_CLASHES, MOST_JOINED, Layout, State
from spi.solver.jit.kernels import at, inlined, routine

_MOST_TRIES = 150  # of single options, for one colouring
_PER_TRY = 10  # work


@inlined
def _is_choice(layout: Layout, event: int) -> bool:
    return layout.events[at(event)].option_begin < layout.events[at(event)].option_end


@inlined
def _touch(state: State, choice: int, option: int) -> None:
    """Notes its option before the move."""
    if state.option_before[at(choice)] == NONE:
        counters = state.counters[0]
        state.option_before[at(choice)] = state.best_option[at(choice)] = option
        state.touched[at(counters.touched)] = choice
        counters.touched += 1


@routine
def choose_anew(layout: Layout, state: State, disjunction: int) -> int:
    """0 if it is mended. Otherwise so many of `state.clashes` are those to mend by a delay."""
    count = _join(layout, state, disjunction)
    for place in range(count):
        state.joined_option[place] = state.times[at(state.joined[place])]
    stuck = _colour(layout, state, count) if count else 0
    if stuck == NONE:
        for place in range(count):
            _touch(state, state.joined[place], state.joined_option[place])
        return 0
    for place in range(count):
        state.times[at(state.joined[place])] = state.joined_option[place]
    found = _clashes_at(layout, state, stuck) if count else 0
    if not found:
        state.clashes[0] = disjunction
    return max(found, 1)


@inlined
def _join(layout: Layout, state: State, disjunction: int) -> int:
    """Fills `joined` with the choices that clashes reach from it, in the order of their owners."""
    state.counters[0].stamp += 1
    count, done = _add_choices(layout, state, disjunction, 0), 0
    while done < count:
        choice, done = state.joined[done], done + 1
        begin = layout.events[at(choice)].active_begin
        for place in range(begin, begin + state.active_count[at(choice)]):
            if not has_room(layout, state, state.active_of[at(place)]):
                count = _add_choices(layout, state, state.active_of[at(place)], count)
    for place in range(1, count):
        choice = state.joined[place]
        while place and _start(layout, state, state.joined[place - 1]) > _start(
            layout, state, choice
        ):
            state.joined[place] = state.joined[place - 1]
            place -= 1
        state.joined[place] = choice
    clashes = 0
    for done in range(count):
        choice, state.clash_begin[done] = state.joined[done], clashes
        begin = layout.events[at(choice)].active_begin
        for place in range(begin, begin + state.active_count[at(choice)]):
            if not has_room(layout, state, state.active_of[at(place)]):
                if clashes == MOST_CLASHES:
                    return 0
                state.clashes[clashes] = state.active_of[at(place)]
                clashes += 1
    state.clash_begin[count] = clashes
    return count


@inlined
def _start(layout: Layout, state: State, choice: int) -> int:
    return state.times[at(layout.events[at(choice)].owner)]


@routine
def _add_choices(layout: Layout, state: State, disjunction: int, count: int) -> int:
    row, stamp = layout.disjunctions[at(disjunction)], state.counters[0].stamp
    for event in layout.members[row.event_begin : row.event_end]:
        is_new = _is_choice(layout, event) and state.event_stamp[at(event)] != stamp
        if is_new and count < MOST_JOINED:
            state.event_stamp[at(event)], state.joined[count] = stamp, event
            count += 1
    return count


@inlined
def _colour(layout: Layout, state: State, count: int) -> int:
    """By backtracking. Returns NONE, or the furthest place in `joined` that found no option."""
    for place in range(count):
        state.times[at(state.joined[place])] = UNCHOSEN
    place = furthest = state.next_option[0] = 0
    for _ in range(_MOST_TRIES + 4 * count):
        choice = state.joined[place]
        row = layout.events[at(choice)]
        if row.option_begin + state.next_option[place] == row.option_end:
            state.times[at(choice)] = UNCHOSEN
            place -= 1
            if place < 0:
                break
            continue
        state.times[at(choice)] = _option(layout, state, place)
        state.next_option[place] += 1
        state.counters[0].work += _PER_TRY
        index = state.clash_begin[place]
        while index < state.clash_begin[place + 1] and not binds(
            layout, state, state.clashes[index]
        ):
            index += 1
        if index == state.clash_begin[place + 1]:
            place += 1
            if place == count:
                return NONE
            state.next_option[place], furthest = 0, max(furthest, place)
    return furthest


@inlined
def _option(layout: Layout, state: State, place: int) -> int:
    """They are tried in a circle from the present one on, so that few change."""
    row = layout.events[at(state.joined[place])]
    present = row.option_begin
    while layout.options[at(present)] != state.joined_option[place]:
        present += 1
    turn = (present - row.option_begin + state.next_option[place]) % (
        row.option_end - row.option_begin
    )
    return layout.options[at(row.option_begin + turn)]


@inlined
def _clashes_at(layout: Layout, state: State, stuck: int) -> int:
    """Moves to the front those among the stuck choice and the earlier ones that it clashes with."""
    counters = state.counters[0]
    earlier = counters.stamp = counters.stamp + 1
    near = counters.stamp = counters.stamp + 1
    for choice in state.joined[: stuck + 1]:
        state.event_stamp[at(choice)] = earlier
    for disjunction in state.clashes[state.clash_begin[stuck] : state.clash_begin[stuck + 1]]:
        row = layout.disjunctions[at(disjunction)]
        for event in layout.members[row.event_begin : row.event_end]:
            if state.event_stamp[at(event)] == earlier:
                state.event_stamp[at(event)] = near
    found = 0
    for place in range(stuck + 1):
        for index in range(state.clash_begin[place], state.clash_begin[place + 1]):
            row, is_near, last = layout.disjunctions[at(state.clashes[index])], True, NONE
            for event in layout.members[row.event_begin : row.event_end]:
                if _is_choice(layout, event):
                    is_near, last = is_near and state.event_stamp[at(event)] == near, event
            if is_near and last == state.joined[place]:  # each once
                state.clashes[found] = state.clashes[index]
                found += 1
    return found


@routine
def note_best_choices(state: State) -> None:
    for choice in state.touched[: state.counters[0].touched]:
        state.best_option[at(choice)] = state.times[at(choice)]


@routine
def settle_choices(state: State, takes_best: bool) -> None:
    """Ends a move: each choice becomes what its best result has, or what it was before."""
    for choice in state.touched[: state.counters[0].touched]:
        options = state.best_option if takes_best else state.option_before
        state.times[at(choice)] = options[at(choice)]
        state.option_before[at(choice)] = NONE
    state.counters[0].touched = 0
