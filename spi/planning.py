"""The way from a scenario to a result: compile, solve, check, and else explain."""

import time
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from spi.compiler.compile import Compiled, compile_scenario
from spi.compiler.projection import Projection
from spi.explain.causes import Cause, cheap_causes, presolve_cause
from spi.explain.diagnose import diagnose, infeasible_suspects, leftovers
from spi.explain.repair import Repair
from spi.explain.trial import Trials
from spi.scenario.model import Scenario
from spi.solver.settings import OnProgress, Outcome, Settings
from spi.solver.solve import solve
from spi.timetable.check import check
from spi.timetable.model import ProgressPoint, Result, Train
from spi.timetable.units import count_units

_EXPLAINING = 20.0  # seconds, where no limit is stated
_RESTRICTED = (
    "--mixed-headways always keeps trains apart even at hours when one of them does not run, "
    "and that stricter model has no solution. The scenario may still have a timetable: "
    "use --mixed-headways exact."
)


@dataclass(frozen=True)
class Options:
    period: int | None  # minutes; None for no projection
    mixed_headways: Literal["exact", "always"] = "exact"
    relax: bool = False
    start: tuple[Train, ...] = ()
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

    @property
    def _elapsed(self) -> float:
        return time.monotonic() - self._started

    def plan(self) -> Plan:
        compiled = self._compile(self._scenario)
        if cause := next(cheap_causes(self._scenario), None):
            result = self._explained(cause)
        else:
            outcome = self._solve(compiled, self._options.start)
            result = self._concluded(compiled, outcome)
        result = replace(
            result,
            model=compiled.projection.size,
            runtime=round(self._elapsed, 2),
            progress=tuple(self._points),
        )
        return Plan(result, compiled.projection)

    def _compile(self, scenario: Scenario) -> Compiled:
        options = self._options
        return compile_scenario(
            scenario, period=options.period, mixed_headways=options.mixed_headways
        )

    def _solve(self, compiled: Compiled, start: tuple[Train, ...]) -> Outcome:
        def tell(_: float, cost: float | None, bound: float | None, note: str | None) -> None:
            figures = (
                _minutes(compiled, cost),
                None if compiled.restricted else _minutes(compiled, bound),
            )
            if not self._points or figures != self._points[-1][1:]:
                self._points.append(ProgressPoint(round(self._elapsed, 2), *figures))
            if self._on_progress:
                self._on_progress(self._elapsed, *figures, note)

        settings = self._options.solver
        if settings.time_limit is not None:
            # Even where compiling has used up the limit, a small network gets its moment.
            settings = replace(settings, time_limit=max(settings.time_limit - self._elapsed, 0.5))
        times = compiled.times_of(start) if start else None
        return solve(compiled.network, settings, start=times, on_progress=tell)

    def _concluded(self, compiled: Compiled, outcome: Outcome) -> Result:
        if outcome.times is not None:
            return _checked(self._scenario, compiled, outcome)
        if outcome.status == "infeasible":
            if compiled.restricted:
                return Result("unknown", message=_RESTRICTED)
            return self._explained(presolve_cause(compiled))
        attempt = () if outcome.attempt is None else compiled.roll_out(outcome.attempt)
        violations = check(self._scenario, attempt).violations if attempt else ()
        if violations and not outcome.interrupted and not outcome.message:
            trials = self._trials()
            if suspects := infeasible_suspects(self._scenario, violations, trials):
                return self._explained(None, trials, suspects)
        ended = "the search was stopped" if outcome.interrupted else "the limit was reached"
        message = f"No timetable was found before {ended}; one may still exist."
        if compiled.restricted:
            message += " --mixed-headways always may have ruled it out."
        return Result(
            "unknown",
            bound=None if compiled.restricted else _minutes(compiled, outcome.bound),
            message=f"{message} {outcome.message or ''}".strip(),
            explanation=leftovers(violations),
        )

    def _trials(self) -> Trials:
        settings = self._options.solver
        if settings.time_limit is None:
            return Trials(settings, time.monotonic() + _EXPLAINING)
        # The limit is promised to within 10 % and 2 s.
        return Trials(settings, self._started + 1.05 * settings.time_limit + 1.0)

    def _explained(
        self, cause: Cause | None, trials: Trials | None = None, suspects: list[str] | None = None
    ) -> Result:
        if self._on_progress:
            self._on_progress(self._elapsed, None, None, "no timetable exists; finding out why")
        relax = self._options.relax
        try:
            message, explanation, repair = diagnose(
                self._scenario,
                cause,
                trials or self._trials(),
                suspects=suspects or (),
                insist_on_repair=relax,
            )
        except KeyboardInterrupt:
            return Result(
                "infeasible", message="No timetable exists. The search for the cause was stopped."
            )
        if relax and repair:
            return replace(self._relaxed(repair), explanation=explanation)
        return Result("infeasible", message=message, explanation=explanation)

    def _relaxed(self, repair: Repair) -> Result:
        compiled = compile_scenario(repair.scenario, period=self._options.period)
        result = _checked(repair.scenario, compiled, self._solve(compiled, repair.trains))
        if not result.trains:
            return result
        message = "The scenario has no timetable. This one holds once the listed changes are made."
        return replace(result, status="relaxed", bound=None, message=message)


def _minutes(compiled: Compiled, cost: float | None) -> float | None:
    return None if cost is None else max(round(cost * compiled.minutes_per_cost, 6), 0.0) + 0.0


def _checked(scenario: Scenario, compiled: Compiled, outcome: Outcome) -> Result:
    """The only way by which trains reach a result."""
    assert outcome.times is not None
    trains = compiled.roll_out(outcome.times)
    verdict = check(scenario, trains)
    objective, claimed = round(verdict.objective, 6), _minutes(compiled, outcome.cost) or 0.0
    if verdict.violations or abs(objective - claimed) > 1e-5 * max(objective, 1):
        fault = (
            verdict.violations[0] if verdict.violations else f"it costs {objective}, not {claimed}"
        )
        rejected = f"The checker rejected the solver's timetable: {fault}."
        return Result("unknown", message=f"{rejected} Please report this fault in spi.")
    is_optimal = objective == 0 or (outcome.status == "optimal" and not compiled.restricted)
    bound = None if compiled.restricted else _minutes(compiled, outcome.bound)
    message = outcome.message
    if compiled.restricted and not is_optimal:
        message = (
            "--mixed-headways always may have ruled out better timetables, so no bound is given."
        )
    return Result(
        "optimal" if is_optimal else "feasible",
        objective,
        objective if is_optimal else bound,
        trains,
        message=message,
        vehicles=count_units(scenario, trains),
    )
