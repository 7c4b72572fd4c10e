"""A search that its caller advances in short steps."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from spi.pesp.evaluate import evaluate
from spi.pesp.network import Ints, Network
from spi.solver.search.annealer import Annealer
from spi.solver.search.cyclic.annealer import CyclicAnnealer
from spi.solver.search.cyclic.breeding import Breeder
from spi.solver.search.member import Member
from spi.solver.search.renewal import Renewer


class Attempt(NamedTuple):
    times: Ints
    cost: float
    violations: int


class Search:
    def __init__(self, network: Network, seed: int, **tuning: Any) -> None:
        """`tuning` overrides settings, by their names in the search's `Tuning`."""
        self._annealer: Annealer | CyclicAnnealer
        if network.cyclic:
            self._annealer = CyclicAnnealer(network, seed, **tuning)
        else:
            self._annealer = Annealer(network, seed, **tuning)
        self._plan = self._new_plan()
        self._attempt: Attempt | None = None
        self._evaluated: Member | None = None

    @property
    def best(self) -> Attempt | None:
        annealer = self._annealer
        if annealer.champion is not None and annealer.champion is not self._evaluated:
            times = annealer.event_times(annealer.champion)
            evaluation = evaluate(annealer.network, times)
            self._attempt = Attempt(times, evaluation.cost, evaluation.violations)
            self._evaluated = annealer.champion
        return self._attempt

    def step(self, progress: float) -> int:
        """Works some 20 ms and returns the work done, at about one unit a microsecond.

        `progress` is the share of the budget that is used. If it falls, a new budget has begun.
        """
        annealer = self._annealer
        if progress < annealer.progress and annealer.network.cyclic:
            self._plan = self._new_plan()
        annealer.progress = progress
        start = annealer.work
        while annealer.work < start + annealer.step_work:
            next(self._plan)
        return (annealer.work - start) // 1000

    def adopt(self, times: Ints) -> None:
        """Takes in a solution from elsewhere."""
        self._annealer.adopt(times)

    def _new_plan(self) -> Iterator[None]:
        if isinstance(self._annealer, CyclicAnnealer):
            return Breeder(self._annealer).round()
        return Renewer(self._annealer).go_on()
