"""One worker's search: anneals founders, then improves members by grafts and by reheating."""

from collections.abc import Callable, Generator, Iterator
from math import ceil, inf, sqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spi.solver.routing.kernels.tables import Layout
from spi.solver.routing.tuning import Range, Tuning
from spi.solver.routing.walker import Walker
from spi.solver.search.chance import log_uniform

_STEP = 20_000_000  # the kernels count work in units of about a nanosecond
_LONGEST_FOUNDER, _LAST_ANNEAL_END = 0.9, 0.99  # shares of the budget
_MOST_FOUNDERS = 300
_MOST_FAILURES = 0.9
_UNBREAKABLE = 1e20


class Member(NamedTuple):
    """Valid times of the nodes. The cost is never below the true one."""

    cost: float
    times: NDArray


Population = dict[tuple[int, int], Member]  # by its founder's worker, and that one's work then


def cost_of(member: Member) -> float:
    return member.cost


class Breeder:
    """A search that its caller advances in short steps, and whose population it may replace."""

    def __init__(
        self,
        layout: Layout,
        tuning: Tuning,
        seed: int,
        number: int,
        progress: Callable[[int], float],
    ) -> None:
        """`progress` tells the share of the budget that is used, given this worker's work."""
        self._rng = np.random.default_rng([seed % 2**32, number])
        self.walker = Walker(layout, self._rng, tuning.patience_of(layout.pairs["weight"]))
        self._layout, self._tuning, self._number = layout, tuning, number
        self._progress = lambda: progress(self.walker.work)
        self.population: Population = {}
        self.champion: Member | None = None
        self._founders = 0
        self._scale, self._cycles = 1.0, 0.0
        self._has_ended_valid = False
        self._failures = 0.0  # how often of late an anneal ended with a broken rule

    @property
    def sweeps(self) -> float:
        return int(self.walker.tally["visits"]) / len(self._layout.lines)

    def steps(self, bound: float, workers: int) -> Iterator[None]:
        tuning, walker = self._tuning, self.walker
        self._scatter()
        passengers = self._layout.pairs["weight"].sum()
        self._scale = max(walker.route() - bound, passengers) / len(self._layout.lines)
        cycles = yield from self._gauge_budget()
        # With more time, founders become both more and better.
        each = sqrt(workers * cycles * tuning.founding_share * tuning.cycles_per_founder)
        founders = round(tuning.founding_share * cycles / np.clip(each, *tuning.founder_cycles))
        has_time = founders >= tuning.fewest_founders
        length = tuning.founding_share / founders if has_time else _LONGEST_FOUNDER
        self._founders = min(workers * founders if has_time else workers, _MOST_FOUNDERS)
        yield from self._found(length)
        while self._progress() + length / 2 < tuning.founding_share:
            yield from self._found(length)
        while True:
            if 2 * len(self.population) < self.size and self._progress() + length < 0.9:
                yield from self._found(length)
            else:
                yield from self._improve()

    @property
    def size(self) -> int:
        """Of the population, which narrows to the best two."""
        left = (1 - self._progress()) / (1 - self._tuning.founding_share)
        return max(2, ceil(self._founders * left))

    def _scatter(self) -> None:
        roots = self._rng.integers(self._layout.period, size=len(self._layout.lines))
        self.walker.state.times[:] = roots[self._layout.nodes["line"]]
        self.walker.state.penalty[:] = 0

    def _gauge_budget(self) -> Generator[None, None, float]:
        """Finds a first solution, and returns the cycles that the whole budget allows."""
        start, cycles = self._progress(), self._cycles
        yield from self._anneal(self._tuning.hot[0], cycles=50, length=0.04)
        while not self.champion:
            yield from self._anneal(self._tuning.hot[0], cycles=200, length=0.04)
            self._note_ending()
        return (self._cycles - cycles) / max(self._progress() - start, 1e-9)

    def _found(self, length: float) -> Iterator[None]:
        """Where random times cannot be mended, it anneals valid ones and breaks no rule."""
        self._scatter()
        is_strict = self._rng.random() < self._failures
        if is_strict and self.champion:
            self.walker.state.times[:] = self.champion.times
        self.walker.route()
        heat = self._tuning.hot[1] if length == _LONGEST_FOUNDER else self._any_in(self._tuning.hot)
        member = yield from self._anneal(heat, length=length, is_strict=is_strict)
        if not is_strict:
            self._note_ending()
        if member:
            self.population[self._number, self.walker.work] = member

    def _note_ending(self) -> None:
        self._failures = (self._failures + (0 if self._has_ended_valid else _MOST_FAILURES)) / 2

    def _improve(self) -> Iterator[None]:
        tuning, walker, rng = self._tuning, self.walker, self._rng
        keys = list(self.population)
        if not keys and self.champion:
            self.population[self._number, walker.work] = self.champion
            return
        key = keys.pop(rng.integers(len(keys)))
        member, donors = self.population[key], [self.population[each].times for each in keys]
        for trial in range(tuning.trials):
            walker.state.times[:] = member.times
            walker.state.penalty[:] = self._scale * self._any_in(tuning.trial_penalty)
            is_graft = bool(donors) and rng.random() < tuning.graft_share
            if trial == 0 or not is_graft:
                walker.route()
            size = int(self._any_in((1, len(self._layout.lines) + 1)))
            if is_graft and not walker.graft(donors[rng.integers(len(donors))], size):
                continue
            found = yield from self._anneal(
                self._any_in(tuning.graft_heat if is_graft else tuning.reheat),
                cycles=self._any_in(tuning.graft_cycles if is_graft else tuning.reheat_cycles),
                is_strict=not is_graft and rng.random() < self._failures,
            )
            member = min(found or member, member, key=cost_of)
            self.population[key] = min(member, self.population.get(key, member), key=cost_of)
        yield

    def _any_in(self, bounds: Range) -> float:
        """As often small as large."""
        return log_uniform(self._rng, *bounds)

    def _anneal(
        self, heat: float, *, cycles: float = inf, length: float = 1.0, is_strict: bool = False
    ) -> Generator[None, None, Member | None]:
        """Cools routed times for so many cycles, or for this share of the budget if that is less.

        Returns the best valid times on the way.
        """
        walker, tuning, tally = self.walker, self._tuning, self.walker.tally
        tally["best_cost"] = inf
        start, first_cycle, first_sweep = self._progress(), self._cycles, self.sweeps
        length = max(min(length, _LAST_ANNEAL_END - start), 1e-9)
        share, left = 0.0, 1.0  # of the anneal, and of its present cycle
        self._has_ended_valid = False
        while True:
            sweeps = (self.sweeps - first_sweep) / share if share else inf
            dials = tuning.dials(self._scale, heat, share, sweeps)
            sweeping = max(tuning.sweeping * walker.routing_work, tuning.least_sweeping)
            step = min(sweeping, _STEP)
            walker.sweep(dials._replace(least_penalty=_UNBREAKABLE) if is_strict else dials, step)
            if tally["best_cost"] < (self.champion.cost if self.champion else inf):
                self.champion = self._best_on_the_way()
            self._has_ended_valid |= share > 0.8 and not tally["violations"]
            self._cycles += step / sweeping
            yield
            if share == 1:
                return self._best_on_the_way()
            left -= step / sweeping
            if left <= 0:
                walker.route()
                left = 1.0
            by_budget = (self._progress() - start) / length
            share = min(max(by_budget, (self._cycles - first_cycle) / cycles), 1.0)

    def _best_on_the_way(self) -> Member | None:
        cost = float(self.walker.tally["best_cost"])
        return Member(cost, self.walker.state.best.copy()) if cost < inf else None
