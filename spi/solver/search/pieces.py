"""The cases of a windowed network, as intervals of the difference of two node times."""

import numpy as np
from numpy.typing import NDArray

from spi.pesp.network import Floats, Ints, Network

# One case seen from one end. It holds where lower <= own time - other's time <= upper, and is
# the nearest case from `start` on.
PIECE = np.dtype([("start", "i4"), ("lower", "i4"), ("upper", "i4"), ("cost", "f8")], align=True)
# Two consecutive activities of an order, which must take the same case. `node` is the later
# node of the two ends, and that of `late_end`.
STEP = np.dtype([("node", "i4"), ("early_end", "i4"), ("late_end", "i4")])

_FAR = 2**29


def ranges(sorted_keys: NDArray, count: int) -> tuple[NDArray, NDArray]:
    """Where each key below `count` starts and stops."""
    bounds = np.searchsorted(sorted_keys, np.arange(count + 1))
    return bounds[:-1], bounds[1:]


def _counting(counts: Ints) -> tuple[Ints, Ints]:
    """For counts (2, 3): owners 0 0 1 1 1 and places 0 1 0 1 2."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]


def _all_cases(network: Network) -> tuple[Ints, Ints, Ints, Floats, Ints]:
    """Listed and periodic cases alike, and last a single one that serves every plain activity.

    Returns where each order's cases start, their two shifts, their costs, and by how much each
    moves the point from which the weight counts.
    """
    period, starts = network.order_period, network.order_start[:-1]
    least = network.earliest[network.head] - network.latest[network.tail] - network.upper
    most = network.latest[network.head] - network.earliest[network.tail] - network.lower
    first = -(-np.maximum.reduceat(least, starts) // np.maximum(period, 1))
    last = np.minimum.reduceat(most, starts) // np.maximum(period, 1)
    counts = np.where(period > 0, np.maximum(last - first + 1, 0), np.diff(network.case_start))
    order, place = _counting(counts)
    shift = np.append((first[order] + place) * period[order], 0)
    lower, upper, cost = shift.copy(), shift.copy(), np.zeros(len(shift))
    listed = np.flatnonzero(period[order] == 0)
    lower[listed], upper[listed] = network.case_lower, network.case_upper
    cost[listed] = network.case_cost
    return np.cumsum([0, *counts, 1]), lower, upper, cost, shift


def cut_pieces(
    network: Network, activities: Ints, shift: Ints, ends: NDArray
) -> tuple[NDArray, Floats, Floats]:
    """Points the ends at their pieces. Returns those and, by activity, the range of its cost and
    the share of differences that it forbids. Each activity's cheapest point costs 0."""
    case_start, case_lower, case_upper, case_cost, case_shift = _all_cases(network)
    order = network.order[activities] % (network.num_orders + 1)
    counts = np.diff(case_start)[order]
    owner, place = _counting(counts)
    activity, case = activities[owner], case_start[order[owner]] + place
    least = network.earliest[network.head[activities]] - network.latest[network.tail[activities]]
    most = network.latest[network.head[activities]] - network.earliest[network.tail[activities]]
    lower = np.maximum(network.lower[activity] + case_lower[case], least[owner]) - shift[owner]
    upper = np.minimum(network.upper[activity] + case_upper[case], most[owner]) - shift[owner]
    is_last = place == counts[owner] - 1
    upper = np.where(is_last, upper, np.minimum(upper, np.roll(lower, -1) - 1))
    start = np.where(place == 0, -_FAR, (np.roll(upper, 1) + lower + 1) // 2)

    weight = network.weight[activity]
    leads = np.isin(activity, network.order_start)
    cost = leads * case_cost[case] + weight * (shift[owner] - case_shift[case])
    cheapest, dearest = np.full(len(activities), np.inf), np.zeros(len(activities))
    np.minimum.at(cheapest, owner, cost + np.minimum(weight * lower, weight * upper))
    cost -= cheapest[owner]
    np.maximum.at(dearest, owner, cost + np.maximum(weight * lower, weight * upper))
    allowed = np.bincount(owner, np.maximum(upper - lower + 1, 0), len(activities))

    pieces = np.zeros(2 * len(owner), PIECE)
    mirrored = np.arange(len(owner)) + counts[owner] - 1 - 2 * place
    mirrored_start = np.where(is_last, -_FAR, 1 - np.roll(start, -1))
    pieces["start"] = np.append(start, mirrored_start[mirrored])
    pieces["lower"] = np.append(lower, -upper[mirrored])
    pieces["upper"] = np.append(upper, -lower[mirrored])
    pieces["cost"] = np.append(cost, cost[mirrored])
    ends["pieces_stop"] = np.cumsum(np.tile(counts, 2))
    ends["pieces"] = ends["pieces_stop"] - np.tile(counts, 2)
    ends["weight"][len(activities) :] *= -1
    return pieces, dearest, np.clip(1 - allowed / (most - least + 1), 0, 1)


def crossing_steps(ends: NDArray, nodes: NDArray, sorted_place: Ints) -> NDArray:
    """`ends` are still in the activities' sequence; the steps name them by `sorted_place`."""
    pairs = np.flatnonzero(
        (ends["rule"][:-1] == ends["rule"][1:])
        & (ends["is_head"][:-1] == ends["is_head"][1:])
        & (nodes["tree"][ends["node"][:-1]] == nodes["tree"][ends["node"][1:]])
    )
    swapped = ends["node"][pairs] > ends["node"][pairs + 1]
    steps = np.zeros(len(pairs), STEP)
    steps["node"] = ends["node"][pairs + 1 - swapped]
    steps["early_end"] = sorted_place[pairs + swapped]
    steps["late_end"] = sorted_place[pairs + 1 - swapped]
    return steps[np.argsort(steps["node"], kind="stable")]
