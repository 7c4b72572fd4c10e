"""From a checked result to its files."""

from pathlib import Path
from typing import NamedTuple

from spi.analysis.changes import Change, changes
from spi.analysis.delays import Simulation
from spi.compiler.projection import Projection
from spi.files.collector import without_garbage_collection
from spi.files.output import remove_repaired, write_pair, write_repaired, write_suggested
from spi.report.render import render_report
from spi.scenario.model import Scenario
from spi.scenario.write import dump_upgrades
from spi.timetable.day import Day
from spi.timetable.model import Result
from spi.timetable.stored.write import result_json

_SUGGESTED = """Written by spi compile --suggest-upgrades, which will replace this file.
Copy it beside your scenario, correct the costs, and name it under `include`."""


class Published(NamedTuple):
    """What was written, for the terminal to tell."""

    report: str
    last_good: Path | None  # where that timetable was kept, if this result displaces one
    repaired: Path | None  # None also where it would have replaced an input
    changes: list[Change]  # slow to work out, and the terminal lists them too
    suggested: Path | None = None  # None also where it would have replaced the planner's file


@without_garbage_collection()
def publish(
    scenario: Scenario,
    result: Result,
    projection: Projection,
    folder: Path,
    simulation: Simulation | None = None,
    *,
    inputs: tuple[str, ...],
    date: int | None = None,
    day: Day | None = None,
) -> Published:
    """`inputs` are the scenario's files, none of which is replaced or removed.

    `day` is the plan's own, if it is at hand.
    """
    day = day or Day(scenario, result.trains, result.patterns)
    report = render_report(day, result, projection, simulation, date)
    is_good = result.status in ("optimal", "feasible")
    last_good = write_pair(folder, result_json(result), report, inputs, is_good=is_good)
    explanation, repaired = result.explanation, None
    if explanation.repaired:
        repaired = write_repaired(folder, dict(explanation.repaired), inputs)
    elif not explanation.diff:
        remove_repaired(folder, inputs)
    suggested = None
    if ids := [each.id for each in result.built if each.is_suggested]:
        suggested = write_suggested(folder, dump_upgrades(scenario, ids, header=_SUGGESTED), inputs)
    return Published(report, last_good, repaired, changes(day), suggested)
