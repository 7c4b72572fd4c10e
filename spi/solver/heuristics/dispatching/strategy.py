"""Spends a budget on a dispatchable network: it anneals some hours after others, and keeps each
part of the result that is better."""

from collections.abc import Iterator
from typing import Any

from spi.pesp.network import Ints, Network
from spi.solver.heuristics.dispatching.annealer import DispatchingAnnealer
from spi.solver.heuristics.dispatching.parameters import ANY_TIME
from spi.solver.heuristics.driver.annealer import Steps
from spi.solver.heuristics.driver.population import Solution, best_of
from spi.solver.heuristics.driver.schedule import geometric, log_uniform

_LEVELS = 8  # temperatures in an anneal
_FIRST_SWEEPS = 2  # of a descent after the construction
_PER_CROSSING = 300_000, 60  # work: for any, and for each event


class Dispatching:
    """Its caller sets `progress`, which it does not need: it can stop at any moment."""

    def __init__(self, network: Network, seed: int, **parameters: Any) -> None:
        self.annealer = DispatchingAnnealer(network, seed, **parameters)
        self.progress = 0.0

    def steps(self) -> Iterator[None]:
        """They end only where a construction fails."""
        annealer = self.annealer
        guide, annealer.immigrant = annealer.immigrant, None
        if not (yield from annealer.construct(guide)):
            return
        moves = _FIRST_SWEEPS * len(annealer.decision_times())
        yield from annealer.anneal(annealer.parameters.controls(0.0), moves)
        while True:
            others = [annealer.latest_best(), annealer.present()]
            if (guide := annealer.immigrant) is not None:
                annealer.immigrant = None
                others += filter(None, [(yield from annealer.construct(guide))])
            if not (yield from annealer.construct(self._crossed(others))):
                return
            yield from self._anneal_some_hours()

    def _anneal_some_hours(self) -> Steps[None]:
        annealer, parameters, rng = self.annealer, self.annealer.parameters, self.annealer.rng
        times, hours = annealer.decision_times(), ANY_TIME
        size = round(log_uniform(rng, *parameters.region_sizes))
        if size < len(times):
            first = int(rng.integers(-size // 2, len(times) - size // 2))
            hours = times[max(first, 0)], times[min(first + size, len(times) - 1)]
        moves = log_uniform(rng, *parameters.sweeps) * min(size, len(times))
        hot = log_uniform(rng, *parameters.temperature)
        for level in range(_LEVELS):
            temperature = geometric(hot, parameters.cold, level / (_LEVELS - 1))
            yield from annealer.anneal(
                parameters.controls(temperature, hours), 1 + int(moves / _LEVELS)
            )

    def _crossed(self, others: list[Solution]) -> Ints:
        annealer = self.annealer
        times = best_of(annealer.incumbent).times
        for other in others:
            times = annealer.crossover(times, other.times)
            annealer.spend(_PER_CROSSING[0] + _PER_CROSSING[1] * len(times))
        return times
