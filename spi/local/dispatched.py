"""A quick timetable for a large part, or the proof that it has none, without SCIP."""

import time
from dataclasses import replace
from functools import partial

import numpy as np

from spi.pesp.decisions import with_decisions_fixed
from spi.pesp.dispatching import base_times, is_dispatchable, is_irregular
from spi.pesp.evaluate import evaluate
from spi.pesp.network import Ints, Network
from spi.pesp.tightening import tightened, tightened_or_refuted
from spi.solver.clock import WITHOUT_COMPILING
from spi.solver.jit.cache import kernels_are_cached
from spi.solver.settings import Outcome, Settings

_LEAST_EVENTS = 1200  # with fewer, SCIP soon finds the best timetable
_LEAST_IN_HASTE = 150  # where any timetable will do
_STEPS = 8  # of the search, some 20 ms each
_MOST_STEPS = 100  # without any timetable; on a line that is too full, it could go on for minutes
_COMPILING = 30.0  # seconds of a stated limit, from which on numba may take its time


def dispatched(network: Network, settings: Settings, *, is_hasty: bool = False) -> Outcome | None:
    """None where this tells nothing. Trains are early only where they must be."""
    if network.num_events < (_LEAST_IN_HASTE if is_hasty else _LEAST_EVENTS) or not is_irregular(
        network
    ):
        return None
    tight = tightened_or_refuted(network)
    if not isinstance(tight, Network):
        return Outcome("infeasible", hopeless=tight)
    if not is_dispatchable(tight) or not _may_search(settings):
        return None
    searched = partial(_searched, seed=settings.seed, deadline=settings.deadline())
    times = searched(tight)
    if times is None and (orders := searched(_without_wishes(tight))) is not None:
        fixed = tightened(with_decisions_fixed(tight, orders))
        times = None if fixed is None else base_times(fixed)
    if times is None or (verdict := evaluate(network, times)).violations:
        return None
    return Outcome("feasible", times, verdict.cost)


def _may_search(settings: Settings) -> bool:
    is_hurried = settings.counts_compiling and (settings.time_limit or np.inf) < _COMPILING
    return not is_hurried or kernels_are_cached("dispatching")


def _searched(network: Network, seed: int, deadline: float) -> Ints | None:
    from spi.solver.heuristics.dispatching.strategy import Dispatching

    search = Dispatching(network, seed % 2**32)
    annealer, compiling = search.annealer, _compiling_so_far()
    for _ in search.steps():
        if annealer.incumbent and annealer.work > _STEPS * annealer.step_work * _share(network):
            break
        is_late = time.monotonic() > deadline + _compiling_so_far() - compiling
        if is_late or annealer.work > _MOST_STEPS * annealer.step_work:
            break
    return annealer.incumbent and annealer.event_times(annealer.incumbent)


def _compiling_so_far() -> float:
    """Seconds, from any origin. `_may_search` has allowed for them."""
    return time.monotonic() - WITHOUT_COMPILING.now()


def _share(network: Network) -> float:
    """Of the steps; a small part needs few."""
    return min(network.num_disjunctions / 1000, 1.0)


def _without_wishes(network: Network) -> Network:
    """Every event then begins at its earliest, which leaves the most room."""
    extras = network.full_extras
    return replace(network, extras=replace(extras, deviations=extras.deviations.where(slice(0))))
