"""Runs that are held to the times of an earlier timetable."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from spi.scenario.model import Range, Run, Scenario, Seconds
from spi.scenario.windows import event_index, windows


def held_run(
    run: Run, samples: Sequence[Sequence[Seconds]], tolerance: Seconds, resolution: Seconds
) -> Run | None:
    """The run with its slots narrowed to the tolerance round every sample of recurrence 0's times.

    None where its own slots and ranges allow no such times.
    """
    allowed = windows(run, resolution)
    if not allowed:
        return None
    slots = {}
    for event, (window, *times) in enumerate(zip(allowed, *samples, strict=True)):
        least, most = max(times) - tolerance, min(times) + tolerance
        least, most = least + -least % resolution, most - most % resolution
        slots[event] = Range(max(window.least, least), min(window.most, most))
    stops = tuple(
        replace(
            stop,
            arrival=slots.get(event_index(index, "arrival")),
            departure=slots.get(event_index(index, "departure")),
        )
        for index, stop in enumerate(run.stops)
    )
    held = replace(run, stops=stops, optional=False, is_held=True)
    return held if windows(held, resolution) else None


def held_runs(
    scenario: Scenario, times: Mapping[str, Sequence[Seconds] | None], tolerance: Seconds
) -> dict[str, Run]:
    """`times` are the patterns of a valid timetable of this scenario."""
    held = {}
    for key, own in times.items():
        run = own and held_run(scenario.runs[key], [own], tolerance, scenario.resolution)
        assert run, f"the times of {key} are not valid"
        held[key] = run
    return held
