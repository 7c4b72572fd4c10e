"""Solves a network by growing parts from its conflicts.

Each part is solved as if there were no others. Where their solutions break a tie between parts,
or pay more for it than its floor, those parts are joined and solved again. The parts' optima
always add up to a true bound, a part without a solution proves that the whole has none, and once
no tie is left to join, the solution is optimal. Blocks that are in nobody's way never reach SCIP.
"""

import numpy as np

from spi.pesp.blocks import Blocks, Cut, Troubles
from spi.pesp.costs import cost_floor, grain_of
from spi.pesp.evaluate import cheapest, evaluate, events_in_conflict
from spi.pesp.network import Ints, Mask, Network
from spi.solver.mip.lazy import LazyProof
from spi.solver.mip.limits import Found, Limit, OnFound
from spi.solver.mip.model import solve_mip

_BATCH = 2000  # events of lone blocks in one model
_MOST_ACTIVITIES = 100_000  # in a part; SCIP would take minutes to get past its presolve
_GOOD_TIME = 0.5  # seconds; a part that stays open after as many is hard
_BATCH_SHARE = 0.25  # of the time left, for one such model of lone blocks
_LEAST_SHARE = 0.2  # of the time left, for any part; most are done far sooner
_TOLERANCE = 0.25  # of the grain of costs; a smaller excess is rounding
_TAKES_ALL = 0.5  # a part with this share of its component's events would soon have the rest


class Growth:
    """Can be advanced again and again; what has been proven stays so."""

    def __init__(self, blocks: Blocks, wished: Ints, *, from_conflicts: bool = True) -> None:
        """Unless it grows `from_conflicts`, each independent component is a part at once."""
        self._blocks = blocks
        self._wished = wished
        self.times = wished.copy()
        self.hopeless: Mask | None = None  # events that have no solution among themselves
        self._floor = cost_floor(blocks.network)
        self._tolerance = grain_of(blocks.network) * _TOLERANCE
        self._part = np.arange(blocks.count)
        self._component = blocks.joined(self._part, np.ones(blocks.num_ties, bool))
        # By block. The lifts of a part add up to how far its optimum is known to exceed its floor.
        self._lift = np.zeros(blocks.count)
        troubles = blocks.troubles(wished)
        self._settle_ground(troubles)
        if not from_conflicts:
            self._part = self._component
        is_own = self._is_unsettled(troubles) & ~blocks.spanning(self._part)
        self._is_open = self._in_parts_of(blocks.share_out(is_own) > 0)
        self._has_lone_blocks = from_conflicts
        self.has_met_hard_part = False  # in the last advance, rather than just the end of its time
        self._proofs: dict[bytes, LazyProof] = {}  # unfinished ones, by their blocks
        self._best: Ints | None = None
        self._tell: OnFound = lambda _: None

    @property
    def bound(self) -> float:
        return np.inf if self.hopeless is not None else self._floor + float(self._lift.sum())

    @property
    def is_unfinished(self) -> bool:
        return self.hopeless is None and bool(self._is_open.any())

    def advance(self, best: Ints | None, limit: Limit, seed: int, tell: OnFound) -> Ints | None:
        """Until all is solved, or a part is too hard for the limit.

        Takes and returns the best valid times, if there are any.
        """
        self._best = best
        self._tell = tell
        self.has_met_hard_part = False
        if self._has_lone_blocks:
            self._has_lone_blocks = False
            self._solve_lone_blocks(limit, seed)
            self._offer(self.times)
        self._join()
        while self.is_unfinished and not limit.is_over:
            self._solve_open_parts(limit, seed)
            self._offer(self.times)
            tell(Found(bound=self.bound))
            if self._is_open.any():
                break
            self._join()
        return self._best

    def _solve_open_parts(self, limit: Limit, seed: int) -> None:
        """The smallest first, each with its share of the time that the earlier ones left."""
        size = np.bincount(self._part, self._blocks.size)
        parts = sorted(np.unique(self._part[self._is_open]), key=size.__getitem__)
        for done, part in enumerate(parts):
            if limit.is_over or self.hopeless is not None:
                return
            share = max(size[part] / size[parts[done:]].sum(), _LEAST_SHARE)
            own, own_limit = self._part == part, limit.share(share)
            seconds = own_limit.seconds_left
            self._solve(own, own_limit, seed)
            if self._is_open[own].any() and (seconds is None or seconds >= _GOOD_TIME):
                self.has_met_hard_part = True

    def _offer(self, times: Ints) -> None:
        best = cheapest(self._blocks.network, self._best, times.copy())
        if best is not self._best:
            self._best = best
            self._tell(Found(best))

    def _settle_ground(self, troubles: Troubles) -> None:
        blocks = self._blocks
        is_fixed = ~blocks.ties_of(np.ones(blocks.count, bool))
        self._lift[blocks.ground] = troubles.excess[is_fixed].sum()
        if (troubles.is_broken & is_fixed).any():
            cut = blocks.cut(self._part == blocks.ground, troubles.is_broken & is_fixed)
            if evaluate(cut.network, self.times[cut.events]).violations:
                self.hopeless = cut.events.copy()
                self.hopeless[cut.events] = events_in_conflict(cut.network, self.times[cut.events])

    def _is_unsettled(self, troubles: Troubles) -> Mask:
        return troubles.is_broken | (troubles.excess > self._tolerance)

    def _in_parts_of(self, blocks: Mask) -> Mask:
        return np.isin(self._part, self._part[blocks])

    def _solve_lone_blocks(self, limit: Limit, seed: int) -> None:
        """Many at a time, since a model for each would take longer to set up than to solve."""
        blocks = self._blocks
        is_own = ~blocks.spanning(self._part)
        is_own[blocks.occupations] = False
        batch = np.where(self._is_open, np.cumsum(blocks.size * self._is_open) // _BATCH, -1)
        for number in np.unique(batch[self._is_open]):
            own = batch == number
            if limit.is_over:
                return
            cut = blocks.cut(own, is_own & blocks.ties_of(own))
            times, bound = solve_mip(cut.network, None, limit.share(_BATCH_SHARE), seed)
            if times is not None and bound >= evaluate(cut.network, times).cost:
                self._adopt(cut, times)
                self._lift[own] = blocks.share_out(blocks.troubles(self.times).excess * is_own)[own]
                self._is_open[own] = False

    def _join(self) -> None:
        blocks = self._blocks
        troubles = blocks.troubles(self.times)
        ties = troubles.is_broken | (self._is_unsettled(troubles) & blocks.spanning(self._part))
        if not ties.any():
            return
        self._part = blocks.joined(self._part, ties)
        self._is_open |= blocks.share_out(ties) > 0
        size = np.bincount(self._part, blocks.size)[self._part]
        is_large = size > _TAKES_ALL * np.bincount(self._component, blocks.size)[self._component]
        taken = np.isin(self._component, self._component[is_large & self._is_open])
        self._part = np.where(taken, self._component + blocks.count, self._part)
        self._part = np.unique(self._part, return_inverse=True)[1]
        self._is_open = self._in_parts_of(self._is_open)

    def _solve(self, own: Mask, limit: Limit, seed: int) -> None:
        cut = self._blocks.cut(own, self._blocks.within(own))
        if cut.network.num_activities > _MOST_ACTIVITIES:
            return

        def try_in_best(found: Found) -> None:
            if found.times is not None:
                times = (self.times if self._best is None else self._best).copy()
                times[cut.events] = found.times
                self._offer(times)

        known = [each[cut.events] for each in (self._best, self.times) if each is not None]
        start = cheapest(cut.network, *known)
        is_whole = (own == np.isin(self._component, self._component[own])).all()
        proof = self._proofs.pop(own.tobytes(), None) or LazyProof(cut.network)
        times, bound = proof.advance(start, limit, seed, try_in_best if is_whole else None)
        if bound == np.inf:
            self.hopeless = cut.events
            return
        gain = bound - cost_floor(cut.network) - self._lift[own].sum()
        self._lift[own.argmax()] += max(gain, 0.0)
        if times is not None:
            self._is_open[own] = bound < evaluate(cut.network, times).cost
            if self._is_open[own].any():
                self._proofs[own.tobytes()] = proof
            self._adopt(cut, times)
            if self._best is not None:
                try_in_best(Found(self.times[cut.events]))

    def _adopt(self, cut: Cut, times: Ints) -> None:
        block = self._blocks.block[cut.events]
        self.times[cut.events] = _nearer(cut.network, times, self._wished[cut.events], block)


def _nearer(network: Network, times: Ints, wished: Ints, block: Ints) -> Ints:
    """Takes blocks back to their wished times where that costs nothing.

    SCIP leaves an event that has no price at the edge of its window, in the way of others.
    """
    goes_back = times != wished
    while goes_back.any():
        trial = np.where(np.isin(block, block[goes_back]), wished, times)
        in_conflict = events_in_conflict(network, trial)
        if not in_conflict.any():
            return min(trial, times, key=lambda each: evaluate(network, each).cost)
        stays = np.isin(block, block[in_conflict])
        if not (goes_back & stays).any():
            break
        goes_back &= ~stays
    return times
