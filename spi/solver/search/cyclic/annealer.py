"""Drives the kernels: holds their state, chooses their layout, and remembers the best solution."""

from collections.abc import Generator, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from spi.pesp.network import Ints, Network
from spi.solver.search.cyclic.layout import Placement, Skeleton
from spi.solver.search.cyclic.state import Dials, new_state
from spi.solver.search.cyclic.sweep import sweep
from spi.solver.search.cyclic.tuning import tune
from spi.solver.search.member import Member
from spi.solver.search.state import UNSEEN

_CALL = 15_000  # work for one call of the kernels
_CONVERSION, _PER_EVENT = 20_000, 15  # work for turning event times into node times, or back
_LAYOUT, _PER_ACTIVITY = 300_000, 150
_QUENCH_SWEEPS = 2
_QUENCH_SHARE = 0.03  # of a long anneal's sweeps
_MENDING_SWEEPS = 20


class CyclicAnnealer:
    """Its generators yield after about `step_work` at most, so that their caller keeps time."""

    step_work = 20_000_000  # the kernels count work in units of about a nanosecond

    def __init__(self, network: Network, seed: int, **tuning: Any) -> None:
        self.network, self.skeleton = network, Skeleton(network)
        self.rng = np.random.default_rng(seed)
        self.tuning = replace(tune(self.skeleton), **tuning)
        self.fine = self.coarse = self._placement = Placement(self.skeleton, ~self.skeleton.is_root)
        self.state = new_state(self.fine.layout, network.num_activities, self.rng)
        self.tally = self.state.tally[0]
        self.progress = 0.0  # the share of the budget that is used
        self.sweep_work = float(self.step_work)  # of the latest sweep
        self.champion: Member | None = None
        self._had_slack = np.zeros(network.num_events, np.bool_)  # by place

    @property
    def work(self) -> int:
        return int(self.tally["work"])

    def event_times(self, member: Member) -> Ints:
        return member.times

    def adopt(self, times: Ints) -> None:
        """Leaves the solution in hand as it is."""
        state = self.state._replace(
            times=self.fine.node_times(times),
            best=np.empty_like(self.state.best),
            tally=self.state.tally.copy(),
        )
        state.tally["best_violations"] = UNSEEN
        sweep(self.fine.layout, state, self.tuning.settling(0.0), 0)
        self.note_slacks(self._member(self.fine, state.tally[0], state.best))

    def coarsen(self) -> None:
        """From now on, only activities that have had slack in some solution are pliant."""
        if self.tuning.coarsens and (self._had_slack != self.coarse.is_pliant).any():
            self.coarse = Placement(self.skeleton, self._had_slack.copy())
            self.tally["work"] += _LAYOUT + _PER_ACTIVITY * self.network.num_activities

    def node_times(self, member: Member, placement: Placement) -> Ints:
        self.tally["work"] += _CONVERSION + _PER_EVENT * len(member.times)
        return placement.node_times(member.times)

    def begin(self, placement: Placement, node_times: Ints | None) -> None:
        """Goes on from these times, or from nothing."""
        self._placement, layout = placement, placement.layout
        self.state.times[: len(layout.nodes)] = layout.absent if node_times is None else node_times
        self.tally["best_violations"] = UNSEEN
        if node_times is None:
            self.state.penalty[:] = self.tuning.scale * self.tuning.penalty

    def graft(self, donor: Ints, size: int) -> None:
        """Takes up to so many trees from the donor's node times."""
        self.state.donor[: len(donor)] = donor
        self._turn(self.tuning.dials(0.0)._replace(graft_size=size), 0)

    def run(self, dials: Dials, sweeps: int) -> Iterator[None]:
        while sweeps > 0:
            count, work = min(sweeps, max(int(self.step_work / self.sweep_work), 1)), self.work
            self._turn(dials, count)
            self.sweep_work = max((self.work - work - _CALL) / count, 1.0)
            dials = dials._replace(temperature=dials.temperature * dials.cooling**count)
            sweeps -= count
            yield

    def anneal(self, heat: float, sweeps: int, rebuild_rate: float) -> Iterator[None]:
        """Cools, quenches, and goes on for a while if conflicts remain."""
        tuning = self.tuning
        dials = tuning.dials(heat, (tuning.cold / heat) ** (1 / sweeps))
        yield from self.run(dials._replace(rebuild_rate=rebuild_rate), sweeps)
        yield from self.run(tuning.settling(0.0), max(_QUENCH_SWEEPS, int(_QUENCH_SHARE * sweeps)))
        for _ in range(_MENDING_SWEEPS):
            if self.tally["best_violations"]:
                yield from self.run(tuning.settling(tuning.cold), 1)

    def polished(self) -> Generator[None, None, Member]:
        """The best since the beginning, once every activity has had the chance to give way."""
        if self._placement is not self.fine:
            self.begin(self.fine, self.node_times(self.latest_best(), self.fine))
            dials = self.tuning.settling(0.0)._replace(rebuild_rate=0.0)
            yield from self.run(dials, _QUENCH_SWEEPS)
        member = self.latest_best()
        self.note_slacks(member)
        return member

    @property
    def latest_rank(self) -> tuple[int, float]:
        return _rank(self._placement, self.tally)

    def latest_best(self) -> Member:
        self.tally["work"] += _CONVERSION + _PER_EVENT * self.network.num_events
        return self._member(self._placement, self.tally, self.state.best)

    def note_slacks(self, member: Member) -> None:
        self._had_slack |= self.skeleton.slacks(member.times) > 0

    def _turn(self, dials: Dials, sweeps: int) -> None:
        self.tally["work"] += _CALL
        sweep(self._placement.layout, self.state, dials, sweeps)

    def _member(self, placement: Placement, tally: np.void, node_times: Ints) -> Member:
        member = Member(_rank(placement, tally), placement.event_times(node_times))
        if self.champion is None or member.rank < self.champion.rank:
            self.champion = member
        return member


def _rank(placement: Placement, tally: np.void) -> tuple[int, float]:
    return int(tally["best_violations"]), float(tally["best_cost"]) + placement.constant
