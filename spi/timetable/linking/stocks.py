"""The trains that run on a unit which the normal day would not have had there."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from spi.scenario.model import Seconds
from spi.scenario.stocks import Stock
from spi.timetable.day import Day
from spi.timetable.model import TrainKey
from spi.timetable.patterns import event_count, preferred_times

_Times = Mapping[TrainKey, Sequence[Seconds]]  # from the first departure to the last arrival


class ExtraUnits(NamedTuple):
    """A train that finds too few units in its stock."""

    train: TrainKey
    units: int  # that it lacks
    missed: tuple[TrainKey, ...]  # would have brought some by then, but are cancelled or late


def extra_units(day: Day, stock: Stock) -> Iterator[ExtraUnits]:
    """The stock begins the day with the fewest units that would do on the normal day."""
    normal = _normal_times(day, stock)
    at_hand = max([0, *(out for _, out in _units_out(day, stock, normal))])
    for train, out in _units_out(day, stock, day.times):
        if out > at_hand:
            missed = _missed(day, stock, normal, day.times[train][0])
            yield ExtraUnits(train, out - at_hand, missed)
            at_hand = out


def _units_out(day: Day, stock: Stock, times: _Times) -> Iterator[tuple[TrainKey, int]]:
    """After each departure: those that have been taken, less those that have been brought."""
    events = [
        (times[train][-1] + least, False, train)
        for run, least in stock.bringing
        for train in _trains(day, run)
        if train in times
    ]
    leaving = (train for run in stock.taking for train in _trains(day, run))
    events += ((times[train][0], True, train) for train in leaving if train in times)
    out = 0
    for _, leaves, train in sorted(events):
        out += day.runs[train[0]].units if leaves else -day.runs[train[0]].units
        if leaves:
            yield train, out


def _normal_times(day: Day, stock: Stock) -> _Times:
    """Those of the patterns; with slack, the published ones."""
    times = {}
    for run in (day.runs[key] for key in stock.runs if key in day.patterns):
        ends = day.patterns[run.id][0], day.patterns[run.id][-1]
        if run.slack is not None:
            published = preferred_times(run)
            ends = published.get(0, ends[0]), published.get(event_count(run) - 1, ends[1])
        for train in _trains(day, run.id):
            times[train] = [time + train[1] * run.periodicity for time in ends]
    return times


def _missed(day: Day, stock: Stock, normal: _Times, by: Seconds) -> tuple[TrainKey, ...]:
    return tuple(
        train
        for run, least in stock.bringing
        for train in _trains(day, run)
        if train in normal and normal[train][-1] + least <= by
        if train not in day.times or day.times[train][-1] + least > by
    )


def _trains(day: Day, run: str) -> list[TrainKey]:
    return [(run, recurrence) for recurrence in day.runs[run].running]
