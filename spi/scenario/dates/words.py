"""Dates and sets of them, as a person would say them.

The report's book/words.js says the same in the browser, and a test holds the two together.
"""

import re
from collections.abc import Sequence
from datetime import date
from itertools import pairwise

from spi.scenario.dates.compact import stretches
from spi.scenario.dates.seasons import DAILY, Season, Weekdays, readings
from spi.scenario.model import WEEK, Calendar, Days

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
MONTHS = (
    *("January", "February", "March", "April", "May", "June", "July"),
    *("August", "September", "October", "November", "December"),
)
_PLAIN_NAME = re.compile(r"[^\W\d]{3,}( [^\W\d]+)*")
# "Sat, not sundays" would be true, and no help. Imports name their sets in such words too.
_RESTATING = re.compile(
    rf"\b({'|'.join(f'{name}|{name[:3]}' for name in (*WEEKDAYS, *MONTHS))}"
    r"|week|weekday|weekend|workday|some)s?\b",
    re.IGNORECASE,
)
_MOSTLY_NOT = 24  # letters that it is worth to avoid "daily, not" most of the dates
_LOOKING_UP = 8  # a name is used only if it saves more letters than this


def long_date(day: date) -> str:
    return f"{day.day} {MONTHS[day.month - 1][:3]} {day.year}"


def date_name(calendar: Calendar, index: int) -> str:
    """Such as "Sat 4 Mar 2028", or "Saturday" in the undated week."""
    weekday = WEEKDAYS[calendar.weekday(index)]
    return f"{weekday[:3]} {long_date(calendar.date(index))}" if calendar.first else weekday


def in_words(calendar: Calendar, days: Days) -> str:
    """Such as "Mon to Fri until 9 Jun, not holidays, also 4 Mar". It means exactly these dates."""
    days &= calendar.every
    if not days:
        return "never"
    if calendar.first is None:
        return _listed(_weekdays(days)) if calendar.is_stated else "daily"
    used: dict[str, Days] = {}
    best = _shortest(calendar, days, used)
    for name, own in spoken_names(calendar).items():
        if own & days in (0, own):
            words = _shortest(calendar, days, used | {name: own})
            if len(words) + _LOOKING_UP < len(best):
                best, used = words, used | {name: own}
    return best


def spoken_names(calendar: Calendar) -> dict[str, Days]:
    """The named sets whose names can be read out, largest first: `school` is "school days"."""
    spoken = {}
    for name, days in sorted(calendar.names.items(), key=lambda each: -calendar.count(each[1])):
        words = re.sub("[-_]", " ", name)
        if _PLAIN_NAME.fullmatch(words) and not _RESTATING.search(words) and days & calendar.every:
            said = words if words.lower().endswith(("day", "days")) else f"{words} days"
            spoken[said] = days & calendar.every
    return spoken


def _shortest(calendar: Calendar, days: Days, names: dict[str, Days]) -> str:
    """Each of the named sets lies wholly within the dates, or wholly outside."""
    settled = 0
    for own in names.values():
        settled |= own
    with_names = [name for name, own in names.items() if own & days]
    but_names = [name for name, own in names.items() if not own & days]

    def sentence(seasons: list[Season]) -> tuple[int, str]:
        clauses, regular = _clauses(calendar, seasons, days, settled)
        also = [*with_names, *_dates(calendar, days & ~regular & ~settled, days)]
        but = [*but_names, *_dates(calendar, regular & ~days & ~settled, ~days)]
        weekdays = _weekdays(seasons[0].weekdays) if clauses else []
        if not clauses or (also == with_names and not but and clauses == [_listed(weekdays)]):
            words = _listed([*weekdays, *also])
        else:
            odd = {", not ": but, ", also ": also}
            words = "; ".join(clauses) + "".join(k + _listed(own) for k, own in odd.items() if own)
        is_mostly_not = calendar.count(regular & ~days) > calendar.count(days)
        return len(words) + (_MOSTLY_NOT if is_mostly_not else 0), words

    return min(map(sentence, readings(calendar, days, settled)), key=lambda each: each[0])[1]


def _clauses(
    calendar: Calendar, seasons: list[Season], days: Days, settled: Days
) -> tuple[list[str], Days]:
    """One for each weekly pattern, and the dates that they cover together."""
    spans: dict[Weekdays, list[str]] = {}
    covered = 0
    for season in seasons:
        if not (own := season.days(calendar) & days):
            continue
        first, last = calendar.earliest(own), own.bit_length() - 1
        weekly = Season(season.weekdays, 0, calendar.length - 1).days(calendar)
        # A season that begins with the period needs no date for that, even after a holiday.
        missed = calendar.indices(weekly & ~(settled & ~days) & ~calendar.between(first, last))
        is_late, is_early = any(n < first for n in missed), any(n > last for n in missed)
        ends = (first if is_late else None, last if is_early else None)
        spans.setdefault(season.weekdays, []).append(_span(calendar, *ends))
        covered |= weekly & calendar.between(ends[0] or 0, last if is_early else calendar.length)
    clauses = [f"{_listed(_weekdays(each))} {_listed(own)}".strip() for each, own in spans.items()]
    return clauses, covered


def _span(calendar: Calendar, first: int | None, last: int | None) -> str:
    if first is None:
        return "" if last is None else f"until {_date(calendar, last)}"
    if last is None:
        return f"from {_date(calendar, first)}"
    return (
        f"on {_date(calendar, first)}" if first == last else f"from {_range(calendar, first, last)}"
    )


def _weekdays(weekdays: Weekdays) -> list[str]:
    if weekdays == DAILY:
        return ["daily"]
    spans = stretches(Calendar(None, WEEK), weekdays)
    if len(spans) == 2 and spans[0][0] == 0 and spans[1][1] == WEEK - 1:
        spans = [(spans[1][0], spans[0][1] + WEEK)]  # round the week's end
    items = []
    for first, last in spans:
        names = [WEEKDAYS[n % WEEK][:3] for n in range(first, last + 1)]
        items += [f"{names[0]} to {names[-1]}"] if len(names) > 2 else names
    return items


def _dates(calendar: Calendar, wanted: Days, allowed: Days) -> list[str]:
    """A range may run over other dates that are `allowed`. A month is named once, at its end."""
    spans = []
    for stretch in stretches(calendar, allowed) if wanted else ():
        own = calendar.indices(wanted & calendar.between(*stretch))
        spans += [(own[0], own[-1])] if len(own) > 2 else [(each, each) for each in own]
    items = [_range(calendar, *span) for span in spans]
    for n, ((first, _), (_, last)) in enumerate(pairwise(spans)):
        if _month(calendar, first) == _month(calendar, last):
            items[n] = re.sub(" [A-Z].*", "", items[n])
    return items


def _range(calendar: Calendar, first: int, last: int) -> str:
    if first == last:
        return _date(calendar, first)
    is_one_month = _month(calendar, first) == _month(calendar, last)
    start = calendar.date(first).day if is_one_month else _date(calendar, first)
    return f"{start} to {_date(calendar, last)}"


def _date(calendar: Calendar, index: int) -> str:
    """With its year only if the calendar may have that day of that month twice."""
    is_plain = calendar.length - 365 <= index < 365
    text = long_date(calendar.date(index))
    return text.rpartition(" ")[0] if is_plain else text


def _month(calendar: Calendar, index: int) -> tuple[int, str]:
    return calendar.date(index).year, _date(calendar, index).partition(" ")[2]


def _listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(items[:-1]), *items[-1:])))
