"""The model of units: things that pass from events to later ones, as a flow.

A giver has units, and offers them to queues of takers. Which arcs are open depends on the times.
`most_handed` counts the hand-overs under given times, `handed_to_queue` is its closed form for
a single queue, and SCIP's model in solver/mip/flows.py has the same arcs.
"""

from bisect import bisect_right
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import networkx as nx

from spi.pesp.extras import is_present
from spi.pesp.network import Ints

SOURCE, SINK = "source", "sink"


class Queue(NamedTuple):
    """Takers at an event's time plus each shift. Each takes up to `size` of what is ready."""

    event: int
    shifts: tuple[int, ...]
    size: int


class Offer(NamedTuple):
    """Ready for a queue once each of these events' times, plus its shift, has come."""

    after: tuple[tuple[int, int], ...]
    queue: Queue


class Giver(NamedTuple):
    """Has `size` units, which it may share out among its offers."""

    size: int
    offers: list[Offer]


class Fleet(NamedTuple):
    """One of several flows, of which the one that saves least counts."""

    givers: list[Giver]
    needs: list[tuple[int, int]]  # each takes so much from what is saved, if its event is present


class FlowArc(NamedTuple):
    """Of the flow network. Its nodes are the source, the sink, givers and takers."""

    tail: Hashable  # a giver's number, or a queue and a place in it
    head: Hashable
    capacity: int


def fixed_arcs(givers: Sequence[Giver]) -> Iterator[FlowArc]:
    """Those that no time decides: to each giver, along each queue, and from each taker."""
    everything = sum(giver.size for giver in givers)
    for number, giver in enumerate(givers):
        yield FlowArc(SOURCE, number, giver.size)
    for queue in dict.fromkeys(offer.queue for giver in givers for offer in giver.offers):
        places = [(queue, place) for place in range(len(queue.shifts))]
        yield from (FlowArc(place, following, everything) for place, following in pairwise(places))
        yield from (FlowArc(place, SINK, queue.size) for place in places)


def greatest_flow(arcs: Iterable[FlowArc]) -> tuple[int, dict[Hashable, dict[Hashable, int]]]:
    # A queue takes long to hash, and networkx hashes a node at every step.
    number: dict[Hashable, int] = {SOURCE: 0, SINK: 1}
    graph: nx.DiGraph = nx.empty_graph(2, nx.DiGraph)
    for tail, head, capacity in arcs:
        ends = [number.setdefault(node, len(number)) for node in (tail, head)]
        graph.add_edge(ends[0], ends[1], capacity=capacity)
    total, flows = nx.maximum_flow(graph, 0, 1)
    nodes = list(number)
    return int(total), {
        nodes[tail]: {nodes[head]: flow for head, flow in own.items()}
        for tail, own in flows.items()
    }


def least_saved(fleets: Sequence[Fleet], times: Ints) -> int:
    return min(
        most_handed(givers, times) - sum(size for event, size in needs if is_present(times[event]))
        for givers, needs in fleets
    )


def most_handed(givers: Sequence[Giver], times: Ints) -> int:
    arcs = list(fixed_arcs(givers))
    for number, giver in enumerate(givers):
        for after, queue in giver.offers:
            if is_present(times[[queue.event, *(event for event, _ in after)]]).all():
                wait = max(times[event] + shift for event, shift in after) - times[queue.event]
                places = (place for place, shift in enumerate(queue.shifts) if shift >= wait)
                if (first := next(places, None)) is not None:
                    arcs.append(FlowArc(number, (queue, first), giver.size))
    return greatest_flow(arcs)[0]


def handed_to_queue(ready: Sequence[int], size: int, queue: Queue, time: int) -> int:
    """Givers of this size are ready at these ascending times, and the queue's event at `time`."""
    handed = 0
    for shift in queue.shifts:
        handed = min(handed + queue.size, size * bisect_right(ready, time + shift))
    return handed
