"""The trains that exceptions have moved or cancelled, in the order of their planned departures."""

from spi.scenario.model import Seconds
from spi.timetable.day import Day, once_a_day
from spi.timetable.model import TrainKey


@once_a_day
def moved_trains(day: Day) -> dict[TrainKey, list[Seconds]]:
    """For each, by event: how much later it is than its pattern."""
    return {
        train: [real - own for real, own in zip(day.times[train], planned, strict=True)]
        for train, planned in _freed(day).items()
        if day.times.get(train, planned) != planned
    }


def cancellations(day: Day) -> dict[TrainKey, list[Seconds]]:
    """Each with its times in the pattern. A run that is left out whole has none."""
    return {train: planned for train, planned in _freed(day).items() if train not in day.times}


@once_a_day
def _freed(day: Day) -> dict[TrainKey, list[Seconds]]:
    planned = {train: day.planned_times(train) for train in day.freed if train[0] in day.patterns}
    return dict(sorted(planned.items(), key=lambda each: (each[1][0], each[0])))
