"""Holds what `held_run` leaves open: single trains of runs with slack, tracks and sections."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from statistics import mode

from spi.compiler.rules.slack import own_windows
from spi.scenario.model import Range, Run, Scenario, Seconds
from spi.scenario.vias import taken_sections
from spi.scenario.windows import routed_bounds, steps, windows
from spi.timetable.model import Train, TrainKey, event_times


def with_trains_held(
    scenario: Scenario, held: Run, real: Mapping[TrainKey, Train], tolerance: Seconds
) -> Run:
    """Each stays within the tolerance of its real times, or of the pattern if those no longer fit.

    One that an exception lets move may also lie so far from the pattern.
    """
    if not held.is_loose:
        return held
    run, grid = scenario.runs[held.id], scenario.resolution
    planned, slots = windows(held, grid) or [], {}
    tolerance -= tolerance % grid
    for recurrence, entry in scenario.freed_trains(run).items():
        if (train := real.get((run.id, recurrence))) is None:
            continue
        allowed = own_windows(run, run, run, recurrence, entry, grid)
        times = [time - recurrence * run.periodicity for time in event_times(train)]
        near = []
        if _fit(run, times, allowed, entry.move, grid):
            near.append([Range(time - tolerance, time + tolerance) for time in times])
        if entry.move or entry.earlier is not None or not near:
            near.append([Range(a - entry.advance, b + entry.move) for a, b in planned])
        slots[recurrence] = tuple(map(_hull_within, allowed, *near))
    return replace(held, held_trains=slots)


def as_before(scenario: Scenario, run: Run, trains: Sequence[Train]) -> Run:
    """Held to the tracks and sections that most of these trains took, if those are still open."""
    if not any(train.tracks or train.vias for train in trains):
        return run
    strays = {k for k, entry in scenario.freed_trains(run).items() if entry.tracks}
    stops, in_turn = list(run.stops), dict(run.held_tracks)
    for index, stop in enumerate(run.stops):
        rotation = scenario.stations[stop.at].rotation
        fitting = [train for train in trains if train.track(index) in stop.tracks]
        for turn in {train.recurrence % rotation for train in fitting}:
            own = [train for train in fitting if train.recurrence % rotation == turn]
            usual = [train for train in own if train.recurrence not in strays] or own
            track = mode(train.track(index) or "" for train in usual)
            if rotation > 1:
                in_turn[index, turn] = track
            else:
                stops[index] = replace(stop, tracks=(track,))
    for index, section in taken_sections(scenario, run, mode(t.vias for t in trains)).items():
        if stops[index].via:
            stops[index] = replace(stops[index], section=section, via=(section,))
    return replace(run, stops=tuple(stops), held_tracks=in_turn)


def _hull_within(allowed: Range, *ranges: Range) -> Range:
    least = min(each.least for each in ranges)
    most = max(each.most for each in ranges)
    return Range(max(least, allowed.least), min(most, allowed.most))


def _fit(
    run: Run, times: Sequence[Seconds], allowed: Sequence[Range], move: Seconds, grid: Seconds
) -> bool:
    if len(times) != len(allowed):
        return False
    bounds = [(event, event + 1, step) for event, step in enumerate(steps(run))]
    bounds += routed_bounds(run)
    if run.travel_time:
        bounds.append((0, len(times) - 1, run.travel_time))
    return (
        all(a.least <= t <= a.most and not t % grid for t, a in zip(times, allowed, strict=True))
        and all(span.least <= times[j] - times[i] <= span.most + move for i, j, span in bounds)
        and all(times[2 * i - 1] == times[2 * i] for i, stop in enumerate(run.stops) if stop.passes)
    )
