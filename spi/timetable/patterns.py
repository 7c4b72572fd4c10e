"""Each run's pattern, and the trains that exceptions let leave it."""

from collections.abc import Collection, Sequence

from spi.scenario.model import Run, Scenario, Seconds
from spi.timetable.grouping import grouped
from spi.timetable.model import NO_PATTERNS, Patterns, Train, event_times


def patterns_of(
    scenario: Scenario, trains: Sequence[Train], patterns: Patterns = NO_PATTERNS
) -> dict[str, tuple[Seconds, ...]]:
    """The event times of recurrence 0, for every placed run."""
    by_run, freed = trains_by_run(trains), scenario.freed_trains
    found = (
        (key, pattern_of(run, by_run.get(key, ()), patterns.get(key, ()), freed(run)))
        for key, run in scenario.runs.items()
    )
    return {key: pattern for key, pattern in found if pattern is not None}


def pattern_of(
    run: Run, trains: Sequence[Train], stated: Sequence[Seconds], freed: Collection[int]
) -> tuple[Seconds, ...] | None:
    """A stated pattern counts only for a run with freed trains.

    Otherwise the times are those of a train that is not freed, or else of the first.
    """
    if freed and len(stated) == event_count(run):
        return tuple(stated)
    if not trains:
        return None
    train = next((each for each in trains if each.recurrence not in freed), trains[0])
    shift = train.recurrence * run.periodicity
    return tuple(time - shift for time in event_times(train))


def trains_by_run(trains: Sequence[Train]) -> dict[str, list[Train]]:
    """Each run's trains, by recurrence."""
    by_run = grouped(trains, lambda train: train.run)
    return {run: sorted(own, key=lambda train: train.recurrence) for run, own in by_run.items()}


def event_count(run: Run) -> int:
    return 2 * len(run.stops) - 2


def preferred_times(run: Run) -> dict[int, Seconds]:
    """By event, for recurrence 0."""
    stated = (
        time for stop in run.stops for time in (stop.preferred_arrival, stop.preferred_departure)
    )
    events = range(event_count(run))
    return {e: time for e, time in enumerate(stated, -1) if time is not None and e in events}
