"""Lays a network with windows out as the kernels' tables. `lay_out` calls the other files here."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spi.pesp.extras import LEFT_OUT, NONE, Extras, is_present
from spi.pesp.network import Ints, Network
from spi.solver.heuristics.forest import Forest, grow_forest
from spi.solver.heuristics.windowed.layout.arcs import lay_out_arcs
from spi.solver.heuristics.windowed.layout.extras import lay_out_extras
from spi.solver.heuristics.windowed.layout.guarded import find_guarded, lay_out_guarded
from spi.solver.heuristics.windowed.layout.numbering import Numbering, number_events
from spi.solver.heuristics.windowed.layout.roles import find_roles, share_penalties
from spi.solver.heuristics.windowed.tables import ABSENT, NODE, Layout
from spi.solver.jit.tables import fill, ranges, table
from spi.solver.jit.vectors import whole_lanes


class Encoding(NamedTuple):
    """Converts between the network's event times and the kernels' node times."""

    event: Ints
    base: Ints

    def event_times(self, node_times: NDArray) -> Ints:
        times = np.empty_like(self.base)
        times[self.event] = np.where(node_times == ABSENT, LEFT_OUT, node_times + self.base)
        return times

    def node_times(self, event_times: Ints) -> NDArray:
        times = event_times[self.event]
        return np.where(is_present(times), times - self.base, ABSENT).astype(np.int32)


def lay_out(network: Network) -> tuple[Layout, Encoding]:
    """Rules are numbered thus: those of arcs, guarded disjunctions, places, and symmetries."""
    extras = network.extras or Extras.none(network.num_events, network.num_disjunctions)
    forest = grow_forest(network, extras.owner != NONE)
    numbering = number_events(network, forest)
    nodes = _nodes(network, forest, numbering)

    is_guarded = find_guarded(network, extras, numbering)
    unguarded = np.flatnonzero(~np.append(is_guarded, False)[network.disjunction])
    outside = np.setdiff1d(unguarded, forest.activity)
    own, cost_range = lay_out_arcs(network, outside, numbering, nodes)
    guarded, guarded_range, has_blind_spot = lay_out_guarded(
        network, extras, numbering, np.flatnonzero(is_guarded), len(cost_range)
    )
    _add_layers(guarded.seats, nodes, forest.tree_start)
    cost_range = np.append(cost_range, guarded_range)
    more = lay_out_extras(extras, numbering, len(cost_range))
    cost_range = np.append(cost_range, np.zeros(len(extras.capacity) + len(extras.symmetries)))

    for rows in (own.arcs, more.deviations):
        tree = numbering.tree[rows["node"]]
        has_blind_spot[tree[tree == numbering.tree[rows["other"]]]] = True
    trees, related = find_roles(network, extras, numbering, guarded)
    has_blind_spot[numbering.tree[numbering.node[_steered_by_guards(network)]]] = True
    trees["has_blind_spot"] = has_blind_spot
    share_penalties(trees, guarded, cost_range)
    _point_at(nodes, arc=own.arcs, pair=own.pairs, priced=own.priced)
    _point_at(nodes, symmetry=more.symmetries, deviation=more.deviations, bend=more.bends)
    layout = Layout(nodes, forest.tree_start, trees, related, cost_range, own, guarded, more)
    return layout, Encoding(np.argsort(numbering.node[:-1]), numbering.base[:-1])


def _point_at(nodes: NDArray, **by_node: NDArray) -> None:
    fill(nodes, **{name: ranges(rows["node"], len(nodes)) for name, rows in by_node.items()})


def _nodes(network: Network, forest: Forest, numbering: Numbering) -> NDArray:
    count = len(forest.event)
    nodes = table(NODE, tree=numbering.tree[:count], parent=forest.parent, seat=NONE)
    children = np.flatnonzero(forest.parent >= 0)
    activity = forest.activity[children]
    forward = network.head[activity] == forest.event[children]
    nodes["slope"][children] = np.where(forward, 1, -1) * network.weight[activity]
    nodes["first"] = np.maximum(network.earliest[forest.event] - numbering.base[:count], 0)
    nodes["last"] = np.maximum(network.latest[forest.event] - numbering.base[:count], 0)
    span = network.upper[activity] - network.lower[activity]
    nodes["span"][children] = np.minimum(span, nodes["last"][children])

    # A parent reads its child's row up to its own width plus the span.
    nodes["width"] = whole_lanes(nodes["last"] + 1)
    read = np.where(forest.parent >= 0, nodes["width"][forest.parent] + nodes["span"], 0)
    nodes["padded"] = whole_lanes(np.maximum(read, nodes["width"]))
    row = np.cumsum(nodes["padded"], dtype=np.int64) - nodes["padded"]
    nodes["row"] = row - row[forest.tree_start[nodes["tree"]]]
    return nodes


def _add_layers(seats: NDArray, nodes: NDArray, tree_start: Ints) -> None:
    """Gives each seat its scratch rows, behind those of its tree's nodes."""
    on_edge = seats["early"] != seats["late"]
    nodes["seat"][seats["late"][on_edge]] = np.flatnonzero(on_edge)
    seats["layer_size"] = nodes["padded"][seats["late"]] + on_edge * nodes["width"][seats["early"]]
    size = seats["layer_size"] * (seats["option_end"] - seats["option_begin"])
    row = np.cumsum(size, dtype=np.int64) - size
    row -= row[np.searchsorted(seats["tree"], seats["tree"])]
    last = nodes[tree_start[seats["tree"] + 1] - 1]
    seats["row"] = last["row"] + last["padded"] + row


def _steered_by_guards(network: Network) -> Ints:
    """Events whose occupation outlasts their window, so that their time acts through its guard."""
    own = network.full_extras.occupation_columns
    window = (network.latest - network.earliest)[own.tail]
    outlasts = (own.tail == own.head) & (window > 0) & (own.end - own.start >= 2 * window)
    return own.tail[outlasts & (own.guard != NONE)]
