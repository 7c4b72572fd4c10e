"""spi compile"""

import re
import time
from contextlib import AbstractContextManager
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

import typer

from spi.cli import common
from spi.cli.progress import progress
from spi.files.interrupts import uninterrupted
from spi.files.output import REPORT, ensure_folder
from spi.planning.options import Options
from spi.scenario.model import Scenario
from spi.solver.settings import Settings

_COST = re.compile(r"(0|[1-9][0-9]{0,17})(\.[0-9]+)?|\.[0-9]+")  # not the 000 of 1,000


def run(
    scenario_file: common.ScenarioFile,
    output: Annotated[
        Path | None, common.output("DIR", "Default: reports/<scenario's stem>.")
    ] = None,
    time_limit: common.TimeLimit = None,
    work_limit: common.WorkLimit = None,
    workers: common.Workers = None,
    seed: common.Seed = 0,
    period: common.Period = None,
    mixed_headways: Annotated[
        Literal["exact", "always"], typer.Option(help="always is the published, stricter method.")
    ] = "exact",
    method: common.MethodOption = "auto",
    window: Annotated[
        int,
        typer.Option(metavar="MINUTES", min=0, help="Within which hierarchy holds earlier runs."),
    ] = 20,
    relax: Annotated[
        bool, typer.Option("--relax", help="If no timetable exists, write that of the repair.")
    ] = False,
    start: Annotated[
        Path | None, typer.Option(metavar="TIMETABLE.json", help="Start from this timetable.")
    ] = None,
    keep: Annotated[
        Path | None,
        typer.Option(metavar="TIMETABLE.json", help="Hold the runs found there; plan the others."),
    ] = None,
    tolerance: Annotated[float, common.amount("MINUTES", "By which kept times may move.")] = 0,
    least_change: Annotated[
        bool,
        typer.Option(
            "--least-change",
            help="With --start or --keep: the fewest minutes moved come before the objective.",
        ),
    ] = False,
    robust: Annotated[
        float | None, common.amount("PERCENT", "Spend so much more objective on buffers.", most=1e6)
    ] = None,
    budget: Annotated[
        str | None,
        typer.Option(
            metavar="COST[,COST...]", help="The most that upgrades may cost. Several are compared."
        ),
    ] = None,
    suggest_upgrades: Annotated[
        bool,
        typer.Option(
            "--suggest-upgrades", help="Make up upgrades, and write the chosen to upgrades.yaml."
        ),
    ] = False,
    watch: Annotated[
        bool, typer.Option("--watch", help="Plan again on each save, and update the open report.")
    ] = False,
    open_report: common.Open = False,
    verbose: Annotated[bool, typer.Option("--verbose", help="Add the model's counts.")] = False,
) -> None:
    """Plan the day, and write index.html and timetable.json."""
    started = time.monotonic()
    if tolerance and not keep:
        raise typer.BadParameter("it needs --keep", param_hint="--tolerance")
    if least_change and not (start or keep or watch):
        raise typer.BadParameter("it needs --start, --keep or --watch", param_hint="--least-change")
    budgets = _budgets(budget)
    started_from = common.read_timetable(start) if start else None
    kept = common.read_timetable(keep) if keep else None

    def options_for(scenario: Scenario) -> Options:

        steps = window * 60 // scenario.resolution
        return Options(
            period=common.period_minutes(period, scenario),
            mixed_headways=mixed_headways,
            relax=relax,
            start=started_from,
            keep=kept,
            tolerance=round(60 * tolerance),
            least_change=least_change,
            robust=robust,
            budgets=budgets,
            suggest_upgrades=suggest_upgrades,
            solver=Settings(time_limit, work_limit, workers, seed, method, steps),
        )

    folder = output or Path("reports", scenario_file.stem)
    if watch and scenario_file.is_file():
        from spi.cli.watch import plan_on_each_save

        plan_on_each_save(scenario_file, folder, options_for, open_report, verbose)
        return
    scenario, remembering = _read(scenario_file)
    if watch:
        raise typer.BadParameter("it needs a file that can be saved", param_hint="--watch")
    with remembering:
        status = _compile_once(scenario, options_for(scenario), folder, started, verbose)
    if open_report:
        common.open_in_browser((folder / REPORT).resolve().as_uri())
    raise typer.Exit(common.Exit.of(status))


def _read(path: Path) -> tuple[Scenario, AbstractContextManager[None]]:
    """A repair reads the text again, which takes a second for a published day."""
    from spi.explain.amendments.files import reading_with
    from spi.local.home import is_worth_mending
    from spi.scenario.read.memory import Memory

    memory = Memory()
    scenario = common.read_scenario(path, memory)
    return scenario, reading_with(memory if is_worth_mending(scenario) else None)


def _budgets(typed: str | None) -> tuple[float, ...]:
    entries = [] if typed is None else [each.strip() for each in typed.split(",")]
    if not all(map(_COST.fullmatch, entries)):
        mend = "give a cost such as 1500 or 2.5, or several such as 0,10,20, with no thousands mark"
        raise typer.BadParameter(mend, param_hint="--budget")
    return tuple(map(float, entries))


def _compile_once(
    scenario: Scenario, options: Options, folder: Path, started: float, verbose: bool
) -> str:
    from spi.cli.summary import summarise
    from spi.planning import durations
    from spi.planning.plan import plan
    from spi.report.publish import publish

    ensure_folder(folder, scenario.files)
    options = replace(options, overhead=time.monotonic() - started + durations.writing(scenario))
    with progress() as tell:
        planned = plan(scenario, options, tell)
    with uninterrupted():
        published = publish(
            planned.scenario,
            planned.result,
            planned.projection,
            folder,
            inputs=scenario.files,
            day=planned.day,
        )
    summarise(planned, scenario.file, published, folder / REPORT, verbose=verbose)
    return planned.result.status
