"""Runs that are held to the times of an earlier timetable."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from spi.errors import InputError, Problem
from spi.scenario.model import Range, Run, Scenario, Seconds
from spi.scenario.windows import event_index, windows


def held_runs(
    scenario: Scenario, times: Mapping[str, Sequence[Seconds] | None], tolerance: Seconds
) -> dict[str, Run]:
    """`times` are those of recurrence 0, or None where the stops are no longer the run's."""
    reach = tolerance - tolerance % scenario.resolution
    held, problems = {}, []
    for key, own in times.items():
        run = scenario.runs[key]
        narrowed = own and _narrowed(run, own, reach, scenario.resolution)
        if narrowed and windows(narrowed, scenario.resolution):
            held[key] = narrowed
        else:
            what = "times do not fit its slots and ranges" if own else "stops differ"
            mend = "To plan it anew, give it another id; or use --start, or a larger --tolerance."
            message = f"{key} cannot be kept: in that timetable, its {what}"
            problems.append(Problem(message, scenario.file, run.origin.line or None, mend=mend))
    if problems:
        raise InputError(problems[:20])
    return held


def _narrowed(
    run: Run, times: Sequence[Seconds], reach: Seconds, resolution: Seconds
) -> Run | None:
    allowed = windows(run, resolution)
    if not allowed or any(time % resolution for time in times):
        return None

    def slot(event: int) -> Range | None:
        if not 0 <= event < len(times):
            return None
        least, most = allowed[event]
        return Range(max(least, times[event] - reach), min(most, times[event] + reach))

    stops = (
        replace(
            stop,
            arrival=slot(event_index(i, "arrival")),
            departure=slot(event_index(i, "departure")),
        )
        for i, stop in enumerate(run.stops)
    )
    return replace(run, stops=tuple(stops), optional=False, is_held=True)
