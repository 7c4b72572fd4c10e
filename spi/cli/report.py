"""spi report"""

from pathlib import Path
from typing import Annotated

import typer

from spi.cli import common


def run(
    scenario_file: common.ScenarioFile,
    timetable_file: common.TimetableFile,
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="DIR", help="Default: beside the timetable."),
    ] = None,
    open_report: common.Open = False,
) -> None:
    """Render the report again, without solving."""
    from spi.files import write_atomically
    from spi.output import REPORT, TIMETABLE
    from spi.publish import projection_of, publish
    from spi.report.render import render_report

    scenario = common.read_scenario(scenario_file)
    result = common.read_checked(scenario, timetable_file, needs_trains=False)
    projection = projection_of(scenario, result)
    if output:
        path = output / REPORT
        publish(scenario, result, projection, output)
    else:
        name = REPORT if timetable_file.name == TIMETABLE else f"{timetable_file.stem}.html"
        path = timetable_file.with_name(name)
        common.protect_inputs(path, timetable_file, scenario_file)
        write_atomically(path, render_report(scenario, result, projection))
    common.say(f"Report     {path}")
    if open_report:
        common.open_in_browser(path)
