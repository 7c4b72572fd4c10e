"""What a network with windows may hold beyond differences of times.

- A *group* of events may be left out whole, at a cost. Whatever touches them then lapses.
- An order or a stand may have a *guard*: an event without which it lapses.
- A *pairing* is a table of such events, of which one in each row is present, and at most one in
  each column.
- A *stand* occupies a place from one event to another, and a place holds only so many.
- A *mirror* bounds the sum of two times, modulo a period.
"""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

NONE = -1
LEFT_OUT = -(2**40)  # the time of an event that is left out, give or take an offset
_PLACE_APART = 2**42


def is_present(times: NDArray) -> NDArray:
    return times > LEFT_OUT // 2


class Stand(NamedTuple):
    """From time[tail] + start until time[head] + end, if that lasts from `least` to `most`.

    One that lasts no time needs room at that instant. Fields are numbers, or whole columns.
    """

    place: Any
    tail: Any
    head: Any
    start: Any
    end: Any
    least: Any
    most: Any
    guard: Any = NONE


class Mirror(NamedTuple):
    """(time[one] + time[other] - lower) modulo the period is at most the span."""

    one: Any
    other: Any
    lower: Any
    span: Any
    period: Any


@dataclass(frozen=True, eq=False)
class Extras:
    group: NDArray  # by event, or NONE
    omission: NDArray  # by group: what it costs to leave out
    guard: NDArray  # by order, or NONE
    pairings: tuple[NDArray, ...]  # NONE where a row and a column cannot pair
    stands: NDArray  # a row for each
    capacity: NDArray  # by place
    mirrors: NDArray  # a row for each

    @classmethod
    def none(cls, num_events: int, num_orders: int) -> "Extras":
        stands, mirrors = (np.zeros((0, len(kind._fields)), np.int64) for kind in (Stand, Mirror))
        group, guard = np.full(num_events, NONE), np.full(num_orders, NONE)
        return cls(group, np.zeros(0), guard, (), stands, np.zeros(0, np.int64), mirrors)

    def renumbered(self, number: NDArray, offset: NDArray, original: NDArray) -> "Extras":
        """Each event becomes another plus an offset. What touches one numbered NONE goes."""
        number = np.append(number, NONE)
        old, mirror = Stand(*self.stands.T), Mirror(*self.mirrors.T)
        stand = old._replace(
            tail=number[old.tail],
            head=number[old.head],
            start=old.start + offset[old.tail],
            end=old.end + offset[old.head],
            guard=number[old.guard],
        )
        is_kept = (stand.tail >= 0) & (stand.head >= 0) & ((stand.guard >= 0) | (old.guard < 0))
        mirror = mirror._replace(
            one=number[mirror.one],
            other=number[mirror.other],
            lower=mirror.lower - offset[mirror.one] - offset[mirror.other],
        )
        return replace(
            self,
            group=self.group[original],
            guard=number[self.guard],
            pairings=tuple(number[t] for t in self.pairings if (number[t[t >= 0]] >= 0).all()),
            stands=np.stack(stand).T[is_kept],
            mirrors=np.stack(mirror).T[(mirror.one >= 0) & (mirror.other >= 0)],
        )

    def omitted_cost(self, times: NDArray) -> float:
        return float(
            self.omission[np.unique(self.group[~is_present(times) & (self.group >= 0)])].sum()
        )

    def violations(self, times: NDArray) -> int:
        present = is_present(times)
        broken = np.isin(self.group[present], self.group[~present & (self.group >= 0)]).sum()
        for table in self.pairings:
            taken = present[table] & (table >= 0)
            broken += (taken.sum(axis=1) != 1).sum() + (taken.sum(axis=0) > 1).sum()
        one, other, lower, span, period = self.mirrors.T
        is_off = (times[one] + times[other] - lower) % period > span
        broken += (is_off & present[one] & present[other]).sum()
        return int(broken) + self._overloads(times, np.append(present, True))

    def _overloads(self, times: NDArray, present: NDArray) -> int:
        place, tail, head, start, end, least, most, guard = self.stands.T
        start, end = (
            place * _PLACE_APART + each for each in (times[tail] + start, times[head] + end)
        )
        real = present[tail] & present[head] & present[guard]
        real &= (least <= end - start) & (end - start <= most)
        lasts = end > start
        starts, ends = np.sort(start[real & lasts]), np.sort(end[real & lasts])
        come = np.where(lasts, starts.searchsorted(start, "right"), starts.searchsorted(start) + 1)
        return int((real & (come - ends.searchsorted(start, "right") > self.capacity[place])).sum())
