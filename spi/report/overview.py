"""The Overview's figures for all dates together."""

from collections.abc import Iterable, Sized
from typing import NamedTuple

from spi.analysis.changes import changes, preferences
from spi.analysis.exceptions import cancellations, moved_trains
from spi.scenario.dates.words import date_name
from spi.scenario.model import Scenario
from spi.timetable.day import Day
from spi.timetable.words import counted


class TrainCounts(NamedTuple):
    """A train counts once for each of its dates."""

    moved: int
    cancelled: int
    with_preferred: int
    off_preferred: int


def train_counts(day: Day) -> TrainCounts:
    def count(runs: Iterable[str]) -> int:
        return sum(day.scenario.calendar.count(day.runs[key].days) for key in runs)

    off_preferred = (each for each in changes(day) if each.measured_from == "preferred")
    return TrainCounts(
        count(run for run, _ in moved_trains(day) if not day.runs[run].is_loose),
        count(run for run, _ in cancellations(day)),
        count(train.run for train in day.trains if train.run in preferences(day)),
        count(each.run for each in off_preferred for _ in each.recurrences),
    )


def calendar_in_words(scenario: Scenario, kinds: Sized) -> str:
    calendar = scenario.calendar
    first, last = (date_name(calendar, date) for date in (0, calendar.length - 1))
    span = (
        f"{counted(calendar.length, 'date')}, {first} to {last}" if calendar.first else "The week"
    )
    return f"{span}: {counted(len(kinds), 'kind')} of day"
