"""What a network with windows may hold beyond differences of times.

- A *group* of events may be left out whole, at a cost. Whatever touches them then lapses.
- A *choice* is an event that is always present, and whose "time" is one of a few options. Only
  conditions mention it.
- A disjunction or an occupation may have a *guard*: conditions that must all be true, or else it
  lapses, and then neither binds nor costs. A guarded disjunction with no disjuncts is a *ban*.
- A *pairing* is a table of events, of which one in each row is present, and at most one in each
  column.
- An *occupation* takes a place from one event to another, and a place holds only so many.
- A *symmetry* bounds the sum of two times, modulo a period.
- A *deviation* prices how far a time, or a difference of two, lies off a given value.

The fields of these records are numbers, or whole columns of their tables.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

NONE = -1  # in place of an id. As an index it finds a last entry, which tables keep for it
LEFT_OUT = -(2**40)  # the time of an event that is left out, give or take an offset


def is_present(times: NDArray) -> NDArray:
    return times > LEFT_OUT // 2


class Condition(NamedTuple):
    """True where both events are present and lower <= time[head] - time[tail] <= upper.

    A tail of NONE counts from time 0. If `negated`, it is true exactly where that is false.
    """

    tail: Any
    head: Any
    lower: Any
    upper: Any
    negated: Any = False

    def negation(self) -> "Condition":
        return self._replace(negated=not self.negated)


def present(event: int) -> Condition:
    return Condition(event, event, 0, 0)


class Occupation(NamedTuple):
    """From time[tail] + start until time[head] + end, if that lasts from `least` to `most`.

    The end is not included, but an occupation of no length covers one step.
    """

    place: Any
    tail: Any
    head: Any
    start: Any
    end: Any
    least: Any
    most: Any
    guard: Any = NONE


class SymmetryBound(NamedTuple):
    """(time[one] + time[other] - lower) modulo the period is at most the span."""

    one: Any
    other: Any
    lower: Any
    span: Any
    period: Any


class Deviation(NamedTuple):
    """Costs weight * |off| + tilt * off, for off = time[head] - time[tail] - offset.

    It counts while both events are present. A tail of NONE counts from time 0. No cost is negative.
    """

    tail: Any
    head: Any
    offset: Any
    weight: Any
    tilt: Any = 0.0

    def cost(self, difference: Any) -> Any:
        off = difference - self.offset
        return self.weight * abs(off) + self.tilt * off

    @property
    def rates(self) -> tuple[Any, Any]:
        """For each step below the offset, and above it."""
        return self.weight - self.tilt, self.weight + self.tilt

    def where(self, chosen: NDArray | slice) -> "Deviation":
        return Deviation._make(column[chosen] for column in self)


def table_of(rows: Sequence[Sequence[int]], width: int) -> NDArray:
    return np.array(rows, np.int64).reshape(-1, width)


@dataclass(frozen=True, eq=False)
class Guards:
    """Conjunctions of conditions, by their ids. None is empty."""

    conditions: NDArray  # a row for each: those of guard 0, then those of guard 1, ...
    start: NDArray  # by guard, with one more entry, which ends the last

    @classmethod
    def of(cls, guards: Sequence[Sequence[Condition]]) -> "Guards":
        conditions = [condition for guard in guards for condition in guard]
        start = np.cumsum([0, *map(len, guards)])
        return cls(table_of(conditions, len(Condition._fields)), start)

    def __len__(self) -> int:
        return len(self.start) - 1

    @property
    def columns(self) -> Condition:
        return Condition(*self.conditions.T)

    @cached_property
    def listed(self) -> list[tuple[Condition, ...]]:
        rows = list(map(Condition._make, self.conditions.tolist()))
        return [tuple(rows[start:end]) for start, end in pairwise(self.start.tolist())]

    @cached_property
    def guard(self) -> NDArray:
        """By condition."""
        return np.repeat(np.arange(len(self)), np.diff(self.start))

    def truths(self, times: NDArray) -> NDArray:
        """By condition."""
        tail, head, lower, upper, negated = self.columns
        times = np.append(times, 0)
        difference = times[head] - times[tail]
        inside = (lower <= difference) & (difference <= upper)
        return (inside & is_present(times[tail]) & is_present(times[head])) != (negated != 0)

    def hold(self, times: NDArray) -> NDArray:
        """By guard, with a last entry that serves NONE."""
        return ~self.having(~self.truths(times))

    def touching(self, events: NDArray) -> NDArray:
        """By guard, with a last entry that serves NONE."""
        events = np.append(events, False)
        return self.having(events[self.columns.tail] | events[self.columns.head])

    def having(self, conditions: NDArray) -> NDArray:
        """Those with any of these conditions; with a last entry that serves NONE."""
        return np.bincount(self.guard[conditions], minlength=len(self) + 1) > 0


@dataclass(frozen=True, eq=False)
class Extras:
    """The tables of all that the module's docstring lists."""

    group: NDArray  # by event, or NONE
    omission: NDArray  # by group: what it costs to leave out
    owner: NDArray  # by event: the event that a choice belongs with, and NONE for all others
    options: NDArray  # rows of a choice and one of its options, sorted
    guards: Guards
    guard: NDArray  # by disjunction: the id of its guard, or NONE
    pairings: tuple[NDArray, ...]  # NONE where a row and a column cannot pair
    occupations: NDArray  # a row for each
    capacity: NDArray  # by place
    symmetries: NDArray  # a row for each
    deviations: Deviation  # of columns

    @classmethod
    def none(cls, num_events: int, num_disjunctions: int) -> "Extras":
        empty = np.zeros(0, np.int64)
        return cls(
            group=np.full(num_events, NONE),
            omission=np.zeros(0),
            owner=np.full(num_events, NONE),
            options=table_of([], 2),
            guards=Guards.of([]),
            guard=np.full(num_disjunctions, NONE),
            pairings=(),
            occupations=table_of([], len(Occupation._fields)),
            capacity=empty,
            symmetries=table_of([], len(SymmetryBound._fields)),
            deviations=Deviation(empty, empty, empty, weight=np.zeros(0), tilt=np.zeros(0)),
        )

    @cached_property
    def choices(self) -> dict[int, list[int]]:
        """Each choice's options, ascending."""
        choices: dict[int, list[int]] = {}
        for event, option in self.options.tolist():
            choices.setdefault(event, []).append(option)
        return choices

    @property
    def occupation_columns(self) -> Occupation:
        return Occupation(*self.occupations.T)

    def omitted_cost(self, times: NDArray) -> float:
        omitted = np.unique(self.group[~is_present(times) & (self.group != NONE)])
        return float(self.omission[omitted].sum())

    def deviation_costs(self, times: NDArray) -> NDArray:
        tail, head, *_ = self.deviations
        times = np.append(times, 0)
        counts = is_present(times[tail]) & is_present(times[head])
        return np.where(counts, self.deviations.cost(times[head] - times[tail]), 0.0)

    def with_guards(self, guards: Guards, number: NDArray) -> "Extras":
        """`number` gives each present guard's id among the new ones."""
        number = np.append(number, NONE)
        columns = self.occupation_columns
        occupations = np.stack(columns._replace(guard=number[columns.guard])).T
        return replace(self, guards=guards, guard=number[self.guard], occupations=occupations)

    def without_unused_guards(self) -> "Extras":
        is_used = np.zeros(len(self.guards) + 1, bool)
        is_used[self.guard] = is_used[self.occupation_columns.guard] = True
        is_used = is_used[:-1]
        if is_used.all():
            return self
        start = np.append(0, np.cumsum(np.diff(self.guards.start)[is_used]))
        guards = Guards(self.guards.conditions[is_used[self.guards.guard]], start)
        return self.with_guards(guards, np.cumsum(is_used) - 1)

    def renumbered(self, number: NDArray, offset: NDArray, original: NDArray) -> "Extras":
        """Each event becomes another plus an offset. What touches one numbered NONE goes, and the
        disjunctions that do must have gone already. A choice that loses its owner owns itself."""
        is_lost = np.append(number == NONE, False)
        number = np.append(number, NONE)
        offset = np.append(offset, 0)

        place, tail, head, start, end, least, most, guard = self.occupation_columns
        start, end = start + offset[tail], end + offset[head]
        occupations = Occupation(place, number[tail], number[head], start, end, least, most, guard)
        is_gone = is_lost[tail] | is_lost[head] | self.guards.touching(is_lost[:-1])[guard]

        one, other, lower, span, period = self.symmetries.T
        lower = lower - offset[one] - offset[other]
        symmetries = SymmetryBound(number[one], number[other], lower, span, period)

        tail, head, lower, upper, negated = self.guards.columns
        shift = offset[head] - offset[tail]
        conditions = Condition(number[tail], number[head], lower - shift, upper - shift, negated)

        tail, head, wanted, weight, tilt = self.deviations
        wanted = wanted - offset[head] + offset[tail]
        deviations = Deviation(number[tail], number[head], wanted, weight, tilt)

        owner = self.owner[original]
        choice, option = self.options.T
        return replace(
            self,
            group=self.group[original],
            owner=np.where(is_lost[owner], np.arange(len(owner)), number[owner]),
            options=np.stack([number[choice], option]).T[~is_lost[choice]],
            guards=Guards(np.stack(conditions).T, self.guards.start),
            pairings=tuple(number[table] for table in self.pairings if not is_lost[table].any()),
            occupations=np.stack(occupations).T[~is_gone],
            symmetries=np.stack(symmetries).T[~is_lost[one] & ~is_lost[other]],
            deviations=deviations.where(~is_lost[tail] & ~is_lost[head]),
        ).without_unused_guards()
