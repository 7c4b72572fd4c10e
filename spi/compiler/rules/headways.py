"""Headways and clearances on sections, but only where they are needed.

A headway is needed at those multiples of the period that are real conflicts for two classes.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from spi.compiler.classes import ClassLayout, Span, Steps
from spi.compiler.meetings import Meeting, NoPassing, find_meetings
from spi.compiler.model import Model
from spi.compiler.projection import HeadwayDecision, Necessity
from spi.compiler.requirements import Description, Encounter, Requirement, Spoken
from spi.compiler.words import headways_on, ruling_entries, section_name
from spi.pesp.network import Activity, Disjunct
from spi.scenario.model import Run, RunEvent, Scenario
from spi.scenario.times import format_duration


@dataclass(frozen=True)
class Headway(Requirement):
    """That the trains of two runs keep apart on one section."""

    run: str
    other: str  # not before `run` in the scenario
    section: int

    @property
    def runs(self) -> tuple[str, ...]:
        return self.run, self.other

    def _legs(self, run: Run) -> list[int]:
        return [
            leg for leg, stop in enumerate(run.stops[1:]) if self.section in stop.possible_sections
        ]

    def encounter(self, scenario: Scenario) -> Encounter:
        one, other = (
            RunEvent(key, self._legs(scenario.runs[key])[0], "departure") for key in self.runs
        )
        return Encounter(one, other)

    def describe(self, scenario: Scenario, spoken: Spoken) -> Description:
        section = scenario.sections[self.section]
        name = section_name(scenario, self.section)
        runs = [scenario.runs[key] for key in dict.fromkeys(self.runs)]
        who = f"{self.run} and {self.other}" if len(runs) > 1 else f"the trains of {self.run}"
        starts = {run.stops[leg].at for run in runs for leg in self._legs(run)}
        clearance = format_duration(section.clearance)
        if section.tracks == 1 and len(starts) > 1:
            return Description(
                section.origin.place("clearance"),
                f"{who} meet on the single track {name}, which must be clear for "
                f"{clearance} between opposing trains",
            )
        text = f"the headway between {who} on {name} is {headways_on(scenario, self.section, runs)}"
        if section.block:
            text += f"; it is a block, which a train enters {clearance} after the last has left it"
            return Description(section.origin.place("block"), text)
        entries = ruling_entries(scenario, self.section, runs)
        place = entries[0].origin.place() if entries else section.origin.place("headway")
        return Description(place, text)


def add(model: Model) -> None:
    scenario, terms = model.scenario, model.terms
    rank = {key: place for place, key in enumerate(scenario.runs)}

    def binds(run: str, other: str, section: int) -> bool:
        if rank[other] < rank[run]:
            run, other = other, run
        return terms.admits(Headway(run, other, section))

    visited = {stop.at for run in model.real for stop in run.run.stops[1:-1]}
    halts = {
        at
        for at in sorted(visited)
        if not scenario.stations[at].passing and terms.admits(NoPassing(at))
    }
    period = model.builder.period
    binding = None if terms.is_plain else binds
    for meeting in find_meetings(scenario, model.real, period, halts, binding, model.sections_to):
        low, high = _reach(meeting)
        for first, second in _class_pairs(meeting, period, low, high):
            shift = second.shift - first.shift
            _decide(model, meeting, first, second, Span(low + shift, high + shift))
        model.refuse_if_too_large()


class _Offsets(NamedTuple):
    """The multiples of the period by which a train of one class follows one of another."""

    multiples: list[int]
    pairs_before: list[int]  # pairs of trains at all lower multiples


@lru_cache(maxsize=4096)
def _real_offsets(first: tuple[int, ...], second: tuple[int, ...], same_class: bool) -> _Offsets:
    pairs = np.convolve(np.bincount(first), np.bincount(second)[::-1])
    if same_class:
        pairs[second[-1]] = 0  # a train is no conflict to itself
    real = np.flatnonzero(pairs)
    return _Offsets((real - second[-1]).tolist(), [0, *pairs[real].cumsum().tolist()])


def _class_pairs(
    meeting: Meeting, period: Steps, low: Steps, high: Steps
) -> Iterator[tuple[ClassLayout, ClassLayout]]:
    near = others = meeting.second.classes
    for first in meeting.first.classes:
        if not period:
            begin = bisect_right(others, first.shift - high, key=attrgetter("shift"))
            near = others[begin : bisect_left(others, first.shift - low, key=attrgetter("shift"))]
        for second in near:
            if not meeting.in_step or first.number <= second.number:
                yield first, second


def _decide(
    model: Model, meeting: Meeting, first: ClassLayout, second: ClassLayout, unsettled: Span
) -> None:
    """Offsets up to the span's least, and from its most on, are settled by the windows alone."""
    period, (low, high) = model.builder.period, unsettled
    least, most = (low // period + 1, (high - 1) // period) if period else (0, 0)
    is_one_class = first is second and not meeting.lag
    own_train = is_one_class and least <= 0 <= most
    reachable = most - least + 1 - own_train
    if reachable <= 0:
        return
    multiples, pairs_before = _real_offsets(first.periods, second.periods, is_one_class)
    begin = bisect_left(multiples, least)
    end = bisect_right(multiples, most)
    real = multiples[begin:end] if meeting.has_date else []
    if meeting.lag and not real:
        return
    need: Necessity = "dropped" if not real else "needed" if len(real) == reachable else "mixed"
    where = first.number, second.number, meeting.sections, meeting.opposing
    model.decisions.append(HeadwayDecision(*where, need, reachable, len(real)))
    if not real:
        return
    train_pairs = pairs_before[end] - pairs_before[begin]
    model.activities_saved += (train_pairs - 1) * len(meeting.separations)
    if need == "mixed" and model.always_periodic:
        real = [k for k in range(least, most + 1) if k or not own_train]
    guard = model.guard(meeting.guard)
    if period and len(real) == most - least + 1:
        model.builder.add_periodic(_activities(meeting, first, second, period), period, guard)
    else:
        gaps = [Disjunct(*gap) for gap in pairwise([low, *(k * period for k in real), high])]
        model.builder.add_disjunction(_activities(meeting, first, second, 0), gaps, guard)


def _reach(meeting: Meeting) -> tuple[Steps, Steps]:
    """The shifts of the first run at and beyond which it is surely first, or surely second."""
    lows, highs = [], []
    for event, other_event, if_first, if_second in meeting.separations:
        least, most = meeting.first.difference(event, meeting.second, other_event)
        lows.append(least - if_first)
        highs.append(most + if_second)
    return min(lows), max(highs)


def _activities(
    meeting: Meeting, first: ClassLayout, second: ClassLayout, period: Steps
) -> list[Activity]:
    tail, head = first.first_event, second.first_event
    return [
        Activity(tail + event, head + other_event, if_first, period - if_second)
        for event, other_event, if_first, if_second in meeting.separations
    ]
