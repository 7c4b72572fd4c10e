"""The stages that give the solver something to start from."""

from collections.abc import Iterable
from dataclasses import replace

from spi.planning import durations
from spi.planning.gate import Candidate
from spi.planning.job import Job
from spi.scenario.model import Scenario
from spi.solver.portfolio.coordinator import solve
from spi.timetable.check.verdict import check
from spi.timetable.model import TrainKey

_PLAIN_DAY = "for the day without works"
_PLAIN_PART = 0.5  # of the solver's time or work
_PLAIN_SECONDS = 12.0  # where no limit is stated
_FULL_LISTS = "with every run of the shared turnarounds"
_UNPAIRED = "without the shared turnarounds"
_FULL_PART, _FULL_SECONDS = 0.3, 3.0  # like those of the plain day
_MOST_ROUNDS = 4  # a cancelled train's unit may stand in another's way


def try_earlier(job: Job) -> None:
    start_from(job, earlier_candidate(job))


def earlier_candidate(job: Job) -> Candidate:
    patterns = job.earlier.patterns
    freed = {key: own for key, own in patterns.items() if job.scenario.freed_trains(key)}
    return Candidate(tuple(job.earlier.trains), freed)


def plan_plain_day(job: Job) -> None:
    """Without exceptions the network is several times smaller, and its patterns are as good."""
    plain = replace(job.scenario, closures=(), exceptions=())
    _start_from_simpler(job, _solved(job, plain, _PLAIN_DAY, _PLAIN_PART, _PLAIN_SECONDS))


def plan_full_lists(job: Job) -> None:
    """The runs of a shared turnaround are far easier to pair if none of them may be left out."""
    scenario = job.scenario
    listed = {key for each in scenario.shared for key in (*each.sources, *each.targets)}

    def with_all_of(keys: Iterable[str]) -> Candidate | None:
        required = {key: replace(scenario.runs[key], optional=False) for key in listed & set(keys)}
        full = replace(scenario, runs={**scenario.runs, **required})
        return _solved(job, full, _FULL_LISTS, _FULL_PART, _FULL_SECONDS)

    found = with_all_of(each.run.id for each in job.compiled.runs)
    if not found and not job.is_interrupted:
        # Some may find no room, whoever they turn into.
        alone = _solved(job, replace(scenario, shared=()), _UNPAIRED, _FULL_PART / 2, _FULL_SECONDS)
        placed = {train.run for train in alone.trains} if alone else listed
        if not placed >= listed and not job.is_interrupted:
            found = with_all_of(placed)
    _start_from_simpler(job, found)


def _start_from_simpler(job: Job, found: Candidate | None) -> None:
    if found:
        start_from(job, job.candidate(job.compiled, job.times_of(job.compiled, found)))


def _solved(
    job: Job, simpler: Scenario, label: str, part: float, usual_seconds: float
) -> Candidate | None:
    compiled = job.compile(simpler)
    if not job.budget.affords(durations.presolving(compiled.network) / part):
        return None
    settings = job.budget.for_solver(part)
    if settings.work_limit:
        settings = replace(settings, work_limit=part * settings.work_limit)
    elif settings.time_limit is None:
        settings = replace(settings, enough=usual_seconds, patience=2 * usual_seconds)

    def tell(_seconds: float, cost: float | None, _bound: float | None, note: str | None) -> None:
        job.tell_other(compiled.minutes(cost), label, note)

    outcome = solve(compiled.network, settings, on_progress=tell)
    job.is_interrupted = outcome.interrupted
    return None if outcome.times is None else job.candidate(compiled, outcome.times)


def start_from(job: Job, candidate: Candidate) -> None:
    """Where it still holds, nothing replaces it that is not better."""
    gate = job.gate
    if not gate.offer(gate.price(candidate, is_trusted=False)):
        job.start = candidate
        if job.scenario.exceptions:
            gate.offer(gate.price(_with_cancellations(job, candidate), is_trusted=False))
    if gate.best:
        job.tell(gate.best.objective, None)


def _with_cancellations(job: Job, candidate: Candidate) -> Candidate:
    """Cancels a train of each conflict, to have a timetable in case the solver finds none."""
    scenario = replace(job.scenario, demand=None)
    may_go = {
        (key, recurrence)
        for key in candidate.patterns
        for recurrence, entry in scenario.freed_trains(key).items()
        if entry.cancel
    }
    for _ in range(_MOST_ROUNDS if may_go else 0):
        cancelled: set[TrainKey] = set()
        for violation in check(scenario, *candidate, memory=job.memory.days).violations:
            able = [train for train in violation.trains if train in may_go]
            if not able:
                return candidate
            if cancelled.isdisjoint(able):
                cancelled.add(min(able, key=lambda train: scenario.runs[train[0]].value))
        if not cancelled:
            break
        trains = tuple(train for train in candidate.trains if train.key not in cancelled)
        candidate = candidate._replace(trains=trains)
    return candidate
