"""The calendar on the time grid: how far apart the trains of two dates can lie."""

from collections.abc import Iterator
from typing import NamedTuple

from spi.compiler.classes import Span, Steps
from spi.scenario.model import DAY, Calendar, Days, Scenario


class Dates(NamedTuple):
    """A *lag* is how many days later one thing's date is than another's."""

    calendar: Calendar
    day: Steps

    @classmethod
    def of(cls, scenario: Scenario) -> "Dates":
        return cls(scenario.calendar, DAY // scenario.resolution)

    def lags(self, one: Days, other: Days, shifts: Span) -> Iterator[tuple[int, Days]]:
        """Those within these shifts at which both take place, each with the one's dates."""
        for lag in self.within(shifts):
            if days := one & self.calendar.later(other, -lag):
                yield lag, days

    def within(self, shifts: Span) -> range:
        """A scenario that is one day has no other lag than 0."""
        if not self.calendar.is_stated:
            return range(1)
        return range(-(-shifts.least // self.day), shifts.most // self.day + 1)


def overlapping(one: Span, other: Span, gap: Steps = 0) -> Span:
    """The shifts of the other at which the two come within the gap."""
    return Span(one.least - other.most - gap, one.most - other.least + gap)
