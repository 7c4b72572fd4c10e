"""A rule that a timetable breaks."""

from collections.abc import Sequence
from typing import NamedTuple

from spi.scenario.dates.words import date_name
from spi.scenario.model import EVERY_DAY, Days, Place, Run, Scenario
from spi.scenario.times import format_clock
from spi.timetable.model import TrainKey
from spi.timetable.words import counted


class Violation(NamedTuple):
    """One breach of a rule, with the trains at fault and the line that states the rule."""

    kind: str  # named by the rule's module
    message: str
    line: int | None = None  # in the scenario
    runs: tuple[str, ...] = ()
    place: str | None = None
    file: str | None = None  # an included file; None for the scenario's own
    trains: tuple[TrainKey, ...] = ()  # empty where it is the fault of whole runs
    days: Days = EVERY_DAY  # from whose midnight the message's times count

    def __str__(self) -> str:
        if not self.line:
            return self.message
        within = f"{self.file}, " if self.file else ""
        return f"{self.message} ({within}line {self.line})"


def by_trains(
    kind: str, message: str, stated: Place, trains: Sequence[TrainKey], at: str | None = None
) -> Violation:
    """`stated` is where the scenario states what they break."""
    runs = tuple(run for run, _ in trains)
    return Violation(kind, message, stated.line, runs, at, stated.file, tuple(trains))


def by_runs(
    kind: str, message: str, stated: Place, runs: Sequence[str], at: str | None = None
) -> Violation:
    return Violation(kind, message, stated.line, tuple(runs), at, stated.file)


def dated(scenario: Scenario, violation: Violation, days: Days) -> Violation:
    """Under a calendar, with the first of the dates on which it occurs."""
    calendar = scenario.calendar
    if not calendar.is_stated:
        return violation
    when = date_name(calendar, calendar.earliest(days))
    if others := calendar.count(days) - 1:
        when += f" (and {counted(others, 'other day')})"
    return violation._replace(message=f"on {when}, {violation.message}", days=days)


def train_name(run: Run, recurrence: int) -> str:
    return f"{run.shown_name} of {format_clock(run.nominal(recurrence))}"


def name_of(scenario: Scenario, train: TrainKey, lag: int = 0) -> str:
    """`lag`: its date is so many days after the one that is spoken of."""
    name = train_name(scenario.runs[train[0]], train[1])
    if abs(lag) > 1:
        return f"{name}, {abs(lag)} days {'later' if lag > 0 else 'before'}"
    return name + {0: "", 1: " of the next day", -1: " of the day before"}[lag]
