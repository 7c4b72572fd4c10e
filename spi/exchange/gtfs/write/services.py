"""calendar.txt and calendar_dates.txt."""

from datetime import date

from spi.exchange.gtfs.services import WEEKDAYS
from spi.scenario.dates.compact import compact, stretches
from spi.scenario.identity import free_name
from spi.scenario.model import WEEK, Calendar, Days, Row

ADDED, REMOVED = "1", "2"
_WEEKDAYS = WEEKDAYS.split()


class ServiceTable:
    """Holds one service for each set of dates whose id was asked for."""

    def __init__(
        self, calendar: Calendar, span: tuple[date, date], taken: set[str], *, weekly: bool = True
    ) -> None:
        """A calendar with no dates repeats over the `span`. Unless `weekly`, dates are listed."""
        self._calendar, self._span, self._taken, self._weekly = calendar, span, taken, weekly
        self._ids: dict[Days, str] = {}
        self.weeks: list[Row] = []
        self.dates: list[Row] = []

    def id_of(self, days: Days) -> str:
        if days not in self._ids:
            self._ids[days] = self._dated(days) if self._calendar.first else self._undated(days)
        return self._ids[days]

    def _undated(self, days: Days) -> str:
        is_week = self._calendar.is_stated
        weekdays = tuple(self._calendar.indices(days) if is_week else range(WEEK))
        key = free_name(_name(weekdays) if is_week else "day", self._taken)
        self.weeks.append(_week_row(key, weekdays, *self._span))
        return key

    def _dated(self, days: Days) -> str:
        calendar = self._calendar
        weekdays, first, last, added, removed = compact(calendar, days)
        if self._weekly and 1 + (added | removed).bit_count() < days.bit_count():
            key = free_name(_name(weekdays), self._taken)
            self.weeks.append(_week_row(key, weekdays, calendar.date(first), calendar.date(last)))
        else:
            key = free_name(stamp(calendar.date(first)), self._taken)
            added, removed = days, 0
        for index in calendar.indices(added | removed):
            kind = ADDED if added >> index & 1 else REMOVED
            self.dates.append(date_row(key, calendar.date(index), kind))
        return key


def stamp(day: date) -> str:
    return day.isoformat().replace("-", "")


def date_row(service: str, day: date, kind: str) -> Row:
    return {"service_id": service, "date": stamp(day), "exception_type": kind}


def _week_row(service: str, weekdays: tuple[int, ...], start: date, end: date) -> Row:
    flags = {title: "1" if n in weekdays else "0" for n, title in enumerate(_WEEKDAYS)}
    return {"service_id": service, **flags, "start_date": stamp(start), "end_date": stamp(end)}


def _name(weekdays: tuple[int, ...]) -> str:
    """Such as mon-fri, or mon+wed."""
    spans = stretches(Calendar(None, WEEK), sum(1 << weekday for weekday in weekdays))
    names = ("-".join(_WEEKDAYS[end][:3] for end in dict.fromkeys(span)) for span in spans)
    return "daily" if len(weekdays) == WEEK else "+".join(names)
