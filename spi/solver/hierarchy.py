"""The hierarchical method of Herrigel, Laumanns, Nash and Weidmann (2013).

Trees are added in groups by priority. Earlier groups stay within a window round their times,
which doubles whenever the next group does not fit.
"""

from dataclasses import replace

import numpy as np

from spi.pesp.cycles import cycle_form
from spi.pesp.extras import is_present
from spi.pesp.network import Ints, Network
from spi.pesp.restrict import induced
from spi.solver.exact import trees_of
from spi.solver.mip import Finding, Limit, solve_mip

_GROUPS = 6


def solve_by_priority(network: Network, window: int, limit: Limit, seed: int) -> Finding:
    group = _groups(network)
    windowed = cycle_form(network).network if network.cyclic else network
    times = windowed.earliest.copy()
    stages = np.unique(group)
    for done, stage in enumerate(stages):
        events, held = group <= stage, (group < stage) & is_present(times)
        reach, patience = window // 2, 1 / (len(stages) - done)
        while True:
            earliest = np.where(
                held, np.maximum(windowed.earliest, times - reach), windowed.earliest
            )
            latest = np.where(held, np.minimum(windowed.latest, times + reach), windowed.latest)
            is_free = (latest - earliest == windowed.latest - windowed.earliest).all()
            part = induced(replace(windowed, earliest=earliest, latest=latest), events)
            found = solve_mip(part, None, limit.share(patience), seed)
            if found.times is not None:
                times[events] = found.times
                break
            if found.bound == np.inf:
                if is_free:
                    return found  # a part of the network has no solution, so the whole has none
                reach = 2 * reach + 1
            elif patience < 1 and not limit.is_over:
                patience = 1
            else:
                return Finding()
    return Finding(times % network.period if network.cyclic else times)


def _groups(network: Network) -> Ints:
    """By event: groups of about equally many trees, in the sequence of their priorities."""
    tree = trees_of(network)
    priority = np.full(tree.max() + 1, network.priority.max())
    np.minimum.at(priority, tree, network.priority)
    rank = np.argsort(np.argsort(priority, kind="stable"))
    return (rank * _GROUPS // len(priority))[tree]
