"""The stage for a day that has its times already: only the trains in trouble are solved."""

import time
from dataclasses import replace
from functools import partial
from itertools import count
from math import isclose

from spi.explain.proofs.causes import cheap_causes
from spi.local.home import Timetable, home_day
from spi.local.mending import Mending
from spi.planning import durations
from spi.planning.gate import Candidate, Priced, ProvenBound
from spi.planning.job import Failure, Job
from spi.planning.stages.starting import start_from
from spi.scenario.keep import held_runs
from spi.solver.settings import Settings
from spi.timetable.check.optional import roster_violations
from spi.timetable.check.verdict import all_violations
from spi.timetable.day import Day, day_of

_MOST_SHARE = 0.5  # of the trains; with more that pay from the start, the day is solved whole
_IMPROVING = 0.6  # of the time left; the rest is for the conflicts that this makes
_MOST_ROUNDS = 4  # of improving
# Seconds where no limit is stated: to find a timetable, and then for better ones.
_USUAL_SECONDS, _USUAL_PROVING = 60.0, 20.0
_HURRIED_SECONDS = 8.0  # for a quick plan under --watch, where some timetable is at hand
_LEAST_SECONDS = 1.0  # a shorter solve is not worth its start
_BEFORE_UNITS = 0.4  # of the time
_OF_CLOSURES = ("closure", "single_line")  # kinds of violation, of which no cheap cause tells


def solve_locally(job: Job) -> None:
    """Kept runs keep their tracks, unless no timetable is found with those."""
    if job.is_settled:
        return
    try:
        _solve(job)
        if job.failure.is_refuted and job.held != job.held_on_any_track:
            job.note("no timetable was found on the kept tracks; choosing tracks anew")
            job.held, job.failure = job.held_on_any_track, Failure(is_refuted=False)
            job.earlier_in_full = job.home(job.earlier_day)
            _solve(job)
    finally:
        job.fold()


def keep_parts(job: Job) -> None:
    """For the next plan, once this one is final."""
    if (best := job.gate.best) and job.mending and job.options.memory:
        day = day_of(job.scenario, best.trains, best.patterns, job.gate.last_day, job.memory.days)
        job.memory.parts = job.mending.solved(
            Timetable(day.by_key, day.patterns), best.network_cost
        )


def may_have_cheap_cause(job: Job) -> bool:
    """Whatever rules out every timetable shows in the conflicts of any one."""
    scenario, timetable = job.scenario, job.earlier_in_full
    day = job.gate.last_day = Day(scenario, *timetable.as_stated(scenario), job.memory.days)
    if any(roster_violations(day)):
        return True
    suspects = {each.runs for each in all_violations(day) if each.kind not in _OF_CLOSURES}
    return any(cheap_causes(job.scenario, suspects))


def _solve(job: Job) -> None:
    earlier = job.earlier_day
    if job.is_change_first:
        _least_change(job, earlier)
        return
    start = job.earlier_in_full if job.options.start else None
    if job.known:
        start = Timetable.of(job.scenario, *job.known)
    period, days = job.options.period, job.memory.days
    mending = Mending(job.scenario, job.held, job.home(), period=period, start=start, memory=days)
    if mending.share <= _MOST_SHARE:
        if not job.budget.settings.work_limit:  # which gives the same result in any process
            mending.resume(job.memory.parts, earlier)
        _pursue(job, mending, gives_bound=not job.scenario.unit_cost)


def _least_change(job: Job, earlier: Timetable) -> None:
    """The fewest minutes moved; then the objective, with those times held."""
    scenario = job.scenario
    mending = partial(Mending, scenario, period=job.options.period, memory=job.memory.days)
    _pursue(job, mending(job.held, job.earlier_in_full, near=job.aims), gives_bound=False)
    if (best := job.gate.best) and earlier.patterns.keys() < scenario.runs.keys():
        day = Timetable.of(scenario, best.trains, best.patterns)
        placed = {key: own for key, own in day.patterns.items() if key in earlier.patterns}
        held = held_runs(replace(scenario, runs={**scenario.runs, **job.held}), placed, 0)
        held = job.with_trains_held(held, day.trains, 0)
        rest = mending(held, home_day(scenario, held, day))
        if rest.mend(_settings(job, 1.0, _USUAL_PROVING), "prove"):
            job.gate.offer(job.gate.price(Candidate(*rest.timetable())))


def _pursue(job: Job, mending: Mending, *, gives_bound: bool) -> None:
    """First any timetable, and then the best for the parts that are not proven."""
    if not job.gate.best and any(entry.cancel for entry in job.scenario.exceptions):
        start_from(job, Candidate(*mending.timetable()))
    job.mending, mending.last_checked = mending, job.gate.last_day
    is_hurried = job.gate.best and job.budget.settings.enough is not None
    seconds = _HURRIED_SECONDS if is_hurried else _USUAL_SECONDS
    is_valid = was_mended = mending.mend(_settings(job, 1.0, seconds), "find")
    end = time.monotonic() + _USUAL_PROVING
    rounds = count()
    while is_valid:
        _hand_in(job, mending, gives_bound=gives_bound)
        is_done = mending.is_proven or is_hurried or next(rounds) == _MOST_ROUNDS
        if is_done or not _may_improve(job, end) or _is_beyond_proof(job, mending):
            break
        mending.improve(_settings(job, _IMPROVING, end - time.monotonic()))
        is_valid = mending.mend(_settings(job, 1.0, end - time.monotonic()), "prove")
    if not job.gate.best:
        _note_failure(job, mending)
    job.is_solved = job.failure.is_refuted or bool(
        was_mended and job.gate.best and not job.scenario.unit_cost
    )


def _settings(job: Job, part: float, usual_seconds: float) -> Settings:
    settings = job.budget.for_solver(part * (_BEFORE_UNITS if job.scenario.unit_cost else 1.0))
    if settings.time_limit or settings.work_limit:
        return settings
    return replace(settings, time_limit=max(part * usual_seconds, _LEAST_SECONDS))


def _may_improve(job: Job, usual_end: float) -> bool:
    if job.scenario.unit_cost or job.scenario.prices_passengers:
        return False  # later stages plan for what is missing here
    left = job.budget.seconds()
    if left is None:
        return bool(job.budget.settings.work_limit) or time.monotonic() + _LEAST_SECONDS < usual_end
    return left > _LEAST_SECONDS + 2 * durations.checking(job.scenario)


def _is_beyond_proof(job: Job, mending: Mending) -> bool:
    """SCIP neither proves nor improves a whole congested line in the usual time."""
    settings = job.budget.settings
    if settings.time_limit or settings.work_limit or not mending.has_whole_line:
        return False
    return all(part.is_proven or part.is_vast for part in mending.parts)


def _hand_in(job: Job, mending: Mending, *, gives_bound: bool) -> None:
    priced = job.gate.price(Candidate(*mending.timetable()), known=mending.last_checked)
    job.gate.offer(priced)
    if priced and gives_bound:
        _note_proof(job, mending, priced)
    if best := job.gate.best:
        job.tell(best.objective, job.gate.bound())


def _note_failure(job: Job, mending: Mending) -> None:
    job.start = Candidate(*mending.timetable())
    trains = next((frozenset(part.trains) for part in mending.refuted), frozenset())
    suspects = tuple(dict.fromkeys(key for key, _ in sorted(trains)))
    culprits = next((part.culprits for part in mending.refuted), frozenset())
    job.failure = Failure(bool(trains), job.start, suspects, trains, culprits)


def _note_proof(job: Job, mending: Mending, priced: Priced) -> None:
    parts, is_general = mending.parts, not job.held
    claimed = sum(part.cost for part in parts)
    if mending.is_proven and isclose(claimed, priced.network_cost, rel_tol=1e-9, abs_tol=1e-4):
        job.gate.note(ProvenBound(priced.value, priced.network_cost, True, is_general))
    elif all(part.runs_all for part in parts):
        bound = round(sum(part.bound for part in parts), 6)
        job.gate.note(ProvenBound(priced.value, bound, False, is_general))
