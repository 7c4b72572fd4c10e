"""Finds the stop for a call that no feed had, where a station has one for each direction."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from spi.scenario.model import Run
from spi.timetable.grouping import grouped


class _Heading(NamedTuple):
    """The stations before and after a call, which tell its direction."""

    behind: frozenset[str]
    ahead: frozenset[str]

    def agreement(self, other: "_Heading") -> int:
        """Above 0 for the same direction, and below for the opposite one."""
        same = len(self.behind & other.behind) + len(self.ahead & other.ahead)
        return same - len(self.behind & other.ahead) - len(self.ahead & other.behind)


class StopChooser:
    """Gives a new call the stop that the feed's trains of its direction use."""

    def __init__(self, calls: Iterable[tuple[Run, int, str]]) -> None:
        """`calls` are the feed's own: a run, the index of a stop, and its stop id."""
        self._calls = grouped(calls, lambda call: call[0].stops[call[1]].at)
        self._found: dict[tuple[str, int], str] = {}
        self._headings: dict[str, list[_Heading]] = {}  # of the calls at a station

    def stop_id(self, run: Run, index: int) -> str:
        """The one that most trains of its direction use, those of its line first. May be empty."""
        if (run.id, index) not in self._found:
            self._found[run.id, index] = self._most_used(run, index)
        return self._found[run.id, index]

    def _most_used(self, run: Run, index: int) -> str:
        heading, at = _heading(run, index), run.stops[index].at
        if at not in self._headings:
            self._headings[at] = [_heading(other, place) for other, place, _ in self._calls[at]]
        trains: Counter[tuple[bool, str]] = Counter()
        for (other, _, key), theirs in zip(self._calls[at], self._headings[at], strict=True):
            if heading.agreement(theirs) > 0:
                trains[other.line_name == run.line_name, key] += len(other.running)
        return max(trains, key=lambda each: (each[0], trains[each]), default=(False, ""))[1]


def _heading(run: Run, index: int) -> _Heading:
    stations = [stop.at for stop in run.stops]
    return _Heading(frozenset(stations[:index]), frozenset(stations[index + 1 :]))
