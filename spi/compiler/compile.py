"""From a scenario to an event network, and from event times back to the day's trains."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from math import lcm
from typing import Literal

import numpy as np

from spi.compiler.classes import GridRun, on_grid, project_runs
from spi.compiler.headways import Headways
from spi.compiler.limits import MOST_ACTIVITIES, MOST_EVENTS, refuse_beyond
from spi.compiler.links import add_link
from spi.compiler.meetings import Separated, find_meetings
from spi.compiler.projection import Projection, TrainClass
from spi.pesp.network import Activity, Ints, Network, NetworkBuilder
from spi.scenario.model import Range, Scenario, Seconds
from spi.scenario.owed import owed_trains
from spi.scenario.windows import windows
from spi.timetable.model import Call, HeadwayCounts, ModelSize, Train


@dataclass(frozen=True)
class Compiled:
    network: Network
    projection: Projection
    restricted: bool  # the network may lack some valid timetables
    contradictory_runs: tuple[str, ...]  # if any, the network is empty and no timetable exists
    resolution: Seconds
    runs: Sequence[GridRun]

    @property
    def minutes_per_cost(self) -> float:
        return self.resolution / 60

    def roll_out(self, times: Ints) -> tuple[Train, ...]:
        """Every train of the day, from the times of its class."""
        trains = []
        for grid_run in self.runs:
            run = grid_run.run
            stations = [stop.at for stop in run.stops]
            own = []
            for each in grid_run.classes:
                first = times[each.first_event : each.first_event + len(grid_run.windows)]
                for recurrence in each.recurrences:
                    shift = (recurrence - each.recurrences[0]) * run.periodicity
                    clock = [None, *(first * self.resolution + shift).tolist(), None]
                    calls = tuple(map(Call, stations, clock[::2], clock[1::2]))
                    own.append(Train(run.id, recurrence, calls))
            trains += sorted(own, key=lambda train: train.recurrence)
        return tuple(trains)

    def times_of(self, trains: Iterable[Train]) -> Ints:
        """The event times of these trains. Runs that they lack stay at their earliest."""
        times = self.network.earliest.copy()
        by_run = {train.run: train for train in trains}
        for grid_run in self.runs:
            train = by_run.get(grid_run.run.id)
            if train is None or len(train.stops) != len(grid_run.run.stops):
                continue
            clock = [time for call in train.stops for time in (call.arrival, call.departure)]
            base = np.array(clock[1:-1]) - train.recurrence * grid_run.run.periodicity
            for each in grid_run.classes:
                events = slice(each.first_event, each.first_event + len(base))
                times[events] = base // self.resolution + each.shift
        return times


def compile_scenario(
    scenario: Scenario,
    *,
    period: int | None,
    mixed_headways: Literal["exact", "always"] = "exact",
    only_headways: Separated | None = None,
    extend: Callable[[NetworkBuilder, Sequence[GridRun]], None] | None = None,
) -> Compiled:
    """Projects the day onto `period` minutes; with None, every train is its own class.

    Explanations use `only_headways` to leave the others out, and `extend` to add activities.
    """
    resolution = scenario.resolution
    # A period off the grid is widened to the next one on it; the meaning does not depend on it.
    builder = NetworkBuilder(lcm(60 * period, resolution) // resolution if period else 0)
    found = {run.id: windows(run, resolution) for run in scenario.runs.values()}
    contradictory = tuple(run for run, own in found.items() if own is None)
    run_windows = {} if contradictory else {run: own for run, own in found.items() if own}
    runs = project_runs(
        [(scenario.runs[run], own) for run, own in run_windows.items()], resolution, builder.period
    )
    num_events = sum(len(run.classes) * len(run.windows) for run in runs)
    refuse_beyond(MOST_EVENTS, num_events, "events", scenario)

    last_priority = 1 + max((run.run.priority or 0 for run in runs), default=0)
    for run in runs:
        _add_run(builder, run, resolution, run.run.priority or last_priority)
    trimmed = _add_links(builder, scenario, runs, run_windows) if runs else 0
    headways = Headways(builder, always_periodic=mixed_headways == "always")
    for meeting in find_meetings(scenario, runs, builder.period, only_headways):
        headways.add(meeting)
        refuse_beyond(MOST_ACTIVITIES, builder.num_activities, "activities", scenario)

    if extend and runs:
        extend(builder, runs)
    network = builder.build()
    necessities = Counter(decision.necessity for decision in headways.decisions)
    classes = tuple(_describe_classes(runs, resolution))
    projection = Projection(
        size=ModelSize(
            period=period,
            classes=len(classes),
            events=network.num_events,
            activities=network.num_activities,
            headways=HeadwayCounts(
                necessities["needed"], necessities["dropped"], necessities["mixed"]
            ),
            mixed_headways=mixed_headways,
        ),
        classes=classes,
        decisions=tuple(headways.decisions),
        unprojected_events=sum(len(run.run.running) * len(run.windows) for run in runs),
        unprojected_activities=sum(map(_unprojected_activities, runs))
        + len(scenario.links)
        + headways.unprojected_activities,
        trimmed_trains=trimmed,
    )
    return Compiled(network, projection, headways.restricted, contradictory, resolution, runs)


def _add_run(builder: NetworkBuilder, run: GridRun, resolution: Seconds, priority: int) -> None:
    """Each class's trips and dwells, weighted by its trains, and its ties to the first class."""
    lead = run.classes[0]
    for each in run.classes:
        for window in run.windows:
            builder.add_event(window.least + each.shift, window.most + each.shift, priority)
        weight = run.run.weight * len(each.recurrences)
        for event, step in enumerate(run.steps, each.first_event):
            builder.add_plain(Activity(event, event + 1, *step, weight))
        if each is not lead:
            tie = each.shift - lead.shift
            for event in range(len(run.windows)):
                builder.add_plain(
                    Activity(lead.first_event + event, each.first_event + event, tie, tie)
                )
    if run.run.travel_time:
        travel_time = on_grid(run.run.travel_time, resolution)
        builder.add_plain(
            Activity(lead.first_event, lead.first_event + len(run.steps), *travel_time)
        )


def _unprojected_activities(run: GridRun) -> int:
    trains = len(run.run.running)
    ties = (trains - 1) * len(run.windows)
    return trains * len(run.steps) + ties + (run.run.travel_time is not None)


def _add_links(
    builder: NetworkBuilder,
    scenario: Scenario,
    runs: Sequence[GridRun],
    run_windows: dict[str, list[Range]],
) -> int:
    """Returns how many trains were trimmed."""
    by_id = {run.run.id: run for run in runs}
    trimmed = 0
    for link in scenario.links:
        source, target = by_id[link.source.run], by_id[link.target.run]
        owed = owed_trains(
            link, source.run, target.run, run_windows[source.run.id], run_windows[target.run.id]
        )
        trimmed += len(owed.trimmed)
        if owed.kept:
            add_link(builder, link, source, target, owed.kept, scenario.resolution)
    return trimmed


def _describe_classes(runs: Sequence[GridRun], resolution: Seconds) -> Iterable[TrainClass]:
    for run in runs:
        for each in run.classes:
            departure = Range(*((time + each.shift) * resolution for time in run.windows[0]))
            nominal = run.run.nominal(each.recurrences[0])
            yield TrainClass(run.run.id, each.recurrences, nominal, departure)
