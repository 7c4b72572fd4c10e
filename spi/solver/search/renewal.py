"""Spends a budget on a network with windows: anneals one region of a valid solution after another.

An anneal of a whole large network must be lucky everywhere at once. A region's result is taken or
left by itself, so the solution is always valid, never gets worse, and needs no known end.
"""

from collections.abc import Generator, Iterator

import numpy as np

from spi.pesp.network import Ints
from spi.solver.search.annealer import Annealer
from spi.solver.search.chance import log_uniform
from spi.solver.search.member import Member, rank_of
from spi.solver.search.regions import Regions

_DIAL_TURNS = 10
_LONGEST_STRIDE = 4  # sweeps at one temperature
_STUCK = 3  # tries in vain, after which a region may begin from nothing
_AFRESH = 0.3  # the chance that it then does
_LEAST_VISITS = 300  # in a region's anneal; fewer would take less time than its preparation
_QUENCH_SWEEPS = 2
_GENTLE_SWEEPS = 20  # that move little but a start's conflicts
_WHOLE_MENDING = 300  # sweeps
_EVEN_SHARE = 0.5  # of the mean cost, which every tree counts as having when a seed is drawn


class Renewer:
    def __init__(self, annealer: Annealer) -> None:
        self._annealer, self._tuning = annealer, annealer.tuning
        self._regions = Regions(annealer.layout)
        self._tries = np.zeros(len(annealer.layout.trees))  # by tree: since its region last gained

    def go_on(self) -> Iterator[None]:
        annealer, tuning = self._annealer, self._tuning
        current = yield from self._begin()
        while True:
            if annealer.guest is not None:
                current, annealer.guest = self._blend(current, annealer.guest, None), None
            current = min(current, annealer.champion or current, key=rank_of)
            region = self._draw_region(round(log_uniform(annealer.rng, *tuning.region_sizes)))
            heat = log_uniform(annealer.rng, tuning.warm, tuning.hot)
            trial = yield from self._anneal_region(current, region, heat)
            before, current = current, self._blend(current, trial, region)
            self._tries[region] += 1
            if current.rank < before.rank:
                self._tries[region] /= 2
            yield

    def _begin(self) -> Generator[None, None, Member]:
        """A valid solution, and ever longer anneals of the whole for as long as they better it."""
        annealer, tuning, layout = self._annealer, self._tuning, self._annealer.layout
        has_start = annealer.champion is not None
        annealer.restart(annealer.champion, tuning.repairing())
        for _ in range(_GENTLE_SWEEPS if has_start else 0):
            if not annealer.is_valid:
                yield from annealer.sweep_for(tuning.mending(), 1)
                annealer.run(tuning.mending(), 0)
        if not annealer.is_valid:
            yield from annealer.repair_until(lambda: annealer.is_valid)
        assert annealer.champion
        current = annealer.champion
        # Where most trees are where they wish to be, an anneal of all would only undo that.
        is_near = has_start and len(layout.extras.deviations) > 0
        for sweeps in () if is_near else tuning.whole_sweeps:
            trial = yield from self._anneal(
                current, None, tuning.whole_heat, sweeps, tuning.whole_share
            )
            if trial.rank >= current.rank:
                break
            current = trial
        return self._blend(current, annealer.champion, None)

    def _draw_region(self, size: int) -> Ints:
        """Round a tree that costs much, and has not often been tried in vain."""
        annealer, is_mobile = self._annealer, self._regions.is_mobile
        if not is_mobile.any():
            return np.arange(len(is_mobile))
        cost = np.maximum(annealer.state.tree_cost, 0) * is_mobile
        even = _EVEN_SHARE * cost.sum() / is_mobile.sum() or 1.0
        chance = is_mobile * (cost + even) / (1 + self._tries)
        seed = annealer.rng.choice(len(chance), p=chance / chance.sum())
        annealer.tally["work"] += (15_000 + 3 * len(chance)) * min(size, len(chance))
        return self._regions.draw(seed, size, annealer.rng)

    def _anneal_region(
        self, member: Member, region: Ints, heat: float
    ) -> Generator[None, None, Member]:
        """Where earlier tries gained nothing, this one cools more slowly."""
        tuning = self._tuning
        effort = 1 + tuning.persistence * np.sqrt(self._tries[region].mean())
        sweeps = max(tuning.region_sweeps * effort, _LEAST_VISITS / len(region))
        return self._anneal(member, region, heat, sweeps, np.inf)

    def _anneal(
        self, member: Member, region: Ints | None, heat: float, sweeps: float, budget: float
    ) -> Generator[None, None, Member]:
        """Cools over so many sweeps, or over this share of the budget if that ends sooner. Then
        goes on for a while if conflicts remain."""
        annealer, tuning = self._annealer, self._tuning
        annealer.confine(region)
        annealer.state.times[:] = member.times
        annealer.state.conflict_visits[:] = 0
        annealer.reset_penalties(tuning.dials(heat, 0.0))
        if (
            region is not None
            and self._tries[region].min() >= _STUCK
            and annealer.rng.random() < _AFRESH
        ):
            annealer.redraw(region, tuning.dials(heat, 0.0))
        if region is None or annealer.layout.trees["is_switch"][region].any():
            annealer.shuffle_pairings()
        stride = min(max(round(sweeps / _DIAL_TURNS), 1), _LONGEST_STRIDE)
        is_small = len(annealer.layout.trees) <= tuning.region_sizes[1]
        start, done, share = annealer.progress, 0, 0.0
        while share < 1:
            if share < tuning.settle:
                if is_small and not annealer.tally["best_violations"]:
                    annealer.latest_best()  # it may have passed by the optimum
                annealer.forget_best()
            yield from annealer.sweep_for(tuning.dials(heat, share), stride)
            done += stride
            share = max(share, done / sweeps, (annealer.progress - start) / budget)
        quench = tuning.dials(heat, 1.0)
        yield from annealer.sweep_for(quench, _QUENCH_SWEEPS)
        annealer.turn(quench, 0)
        mending = _WHOLE_MENDING if region is None else int(tuning.mending_share * done)
        while mending > 0 and annealer.tally["best_violations"]:
            yield from annealer.sweep_for(tuning.mending(), _QUENCH_SWEEPS)
            annealer.turn(quench, 0)
            mending -= _QUENCH_SWEEPS
        return annealer.latest_best()

    def _blend(self, one: Member, other: Member, region: Ints | None) -> Member:
        """At least as good as both. They differ in the region alone."""
        annealer = self._annealer
        better, worse = sorted((other, one), key=rank_of)
        dials = self._tuning.dials(1.0, 1.0)._replace(blends=True)
        annealer.confine(region)
        annealer.state.times[:], annealer.state.donor[:] = better.times, worse.times
        annealer.forget_best()
        return min(annealer.run(dials, 0), better, key=rank_of)
