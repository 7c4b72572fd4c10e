"""The way from a scenario to a result: a list of stages, each of which answers to the gate."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from spi.compiler.limits import OutOfTime
from spi.compiler.projection import Projection
from spi.explain.proofs.causes import cheap_causes
from spi.explain.repairs.verify import Repair
from spi.files.collector import with_rare_garbage_collection, without_garbage_collection
from spi.files.interrupts import uninterrupted
from spi.planning import durations
from spi.planning.budget import Budget
from spi.planning.description import Description
from spi.planning.gate import Candidate
from spi.planning.given.bridging import bridged_as_kept
from spi.planning.given.saved import with_suggestions_of
from spi.planning.job import Job, OnProgress
from spi.planning.options import Options
from spi.planning.passengers import leave_time_for_passengers, serve_passengers
from spi.planning.stages import reasons, solving, starting
from spi.planning.stages.buffers import place_buffers
from spi.planning.stages.least_change import bring_near
from spi.planning.stages.locally import keep_parts, may_have_cheap_cause, solve_locally
from spi.planning.stages.units import can_count_units, count_units
from spi.planning.upgrades.choice import Choice
from spi.planning.upgrades.claims import outcome_of, with_choice
from spi.planning.upgrades.refusal import built_to_explain, why_no_choice
from spi.scenario.model import Scenario
from spi.scenario.upgrades.building import with_upgrades
from spi.scenario.upgrades.suggesting import with_suggestions
from spi.timetable.day import Day
from spi.timetable.explanation import Explanation
from spi.timetable.frozen import FrozenDict
from spi.timetable.model import Patterns, Result

_FEW_FLAGS = 16  # about one for each run of a shared turnaround with optional runs
_TOO_SHORT = "The time limit is too short to read and compile a scenario of this size."
_CHECKS_OF_A_CHOICE = 6  # after the last plan, for the upgrades that it needs and their trains
_LEFT_OUT_SHARE = 0.1  # of a time limit, for finding what was in the way of those runs


class Plan(NamedTuple):
    """A result, with what the summary and the report need beside it."""

    result: Result
    description: Description
    scenario: Scenario  # of which the trains are a timetable: the repaired one, if it is relaxed
    is_interrupted: bool
    day: Day | None = None  # the result's own, with what the checker has worked out of it
    earlier: Patterns = FrozenDict()  # those that it started from, with the new edits made

    @property
    def projection(self) -> Projection:
        return self.description.projection()


class Stage(NamedTuple):
    """A step of planning, and when it is taken."""

    run: Callable[[Job], None]
    is_wanted: Callable[[Job], bool]
    share: float = 0.0  # of a time limit, which earlier stages leave to it
    needs_timetable: bool = True


def _has_earlier(job: Job) -> bool:
    return bool(job.earlier.patterns)


def _has_passengers(job: Job) -> bool:
    return job.scenario.prices_passengers and job.options.retimes_for_passengers


def _is_large_day_of_works(job: Job) -> bool:
    if job.is_local or _has_earlier(job) or not job.scenario.exceptions:
        return False
    return any(job.compiled.freed.values()) and not job.is_small


def _has_long_optional_lists(job: Job) -> bool:
    return not (job.is_local or _has_earlier(job)) and len(job.compiled.flags) > _FEW_FLAGS


STAGES = (
    Stage(starting.try_earlier, _has_earlier, needs_timetable=False),
    Stage(starting.plan_plain_day, _is_large_day_of_works, needs_timetable=False),
    Stage(starting.plan_full_lists, _has_long_optional_lists, needs_timetable=False),
    Stage(solve_locally, lambda job: job.is_local, needs_timetable=False),
    Stage(solving.find_timetable, lambda _: True, needs_timetable=False),
    Stage(count_units, can_count_units, share=0.2),
    Stage(bring_near, _has_earlier, share=0.15),
    Stage(serve_passengers, _has_passengers),
    Stage(place_buffers, lambda job: job.options.robust is not None, share=0.25),
)


@with_rare_garbage_collection()
def plan(scenario: Scenario, options: Options, on_progress: OnProgress | None = None) -> Plan:
    """Ctrl-C ends the stages, with the best timetable so far."""
    scenario = _with_candidates(bridged_as_kept(with_upgrades(scenario, ()), options.keep), options)
    budget = Budget(options.solver, overhead=options.overhead + durations.checking(scenario))
    try:
        if scenario.upgrades:
            budget.overhead += _CHECKS_OF_A_CHOICE * durations.checking(scenario)
            return _with_upgrades(Choice(scenario, options, budget, on_progress, _run_stages))
        return _on_its_track(Job(scenario, options, budget, on_progress), on_progress)
    except OutOfTime:
        result = Result("unknown", message=_TOO_SHORT, runtime=round(budget.elapsed, 2))
        projection = Projection.unfinished(options.period, options.mixed_headways)
        description = Description(scenario, options.period, options.mixed_headways, projection)
        return Plan(result, description, scenario, is_interrupted=False)


def _with_candidates(scenario: Scenario, options: Options) -> Scenario:
    """A kept timetable may rest on upgrades that were suggested for it."""
    if options.suggest_upgrades:
        return with_suggestions(scenario)
    return with_suggestions_of(scenario, options.keep) if options.keep else scenario


def _on_its_track(job: Job, on_progress: OnProgress | None) -> Plan:
    _warn_of_lost_runs(job)
    if job.options.budgets and not job.options.suggest_upgrades:
        mend = "list some, or add --suggest-upgrades"
        job.note(f"warning: the budget buys nothing, as the scenario lists no `upgrades`; {mend}")
    with without_garbage_collection():
        may_have_cause = not job.is_local or may_have_cheap_cause(job)
        cause = next(cheap_causes(job.scenario), None) if may_have_cause else None
    if cause:
        refusal = reasons.explained(job, cause, reasons.time_to_explain(job), is_general=True)
    else:
        _run_stages(job)
        if job.gate.best:
            if job.options.on_checked:
                job.options.on_checked(job.gate.best.objective)
            keep_parts(job)
            return _finished(job, reasons.with_reasons(job, _result(job)))
        refusal = reasons.why_none(job)
    if job.options.relax and refusal.repair:
        relaxed = _repaired(job, refusal.repair, on_progress)
        if relaxed.gate.best:
            result = _result(relaxed, is_relaxed=True)
            result = replace(result, explanation=refusal.result.explanation)
            return _finished(relaxed, reasons.with_reasons(relaxed, result))
    return _finished(job, refusal.result)


def _with_upgrades(choice: Choice) -> Plan:
    choice.make()
    budgets = tuple(outcome_of(choice.ledger, each) for each in choice.budgets)
    if choice.best:
        job, result = _chosen(choice)
    else:
        job = choice.job_with(built_to_explain(choice))
        _warn_of_lost_runs(job)
        result, repair = why_no_choice(choice, job)
        if choice.options.relax and repair and (relaxed := choice.for_repair(repair)).best:
            job, result = _chosen(relaxed, result.explanation)
    if budgets and result.status != "relaxed":
        last = budgets[-1]._replace(status=result.status, objective=result.objective)
        budgets = (*budgets[:-1], last)
    return _finished(job, replace(result, budgets=budgets))


def _chosen(choice: Choice, repaired: Explanation | None = None) -> tuple[Job, Result]:
    find = choice.best
    assert find
    job = choice.job_with(find.built)
    job.gate.offer(find.timetable)
    _warn_of_lost_runs(job)
    if job.options.robust is not None:
        job.fold()
        _run_stages(job, STAGES[-1:])
    result = _result(job, is_relaxed=repaired is not None)
    result = with_choice(result, job.scenario, choice.ledger, find, choice.most)
    result = replace(result, explanation=repaired or result.explanation)
    return job, reasons.with_reasons(job, result)


def _warn_of_lost_runs(job: Job) -> None:
    if job.earlier.lost:
        job.note(f"warning: not kept, as the scenario lacks them: {'; '.join(job.earlier.lost)}")


def _run_stages(job: Job, only: Sequence[Stage] | None = None) -> None:
    stages = [stage for stage in only or STAGES if stage.is_wanted(job)]
    if _has_passengers(job) and not only:
        leave_time_for_passengers(job)
    for index, stage in enumerate(stages):
        if job.is_interrupted or (stage.needs_timetable and not job.gate.best):
            return
        job.budget.reserved = sum(later.share for later in stages[index + 1 :])
        if any(run.optional for run in job.scenario.runs.values()):
            job.budget.reserved += _LEFT_OUT_SHARE
        if stage.needs_timetable and not job.budget.affords(durations.checking(job.scenario)):
            job.remarks.append("The time limit ended before the later stages of planning.")
            return
        try:
            stage.run(job)
        except KeyboardInterrupt:
            job.is_interrupted = True


def _repaired(refused: Job, repair: Repair, on_progress: OnProgress | None) -> Job:
    """The same stages for the repaired scenario, from the timetable that verified the repair."""
    options = replace(refused.options, mixed_headways="exact")
    job = Job(repair.scenario, options, refused.budget, on_progress, may_give_up=False)
    job.gate.offer(job.gate.price(Candidate(repair.trains, repair.patterns), is_trusted=False))
    job.fold()
    _run_stages(job)
    return job


def _result(job: Job, *, is_relaxed: bool = False) -> Result:
    gate, remarks = job.gate, job.remarks
    if is_relaxed:
        remarks = ["This timetable holds once the listed changes are made.", *remarks]
    elif job.forces_headways and not gate.is_optimal():
        ruled_out = "--mixed-headways always may have ruled out better timetables"
        remarks = [f"{ruled_out}, so no bound is given.", *remarks]
    elif gate.is_optimal(is_general=False) and not gate.is_optimal():
        remarks = ["No timetable that keeps those runs is better.", *remarks]
    with uninterrupted():
        result = gate.result(remarks, is_relaxed=is_relaxed)
    job.record(result.objective, result.bound)
    return result


def _finished(job: Job, result: Result) -> Plan:
    description, runtime = job.description(), round(job.budget.elapsed, 2)
    size = description.known.size if description.known else description.size
    result = replace(result, model=size, runtime=runtime, progress=tuple(job.points))
    if result.trains and job.is_local:
        job.memory.note(result, job.scenario)
    day = job.gate.last_day if result.trains else None
    return Plan(result, description, job.scenario, job.is_interrupted, day, job.earlier.patterns)
