"""Costs of deviations, which grow with the distance from a wanted time or difference."""

import numpy as np

from spi.pesp.extras import NONE
from spi.solver.heuristics.windowed.tables import ABSENT, Layout, State
from spi.solver.jit.kernels import Record, at, inlined, routine

_PER_DEVIATION = 10  # work, beside 1 for each time


@inlined
def bend_cost(layout: Layout, node: Record, step: int) -> np.float32:
    """What a node pays besides its slope, for lying so many steps after its parent."""
    cost = np.float32(0.0)
    for index in range(node.bend_begin, node.bend_end):
        bend = layout.extras.bends[at(index)]
        off = step - bend.offset
        cost += np.float32(bend.weight * abs(off) + bend.tilt * off)
    return cost


@routine
def fill_rows(layout: Layout, state: State, first: int, stop: int) -> None:
    """Adds to each node's row its exact deviations from the nodes that are present."""
    begin, end = layout.nodes[first].deviation_begin, layout.nodes[stop - 1].deviation_end
    for deviation in layout.extras.deviations[begin:end]:
        other = 0 if deviation.other == NONE else state.times[deviation.other]
        if other != ABSENT:
            node = layout.nodes[deviation.node]
            weight, tilt = np.float32(deviation.weight), np.float32(deviation.tilt)
            wanted = np.float32(other + deviation.offset)
            for time in range(node.last + 1):
                off = np.float32(time) - wanted
                state.rows[at(node.row + time)] += weight * abs(off) + tilt * off
            state.counters[0].work += _PER_DEVIATION + node.last


@routine
def measure(layout: Layout, state: State, first: int, stop: int) -> float:
    """The exact cost of the deviations that touch these nodes, each counted once."""
    cost = 0.0
    begin, end = layout.nodes[first].deviation_begin, layout.nodes[stop - 1].deviation_end
    for deviation in layout.extras.deviations[begin:end]:
        own = state.times[deviation.node]
        other = 0 if deviation.other == NONE else state.times[deviation.other]
        is_counted = deviation.is_head or not first <= deviation.other < stop
        if is_counted and min(own, other) != ABSENT:
            off = own - other - deviation.offset
            cost += deviation.weight * abs(off) + deviation.tilt * off
    return cost
