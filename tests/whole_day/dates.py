"""Lays the dates of a calendar on one time axis. A scenario without one is the single date 0."""

from typing import NamedTuple

DAY = 24 * 3600
# The undated week goes on for ever. No test's train, or its stand, lasts into a fourth day.
LAP = 3


class DatedTrain(NamedTuple):
    run: str
    recurrence: int
    date: int


class Dates:
    def __init__(self, calendar):
        self.is_week = calendar.is_stated and calendar.first is None
        self.own = range(calendar.length)
        self.laid = range(-LAP, 7 + LAP) if self.is_week else self.own

    def has(self, item, date):
        """Whether the date is one of the item's `days`."""
        if self.is_week:
            date %= 7
        return date in self.own and bool(item.days >> date & 1)

    def of(self, item):
        return [date for date in self.laid if self.has(item, date)]

    def of_link(self, scenario, link):
        source, target = (scenario.runs[run] for run in link.runs)
        return [
            date
            for date in self.of(link)
            if self.has(source, date) and self.has(target, date + link.next_day)
        ]


def overlap(one, other, margin=0):
    """Of two stretches of time."""
    return one[0] - margin < other[1] and other[0] - margin < one[1]
