"""A freed train stays within its `move` of the pattern, and pays for leaving it."""

from collections.abc import Iterator

from spi.scenario.model import ExceptionEntry, Seconds
from spi.scenario.times import format_clock, format_duration
from spi.timetable.check.runs import Sample, broken_steps, off_the_grid
from spi.timetable.check.violation import Violation, by_trains, name_of
from spi.timetable.day import Day
from spi.timetable.model import TrainKey
from spi.timetable.patterns import preferred_times


def violations(day: Day) -> Iterator[Violation]:
    for train, entry, offsets in _moved(day):
        run, times = day.runs[train[0]], day.times[train]
        if run.is_loose:  # its slots bind it, and not its pattern
            continue
        name = name_of(day.scenario, train)
        sample = Sample(name, train, times)
        yield from off_the_grid(day, sample)
        yield from broken_steps(run, sample, stretch=entry.move)
        farthest = max(offsets)
        if farthest > entry.move:
            event = offsets.index(farthest)
            at = run.stops[(event + 1) // 2].at
            message = (
                f"{name} is {format_duration(farthest)} off its pattern at {at} "
                f"({format_clock(times[event])}), and may move by {format_duration(entry.move)}"
            )
            yield by_trains("move", message, entry.origin.place("move"), [train], at)


def minutes(day: Day) -> float:
    own = ((run, entry.weight * (off[0] + off[-1])) for (run, _), entry, off in _moved(day))
    return sum(day.share(run) * seconds for run, seconds in own) / 60


def _moved(day: Day) -> Iterator[tuple[TrainKey, ExceptionEntry, list[Seconds]]]:
    """With the distance of each event from the pattern, or with slack from its preferred time."""
    for train, entry in day.freed.items():
        if entry.move and train in day.times:
            run, aims = day.runs[train[0]], day.planned_times(train)
            for event, time in preferred_times(run).items() if run.is_loose else ():
                aims[event] = time + train[1] * run.periodicity
            events = zip(day.times[train], aims, strict=True)
            offsets = [abs(real - planned) for real, planned in events]
            if any(offsets):
                yield train, entry, offsets
