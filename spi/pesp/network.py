"""The event network: a PESP, extended by time windows and by offsets that activities share.

All times are whole grid steps. An activity's *difference* is time[head] - time[tail].
Each activity belongs to at most one *disjunction*, all of whose activities take one *disjunct*:

- An activity with no disjunction is plain: lower <= difference <= upper.
- A periodic disjunction has one disjunct for each integer k:
  lower <= difference - k * period <= upper. With one activity, this is the classical PESP.
- Any other lists its disjuncts: lower + disjunct_lower <= difference <= upper + disjunct_upper.
  That is a constraint that binds only at some offsets.

An activity costs weight * (difference - k * period - lower), with k = 0 unless it is periodic.
A listed disjunct adds its disjunct_cost. Where several disjuncts hold, the cheapest counts.
Weights are never negative on periodic activities. extras.py describes what else a network may hold.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from spi.pesp.extras import (
    NONE,
    Condition,
    Deviation,
    Extras,
    Guards,
    Occupation,
    SymmetryBound,
    is_present,
    table_of,
)

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

PLAIN = -1  # in place of an activity's disjunction


class Activity(NamedTuple):
    """Bounds the difference of two times, and prices each step above its lower bound."""

    tail: int
    head: int
    lower: int
    upper: int
    weight: float = 0.0


class Disjunct(NamedTuple):
    """One way in which a disjunction can hold: shifts of its activities' bounds, at a cost."""

    lower: int
    upper: int
    cost: float = 0.0


@dataclass(frozen=True, eq=False)
class Network:
    """Plain arrays, so that a network passes cheaply between processes.

    A cyclic network is a classical PESP: every time lies in [0, period) and counts modulo the
    period, and every activity has a periodic disjunction of its own with that period.
    """

    period: int  # 0 where nothing was projected
    cyclic: bool
    # By event.
    earliest: Ints
    latest: Ints
    priority: Ints  # lower is planned first; steers the solver only
    # By activity. Plain ones come first, then those of disjunction 0, disjunction 1, ...
    tail: Ints
    head: Ints
    lower: Ints
    upper: Ints
    weight: Floats
    # By disjunction; the two `start` arrays have one more entry, which ends the last disjunction.
    disjunction_start: Ints
    disjunction_period: Ints  # 0 where disjuncts are listed
    disjunct_start: Ints
    # By disjunct, ascending within a disjunction. A disjunction that lists none cannot hold.
    disjunct_lower: Ints
    disjunct_upper: Ints
    disjunct_cost: Floats
    constant: float = 0.0
    extras: Extras | None = None

    @property
    def num_events(self) -> int:
        return len(self.earliest)

    @property
    def num_activities(self) -> int:
        return len(self.tail)

    @property
    def num_plain(self) -> int:
        return int(self.disjunction_start[0])

    @property
    def plain(self) -> slice:
        return slice(self.num_plain)

    @property
    def num_disjunctions(self) -> int:
        return len(self.disjunction_period)

    @cached_property
    def full_extras(self) -> Extras:
        """Its extras, which are empty where it has none."""
        return self.extras or Extras.none(self.num_events, self.num_disjunctions)

    @property
    def columns(self) -> tuple[NDArray, ...]:
        """Of its activities, in the sequence of an Activity's fields."""
        return self.tail, self.head, self.lower, self.upper, self.weight

    def with_columns(self, columns: Iterable[Any], **changes: Any) -> "Network":
        return replace(self, **dict(zip(Activity._fields, columns, strict=True)), **changes)

    def activities(self, chosen: Mask | slice = slice(None)) -> list[Activity]:
        return list(map(Activity, *(column[chosen].tolist() for column in self.columns)))

    def members_of(self, disjunction: int) -> range:
        return range(*self.disjunction_start[disjunction : disjunction + 2])

    def disjuncts_of(self, disjunction: int) -> range:
        return range(*self.disjunct_start[disjunction : disjunction + 2])

    def shifts_of(self, disjunction: int, members: Sequence[Activity]) -> list[tuple[int, int]]:
        """Of the two bounds of its activities, for each disjunct; if periodic, those in reach."""
        if not (period := int(self.disjunction_period[disjunction])):
            own = self.disjuncts_of(disjunction)
            return [(int(self.disjunct_lower[i]), int(self.disjunct_upper[i])) for i in own]
        reaches = [(each, *self.reach_of(each.tail, each.head)) for each in members]
        first = max(-((each.upper - least) // period) for each, least, _ in reaches)
        last = min((most - each.lower) // period for each, _, most in reaches)
        return [(k * period, k * period) for k in range(first, last + 1)]

    @cached_property
    def disjunct_owner(self) -> Ints:
        """Each disjunct's disjunction."""
        return np.repeat(np.arange(self.num_disjunctions), np.diff(self.disjunct_start))

    def by_activity(self, values: NDArray) -> NDArray:
        """`values` are by disjunction. A plain activity gets 0, or False."""
        return np.append(values, values.dtype.type(0))[self.disjunction]

    @cached_property
    def disjunction(self) -> Ints:
        """Each activity's disjunction, or PLAIN."""
        counts = np.diff(self.disjunction_start, prepend=0)
        return np.repeat(np.arange(PLAIN, self.num_disjunctions), counts)

    def sum_by_disjunction(self, amounts: Floats | Mask) -> Floats:
        """`amounts` are by activity."""
        sums = np.bincount(self.disjunction + 1, amounts, self.num_disjunctions + 1)
        return sums[1:].astype(float)

    def reach(self, tail: Ints, head: Ints) -> tuple[Ints, Ints]:
        """The least and most differences that the windows allow. A tail may be NONE."""
        earliest = np.append(self.earliest, 0)
        latest = np.append(self.latest, 0)
        least = earliest[head] - latest[tail]
        most = latest[head] - earliest[tail]
        return np.where(tail == head, 0, least), np.where(tail == head, 0, most)

    def reach_of(self, tail: int, head: int) -> tuple[int, int]:
        """The same for one pair of events, in plain integers."""
        earliest, latest = self._windows[tail]
        least, most = self._windows[head]
        return (0, 0) if tail == head else (least - latest, most - earliest)

    @cached_property
    def _windows(self) -> list[tuple[int, int]]:
        return [*zip(self.earliest.tolist(), self.latest.tolist(), strict=True), (0, 0)]

    def disjunctions_touching(self, events: Mask) -> Mask:
        """Through an activity or a guard."""
        extras = self.full_extras
        return self.disjunctions_between(events) | extras.guards.touching(events)[extras.guard]

    def disjunctions_between(self, events: Mask) -> Mask:
        """Those that touch these events through an activity."""
        return self.sum_by_disjunction(events[self.tail] | events[self.head]) > 0

    @cached_property
    def may_lapse(self) -> Mask:
        """By disjunction."""
        extras = self.full_extras
        return self.disjunctions_between(extras.group != NONE) | (extras.guard != NONE)

    @cached_property
    def outright_bans(self) -> tuple[Ints, Ints]:
        """The disjunctions that hold only if one certain group is left out, and those groups."""
        if not self.extras or not self.num_disjunctions:
            return np.zeros(0, np.int64), np.zeros(0, np.int64)
        ends = np.stack([self.extras.group[self.tail], self.extras.group[self.head]])
        starts = self.disjunction_start[:-1]
        highest = np.maximum.reduceat(ends.max(axis=0), starts)
        lowest = np.minimum.reduceat(np.where(ends == NONE, ends.max(), ends).min(axis=0), starts)
        is_ban = (self.disjunction_period == 0) & (np.diff(self.disjunct_start) == 0)
        is_ban &= (self.extras.guard == NONE) & (highest != NONE) & (lowest == highest)
        return np.flatnonzero(is_ban), highest[is_ban]

    @property
    def must_be_absent(self) -> Mask:
        """By event, as far as outright bans show it."""
        return np.isin(self.full_extras.group, self.outright_bans[1])

    def lapsed(self, times: Ints) -> Mask:
        """By disjunction: whether its guard is false, or one of its events is left out."""
        is_guarded_off = ~self.full_extras.guards.hold(times)[self.full_extras.guard]
        return self.disjunctions_between(~is_present(times)) | is_guarded_off


class _EventRow(NamedTuple):
    """An event while it is being collected."""

    earliest: int
    latest: int
    priority: int
    group: int


class _DisjunctionRow(NamedTuple):
    """A disjunction while it is being collected, with the ends of its members and disjuncts."""

    members_end: int
    disjuncts_end: int
    period: int
    guard: int


class NetworkBuilder:
    """Collects events, activities and disjunctions in any sequence."""

    def __init__(self, period: int, *, cyclic: bool = False) -> None:
        self.period = period
        self.cyclic = cyclic
        self.constant = 0.0
        self.omission: list[float] = []
        self.pairings: list[Ints] = []
        self.occupations: list[Occupation] = []
        self.capacity: list[int] = []
        self.symmetries: list[SymmetryBound] = []
        self.deviations: list[Deviation] = []
        self.choices: dict[int, tuple[Sequence[int], int]] = {}  # options and owner, by event
        self.guards: dict[tuple[Condition, ...], int] = {}
        self._events: list[_EventRow] = []
        self._plain: list[Activity] = []
        self._members: list[Activity] = []
        self._disjuncts: list[Disjunct] = []
        self._disjunctions: list[_DisjunctionRow] = []

    @property
    def num_activities(self) -> int:
        return len(self._plain) + len(self._members)

    def add_event(self, earliest: int, latest: int, priority: int = 0, group: int = NONE) -> int:
        self._events.append(_EventRow(earliest, latest, priority, group))
        return len(self._events) - 1

    def add_group(self, omission: float) -> int:
        self.omission.append(omission)
        return len(self.omission) - 1

    def add_choice(self, options: Sequence[int], owner: int) -> int:
        """An event whose time is one of the options. The solver moves it with its owner."""
        event = self.add_event(min(options), max(options), self._events[owner].priority)
        self.choices[event] = sorted(set(options)), owner
        return event

    def add_guard(self, conditions: Iterable[Condition]) -> int:
        """The id of their conjunction; NONE if there are none."""
        guard = tuple(sorted(set(conditions)))
        return self.guards.setdefault(guard, len(self.guards)) if guard else NONE

    def is_optional(self, event: int) -> bool:
        return self._events[event].group != NONE

    def add_constant(self, cost: float, event: int) -> None:
        """A cost that is paid unless the event is left out."""
        self.constant += cost
        if (group := self._events[event].group) != NONE:
            self.omission[group] -= cost

    def add_plain(self, activity: Activity) -> None:
        self._plain.append(activity)

    def add_periodic(self, activities: Iterable[Activity], period: int, guard: int = NONE) -> None:
        self._members.extend(activities)
        row = _DisjunctionRow(len(self._members), len(self._disjuncts), period, guard)
        self._disjunctions.append(row)

    def add_disjunction(
        self, activities: Iterable[Activity], disjuncts: Iterable[Disjunct], guard: int = NONE
    ) -> None:
        self._disjuncts.extend(disjuncts)
        self.add_periodic(activities, 0, guard)

    def _extras(self, group: Ints, guard: Ints) -> Extras | None:
        parts = self.omission, self.choices, self.occupations, self.symmetries, self.deviations
        if not any(parts) and (guard == NONE).all():
            return None
        owner = np.full(len(self._events), NONE)
        owner[list(self.choices)] = [each for _, each in self.choices.values()]
        options = [(event, each) for event, (own, _) in self.choices.items() for each in own]
        return Extras(
            group=group,
            omission=np.array(self.omission, float),
            owner=owner,
            options=table_of(options, 2),
            guards=Guards.of(list(self.guards)),
            guard=guard,
            pairings=tuple(self.pairings),
            occupations=table_of(self.occupations, len(Occupation._fields)),
            capacity=np.array(self.capacity, np.int64),
            symmetries=table_of(self.symmetries, len(SymmetryBound._fields)),
            deviations=Deviation(*_columns(self.deviations, Deviation._fields)),
        ).without_unused_guards()

    def build(self) -> Network:
        earliest, latest, priority, group = _columns(self._events, _EventRow._fields)
        disjunctions = _columns(self._disjunctions, _DisjunctionRow._fields)
        members_end, disjuncts_end, period, guard = disjunctions
        tail, head, lower, upper, weight = _columns(self._plain + self._members, Activity._fields)
        disjunct_lower, disjunct_upper, disjunct_cost = _columns(self._disjuncts, Disjunct._fields)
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
            disjunction_start=np.append(0, members_end) + len(self._plain),
            disjunction_period=period,
            disjunct_start=np.append(0, disjuncts_end),
            disjunct_lower=disjunct_lower,
            disjunct_upper=disjunct_upper,
            disjunct_cost=disjunct_cost,
            constant=self.constant,
            extras=self._extras(group, guard),
        )


def _columns(rows: Sequence[Sequence[float]], names: Sequence[str]) -> list[NDArray]:
    """One array for each name. All but weights and costs are integers."""
    table = np.fromiter(chain.from_iterable(rows), float, len(rows) * len(names))
    return [
        column.astype(np.float64 if name in ("weight", "tilt", "cost") else np.int64)
        for name, column in zip(names, table.reshape(-1, len(names)).T, strict=True)
    ]
