"""A trip that is laid over passed stations keeps its range as a whole."""

from collections.abc import Iterator

from spi.scenario.model import Range, Run, Seconds
from spi.timetable.check.runs import Sample, samples
from spi.timetable.check.violation import Violation, train_name
from spi.timetable.day import Day, faults_by_run


def violations(day: Day) -> Iterator[Violation]:
    return faults_by_run(day, _of_run)


def _of_run(day: Day, run: Run) -> Iterator[Violation]:
    if not run.routed:
        return
    for sample in samples(day, run):
        yield from _whole_trips(run, sample, 0)
    for train in day.by_run[run.id]:
        move, times = day.allowed_move(train.key), day.times[train.key]
        if day.may_move(train.key) and times != day.planned_times(train.key):
            sample = Sample(train_name(run, train.recurrence), train.key, times)
            yield from _whole_trips(run, sample, move)


def _whole_trips(run: Run, sample: Sample, stretch: Seconds) -> Iterator[Violation]:
    for first, last, trip in run.routed:
        length = sample.times[2 * last - 1] - sample.times[2 * first]
        allowed = Range(trip.least, trip.most + stretch)
        if not allowed.least <= length <= allowed.most:
            end = run.stops[last]
            what = f"the trip from {run.stops[first].at} to {end.at}"
            yield sample.outside("trip", what, length, allowed, end.origin.place("trip"))
