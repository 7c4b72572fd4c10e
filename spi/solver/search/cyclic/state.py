"""What the kernels change as they search, and the dials that steer them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spi.solver.search.chance import NOISE_SIZE
from spi.solver.search.cyclic.layout import Layout
from spi.solver.search.lanes import LANES, aligned_zeros
from spi.solver.search.tables import record

TALLY = record(f8="best_cost", i8="best_violations work")


class Dials(NamedTuple):
    temperature: float  # of the first sweep
    cooling: float  # the share of it that each sweep leaves
    penalty: float  # of a limit that has not been broken lately
    penalty_growth: float  # added for each sweep that leaves it broken
    penalty_decay: float  # share of the added penalty that a sweep leaves
    rebuild_rate: float
    rebuild_size: int
    keeps_best: bool  # whether each sweep's result is measured
    graft_size: int = 0  # above 0, a graft of up to so many trees comes first


class State(NamedTuple):
    """Has room for the finest layout, and so serves all."""

    times: NDArray  # by node
    best: NDArray
    donor: NDArray  # another solution, from which grafts are taken
    before_move: NDArray
    penalty: NDArray  # by activity
    rows: NDArray  # by node of one tree, and its time: the least cost of its subtree
    group: NDArray  # the trees of one move
    side: NDArray  # by tree: -1 in the group, and else 1
    noise: NDArray
    rng: NDArray
    tally: NDArray


def new_state(finest: Layout, activities: int, rng: np.random.Generator) -> State:
    sizes = np.diff(finest.tree_start)
    times = np.zeros(len(finest.nodes), np.int32)
    return State(
        times=times,
        best=times.copy(),
        donor=times.copy(),
        before_move=times.copy(),
        penalty=np.zeros(activities, np.float32),
        rows=aligned_zeros(int(sizes.max(initial=1)) * 2 * finest.width),
        group=np.zeros(len(sizes), np.int64),
        side=np.ones(len(sizes), np.float32),
        noise=rng.gumbel(size=NOISE_SIZE + finest.width + LANES).astype(np.float32),
        rng=rng.integers(2**63, size=1, dtype=np.uint64),
        tally=np.zeros(1, TALLY),
    )
