"""Causes of infeasibility that need no solver. Each one found is a proof."""

from collections.abc import Iterator
from typing import NamedTuple

from spi.compiler.classes import GridRun, project_runs
from spi.compiler.rollout import Compiled
from spi.explain.items import Item, bounds_of, made_explicit, only_items, only_runs
from spi.explain.link_causes import link_causes
from spi.explain.overload import overloads
from spi.explain.wording import describe
from spi.pesp.presolve import presolve
from spi.scenario.model import Run, Scenario
from spi.scenario.windows import windows
from spi.timetable.explanation import Finding


class Cause(NamedTuple):
    summary: str
    runs: tuple[str, ...]  # these alone have no timetable
    findings: tuple[Finding, ...]
    minimal: bool = False


def cheap_causes(scenario: Scenario) -> Iterator[Cause]:
    required = [run.id for run in scenario.runs.values() if not run.optional]
    scenario = made_explicit(only_runs(scenario, required))
    runs = whole_runs(scenario)
    for run in scenario.runs.values():
        if run.id not in runs:
            yield _own_bounds(only_runs(scenario, [run.id]), run)
    scenario = only_runs(scenario, runs)
    for source in (link_causes, overloads):
        for summary, run_ids, findings in source(scenario, runs):
            yield Cause(summary, run_ids, findings)


def whole_runs(scenario: Scenario) -> dict[str, GridRun]:
    """Each run whose own bounds can hold, as a single class."""
    resolution = scenario.resolution
    return {
        run.id: project_runs([(run, own)], resolution, run.periodicity // resolution)[0]
        for run in scenario.runs.values()
        if (own := windows(run, resolution))
    }


def presolve_cause(compiled: Compiled) -> Cause | None:
    """Two runs whose windows leave them no order. The model must be exact."""
    witnesses = presolve(compiled.network).witnesses
    runs = [
        each.run
        for each in compiled.runs
        if any(0 <= event - each.classes[0].first_event < len(each.windows) for event in witnesses)
    ]
    if not runs:
        return None
    findings = tuple(
        Finding(run.origin.line or None, f"the slots and ranges of {run.id}") for run in runs
    )
    names = " and ".join(run.id for run in runs)
    summary = f"the trains of {names} cannot keep their headways and links within their slots"
    return Cause(summary, tuple(run.id for run in runs), findings)


def _own_bounds(scenario: Scenario, run: Run) -> Cause:
    kept: list[Item] = list(bounds_of(run))
    for bound in list(kept):
        rest = [each for each in kept if each != bound]
        if windows(only_items(scenario, rest)[0].runs[run.id], scenario.resolution) is None:
            kept = rest
    summary = f"the bounds of {run.id} contradict each other"
    return Cause(summary, (run.id,), describe(scenario, kept), minimal=True)
