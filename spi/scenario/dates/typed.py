"""Reads dates, weekdays and ranges of them, as people type them."""

import re
from contextlib import suppress
from datetime import date

from spi.errors import InputError, Problem
from spi.scenario.dates.compact import stretches
from spi.scenario.dates.words import MONTHS, WEEKDAYS, date_name, long_date
from spi.scenario.model import WEEK, Calendar, Days

_RANGE = re.compile(r"\s*(?:\.{2,3}|…|–|—)\s*|\s+(?:-|to|until)\s+")
_YEAR_FIRST = re.compile(r"(\d{4})([-/.])(\d\d?)\2(\d\d?)(?:[t ]00:00(?::00)?)?", re.ASCII)
_JOINED = re.compile(r"(\d{4})(\d\d)(\d\d)", re.ASCII)
_ISO_WEEK = re.compile(r"\d{4}-?w[-\d]+", re.ASCII)
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)", re.ASCII)
_ORDINAL = r"(?P<day>[0-9]{1,2})(?:st|nd|rd|th|\.)?"
_MONTH, _YEAR = r"(?P<month>[a-z]{3,9})\.?", r"(?:,?[ -](?P<year>[0-9]{4}))?"
_WORDED = re.compile(f"{_ORDINAL}[ -]?{_MONTH}{_YEAR}"), re.compile(f"{_MONTH} {_ORDINAL}{_YEAR}")
_AFTER_WEEKDAY = re.compile(r"([a-z]{2,9})\.?,? (.+)")
_WITHIN_MONTH = re.compile(r"([0-9]{1,2}) ?(?:-|–|\.\.|to) ?([0-9]{1,2})( [a-z].*)")
_USUAL = {"daily": range(WEEK), "weekdays": range(5), "weekends": range(5, WEEK)}
_FEW = 4  # ranges of dates, which are plainer one by one
_EXAMPLE = "Write a date as 2028-03-04, or as 4 Mar 2028."


class DateError(ValueError):
    """Text that looks like a date, but names none for certain."""

    def __init__(self, message: str, mend: str = _EXAMPLE) -> None:
        super().__init__(message)
        self.message, self.mend = message, mend


def parse_date(text: str, calendar: Calendar | None = None) -> date | None:
    """None if it does not look like one. Within a calendar, a month's name may lack its year."""
    typed = " ".join(text.lower().split())
    if (match := _AFTER_WEEKDAY.fullmatch(typed)) and (weekday := _weekday(match[1])) is not None:
        found = parse_date(match[2], calendar)
        if found and found.weekday() != weekday:
            message = f"{long_date(found)} is a {WEEKDAYS[found.weekday()]}"
            raise DateError(f"{message}, not a {WEEKDAYS[weekday]}", "Correct one of the two.")
        return found
    if match := _YEAR_FIRST.fullmatch(typed):
        return _real(text, int(match[1]), int(match[3]), int(match[4]))
    if match := _JOINED.fullmatch(typed):
        return _real(text, *map(int, match.groups()))
    if _ISO_WEEK.fullmatch(typed):
        with suppress(ValueError):
            return date.fromisoformat(typed.upper())
    if match := _YEAR_LAST.fullmatch(typed):
        return _with_year_last(text, match)
    for match in (pattern.fullmatch(typed) for pattern in _WORDED):
        if match and (month := _month(match["month"])):
            year = match["year"] or _only_year(text, month, int(match["day"]), calendar)
            return _real(text, int(year), month, int(match["day"]))
    return None


def parse_term(text: str, calendar: Calendar, whole: Calendar | None = None) -> Days | None:
    """A weekday, a date, or a range of either. None if it looks like none of these."""
    typed = " ".join(text.lower().split())
    if typed in _USUAL:
        return calendar.of_weekdays(_USUAL[typed])
    weekdays = [_weekday(end) for end in _RANGE.sub("-", typed).split("-")]
    start, end = weekdays[0], weekdays[-1]
    if len(weekdays) <= 2 and start is not None and end is not None:
        return calendar.of_weekdays(range(start, start + (end - start) % WEEK + 1))
    listed = [_weekday(word) for word in re.split(r" ?/ ?| ", typed)]
    if None not in listed:
        return calendar.of_weekdays(weekday for weekday in listed if weekday is not None)
    if (span := parse_span_within(text, calendar, whole)) is None:
        return None
    if calendar.first is None:
        mend = "Give the `calendar` its `first` and `last` date, or name weekdays."
        raise DateError(f"'{text}' needs a calendar with dates", mend)
    return calendar.between(*map(calendar.index, span))


def parse_span(text: str, calendar: Calendar | None = None) -> tuple[date, date] | None:
    """The first and last date of a range. One date is both."""
    ends = _RANGE.split(text.strip())
    if match := _WITHIN_MONTH.fullmatch(text.strip().lower()):
        ends = [match[1] + match[3], match[2] + match[3]]
    if len(ends) > 2:
        return None
    first, last = (parse_date(end, calendar) for end in (ends[0], ends[-1]))
    if first is None or last is None:
        return None
    if last < first:
        raise DateError(f"'{text}' ends before it begins", f"Write {last}..{first}.")
    return first, last


def parse_span_within(
    text: str, calendar: Calendar, whole: Calendar | None
) -> tuple[date, date] | None:
    """Where the calendar is cut from a `whole` one, a date with no year keeps the one it had."""
    try:
        return parse_span(text, calendar)
    except DateError:
        if whole is None:
            raise
        return parse_span(text, whole)


def parse_one_day(text: str, calendar: Calendar) -> int:
    """The index of a date of the calendar, or of a weekday of the undated week."""
    days = parse_term(text, calendar)
    if days and calendar.count(days) == 1:
        return calendar.earliest(days)
    first, last = date_name(calendar, 0), date_name(calendar, calendar.length - 1)
    fault = "lies outside the calendar" if days == 0 else "is not one day"
    raise DateError(f"'{text}' {fault}", f"Name one from {first} to {last}.")


def as_terms(calendar: Calendar, days: Days) -> list[str]:
    """As `days` reads them: a name, or else weekdays, or else dates, or one phrase for many."""
    days &= calendar.every
    if names := [name for name, own in calendar.names.items() if own == days]:
        return names[:1]
    weekdays = {calendar.weekday(index) for index in calendar.indices(days)}
    is_weekly = calendar.first is None or calendar.count(days) > len(weekdays)
    if is_weekly and calendar.of_weekdays(weekdays) == days:
        spans = stretches(Calendar(None, WEEK), sum(1 << weekday for weekday in weekdays))
        return ["-".join(WEEKDAYS[end][:3] for end in dict.fromkeys(span)) for span in spans]
    dates = _as_ranges(calendar, days)
    first, last = calendar.earliest(days), days.bit_length() - 1
    weekly = calendar.of_weekdays(weekdays)
    missing = _as_ranges(calendar, weekly & calendar.between(first, last) & ~days) if days else []
    if len(dates) <= len(missing) + _FEW:
        return dates
    phrase = ", ".join(as_terms(Calendar(None, WEEK), sum(1 << weekday for weekday in weekdays)))
    phrase += f" from {calendar.date(first)} until {calendar.date(last)}"
    return [f"{phrase}, not {', '.join(missing)}" if missing else phrase]


def _as_ranges(calendar: Calendar, days: Days) -> list[str]:
    spans = stretches(calendar, days)
    return ["..".join(str(calendar.date(end)) for end in dict.fromkeys(span)) for span in spans]


def _weekday(word: str) -> int | None:
    word = word.strip(". ").removesuffix("s")
    found = (n for n, name in enumerate(WEEKDAYS) if name.lower().startswith(word))
    return next(found, None) if len(word) >= 2 else None


def _month(word: str) -> int | None:
    return next((n for n, name in enumerate(MONTHS, 1) if name.lower().startswith(word)), None)


def _real(text: str, year: int, month: int, day: int) -> date:
    try:
        return date(year, month, day)
    except ValueError:
        raise DateError(f"there is no such date as '{text}'") from None


def _with_year_last(text: str, match: re.Match[str]) -> date:
    """Whoever writes points puts the day first. With other marks, some put the month first."""
    one, other, year = int(match[1]), int(match[3]), int(match[4])
    if len(match[4]) < 4:
        raise DateError(f"'{text}' does not say for certain which number is the year")
    if match[2] == "." or one > len(MONTHS) or one == other:
        return _real(text, year, other, one)
    month_first = _real(text, year, one, other)
    if other > len(MONTHS):
        return month_first
    day_first = _real(text, year, other, one)
    message = f"'{text}' could be {long_date(day_first)} or {long_date(month_first)}"
    raise DateError(message, f"Write {day_first} or {month_first}.")


def _only_year(text: str, month: int, day: int, calendar: Calendar | None) -> int:
    if calendar and calendar.first and calendar.last:
        first, last = (end.timetuple()[:3] for end in (calendar.first, calendar.last))
        years = [y for y in range(first[0], last[0] + 1) if first <= (y, month, day) <= last]
        if len(years) == 1:
            return years[0]
        if not years:
            extent = f"from {long_date(calendar.first)} to {long_date(calendar.last)}"
            message = f"'{text}' needs its year, as the calendar does not have it"
            raise DateError(message, f"The calendar lasts {extent}.")
    raise DateError(f"'{text}' needs its year")


def date_in(calendar: Calendar, typed: str) -> int:
    """The value of `--date`."""
    try:
        return parse_one_day(typed, calendar)
    except DateError as error:
        raise InputError(Problem(f"--date: {error.message}", mend=error.mend)) from None
