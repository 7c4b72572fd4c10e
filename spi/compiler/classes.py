"""Runs on the time grid, and their trains grouped into equivalence classes."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import accumulate, pairwise
from math import gcd
from typing import NamedTuple

from spi.pesp.extras import NONE
from spi.scenario.model import ExceptionEntry, Range, Run, RunEvent, Seconds
from spi.scenario.windows import event_index

Steps = int  # a time or duration in units of the scenario's resolution


class Span(NamedTuple):
    """A range of steps, with both ends."""

    least: Steps
    most: Steps

    def shifted(self, by: Steps) -> "Span":
        return Span(self.least + by, self.most + by)


@lru_cache(maxsize=16384)
def on_grid(times: Range, resolution: Seconds) -> Span:
    return Span(times.least // resolution, times.most // resolution)


class ClassLayout(NamedTuple):
    """One equivalence class. Its events in the network are those of its first train."""

    number: int
    first_event: int
    recurrences: tuple[int, ...]
    shift: Steps  # of its first train after recurrence 0
    periods: tuple[int, ...]  # of each train after its first


@dataclass(frozen=True, eq=False)
class GridRun:
    """Trains of one run that are exact copies of each other.

    That is the whole run, unless exceptions free some trains: each of those is a GridRun of its
    own, and the rest, if any, keep the pattern's events.
    """

    run: Run
    windows: list[Span]  # by event, as if of recurrence 0
    steps: list[Span]  # from each event to the next
    classes: list[ClassLayout]
    periodicity: Steps
    exception: ExceptionEntry | None = None  # that frees this train
    move: Steps = 0  # by which that lets it lie after its pattern, and stretches its ranges
    advance: Steps = 0  # and by which it may lie before

    @property
    def id(self) -> str:
        return self.run.id

    @cached_property
    def recurrences(self) -> list[int]:
        return sorted(k for each in self.classes for k in each.recurrences)

    @cached_property
    def offsets(self) -> tuple[Steps, ...]:
        """Of its trains after recurrence 0."""
        return tuple(k * self.periodicity for k in self.recurrences)

    def event(self, index: int) -> "Event":
        """-1 is the last arrival."""
        index %= len(self.windows)
        lead = self.classes[0]
        return Event(lead.first_event + index, lead.shift, self.windows[index], self, index)

    def events_at(self, stop: int) -> tuple["Event", "Event"]:
        """Arrival and departure; where the run starts or ends, its one event twice."""
        return self.event(max(2 * stop - 1, 0)), self.event(min(2 * stop, len(self.steps)))

    def event_of(self, end: RunEvent) -> "Event":
        return self.event(event_index(end.stop, end.kind))

    def widened(self, span: Span) -> Span:
        """A range of its run, as it binds a train that may move."""
        return Span(span.least, span.most + self.move)

    def shifts(self, recurrences: Sequence[int]) -> list[Steps]:
        """Of these trains after the first class's events."""
        return [k * self.periodicity - self.classes[0].shift for k in recurrences]

    @cached_property
    def _elapsed(self) -> list[Span]:
        least = accumulate((step.least for step in self.steps), initial=0)
        most = accumulate((step.most for step in self.steps), initial=0)
        return list(map(Span, least, most))

    def difference(self, event: int, other: "GridRun", other_event: int) -> tuple[Steps, Steps]:
        """Bounds on the other event's time minus this event's, both of recurrence 0."""
        here = self.windows[event]
        there = other.windows[other_event]
        least = there.least - here.most
        most = there.most - here.least
        if other is not self:
            return least, most
        here = self._elapsed[event]
        there = self._elapsed[other_event]
        along = sorted((there.least - here.least, there.most - here.most))
        return max(least, along[0]), min(most, along[1])


class Event(NamedTuple):
    """An event as rules see it: its time is that of recurrence 0."""

    number: int  # in the network
    base: Steps  # by which the network's event is later
    window: Span
    run: GridRun | None = None
    index_in_run: int = 0


ZERO = Event(NONE, 0, Span(0, 0))  # as the tail of a difference, it makes that a clock time


def reach(tail: Event, head: Event) -> Span:
    """Bounds on the head's time minus the tail's."""
    if tail.run and head.run:
        return Span(*tail.run.difference(tail.index_in_run, head.run, head.index_in_run))
    return Span(head.window.least - tail.window.most, head.window.most - tail.window.least)


def stretches(span: Span, moments: Iterable[Steps], offered: Sequence[Steps]) -> list[Span]:
    """Splits a span of shifts of the offered times wherever one of those reaches a moment."""
    starts = {span.least}
    for moment in moments:
        begin, end = (bisect_left(offered, moment - edge) for edge in (span.most, span.least))
        starts.update(moment - other for other in offered[begin:end])
    return [Span(start, after - 1) for start, after in pairwise([*sorted(starts), span.most + 1])]


def most_classes(run: Run, period: Seconds) -> int:
    trains = len(run.running)
    return min(trains, period // gcd(period, run.periodicity)) if period else trains


class Projector:
    """Numbers classes and their events as they come. With period 0, each train is a class."""

    def __init__(self, resolution: Seconds, period: Steps) -> None:
        self._resolution, self._period = resolution, period
        self._num_classes = self._num_events = 0

    def project(
        self,
        run: Run,
        windows: Sequence[Range],
        ranges: Sequence[Range],
        recurrences: Sequence[int],
        exception: ExceptionEntry | None = None,
    ) -> GridRun:
        period = self._period
        periodicity = run.periodicity // self._resolution
        by_residue = defaultdict(list)
        for recurrence in recurrences:
            residue = recurrence * periodicity % period if period else recurrence
            by_residue[residue].append(recurrence)
        classes = []
        # A pattern that no train follows still has its events.
        for own in list(by_residue.values()) or [[]]:
            number, shift = (self._num_classes, own[0] * periodicity) if own else (NONE, 0)
            periods = tuple((k * periodicity - shift) // (period or 1) for k in own)
            classes.append(ClassLayout(number, self._num_events, tuple(own), shift, periods))
            self._num_classes += bool(own)
            self._num_events += len(windows)
        return GridRun(
            run,
            [on_grid(window, self._resolution) for window in windows],
            [on_grid(step, self._resolution) for step in ranges],
            classes,
            periodicity,
            exception,
            exception.move // self._resolution if exception else 0,
            exception.advance // self._resolution if exception else 0,
        )
