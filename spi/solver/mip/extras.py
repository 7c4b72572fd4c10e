"""SCIP's model of a network's extras: pairings, symmetries, deviations and occupations."""

from functools import cache
from typing import Any

import numpy as np
import pyscipopt as scip

from spi.pesp.extras import NONE, Deviation, Occupation, SymmetryBound
from spi.pesp.network import Ints, Network
from spi.solver.mip.logic import Difference, Literal, Logic, Read

Differences = tuple[Difference, ...]


class MipExtras(Logic):
    """Adds the extras' constraints to the model, and collects their costs."""

    def __init__(self, network: Network, *, whole_times: bool) -> None:
        super().__init__(network, whole_times=whole_times)
        self.costs: list[Any] = []  # terms for the objective
        self._is_real = cache(self._new_reality)
        self._covers = cache(self._new_cover)
        extras = self._extras
        places = self._extras.occupation_columns.place
        for table in extras.pairings:
            self._add_pairing(table)
        for symmetry in extras.symmetries.tolist():
            self._add_symmetry(SymmetryBound(*symmetry))
        for deviation in map(Deviation, *(column.tolist() for column in extras.deviations)):
            self._add_deviation(deviation)
        for place in np.unique(places).tolist():
            self._add_capacity(extras.occupations[places == place], int(extras.capacity[place]))

    def relief(self, tail: int, head: int, origin: int, lapse: Any) -> Any:
        """A term that is 0 until the lapse, and can then be the difference less the origin."""
        least, most = (each - origin for each in self._network.reach_of(tail, head))
        group = self._group[head]
        rests = group != NONE and (tail == NONE or self._group[tail] == group)
        if least == most or (rests and lapse is self.lapse([head])):
            return (self._earliest[head] - self._earliest[tail] - origin) * lapse
        excess = self.difference(tail, head) - origin
        bounds = min(least, 0), max(most, 0)
        relief = self.variable("C", lambda read: read(lapse) * read(excess), *bounds)
        self.require(relief >= least * lapse)
        self.require(relief <= most * lapse)
        return relief

    def _add_pairing(self, table: Ints) -> None:
        def taken(events: Ints) -> Any:
            return scip.quicksum(1 - self.lapse([event]) for event in events if event != NONE)

        for row in table:
            self.require(taken(row) == 1)
        for column in table.T:
            self.require(taken(column) <= 1)

    def _add_symmetry(self, symmetry: SymmetryBound) -> None:
        one, other, lower, span, period = symmetry
        base = self._earliest[one] + self._earliest[other] - lower
        offsets = base // period, (base + self._widths[one] + self._widths[other]) // period
        total = self._times[one] + self._times[other] + base
        rest = total - period * self.variable("I", lambda read: read(total) // period, *offsets)
        lapse = self.lapse((one, other))
        self.require(rest >= 0)
        self.require(rest - period * lapse <= span)

    def _add_deviation(self, deviation: Deviation) -> None:
        tail, head, offset, *_ = deviation
        least, most = (each - offset for each in self._network.reach_of(tail, head))
        excess = self.difference(tail, head) - offset
        if not isinstance(lapse := self.lapse((tail, head)), int):
            excess = excess - self.relief(tail, head, offset, lapse)
        late = self.variable("C", lambda read: max(read(excess), 0), 0, max(most, 0))
        early = self.variable("C", lambda read: max(-read(excess), 0), 0, max(-least, 0))
        self.require(excess == late - early)
        for_early, for_late = deviation.rates
        self.costs.append(for_late * late + for_early * early)

    def _new_reality(self, occupation: Occupation) -> Any:
        """1 where the occupation counts. Where it does not, this can be 0 or less."""
        _, tail, head, start, end, least, most, guard = occupation
        long_enough = self.holds((tail, head, least + start - end))
        too_long = self.holds((tail, head, most + 1 + start - end))
        return long_enough - too_long - self.lapse((tail, head), guard, exact=False)

    def _new_cover(self, occupation: Occupation, come: Difference, ends: Differences) -> Any:
        """At least 1 where the occupation counts, has begun, and has not reached all its ends."""
        real: Literal = self._is_real(occupation)
        insides = [self.holds(come) - self.holds(end) for end in ends]
        if isinstance(real, int) and len(insides) == 1:
            return max(real, 0) * insides[0]

        def value(read: Read) -> float:
            return read(real) == 1 and max(map(read, insides)) == 1

        covers = self.variable("C", value)
        for inside in insides:
            self.require(covers >= inside + real - 1)
        return covers

    def _add_capacity(self, table: Ints, capacity: int) -> None:
        """The load is highest just as some occupation begins. Most such moments repeat all day."""
        network, column = self._network, Occupation(*table.T)
        shortest = network.reach(column.tail, column.head)[0] + column.end - column.start
        is_lasting = (np.maximum(column.least, shortest) > 0).tolist()
        rows = [Occupation(*row) for row in table.tolist()]
        soonest = network.earliest[column.tail] + column.start
        last_start = network.latest[column.tail] + column.start
        last_end = np.maximum(network.latest[column.head] + column.end, last_start + 1)
        moments: dict[tuple[Occupation, tuple], None] = {}
        for index, own in enumerate(rows):
            near = (soonest <= last_start[index]) & (last_end > soonest[index])
            near[index] = False
            others = tuple(_seen_from(own, rows[i], is_lasting[i]) for i in np.flatnonzero(near))
            if len(others) >= capacity:
                moments[_unshifted(own), others] = None
        for own, others in moments:
            load = scip.quicksum(self._covers(*other) for other in others)
            surplus = len(others) + 1 - capacity
            self.require(load + surplus * (self._is_real(own) - 1) <= capacity - 1)


def _seen_from(
    own: Occupation, other: Occupation, is_lasting: bool
) -> tuple[Occupation, Difference, Differences]:
    """The other; that it has begun as our own begins; and all that must hold to end it."""
    ends = []
    if other.most > 0:
        ends.append((other.head, own.tail, other.end - own.start))
    if not is_lasting or not ends:
        ends.append((other.tail, own.tail, other.start + 1 - own.start))
    return _unshifted(other), (other.tail, own.tail, other.start - own.start), tuple(ends)


def _unshifted(occupation: Occupation) -> Occupation:
    return occupation._replace(start=0, end=occupation.end - occupation.start)
