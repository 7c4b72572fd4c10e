"""spi edit"""

from pathlib import Path
from typing import Annotated

import typer

from spi.cli import common
from spi.files.output import last_timetable
from spi.planning.options import Options
from spi.scenario.model import Scenario
from spi.solver.settings import Settings


def run(
    scenario_file: common.ScenarioFile,
    output: Annotated[
        Path | None,
        common.output("DIR", "Also write each plan there, and begin with the one that it holds."),
    ] = None,
    start: Annotated[
        Path | None, typer.Option(metavar="TIMETABLE.json", help="Begin with this timetable.")
    ] = None,
    time_limit: common.TimeLimit = None,
    workers: common.Workers = None,
    seed: common.Seed = 0,
    period: common.Period = None,
    opens: Annotated[
        bool, typer.Option("--open/--no-open", help="Open the workbench in the browser.")
    ] = True,
) -> None:
    """Change the day in its diagram; each change becomes an edit in the file."""
    from spi.cli.workbench import work_on

    if not scenario_file.is_file():
        common.read_scenario(scenario_file)
        raise typer.BadParameter("it needs a file that can be saved", param_hint="SCENARIO")
    start = start or (last_timetable(output) if output else None)
    started_from = common.read_timetable(start) if start else None

    def options_for(scenario: Scenario) -> Options:
        solver = Settings(time_limit, workers=workers, seed=seed)
        return Options(common.period_minutes(period, scenario), start=started_from, solver=solver)

    work_on(scenario_file, output, options_for, opens)
