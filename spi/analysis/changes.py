"""Which trains left their preferred times, by how much, and what made them.

Each such run is put back at those times among all other trains as they now run, and the checker
says what breaks. A run with no preferred times is measured against its own pattern, which only
exceptions let a train leave.
"""

from collections import defaultdict
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

from spi.analysis.neighbours import Neighbourhoods
from spi.scenario.model import Range, Run, Seconds
from spi.scenario.times import format_clock, format_duration
from spi.timetable.check.verdict import costs_of, violations_of
from spi.timetable.check.violation import Violation
from spi.timetable.day import Day, once_a_day
from spi.timetable.linking.windows import Windows, windows_of
from spi.timetable.model import Patterns, TrainKey, calls_at
from spi.timetable.patterns import preferred_times

_COSTS_OF_CHANGE = ("preferred times", "moves")


class Cause(NamedTuple):
    """One reason why trains cannot go back to their unchanged times."""

    kind: str  # a violation's; or "cost" where going back would only cost more
    message: str
    line: int | None = None
    file: str | None = None
    others: tuple[TrainKey, ...] = ()  # the trains of other runs that are in the way


class Change(NamedTuple):
    """Trains of one run that changed alike. Offsets are positive where they are now later."""

    run: str
    recurrences: tuple[int, ...]
    measured_from: Literal["preferred", "pattern", "earlier"]
    departure: Seconds  # of the first of them, as it would be unchanged
    offsets: Mapping[int, Seconds]  # by event, for those that have a time to be measured from
    largest: Seconds  # the offset farthest from zero
    at: str  # where that first occurs
    causes: tuple[Cause, ...]  # none if the run could go back for free; root causes first

    def __str__(self) -> str:
        count = len(self.recurrences)
        who = f"{self.run} at " if count == 1 else f"{self.run}, {count:,} trains from "
        how = f"{format_duration(abs(self.largest))} {'later' if self.largest > 0 else 'earlier'}"
        if len(set(self.offsets.values())) > 1:
            how = f"up to {how}, at {self.at}"
        why = self.causes[0].message if self.causes else "Nothing else keeps it from going back."
        return f"{who}{format_clock(self.departure)}: {how}. {why}"


@once_a_day
def changes(day: Day) -> list[Change]:
    """The largest first. The timetable must be valid."""
    return _changes(day, preferences(day), day.patterns)


def changes_since(day: Day, earlier: Patterns) -> list[Change]:
    """Runs with no preferred times that have left their earlier pattern count too."""
    left = {
        key: dict(enumerate(earlier[key]))
        for key, pattern in day.patterns.items()
        if key not in preferences(day) and tuple(earlier.get(key, pattern)) != tuple(pattern)
    }
    found = [each for each in changes(day) if each.run not in left]
    found += (each._replace(measured_from="earlier") for each in _changes(day, left, left))
    return sorted(found, key=_largest_first)


def _largest_first(change: Change) -> tuple[int, int, str]:
    return -abs(change.largest), change.departure, change.run


def _changes(
    day: Day, wanted: Mapping[str, Mapping[int, Seconds]], runs: Iterable[str]
) -> list[Change]:
    scenario = day.scenario
    changed = {key: alike for key in runs if (alike := _alike(day, key, wanted.get(key)))}
    if not changed:
        return []
    neighbourhoods = Neighbourhoods(day)
    found = []
    for key, alike in changed.items():
        run = scenario.runs[key]
        allowed = windows_of(run, scenario.resolution)
        pattern = _nearest_pattern(run, day.patterns[key], wanted.get(key, {}), allowed)
        back = [
            replace(train, stops=calls_at(run, pattern, train.recurrence * run.periodicity))
            for train in day.by_run[key]
        ]
        trial = neighbourhoods.around(key, back, pattern)
        broken = [each for each in violations_of(trial) if key in each.runs]
        for offsets, recurrences in alike.items():
            own = {(key, recurrence) for recurrence in recurrences}
            relevant = [each for each in broken if own.intersection(each.trains)]
            if not relevant and pattern != list(day.patterns[key]):
                relevant = broken  # it moves with its pattern, for another train's sake
            elif not relevant and broken:  # a moved train of its own run may be in the way
                pairs = zip(back, day.by_run[key], strict=True)
                alone = [there if there.key in own else now for there, now in pairs]
                left = violations_of(neighbourhoods.around(key, alone, pattern))
                relevant = [each for each in left if own.intersection(each.trains)]
            causes = _causes(key, relevant, changed)
            if not causes and scenario.prices_passengers:  # whose cost needs the whole day
                causes = (Cause("cost", "No rule holds it; it was timed with passengers in mind."),)
            elif not causes:
                now = neighbourhoods.around(key, day.by_run[key], day.patterns[key])
                causes = _dearer(costs_of(now), costs_of(trial))
            found.append(_change(run, pattern, recurrences, dict(offsets), causes))
    return sorted(found, key=_largest_first)


@once_a_day
def preferences(day: Day) -> dict[str, Mapping[int, Seconds]]:
    """The preferred times of each run that has any."""
    return {key: times for key, run in day.runs.items() if (times := preferred_times(run))}


def _alike(
    day: Day, key: str, wanted: Mapping[int, Seconds] | None
) -> dict[tuple[tuple[int, Seconds], ...], list[int]]:
    """The run's changed recurrences, by their offsets."""
    run = day.scenario.runs[key]
    wanted = wanted or dict(enumerate(day.patterns[run.id]))
    alike = defaultdict(list)
    for train in day.by_run[run.id]:
        times, shift = day.times[train.key], train.recurrence * run.periodicity
        offsets = [times[event] - shift - time for event, time in wanted.items()]
        if any(offsets):
            alike[tuple(zip(wanted, offsets, strict=True))].append(train.recurrence)
    return alike


def _change(
    run: Run,
    pattern: Sequence[Seconds],
    recurrences: list[int],
    offsets: dict[int, Seconds],
    causes: tuple[Cause, ...],
) -> Change:
    farthest = max(offsets, key=lambda event: abs(offsets[event]))
    return Change(
        run.id,
        tuple(recurrences),
        "preferred" if preferred_times(run) else "pattern",
        pattern[0] + recurrences[0] * run.periodicity,
        offsets,
        offsets[farthest],
        run.stops[(farthest + 1) // 2].at,
        causes,
    )


def _nearest_pattern(
    run: Run,
    pattern: Sequence[Seconds],
    preferred: Mapping[int, Seconds],
    allowed: Windows,
) -> list[Seconds]:
    """Meets the preferred times, and between them keeps its trips and dwells as far as it can.

    A train that has waited gives the waits up before it leaves its `allowed` windows.
    """
    if not preferred:
        return list(pattern)
    ranges = [step for stop in run.stops[1:] for step in (stop.trip or Range(0, 0), stop.dwell)]
    # When each event has to be, for the next preferred time to be met.
    needed: dict[int, Range] = {}
    for event in reversed(range(max(preferred) + 1)):
        if event in preferred:
            needed[event] = Range(preferred[event], preferred[event])
        else:
            onward, step = needed[event + 1], ranges[event]
            need = Range(onward.least - step.most, onward.most - step.least)
            needed[event] = Range(*(_within(int(ends[event]), need) for ends in allowed))
    first = min(preferred)
    times = [_within(pattern[0] + preferred[first] - pattern[first], needed[0])]
    for event in range(1, len(pattern)):
        time = times[-1] + pattern[event] - pattern[event - 1]
        if event in needed:
            time = _within(time, needed[event])
        if event not in preferred:
            time = times[-1] + _within(time - times[-1], ranges[event - 1])
        times.append(time)
    return times


def _within(value: Seconds, allowed: Range) -> Seconds:
    return min(max(value, allowed.least), allowed.most)


def _causes(run: str, broken: Sequence[Violation], changed: Container[str]) -> tuple[Cause, ...]:
    """One for each rule and opponent. An opponent that has changed too only passes a cause on."""
    first: dict[tuple[str, frozenset[str]], Violation] = {}
    for violation in broken:
        first.setdefault((violation.kind, frozenset(violation.runs) - {run}), violation)

    def is_second_hand(key: tuple[str, frozenset[str]]) -> tuple[bool, bool]:
        kind, opponents = key
        has_changed = any(other in changed for other in opponents)
        return has_changed, has_changed and kind == "link"

    return tuple(
        Cause(
            each.kind,
            f"Otherwise, {each.message}.",
            each.line,
            each.file,
            tuple(dict.fromkeys(train for train in each.trains if train[0] != run)),
        )
        for each in (first[key] for key in sorted(first, key=is_second_hand))
    )


def _dearer(now: Mapping[str, float], back: Mapping[str, float]) -> tuple[Cause, ...]:
    extra = {name: back[name] - now[name] for name in now if name not in _COSTS_OF_CHANGE}
    return tuple(
        Cause("cost", f"Otherwise, {name} would cost {minutes:,.6g} weighted minutes more.")
        for name, minutes in sorted(extra.items(), key=lambda each: -each[1])
        if minutes > 1e-6
    )
