"""What a run's own slots and ranges allow."""

import networkx as nx

from tests.whole_day.model import FAR


def bounds(run, resolution):
    """(from event, to event, least, most) of recurrence 0; event None is midnight."""
    slots = []
    for i, stop in enumerate(run.stops):
        slots += [(None, 2 * i - 1, *stop.arrival)] if stop.arrival else []
        slots += [(None, 2 * i, *stop.departure)] if stop.departure else []
    first = run.first_recurrence
    slots = slots or [(None, 0, first, first + run.periodicity - resolution)]
    travel = [(0, 2 * len(run.stops) - 3, *run.travel_time)] if run.travel_time else []
    return trips_and_dwells(run, 0) + slots + travel


def _bound_graph(run, resolution):
    """A path's length is the most by which its end can lie after its start."""
    graph = nx.MultiDiGraph()
    after_midnight = None, 0, -run.running[0] * run.periodicity, FAR
    for start, end, least, most in (*bounds(run, resolution), after_midnight):
        start = "midnight" if start is None else start
        graph.add_weighted_edges_from([(start, end, most), (end, start, -least)])
    return graph


def can_hold(run, resolution):
    return not nx.negative_edge_cycle(_bound_graph(run, resolution))


def window(run, event, resolution):
    """The earliest and the latest time of an event of recurrence 0."""
    graph, length = _bound_graph(run, resolution), nx.bellman_ford_path_length
    return -length(graph, event, "midnight"), length(graph, "midnight", event)


def trips_and_dwells(run, move):
    found = [(2 * a, 2 * b - 1, trip.least, trip.most + move) for a, b, trip in run.routed]
    for i, stop in enumerate(run.stops):
        if i:
            found.append((2 * i - 2, 2 * i - 1, stop.trip.least, stop.trip.most + move))
        if 0 < i < len(run.stops) - 1:
            most = 0 if stop.passes else stop.dwell.most + move
            found.append((2 * i - 1, 2 * i, stop.dwell.least, most))
    return found
