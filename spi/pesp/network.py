"""The event network: a PESP, extended by time windows and by offsets that activities share.

All times are whole grid steps. An activity's *difference* is time[head] - time[tail].
Each activity belongs to at most one *order*, and all activities of an order take the same *case*:

- An activity with no order is plain: lower <= difference <= upper.
- A periodic order has one case for each integer k: lower <= difference - k * period <= upper.
  With one activity, this is the classical PESP constraint.
- Any other order lists its cases: lower + case_lower <= difference <= upper + case_upper.
  That is a constraint that binds only at some offsets.

An activity costs weight * (difference - k * period - lower), with k = 0 unless it is periodic.
A listed case adds its case_cost. Where several cases hold, the cheapest counts.
Weights are never negative on periodic activities.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

PLAIN = -1


class Activity(NamedTuple):
    tail: int
    head: int
    lower: int
    upper: int
    weight: float = 0.0


class Case(NamedTuple):
    lower: int
    upper: int
    cost: float = 0.0


@dataclass(frozen=True, eq=False)
class Network:
    """Plain arrays, so that a network passes cheaply between processes.

    A cyclic network is a classical PESP: every time lies in [0, period) and counts modulo the
    period, and every activity has a periodic order of its own with that period.
    """

    period: int  # 0 where nothing was projected
    cyclic: bool
    # By event.
    earliest: Ints
    latest: Ints
    priority: Ints  # lower is planned first; steers the solver only
    # By activity. Plain ones come first, then those of order 0, order 1, ...
    tail: Ints
    head: Ints
    lower: Ints
    upper: Ints
    weight: Floats
    # By order; the two `start` arrays have one more entry, which ends the last order.
    order_start: Ints
    order_period: Ints  # 0 where cases are listed
    case_start: Ints
    # By case, ascending within an order. An order that lists none cannot hold.
    case_lower: Ints
    case_upper: Ints
    case_cost: Floats
    constant: float = 0.0

    @property
    def num_events(self) -> int:
        return len(self.earliest)

    @property
    def num_activities(self) -> int:
        return len(self.tail)

    @property
    def num_plain(self) -> int:
        return int(self.order_start[0])

    @property
    def num_orders(self) -> int:
        return len(self.order_period)

    @cached_property
    def order(self) -> Ints:
        """Each activity's order, or PLAIN."""
        counts = np.diff(self.order_start, prepend=0)
        return np.repeat(np.arange(PLAIN, self.num_orders), counts)


class NetworkBuilder:
    """Collects events, activities and orders in any sequence."""

    def __init__(self, period: int, *, cyclic: bool = False) -> None:
        self.period = period
        self.cyclic = cyclic
        self.constant = 0.0
        self._events: list[tuple[int, int, int]] = []
        self._plain: list[Activity] = []
        self._ordered: list[Activity] = []
        self._cases: list[Case] = []
        self._orders: list[tuple[int, int, int]] = []

    @property
    def num_activities(self) -> int:
        return len(self._plain) + len(self._ordered)

    def add_event(self, earliest: int, latest: int, priority: int = 0) -> int:
        self._events.append((earliest, latest, priority))
        return len(self._events) - 1

    def add_plain(self, activity: Activity) -> None:
        self._plain.append(activity)

    def add_periodic(self, activities: Iterable[Activity], period: int) -> None:
        self._ordered.extend(activities)
        self._orders.append((len(self._ordered), period, len(self._cases)))

    def add_cases(self, activities: Iterable[Activity], cases: Iterable[Case]) -> None:
        self._cases.extend(cases)
        self.add_periodic(activities, 0)

    def build(self) -> Network:
        earliest, latest, priority = _columns(self._events, 3, 3)
        tail, head, lower, upper, weight = _columns(self._plain + self._ordered, 5, 4)
        order_end, order_period, case_end = _columns(self._orders, 3, 3)
        case_lower, case_upper, case_cost = _columns(self._cases, 3, 2)
        return Network(
            period=self.period,
            cyclic=self.cyclic,
            earliest=earliest,
            latest=latest,
            priority=priority,
            tail=tail,
            head=head,
            lower=lower,
            upper=upper,
            weight=weight,
            order_start=np.append(0, order_end) + len(self._plain),
            order_period=order_period,
            case_start=np.append(0, case_end),
            case_lower=case_lower,
            case_upper=case_upper,
            case_cost=case_cost,
            constant=self.constant,
        )


def _columns(rows: Sequence[Sequence[float]], width: int, whole: int) -> list[NDArray]:
    """One array a column; the first `whole` are integers."""
    values = (value for row in rows for value in row)
    table = np.fromiter(values, np.float64, len(rows) * width).reshape(-1, width).T
    return [column.astype(np.int64 if i < whole else np.float64) for i, column in enumerate(table)]
