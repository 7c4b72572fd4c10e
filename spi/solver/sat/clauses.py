"""Times and their differences as clauses, in the order encoding.

Each event has a variable for each step of its window, which says that it lies no earlier.
"""

from collections.abc import Iterable

import numpy as np

from spi.pesp.extras import NONE
from spi.pesp.network import Ints, Network

TRUE, FALSE = 1, -1  # literals


class Clauses:
    """Collects clauses until they are taken. A literal implies what it stands for, and no more."""

    def __init__(self, network: Network) -> None:
        # The last entries serve NONE, which lies at time 0.
        self._earliest = np.append(network.earliest, 0)
        self._latest = np.append(network.latest, 0)
        self._start = TRUE + np.append(0, np.cumsum(np.maximum(self._latest - self._earliest, 0)))
        self._count = int(self._start[-1])
        self._reach = network.reach_of
        self._gaps: dict[tuple[int, int, int], int] = {}
        self._new_gaps: list[tuple[int, int, int, int]] = []
        later = np.setdiff1d(np.arange(TRUE + 1, self._count + 1), self._start + 1)
        self._new: list[list[int]] = [[TRUE], *np.stack([-later, later - 1], 1).tolist()]

    def variable(self) -> int:
        self._count += 1
        return self._count

    def add(self, literals: Iterable[int]) -> None:
        """One of them holds."""
        clause = [each for each in literals if each != FALSE]
        if TRUE not in clause:
            self._new.append(clause or [FALSE])

    def all_of(self, literals: Iterable[int]) -> int:
        parts = [each for each in literals if each != TRUE]
        if FALSE in parts:
            return FALSE
        if len(parts) <= 1:
            return parts[0] if parts else TRUE
        whole = self.variable()
        self._new += ([-whole, each] for each in parts)
        return whole

    def at_least(self, tail: int, head: int, least: int) -> int:
        """time[head] - time[tail] >= least"""
        lowest, highest = self._reach(tail, head)
        if not lowest < least <= highest:
            return TRUE if least <= lowest else FALSE
        if (tail, head, least) not in self._gaps:
            literal = self._gaps[tail, head, least] = self.variable()
            self._new_gaps.append((literal, tail, head, least))
        return self._gaps[tail, head, least]

    def within(self, tail: int, head: int, lower: int, upper: int) -> list[int]:
        """Both of these say so."""
        return [self.at_least(tail, head, lower), self.at_least(head, tail, -upper)]

    def outside(self, tail: int, head: int, lower: int, upper: int) -> list[int]:
        """Either of these says so."""
        return [self.at_least(head, tail, 1 - lower), self.at_least(tail, head, upper + 1)]

    @property
    def size(self) -> int:
        """Of the clauses that have not been taken."""
        return len(self._new) + int(self._steps_of_gaps()[1].sum())

    def take(self) -> list[list[int]]:
        first, counts = self._steps_of_gaps()
        literal, tail, head, least = np.repeat(self._gap_columns(), counts, axis=1)
        time = np.arange(counts.sum()) + np.repeat(first - np.cumsum(counts) + counts, counts)
        columns = -literal, -self._no_earlier(tail, time), self._no_earlier(head, time + least)
        clauses = self._new + np.stack(columns, 1).tolist()
        self._new, self._new_gaps = [], []
        return clauses

    def times(self, is_true: Ints) -> Ints:
        """`is_true`: by variable, from 0."""
        passed = np.cumsum(is_true)[self._start]
        return (self._earliest + np.diff(passed))[:NONE]

    @property
    def count(self) -> int:
        """Of its variables."""
        return self._count

    def _gap_columns(self) -> Ints:
        return np.array(self._new_gaps, np.int64).reshape(-1, 4).T

    def _steps_of_gaps(self) -> tuple[Ints, Ints]:
        """For each, the first time of its tail that pushes its head, and how many tell more."""
        _, tail, head, least = self._gap_columns()
        first = np.maximum(self._earliest[tail], self._earliest[head] - least + 1)
        last = np.minimum(self._latest[tail], np.maximum(self._latest[head] - least + 1, first))
        return first, last - first + 1

    def _no_earlier(self, event: Ints, time: Ints) -> Ints:
        steps = time - self._earliest[event]
        literal = np.where(steps <= 0, TRUE, self._start[event] + steps)
        return np.where(time > self._latest[event], FALSE, literal)
