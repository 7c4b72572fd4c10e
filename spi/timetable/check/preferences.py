"""Each train pays for the minutes by which it misses its preferred times."""

from spi.timetable.day import Day
from spi.timetable.patterns import preferred_times


def minutes(day: Day) -> float:
    total = 0.0
    for run in day.runs.values():
        preferred = preferred_times(run)
        for train in day.by_run[run.id] if preferred else ():
            times, shift = day.times[train.key], train.recurrence * run.periodicity
            missed = sum(abs(times[event] - shift - time) for event, time in preferred.items())
            total += day.share(run.id) * run.preference * missed
    return total / 60
