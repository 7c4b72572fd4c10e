"""Keeps a population's members apart, so that a deep valley is not lost before it is explored.

The distance that is asked for falls to nothing as the budget runs out.
"""

import numpy as np
from numpy.typing import NDArray

from spi.solver.search.cyclic.layout import Skeleton
from spi.solver.search.member import Member, rank_of

_PROBES = 256
_SAME = 1e-3  # a distance that is only rounding


class Spacing:
    """Two solutions are as far apart as the slacks of some activities between the trees, which are
    picked by their strength. So a shift of the whole counts for nothing."""

    def __init__(self, skeleton: Skeleton) -> None:
        network, summed = skeleton.network, np.cumsum(skeleton.strengths())
        marks = summed[-1:, None] * (np.arange(_PROBES) + 0.5) / _PROBES
        probes = skeleton.outside[np.searchsorted(summed, marks.ravel())]
        self._tail, self._head = network.tail[probes], network.head[probes]
        angles = 2 * np.pi * np.arange(network.period) / network.period
        circle = np.stack([np.cos(angles), np.sin(angles)], axis=1) / np.sqrt(_PROBES)
        self._circle = circle.astype(np.float32)

    def mean_distance(self, members: list[Member]) -> float:
        points = self._points(members)
        return float(np.mean([_distances(points, point).mean() for point in points[:16]]))

    def survivors(self, members: list[Member], count: int, distance: float) -> list[Member]:
        """The best that lie this far from all better survivors, and then the farthest."""
        members = sorted(members, key=rank_of)
        points, nearest = self._points(members), np.full(len(members), np.inf)
        chosen = []
        for _ in range(min(count, len(members))):
            is_far = nearest > max(distance, _SAME)
            index = is_far.argmax() if is_far.any() else nearest.argmax()
            chosen.append(members[index])
            np.minimum(nearest, _distances(points, points[index]), out=nearest)
            nearest[index] = -1
        return chosen

    def _points(self, members: list[Member]) -> NDArray:
        """Each has length 1."""
        differences = np.array(
            [each.times[self._head] - each.times[self._tail] for each in members]
        )
        return self._circle[differences].reshape(len(members), -1)


def _distances(points: NDArray, point: NDArray) -> NDArray:
    return np.sqrt(np.maximum(1 - np.einsum("ij,j", points, point), 0))
