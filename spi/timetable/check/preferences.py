"""Each train pays for the minutes by which it misses its preferred times."""

from spi.timetable.day import Day
from spi.timetable.patterns import preferred_times


def minutes(day: Day) -> float:
    total = 0.0
    for run in day.runs.values():
        preferred, (early, late) = preferred_times(run), run.preferences
        for train in day.by_run[run.id] if preferred else ():
            times, shift = day.times[train.key], train.recurrence * run.periodicity
            offsets = [times[event] - shift - time for event, time in preferred.items()]
            after = sum(offset for offset in offsets if offset > 0)
            total += day.share(run.id) * (late * after + early * (after - sum(offsets)))
    return total / 60
