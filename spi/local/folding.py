"""Runs with slack, in the smaller form in which all their trains follow the pattern."""

from collections.abc import Container, Iterable, Mapping
from dataclasses import replace

from spi.compiler.rollout import calls_at
from spi.local.home import Timetable
from spi.scenario.model import Run, Scenario
from spi.scenario.windows import with_same_windows


def folded(runs: Mapping[str, Run], keys: Container[str]) -> dict[str, Run]:
    """Their slots and ranges have the slack already, and keep it."""
    return {k: with_same_windows(run, slack=0) if k in keys else run for k, run in runs.items()}


def all_folded(scenario: Scenario) -> Scenario:
    loose = {key for key, run in scenario.runs.items() if run.is_loose}
    return replace(scenario, runs=folded(scenario.runs, loose))


def moves_together(scenario: Scenario, run: Run, days: Iterable[Timetable]) -> bool:
    """Whether no exception covers its trains, and all follow the pattern on these days."""
    return not any(entry.frees for entry in scenario.freed_trains(run).values()) and all(
        day.trains[run.id, k].stops == calls_at(run, day.patterns[run.id], k)
        for day in days
        for k in run.running
        if (run.id, k) in day.trains
    )
