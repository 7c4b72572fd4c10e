"""Each train pays for the minutes by which it misses its preferred times."""

from spi.timetable.day import Day, once_a_run
from spi.timetable.patterns import preferred_times


def minutes(day: Day) -> float:
    return sum(_seconds(day, key) for key in day.runs) / 60


@once_a_run
def _seconds(day: Day, key: str) -> float:
    total, run = 0.0, day.runs[key]
    preferred, (early, late) = preferred_times(run), run.preferences
    for train in day.by_run[key] if preferred else ():
        times, shift = day.times[train.key], train.recurrence * run.periodicity
        offsets = [times[event] - shift - time for event, time in preferred.items()]
        after = sum(offset for offset in offsets if offset > 0)
        total += day.share(key) * (late * after + early * (after - sum(offsets)))
    return total
