"""Holds the dispatching kernels' state, and turns it into solutions."""

from typing import Any

import numpy as np

from spi.pesp.extras import NONE
from spi.pesp.network import Ints, Network
from spi.solver.heuristics.dispatching import tables
from spi.solver.heuristics.dispatching.crossover import Crossover
from spi.solver.heuristics.dispatching.layout import layout_of
from spi.solver.heuristics.dispatching.moves import sweep
from spi.solver.heuristics.dispatching.parameters import DispatchingParameters
from spi.solver.heuristics.dispatching.tables import Controls, Layout, State
from spi.solver.heuristics.driver.annealer import Annealer, Steps
from spi.solver.heuristics.driver.population import Solution
from spi.solver.jit.draws import new_generator
from spi.solver.jit.tables import allocate, table

_TRAIL_FOR_AN_EVENT, _LEAST_TRAIL = 64, 500_000  # changes; a longer branching is given up
_DEAD_ENDS_FOR_A_BLOCK = 2  # after which a construction gives up


class DispatchingAnnealer(Annealer):
    """Its solutions are always valid. Their times end with time zero."""

    def __init__(self, network: Network, seed: int, **parameters: Any) -> None:
        super().__init__(seed)
        self.network, self.layout = network, layout_of(network)
        layout, events = self.layout, network.num_events + 1
        arrays = allocate(
            State,
            events=events,
            disjunctions=len(layout.disjunctions),
            members=len(layout.members),
            trail=_LEAST_TRAIL + _TRAIL_FOR_AN_EVENT * events,
            queue=2 ** events.bit_length(),
        )
        self.state = State(table(tables.COUNTERS, cost=[0.0]), new_generator(self.rng), **arrays)
        self.counters = self.state.counters[0]
        self.parameters = DispatchingParameters(_typical_wait(layout), _rate(layout), **parameters)
        self.crossover = Crossover(layout)
        self._most_dead_ends = _DEAD_ENDS_FOR_A_BLOCK * (layout.events["block"].max() + 1)
        self.immigrant: Ints | None = None

    def event_times(self, solution: Solution) -> Ints:
        return solution.times[:-1].astype(np.int64)

    def adopt(self, times: Ints) -> None:
        self.immigrant = np.append(times, 0)

    def construct(self, guide: Ints | None) -> Steps[Solution | None]:
        """With the guide's orders and choices, as far as those are valid. It may give up."""
        self.state.guide[:] = 1 if guide is None else guide
        controls, is_new = self.parameters.constructing(), True
        while is_new or self.counters["heap"]:
            sweep.construct(self.layout, self.state, controls, self.step_work, is_new)
            is_new = False
            yield
            if self.counters["heap"] and self.counters["dead_ends"] > self._most_dead_ends:
                return None
        self.counters["best_cost"], self.state.best[:] = self.counters["cost"], self.state.times
        return self.offer(self.present())

    def anneal(self, controls: Controls, moves: int) -> Steps[None]:
        while moves > 0:
            sweep.anneal(self.layout, self.state, controls, self.step_work, moves)
            moves -= int(self.counters["moves"])
            if self.incumbent and self.counters["best_cost"] < self.incumbent.cost:
                self.offer(self.latest_best())
            yield

    def present(self) -> Solution:
        return Solution(0, round(float(self.counters["cost"]), 6), self.state.times.copy())

    def latest_best(self) -> Solution:
        """Since the last construction."""
        return Solution(0, round(float(self.counters["best_cost"]), 6), self.state.best.copy())

    def decision_times(self) -> Ints:
        """Sorted."""
        layout, decisions = self.layout, self.state.decisions[: self.counters["decisions"]]
        first_arcs = layout.disjuncts["arc_begin"][decisions]
        return np.sort(self.state.times[layout.arcs["tail"][first_arcs]])


def _typical_wait(layout: Layout) -> float:
    """The mean of the delays that would mend the conflicts between base times, either way round."""
    base, arcs, disjuncts = layout.events["base"], layout.arcs, layout.disjuncts
    lacking = np.zeros(len(disjuncts))
    owner = np.repeat(np.arange(len(disjuncts)), disjuncts["arc_end"] - disjuncts["arc_begin"])
    np.maximum.at(lacking, owner, base[arcs["tail"]] + arcs["least"] - base[arcs["head"]])
    is_broken = np.bincount(disjuncts["disjunction"], lacking == 0) == 0
    waits = lacking[is_broken[disjuncts["disjunction"]]]
    return max(float(np.median(waits)), 1.0) if len(waits) else 1.0


def _rate(layout: Layout) -> float:
    """Of a whole block that is late."""
    events, late = layout.events, layout.deviations["late"]
    block = np.repeat(events["block"], events["deviation_end"] - events["deviation_begin"])
    rates = np.bincount(block[block != NONE], late[block != NONE])
    return float(np.median(rates[rates > 0])) if rates.any() else 1.0
