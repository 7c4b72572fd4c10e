"""What was in the way of the runs that were left out, and of the trains that were cancelled."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from spi.compiler.rules.headways import Headway
from spi.explain.conflicts.minimal import minimal_core
from spi.explain.neighbours import neighbours
from spi.explain.trial import Subject, Trials
from spi.explain.wording import describe, in_words
from spi.local.holding import as_before
from spi.scenario.dates.variants import variants_of
from spi.scenario.keep import held_runs
from spi.scenario.model import Run, Scenario
from spi.scenario.text import listing
from spi.timetable.check.verdict import check
from spi.timetable.check.violation import Violation, name_of
from spi.timetable.day import Day
from spi.timetable.explanation import Finding
from spi.timetable.memory import DayMemory
from spi.timetable.model import NO_PATTERNS, Call, LeftOut, Patterns, Train, TrainKey
from spi.timetable.patterns import patterns_of, trains_by_run

_MOST_NAMES = 12  # of runs in one message


@dataclass(frozen=True)
class _Unsettled:
    """All requirements but the headways among runs that cannot move, which hold already."""

    settled: frozenset[str]

    def __contains__(self, requirement: object) -> bool:
        return not (isinstance(requirement, Headway) and self.settled.issuperset(requirement.runs))


def explain_left_out(
    scenario: Scenario, trains: Sequence[Train], trials: Trials, patterns: Patterns = NO_PATTERNS
) -> tuple[LeftOut, ...]:
    times = patterns_of(scenario, trains, patterns)
    optional = (run for run in scenario.runs.values() if run.optional and not run.variant_of)
    missing = [run for run in optional if run.id not in times]
    if not missing:
        return ()
    by_run = trains_by_run(trains)
    held = {
        key: replace(as_before(scenario, run, by_run.get(key, ())), optional=True, value=1.0)
        for key, run in held_runs(scenario, times, 0).items()
    }
    counts = Counter(train.run for train in trains)
    found = []
    for done, run in enumerate(missing):
        own = (scenario.runs[key] for key in variants_of(scenario, [run.id]))
        subject = Subject(scenario, held | {each.id: replace(each, optional=False) for each in own})
        blockers, message = _blockers(subject, run, counts, trials.part(1 / (len(missing) - done)))
        found.append(LeftOut(run.id, len(run.running), tuple(blockers), message))
    return tuple(found)


def _blockers(
    subject: Subject, run: Run, counts: Counter[str], trials: Trials
) -> tuple[list[str], str]:
    """Places the run among the others as they are, at the loss of the fewest of their trains."""
    scenario = subject.scenario
    own = variants_of(scenario, [run.id])
    near = [key for key in neighbours(scenario, own) if key in subject.held]
    if trials.time_left:
        settled = frozenset(key for key in near if not scenario.freed_trains(key))
        compiled = subject.compile([*own, *near], _Unsettled(settled), costs="value")
        outcome = trials.solve(compiled, 1.0, by_scip=True)
        if outcome.status == "infeasible":
            return [], _why_not_alone(subject, run, trials)
        if outcome.times is not None:
            staying = Counter(train.run for train in compiled.roll_out(outcome.times))
            if gone := [key for key in near if staying[key] < counts[key]]:
                is_left = {scenario.runs[key].name: staying[key] for key in gone}
                names = [f"trains of {key}" if left else key for key, left in is_left.items()]
                return list(is_left), f"it would fit without {listing(names, _MOST_NAMES)}"
            if staying[run.id]:
                return [], "it fits, but the search ended first; try --keep"
    if not near:
        return [], "it finds no room"
    near = list(dict.fromkeys(scenario.runs[key].name for key in near))
    return near, f"it competes with {listing(near, _MOST_NAMES)}"


def _why_not_alone(subject: Subject, run: Run, trials: Trials) -> str:
    core = minimal_core(subject, variants_of(subject.scenario, [run.id]), trials)
    if not core.minimal:
        return "it cannot run even alone"
    findings = describe(subject.scenario, core.runs, core.requirements)
    return f"it cannot run even alone: {in_words([each.message for each in findings])}"


def explain_cancelled(
    scenario: Scenario, trains: Sequence[Train], patterns: Patterns, memory: DayMemory | None = None
) -> tuple[Finding, ...]:
    """What each cancelled train would break if it ran on time. This needs no solver."""
    cancelled = Day(scenario, trains, patterns, memory).cancelled
    if not cancelled:
        return ()
    times, samples = patterns_of(scenario, trains, patterns), {each.run: each for each in trains}
    restored = []
    for key, recurrence in (each for each in cancelled if each.run in times):
        run = scenario.runs[key]
        clock = [None, *(time + recurrence * run.periodicity for time in times[key]), None]
        calls = tuple(map(Call, (stop.at for stop in run.stops), clock[::2], clock[1::2]))
        sample = samples.get(key, Train(key, recurrence, calls))
        restored.append(replace(sample, recurrence=recurrence, stops=calls))
    gone: set[TrainKey] = set(cancelled)
    on_time = [*trains, *restored]
    violations = check(replace(scenario, demand=None), on_time, patterns, memory=memory).violations
    reasons: dict[TrainKey, Violation] = {}
    # A closure says most, and a clash with another cancelled train least.
    for each in sorted(violations, key=lambda v: (v.kind != "closure", len(gone & {*v.trains}))):
        for train in gone.intersection(each.trains):
            reasons.setdefault(train, each)
    findings = []
    for train in cancelled:
        if why := reasons.get(train):
            message = f"{name_of(scenario, train)} is cancelled. On time, {why.message}"
            findings.append(Finding(why.line, message, file=why.file))
    return tuple(findings)
