"""A proof that leaves out the tracks of each station until they turn out to matter.

A *cluster* is a set of choices that guards compare with each other, such as the tracks of one
station, with the disjunctions that they guard at no cost. Without some clusters the network is a
relaxation, and far easier for SCIP, which would try every colouring of a roomy station. If their
options can be chosen at the relaxation's best times, those are optimal. Otherwise clusters that
cannot are put back, and SCIP begins again.
"""

import numpy as np

from spi.pesp.costs import grain_of
from spi.pesp.decisions import with_events_fixed
from spi.pesp.evaluate import cheapest, evaluate, valid_cost
from spi.pesp.extras import NONE
from spi.pesp.graphs import components
from spi.pesp.network import Ints, Network
from spi.pesp.restrict import select
from spi.solver.mip.limits import Found, Limit, OnFound
from spi.solver.mip.neighbourhoods import solve_presolved
from spi.solver.mip.proof import Proof

_WORTH_WAITING = 50  # disjunctions in all clusters; SCIP is sooner done with fewer than without


class LazyProof:
    """Can be advanced like a `Proof`, which it is until there is a start to compare with."""

    def __init__(self, network: Network, fewest: int = _WORTH_WAITING) -> None:
        self._network = network
        self._margin = grain_of(network) / 2
        self._of_event, self._of_disjunction = _clusters(network)
        numbers, sizes = np.unique(
            self._of_disjunction[self._of_disjunction != NONE], return_counts=True
        )
        # The smallest first.
        self._waiting = (
            numbers[np.argsort(sizes, kind="stable")].tolist() if sizes.sum() >= fewest else []
        )
        self._whole = Proof(network)
        self._relaxed: Proof | None = None
        self._bound = -np.inf

    def advance(
        self, start: Ints | None, limit: Limit, seed: int, on_found: OnFound | None = None
    ) -> Found:
        """The start must be valid."""
        while start is not None and self._waiting:
            relaxation = self._without(self._waiting)
            self._relaxed = self._relaxed or Proof(relaxation)
            times, bound = self._relaxed.advance(start, limit, seed)
            self._bound = max(self._bound, bound if bound < np.inf else -np.inf)
            unfit: list[int] = []
            if times is not None and valid_cost(relaxation, times) < self._to_beat(start):
                completed, unfit = self._completed(times, limit, seed)
                start = cheapest(self._network, start, completed)
            is_solved = times is not None and bound >= valid_cost(relaxation, times)
            if self._bound >= self._to_beat(start) or limit.is_over or not is_solved:
                return self._with_bound(Found(start))
            # The large ones slow SCIP most, and may fit once the small ones bind.
            back = unfit[: (len(unfit) + 1) // 2] or self._waiting
            self._waiting = [each for each in self._waiting if each not in back]
            self._relaxed = None
        return self._with_bound(self._whole.advance(start, limit, seed, on_found))

    def _to_beat(self, times: Ints | None) -> float:
        return valid_cost(self._network, times) - self._margin

    def _with_bound(self, found: Found) -> Found:
        if self._bound >= self._to_beat(found.times):
            return found._replace(bound=valid_cost(self._network, found.times))
        return found._replace(bound=max(found.bound, self._bound))

    def _without(self, clusters: list[int]) -> Network:
        return select(self._network, ~np.isin(self._of_disjunction, clusters))

    def _completed(self, times: Ints, limit: Limit, seed: int) -> tuple[Ints, list[int]]:
        """These times with new options in the waiting clusters, and those that have none to fit."""
        broken = self._of_disjunction[evaluate(self._network, times).broken_disjunctions]
        unfit = []
        for cluster in [each for each in self._waiting if each in broken]:
            network = self._without([each for each in self._waiting if each != cluster])
            is_held = self._of_event != cluster
            found = solve_presolved(with_events_fixed(network, times, is_held), None, limit, seed)
            trial = None if found.times is None else np.where(is_held, times, found.times)
            cost = evaluate(network, times).cost
            if trial is not None and valid_cost(network, trial) < cost + self._margin:
                times = trial
            else:
                unfit.append(cluster)
        return times, unfit


def _clusters(network: Network) -> tuple[Ints, Ints]:
    """The cluster of each event and of each disjunction, or NONE."""
    extras = network.full_extras
    guards = extras.guards
    ends = np.append(guards.columns.tail, guards.columns.head)
    is_choice = np.append(extras.owner != NONE, False)
    choice, guard = ends[is_choice[ends]], np.tile(guards.guard, 2)[is_choice[ends]]
    some_choice = np.full(len(guards) + 1, NONE)  # by guard; the last entry serves NONE
    some_choice[guard] = choice
    of_event = components(network.num_events, choice, some_choice[guard])
    of_event = np.where(is_choice, np.append(of_event, NONE), NONE)
    is_priced = network.sum_by_disjunction(network.weight != 0) > 0
    is_priced[network.disjunct_owner[network.disjunct_cost != 0]] = True
    return of_event[:-1], np.where(is_priced, NONE, of_event[some_choice[extras.guard]])
