"""The variants, their names, and the date on which they are compared."""

import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from operator import and_
from pathlib import Path

from spi.analysis.dated_differences import DatedPair, DatedResult
from spi.errors import InputError, Problem
from spi.scenario.dates.across import same_dates, same_weekdays
from spi.scenario.dates.typed import date_in
from spi.scenario.model import EVERY_DAY, Calendar, Days, Scenario
from spi.timetable.dated import on_date
from spi.timetable.day import Day
from spi.timetable.model import Result


@dataclass(frozen=True)
class Variant:
    """A scenario with its checked result, which may hold no timetable. The base is one too."""

    name: str
    scenario: Scenario
    result: Result
    is_given: bool = False  # its timetable comes from a file
    is_retimed: bool = False  # its objective came before least change

    @property
    def has_timetable(self) -> bool:
        return self.result.status not in ("infeasible", "unknown")

    @cached_property
    def day(self) -> Day:
        return Day(self.scenario, self.result.trains, self.result.patterns)

    def on(self, date: int) -> "Variant":
        scenario, result = on_date(self.scenario, self.result, date)
        return replace(self, scenario=scenario, result=result)


def names_of(scenarios: Sequence[Scenario]) -> list[str]:
    """A scenario's own name, unless an earlier one has it; then as much of its path as tells."""
    paths = [Path(os.path.abspath(each.file or each.name)).with_suffix("") for each in scenarios]
    stated = [each.name for each in scenarios]
    names: list[str] = []
    for place, (name, path) in enumerate(zip(stated, paths, strict=True)):
        is_inherited = stated.count(name) > 1 and (place > 0 or name == path.name)
        if is_inherited:
            others = [other.parts for other in paths if other != path]
            endings = (path.parts[-count:] for count in range(1, len(path.parts) + 1))
            own = (e for e in endings if all(other[-len(e) :] != e for other in others))
            name = "/".join(next(own, path.parts))
        names.append(f"{name} ({place + 1})" if name in names else name)
    return names


def leading_calendar(scenarios: Sequence[Scenario]) -> Calendar:
    """The first with dates; or else a week, or one day."""
    calendars = (each.calendar for each in scenarios)
    return max(calendars, key=lambda each: (each.first is not None, each.is_stated))


def typed_date(calendar: Calendar, typed: str | None) -> int | None:
    if typed is not None and not calendar.is_stated:
        raise InputError(Problem("no scenario has a calendar", mend="Leave `--date` out."))
    return None if typed is None else date_in(calendar, typed)


class Dates:
    """Dates are those of the leading calendar. All these variants have timetables."""

    def __init__(self, calendar: Calendar, variants: Sequence[Variant]) -> None:
        self.calendar, self._base = calendar, variants[0]
        self._lead = next((v for v in variants if v.scenario.calendar == calendar), variants[0])
        spans = (same_dates(EVERY_DAY, each.scenario.calendar, calendar) for each in variants)
        self.shared: Days = reduce(and_, spans)
        self.differing = [self._differing(each) for each in variants[1:]]

    def _differing(self, variant: Variant) -> Days:
        if not self.calendar.is_stated:
            return 0
        pair = DatedPair(self._base.result, variant.result)
        days = sum(kind for kind, _ in pair.differences(EVERY_DAY))
        return same_dates(days, pair.calendar, self.calendar)

    def most_telling(self) -> int:
        """Of the dates on which most variants differ: the demand's, or else the busiest."""
        calendar, lead = self.calendar, self._lead.scenario
        kinds = calendar.kinds(self.differing, self.shared or EVERY_DAY)
        by_count: Counter[int] = Counter()
        for kind in kinds:
            by_count[sum(bool(kind & days) for days in self.differing)] |= kind
        among = by_count[max(by_count)]
        if usual := same_dates(1 << lead.demand_date, lead.calendar, calendar) & among:
            return calendar.earliest(usual)
        return DatedResult(self._lead.result, calendar).busiest_date(among)

    def own(self, variant: Variant, date: int) -> int:
        """In the variant's calendar; if that lacks the date, its busiest such weekday."""
        calendar = variant.scenario.calendar
        found = (like(1 << date, self.calendar, calendar) for like in (same_dates, same_weekdays))
        return DatedResult(variant.result, calendar).busiest_date(
            next(filter(None, found), EVERY_DAY)
        )
