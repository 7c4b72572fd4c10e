"""Headways, single track, and the order of trains through a station where none can pass."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from spi.scenario.model import Calendar, Days, Scenario
from spi.scenario.times import format_clock, format_duration
from spi.timetable.check.violation import Violation, by_trains, dated, name_of
from spi.timetable.day import Day, once_a_run
from spi.timetable.occupation.dates import with_later_dates
from spi.timetable.occupation.passages import (
    Passage,
    Track,
    buffer,
    days_on_one_track,
    headway_between,
    journeys_of,
    on_track,
    runs_by_track,
    too_close,
)


class Through(NamedTuple):
    """A train's passages to a station and on from it."""

    before: Passage
    after: Passage

    @property
    def days(self) -> Days:
        return self.before.days

    def seen_from(self, calendar: Calendar, lag: int) -> "Through":
        return Through(*(each.seen_from(calendar, lag) for each in self))


_Halt = tuple[str, frozenset[int]]  # a station where no train can pass, between two sections


def violations(day: Day) -> Iterator[Violation]:
    for track, runs in runs_by_track(day).items():
        yield from day.of_runs(("track", track), runs).faults(_on_track, day, track)
    halts = defaultdict(list)
    for key in day.runs:
        for halt in _throughs(day, key):
            halts[halt].append(key)
    for halt, runs in halts.items():
        facts = day.of_runs(("halt", halt), runs, day.scenario.closures)
        yield from facts.faults(_through_halt, day, halt, runs)


def _on_track(day: Day, track: Track) -> Iterator[Violation]:
    scenario = day.scenario
    for one, other in too_close(scenario, on_track(day, track)):
        if not (one.lag and other.lag):  # or else they meet on a later date's clock too
            yield dated(scenario, _describe(scenario, one, other), one.days & other.days)


@once_a_run
def _throughs(day: Day, run: str) -> dict[_Halt, list[Through]]:
    found = defaultdict(list)
    for journey in journeys_of(day, run).values():
        for before, after in pairwise(journey):
            if before.section != after.section and not day.scenario.stations[after.start].passing:
                sections = frozenset((before.section, after.section))
                found[after.start, sections].append(Through(before, after))
    return dict(found)


def _through_halt(day: Day, halt: _Halt, runs: list[str]) -> Iterator[Violation]:
    visits = sorted(each for key in runs for each in _throughs(day, key)[halt])
    until = max(each.after.exit for each in visits)
    visits = with_later_dates(day.scenario.calendar, visits, lambda v: v.before.entry, until)
    return _at_halt(day.scenario, halt[0], visits)


def _leaders(scenario: Scenario, one: Passage, other: Passage) -> tuple[bool, bool]:
    """Whether each may count as the first."""
    return buffer(scenario, one, other) >= 0, buffer(scenario, other, one) >= 0


def _at_halt(scenario: Scenario, station: str, visits: list[Through]) -> Iterator[Violation]:
    for index, one in enumerate(visits):
        for later in range(index + 1, len(visits)):
            other = visits[later]
            if other[0].entry > one[1].exit:
                break
            if other[0].section != one[0].section:
                other = Through(other[1], other[0])
            days = days_on_one_track(scenario, one[0], other[0])
            days &= days_on_one_track(scenario, one[1], other[1])
            if not days or (one[0].lag and other[0].lag) or one[0].is_same_train(other[0]):
                continue
            before, after = (_leaders(scenario, one[side], other[side]) for side in (0, 1))
            agree = (before[0] and after[0]) or (before[1] and after[1])
            trains = one[0].train, other[0].train
            if any(before) and any(after) and not agree:
                both = " and ".join(name_of(scenario, p.train, p.lag) for p in (one[0], other[0]))
                message = (
                    f"{both} pass each other at {station} about {format_clock(one[0].exit)}, "
                    "where no train can"
                )
                stated = scenario.stations[station].origin.place("passing")
                yield dated(scenario, by_trains("passing", message, stated, trains, station), days)


def with_times(scenario: Scenario, *passages: Passage) -> str:
    return " and ".join(
        f"{name_of(scenario, each.train, each.lag)} "
        f"({format_clock(each.entry)} to {format_clock(each.exit)})"
        for each in passages
    )


def _describe(scenario: Scenario, one: Passage, other: Passage) -> Violation:
    section = scenario.sections[one.section]
    place, trains = "-".join(section.between), (one.train, other.train)
    both = with_times(scenario, one, other)
    if one.start == other.start:
        headway = headway_between(scenario, one, other)
        if min(other.entry - one.entry, other.exit - one.exit) >= headway:
            message = (
                f"{both} follow each other in the block of {section.name}, which takes one "
                f"train at a time and needs a clearance of {format_duration(section.clearance)}"
            )
            return by_trains("block", message, section.origin.place("block"), trains, place)
        message = f"{both} break the headway of {format_duration(headway)} on {section.name}"
        categories = [scenario.runs[each.run].category for each in (one, other)]
        entries = (e for e in (*scenario.headways, *section.headways) if e.matches(*categories))
        places = [entry.origin.place() for entry in entries if entry.time == headway]
        stated = places[-1] if places else section.origin.place("headway")
        return by_trains("headway", message, stated, trains, place)
    message = (
        f"{both} oppose each other on the single track {section.name}, "
        f"which needs a clearance of {format_duration(section.clearance)}"
    )
    return by_trains("single_track", message, section.origin.place("clearance"), trains, place)
