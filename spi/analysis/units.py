"""Chains the day's trains into the fewest train units, along the turnarounds."""

from collections import Counter, defaultdict, deque
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import networkx as nx

from spi.scenario.model import Days
from spi.timetable.day import Day, once_a_day
from spi.timetable.frozen import FrozenDict
from spi.timetable.grouping import grouped
from spi.timetable.linking.handovers import (
    ARRIVALS,
    DEPARTURES,
    MOST_SHAPES,
    Shape,
    fewest_units,
    pools,
    ready_at,
    units_by_kind,
)
from spi.timetable.linking.turns import turns
from spi.timetable.model import Train, TrainKey, Vehicles

_Turning = tuple[tuple[int, ...], ...]  # by giver: the takers that it turns into


class _Handover(NamedTuple):
    """Units that go on from one train to another."""

    giver: TrainKey
    taker: TrainKey
    units: int
    is_turn: bool  # otherwise the units wait for that train, or for a later one of its run


def vehicles_of(day: Day) -> Vehicles | None:
    """A unit counts for the line on which it starts the day."""
    units = circulation(day)
    lines = Counter(day.runs[unit[0].run].line_name for unit in units)
    return Vehicles(fewest_units(day), FrozenDict(sorted(lines.items()))) if units else None


def circulation(day: Day, kind: Days = 0) -> list[list[Train]]:
    """Each unit's trains in turn; empty without turnarounds. A train may be in several.

    Under a calendar, it is that of one kind of day: by default the first that needs most units.
    """
    if not day.scenario.possible_turnarounds:
        return []
    return _chained(day, kind) if kind else _on_busiest_kind(day)


@once_a_day
def _on_busiest_kind(day: Day) -> list[list[Train]]:
    return _chained(day, max(units_by_kind(day), key=units_by_kind(day).__getitem__))


def _chained(day: Day, kind: Days) -> list[list[Train]]:
    trains = [train for train in day.trains if day.runs[train.run].days & kind]
    onward = grouped(_handovers(day, kind), lambda handover: handover.giver)
    units: list[list[Train]] = []
    turning: dict[TrainKey, list[list[Train]]] = defaultdict(list)
    ready: dict[TrainKey, list[list[Train]]] = defaultdict(list)
    stabled: dict[str, deque[list[Train]]] = defaultdict(deque)
    for train in sorted(trains, key=lambda each: (day.times[each.key][0], each.recurrence)):
        formation, waiting = turning[train.key], stabled[train.run]
        waiting += ready[train.key]
        while len(formation) < day.runs[train.run].units:
            if not waiting:
                units.append([])
            formation.append(waiting.popleft() if waiting else units[-1])
        for unit in formation:
            unit.append(train)
        for _, taker, count, is_turn in onward[train.key]:
            (turning if is_turn else ready)[taker] += formation[:count]
            del formation[:count]
    return units


def _handovers(day: Day, kind: Days) -> Iterator[_Handover]:
    """Saves the most units; then follows the most turns; then with the most units."""
    turns_from: dict[TrainKey, set[TrainKey]] = defaultdict(set)
    for link, arriving, leaving, _ in turns(day):
        if link.next_day or not day.scenario.days_of(link) & kind:
            continue
        # A turn that is not owed may have been moved out of reach.
        if ready_at(day, arriving, link.time.least) <= day.times[leaving][0]:
            turns_from[arriving].add(leaving)
    for givers, takers, shape, _ in pools(day, kind):
        numbers = {train: number for number, train in enumerate(takers)}
        turning = tuple(tuple(numbers[t] for t in sorted(turns_from[each])) for each in givers)
        for giver, taker, count, is_turn in _best_flows(shape, turning):
            yield _Handover(givers[giver], takers[taker], count, is_turn)


@lru_cache(maxsize=MOST_SHAPES)
def _best_flows(shape: Shape, turning: _Turning) -> tuple[tuple[int, int, int, bool], ...]:
    """Handovers, with the shape's numbers for trains."""
    flows = nx.network_simplex(_with_rewards(shape.network(), turning))[1]
    return tuple(
        (tail[1], taker, count, role == "leaves")
        for tail, heads in flows.items()
        if tail[0] == "arrives"
        for (role, taker), parallel in heads.items()
        if (count := sum(parallel.values()))
    )


def _with_rewards(pool: nx.DiGraph, turning: _Turning) -> nx.MultiDiGraph:
    """The pool as a circulation of least cost, in which a turn bypasses its run's queue."""
    most_units = sum(pool.edges[edge]["capacity"] for edge in pool.out_edges(ARRIVALS))
    per_turn = most_units + 1
    graph: nx.MultiDiGraph = nx.MultiDiGraph(pool)
    graph.add_edge(DEPARTURES, ARRIVALS, weight=-(per_turn**2), capacity=most_units)
    for giver in pool.successors(ARRIVALS):
        for train in turning[giver[1]]:
            queue, taker = ("waits", train), ("leaves", train)
            if taker not in graph:
                graph.remove_edge(queue, DEPARTURES)
                graph.add_edge(queue, taker)
                graph.add_edge(taker, DEPARTURES, **pool.edges[queue, DEPARTURES])
            graph.add_edge(giver, taker, weight=-per_turn, capacity=1)
            if pool.edges[ARRIVALS, giver]["capacity"] > 1:
                graph.add_edge(giver, taker, weight=-1)
    return graph
