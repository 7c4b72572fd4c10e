"""Brings the best timetable as near to the earlier one as its rank allows."""

from functools import partial

import numpy as np

from spi.pesp.network import Ints
from spi.planning import durations
from spi.planning.job import SMALL, Job
from spi.planning.refining import RefiningGround
from spi.planning.stages.nearby import improve_nearby
from spi.planning.stages.putting_back import put_back
from spi.planning.stages.starting import earlier_candidate
from spi.solver.mip.limits import Limit
from spi.solver.mip.nearness import Subnetwork, Wishes

_TIE_SECONDS, _LEAST_CHANGE_SECONDS = 4.0, 10.0  # where no limit is stated
_NEARBY_SECONDS = 2.0  # even in a hurry, or trains that gave way before would move again
_FEW_DISJUNCTIONS = 200
_ROUNDING = 1e-6  # by which two equal costs may differ
_MOST_PROVEN = 400  # trains; in a larger day, no whole model proves that the change is least


def bring_near(job: Job) -> None:
    """A day that was solved in parts has no whole model, and seldom needs one."""
    comes_first = job.is_change_first
    assert job.gate.best
    if not comes_first and not any(job.gate.best.change):
        return
    seconds = _LEAST_CHANGE_SECONDS if comes_first else _TIE_SECONDS
    may_be_proven = comes_first and len(job.gate.best.trains) <= _MOST_PROVEN
    if job.is_local and not job.scenario.unit_cost and not may_be_proven:
        limit = job.budget.for_scip(seconds, least_seconds=_NEARBY_SECONDS)
        if improve_nearby(job, partial(_bring_excerpt_near, limit=limit)):
            return
    _bring_near(job, job.budget.for_scip(seconds))


def _bring_excerpt_near(job: Job, limit: Limit) -> None:
    """With a few trains, SCIP finds the nearest times as soon as it would take any cheap step."""
    if job.compiled.network.num_disjunctions > _FEW_DISJUNCTIONS:
        _bring_near(job, limit)
        return
    ground = RefiningGround(job)
    wishes = ground.wishes()
    _retime(job, ground, ground.part(wishes, is_whole=True), limit, in_order=False)
    assert job.gate.best
    if job.gate.best.change.tracks:
        _put_back(job, ground, wishes, limit)


def _bring_near(job: Job, limit: Limit) -> None:
    """Cheap steps first: runs go back whole, then times in their order; then SCIP may reorder."""
    assert job.gate.best
    ground = RefiningGround(job)
    wishes = ground.wishes()
    _put_back(job, ground, wishes, limit.share(0.4))
    if job.is_change_first or job.gate.best.change.moved:
        whole = ground.part(wishes, is_whole=True)
        changed = ground.part(wishes, is_whole=False)
        is_small = changed.network.num_disjunctions <= SMALL
        _retime(job, ground, changed, limit.share(0.5 if is_small else 1.0), in_order=True)
        if job.is_small and _has_time(whole, limit.share(0.5)):
            _retime(job, ground, whole, limit, in_order=False)
        elif is_small:
            _retime(job, ground, changed, limit, in_order=False)
    _put_back(job, ground, wishes, limit)


def _put_back(job: Job, ground: RefiningGround, wishes: Wishes, limit: Limit) -> None:
    assert job.gate.best
    if not any(job.gate.best.change) or job.is_interrupted:
        return
    compiled = ground.compiled
    network, times = compiled.network, ground.times()

    def is_no_worse(trial: Ints, present: Ints) -> bool:
        if ground.cost(trial) > _most_cost(job, ground, ground.cost(present)):
            return False
        return wishes.distance(trial) <= wishes.distance(present)

    is_known = np.isin(np.arange(network.num_events), [event for event, _ in wishes.times])
    earlier = job.times_of(compiled, earlier_candidate(job))
    found = put_back(network, times, earlier, is_known, is_no_worse, limit)
    if found is not times:
        job.gate.offer(job.price(compiled, found))


def _has_time(part: Subnetwork, limit: Limit) -> bool:
    seconds = limit.seconds_left
    return seconds is None or durations.modelling(part.network) < seconds


def _retime(
    job: Job, ground: RefiningGround, part: Subnetwork, limit: Limit, *, in_order: bool
) -> None:
    """The least distance at no more cost; or, where it comes first, then the least cost."""
    gate, wishes = job.gate, part.wishes
    assert gate.best
    if job.is_interrupted or not part.is_free.any() or not _has_time(part, limit):
        return

    def offer(times: Ints | None) -> None:
        if times is not None:
            gate.offer(job.price(ground.compiled, part.merged(ground.times(), times)))

    if gate.best.change.moved:
        nearest, cost = ground.refinement(part, in_order=in_order), ground.cost(ground.times())
        nearest.at_most(nearest.cost, nearest.cost_now + _most_cost(job, ground, cost) - cost)
        own = limit.share(0.6) if job.is_change_first else limit
        found = nearest.minimise(nearest.distance(wishes), own)
        offer(found.times)
        is_complete = part.is_free.all() and not (in_order or job.forces_headways or job.folded)
        is_least = wishes.distance(ground.times()[part.events]) < found.bound + 0.5
        if job.is_change_first and is_complete and is_least:
            alike = "keeps those runs and places" if job.held else "places"
            job.remarks.append(f"No timetable that {alike} as much moves fewer minutes.")
    if job.is_change_first and not job.is_interrupted and not gate.is_optimal():
        cheapest = ground.refinement(part, in_order=in_order)
        cheapest.at_most(cheapest.distance(wishes), wishes.distance(cheapest.times))
        offer(cheapest.minimise(cheapest.cost, limit).times)


def _most_cost(job: Job, ground: RefiningGround, cost: float) -> float:
    """Where least change comes first, the objective may grow, but not what is left out."""
    if not job.is_change_first:
        return cost + _ROUNDING
    if price := ground.compiled.omission_price:
        return ((cost + 0.5) // price + 1) * price - 1
    return np.inf
