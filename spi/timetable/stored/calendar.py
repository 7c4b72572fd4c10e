"""The `calendar` of `timetable.json`, which says on which dates each run's trains run."""

import re
from collections.abc import Mapping
from datetime import date
from typing import Any

from spi.scenario.limits import MOST_DATES
from spi.scenario.model import ONE_DAY, WEEK, Calendar, Days
from spi.scenario.text import quote
from spi.timetable.grouping import grouped
from spi.timetable.model import Result


def calendar_json(calendar: Calendar, days: Mapping[str, Days]) -> dict[str, Any]:
    span = {"first": str(calendar.first), "last": str(calendar.last)} if calendar.first else {}
    alike = grouped(days, lambda run: calendar.bits(days[run]))
    return span | {"days": [{"dates": bits, "runs": runs} for bits, runs in alike.items()]}


def calendar_from_json(entry: Mapping[str, Any] | None) -> tuple[Calendar, dict[str, Days]]:
    """Raises ValueError, with words for the reader of the file."""
    if entry is None:
        return ONE_DAY, {}
    calendar = Calendar(None, WEEK)
    if "first" in entry:
        try:
            first, last = (date.fromisoformat(entry[key]) for key in ("first", "last"))
        except ValueError:
            raise ValueError("the calendar's `first` or `last` is no date") from None
        calendar = Calendar(first, (last - first).days + 1)
    if not 0 < calendar.length <= MOST_DATES:
        raise ValueError(f"the calendar must have 1 to {MOST_DATES:,} dates")
    bits = re.compile(f"[01]{{{calendar.length}}}")
    if not all(bits.fullmatch(each["dates"]) for each in entry["days"]):
        raise ValueError("`dates` must have a 0 or a 1 for each date of the calendar")
    days = {run: int(each["dates"][::-1], 2) for each in entry["days"] for run in each["runs"]}
    return calendar, days


def require_days(result: Result) -> None:
    """Raises ValueError too. A train with no dates would pass for one that runs daily."""
    lacking = (train.run for train in result.trains if train.run not in result.days)
    if result.calendar.is_stated and (run := next(lacking, None)) is not None:
        raise ValueError(f"the calendar does not say on which dates {quote(run)} runs")
