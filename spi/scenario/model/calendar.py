"""The dates that a scenario covers, and sets of them."""

import datetime
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

Days = int  # a set of dates, with a bit for each: bit 0 is the calendar's first
EVERY_DAY: Days = -1
WEEK = 7


@dataclass(frozen=True)
class Calendar:
    """Consecutive dates, each known by its index.

    With no `first`, it is a single day, or else one week whose Sunday is followed by its Monday.
    """

    first: datetime.date | None = None
    length: int = 1
    names: Mapping[str, Days] = field(default_factory=dict, hash=False)

    @property
    def is_stated(self) -> bool:
        return self.first is not None or self.length > 1

    @property
    def last(self) -> datetime.date | None:
        return self.first and self.date(self.length - 1)

    @property
    def every(self) -> Days:
        return (1 << self.length) - 1

    def date(self, index: int) -> datetime.date:
        assert self.first
        return self.first + datetime.timedelta(index)

    def index(self, date: datetime.date) -> int:
        """It may lie outside the calendar."""
        assert self.first
        return (date - self.first).days

    def weekday(self, index: int) -> int:
        """Monday is 0."""
        return (index + (self.first.weekday() if self.first else 0)) % WEEK

    def indices(self, days: Days) -> list[int]:
        return [index for index, bit in enumerate(self.bits(days)) if bit == "1"]

    def bits(self, days: Days) -> str:
        """A 0 or a 1 for each date, in order."""
        return f"{days & self.every:0{self.length}b}"[::-1]

    def earliest(self, days: Days) -> int:
        return (days & -days).bit_length() - 1

    def count(self, days: Days) -> int:
        return (days & self.every).bit_count()

    def share(self, days: Days) -> float:
        return self.count(days) / self.length

    def between(self, first: int, last: int) -> Days:
        """Both are included, as far as they lie in the calendar."""
        first, last = max(first, 0), min(last, self.length - 1)
        return (1 << last + 1) - (1 << first) if first <= last else 0

    def of_dates(self, dates: Iterable[datetime.date]) -> Days:
        return sum(self.between(index, index) for index in set(map(self.index, dates)))

    def of_weekdays(self, weekdays: Iterable[int]) -> Days:
        each_week = sum(1 << index for index in range(0, self.length, WEEK))
        firsts = {(weekday - self.weekday(0)) % WEEK for weekday in weekdays}
        return sum(each_week << first for first in firsts) & self.every

    def later(self, days: Days, by: int) -> Days:
        """Each date so many days later, or earlier if that is negative."""
        days &= self.every
        if self.first is None and self.length == WEEK:
            return (days << by % WEEK | days >> -by % WEEK) & self.every
        return (days << by if by >= 0 else days >> -by) & self.every

    def kinds(self, sets: Iterable[Days], among: Days = EVERY_DAY) -> list[Days]:
        """Groups the dates that lie in just the same of these sets, in the order of their first."""
        kinds = [among & self.every]
        for days in set(sets):
            kinds = [part for kind in kinds for part in (kind & days, kind & ~days) if part]
        return sorted(filter(None, kinds), key=self.earliest)


ONE_DAY = Calendar()  # of a scenario that states none
