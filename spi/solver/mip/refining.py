"""Second solves, which start from valid times and have an objective of their own."""

from collections.abc import Iterable, Sequence
from math import inf
from typing import Any, NamedTuple

import pyscipopt as scip

from spi.pesp.evaluate import evaluate
from spi.pesp.extras import is_present
from spi.pesp.handovers import Fleet, least_saved
from spi.pesp.network import Ints, Network
from spi.solver.mip.flows import reward_handovers
from spi.solver.mip.limits import Found, Limit
from spi.solver.mip.model import Mip
from spi.solver.mip.nearness import Wishes


class Gap(NamedTuple):
    """Its slack is time[head] - time[tail] - least."""

    tail: int
    head: int
    least: int

    def slack(self, times: Ints) -> int:
        return int(times[self.head] - times[self.tail]) - self.least


class Refinement:
    """A model of a network, and valid times to start from, which cost `cost_now`."""

    def __init__(self, network: Network, times: Ints, *, whole_times: bool = True) -> None:
        """`whole_times` is needed wherever a constraint is added that is no difference."""
        self.mip = Mip(network, whole_times=whole_times)
        self.model, self.times = self.mip.model, times
        self.cost_now = evaluate(network, times).cost
        self._start: list[tuple[Any, float]] = []

    @property
    def cost(self) -> Any:
        return self.mip.cost

    def reward(self, fleets: Sequence[Fleet], reward: float) -> None:
        """Each hand-over lowers the cost."""
        reward_handovers(self.mip, fleets, reward)
        self.cost_now -= reward * least_saved(fleets, self.times)

    def lower_cost(self, amount: float) -> None:
        self.mip.cost = self.mip.cost - amount
        self.cost_now -= amount

    def hold(self, gaps: Iterable[Gap]) -> None:
        for gap in gaps:
            self.model.addCons(self.slack(gap) >= 0)

    def slack(self, gap: Gap) -> Any:
        return self.mip.logic.difference(gap.tail, gap.head) - gap.least

    def variable(self, value_now: float) -> Any:
        variable = self.model.addVar()
        self._start.append((variable, value_now))
        return variable

    def distance(self, wishes: Wishes) -> Any:
        """At least `wishes.distance`, and equal to it where it is minimised."""
        network = self.mip.original
        lapse = self.mip.logic.lapse
        terms = []
        for (event, time), count in wishes.times.items():
            now = self.times[event]
            apart = self.variable(abs(now - time) if is_present(now) else 0)
            farthest = max(time - network.earliest[event], network.latest[event] - time)
            relief = int(farthest) * lapse([event])
            offset = self.mip.time(event) - time
            self.model.addCons(apart + relief >= offset)
            self.model.addCons(apart + relief >= -offset)
            terms.append(count * apart)
        terms += (cost * lapse([event]) for event, cost in wishes.presence.items())
        return scip.quicksum(terms)

    def at_most(self, expression: Any, most: float) -> None:
        if most < inf:
            self.model.addCons(expression <= most)

    def minimise(self, objective: Any, limit: Limit) -> Found:
        self.model.setObjective(objective)
        start = self.mip.solution_of(self.times)
        for variable, value in self._start:
            start[variable] = value
        self.model.addSol(start)
        return self.mip.interruptibly(lambda: self.mip.solve(limit))
