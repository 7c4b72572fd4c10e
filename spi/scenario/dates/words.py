"""Dates and sets of them, as a person would say them."""

from datetime import date

from spi.scenario.dates.compact import compact, stretches
from spi.scenario.model import WEEK, Calendar, Days

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
MONTHS = (
    *("January", "February", "March", "April", "May", "June", "July"),
    *("August", "September", "October", "November", "December"),
)


def long_date(day: date) -> str:
    return f"{day.day} {MONTHS[day.month - 1][:3]} {day.year}"


def date_name(calendar: Calendar, index: int) -> str:
    """Such as "Sat 4 Mar 2028", or "Saturday" in the undated week."""
    weekday = WEEKDAYS[calendar.weekday(index)]
    return f"{weekday[:3]} {long_date(calendar.date(index))}" if calendar.first else weekday


def in_words(calendar: Calendar, days: Days) -> str:
    if calendar.first is None:
        return _weekdays(tuple(calendar.indices(days)))
    weekdays, first, last, added, removed = compact(calendar, days)
    parts = [_weekdays(weekdays)]
    if calendar.of_weekdays(weekdays) & ~calendar.between(first, last):
        parts.append(_dates(calendar, calendar.between(first, last)))
    parts += [f"not {_dates(calendar, removed)}"] if removed else []
    parts += [f"also {_dates(calendar, added)}"] if added else []
    return min(", ".join(parts), _dates(calendar, days), key=len)


def _weekdays(weekdays: tuple[int, ...]) -> str:
    if len(weekdays) == WEEK:
        return "daily"
    spans = stretches(Calendar(None, WEEK), sum(1 << weekday for weekday in weekdays))
    names = ([WEEKDAYS[end][:3] for end in dict.fromkeys(span)] for span in spans)
    return ", ".join(map(" to ".join, names))


def _dates(calendar: Calendar, days: Days) -> str:
    spans = (dict.fromkeys(span) for span in stretches(calendar, days))
    return ", ".join(" to ".join(long_date(calendar.date(end)) for end in ends) for ends in spans)
