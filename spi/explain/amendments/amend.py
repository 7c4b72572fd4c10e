"""From what a trial timetable needed, to edits of the planner's items and the words for them."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from spi.compiler.requirements import Stated
from spi.compiler.words import clock_range, duration_range
from spi.explain.amendments.rewrite import AddItems, SetKeys, TextEdit, Widen
from spi.explain.owing import Owing
from spi.explain.wording import finding, in_words
from spi.scenario.dates import words
from spi.scenario.dates.typed import as_terms
from spi.scenario.model import (
    Calendar,
    Days,
    ExceptionEntry,
    Link,
    Place,
    Range,
    Run,
    Scenario,
    SharedTurnaround,
)
from spi.scenario.text.notation import ClockValue, DurationValue, Entry
from spi.scenario.times import format_clock, format_duration
from spi.timetable.explanation import Finding
from spi.timetable.grouping import grouped
from spi.timetable.model import Patterns


class Needs(NamedTuple):
    """What a timetable needs that the scenario does not allow."""

    draft: Scenario  # perhaps with links restated, more exceptions, or more optional runs
    ranges: Sequence[tuple[Stated, Range]]  # of the draft, each as wide as it must be
    pairs: Collection[tuple[str, str]]  # that shared turnarounds take
    patterns: Patterns  # of the runs whose times are known


class Amendment:
    """`runs` are as they should be, and `edits` change all other items."""

    def __init__(self, scenario: Scenario, needs: Needs) -> None:
        self.scenario, self.needs = scenario, needs
        self.runs = dict(needs.draft.runs)
        self.edits: list[TextEdit] = []
        self.changes: list[Finding] = []
        self.times: dict[Link | SharedTurnaround, Range] = {}  # by the draft's items
        for stated, wider in needs.ranges:
            self._widen(stated, wider)
        for run in self.runs.values():
            if run.optional and not scenario.runs[run.id].optional:
                self.say(run.origin.place(), f"let {run.id} be left out (optional: true)")
        if entries := needs.draft.exceptions[len(scenario.exceptions) :]:
            self.edits.append(
                AddItems("exceptions", [_exception(scenario, each) for each in entries])
            )
            for entry in entries:
                self.say(entry.origin.place(), _freeing(scenario, entry))
        self._lower_headways()
        self.before, self.after = Owing(scenario), Owing(replace(scenario, runs=self.runs))

    def say(self, place: Place, message: str) -> None:
        self.changes.append(finding(place, message))

    def say_widened(
        self, place: Place, name: str, old: Range, new: Range, is_clock: bool = False
    ) -> None:
        growth = format_duration(old.least - new.least + new.most - old.most)
        result = f"lie {clock_range(new)}" if is_clock else f"take {duration_range(new)}"
        self.say(place, f"widen {name} by {growth}, to {result}")

    def _lower_headways(self) -> None:
        """One change tells of all sections that go from the same headway to the same."""
        both = zip(self.scenario.sections, self.needs.draft.sections, strict=True)
        lowered = [(old, new.headway) for old, new in both if new.headway != old.headway]
        for section, headway in lowered:
            self.edits.append(SetKeys(section, {"headway": DurationValue(headway)}))
        for (was, headway), own in grouped(lowered, lambda e: (e[0].headway, e[1])).items():
            names = in_words([section.name for section, _ in own])
            change = f"from {format_duration(was)} to {format_duration(headway)}"
            message = f"lower the headway on {names} {change}, as the published times keep it"
            self.say(own[0][0].origin.place("headway"), message)

    def _widen(self, stated: Stated, wider: Range) -> None:
        item, key = stated.item, stated.key
        if isinstance(item, Link | SharedTurnaround):
            self.times[item] = wider
            return
        if isinstance(item, Run):
            self.runs[item.id] = _with_range(self.runs[item.id], stated.stop, key, wider)
            item = item if stated.stop is None else item.stops[stated.stop]
        else:
            self.edits.append(Widen(item, key, stated.range, wider))
        self.say_widened(item.origin.place(key), stated.name, stated.range, wider, stated.is_clock)


def _with_range(run: Run, stop: int | None, key: str, wider: Range) -> Run:
    if stop is None:
        return replace(run, **{key: wider})  # type: ignore[arg-type]
    stops = list(run.stops)
    for routed in run.routed:
        if (routed.last, "trip") == (stop, key):
            for index in range(routed.first + 1, stop + 1):
                part = stops[index].trip
                assert part
                longer = Range(part.least, part.most + wider.most - routed.trip.most)
                stops[index] = replace(stops[index], trip=longer)
            trips = (each._replace(trip=wider) if each == routed else each for each in run.routed)
            return replace(run, stops=tuple(stops), routed=tuple(trips))
    stops[stop] = replace(stops[stop], **{key: wider})  # type: ignore[arg-type]
    return replace(run, stops=tuple(stops))


def days_value(calendar: Calendar, days: Days) -> list[str] | str | None:
    """As a value of `days`; None for every date."""
    terms = as_terms(calendar, days) if ~days & calendar.every else []
    return terms if len(terms) > 1 else next(iter(terms), None)


def _exception(scenario: Scenario, entry: ExceptionEntry) -> Entry:
    return {
        "from": ClockValue(entry.start),
        "until": ClockValue(entry.end),
        "runs": sorted(entry.runs) if entry.runs else None,
        "move": DurationValue(entry.move) if entry.move else None,
        "earlier": None if entry.earlier is None else DurationValue(entry.earlier),
        "cancel": entry.cancel or None,
        "tracks": entry.tracks or None,
        "extra_units": None if entry.extra_units else False,
        "days": days_value(scenario.calendar, entry.days),
    }


def _freeing(scenario: Scenario, entry: ExceptionEntry) -> str:
    ways = []
    if entry.move:
        has_slack = any(scenario.runs[key].is_loose for key in entry.runs or ())
        beyond = " beyond their slack" if has_slack else ""
        move = format_duration(entry.move)
        way = f"move by up to {move}" if entry.earlier is None else f"be up to {move} late"
        ways.append(way + beyond)
    if entry.cancel:
        ways.append("be cancelled")
    calendar = scenario.calendar
    dates = f" ({words.in_words(calendar, entry.days)})" if ~entry.days & calendar.every else ""
    return (
        f"add an entry to `exceptions`: the trains of {in_words(sorted(entry.runs or ()))} from "
        f"{format_clock(entry.start)} until {format_clock(entry.end)}{dates} "
        f"may {' or '.join(ways)}"
    )
