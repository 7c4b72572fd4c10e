"""A freed train stays within its `move` of the pattern, and pays for leaving it."""

from collections.abc import Iterator, Mapping

from spi.scenario.model import ExceptionEntry, Run, Seconds
from spi.scenario.times import format_clock, format_duration
from spi.timetable.check.runs import Sample, broken_steps, off_the_grid
from spi.timetable.check.violation import Violation, by_trains, name_of
from spi.timetable.day import Day, faults_by_run, once_a_run
from spi.timetable.model import TrainKey
from spi.timetable.patterns import preferred_times


def violations(day: Day) -> Iterator[Violation]:
    return faults_by_run(day, _of_run)


def _of_run(day: Day, run: Run) -> Iterator[Violation]:
    for train, entry, offsets in _moved(day, run):
        times = day.times[train]
        if not day.may_move(train):  # it is a false copy, which `runs` reports
            continue
        if not run.is_loose:  # or else its slots bind it, and not its pattern
            sample = Sample(name_of(day.scenario, train), train, times)
            yield from off_the_grid(day, sample)
            yield from broken_steps(run, sample, stretch=entry.move)
            yield from _too_far(day, train, entry, dict(enumerate(offsets)))
        elif entry.earlier is not None:
            early = {event: min(offsets[event], 0) for event in preferred_times(run)}
            yield from _too_far(day, train, entry, early)


def _too_far(
    day: Day, train: TrainKey, entry: ExceptionEntry, offsets: Mapping[int, Seconds]
) -> Iterator[Violation]:
    beyond = {e: max(off - entry.move, -off - entry.advance) for e, off in offsets.items()}
    event = max(beyond, key=beyond.__getitem__)
    if beyond[event] <= 0:
        return
    run, offset = day.runs[train[0]], offsets[event]
    side, may, key = "off", f"may move by {format_duration(entry.move)}", "move"
    if offset < 0 and entry.earlier is not None:
        side, may, key = "before", "may not be early", "earlier"
        if entry.earlier:
            may = f"may be only {format_duration(entry.earlier)} early"
    at, aim = run.stops[(event + 1) // 2].at, "published time" if run.is_loose else "pattern"
    message = (
        f"{name_of(day.scenario, train)} is {format_duration(abs(offset))} {side} its {aim} "
        f"at {at} ({format_clock(day.times[train][event])}), and {may}"
    )
    yield by_trains("move", message, entry.origin.place(key), [train], at)


def minutes(day: Day) -> float:
    return sum(_seconds(day, key) for key in day.runs) / 60


@once_a_run
def _seconds(day: Day, run: str) -> float:
    return sum(
        day.share(run) * entry.weight * (abs(offsets[0]) + abs(offsets[-1]))
        for _, entry, offsets in _moved(day, day.runs[run])
        if entry.moves
    )


def _moved(day: Day, run: Run) -> Iterator[tuple[TrainKey, ExceptionEntry, list[Seconds]]]:
    """With how much later each event is than the pattern, or with slack than its preferred time."""
    for recurrence, entry in day.freed_by_run[run.id].items():
        train = run.id, recurrence
        if (entry.moves or entry.earlier is not None) and train in day.times:
            aims = day.planned_times(train)
            for event, time in preferred_times(run).items() if run.is_loose else ():
                aims[event] = time + recurrence * run.periodicity
            events = zip(day.times[train], aims, strict=True)
            offsets = [real - planned for real, planned in events]
            if any(offsets):
                yield train, entry, offsets
