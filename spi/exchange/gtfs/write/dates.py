"""The dates that an export covers."""

from dataclasses import replace
from datetime import date
from typing import NamedTuple

from spi.errors import InputError, Problem
from spi.scenario.dates.typed import DateError, parse_date
from spi.scenario.dates.words import long_date
from spi.scenario.model import EVERY_DAY, WEEK, Calendar, Days, Gtfs, Scenario
from spi.timetable.dated import picked_date


class Asked(NamedTuple):
    """What the command's options say of the dates."""

    start: date | None = None
    end: date | None = None
    days: Days = EVERY_DAY  # of the scenario's calendar


def asked_dates(scenario: Scenario, start: str | None, end: str | None, one: str | None) -> Asked:
    """From `--start-date`, `--end-date` and `--date`, as they were typed."""
    calendar = scenario.calendar
    asked = Asked(_typed(start, "--start-date", calendar), _typed(end, "--end-date", calendar))
    if asked.start and asked.end and asked.end < asked.start:
        raise InputError(Problem("the end date is before the start date", mend="Swap them."))
    if one is None:
        return asked
    if calendar.first or (calendar.is_stated and not any(map(str.isdigit, one))):
        return asked._replace(days=1 << picked_date(scenario, one))
    if start or end:
        mend = "Give either that, or --start-date and --end-date."
        raise InputError(Problem("--date names the one date to export", mend=mend))
    day = _typed(one, "--date", calendar)
    return Asked(day, day)


def _typed(text: str | None, option: str, calendar: Calendar) -> date | None:
    if text is None:
        return None
    try:
        if day := parse_date(text, calendar):
            return day
        raise DateError(f"'{text}' is not a date", "Write it as YYYY-MM-DD.")
    except DateError as error:
        raise InputError(Problem(f"{option}: {error.message}", mend=error.mend)) from None


def with_dates(details: Gtfs, calendar: Calendar, asked: Asked) -> Gtfs:
    """An import's own dates say what it took, so they do not narrow a calendar."""
    start, end = details.start_date, details.end_date
    if calendar.first and "routes" in details.tables:
        start = end = None
    start, end = asked.start or start or calendar.first, asked.end or end or calendar.last
    return replace(details, start_date=start, end_date=end)


def days_between(scenario: Scenario, start: date, end: date, among: Days) -> Days:
    """The dates of the scenario's calendar, or the days of its week, that this span has."""
    calendar = scenario.calendar
    if calendar.first:
        days = calendar.between(calendar.index(start), calendar.index(end))
    elif calendar.is_stated:
        span = range(min((end - start).days + 1, WEEK))
        days = calendar.of_weekdays((start.weekday() + offset) % WEEK for offset in span)
    else:
        days = calendar.every
    if not days & among:
        mend = "Change the dates."
        if calendar.first and calendar.last:
            mend = f"The calendar runs from {span_name(calendar.first, calendar.last)}."
        raise InputError(Problem("no date is left to export", scenario.file, mend=mend))
    return days & among


def span_name(start: date, end: date) -> str:
    return " to ".join(map(long_date, dict.fromkeys((start, end))))


def one_day_warning(scenario: Scenario, details: Gtfs) -> str | None:
    start, end = details.start_date, details.end_date
    if scenario.calendar.is_stated or not start or not end or end <= start:
        return None
    mend = "Give the scenario a `calendar`, and its runs their `days`."
    if "routes" in details.tables:
        mend = (
            "To keep the feed's other dates, export with `--into FEED`. "
            "To change many dates, import them with `--dates A..B`."
        )
    return (
        f"this scenario is one day, so its trains run on every day from {span_name(start, end)}, "
        f"weekends and holidays included. {mend}"
    )
