"""Which date of an earlier timetable stands for some of today's."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import TypeVar

from spi.scenario.dates.across import same_dates, same_weekdays, undated
from spi.scenario.model import EVERY_DAY, Calendar, Days, Run, Scenario
from spi.timetable.grouping import grouped
from spi.timetable.model import Result

T = TypeVar("T")


class EarlierDates:
    """The same date if there is one, or else the same weekday, or else the most usual."""

    def __init__(self, scenario: Scenario, result: Result) -> None:
        self._today, self._then, self._days = _calendar_of(scenario), result.calendar, result.days
        self._runs, self._is_one_day = scenario.runs, not scenario.calendar.is_stated
        self._by_name = grouped(result.days, self.name_of)
        self._likes = cache(self._like)

    def name_of(self, earlier_run: str) -> str:
        return undated(earlier_run, self._days)

    def days_of(self, earlier_run: str) -> Days:
        return self._days.get(earlier_run, EVERY_DAY)

    def todays(self, earlier_run: str) -> Days:
        """Those of today's dates on which it ran, where both have a calendar."""
        if self._is_one_day or not self._then.is_stated:
            return 0
        return same_dates(self.days_of(earlier_run), self._then, self._today)

    def likeliest(self, items: Sequence[T], run_of: Callable[[T], str], days: Days) -> list[T]:
        """Those of the one earlier date that is most like these of today's."""
        if len(items) < 2:
            return list(items)
        dated = [self.days_of(run_of(item)) for item in items]
        if len(set(dated)) < 2:
            return list(items)
        kinds = (kind for kind in self._then.kinds(dated) if any(kind & own for own in dated))
        best = max(kinds, key=lambda kind: [(kind & own).bit_count() for own in self._likes(days)])
        return [item for item, own in zip(items, dated, strict=True) if own & best]

    def counterpart(self, run: Run) -> str:
        """The id that it had then, if it was there."""
        name = undated(run.id, self._runs)
        return next(iter(self.likeliest(self._by_name.get(name, ()), str, run.days)), name)

    def _like(self, days: Days) -> list[Days]:
        same = (like(days, self._today, self._then) for like in (same_dates, same_weekdays))
        return [*same, self._then.every]


def _calendar_of(scenario: Scenario) -> Calendar:
    """An imported day knows its date."""
    first, last = scenario.gtfs.start_date, scenario.gtfs.end_date
    is_imported = not scenario.calendar.is_stated and first is not None and first == last
    return Calendar(first) if is_imported else scenario.calendar
