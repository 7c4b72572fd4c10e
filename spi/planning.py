"""The way from a scenario to a result: compile, solve, check, and else explain."""

import time
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from spi.compiler.compile import compile_scenario
from spi.compiler.projection import Projection
from spi.compiler.rollout import Compiled
from spi.explain.causes import Cause, cheap_causes, presolve_cause
from spi.explain.diagnose import diagnose, infeasible_suspects, leftovers
from spi.explain.items import made_explicit
from spi.explain.left_out import explain_left_out
from spi.explain.repair import Repair
from spi.explain.trial import FEW_RUNS, Trials
from spi.pesp.evaluate import evaluate
from spi.scenario.keep import held_runs
from spi.scenario.model import Scenario, Seconds
from spi.solver.settings import OnProgress, Outcome, Settings
from spi.solver.solve import solve
from spi.timetable.check import check, with_figures
from spi.timetable.model import ProgressPoint, Result, Train, pattern_times

_EXPLAINING = 20.0  # seconds, where no limit is stated
# Shares of a time limit.
_BUFFERING_SHARE = 0.25
_LEFT_OUT_SHARE = 0.1
_RESTRICTED = (
    "--mixed-headways always keeps trains apart even at hours when one of them does not run, "
    "and that stricter model has no solution. The scenario may still have a timetable: "
    "use --mixed-headways exact."
)
_NO_ROOM = "No timetable keeps those runs"


@dataclass(frozen=True)
class Options:
    period: int | None  # minutes; None for no projection
    mixed_headways: Literal["exact", "always"] = "exact"
    relax: bool = False
    start: tuple[Train, ...] = ()
    keep: tuple[Train, ...] = ()
    tolerance: Seconds = 0  # by which kept times may move
    robust: float | None = None  # percent of the objective to spend on buffers
    solver: Settings = field(default_factory=Settings)


class Plan(NamedTuple):
    result: Result
    projection: Projection


def plan(scenario: Scenario, options: Options, on_progress: OnProgress | None = None) -> Plan:
    """Progress is told in weighted minutes. Ctrl-C ends the solve with the best so far."""
    return _Planner(scenario, options, on_progress).plan()


class _Planner:
    def __init__(
        self, scenario: Scenario, options: Options, on_progress: OnProgress | None
    ) -> None:
        self._scenario, self._options, self._on_progress = scenario, options, on_progress
        self._started = time.monotonic()
        self._points: list[ProgressPoint] = []
        kept = {train.run: train for train in options.keep if train.run in scenario.runs}
        times = {key: pattern_times(scenario.runs[key], train) for key, train in kept.items()}
        self._held = held_runs(scenario, times, options.tolerance)

    @property
    def _elapsed(self) -> float:
        return time.monotonic() - self._started

    def plan(self) -> Plan:
        options = self._options
        compiled = compile_scenario(
            self._scenario,
            period=options.period,
            mixed_headways=options.mixed_headways,
            held=self._held,
        )
        if cause := next(cheap_causes(self._scenario), None):
            result = self._explained(self._scenario, cause)
        else:
            result = self._concluded(compiled, self._solve(compiled, options.start + options.keep))
        result = replace(
            result,
            model=compiled.projection.size,
            runtime=round(self._elapsed, 2),
            progress=tuple(self._points),
        )
        return Plan(result, compiled.projection)

    def _note(self, note: str) -> None:
        if self._on_progress:
            best, bound = self._points[-1][1:] if self._points else (None, None)
            self._on_progress(self._elapsed, best, bound, note)

    def _solve(self, compiled: Compiled, start: tuple[Train, ...]) -> Outcome:
        def tell(_: float, cost: float | None, bound: float | None, note: str | None) -> None:
            figures = compiled.minutes(cost), _bound(compiled, bound, cost)
            if not self._points or figures != self._points[-1][1:]:
                self._points.append(ProgressPoint(round(self._elapsed, 2), *figures))
            if self._on_progress:
                self._on_progress(self._elapsed, *figures, note)

        settings = self._options.solver
        if settings.time_limit is not None:
            share = 1 - _BUFFERING_SHARE * (self._options.robust is not None)
            share -= _LEFT_OUT_SHARE * bool(compiled.omission_price)
            # Even where compiling has used up the limit, a small network gets its moment.
            settings = replace(
                settings, time_limit=max(share * settings.time_limit - self._elapsed, 0.5)
            )
        times = compiled.times_of(start) if start else None
        return solve(compiled.network, settings, start=times, on_progress=tell)

    def _concluded(self, compiled: Compiled, outcome: Outcome) -> Result:
        scenario = self._scenario
        if outcome.times is not None:
            return self._finished(scenario, compiled, outcome)
        if self._held:
            scenario = made_explicit(scenario)
            scenario = replace(scenario, runs={**scenario.runs, **self._held})
        is_refuted, trials = outcome.status == "infeasible", self._trials()
        if is_refuted and compiled.projection.size.forces_headways:
            return Result("unknown", message=_RESTRICTED)
        cause = presolve_cause(compiled) if is_refuted else None
        attempt = () if outcome.attempt is None else compiled.roll_out(outcome.attempt)
        violations = check(self._scenario, attempt).violations if attempt else ()
        suspects: list[str] = []
        is_obvious = is_refuted and (cause or len(scenario.runs) <= FEW_RUNS)
        if not is_obvious and not outcome.interrupted:
            with suppress(KeyboardInterrupt):
                suspects = infeasible_suspects(scenario, violations, trials)
        if is_refuted or suspects:
            return self._explained(scenario, cause, trials, suspects)
        ended = "the search was stopped" if outcome.interrupted else "the limit was reached"
        message = f"No timetable was found before {ended}; one may still exist."
        if compiled.projection.size.forces_headways:
            message += " --mixed-headways always may have ruled it out."
        return Result(
            "unknown",
            bound=_bound(compiled, outcome.bound, None),
            message=f"{message} {outcome.message or ''}".strip(),
            explanation=leftovers(violations),
        )

    def _finished(self, scenario: Scenario, compiled: Compiled, outcome: Outcome) -> Result:
        result = _checked(scenario, compiled, outcome)
        trials = self._trials()
        if outcome.interrupted:
            trials.deadline = 0.0
        elif self._options.robust is not None and result.trains:
            with suppress(KeyboardInterrupt):
                result = self._buffered(scenario, compiled, outcome, result)
        if result.objective is not None:
            with suppress(KeyboardInterrupt):
                return replace(result, left_out=explain_left_out(scenario, result.trains, trials))
        return result

    def _buffered(
        self, scenario: Scenario, compiled: Compiled, outcome: Outcome, plain: Result
    ) -> Result:
        from spi.robustness import with_buffers

        assert outcome.times is not None and plain.objective is not None
        self._note("placing buffers")
        settings, budget = self._options.solver, plain.objective * (self._options.robust or 0) / 100
        seconds = None if settings.work_limit else _EXPLAINING
        if settings.time_limit is not None:
            seconds = max(settings.time_limit - self._elapsed, 0.5)
        times = with_buffers(scenario, compiled, outcome.times, budget, seconds)
        cost = evaluate(compiled.network, times).cost
        result = _checked(
            scenario, compiled, replace(outcome, status="feasible", times=times, cost=cost)
        )
        # The model prices shared units only from below, so its budget is no guarantee.
        if result.objective is None or result.objective > plain.objective + budget + 1e-6:
            return plain
        spent = f"Buffers against delay raised the objective from {plain.objective:,.1f}."
        return replace(result, message=f"{spent} {outcome.message or ''}".strip())

    def _trials(self) -> Trials:
        settings = self._options.solver
        if settings.time_limit is None:
            return Trials(settings, time.monotonic() + _EXPLAINING)
        # The limit is promised to within 10 % and 2 s.
        return Trials(settings, self._started + 1.05 * settings.time_limit + 1.0)

    def _explained(
        self,
        scenario: Scenario,
        cause: Cause | None,
        trials: Trials | None = None,
        suspects: list[str] | None = None,
    ) -> Result:
        """With kept runs, a proof holds for those times alone, not for the scenario."""
        is_kept = any(run.is_held for run in scenario.runs.values())
        verdict = _NO_ROOM if is_kept else "No timetable exists"
        self._note(f"{verdict.lower()}; finding out why")
        relax = self._options.relax
        try:
            reason, explanation, repair = diagnose(
                scenario,
                cause,
                trials or self._trials(),
                suspects=suspects or (),
                insist_on_repair=relax,
            )
        except KeyboardInterrupt:
            message = f"{verdict}. The search for the cause was stopped."
            return Result("unknown" if is_kept else "infeasible", message=message)
        if relax and repair:
            return replace(self._relaxed(repair), explanation=explanation)
        message = f"{verdict}: {reason}." + " Try a larger --tolerance, or --start." * is_kept
        return Result(
            "unknown" if is_kept else "infeasible", message=message, explanation=explanation
        )

    def _relaxed(self, repair: Repair) -> Result:
        compiled = compile_scenario(repair.scenario, period=self._options.period)
        result = self._finished(repair.scenario, compiled, self._solve(compiled, repair.trains))
        if result.objective is None:
            return result
        message = "This timetable holds once the listed changes are made."
        return replace(result, status="relaxed", bound=None, message=message)


def _bound(compiled: Compiled, bound: float | None, best: float | None) -> float | None:
    return None if compiled.restricted else compiled.minutes(bound, best or 0.0)


def _checked(scenario: Scenario, compiled: Compiled, outcome: Outcome) -> Result:
    """The only way by which trains reach a result."""
    assert outcome.times is not None
    trains = compiled.roll_out(outcome.times)
    verdict = check(scenario, trains)
    objective, claimed = round(verdict.objective, 6), compiled.minutes(outcome.cost) or 0.0
    excess = (objective - claimed) / max(objective, 1)
    # Where turnarounds compete for a train, the model counts fewer units than there are.
    if verdict.violations or excess < -1e-5 or (excess > 1e-5 and not scenario.unit_cost):
        fault = (
            verdict.violations[0] if verdict.violations else f"it costs {objective}, not {claimed}"
        )
        rejected = f"The checker rejected the solver's timetable: {fault}."
        return Result("unknown", message=f"{rejected} Please report this fault in spi.")
    is_solved = outcome.status == "optimal" and excess <= 1e-5
    is_whole = len({train.run for train in trains}) == len(scenario.runs)
    is_optimal = (objective == 0 and is_whole) or (is_solved and not compiled.restricted)
    message = outcome.message
    if compiled.projection.size.forces_headways and not is_optimal:
        message = (
            "--mixed-headways always may have ruled out better timetables, so no bound is given."
        )
    elif compiled.restricted and is_solved and not is_optimal:
        message = "No timetable that keeps those runs is better."
    bound = objective if is_optimal else _bound(compiled, outcome.bound, outcome.cost)
    result = Result(
        "optimal" if is_optimal else "feasible", objective, bound, trains, message=message
    )
    return with_figures(scenario, result)
