"""The search of a network without passengers: periodic, windowed or dispatching."""

from typing import Any

from spi.pesp.evaluate import evaluate
from spi.pesp.network import Ints, Network
from spi.solver.heuristics.dispatching.strategy import Dispatching
from spi.solver.heuristics.driver.population import Solution
from spi.solver.heuristics.periodic.strategy import Evolution
from spi.solver.heuristics.windowed.strategy import RegionSearch


class Search:
    """Its caller advances it in short steps, and keeps the time."""

    def __init__(
        self, network: Network, seed: int, dispatches: bool = False, **parameters: Any
    ) -> None:
        """`parameters` override the defaults of that search."""
        kind = Dispatching if dispatches else Evolution if network.cyclic else RegionSearch
        self._seed = seed
        self._begin(kind(network, seed, **parameters))
        self._best: Solution | None = None
        self._evaluated: Solution | None = None

    def _begin(self, strategy: Dispatching | Evolution | RegionSearch) -> None:
        self._strategy, self._annealer, self._steps = strategy, strategy.annealer, strategy.steps()

    @property
    def best(self) -> Solution | None:
        """The incumbent by event, as the network itself prices it."""
        annealer = self._annealer
        if annealer.incumbent is not None and annealer.incumbent is not self._evaluated:
            times = annealer.event_times(annealer.incumbent)
            evaluation = evaluate(annealer.network, times)
            self._best = Solution(evaluation.violations, evaluation.cost, times)
            self._evaluated = annealer.incumbent
        return self._best

    def step(self, progress: float) -> int:
        """Works some 20 ms and returns the work done, at about one unit a microsecond.

        `progress` is the share of the budget that is used. If it falls, a new budget has begun,
        for which the periodic search plans anew. The others just go on.
        """
        annealer, start = self._annealer, self._annealer.work
        if progress < self._strategy.progress and annealer.network.cyclic:
            self._steps = self._strategy.steps()
        self._strategy.progress = progress
        while annealer.work < start + annealer.step_work:
            if next(self._steps, StopIteration) is StopIteration:
                self._give_way()
                break
        return (annealer.work - start) // 1000

    def _give_way(self) -> None:
        """Where the windows are too tight for dispatching, penalties may still find a solution."""
        best = self.best
        self._begin(RegionSearch(self._annealer.network, self._seed))
        if best:
            self.adopt(best.times)

    def adopt(self, times: Ints) -> None:
        """Takes in a solution from elsewhere."""
        self._annealer.adopt(times)
