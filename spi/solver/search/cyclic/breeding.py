"""Spends a budget on a classical PESP: anneals a population, and then breeds it by grafting parts
of one member onto another."""

from collections.abc import Generator, Iterator
from math import ceil

from spi.solver.search.chance import log_uniform
from spi.solver.search.cyclic.annealer import CyclicAnnealer
from spi.solver.search.cyclic.layout import Placement
from spi.solver.search.cyclic.spacing import Spacing
from spi.solver.search.member import Member

_GAUGING_SHARE = 0.005  # of the budget
_SCOUTS, _SCOUTING_SHARE = 12, 0.05
_SCOUT_HEAT, _SCOUT_SWEEPS = 1.0, 20
_FOUNDERS_EACH = 2  # for each member
_FOUNDERS_A_LAYOUT = 8
_LEAST_FOUNDING_SWEEPS = 10
_HOT_FOUNDERS = 100  # until so many are there, the range of their heats widens downwards
_SIZE_POWER = 0.75
_LARGEST_GRAFT = 200  # trees
_MOST_MEMBERS = 300  # choosing survivors takes the square of their number
_CHOICE, _PER_PAIR = 20_000, 150  # work for choosing one survivor
_GUESTS_FROM = 0.5  # of the breeding; until then, workers explore different valleys
_SPACED_UNTIL = 0.95


class Breeder:
    def __init__(self, annealer: CyclicAnnealer) -> None:
        self._annealer, self._tuning = annealer, annealer.tuning
        self._spacing = Spacing(annealer.skeleton)
        self._scouts_done = 0

    def round(self) -> Iterator[None]:
        annealer, tuning = self._annealer, self._tuning
        valid = yield from self._repair()
        annealer.note_slacks(valid)
        budget = yield from self._scout()
        annealer.coarsen()
        annealer.begin(annealer.coarse, None)
        yield from annealer.run(tuning.dials(tuning.cold), 1)  # to learn what a sweep takes
        sweeps = budget / annealer.sweep_work
        # More trees need more generations, and a few members must each be better from the start.
        size = tuning.breadth * (sweeps / max(len(annealer.state.group), 1)) ** _SIZE_POWER
        size = min(max(round(size), 2), _MOST_MEMBERS)
        share = min(tuning.founding_share + 1 / size, 1.0)
        founders = yield from self._found(share, int(share * sweeps / size / _FOUNDERS_EACH))
        yield from self._breed([valid, *founders], size)

    def _repair(self) -> Generator[None, None, Member]:
        """Goes on from the best that is known, until it is valid."""
        annealer, fine = self._annealer, self._annealer.fine
        annealer.begin(fine, annealer.champion and annealer.node_times(annealer.champion, fine))
        while True:
            for _ in annealer.run(self._tuning.repairing(), 1):
                if annealer.champion is None or annealer.latest_rank < annealer.champion.rank:
                    annealer.latest_best()
                yield
            if annealer.champion and annealer.champion.rank[0] == 0:
                return annealer.champion

    def _scout(self) -> Generator[None, None, float]:
        """Learns from short anneals which activities are pliant. Returns the work that is left.

        It stops in mid-anneal, as with a long period even one may outlast the budget.
        """
        annealer, scouts = self._annealer, self._scouts()
        begun = annealer.progress
        while annealer.progress == begun:  # this step may have included compiling
            yield next(scouts)
        work, start = annealer.work, annealer.progress
        while annealer.progress - start < (
            _GAUGING_SHARE if self._scouts_done >= _SCOUTS else _SCOUTING_SHARE
        ):
            yield next(scouts)
        return (annealer.work - work) / (annealer.progress - start) * max(1 - annealer.progress, 0)

    def _scouts(self) -> Iterator[None]:
        while True:
            yield from self._founder(self._annealer.fine, _SCOUT_HEAT, _SCOUT_SWEEPS)
            self._scouts_done += 1

    def _found(self, share: float, sweeps: int) -> Generator[None, None, list[Member]]:
        annealer, (cool, hot) = self._annealer, self._tuning.founding_heat
        until = annealer.progress + (1 - annealer.progress) * share
        founders: list[Member] = []
        sweeps = max(sweeps, _LEAST_FOUNDING_SWEEPS)
        while len(founders) < 2 or annealer.progress < until:
            least = hot * (cool / hot) ** min(len(founders) / _HOT_FOUNDERS, 1)
            heat = log_uniform(annealer.rng, least, hot)
            founders.append((yield from self._founder(annealer.coarse, heat, sweeps)))
            if len(founders) < _FOUNDERS_A_LAYOUT or len(founders) % _FOUNDERS_A_LAYOUT == 0:
                annealer.coarsen()
        return founders

    def _founder(
        self, placement: Placement, heat: float, sweeps: int
    ) -> Generator[None, None, Member]:
        annealer = self._annealer
        annealer.begin(placement, None)
        yield from annealer.anneal(heat, sweeps, self._tuning.founding_rebuild_rate)
        return (yield from annealer.polished())

    def _breed(self, population: list[Member], size: int) -> Iterator[None]:
        annealer, spacing = self._annealer, self._spacing
        widest = self._tuning.spacing * spacing.mean_distance(population)
        start = min(annealer.progress, 0.999)
        while True:
            share = (annealer.progress - start) / (1 - start)
            if share >= _GUESTS_FROM and annealer.champion:
                population.append(annealer.champion)
            annealer.tally["work"] += size * (_CHOICE + _PER_PAIR * len(population))
            population = spacing.survivors(population, size, widest * (1 - share / _SPACED_UNTIL))
            population += yield from self._children(population)

    def _children(self, parents: list[Member]) -> Generator[None, None, list[Member]]:
        """As many tries as there are parents, of which the earlier are more often chosen."""
        annealer, tuning = self._annealer, self._tuning
        annealer.coarsen()
        times = [annealer.node_times(parent, annealer.coarse) for parent in parents]
        worst, children = max(parent.rank for parent in parents), []
        graft_size = min(ceil(tuning.graft_share * len(annealer.state.group)), _LARGEST_GRAFT)
        couples = annealer.rng.integers(len(parents), size=(len(parents), 2, 2)).min(axis=2)
        for one, other in couples:
            annealer.begin(annealer.coarse, times[one])
            if one != other:
                annealer.graft(times[other], graft_size)
            heat = log_uniform(annealer.rng, *tuning.child_heat)
            yield from annealer.anneal(heat, tuning.child_sweeps, tuning.rebuild_rate)
            if annealer.latest_rank < worst:
                children.append((yield from annealer.polished()))
        return children
