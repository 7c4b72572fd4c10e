"""Writes a set of dates as a planner would: weekdays within a span, with few exceptions."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from itertools import islice

from spi.scenario.dates.compact import stretches
from spi.scenario.dates.words import WEEKDAYS
from spi.scenario.model import EVERY_DAY, WEEK, Calendar, Days
from spi.scenario.text.values import flow, one_or_list, text

HOLIDAYS = "holidays"  # the one name that is also used as a part of other sets
_FEWEST_WEEKLY = 3  # dates; fewer are plainer one by one
_FEWEST_WEEKS = 4  # that are alike, to be one term of a list


class DaysWriter:
    """For one calendar. Of the ways to say a set, it takes the shortest."""

    def __init__(self, calendar: Calendar) -> None:
        self._calendar = calendar
        self._name_of = {days: name for name, days in reversed(list(calendar.names.items()))}
        self._holidays = calendar.names.get(HOLIDAYS, 0)
        self._weekdays = [calendar.of_weekdays([weekday]) for weekday in range(WEEK)]
        self._date = cache(lambda index: str(calendar.date(index)))
        self.spelled_out = cache(self._spelled_out)

    def value(self, days: Days) -> str | None:
        """None for the default."""
        if days == EVERY_DAY:
            return None
        return text(self._name_of.get(days)) or self.spelled_out(days)

    def calendar_lines(self) -> list[str]:
        calendar = self._calendar
        if not calendar.is_stated:
            return []
        lines = [f"  first: {calendar.first}", f"  last: {calendar.last}"] if calendar.first else []
        lines += ["  days:"] if calendar.names else []
        plain = DaysWriter(replace(calendar, names={**calendar.names, HOLIDAYS: 0}))
        for name, days in calendar.names.items():
            own = plain if name == HOLIDAYS else self
            lines.append(f"    {text(name)}: {own.spelled_out(days)}")
        return ["", "calendar:", *lines] if lines else ["", "calendar: {}"]

    def _spelled_out(self, days: Days) -> str:
        if not days:
            return "[]"
        if self._calendar.first is None:
            return one_or_list(self._weekday_terms(self._calendar.indices(days))) or ""
        return min(self._ways(days), key=len)

    def _ways(self, days: Days) -> Iterator[str]:
        calendar = self._calendar
        span = calendar.between(calendar.earliest(days), days.bit_length() - 1)
        if days.bit_count() >= _FEWEST_WEEKLY or days == calendar.every:
            for weekdays in self._likely_weekdays(days, span):
                yield self._weekly(days, span, weekdays, with_holidays=False)
                if self._holidays & days:
                    yield self._weekly(days, span, weekdays, with_holidays=True)
        yield one_or_list(self._phases(days, days)) or ""

    def _likely_weekdays(self, days: Days, span: Days) -> Iterator[list[int]]:
        """Those that it has often, those that it has about as often as any, and all that it has."""
        shares = [
            (own & days).bit_count() / max((own & span).bit_count(), 1) for own in self._weekdays
        ]
        chosen = (
            tuple(weekday for weekday, share in enumerate(shares) if share > part * max(shares))
            for part in (0.5, 0.8, 0)
        )
        return map(list, dict.fromkeys(chosen))

    def _weekly(self, days: Days, span: Days, weekdays: list[int], *, with_holidays: bool) -> str:
        offered = sum(self._weekdays[weekday] for weekday in weekdays)
        terms = self._weekday_terms(weekdays)
        if with_holidays:
            offered, terms = offered | self._holidays, [*terms, HOLIDAYS]
        terms += self._phases(days & ~offered, days & ~offered)
        offered |= days
        left_out = []
        if self._holidays & offered & span and not self._holidays & days:
            offered, left_out = offered & ~self._holidays, [HOLIDAYS]
        # The dates that it has may be told as the spans with them, or by those without.
        free = self._calendar.every & ~offered
        within = self._dates(days, days | free) if offered != days else []
        ways = [(within, left_out)]
        if missing := offered & span & ~days:
            within = self._dates(span, span) if offered & ~span else []
            ways.append((within, left_out + self._phases(missing, missing | free)))
        return min((self._selection(terms, *way) for way in ways), key=len)

    def _selection(self, terms: list[str], within: list[str], left_out: list[str]) -> str:
        if not (within or left_out):
            return one_or_list(terms) or ""
        if terms[0] == "daily" and not left_out:
            return one_or_list(within) or ""
        keys = {"days": [] if terms[0] == "daily" else terms, "within": within, "except": left_out}
        return flow({key: one_or_list(own) for key, own in keys.items()})

    def _dates(self, days: Days, allowed: Days) -> list[str]:
        """As few ranges as cover these dates, and hold none but allowed ones."""
        return [self._range(own) for own in _ranges(days, allowed)]

    def _range(self, days: Days) -> str:
        ends = dict.fromkeys((self._calendar.earliest(days), days.bit_length() - 1))
        return "..".join(map(self._date, ends))

    def _phases(self, days: Days, allowed: Days) -> list[str]:
        """Like `_dates`, but some weeks that are alike are one term."""
        terms = []
        while days:
            weekdays, alike = self._alike_weeks(days, allowed)
            ranges = list(islice(_ranges(alike, allowed), _FEWEST_WEEKS))
            if len(ranges) < _FEWEST_WEEKS:
                alike = next(_ranges(days, allowed))
                terms.append(self._range(alike))
            else:
                terms.append(
                    self._selection(self._weekday_terms(weekdays), [self._range(alike)], [])
                )
            days &= ~alike
        return terms

    def _alike_weeks(self, days: Days, allowed: Days) -> tuple[list[int], Days]:
        """The first of these dates, for as long as each weekday is either in or out."""
        barred = ~allowed & -_lowest(days)
        turns = (
            max(_lowest(own & days), _lowest(own & barred))
            for own in self._weekdays
            if own & days and own & barred
        )
        alike = days & min(turns, default=0) - 1
        return [weekday for weekday, own in enumerate(self._weekdays) if own & alike], alike

    def _weekday_terms(self, weekdays: list[int]) -> list[str]:
        if len(weekdays) == WEEK and "daily" not in self._calendar.names:
            return ["daily"]
        terms = weekday_terms(weekdays)
        # A name of the calendar would come first.
        return [f"{term}." if term in self._calendar.names else term for term in terms]


def _lowest(days: Days) -> Days:
    return days & -days


def _ranges(days: Days, allowed: Days) -> Iterator[Days]:
    """These dates, parted wherever one that is not allowed lies between."""
    while days:
        own = days & allowed & ~(allowed + _lowest(days))  # the carry runs to the stretch's end
        yield own
        days &= ~own


def weekday_terms(weekdays: Iterable[int]) -> list[str]:
    spans = stretches(Calendar(None, WEEK), sum(1 << weekday for weekday in weekdays))
    return ["-".join(WEEKDAYS[end][:3] for end in dict.fromkeys(span)) for span in spans]
