"""Spends a budget on a network with windows, by a large neighbourhood search: it anneals one region
of a valid solution after another.

An anneal of a whole large network must be lucky everywhere at once. A region's result is taken or
left by itself, so the solution is always valid, never gets worse, and needs no known end.
"""

from collections.abc import Iterator
from math import inf
from typing import Any

import numpy as np

from spi.pesp.network import Ints, Network
from spi.solver.heuristics.driver.annealer import Steps
from spi.solver.heuristics.driver.parameters import SweepControls
from spi.solver.heuristics.driver.population import Solution, best_of
from spi.solver.heuristics.driver.schedule import log_uniform
from spi.solver.heuristics.windowed.annealer import WindowedAnnealer
from spi.solver.heuristics.windowed.parameters import WindowedParameters
from spi.solver.heuristics.windowed.regions import Regions

_LEVELS = 10  # temperatures in a short anneal, as each change takes a call from Python
_LONGEST_STRIDE = 4  # sweeps at one temperature
_STUCK = 3  # tries in vain, after which a region may begin from nothing
_AFRESH = 0.3  # the chance that it then does
_LEAST_VISITS = 300  # in a region's anneal; fewer would take less time than its preparation
_QUENCH_SWEEPS = 2  # at temperature 0, which end each anneal
_LARGEST_CROSSOVER = 100  # trees that are taken at once; more are seldom all better
_PER_DRAWN, _PER_CANDIDATE = 15_000, 3  # work for each tree that is drawn into a region
_GENTLE_SWEEPS = 20  # that move little but a start's conflicts
_WHOLE_MENDING = 300  # sweeps, at most, where an anneal of the whole leaves conflicts
_FIRM_SHARE = 0.15  # of the budget, at most, for an anneal of the whole that is not gentle
_EVEN_SHARE = 0.5  # of the mean cost, which is added to each tree's own when a seed is drawn


class RegionSearch:
    """Its caller sets `progress`, the share of the budget that is used."""

    def __init__(self, network: Network, seed: int, **parameters: Any) -> None:
        self.annealer = annealer = WindowedAnnealer(network, seed, **parameters)
        self._parameters = annealer.parameters
        self._regions = Regions(annealer.layout)
        self._tries = np.zeros(len(annealer.layout.trees))  # by tree; a gain halves them
        self._is_large = self._regions.is_mobile.sum() >= self._parameters.gentle_from
        self._wants_longer = False  # the budget has cut an anneal of the whole short
        self.progress = 0.0

    def steps(self) -> Iterator[None]:
        annealer, parameters = self.annealer, self._parameters
        current = yield from self._begin()
        progress = self.progress
        while True:
            if self.progress < progress and self._wants_longer:  # a new budget has begun
                current = yield from self._anneal_whole(best_of(current, annealer.incumbent))
            progress = self.progress
            if immigrant := annealer.immigrant:
                current = self._cross_over(current, immigrant, None)
                annealer.immigrant = None
            current = best_of(current, annealer.incumbent)
            region = self._draw_region(round(log_uniform(annealer.rng, *parameters.region_sizes)))
            is_gentle = self._is_large and annealer.rng.random() < parameters.gentle_share
            sweeps = self._sweeps_for(region)
            trial = yield from self._anneal(current, region, sweeps, is_gentle=is_gentle)
            before, current = current, self._cross_over(current, trial, region)
            self._tries[region] += 1
            if current.rank < before.rank:
                self._tries[region] /= 2
            yield

    def _begin(self) -> Steps[Solution]:
        """A valid solution, and anneals of the whole if a short one betters it."""
        annealer, parameters = self.annealer, self._parameters
        has_start = annealer.incumbent is not None
        annealer.restart(annealer.incumbent, parameters.repairing())
        for _ in range(_GENTLE_SWEEPS if has_start else 0):
            if not annealer.is_valid:
                yield from annealer.sweep_for(parameters.mending(), 1)
                annealer.run(parameters.mending(), 0)
        yield from annealer.repair()
        current = best_of(annealer.incumbent)
        # Where most trees are where they wish to be, an anneal of all would only undo that.
        is_near = has_start and len(annealer.layout.extras.deviations) > 0
        if parameters.first_sweeps and not is_near:
            sweeps = parameters.first_sweeps
            trial = yield from self._anneal(
                current, None, sweeps, is_gentle=False, budget=_FIRM_SHARE
            )
            if trial.rank < current.rank and self._is_large:
                current = yield from self._anneal_whole(trial)
            elif trial.rank < current.rank:
                sweeps = parameters.second_sweeps
                longer = self._anneal(trial, None, sweeps, is_gentle=False, budget=_FIRM_SHARE)
                current = best_of(trial, (yield from longer))
        return self._cross_over(current, best_of(annealer.incumbent), None)

    def _anneal_whole(self, current: Solution) -> Steps[Solution]:
        """Again and again from the best, as long as that pays and its share of the budget lasts."""
        annealer, parameters = self.annealer, self._parameters
        left, taken, failures = parameters.whole_share, 0.0, 0
        self._wants_longer = False
        while taken < left and failures < parameters.whole_tries:
            start, sweeps = self.progress, annealer.counters["sweeps"]
            trial = yield from self._anneal(
                current, None, parameters.whole_sweeps, is_gentle=True, budget=left
            )
            self._wants_longer = annealer.counters["sweeps"] - sweeps < parameters.whole_sweeps
            failures = 0 if trial.rank < current.rank else failures + 1
            current = self._cross_over(best_of(current, annealer.immigrant), trial, None)
            taken = self._used_since(start)
            left -= taken
        return current

    def _draw_region(self, size: int) -> Ints:
        """Round a tree that costs much, and has not often been tried in vain."""
        annealer, is_mobile = self.annealer, self._regions.is_mobile
        if not is_mobile.any():
            return np.arange(len(is_mobile))
        cost = np.maximum(annealer.state.tree_cost, 0) * is_mobile
        even = _EVEN_SHARE * cost.sum() / is_mobile.sum() or 1.0
        chance = is_mobile * (cost + even) / (1 + self._tries)
        seed = annealer.rng.choice(len(chance), p=chance / chance.sum())
        annealer.spend((_PER_DRAWN + _PER_CANDIDATE * len(chance)) * min(size, len(chance)))
        return self._regions.draw(seed, size, annealer.rng)

    def _sweeps_for(self, region: Ints) -> float:
        """Where earlier tries gained nothing, this one cools more slowly."""
        effort = 1 + self._parameters.persistence * np.sqrt(self._tries[region].mean())
        return max(self._parameters.region_sweeps * effort, _LEAST_VISITS / len(region))

    def _load(self, solution: Solution, region: Ints | None, controls: SweepControls) -> None:
        """Readies an anneal. A region that has long gained nothing may begin from nothing."""
        annealer = self.annealer
        annealer.confine(region)
        annealer.state.times[:] = solution.times
        annealer.state.conflict_visits[:] = 0
        annealer.reset_penalties(controls)
        tries = 0 if region is None else self._tries[region].min()
        if region is not None and tries >= _STUCK and annealer.rng.random() < _AFRESH:
            annealer.redraw(region, controls)
        if region is None or annealer.layout.trees["is_switch"][region].any():
            annealer.shuffle_pairings()

    def _anneal(
        self,
        solution: Solution,
        region: Ints | None,
        sweeps: float,
        *,
        is_gentle: bool,
        budget: float = inf,
    ) -> Steps[Solution]:
        """Cools a region over so many sweeps, or sooner if this share of the budget ends first."""
        annealer, usual = self.annealer, self._parameters
        parameters = usual.gentle(sweeps) if is_gentle else usual
        temperature = parameters.whole_temperature
        if region is not None:
            temperature = log_uniform(annealer.rng, *parameters.region_temperature)
        self._load(solution, region, parameters.controls(temperature, 0.0))
        stride = min(max(round(sweeps / _LEVELS), 1), _LONGEST_STRIDE)
        is_small = len(annealer.layout.trees) <= parameters.region_sizes[1]
        start, done, share = self.progress, 0, 0.0
        while share < 1:
            if share < parameters.settle:
                if is_small and not annealer.counters["best_violations"]:
                    annealer.latest_best()  # it may have passed by the optimum
                annealer.forget_best()
            yield from annealer.sweep_for(parameters.controls(temperature, share), stride)
            done += stride
            share = max(share, done / sweeps, self._used_since(start) / budget)
            if is_gentle and done / sweeps < share:
                parameters = usual.gentle(done / share)
        mending = _WHOLE_MENDING if region is None else int(parameters.mending_share * done)
        return (yield from self._quench(parameters, mending))

    def _used_since(self, start: float) -> float:
        """Of the budget, also where a new one has begun."""
        return self.progress - start + (self.progress < start)

    def _quench(self, parameters: WindowedParameters, mending: int) -> Steps[Solution]:
        """Ends an anneal. While conflicts remain, it goes on for up to so many sweeps."""
        annealer, quench = self.annealer, parameters.quenching()
        yield from annealer.sweep_for(quench, _QUENCH_SWEEPS)
        annealer.call(quench, 0)
        while mending > 0 and annealer.counters["best_violations"]:
            yield from annealer.sweep_for(parameters.mending(), _QUENCH_SWEEPS)
            annealer.call(quench, 0)
            mending -= _QUENCH_SWEEPS
        return annealer.latest_best()

    def _cross_over(self, one: Solution, other: Solution, region: Ints | None) -> Solution:
        """At least as good as both. They differ in the region alone, if there is one."""
        annealer = self.annealer
        better, worse = (one, other) if one.rank < other.rank else (other, one)
        controls = self._parameters.quenching()._replace(crossover_size=_LARGEST_CROSSOVER)
        annealer.confine(region)
        annealer.state.times[:], annealer.state.donor[:] = better.times, worse.times
        annealer.forget_best()
        return best_of(annealer.run(controls, 0), better)
