"""Each pattern keeps its run's slots and ranges, and trains are its copies. Supplements cost."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from spi.scenario.model import Place, Range, Run, Seconds
from spi.scenario.times import format_clock, format_duration
from spi.timetable.check.violation import Violation, by_trains, train_name
from spi.timetable.day import Day, faults_by_run, once_a_run
from spi.timetable.model import TrainKey


class Sample(NamedTuple):
    """Times that have to keep a run's own bounds."""

    name: str
    train: TrainKey
    times: Sequence[Seconds]

    def outside(self, kind: str, what: str, value: Seconds, bound: Range, at: Place) -> Violation:
        """`at` is where the scenario states the bound."""
        show = format_clock if kind == "slot" else format_duration
        allowed = f"{show(bound.least)} to {show(bound.most)}"
        message = f"{self.name}: {what} is {show(value)}, outside {allowed}"
        return by_trains(kind, message, at, [self.train], self.train[0])


def samples(day: Day, run: Run) -> Iterator[Sample]:
    """The pattern, and one train that should be its copy for each way in which they are not."""
    if run.id not in day.patterns:
        return
    first = run.id, run.running[0]
    name = train_name(run, run.running[0])
    planned = day.planned_times(first)
    yield Sample(
        name if day.times.get(first) == planned else f"the pattern of {name}", first, planned
    )
    seen = set()
    for train in _false_copies(day, run.id):
        shift = train[1] * run.periodicity
        own = tuple(time - shift for time in day.times[train])
        if own not in seen:
            seen.add(own)
            yield Sample(train_name(run, train[1]), train, day.times[train])


def violations(day: Day) -> Iterator[Violation]:
    return faults_by_run(day, _of_run)


def _of_run(day: Day, run: Run) -> Iterator[Violation]:
    for train in _false_copies(day, run.id):
        message = f"{train_name(run, train[1])} is not a shifted copy of {_original(day, run)}"
        yield by_trains("copy", message, run.origin.place(), [train])
    for sample in samples(day, run):
        yield from off_the_grid(day, sample)
        yield from broken_steps(run, sample)
        yield from broken_placement(run, sample)


def off_the_grid(day: Day, sample: Sample) -> Iterator[Violation]:
    resolution = day.scenario.resolution
    if wrong := [time for time in sample.times if time % resolution or time < 0]:
        message = (
            f"{sample.name} has the time {format_clock(wrong[0])}, which is not a clock time on "
            f"the resolution of {format_duration(resolution)}"
        )
        stated = day.runs[sample.train[0]].origin.place()
        yield by_trains("resolution", message, stated, [sample.train])


def broken_steps(run: Run, sample: Sample, stretch: Seconds = 0) -> Iterator[Violation]:
    """Trips and dwells, whose most grows by `stretch`. A pass stays a pass."""
    for event, (earlier, later) in enumerate(pairwise(sample.times), 1):
        stop, length = run.stops[(event + 1) // 2], later - earlier
        if event % 2 and stop.trip:
            kind, what = "trip", "the trip to"
            least, most = stop.trip.least, stop.trip.most + stretch
        else:
            kind, what = "dwell", "the dwell at"
            least, most = stop.dwell.least, stop.dwell.most + (0 if stop.passes else stretch)
        if not least <= length <= most:
            stated = stop.origin.place(kind)
            yield sample.outside(kind, f"{what} {stop.at}", length, Range(least, most), stated)


def broken_placement(
    run: Run, sample: Sample, stretch: Seconds = 0, advance: Seconds = 0
) -> Iterator[Violation]:
    """Slots, which begin `advance` sooner, and the travel time. Each most grows by `stretch`."""
    times, shift = sample.times, sample.train[1] * run.periodicity
    slots = [slot for stop in run.stops for slot in (stop.arrival, stop.departure)][1:-1]
    for event, slot in enumerate(slots):
        if slot and not slot.least - advance <= times[event] - shift <= slot.most + stretch:
            stop, key = run.stops[(event + 1) // 2], "arrival" if event % 2 else "departure"
            allowed = Range(slot.least + shift - advance, slot.most + shift + stretch)
            what = f"the {key} at {stop.at}"
            yield sample.outside("slot", what, times[event], allowed, stop.origin.place(key))
    nominal = run.first_recurrence + shift
    allowed = Range(nominal - advance, nominal + run.periodicity - 1 + stretch)
    if not any(slots) and not allowed.least <= times[0] <= allowed.most:
        what = f"the departure at {run.stops[0].at}"
        yield sample.outside("slot", what, times[0], allowed, run.origin.place())
    if run.travel_time:
        travel, (least, most) = times[-1] - times[0], run.travel_time
        if not least <= travel <= most + stretch:
            allowed, stated = Range(least, most + stretch), run.origin.place("travel_time")
            yield sample.outside("travel_time", "the travel time", travel, allowed, stated)


@once_a_run
def _false_copies(day: Day, run: str) -> list[TrainKey]:
    fixed = (train.key for train in day.by_run[run] if not day.may_move(train.key))
    return [train for train in fixed if day.times[train] != day.planned_times(train)]


def _original(day: Day, run: Run) -> str:
    for train in day.by_run[run.id]:
        if day.times[train.key] == day.planned_times(train.key):
            return train_name(run, train.recurrence)
    return "its run's pattern"


def minutes(day: Day) -> float:
    """Each train's travel time beyond its least trips and dwells."""
    return sum(_seconds(day, key) for key in day.runs) / 60


@once_a_run
def _seconds(day: Day, key: str) -> float:
    run = day.runs[key]
    trips = sum(stop.trip.least for stop in run.stops if stop.trip)
    least = trips + sum(stop.dwell.least for stop in run.stops[1:-1])
    travels = (day.times[train.key] for train in day.by_run[key])
    return day.share(key) * run.weight * sum(times[-1] - times[0] - least for times in travels)
