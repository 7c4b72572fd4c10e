"""A network laid out in flat records for the kernels.

A node's time is counted from its `base`, which is chosen so that a child's time is its parent's
plus 0 to `span`. Every activity outside the trees is seen from both sides, as two *ends*, and
may be broken at the price of its *rule's* penalty; a rule is an order or a plain activity.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spi.pesp.extras import LEFT_OUT, NONE, is_present
from spi.pesp.network import Floats, Ints, Network
from spi.solver.search.lanes import LANES
from spi.solver.search.pieces import PIECE, STEP, crossing_steps, cut_pieces, ranges
from spi.solver.search.side import Side, lay_out_side
from spi.solver.search.trees import Forest, grow_forest

ABSENT = -1  # the time of a node that is taken out

NODE = np.dtype(
    [
        *((name, "i4") for name in ("tree", "parent", "span", "first", "last")),
        *((name, "i4") for name in ("row", "width", "padded")),  # its place in the scratch rows
        *((name, "i4") for name in ("ends", "ends_stop", "steps", "steps_stop")),
        ("slope", "f4"),  # cost of each step after the parent
    ]
)
END = np.dtype(
    [
        *((name, "i4") for name in ("node", "other", "rule", "is_head")),
        # Cyclic: the slack is sawtooth[phase + own time - other's time].
        *((name, "i4") for name in ("phase", "mirror_phase")),
        *((name, "i4") for name in ("pieces", "pieces_stop")),
        ("span", "f4"),
        ("weight", "f4"),  # windowed: negative at the tail
    ]
)


class Layout(NamedTuple):
    period: int  # 0 unless cyclic
    nodes: NDArray
    ends: NDArray
    pieces: NDArray
    steps: NDArray
    sawtooth: NDArray
    tree_start: Ints
    tangled: NDArray  # by tree: whether some activity outside the tree joins two of its nodes
    pull: Floats  # running sum over the ends of how strongly each couples its two trees
    dearest: Floats  # by rule: the most that it can cost while it holds
    side: Side


class Placement(NamedTuple):
    """Converts between the network's event times and the kernels' node times."""

    event: Ints
    base: Ints
    period: int

    def event_times(self, node_times: NDArray) -> Ints:
        times = np.empty_like(self.base)
        times[self.event] = np.where(node_times == ABSENT, LEFT_OUT, node_times + self.base)
        return times % self.period if self.period else times

    def node_times(self, event_times: Ints) -> NDArray:
        times = event_times[self.event]
        times = np.where(is_present(times), times - self.base, ABSENT)
        return (times % self.period if self.period else times).astype(np.int32)


def lay_out(network: Network) -> tuple[Layout, Placement]:
    period = network.period if network.cyclic else 0
    forest = grow_forest(network)
    nodes, base = _nodes(network, forest, period)
    node_of = np.argsort(forest.event)
    outside = np.setdiff1d(np.arange(network.num_activities), forest.activity)
    order_of_rule, rule = np.unique(
        np.where(outside < network.num_plain, -1 - outside, network.order[outside]),
        return_inverse=True,
    )

    # Until they are sorted by node, all heads come before all tails.
    heads, tails = node_of[network.head[outside]], node_of[network.tail[outside]]
    ends = np.zeros(2 * len(outside), END)
    ends["node"], ends["other"] = np.append(heads, tails), np.append(tails, heads)
    ends["rule"] = np.tile(rule, 2)
    ends["is_head"][: len(outside)] = 1
    ends["weight"] = np.tile(network.weight[outside], 2)
    shift = base[heads] - base[tails]
    pieces, sawtooth = np.zeros(0, PIECE), np.zeros(0, np.float32)
    if period:
        span = np.minimum(network.upper - network.lower, period - 1)[outside]
        sawtooth = _set_phases(ends, network.lower[outside] - shift, period)
        ends["span"] = np.tile(span, 2)
        cost_range, strictness = network.weight[outside] * span, 1 - (span + 1) / period
    else:
        pieces, cost_range, strictness = cut_pieces(network, outside, shift, ends)
    dearest = np.bincount(rule, cost_range).astype(np.float64)

    by_node = np.argsort(ends["node"], kind="stable")
    steps = np.zeros(0, STEP) if period else crossing_steps(ends, nodes, np.argsort(by_node))
    ends = ends[by_node]
    nodes["ends"], nodes["ends_stop"] = ranges(ends["node"], len(nodes))
    nodes["steps"], nodes["steps_stop"] = ranges(steps["node"], len(nodes))
    tree, other_tree = nodes["tree"][ends["node"]], nodes["tree"][ends["other"]]
    tangled = np.zeros(len(forest.tree_start) - 1, np.bool_)
    tangled[tree[tree == other_tree]] = True
    typical = cost_range[cost_range > 0].mean() if cost_range.any() else 1.0
    coupling = np.tile(cost_range + typical * strictness / (1.01 - strictness), 2)[by_node]
    pull = np.append(0.0, np.cumsum(coupling * (tree != other_tree)))
    side, more = lay_out_side(
        network, node_of, nodes["tree"], base, np.maximum(order_of_rule, NONE)
    )
    dearest = np.append(dearest, more)
    layout = Layout(
        period,
        nodes,
        ends,
        pieces,
        steps,
        sawtooth,
        forest.tree_start,
        tangled,
        pull,
        dearest,
        side,
    )
    return layout, Placement(forest.event, base, period)


def _nodes(network: Network, forest: Forest, period: int) -> tuple[NDArray, Ints]:
    nodes = np.zeros(len(forest.event), NODE)
    sizes = np.diff(forest.tree_start)
    nodes["tree"] = np.repeat(np.arange(len(sizes)), sizes)
    nodes["parent"] = forest.parent
    children = np.flatnonzero(forest.parent >= 0)
    activity = forest.activity[children]
    forward = network.head[activity] == forest.event[children]
    lower, upper = network.lower[activity], network.upper[activity]
    nodes["slope"][children] = np.where(forward, 1, -1) * network.weight[activity]
    base = network.earliest[forest.event]
    for child, least in zip(children, np.where(forward, lower, -upper), strict=True):
        base[child] = base[forest.parent[child]] + least
    if period:
        nodes["last"] = period - 1
    else:
        nodes["first"] = np.maximum(network.earliest[forest.event] - base, 0)
        nodes["last"] = np.maximum(network.latest[forest.event] - base, 0)
    nodes["span"][children] = np.minimum(upper - lower, nodes["last"][children])

    # A parent reads its child's row up to its own width plus the span.
    nodes["width"] = _whole_lanes(nodes["last"] + 1)
    read = np.where(forest.parent >= 0, nodes["width"][forest.parent] + nodes["span"], 0)
    nodes["padded"] = _whole_lanes(np.maximum(read, nodes["width"])) + (LANES if period else 0)
    row = np.cumsum(nodes["padded"], dtype=np.int64) - nodes["padded"]
    nodes["row"] = row - np.repeat(row[forest.tree_start[:-1]], sizes)
    return nodes, base


def _whole_lanes(count: NDArray) -> NDArray:
    return -(-count // LANES) * LANES


def _set_phases(ends: NDArray, lower: Ints, period: int) -> NDArray:
    """Returns the sawtooth: a rising half for heads and a falling one for tails, each so long
    that no index into it needs a modulo."""
    rising = np.arange(4 * period + LANES)
    phase = period + np.append(-lower % period, len(rising) + lower % period)
    ends["phase"], ends["mirror_phase"] = phase, np.roll(phase, len(lower))
    return (np.append(rising, -rising) % period).astype(np.float32)
