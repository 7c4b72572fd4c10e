"""Matches an earlier timetable's trains to a scenario by their times.

Recurrences count from a run's `first_recurrence`, so they change when the run starts earlier or
runs more often, although its trains do not.
"""

from collections.abc import Sequence
from dataclasses import replace
from math import inf

from spi.scenario.model import Run, Scenario, Seconds
from spi.timetable.linking.windows import windows_of
from spi.timetable.model import Cancelled, Result, Train, event_times, pattern_times
from spi.timetable.patterns import trains_by_run

_MOST_TRIED = 50  # shifts, where a slot is many periodicities wide


def renumbered(scenario: Scenario, result: Result) -> Result:
    """The same trains, under the recurrences that they have in this scenario.

    A run keeps its numbers unless others put more of its trains in their place. A relaxed
    timetable keeps them all, as its trains may lie outside their slots on purpose.
    """
    if result.status == "relaxed":
        return result
    numbers: dict[tuple[str, int], int] = {}
    patterns, cancelled = dict(result.patterns), list(result.cancelled)
    for key, trains in trains_by_run(result.trains).items():
        run = scenario.runs.get(key)
        if run is None or not all(pattern_times(run, train) for train in trains):
            continue
        better = _better_numbers(scenario, run, trains, patterns.get(key))
        if better is None:
            continue
        numbers |= {train.key: number for train, number in zip(trains, better, strict=True)}
        step = better[0] - trains[0].recurrence
        if key in patterns:
            patterns[key] = tuple(time - step * run.periodicity for time in patterns[key])
        cancelled = [Cancelled(own, k + step if own == key else k) for own, k in cancelled]
    if not numbers:
        return result
    moved = (replace(t, recurrence=numbers.get(t.key, t.recurrence)) for t in result.trains)
    return replace(result, trains=tuple(moved), patterns=patterns, cancelled=tuple(cancelled))


def _better_numbers(
    scenario: Scenario, run: Run, trains: Sequence[Train], pattern: Sequence[Seconds] | None
) -> list[int] | None:
    departures = [event_times(train)[0] for train in trains]
    stated = [train.recurrence for train in trains]
    running, freed = set(run.running), scenario.freed_trains(run)

    def in_place(numbers: Sequence[int], window: tuple[float, float]) -> int:
        placed = set()
        for number, departure in zip(numbers, departures, strict=True):
            early, late = (freed[number].advance, freed[number].move) if number in freed else (0, 0)
            if window[0] - early <= departure - number * run.periodicity <= window[1] + late:
                placed.add(number)
        return len(placed & running)

    slot = run.stops[0].departure
    if slot and slot.most - slot.least < run.periodicity and in_place(stated, slot) == len(trains):
        return None  # the usual case, which needs no windows
    earliest, latest = (times[0] for times in windows_of(run, scenario.resolution))
    if in_place(stated, (earliest, latest)) == len(trains) or not earliest <= latest < inf:
        return None
    # Moved trains may lie nearer to a neighbour's time than to their own, so the stated numbers
    # are tried with every shift, before those that follow from the times alone.
    origin = pattern[0] if pattern else departures[0] - stated[0] * run.periodicity
    by_time = [round((departure - departures[0]) / run.periodicity) for departure in departures]
    options = [stated]
    for numbers, time in ((stated, origin), (by_time, departures[0])):
        least = -int((latest - time) // run.periodicity)
        most = int((time - earliest) // run.periodicity)
        shifts = sorted(range(least, most + 1), key=abs)[:_MOST_TRIED]
        options += ([number + shift for number in numbers] for shift in shifts)
    best = max(options, key=lambda numbers: in_place(numbers, (earliest, latest)))
    return None if best is stated else best
