"""The earliest and latest time of each event of a run, under that run's own bounds."""

from operator import gt
from typing import Any

from spi.scenario.model import EventKind, Range, Run, Seconds
from spi.scenario.model.basics import altered

_FAR = 10**12  # seconds; stands for no bound, and stays a whole number


def event_index(stop: int, kind: EventKind) -> int:
    """An event's place along its run: first departure 0, next arrival 1, its departure 2, ..."""
    return 2 * stop - (kind == "arrival")


def steps(run: Run) -> list[Range]:
    """The trips and dwells between a run's consecutive events."""
    ranges: list[Range] = []
    for stop in run.stops[1:]:
        assert stop.trip is not None
        ranges += (stop.trip, stop.dwell)
    return ranges[:-1]


def routed_bounds(run: Run) -> list[tuple[int, int, Range]]:
    """Each routed trip as the indices of its two events, and its range."""
    return [
        (event_index(first, "departure"), event_index(last, "arrival"), trip)
        for first, last, trip in run.routed
    ]


def _most_travel(run: Run, ranges: list[Range]) -> Seconds:
    most = sum(step.most for step in ranges)
    for first, last, trip in routed_bounds(run):
        most -= max(0, sum(step.most for step in ranges[first:last]) - trip.most)
    return most


def slots(run: Run, resolution: Seconds) -> dict[int, Range]:
    """A run's slots by event index, or the slot implied where it states none."""
    every = (slot for stop in run.stops for slot in (stop.arrival, stop.departure))
    stated = {event: slot for event, slot in enumerate(every, -1) if slot}
    start = run.first_recurrence
    return stated or {0: Range(start, start + run.periodicity - resolution)}


def preferred_times(run: Run) -> dict[int, Seconds]:
    """By event index."""
    every = (time for s in run.stops for time in (s.preferred_arrival, s.preferred_departure))
    return {event: time for event, time in enumerate(every, -1) if time is not None}


def windows(run: Run, resolution: Seconds) -> list[Range] | None:
    """The windows of recurrence 0 by event index; None where the run's bounds contradict."""
    if (key := ("windows", resolution)) not in run.known:
        run.known[key] = _windows(run, resolution)
    known: list[Range] | None = run.known[key]
    return known and list(known)


def with_same_windows(run: Run, **changes: Any) -> Run:
    """For changes that leave its times as they are, so that both have what is `known` of those."""
    return altered(run, known=run.known, **changes)


def _windows(run: Run, resolution: Seconds) -> list[Range] | None:
    ranges = steps(run)
    travel = run.travel_time or Range(0, _FAR)
    if sum(r.least for r in ranges) > travel.most or _most_travel(run, ranges) < travel.least:
        return None
    # No clock time names a moment before 00:00, so the first train cannot leave before it.
    early = [-run.running[0] * run.periodicity] * (len(ranges) + 1)
    late = [_FAR] * len(early)
    for event, slot in slots(run, resolution).items():
        early[event], late[event] = max(early[event], slot.least), slot.most
    bounds = [(index, index + 1, step) for index, step in enumerate(ranges)]
    bounds += routed_bounds(run)
    bounds += [(0, len(ranges), travel), *reversed(bounds)]
    while True:
        before = early + late
        for first, second, (least, most) in bounds:
            # Calls of `max` and `min` would take three times as long.
            if early[second] < early[first] + least:
                early[second] = early[first] + least
            if late[second] > late[first] + most:
                late[second] = late[first] + most
            if early[first] < early[second] - most:
                early[first] = early[second] - most
            if late[first] > late[second] - least:
                late[first] = late[second] - least
        if any(map(gt, early, late)):
            return None
        if early + late == before:
            return list(map(Range, early, late))
