"""The `calendar` of `timetable.json`, which says on which dates each run's trains run."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from spi.scenario.model import ONE_DAY, WEEK, Calendar, Days
from spi.timetable.grouping import grouped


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
    if calendar.length < 1 or any(len(each["dates"]) != calendar.length for each in entry["days"]):
        raise ValueError("`dates` must have a 0 or a 1 for each date of the calendar")
    days = {run: int(each["dates"][::-1], 2) for each in entry["days"] for run in each["runs"]}
    return calendar, days
