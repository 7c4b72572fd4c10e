"""Runs on the time grid, and their trains grouped into equivalence classes."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from math import gcd
from typing import NamedTuple

from spi.scenario.model import Range, Run, Seconds
from spi.scenario.windows import steps

Steps = int  # a time or duration in units of the scenario's resolution


class Span(NamedTuple):
    least: Steps
    most: Steps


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
    run: Run
    windows: list[Span]  # of recurrence 0, by event
    steps: list[Span]  # from each event to the next
    classes: list[ClassLayout]

    @cached_property
    def _elapsed(self) -> list[Span]:
        least = accumulate((step.least for step in self.steps), initial=0)
        most = accumulate((step.most for step in self.steps), initial=0)
        return list(map(Span, least, most))

    def shifts(self, recurrences: Sequence[int], resolution: Seconds) -> list[Steps]:
        """Of these trains after the first class's events."""
        return [k * self.run.periodicity // resolution - self.classes[0].shift for k in recurrences]

    def difference(self, event: int, other: "GridRun", other_event: int) -> tuple[Steps, Steps]:
        """Bounds on the other event's time minus this event's, both of recurrence 0."""
        here, there = self.windows[event], other.windows[other_event]
        least, most = there.least - here.most, there.most - here.least
        if other is not self:
            return least, most
        here, there = self._elapsed[event], self._elapsed[other_event]
        along = sorted((there.least - here.least, there.most - here.most))
        return max(least, along[0]), min(most, along[1])


def most_classes(run: Run, period: Seconds) -> int:
    trains = len(run.running)
    return min(trains, period // gcd(period, run.periodicity)) if period else trains


def project_runs(
    runs: Sequence[tuple[Run, list[Range]]], resolution: Seconds, period: Steps
) -> list[GridRun]:
    """Numbers the classes and their events. With period 0, each train is a class."""
    projected = []
    num_classes = num_events = 0
    for run, windows in runs:
        periodicity = run.periodicity // resolution
        by_residue = defaultdict(list)
        for recurrence in run.running:
            by_residue[recurrence * periodicity % period if period else recurrence].append(
                recurrence
            )
        classes = []
        for recurrences in by_residue.values():
            first = recurrences[0]
            periods = tuple((k - first) * periodicity // (period or 1) for k in recurrences)
            classes.append(
                ClassLayout(
                    num_classes, num_events, tuple(recurrences), first * periodicity, periods
                )
            )
            num_classes += 1
            num_events += len(windows)
        projected.append(
            GridRun(
                run,
                [on_grid(window, resolution) for window in windows],
                [on_grid(step, resolution) for step in steps(run)],
                classes,
            )
        )
    return projected
