"""Re-times one tree against all others, by dynamic programming."""

import numpy as np
from numpy.typing import NDArray

from spi.solver.search import crowding, cyclic, mirrors, windowed
from spi.solver.search.chance import NOISE_MASK, NOISE_SIZE, allowance, below, draw, uniform
from spi.solver.search.jit import inlined, kernel, spliced
from spi.solver.search.layout import Layout
from spi.solver.search.state import ABSENT, NEVER, Dials, State


@inlined
def copy(source: NDArray, target: NDArray, first: int, stop: int) -> None:
    for index in range(first, stop):
        target[np.uint32(index)] = source[np.uint32(index)]


@inlined
def take_out(times: NDArray, first: int, stop: int) -> None:
    for index in range(first, stop):
        times[np.uint32(index)] = ABSENT


@inlined
def is_movable(layout: Layout, state: State, tree: int) -> bool:
    is_there = state.times[layout.tree_start[tree]] != ABSENT
    return is_there and not layout.side.trees[tree]["is_switch"]


@kernel
def measure(
    layout: Layout, state: State, first: int, stop: int, growth: float
) -> tuple[float, float, int, int]:
    ends = layout.nodes[stop - 1]["ends_stop"] - layout.nodes[first]["ends"]
    state.tally[0]["work"] += 50 + (3 if layout.period else 12) * (ends + stop - first)
    if layout.period:
        return cyclic.measure(layout, state, first, stop, growth)
    cost, penalty, violations, rival = windowed.measure(layout, state, first, stop, growth)
    if len(layout.side.stands) or len(layout.side.mirrors):
        crowded = crowding.measure(layout, state, first, stop, growth)
        skewed = mirrors.measure(layout, state, first, stop, growth)
        penalty, violations = penalty + crowded[0] + skewed[0], violations + crowded[1] + skewed[1]
        rival = rival if rival >= 0 else max(crowded[2], skewed[2])
    return cost, penalty, violations, rival


@spliced
def energy(layout: Layout, state: State, tree: int) -> float:
    first, stop = layout.tree_start[tree], layout.tree_start[tree + 1]
    cost, penalty, _, _ = measure(layout, state, first, stop, 0.0)
    return cost + penalty


@kernel
def insert(layout: Layout, state: State, tree: int, temperature: float, inner: float) -> None:
    """Draws times for the tree's absent nodes; those that are present keep theirs."""
    first, stop = layout.tree_start[tree], layout.tree_start[tree + 1]
    times, rows = state.times, state.rows
    if layout.period:
        cyclic.fill_rows(layout, state, first, stop)
    else:
        windowed.fill_rows(layout, state, first, stop)
        crowding.fill_rows(layout, state, first, stop)
        mirrors.fill_rows(layout, state, first, stop)
    work = 0
    for index in range(first, stop):
        node = layout.nodes[np.uint32(index)]
        ends = node["ends_stop"] - node["ends"]
        if layout.period:
            work += node["width"] * (6 + ends + node["span"]) // 14
        else:
            work += 25 * ends + node["width"] * (24 + node["span"]) // 8
        if times[np.uint32(index)] != ABSENT:
            for time in range(node["width"]):
                rows[np.uint32(node["row"] + time)] = NEVER * (time != times[index])
    state.tally[0]["work"] += 200 + work
    if layout.period:
        cyclic.fold_rows(layout, state, first, stop)
    else:
        windowed.fold_rows(layout, state, first, stop)
    _draw_times(layout, state, first, stop, temperature, inner)


@kernel
def _draw_times(
    layout: Layout, state: State, first: int, stop: int, temperature: float, inner: float
) -> None:
    """The root's time, and then each child's given its parent's."""
    times, rows, noise = state.times, state.rows, state.noise
    place = below(state.rng, NOISE_SIZE)
    times[first] = draw(rows, 0, layout.nodes[first]["last"] + 1, temperature, noise, place)
    place = below(state.rng, NOISE_SIZE)
    for index in range(first + 1, stop):
        node = layout.nodes[np.uint32(index)]
        earliest = times[np.uint32(node["parent"])]
        start = node["row"] + earliest
        ranked = node["steps"] < node["steps_stop"]
        chosen, least = 0, np.float32(np.inf)
        for step in range(node["span"] + 1):
            value = rows[np.uint32(start + step)] + node["slope"] * np.float32(step)
            value -= np.float32(inner) * noise[np.uint32((place + step) & NOISE_MASK)]
            if ranked:
                value += abs(state.parent_rank[start] - state.child_rank[start + step])
            chosen = step if value < least else chosen
            least = min(value, least)
        place += node["span"] + 1
        time = earliest + chosen
        times[np.uint32(index)] = time - layout.period * (time >= layout.period)


@spliced
def move_tree(layout: Layout, state: State, dials: Dials, tree: int) -> None:
    first, stop = layout.tree_start[tree], layout.tree_start[tree + 1]
    times = state.times
    tangled = layout.tangled[tree]
    before = energy(layout, state, tree) if tangled else 0.0
    copy(times, state.previous, first, stop)
    free_from, free_stop = first, stop
    if tangled and uniform(state.rng) < 0.5:
        # The programme is blind to activities between two absent nodes, so hold one side still.
        cut = first + 1 + below(state.rng, stop - first - 1)
        free_from, free_stop = (first, cut) if uniform(state.rng) < 0.5 else (cut, stop)
    take_out(times, free_from, free_stop)
    insert(layout, state, tree, dials.temperature, dials.inner_temperature)
    if tangled and energy(layout, state, tree) > before + allowance(state.rng, dials.temperature):
        copy(state.previous, times, first, stop)
