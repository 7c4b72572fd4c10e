"""Reads the `calendar`, and the `days` of any item."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import reduce
from operator import or_

from spi.scenario.dates.phrases import Phrases, with_months
from spi.scenario.dates.typed import DateError, parse_date, parse_span_within, parse_term
from spi.scenario.dates.words import in_words, long_date
from spi.scenario.limits import MOST_DATES, MOST_LIKE_DEPTH
from spi.scenario.model import DAY, EVERY_DAY, WEEK, Calendar, Days
from spi.scenario.read.parsing import Fields, read_id
from spi.scenario.text import MapNode, Node, Reading, Scalar, did_you_mean, listing, quote

_TERMS = "Write weekdays (Mon-Fri), a date (2028-03-04) or dates (2028-03-04..2028-03-19)"


def read_calendar(top: Fields, files: Sequence[Fields]) -> Calendar:
    """Leaves it with the reading too, for every `days` to come."""
    reading = top.reading
    if "calendar" not in top.values:
        return reading.calendar
    faults = reading.faults
    fields = Fields(reading, top.values["calendar"], "calendar")
    reading.calendar = _span(fields)
    if reading.faults > faults:
        reading.raise_problems()  # every date would be at fault too
    reading.calendar_rank = max(fields.place(key).source.rank for key in ("first", "last"))
    reading.whole_calendar = _cut_from(reading.calendar, files)
    if DAY % reading.resolution:
        mend = "Choose one that does, such as 1 or 30s."
        top.fault("resolution", "with a calendar, the `resolution` must divide 24 hours", mend)
    if isinstance(named := fields.values.get("days"), MapNode):
        reading.calendar = replace(reading.calendar, names=_Names(reading, named).read())
    return reading.calendar


def read_days(fields: Fields) -> Days:
    """Every date, if it states none. It has none only after a fault, or if `may_lapse`."""
    reading = fields.reading
    if "days" not in fields.values:
        return EVERY_DAY
    calendar, faults = reading.calendar, reading.faults
    if not calendar.is_stated:
        mend = "Add `calendar: {}` for a week, or `calendar: {first: DATE, last: DATE}`."
        fields.key_fault("days", "`days` needs a calendar", mend)
        return EVERY_DAY
    days = _days(reading, fields.values["days"], lambda node: calendar.names.get(node.text))
    if reading.faults > faults:
        return EVERY_DAY
    if not days and not may_lapse(fields):
        fields.fault("days", f"these `days` leave this {fields.kind} no date", _extent(calendar))
    return days


def may_lapse(fields: Fields) -> bool:
    """Whether a later file has set the calendar's dates, and may have cut this item's away."""
    return fields.place("days").source.rank < fields.reading.calendar_rank


def says_when(calendar: Calendar, name: str, days: Days) -> str:
    return f"{quote(name)} runs {in_words(calendar, days)}"


def _span(fields: Fields) -> Calendar:
    if "first" in fields or "last" in fields:
        fields.require("first", "last")
    first, last = fields.day("first"), fields.day("last")
    if first is None or last is None:
        return Calendar(None, WEEK)
    length = (last - first).days + 1
    if length < 1:
        fields.fault("last", "`last` is before `first`", "State the earlier date as `first`.")
    elif length > MOST_DATES:
        message = f"the calendar has {length:,} dates, more than the limit of {MOST_DATES:,}"
        fields.fault("last", message, "Check the years, or plan a shorter period.")
    return Calendar(first, length)


def _cut_from(calendar: Calendar, files: Sequence[Fields]) -> Calendar | None:
    """The first file's calendar that has all of its dates."""
    for stated in (file.values.get("calendar") for file in files):
        if not (isinstance(stated, MapNode) and calendar.first and calendar.last):
            continue
        with suppress(DateError):
            first, last = (parse_date(stated.text_of(key) or "") for key in ("first", "last"))
            if first and last and first <= calendar.first and calendar.last <= last:
                return Calendar(first, (last - first).days + 1)
    return None


class _Names:
    """Reads the calendar's named sets of dates, each after those that it names."""

    def __init__(self, reading: Reading, stated: MapNode) -> None:
        self._reading = reading
        self._stated: dict[str, Node] = {}
        self._found: dict[str, Days] = {}
        self._under_way: list[str] = []
        for key, node in stated.effective:
            if key.text in self._stated:
                reading.fault(key, f"the name {quote(key.text)} is repeated", "Keep one.")
            elif read_id(reading, key):
                self._stated[key.text] = node
        # So that an unknown name is answered with those that there are.
        reading.calendar = replace(reading.calendar, names=dict.fromkeys(self._stated, 0))

    def read(self) -> dict[str, Days]:
        return {name: self._days_of(name) for name in self._stated}

    def _days_of(self, name: str) -> Days:
        if name not in self._found:
            self._under_way.append(name)
            self._found[name] = _days(self._reading, self._stated[name], self._named)
            self._under_way.pop()
        return self._found[name]

    def _named(self, node: Scalar) -> Days | None:
        name, under_way = node.text, self._under_way
        if name not in self._stated:
            return None
        if name == under_way[-1] and _is_term(name, self._reading.calendar):
            return None  # as in `weekdays: {days: weekdays, except: holidays}`
        if name in under_way:
            circle = " -> ".join([*under_way[under_way.index(name) :], name])
            self._reading.refuse(node, f"these names go in a circle: {circle}", "Write one out.")
        if len(under_way) > MOST_LIKE_DEPTH:
            message = f"this leads through more than the limit of {MOST_LIKE_DEPTH} names"
            self._reading.refuse(node, message, "Put each name after those that it uses.")
        return self._days_of(name)


def _is_term(text: str, calendar: Calendar) -> bool:
    try:
        return parse_term(text, calendar) is not None
    except DateError:
        return False


def _days(reading: Reading, node: Node, named: Callable[[Scalar], Days | None]) -> Days:
    if isinstance(node, Scalar):
        days = named(node)
        return _term(reading, node, named) if days is None else days
    if not isinstance(node, MapNode):
        return reduce(or_, (_days(reading, each, named) for each in _entries(node)), 0)
    fields = Fields(reading, node, "selection")
    own = {key: _days(reading, value, named) for key, value in fields.values.items()}
    every = reading.calendar.every
    return own.get("days", every) & own.get("within", every) & ~own.get("except", 0)


def _entries(node: Node) -> list[Node]:
    """YAML has split `[4, 11, 18 Mar]` at its commas."""
    texts = with_months([each.text if isinstance(each, Scalar) else "" for each in node.entries])
    return [
        replace(each, text=text) if isinstance(each, Scalar) else each
        for each, text in zip(node.entries, texts, strict=True)
    ]


def _term(reading: Reading, node: Scalar, named: Callable[[Scalar], Days | None]) -> Days:
    calendar, whole = reading.calendar, reading.whole_calendar

    def one(text: str) -> Days | None:
        if (days := named(replace(node, text=text))) is not None:
            return days
        days = parse_term(text, calendar, whole)
        if days == 0 and node.source.rank >= reading.calendar_rank:
            reading.warn(node, f"the calendar does not have {quote(text)}. {_extent(calendar)}")
        return days

    phrases = Phrases(calendar, one, lambda text: parse_span_within(text, calendar, whole))
    try:
        days = phrases.days(node.text)
    except DateError as error:
        reading.fault(node, error.message, error.mend)
        return 0
    for text in phrases.unknown:
        offer = did_you_mean(text, [*calendar.names, "weekdays", "weekends", "daily"])
        names = f"one of {listing(calendar.names)}" if calendar.names else "a name"
        mend = None if offer else f"{_TERMS}, or {names} from the calendar's `days`."
        reading.fault(node, f"{quote(text)} names no days{offer}", mend)
    return days


def _extent(calendar: Calendar) -> str:
    if calendar.first and calendar.last:
        return f"The calendar lasts from {long_date(calendar.first)} to {long_date(calendar.last)}."
    return "Leave it at least one weekday."
