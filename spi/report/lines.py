"""A table for each line and direction, for those who read the report without scripts."""

from collections import defaultdict
from dataclasses import dataclass
from difflib import SequenceMatcher
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from spi.report.columns import Column, Halt, Mark, day_columns, public_halts
from spi.report.folding import PlacedColumn, folded
from spi.scenario.model import Seconds
from spi.timetable.day import Day
from spi.timetable.grouping import grouped

_COLUMNS = 14  # fit across A4
_LONG_DWELL = 120  # from here on, a table shows the arrival too


class Course(NamedTuple):
    """The columns that are made of the same runs."""

    halts: list[Halt]
    columns: list[Column]


class TableRow(NamedTuple):
    """The arrivals or the departures at one station."""

    station: str
    kind: str  # "arr" or "dep"
    events: dict[int, int]  # by course: the event shown
    marks: dict[int, Mark]  # by course, where it has one

    @property
    def is_called_at(self) -> bool:
        return any(self.marks.get(course) != "pass" for course in self.events)


@dataclass(frozen=True)
class LineTable:
    """The timetable of one line in one direction."""

    line: str
    is_named: bool  # otherwise `line` is a run's id, which passengers do not know
    rows: list[TableRow]
    trains: list[PlacedColumn]

    @cached_property
    def public_rows(self) -> list[TableRow]:
        return [row for row in self.rows if row.is_called_at]

    @property
    def marks(self) -> set[Mark]:
        return {mark for row in self.public_rows for mark in row.marks.values()}

    @property
    def pages(self) -> list[list[PlacedColumn | str]]:
        """Text stands for the trains that are folded away."""
        shown = folded(self.trains)
        return [shown[first : first + _COLUMNS] for first in range(0, len(shown), _COLUMNS)]


def line_tables(day: Day) -> list[LineTable]:
    runs = day.runs
    place = {run: index for index, run in enumerate(runs)}
    by_runs = grouped(day_columns(day), lambda column: column.runs)
    by_line = defaultdict(list)
    for keys in sorted(by_runs, key=lambda keys: [place[key] for key in keys]):
        first = runs[keys[0]]
        if first.public and (halts := public_halts([runs[key] for key in keys])):
            by_line[first.line_name].append(Course(halts, by_runs[keys]))
    named = {run.line for run in runs.values()}
    return [
        LineTable(line, line in named, *_rows_and_trains(direction))
        for line, courses in by_line.items()
        for direction in _directions(courses)
    ]


def _directions(courses: list[Course]) -> list[list[Course]]:
    """Groups the courses that mostly go the same way; the longest leads each group."""
    groups: list[tuple[set[tuple[str, str]], list[Course]]] = []
    for course in sorted(courses, key=lambda each: -len(each.halts)):
        legs = set(pairwise(halt.at for halt in course.halts))
        back = {(end, start) for start, end in legs}
        for known, members in groups:
            if legs & known and len(legs & known) >= len(back & known):
                known |= legs
                members.append(course)
                break
        else:
            groups.append((legs, [course]))
    return sorted((members for _, members in groups), key=lambda each: courses.index(each[0]))


def _merged_halts(courses: list[Course]) -> list[tuple[str, dict[int, Halt]]]:
    """One sequence of stations that holds every course's, with each one's halt there."""
    merged: list[tuple[str, dict[int, Halt]]] = []
    for number, course in enumerate(courses):
        own = [(halt.at, {number: halt}) for halt in course.halts]
        matcher = SequenceMatcher(None, [at for at, _ in merged], [at for at, _ in own], False)
        result = []
        for tag, start, end, own_start, own_end in matcher.get_opcodes():
            if tag == "equal":
                pairs = zip(merged[start:end], own[own_start:own_end], strict=True)
                result += [(at, halts | more) for (at, halts), (_, more) in pairs]
            else:
                result += merged[start:end] + own[own_start:own_end]
        merged = result
    return merged


def _rows_and_trains(courses: list[Course]) -> tuple[list[TableRow], list[PlacedColumn]]:
    # One train stands for its course: one that keeps to the pattern, if there is any.
    times = [min(each.columns, key=lambda column: column.state).times for each in courses]
    firsts = [each.halts[0].departure or 0 for each in courses]
    rows: list[TableRow] = []
    # How long before its first time a train would have left the table's first station.
    lead: dict[int, Seconds] = {}
    for at, halts in _merged_halts(courses):
        arrivals = {n: halt.arrival for n, halt in halts.items() if halt.arrival is not None}
        departures = {n: halt.departure for n, halt in halts.items() if halt.departure is not None}
        marks: dict[int, Mark] = {n: halt.mark for n, halt in halts.items() if halt.mark}
        shows_arrival = any(
            n not in departures or times[n][event + 1] - times[n][event] >= _LONG_DWELL
            for n, event in arrivals.items()
        )
        if shows_arrival:
            rows.append(TableRow(at, "arr", arrivals, marks))
        if departures:
            rows.append(TableRow(at, "dep", departures, marks))
        elapsed = {n: times[n][event] - times[n][firsts[n]] for n, event in departures.items()}
        since_top = next((lead[n] + elapsed[n] for n in elapsed if n in lead), 0)
        lead = {n: since_top - own for n, own in elapsed.items()} | lead
    placed = (
        PlacedColumn(column.times[firsts[n]] - lead[n], n, column.times[firsts[n]], column)
        for n, course in enumerate(courses)
        for column in course.columns
    )
    return rows, sorted(placed)
