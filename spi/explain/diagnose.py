"""Puts an explanation together, within an allowance of time."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from spi.explain.aside import aside, can_work_aside
from spi.explain.conflicts.culprits import with_culprits_only
from spi.explain.conflicts.dates import conflict_dates
from spi.explain.conflicts.minimal import Core, minimal_core
from spi.explain.proofs.cause import ProvenCause
from spi.explain.proofs.link_causes import skips_to_blame
from spi.explain.repairs.repair import Repair, find_repair, has_its_times
from spi.explain.trial import Subject, Trials
from spi.explain.wording import describe, in_words, with_dates
from spi.local.home import Timetable
from spi.scenario.model import Run, Scenario
from spi.scenario.times import format_duration
from spi.timetable.check.violation import Violation
from spi.timetable.explanation import Explanation, Finding, Scene
from spi.timetable.model import TrainKey

# A full section is a pigeonhole argument, which SCIP proves only for a handful of runs.
_SHRINKABLE_RUNS = 4
_MOST_LEFTOVERS = 200  # findings that a report lists
_MOST_HOTSPOTS = 5  # places that it names
# Of the time, for shrinking the cause. A day that runs already needs its repair more.
_SHRINKING_A_DAY = 0.2
_SHRINKING_A_PATTERN = 0.55
_SHRINKING_ASIDE = 0.5  # on a second core, while the repair is sought
_MANY_TRAINS = 30  # in a conflict; to shrink it then takes seconds
_GRACE = 0.5  # seconds for the last trial to end
_FOR_CULPRITS = 0.6  # of that, for finding the trains before the requirements
_BEFORE_DATING = 0.8  # likewise, under a calendar, for all but finding the dates


class Diagnosis(NamedTuple):
    """Why there is no timetable, and the repair if one was found."""

    reason: str
    explanation: Explanation
    repair: Repair | None


def diagnose(
    scenario: Scenario,
    cause: ProvenCause | None,
    trials: Trials,
    *,
    held: Mapping[str, Run] | None = None,
    suspects: Sequence[str] = (),
    trains: Collection[TrainKey] = (),
    hint: Timetable | None = None,
    before_repair: Callable[[ProvenCause], None] = lambda _: None,
) -> Diagnosis:
    """The scenario is proven infeasible with these runs held. That showed at the cause's runs, or
    at the suspects, perhaps at just these trains. A repair starts from the hint's times.
    After Ctrl-C, what is known by then is returned."""
    subject = Subject(scenario, held or {})
    unknown = "the time ended before the cause was found; give a longer --time-limit"
    found = cause or ProvenCause(unknown, tuple(suspects or scenario.runs), (), is_general=False)
    repair = None
    with suppress(KeyboardInterrupt), ExitStack() as stack:
        is_crowd = found.is_overload and len(found.runs) > _SHRINKABLE_RUNS
        shrunk = partial(_shrunk, Subject(scenario) if found.is_general else subject, found, trains)
        meanwhile = None
        if not is_crowd and (found.is_overload or not found.minimal):
            own = trials.part(_SHRINKING_A_DAY if has_its_times(scenario) else _SHRINKING_A_PATTERN)
            if len(trains) > _MANY_TRAINS and can_work_aside(trials.settings.workers):
                own = replace(trials.part(_SHRINKING_ASIDE), has_workers=False)
                meanwhile = stack.enter_context(aside(partial(shrunk, own)))
            else:
                found = shrunk(own)
        patience = 0.0  # after Ctrl-C
        with suppress(KeyboardInterrupt):
            before_repair(found)
            repair = find_repair(subject, found.runs, trials, hint)
            patience = own.time_left + _GRACE if meanwhile else 0.0
        if meanwhile:
            found = meanwhile(patience) or found
    reason, explanation = with_dates(scenario, found), Explanation(found.findings, found.minimal)
    explanation = replace(explanation, scene=Scene(found.runs, found.days))
    if repair:
        explanation = replace(
            explanation,
            repair=repair.changes,
            smallest=repair.smallest,
            diff=repair.diff,
            repaired=repair.files,
        )
    elif found.is_overload:
        reason += ". Run fewer trains there in those hours, or add a track"
    return Diagnosis(reason, explanation, repair)


def _shrunk(
    whole: Subject, cause: ProvenCause, trains: Collection[TrainKey], trials: Trials
) -> ProvenCause:
    dating, trials = trials, trials.part(_BEFORE_DATING if whole.scenario.calendar.is_stated else 1)
    subject, needs_each = with_culprits_only(whole, cause.runs, trains, trials.part(_FOR_CULPRITS))
    core = minimal_core(
        subject,
        cause.runs if subject is whole else [*subject.scenario.runs],
        trials,
        needs_each_run=needs_each,
    )
    days = conflict_dates(subject, core.runs, set(core.requirements) or None, dating)
    cause = cause._replace(days=days or cause.days)
    if not core.requirements or (not core.minimal and cause.is_general):
        return cause._replace(runs=tuple(core.runs))
    binding = subject.binding
    findings = describe(binding, core.runs, core.requirements)
    if all(subject.scenario.runs[key] is whole.scenario.runs[key] for key in core.runs):
        findings += skips_to_blame(subject, core, trials)
    summary = cause.summary if cause.findings and cause.is_general else _headline(binding, core)
    return cause._replace(
        summary=summary, runs=tuple(core.runs), findings=findings, minimal=core.minimal
    )


def _headline(scenario: Scenario, core: Core) -> str:
    """A slot says how often its run goes; where a run has none in the conflict, this does."""
    timed = {
        key for each in core.requirements if each.describe(scenario, {}).window for key in each.runs
    }
    names = [
        f"{run.name} (every {format_duration(run.periodicity)})"
        if len(run.running) > 1 and run.id not in timed
        else run.name
        for run in (scenario.runs[key] for key in core.runs)
    ]
    return f"the demands on {in_words([*dict.fromkeys(names)])} cannot all hold"


def leftovers(violations: Sequence[Violation]) -> Explanation:
    """A conflict recurs all day, so each pair of runs is listed once for each place."""
    repeats = Counter((each.kind, each.place, frozenset(each.runs)) for each in violations)
    findings, places = [], Counter[str]()
    for each in violations:
        if count := repeats.pop((each.kind, each.place, frozenset(each.runs)), 0):
            again = f"; and {count - 1} more like it" if count > 1 else ""
            findings.append(Finding(each.line or None, each.message + again, file=each.file))
            places[each.place or "elsewhere"] += count
    hotspots = tuple(
        f"{place}: {count} of {len(violations)}"
        for place, count in places.most_common(_MOST_HOTSPOTS)
    )
    return Explanation(leftover=tuple(findings[:_MOST_LEFTOVERS]), hotspots=hotspots)
