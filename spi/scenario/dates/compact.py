"""A set of dates as some weekdays within a span, with single dates added and removed."""

from typing import NamedTuple

from spi.scenario.model import WEEK, Calendar, Days


class Compact(NamedTuple):
    """The form of a GTFS service."""

    weekdays: tuple[int, ...]  # Monday is 0
    first: int  # the indices of the span's two ends
    last: int
    added: Days
    removed: Days


def compact(calendar: Calendar, days: Days) -> Compact:
    """Its span is that of the dates. A weekday counts if the set has most of its dates there."""
    days &= calendar.every
    first, last = calendar.earliest(days), days.bit_length() - 1
    span = calendar.between(first, last)
    each = (calendar.of_weekdays([weekday]) & span for weekday in range(WEEK))
    weekdays = [n for n, own in enumerate(each) if 2 * (own & days).bit_count() > own.bit_count()]
    regular = calendar.of_weekdays(weekdays) & span
    return Compact(tuple(weekdays), first, last, days & ~regular, regular & ~days)


def stretches(calendar: Calendar, days: Days) -> list[tuple[int, int]]:
    """The first and last index of each run of consecutive dates."""
    days &= calendar.every
    starts, ends = (calendar.indices(days & ~beside) for beside in (days << 1, days >> 1))
    return list(zip(starts, ends, strict=True))
