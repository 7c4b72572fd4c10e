"""A timetable as a solution: the same tracks and orders, and all as early as they allow."""

import json
import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import networkx as nx

from spi.errors import InputError, Problem
from spi.exchange.displib.instance import Itinerary, Step
from spi.exchange.displib.places import Places
from spi.exchange.displib.read import run_name, trains_and_places
from spi.scenario.model import Seconds
from spi.timetable.day import Day
from spi.timetable.model import Train


class Start(NamedTuple):
    """A train begins a step. Starts sort as the timetable has them."""

    time: Seconds
    train: int
    step: int
    resource: str | None


def solution_json(day: Day, instance: str | os.PathLike[str]) -> tuple[str, int]:
    """The text, and its objective."""
    trains, places = trains_and_places(instance)
    starts = [
        list(_starts(day, number, own, places, instance)) for number, own in enumerate(trains)
    ]
    return closed_up_json(trains, starts, instance)


def closed_up_json(
    trains: Sequence[Itinerary], starts: list[list[Start]], instance: str | os.PathLike[str]
) -> tuple[str, int]:
    closed_up = _closed_up(trains, starts)
    if closed_up is None:
        mend = "Compile the scenario as it was imported, with all its tracks and blocks."
        raise InputError(
            Problem("these trains do not fit this instance", os.fspath(instance), mend=mend)
        )
    events, objective = [], 0
    for time, number, index, resource in closed_up:
        step = trains[number].steps[index]
        objective += trains[number].weight * max(0 if step.due is None else time - step.due, 0)
        if (operation := step.operations[resource]) >= 0:
            events.append({"time": time, "train": number, "operation": operation})
    rows = ",\n".join(map(json.dumps, events))
    return f'{{"objective_value": {objective}, "events": [\n{rows}\n]}}\n', objective


def _starts(
    day: Day, number: int, itinerary: Itinerary, places: Places, instance: str | os.PathLike[str]
) -> Iterator[Start]:
    train, own = day.by_key.get((run_name(number), 0)), places.of_steps[number]
    stations = [name for name in own if name not in places.blocks]
    mend = "Give the instance from which the scenario was imported."
    fault = Problem(
        f"the timetable does not have this file's train {number}", os.fspath(instance), mend=mend
    )
    if train is None and day.scenario.history:
        message = f"the timetable lacks {run_name(number)}, but a solution needs every train"
        mend = "Take back any edit that cancels or splits it."
        raise InputError(Problem(message, os.fspath(instance), mend=mend))
    if train is None or [call.at for call in train.stops] != stations:
        raise InputError(fault)
    stop = -1
    for index, (step, name) in enumerate(zip(itinerary.steps, own, strict=True)):
        stop += name not in places.blocks
        time, resource = _taken(train, stop, step, is_block=name in places.blocks)
        if resource not in step.operations:
            raise InputError(fault)
        yield Start(time, number, index, resource)


def _taken(train: Train, stop: int, step: Step, *, is_block: bool) -> tuple[Seconds, str | None]:
    call = train.stops[stop]
    if is_block:
        return call.departure or 0, next(iter(step.operations))
    return call.arrival or 0, train.track(stop)


def _closed_up(trains: Sequence[Itinerary], starts: list[list[Start]]) -> list[Start] | None:
    """In a sequence in which each resource is left before it is taken. None if there is none."""
    graph: nx.DiGraph = nx.DiGraph()
    holdings = defaultdict(list)
    for train, own in zip(trains, starts, strict=True):
        for step, (start, end) in zip(train.steps, pairwise(own), strict=False):
            graph.add_edge(start, end, least=step.duration)
            if start.resource:
                holdings[start.resource].append((start.time, end.time, start, end))
    for own_holdings in holdings.values():
        for (*_, left), (_, _, taken, _) in pairwise(sorted(own_holdings)):
            if not graph.has_edge(left, taken):  # as for a train that comes straight back
                graph.add_edge(left, taken, least=0)
    if not nx.is_directed_acyclic_graph(graph):
        return None
    times: dict[Start, Seconds] = {}
    for start in nx.lexicographical_topological_sort(graph):
        step = trains[start.train].steps[start.step]
        after = (times[tail] + arc["least"] for tail, arc in graph.pred[start].items())
        times[start] = max([step.earliest, *after])
        if step.latest is not None and times[start] > step.latest:
            return None
    return [start._replace(time=times[start]) for start in sorted(times, key=times.__getitem__)]
