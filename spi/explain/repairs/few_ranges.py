"""Times that exceed few ranges of an elastic network, and each by little, from a SAT solver."""

import time
from collections import defaultdict
from collections.abc import Iterable

from spi.compiler.requirements import RangeRequirement
from spi.compiler.rollout import Compiled
from spi.explain.trial import Trials
from spi.pesp.network import Activity
from spi.solver.sat.formula import Formula, formula_of
from spi.solver.settings import Outcome

_POLISHING = 1.5  # seconds; by then, few ranges are left that a longer search would spare


def with_few_ranges_widened(compiled: Compiled, trials: Trials) -> Outcome:
    """No range is widened in vain, unless the time ends. Fewer may do all the same."""
    deadline = time.monotonic() + trials.time_left
    formula = None if compiled.contradictory_runs else formula_of(compiled.network)
    verdict = formula.holds([], deadline) if formula else None
    if not (formula and verdict):
        return Outcome("unknown" if verdict is None else "infeasible")
    ranges: dict[RangeRequirement, list[Activity]] = defaultdict(list)
    for excess in compiled.excesses:
        ranges[excess.requirement].append(excess.allowed)
    if not _Narrowing(formula, ranges.values(), deadline).run():
        return Outcome("unknown")
    times = formula.valid_times()
    return Outcome("unknown") if times is None else Outcome("feasible", times)


class _Narrowing:
    """The formula's last times always keep all that is `_kept`, once any do."""

    def __init__(self, formula: Formula, ranges: Iterable[list[Activity]], deadline: float) -> None:
        self._formula, self._deadline = formula, deadline
        self._ranges = {self._within(own, 0): own for own in ranges}
        self._kept = list(self._ranges)

    def run(self) -> bool:
        """Whether it has got so far that only ranges of some conflict give."""
        given: list[int] = []
        while (verdict := self._formula.holds(self._kept, self._deadline)) is False:
            core = self._formula.core
            given += core
            self._kept = [each for each in self._kept if each not in core]
        if verdict is None:
            return False
        self._deadline = min(self._deadline, time.monotonic() + _POLISHING)
        for literal in self._not_kept(given):
            self._narrow(self._ranges[literal])
        return True

    def _not_kept(self, literals: list[int]) -> list[int]:
        """Keeps as many as it can, by halves."""
        if not literals or self._keeps(literals):
            return []
        if len(literals) == 1:
            return literals
        half = len(literals) // 2
        return self._not_kept(literals[:half]) + self._not_kept(literals[half:])

    def _narrow(self, own: list[Activity]) -> None:
        steps = 1
        while time.monotonic() < self._deadline and not self._keeps([self._within(own, steps)]):
            steps += 1 + steps // 4

    def _keeps(self, literals: list[int]) -> bool:
        if holds := bool(self._formula.holds([*self._kept, *literals], self._deadline)):
            self._kept += literals
        return holds

    def _within(self, own: list[Activity], steps: int) -> int:
        clauses = self._formula.clauses
        return clauses.all_of(
            literal
            for tail, head, lower, upper, _ in own
            for literal in clauses.within(tail, head, lower - steps, upper + steps)
        )
