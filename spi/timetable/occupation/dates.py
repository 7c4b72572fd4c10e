"""Lays the trains of other dates on one date's clock, so that the night meets the morning.

A passage, a holding or a move has `days`, the dates on whose clock it stands, and a `lag`, by how
many days its own date is later. Two of them take place together if they share one of those dates.
"""

from collections.abc import Callable, Sequence
from typing import Protocol, Self, TypeVar

from spi.scenario.model import DAY, Calendar, Days, Seconds


class Dated(Protocol):
    """What takes place on some dates."""

    @property
    def days(self) -> Days: ...

    def seen_from(self, calendar: Calendar, lag: int) -> Self:
        """On the clock of the dates that lie so many days before its own."""


T = TypeVar("T", bound=Dated)


def with_later_dates(
    calendar: Calendar, own: Sequence[T], start: Callable[[T], Seconds], until: Seconds
) -> list[T]:
    """Adds those of later dates that start by then. All come in the order of their start."""
    later = (
        each.seen_from(calendar, lag)
        for each in (own if calendar.is_stated else ())
        for lag in range(1, (until - start(each)) // DAY + 1)
    )
    return sorted([*own, *(each for each in later if each.days)], key=start)
