"""A network as a formula, which can be asked again and again under other assumptions."""

import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations, permutations
from typing import Literal

import numpy as np

from spi.files.collector import without_garbage_collection
from spi.pesp.evaluate import evaluate
from spi.pesp.extras import LEFT_OUT, NONE, Condition, Extras, Occupation, is_present
from spi.pesp.network import Activity, Ints, Mask, Network
from spi.solver.sat.clauses import TRUE, Clauses

_MOST_STEPS = 100_000  # in all windows together
_MOST_CLAUSES = 1_000_000  # more take seconds to hand over
_CONFLICTS = 1000  # between two looks at the clock


@without_garbage_collection()
def formula_of(network: Network, block: Ints | None = None) -> "Formula | None":
    """None where it would be too large, as with wide windows in seconds."""
    widths = network.latest - network.earliest
    pushed = np.minimum(widths[network.tail], widths[network.head]).sum()
    if network.cyclic or (widths < 0).any() or widths.sum() > _MOST_STEPS:
        return None
    if 2 * pushed > _MOST_CLAUSES:
        return None
    formula = Formula(network, block)
    return formula if formula.clauses.size <= _MOST_CLAUSES else None


class Formula:
    """It lacks symmetries, so its times count only if they keep those too.

    What touches a block of events holds only while that block's switch is assumed.
    """

    def __init__(self, network: Network, block: Ints | None) -> None:
        from pysat.solvers import Solver

        self._network, self._extras = network, network.full_extras
        self.clauses = clauses = Clauses(network)
        self._solver = Solver("glucose4")
        block = np.full(network.num_events, NONE) if block is None else block
        self.switches = [clauses.variable() for _ in range(block.max(initial=NONE) + 1)]
        self._switch = [TRUE if each == NONE else self.switches[each] for each in block]
        groups = [*(clauses.variable() for _ in self._extras.omission), TRUE]
        self._present = [*(groups[each] for each in self._extras.group), TRUE]
        self.core: list[int] = []  # of the assumptions that were last refuted
        self.times: Ints | None = None  # that were last found
        self._add_choices()
        self._add_pairings()
        self._add_activities()

    @without_garbage_collection()
    def holds(self, assumed: Sequence[int], deadline: float) -> bool | None:
        """None if the monotonic clock reaches the deadline first."""
        solver, verdict = self._solver, None
        while verdict is None and time.monotonic() < deadline:
            solver.append_formula(self.clauses.take())
            solver.conf_budget(_CONFLICTS)
            if verdict := solver.solve_limited(assumed, expect_interrupt=True):
                verdict = self._take(solver.get_model())
        if verdict is False:
            core = set(solver.get_core() or ())
            self.core = [each for each in assumed if each in core]
        return verdict

    def shrunk_core(self, deadline: float) -> list[int]:
        """Without the assumptions that it can spare, the last first, as far as the time goes."""
        core = self.core
        for literal in core[::-1]:
            rest = [each for each in core if each != literal]
            if literal in core and self.holds(rest, deadline) is False:
                core = self.core
        return core

    def valid_times(self) -> Ints | None:
        if self.times is None or evaluate(self._network, self.times).violations:
            return None
        return self.times

    def _take(self, model: list[int]) -> Literal[True] | None:
        """Unless it overfills a place, which is then forbidden."""
        is_true = np.zeros(self.clauses.count + 1, np.int64)
        is_true[np.maximum(model, 0)] = 1
        times = np.where(is_true[self._present[:NONE]], self.clauses.times(is_true), LEFT_OUT)
        is_off = is_true[self._switch] == 0
        crowds = list(_crowds(self._extras, times, is_off))
        for crowd in crowds:
            self._keep_apart(crowd)
        if crowds:
            return None
        self.times = times
        return True

    def _keep_apart(self, crowd: list[Occupation]) -> None:
        """Stretches of time that overlap two by two have a moment in common."""
        clauses, ways = self.clauses, set[int]()
        for _, tail, head, start, end, least, most, guard in crowd:
            ways |= {*self._excuses([tail, head]), *self._unguarded(guard)}
            ways.update(clauses.outside(tail, head, least + start - end, most + start - end))
        for one, other in permutations(crowd, 2):
            ended = clauses.at_least(one.head, other.tail, one.end - other.start)
            begun = clauses.at_least(one.tail, other.tail, one.start + 1 - other.start)
            ways.add(clauses.all_of([ended, begun]))
        clauses.add(sorted(ways))

    def _add_choices(self) -> None:
        for event, options in self._extras.choices.items():
            for value in set(range(options[0], options[-1])).difference(options):
                self.clauses.add(self.clauses.outside(NONE, event, value, value))

    def _add_pairings(self) -> None:
        for table in self._extras.pairings:
            rows, columns = (
                [[self._present[event] for event in line if event != NONE] for line in lines]
                for lines in (table, table.T)
            )
            for row in rows:
                self.clauses.add(row)
            for one, other in (pair for line in rows + columns for pair in combinations(line, 2)):
                self.clauses.add([-one, -other])

    def _add_activities(self) -> None:
        network, clauses = self._network, self.clauses
        activities = network.activities()
        for each in activities[network.plain]:
            for literal in clauses.within(*each[:4]):
                clauses.add([*self._excuses(each[:2]), literal])
        for number, guard in enumerate(self._extras.guard.tolist()):
            members = [activities[index] for index in network.members_of(number)]
            excuses = self._excuses([event for each in members for event in each[:2]])
            clauses.add([*excuses, *self._unguarded(guard), *self._disjuncts(number, members)])

    def _excuses(self, events: Sequence[int]) -> set[int]:
        """Under any of these literals, what touches the events lapses."""
        return {-each[event] for event in events for each in (self._present, self._switch)}

    def _unguarded(self, guard: int) -> list[int]:
        """Any of these literals makes it false."""
        conditions = () if guard == NONE else self._extras.guards.listed[guard]
        return [literal for each in conditions for literal in self._failing(each)]

    def _failing(self, condition: Condition) -> list[int]:
        """Any of these literals makes it false."""
        tail, head, lower, upper, negated = condition
        present = self._present[tail], self._present[head]
        if negated:
            return [self.clauses.all_of([*present, *self.clauses.within(tail, head, lower, upper)])]
        return [-present[0], -present[1], *self.clauses.outside(tail, head, lower, upper)]

    def _disjuncts(self, number: int, members: Sequence[Activity]) -> Iterator[int]:
        for below, above in self._network.shifts_of(number, members):
            yield self.clauses.all_of(
                literal
                for tail, head, lower, upper, _ in members
                for literal in self.clauses.within(tail, head, lower + below, upper + above)
            )


def _crowds(extras: Extras, times: Ints, is_off: Mask) -> Iterator[list[Occupation]]:
    """Each has one occupation more than its place holds, and all share a moment."""
    if not len(extras.occupations):
        return
    place, tail, head, start, end, least, most, guard = extras.occupation_columns
    begins, ends = times[tail] + start, times[head] + end
    counts = is_present(times[tail]) & is_present(times[head]) & extras.guards.hold(times)[guard]
    counts &= ~is_off[tail] & ~is_off[head] & (least <= ends - begins) & (ends - begins <= most)
    ends = np.maximum(ends, begins + 1)
    there: dict[int, list[int]] = defaultdict(list)
    for row in sorted(np.flatnonzero(counts).tolist(), key=begins.__getitem__):
        own = there[place[row]] = [*(i for i in there[place[row]] if ends[i] > begins[row]), row]
        if len(own) > (capacity := extras.capacity[place[row]]):
            yield list(map(Occupation._make, extras.occupations[own[-capacity - 1 :]].tolist()))
