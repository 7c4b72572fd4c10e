"""Narrows windows along all that must hold, which includes each disjunct that is the last one left.

On a full line, most orders are forced, and each one narrows the windows of the trains after it. So
this refutes in a moment what SCIP would branch on for minutes.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from heapq import heapify, heappop, heappush
from typing import Any, Literal

import numpy as np

from spi.pesp.dispatching import firm_arcs
from spi.pesp.extras import NONE
from spi.pesp.network import Activity, Ints, Network

_Arc = tuple[int, int, int]  # time[head] >= time[tail] + least
_Reason = tuple[
    Any, ...
]  # the bound that it has raised, or NONE; then the reasons that it rests on
_MOST_PERIODS = 4  # in reach of a periodic disjunction; of more, windows seldom leave just one
_MOST_STEPS = 60  # for each event; by then a circle is creeping, and the windows so far are valid


def tightened(network: Network) -> Network | None:
    """The same solutions within narrower windows. None if there is none."""
    found = tightened_or_refuted(network)
    return found if isinstance(found, Network) else None


def tightened_or_refuted(network: Network) -> Network | Ints:
    """Where there is no solution: the events that the proof rests on."""
    if network.cyclic or (network.full_extras.group != NONE).any():
        return network
    windows = _Windows(network)
    if not windows.settle():
        return _events_of(windows.failure)
    bounds = np.array(windows.bounds).reshape(-1, 2)
    return replace(network, earliest=bounds[:, 0], latest=-bounds[:, 1])


def dived(network: Network) -> Ints | Literal[False] | None:
    """Times that keep all but guards and extras, with no going back on a decision.

    False if there are none, and None if this cannot tell.
    """
    if network.cyclic or (network.full_extras.group != NONE).any():
        return None
    windows = _Windows(network)
    if not windows.settle():
        return False
    return np.array(windows.bounds[::2]) if windows.decide() else None


def _events_of(reason: _Reason) -> Ints:
    seen, waiting = {}, [reason]
    while waiting:
        if id(each := waiting.pop()) not in seen:
            seen[id(each)] = each[0]
            waiting += each[1:]
    return np.unique([bound // 2 for bound in seen.values() if bound != NONE]).astype(np.int64)


class _Windows:
    """Bound 2e is event e's earliest time, and 2e + 1 its latest, negated. So both only rise."""

    def __init__(self, network: Network) -> None:
        self.bounds: list[int] = np.stack([network.earliest, -network.latest], 1).ravel().tolist()
        self.failure: _Reason = (NONE,)
        self._why: list[_Reason] = [(bound,) for bound in range(len(self.bounds))]
        self._why_not: dict[int, list[_Reason]] = defaultdict(list)  # of disjuncts, by disjunction
        self._raising: list[list[tuple[int, int, _Reason]]] = [[] for _ in self.bounds]
        self._pending: list[tuple[int, int]] = []  # a heap of bounds, each after its value
        self._steps_left = _MOST_STEPS * network.num_events
        for arc in zip(*(column.tolist() for column in firm_arcs(network)), strict=True):
            self._hold(arc)
        self._open = dict(enumerate(_open_disjunctions(network)))
        self._watching: dict[int, set[int]] = defaultdict(set)  # by event
        for number, disjuncts in self._open.items():
            for tail, head, _ in (arc for arcs in disjuncts for arc in arcs):
                self._watching[tail].add(number)
                self._watching[head].add(number)

    def decide(self) -> bool:
        """Each disjunction that the earliest times break takes the disjunct that delays least."""
        bounds = self.bounds

        def delay(arcs: list[_Arc]) -> int:
            return max(bounds[2 * tail] + least - bounds[2 * head] for tail, head, least in arcs)

        def is_broken(number: int) -> bool:
            return number in self._open and all(delay(arcs) > 0 for arcs in self._open[number])

        while broken := list(filter(is_broken, self._open)):
            broken.sort(key=lambda number: bounds[2 * self._open[number][0][0][0]])
            for number in filter(is_broken, broken):
                for arc in min(self._open.pop(number), key=delay):
                    self._hold(arc)
                if not self.settle(set()):
                    return False
        return True

    def settle(self, doubtful: set[int] | None = None) -> bool:
        doubtful = set(self._open) if doubtful is None else doubtful
        while (doubtful or self._pending) and self._steps_left > 0:
            if not all(map(self._narrow, sorted(doubtful & self._open.keys()))):
                return False
            if (changed := self._spread()) is None:
                return False
            doubtful = {number for event in changed for number in self._watching.get(event, ())}
        return True

    def _hold(self, arc: _Arc, reason: _Reason = (NONE,)) -> None:
        tail, head, least = arc
        for source, target in ((2 * tail, 2 * head), (2 * head + 1, 2 * tail + 1)):
            self._raising[source].append((target, least, reason))
            if self.bounds[source] + least > self.bounds[target]:
                self._pending.append((self.bounds[source], source))

    def _narrow(self, number: int) -> bool:
        bounds, left = self.bounds, []
        for arcs in self._open[number]:
            for tail, head, least in arcs:
                if bounds[2 * tail] + least + bounds[2 * head + 1] > 0:
                    self._why_not[number] += self._why[2 * tail], self._why[2 * head + 1]
                    break
            else:
                left.append(arcs)
        self._open[number] = left
        if len(left) == 1:
            reason = NONE, *self._why_not[number]
            for arc in self._open.pop(number)[0]:
                self._hold(arc, reason)
        elif not left:
            self.failure = NONE, *self._why_not[number]
        return bool(left)

    def _spread(self) -> set[int] | None:
        """Returns the events whose windows have changed. In time's order, few change twice."""
        bounds, why, pending, changed = self.bounds, self._why, self._pending, set()
        heapify(pending)
        while pending and self._steps_left > 0:
            value, source = heappop(pending)
            self._steps_left -= 1
            for target, least, reason in self._raising[source] if value == bounds[source] else ():
                if value + least > bounds[target]:
                    bounds[target] = value + least
                    why[target] = target, why[source], reason
                    if bounds[target] + bounds[target ^ 1] > 0:
                        self.failure = NONE, why[target], why[target ^ 1]
                        return None
                    changed.add(target // 2)
                    heappush(pending, (value + least, target))
        return changed


def _open_disjunctions(network: Network) -> list[list[list[_Arc]]]:
    """The arcs of each disjunct, where there are a few and no guard can lift them."""
    is_open = (np.diff(network.disjunct_start) > 1) | (network.disjunction_period > 0)
    is_open &= network.full_extras.guard == NONE
    found = []
    for number in np.flatnonzero(is_open).tolist():
        members = network.activities(slice(*network.disjunction_start[number : number + 2]))
        shifts = network.shifts_of(number, members)
        if len(shifts) <= _MOST_PERIODS or not network.disjunction_period[number]:
            found.append([list(_arcs(members, *shift)) for shift in shifts])
    return found


def _arcs(members: list[Activity], below: int, above: int) -> Iterator[_Arc]:
    for tail, head, lower, upper, _ in members:
        yield tail, head, lower + below
        yield head, tail, -upper - above
