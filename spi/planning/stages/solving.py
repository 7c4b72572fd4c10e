"""The stage in which the solver looks for the best timetable."""

from dataclasses import replace
from math import inf

from spi.compiler.rollout import Compiled
from spi.explain.neighbours import runs_of_events
from spi.explain.trial import FEW_RUNS
from spi.planning import durations
from spi.planning.job import Failure, Job
from spi.planning.stages.reasons import refute_at_once, refute_in_part
from spi.scenario.keep import held_runs
from spi.solver.portfolio.coordinator import solve
from spi.solver.settings import Outcome, Settings
from spi.timetable.patterns import patterns_of

_ESTIMATE = "(an estimate: units are counted later)"
_WITHOUT_PASSENGERS = "(without the passengers)"
_MOVED = "minutes moved"
_FEWEST_MOVED_PART = 0.75  # of the time; the rest is for the objective
_BOUND_SECONDS = 1.5  # for SCIP to find a bound, where no limit is stated
_UNFOLDING = 8  # checks take as long as compiling a model of single trains
_DOUBT, _REFUTING = 5.0, 8.0  # seconds without a timetable; then to prove that a few runs have none
_PATIENCE = 20.0  # seconds for a timetable on the kept tracks, where no limit is stated


def find_timetable(job: Job) -> None:
    """Kept runs keep their tracks, and trains their pattern, unless no timetable is found so."""
    if job.is_solved or job.is_settled:
        return
    compiling = _UNFOLDING * durations.checking(job.scenario)
    if job.gate.best and job.is_local and not job.budget.affords(compiling):
        return
    search = _least_change_first if job.is_change_first else _objective_first
    if job.folded and not job.gate.best:
        if not job.start or not job.is_local:
            search(job, patience=job.budget.seconds(0.5) or _PATIENCE)
        if job.gate.best or job.is_interrupted:
            return
        job.failure = job.failure._replace(is_refuted=False, suspects=())
        if not job.budget.affords(compiling):
            return
        job.unfold()
    if job.held != job.held_on_any_track and not job.gate.best:
        search(job, patience=job.budget.seconds(0.5) or _PATIENCE)
        if job.gate.best or job.is_interrupted:
            return
        job.note("no timetable was found on the kept tracks; choosing tracks anew")
        job.held = job.held_on_any_track
        job.compiled = job.compile()
    if _is_middling(job):
        refute_at_once(job)
        if job.failure.is_refuted:
            return
    if _may_pause(job):
        search(job, patience=_DOUBT)
        if not (job.gate.best or job.is_interrupted or job.failure.is_refuted):
            refute_in_part(job, _REFUTING)
        if job.gate.best or job.is_interrupted or job.failure.is_refuted:
            return
    search(job, patience=None)


def _may_pause(job: Job) -> bool:
    """A small network without an early timetable mostly has none, and loses little by a restart."""
    return _is_middling(job) and (job.budget.seconds() or inf) > 2 * (_DOUBT + _REFUTING)


def _is_middling(job: Job) -> bool:
    """Whether it still lacks a timetable, and is too large for SCIP alone to refute it soon."""
    if job.budget.settings.work_limit or job.gate.best:
        return False
    return job.is_small and len(job.scenario.runs) > FEW_RUNS and not job.forces_headways


def _objective_first(job: Job, patience: float | None) -> None:
    compiled = job.compiled
    label = None if compiled.has_exact_cost else _ESTIMATE
    outcome = _solve(job, compiled, job.budget.for_solver(), label, patience)
    job.hand_in(compiled, outcome, is_exact=compiled.has_exact_cost)


def _least_change_first(job: Job, patience: float | None) -> None:
    """One solve for the fewest minutes moved; then one for the objective, with those times held."""
    nearest = job.compile(near=job.aims)
    outcome = _solve(job, nearest, job.budget.for_solver(_FEWEST_MOVED_PART), _MOVED, patience)
    job.hand_in(nearest, outcome, is_exact=False)
    best = job.gate.best
    if best is None or job.is_interrupted:
        return
    compiled = job.compiled
    is_hurried = job.budget.settings.enough is not None
    if job.is_small and not (compiled.restricted or is_hurried) and compiled.has_exact_cost:
        # Only a solve that is free to move everything can give a bound.
        settings = replace(job.budget.settings, method="mip", workers=1)
        if not settings.work_limit:
            settings = replace(settings, time_limit=job.budget.seconds(0.3) or _BOUND_SECONDS)
        job.hand_in(compiled, _solve(job, compiled, settings, None), is_exact=True)
    placed = patterns_of(job.scenario, best.trains, best.patterns)
    times = {key: own for key, own in placed.items() if key in job.earlier.patterns}
    if job.is_interrupted or (len(times) == len(job.scenario.runs) and not best.patterns):
        return
    with_tracks = replace(job.scenario, runs={**job.scenario.runs, **job.held})
    real = {train.key: train for train in best.trains}
    rest = job.compile(held=job.with_trains_held(held_runs(with_tracks, times, 0), real, 0))
    label = None if rest.has_exact_cost else _ESTIMATE
    outcome = _solve(job, rest, job.budget.for_solver(), label)
    job.is_interrupted = outcome.interrupted
    if outcome.times is not None:
        job.gate.offer(job.price(rest, outcome.times))


def _solve(
    job: Job,
    compiled: Compiled,
    settings: Settings,
    label: str | None,
    patience: float | None = None,
) -> Outcome:
    """`patience`: the seconds after which it gives up if it has no timetable yet."""

    def tell(_: float, cost: float | None, bound: float | None, note: str | None) -> None:
        if cost is None and job.gate.best:
            job.tell(job.gate.best.objective, None, note)
        elif label or job.scenario.prices_passengers:
            job.tell_other(compiled.minutes(cost), label or _WITHOUT_PASSENGERS, note)
        elif compiled.restricted:
            job.tell(compiled.minutes(cost), None, note)
        else:
            job.tell(compiled.minutes(cost), compiled.minutes(bound, cost or 0.0), note)

    if not job.budget.affords(durations.presolving(compiled.network)):
        return Outcome("unknown")
    timetable = job.start or job.gate.best
    start = job.times_of(compiled, timetable) if timetable else None
    settings = replace(settings, patience=patience)
    outcome = solve(compiled.network, settings, start=start, on_progress=tell)
    attempt = None if outcome.attempt is None else job.candidate(compiled, outcome.attempt)
    suspects = () if outcome.hopeless is None else runs_of_events(compiled, outcome.hopeless)
    job.failure = Failure(outcome.status == "infeasible", attempt, suspects)
    if outcome.times is not None:
        job.start = None
    return outcome
