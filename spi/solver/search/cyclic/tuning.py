"""The settings of the search for classical PESPs, derived from a network's weights and never from
its name."""

from dataclasses import dataclass

import numpy as np

from spi.solver.search.cyclic.layout import Skeleton
from spi.solver.search.cyclic.state import Dials


@dataclass(frozen=True)
class Tuning:
    """Temperatures and penalties are multiples of `scale`."""

    scale: float
    # Hot anneals end in broad valleys. The deepest may be narrow, and only cool ones find that.
    founding_heat: tuple[float, float] = (0.2, 1.5)
    child_heat: tuple[float, float] = (0.025, 0.09)
    cold: float = 0.025
    repairing_heat: float = 0.1
    penalty: float = 0.3
    growth: float = 0.1
    decay: float = 0.99
    founding_rebuild_rate: float = 0.2
    rebuild_rate: float = 0.5
    rebuild_size: int = 8
    coarsens: bool = True
    child_sweeps: int = 4
    breadth: float = 1.2  # scales the population
    founding_share: float = 0.15  # of the budget, at least
    graft_share: float = 0.6  # of the trees, at most, in one graft
    spacing: float = 0.4  # of the founders' mean distance, at first, between two members

    def dials(self, heat: float, cooling: float = 1.0) -> Dials:
        return Dials(
            temperature=self.scale * heat,
            cooling=cooling,
            penalty=self.scale * self.penalty,
            penalty_growth=self.scale * self.growth,
            penalty_decay=self.decay,
            rebuild_rate=self.rebuild_rate,
            rebuild_size=self.rebuild_size,
            keeps_best=False,
        )

    def settling(self, heat: float) -> Dials:
        """For the end of an anneal, where penalties only grow."""
        return self.dials(heat)._replace(penalty_decay=1.0, keeps_best=True)

    def repairing(self) -> Dials:
        """For reaching any valid solution soon."""
        return self.settling(self.repairing_heat)._replace(
            penalty=self.scale,
            penalty_growth=0.3 * self.scale,
            penalty_decay=0.995,
            rebuild_rate=0.2,
            rebuild_size=3,
        )


def tune(skeleton: Skeleton) -> Tuning:
    """The scale is how much a typical tree's cost varies when it moves."""
    outside = skeleton.cost_ranges()
    trees = np.concatenate([*skeleton.trees_of_outside(), skeleton.tree])
    cost_ranges = np.concatenate([outside, outside, skeleton.weight * skeleton.span])
    # The standard deviation of a sum of costs that are each uniform over their range.
    deviations = np.sqrt(np.bincount(trees, cost_ranges**2) / 12)
    return Tuning(float(deviations.mean()) if deviations.any() else 1.0)
