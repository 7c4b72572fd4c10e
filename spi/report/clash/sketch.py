"""Gives every train times to be drawn at, although they break rules."""

import re
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from spi.compiler.rules.slack import published_times
from spi.local.home import Timetable, home_day
from spi.scenario.model import Range, Run, Scenario, Seconds
from spi.scenario.windows import routed_bounds, slots, steps, windows
from spi.timetable.day import Day
from spi.timetable.explanation import Explanation, Scene
from spi.timetable.model import Result, Train, TrainKey


class Sketch(NamedTuple):
    """A day that is no timetable."""

    day: Day
    culprits: frozenset[str]  # the runs that have no timetable together; none if that is not known


def sketch_of(scenario: Scenario, result: Result) -> Sketch | None:
    """None for a timetable, and where planning ended before it had anything to tell."""
    why = result.explanation
    if result.status not in ("infeasible", "unknown") or result.trains:
        return None
    if not (why.scene or why.conflict or why.leftover):
        return None
    scene = why.scene or Scene()
    culprits = frozenset(scene.runs or named_runs(scenario, why)) & scenario.runs.keys()
    known = _known(scenario, scene, culprits)
    home = home_day(scenario, {}, known)
    patterns = {key: home.patterns[key] for key in known.patterns}
    trains = [
        train
        for key, train in home.trains.items()
        if key[0] in patterns and (key[0] in culprits or not _stays_cancelled(scenario, known, key))
    ]
    return Sketch(Day(scenario, trains, patterns), culprits) if trains else None


def named_runs(scenario: Scenario, why: Explanation) -> Iterator[str]:
    """A result that was read from its file knows its conflict only in words."""
    text = " ".join(each.message for each in why.conflict or why.leftover)
    for key, run in scenario.runs.items():
        for name in {run.name, run.shown_name}:
            if name in text and re.search(rf"(?<![\w@-]){re.escape(name)}(?![\w@-])", text):
                yield key


def _known(scenario: Scenario, scene: Scene, culprits: frozenset[str]) -> Timetable:
    """The last plan's times; or else the published ones, those of an attempt, or the earliest."""
    earlier, attempt = (
        Timetable.of(scenario, _fitting(scenario, trains), patterns)
        for trains, patterns in (scene.earlier, scene.attempt)
    )
    trains: dict[TrainKey, Train] = {}
    patterns = {}
    for key, run in scenario.runs.items():
        published = published_times(run)
        source = earlier if key in earlier.patterns else attempt
        # A culprit is shown where it was asked to be, not where it last gave way.
        if published and (key in culprits or source is attempt):
            source = Timetable({}, {})
        wanted = source.patterns.get(key) or published
        if run.optional and key not in culprits and key not in source.patterns:
            continue
        patterns[key] = _within_bounds(run, wanted, scenario.resolution)
        if patterns[key] == wanted:
            own = (source.trains.get((key, k)) for k in run.running)
            trains.update((each.key, each) for each in own if each)
    return Timetable(trains, patterns)


def _fitting(scenario: Scenario, trains: Sequence[Train]) -> list[Train]:
    """An attempt may be a repaired scenario's, with other runs or other stops."""

    def fits(train: Train, run: Run | None) -> bool:
        return run is not None and [c.at for c in train.stops] == [s.at for s in run.stops]

    return [train for train in trains if fits(train, scenario.runs.get(train.run))]


def _stays_cancelled(scenario: Scenario, known: Timetable, train: TrainKey) -> bool:
    run = scenario.runs[train[0]]
    if train in known.trains or not scenario.exceptions:
        return False
    entry = scenario.freed_trains(run).get(train[1])
    return bool(entry and entry.cancel) and any((run.id, k) in known.trains for k in run.running)


def _within_bounds(
    run: Run, wanted: Sequence[Seconds] | None, resolution: Seconds
) -> tuple[Seconds, ...]:
    """As near to the wanted times as the run's own slots, trips and dwells allow."""
    ranges, allowed = steps(run), windows(run, resolution)
    if not allowed:  # they contradict each other
        event, slot = min(slots(run, resolution).items())
        start = max(slot.least - sum(step.least for step in ranges[:event]), 0)
        return tuple(accumulate((step.least for step in ranges), initial=start))
    if not wanted:
        return tuple(window.least for window in allowed)
    bounds = {event + 1: [(event, step)] for event, step in enumerate(ranges)}
    for first, last, trip in routed_bounds(run):
        bounds[last].append((first, trip))
    times = [_clamped(wanted[0], allowed[0])]
    for event in range(1, len(allowed)):
        time = wanted[event]
        for earlier, span in bounds[event]:
            time = _clamped(time, span.later(times[earlier]))
        times.append(_clamped(time, allowed[event]))
    return tuple(times)


def _clamped(time: Seconds, allowed: Range) -> Seconds:
    return min(max(time, allowed.least), allowed.most)
