"""What is said where runs were left out, or where there is no timetable at all."""

import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from math import inf
from typing import NamedTuple

from spi.explain.conflicts.culprits import refuted_alone
from spi.explain.conflicts.left_out import explain_cancelled, explain_left_out
from spi.explain.conflicts.suspects import infeasible_suspects
from spi.explain.diagnose import diagnose, leftovers
from spi.explain.neighbours import runs_of_events
from spi.explain.proofs.cause import ProvenCause
from spi.explain.proofs.causes import presolve_cause
from spi.explain.repairs.verify import Repair
from spi.explain.trial import FEW_RUNS, Subject, Trials
from spi.files.interrupts import uninterrupted
from spi.local.home import Timetable
from spi.planning.job import Failure, Job
from spi.planning.upgrades.cures import Cure, find_cure
from spi.planning.upgrades.probes import of_trains
from spi.timetable.check.verdict import first_violations
from spi.timetable.check.violation import Violation
from spi.timetable.day import Day
from spi.timetable.explanation import Explanation, Finding, Scene
from spi.timetable.model import Result

_MOST_VIOLATIONS = 20_000  # an attempt with more is too raw for their number to say anything
_FOR_PARTS = 60.0  # seconds, where no limit is stated
_FOR_A_CURE, _CURE_SECONDS = 0.3, 8.0  # a share of the time limit; or else seconds of its own
_FOR_A_GLANCE, _GLANCE_SECONDS = 0.2, 2.0  # a share of the time limit, and seconds at most
_RESTRICTED = (
    "--mixed-headways always keeps trains apart even at hours when one of them does not run, "
    "and that stricter model has no solution. The scenario may still have a timetable: "
    "use --mixed-headways exact."
)


class Refusal(NamedTuple):
    """A result with no timetable, and the repair that `--relax` would plan."""

    result: Result
    repair: Repair | None = None


class Context(NamedTuple):
    """What a choice of upgrades adds to a refusal."""

    terms: str = ""  # under which there is no timetable, such as " within the budget of 10"
    cure: Cure | None = None  # if one is known already


NO_CONTEXT = Context()


def time_to_explain(job: Job) -> Trials:
    """Parts of a day end by themselves once they are solved, so they can have longer."""
    if job.is_local and job.budget.limit is None:
        return job.budget.for_trials(_FOR_PARTS)
    return job.budget.for_explaining(is_small=not job.is_local and job.is_small)


def with_reasons(job: Job, result: Result) -> Result:
    """For the runs left out and the trains cancelled. After Ctrl-C, only what needs no solver."""
    scenario, trains, patterns = job.scenario, result.trains, result.patterns
    if len(trains) == sum(len(run.running) for run in scenario.runs.values()):
        return result
    left_out = None
    if not job.is_interrupted:
        with suppress(KeyboardInterrupt):
            left_out = explain_left_out(scenario, trains, time_to_explain(job), patterns)
    with uninterrupted():
        if left_out is None:
            left_out = explain_left_out(scenario, trains, Trials(job.options.solver, 0.0), patterns)
        cancellations = explain_cancelled(scenario, trains, patterns, job.memory.days)
    explanation = replace(result.explanation, cancellations=cancellations)
    return replace(result, left_out=left_out, explanation=explanation)


def why_none(job: Job, context: Context = NO_CONTEXT) -> Refusal:
    """After a solve that gave no timetable."""
    is_refuted, proven, scenario = job.failure.is_refuted, job.failure.suspects, job.scenario
    if job.gate.faults:
        return Refusal(job.gate.failure([]))
    if is_refuted and job.forces_headways:
        return Refusal(job.gate.failure([_RESTRICTED]))
    trials = time_to_explain(job)
    explain = partial(explained, job, is_general=not job.held, context=context)
    if job.failure.trains:
        return explain(None, trials, proven)
    deadline = time.monotonic() + trials.time_left
    cause = presolve_cause(job.compiled, deadline) if is_refuted and not proven else None
    if is_refuted and (cause or len(proven or scenario.runs) <= FEW_RUNS):
        return explain(cause, trials, proven)
    violations = broken(job)
    suspects: list[str] = []
    if not job.is_interrupted:
        own = trials.part(0.35) if is_refuted else trials
        with suppress(KeyboardInterrupt):
            suspects = infeasible_suspects(Subject(scenario, job.held), violations, own)
    if is_refuted or suspects:
        return explain(cause, trials, suspects or proven)
    ended = "the search was stopped" if job.is_interrupted else "the limit was reached"
    remarks = [f"No timetable was found before {ended}; one may still exist."]
    if job.forces_headways:
        remarks.append("--mixed-headways always may have ruled it out.")
    result = job.gate.failure([*remarks, *job.remarks])
    return Refusal(replace(result, explanation=with_scene(job, leftovers(violations))))


def refute_at_once(job: Job) -> None:
    """Before any solve, since a search can only fail to find a timetable."""
    trials = job.budget.for_trials(min(job.budget.seconds(_FOR_A_GLANCE) or inf, _GLANCE_SECONDS))
    outcome = trials.by_clauses(job.compiled, 1.0, blames=True)
    if outcome and outcome.status == "infeasible":
        suspects = runs_of_events(
            job.compiled, () if outcome.hopeless is None else outcome.hopeless
        )
        job.failure = job.failure._replace(is_refuted=True, suspects=suspects)


def refute_in_part(job: Job, seconds: float) -> None:
    """After a solve with no result: the job fails for good if a few runs have no timetable."""
    trials = job.budget.for_trials(seconds)
    if suspects := infeasible_suspects(Subject(job.scenario, job.held), broken(job), trials):
        job.failure = job.failure._replace(is_refuted=True, suspects=tuple(suspects))


def broken(job: Job) -> list[Violation]:
    attempt = job.failure.attempt
    return first_violations(Day(job.scenario, *attempt), _MOST_VIOLATIONS) if attempt else []


def explained(
    job: Job,
    cause: ProvenCause | None,
    trials: Trials,
    suspects: Sequence[str] = (),
    *,
    is_general: bool,
    context: Context = NO_CONTEXT,
) -> Refusal:
    """Unless `is_general`, the proof holds for the kept times alone, not for the scenario."""
    verdict = "No timetable exists" if is_general else "No timetable keeps those runs"
    job.note(f"{verdict.lower()}; finding out why")
    if job.failure.culprits:
        job.failure = _narrowed(job, trials)
        suspects = job.failure.suspects
    cure = context.cure or Cure()

    def seek_cure(conflict: ProvenCause) -> None:
        nonlocal cure
        runs = cause.runs if cause else suspects
        cure = context.cure or _cure(job, runs, conflict.findings, trials)

    trains, attempt = job.failure.trains, job.failure.attempt
    hint = Timetable.of(job.scenario, *attempt) if attempt and trains else None
    reason, explanation, repair = diagnose(
        job.scenario,
        cause,
        trials,
        held=job.held,
        suspects=suspects,
        trains=trains,
        hint=hint,
        before_repair=seek_cure,
    )
    remarks = [f"{verdict}{context.terms}: {reason}.", *filter(None, [cure.remark])]
    if not is_general:
        remarks.append("Try a larger --tolerance, or --start.")
    result = job.gate.failure(remarks, is_refuted=is_general)
    explanation = replace(explanation, cures=cure.findings, remedy=cure.remedy)
    explanation = with_scene(job, explanation, repair)
    return Refusal(replace(result, explanation=explanation), repair)


def _narrowed(job: Job, trials: Trials) -> Failure:
    """To the trains that its proof names, if those alone have no timetable either."""
    subject = Subject(job.scenario, job.held)
    trains = refuted_alone(subject, job.failure.culprits, trials)
    return of_trains(trains, job.failure.attempt) if trains else job.failure


def with_scene(job: Job, explanation: Explanation, repair: Repair | None = None) -> Explanation:
    """With the times at which the report can draw the trains."""
    scene = (explanation.scene or Scene())._replace(
        trains=frozenset(job.failure.trains),
        earlier=(tuple(job.earlier.real.values()), job.earlier.patterns),
    )
    if attempt := repair or job.failure.attempt:
        scene = scene._replace(attempt=(tuple(attempt.trains), attempt.patterns))
    return replace(explanation, scene=scene)


def _cure(job: Job, suspects: Sequence[str], conflict: Sequence[Finding], trials: Trials) -> Cure:
    """It comes before the repair, which takes whatever time is left."""
    if job.is_interrupted:
        return Cure()
    subject, left = Subject(job.scenario, job.held_on_any_track), trials.time_left
    own = trials.part(_FOR_A_CURE) if job.budget.limit else job.budget.for_trials(_CURE_SECONDS)
    cure = Cure()
    try:
        cure = find_cure(subject, job.failure._replace(suspects=tuple(suspects)), own, conflict)
        if not job.budget.limit:
            trials.deadline += left - trials.time_left
    except KeyboardInterrupt:
        trials.deadline = 0.0
    return cure
