"""A peer: the tests' model of the whole day in CP-SAT, with no projection and default settings.

python -m benchmarks.whole_day SCENARIO FOLDER SECONDS WORKERS SEED

Unlike in the tests, two trains get an order only where their hours overlap.
"""

import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ortools.sat.python import cp_model

import spi
from spi.scenario.model import Scenario
from spi.scenario.windows import windows
from spi.timetable.model import ProgressPoint, Result, Status
from spi.timetable.stored.write import result_json
from tests.oracle import trains_of, whole_day
from tests.whole_day.dates import DatedTrain
from tests.whole_day.model import SCALE

_STATUSES: dict[Any, Status] = {
    cp_model.OPTIMAL: "optimal",
    cp_model.FEASIBLE: "feasible",
    cp_model.INFEASIBLE: "infeasible",
}
_PER_MINUTE = 60 * SCALE  # the model's costs are scaled seconds


def _overlap(scenario: Scenario) -> Callable[[DatedTrain, DatedTrain], bool]:
    margin = max(max(section.headway, section.clearance) for section in scenario.sections)
    starts, ends = {}, {}
    for run in scenario.runs.values():
        own = windows(run, scenario.resolution) or sys.exit(f"the bounds of {run.id} contradict")
        for k in run.running:
            starts[run.id, k] = own[0].least + k * run.periodicity
            ends[run.id, k] = own[-1].most + k * run.periodicity + max(margin, run.headway)
    return lambda a, b: starts[a[:2]] <= ends[b[:2]] and starts[b[:2]] <= ends[a[:2]]


def _is_plain(scenario: Scenario) -> bool:
    """Whether every train runs, by its pattern, and the model has the whole objective."""
    is_free = any(run.optional or scenario.freed_trains(run) for run in scenario.runs.values())
    is_beyond = scenario.history or scenario.prices_passengers or scenario.calendar.is_stated
    return not (is_free or is_beyond)


def main(file: str, folder: str, seconds: str, workers: str, seed: str) -> None:
    """The limit includes reading and modelling, as spi's does."""
    started, scenario = time.monotonic(), spi.load(file)
    if not _is_plain(scenario):
        sys.exit(f"{file} has optional runs, slack, exceptions, edits or passengers")
    day, solver, points = whole_day(scenario, may_meet=_overlap(scenario)), cp_model.CpSolver(), []
    day.model.minimize(sum(day.costs))
    solver.parameters.max_time_in_seconds = max(float(seconds) + started - time.monotonic(), 0.1)
    solver.parameters.num_workers, solver.parameters.random_seed = int(workers), int(seed)

    class Listener(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            seconds = round(time.monotonic() - started, 2)
            points.append(ProgressPoint(seconds, self.objective_value / _PER_MINUTE, None))

    result = Result(_STATUSES.get(solver.solve(day.model, Listener()), "unknown"))
    if result.status in ("optimal", "feasible"):
        objective = solver.objective_value / _PER_MINUTE
        bound, trains = solver.best_objective_bound / _PER_MINUTE, trains_of(day, solver, scenario)
        result = Result(result.status, objective, bound, trains, progress=tuple(points))
    Path(folder, "timetable.json").write_text(result_json(result), "utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
