"""The functions that `spi` exports."""

import math
import os
import threading
from collections.abc import Iterable, Mapping
from dataclasses import replace
from numbers import Real
from pathlib import Path
from typing import Any, Literal

from spi.errors import InputError, Problem
from spi.files.atomic import PathLike
from spi.files.output import REPORT
from spi.planning.given.saved import (
    fitted,
    projection_of,
    refreshed,
    review,
    review_of_upgrades,
    scenario_of,
)
from spi.planning.memory import PlanMemory
from spi.planning.options import Options
from spi.scenario.model import Scenario
from spi.scenario.read.document import load_scenario
from spi.scenario.read.mappings import own_memory, scenario_from, with_edits
from spi.solver.settings import Settings
from spi.timetable.check.verdict import Verdict
from spi.timetable.check.verdict import check as check_trains
from spi.timetable.model import Result
from spi.timetable.stored.read import read_result

_thread = threading.local()  # each has a memory of the day that it last planned


def load(path: PathLike | Mapping[str, Any]) -> Scenario:
    """Reads a scenario from its file, or from a mapping with the same keys.

    Raises InputError, which lists every problem.
    """
    if isinstance(path, Mapping):
        return scenario_from(path)
    return load_scenario(path, memory=own_memory())


def edit(
    scenario: Scenario | PathLike, edits: Mapping[str, Any] | Iterable[Mapping[str, Any]]
) -> Scenario:
    """A new scenario, with these edits after its own. Each is a mapping, as under `edits`."""
    return with_edits(_scenario(scenario), edits)


def load_timetable(path: PathLike) -> Result:
    """Reads a `timetable.json`."""
    return read_result(path)


def compile(
    scenario: Scenario | PathLike,
    *,
    time_limit: float | None = None,
    work_limit: float | None = None,
    workers: int | None = None,
    seed: int = 0,
    period: int | Literal["none"] | None = None,
    mixed_headways: Literal["exact", "always"] = "exact",
    relax: bool = False,
    start: Result | PathLike | None = None,
    keep: Result | PathLike | None = None,
    tolerance: float = 0,
    least_change: bool = False,
    robust: float | None = None,
    budget: float | Iterable[float] | None = None,
    suggest_upgrades: bool = False,
) -> Result:
    """Plans the day. The options are those of `spi compile`; any trains have been checked."""
    from spi.planning.plan import plan

    scenario = _scenario(scenario)
    minutes = period or scenario.period // 60
    if period == 0 or not (minutes == "none" or (isinstance(minutes, int) and minutes > 0)):
        raise InputError(Problem(f'period must be whole minutes or "none", not {period!r}'))
    if mixed_headways not in ("exact", "always"):
        raise InputError(Problem('mixed_headways must be "exact" or "always"'))
    if not all(0 <= value < math.inf for value in (tolerance, robust or 0)):
        raise InputError(Problem("tolerance and robust must be numbers, zero or more"))
    if least_change and start is None and keep is None:
        raise InputError(Problem("least_change needs start or keep"))
    options = Options(
        period=None if minutes == "none" else minutes,
        mixed_headways=mixed_headways,
        relax=relax,
        start=None if start is None else _result(start),
        keep=None if keep is None else _with_trains(keep),
        tolerance=round(60 * tolerance),
        least_change=least_change,
        robust=robust,
        budgets=_budgets(budget),
        suggest_upgrades=suggest_upgrades,
        solver=Settings(time_limit, work_limit, workers, seed),
        memory=vars(_thread).setdefault("memory", PlanMemory()),
    )
    return plan(scenario, options).result


def check(scenario: Scenario | PathLike, result: Result | PathLike) -> Verdict:
    """Tests a result's trains against the scenario, and recomputes the objective."""
    scenario, result = fitted(_scenario(scenario), _result(result))
    verdict = check_trains(scenario, result.trains, result.patterns)
    objections = review_of_upgrades(scenario, result).objections
    return replace(verdict, violations=(*objections, *verdict.violations))


def write_report(
    scenario: Scenario | PathLike, result: Result | PathLike, folder: PathLike
) -> Path:
    """Writes `index.html`, `timetable.json` and any repair, and returns the path of the first."""
    from spi.report.publish import publish

    scenario, result = fitted(_scenario(scenario), _result(result))
    if violations := review(scenario, result).objections:
        raise InputError(
            Problem(each.message, each.file or scenario.file, each.line) for each in violations
        )
    inputs, scenario = scenario.files, scenario_of(scenario, result)
    projection = projection_of(scenario, result)
    publish(scenario, refreshed(scenario, result), projection, Path(folder), inputs=inputs)
    return Path(folder, REPORT)


def _budgets(given: float | Iterable[float] | None) -> tuple[float, ...]:
    listed = () if given is None else tuple(given) if isinstance(given, Iterable) else (given,)
    if not all(isinstance(each, Real) and 0 <= float(each) < math.inf for each in listed):
        raise InputError(Problem(f"budget must be numbers, zero or more, not {given!r}"))
    return tuple(map(float, listed))


def _scenario(given: Scenario | PathLike) -> Scenario:
    if isinstance(given, Scenario):
        return given
    return load(given if isinstance(given, Mapping) else _path(given, "a Scenario"))


def _result(given: Result | PathLike) -> Result:
    return given if isinstance(given, Result) else read_result(_path(given, "a Result"))


def _with_trains(given: Result | PathLike) -> Result:
    result = _result(given)
    if not result.trains and not result.patterns:
        message = f"keep holds no timetable; its status is {result.status}"
        file = None if isinstance(given, Result) else os.fspath(given)
        raise InputError(Problem(message, file, mend="Give the result of a successful compile."))
    return result


def _path(given: PathLike, or_else: str) -> PathLike:
    if not isinstance(given, str | os.PathLike):
        raise InputError(Problem(f"expected {or_else} or a path, not {type(given).__name__}"))
    return given
