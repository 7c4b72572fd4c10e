"""Every train of the day is there, unless it may be cancelled or its whole run left out.

The other rules can be asked only about a day that keeps this one.
"""

from collections import Counter
from collections.abc import Iterator, Sequence

from spi.scenario.model import Run
from spi.scenario.times import format_clock
from spi.timetable.check.violation import Violation, by_runs, by_trains, name_of, train_name
from spi.timetable.day import Day, faults_by_run
from spi.timetable.model import Cancelled, Train, event_times, pattern_times
from spi.timetable.patterns import event_count


def roster_violations(day: Day) -> Iterator[Violation]:
    listed = Counter(train.key for train in day.trains)
    for run in day.runs.values():
        is_placed = run.id in day.patterns or not run.optional
        for recurrence in run.running if is_placed else ():
            train = run.id, recurrence
            count = listed.pop(train, 0)
            may_be_cancelled = train in day.freed and day.freed[train].cancel
            if count > 1 or not (count or may_be_cancelled):
                how = f"is listed {count} times" if count else "is missing"
                message = f"{train_name(run, recurrence)} {how}"
                yield by_trains("trains", message, run.origin.place(), [train])
    for train in listed:
        yield Violation("trains", _describe_stranger(day.by_key[train]))
    yield from faults_by_run(day, _wrong_stops)
    yield from _wrong_patterns(day)


def cancellation_violations(day: Day, stated: Sequence[Cancelled]) -> Iterator[Violation]:
    absent = dict.fromkeys(day.cancelled)
    listed = Counter(stated)
    for train in absent:
        if listed[train] != 1:
            how = f"stands {listed[train]} times" if listed[train] else "is not listed"
            message = f"{name_of(day.scenario, train)} does not run, but {how} under `cancelled`"
            yield by_trains("cancelled", message, day.freed[train].origin.place("cancel"), [train])
    for train in listed:
        if train in day.by_key:
            message = f"{name_of(day.scenario, train)} runs, but is listed under `cancelled`"
            yield Violation("cancelled", message, runs=(train.run,), trains=(train,))
        elif train not in absent:
            message = (
                f"`cancelled` lists recurrence {train.recurrence} of {train.run}, "
                "which is no train of a placed run"
            )
            yield Violation("cancelled", message)


def value_placed(day: Day) -> float:
    values = (run.value * len(day.by_run[key]) * day.share(key) for key, run in day.runs.items())
    return round(sum(values), 9)


def _describe_stranger(train: Train) -> str:
    times = event_times(train)
    leaving = f" that leaves at {format_clock(times[0])}" if times else ""
    return f"the scenario has no train of {train.run}{leaving} (recurrence {train.recurrence})"


def _wrong_stops(day: Day, run: Run) -> Iterator[Violation]:
    for train in day.by_run[run.id]:
        if not pattern_times(run, train):
            route = ", ".join(stop.at for stop in run.stops)
            message = (
                f"{train_name(run, train.recurrence)} must go through {route}, with an arrival "
                "at all but the first and a departure at all but the last"
            )
            yield by_trains("stops", message, run.origin.place(), [train.key])


def _wrong_patterns(day: Day) -> Iterator[Violation]:
    for key in dict.fromkeys(run for run, _ in day.freed):
        run = day.runs[key]
        if key in day.stated_patterns:
            is_wrong = len(day.stated_patterns[key]) != event_count(run)
        else:
            all_may_go = all(
                (key, k) in day.freed and day.freed[key, k].cancel for k in run.running
            )
            is_wrong = all_may_go and not day.by_run[key] and not run.optional
        if is_wrong:
            message = f"`patterns` must give the {event_count(run)} event times of {key}"
            yield by_runs("pattern", message, run.origin.place(), [key])
