"""The dates of one calendar in another, for two timetables whose calendars may differ."""

import re
from collections.abc import Container

from spi.scenario.model import WEEK, Calendar, Days

_DATED = re.compile(r"(.+)@(\d{4}-\d\d-\d\d|Mon|Tue|Wed|Thu|Fri|Sat|Sun)(-\d+)?")


def same_dates(days: Days, source: Calendar, target: Calendar) -> Days:
    """A week stands for every week, and a single day for every date."""
    if not (source.first and target.first):
        return same_weekdays(days, source, target)
    own, by = days & source.every, target.index(source.first)
    return (own << by if by >= 0 else own >> -by) & target.every


def same_weekdays(days: Days, source: Calendar, target: Calendar) -> Days:
    if not (source.is_stated and target.is_stated):
        return target.every if days & source.every else 0
    return target.of_weekdays(day for day in range(WEEK) if days & source.of_weekdays([day]))


def undated(run: str, runs: Container[str]) -> str:
    """The one of these runs that this one stands for on some dates, or else itself."""
    while (found := _DATED.fullmatch(run)) and found[1] in runs:
        run = found[1]
    return run
