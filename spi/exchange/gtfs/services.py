"""The dates of a feed's services, from calendar.txt and calendar_dates.txt."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import NamedTuple

from spi.exchange.gtfs.feed import Feed
from spi.scenario.model import Calendar, Days

WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday"


class _Weekly(NamedTuple):
    """A row of calendar.txt."""

    weekdays: tuple[int, ...]
    start: date
    end: date


@dataclass
class Service:
    """As the feed states it, since its end may lie thousands of years ahead."""

    weekly: list[_Weekly] = field(default_factory=list)
    exceptions: dict[date, bool] = field(default_factory=dict)  # whether it runs

    def days(self, calendar: Calendar) -> Days:
        """Of a calendar with dates."""
        days = 0
        for weekdays, start, end in self.weekly:
            span = calendar.between(calendar.index(start), calendar.index(end))
            days |= span & calendar.of_weekdays(weekdays)
        added = calendar.of_dates(day for day, runs in self.exceptions.items() if runs)
        return days & ~calendar.of_dates(self.exceptions) | added

    def ends(self, first: date = date.min, last: date = date.max) -> Iterator[date]:
        """Some of its dates between these two, with the earliest and the latest among them."""
        yield from (day for day, runs in self.exceptions.items() if runs and first <= day <= last)
        for weekdays, start, end in self.weekly:
            begin = max(start, first)
            offsets = range((min(end, last) - begin).days + 1 if weekdays else 0)
            for order in offsets, reversed(offsets):
                for day in (begin + timedelta(offset) for offset in order):
                    if self.exceptions.get(day, day.weekday() in weekdays):
                        yield day
                        break


def read_services(feed: Feed) -> dict[str, Service]:
    services: dict[str, Service] = defaultdict(Service)
    if "calendar.txt" in feed.tables or "calendar_dates.txt" not in feed.tables:
        columns = f"service_id {WEEKDAYS} start_date end_date"
        for key, *flags, start, end in feed.rows("calendar.txt", columns):
            cells = enumerate(zip(flags, WEEKDAYS.split(), strict=True))
            weekdays = tuple(number for number, cell in cells if feed.whole(*cell, 1))
            services[key].weekly.append(_Weekly(weekdays, feed.day(start), feed.day(end)))
    if "calendar_dates.txt" in feed.tables:
        for key, text, kind in feed.rows("calendar_dates.txt", "service_id date exception_type"):
            if kind not in ("1", "2", "1.0", "2.0"):
                feed.refuse(f"exception_type is {kind[:40]!r}", "Write 1 to add, 2 to remove.")
            services[key].exceptions[feed.day(text)] = kind.startswith("1")
    return dict(services)
