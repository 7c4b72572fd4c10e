"""spi report"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from spi.cli import common
from spi.files.atomic import write_atomically
from spi.files.output import REPORT, TIMETABLE
from spi.scenario.model import Scenario
from spi.timetable.day import Day
from spi.timetable.model import Result

if TYPE_CHECKING:
    from spi.analysis.delays import Simulation

ReportFolder = Annotated[Path | None, common.output("DIR", "Default: beside the timetable.")]


def run(
    scenario_file: common.ScenarioFile,
    timetable_file: common.TimetableFile,
    output: ReportFolder = None,
    date: common.PickedDate = None,
    open_report: common.Open = False,
) -> None:
    """Render the report again, without solving."""
    from spi.timetable.dated import picked_date

    scenario = common.read_scenario(scenario_file)
    opens = picked_date(scenario, date)
    result = common.read_checked(scenario, timetable_file, needs_trains=False)
    render_again(scenario, result, timetable_file, output, open_report, date=opens)


def render_again(
    scenario: Scenario,
    result: Result,
    timetable_file: Path,
    folder: Path | None,
    open_report: bool,
    simulation: "Simulation | None" = None,
    date: int | None = None,
) -> None:
    from spi.planning.given.saved import projection_of, refreshed, scenario_of
    from spi.report.publish import publish
    from spi.report.render import render_report

    inputs, scenario = scenario.files, scenario_of(scenario, result)
    result, projection = refreshed(scenario, result), projection_of(scenario, result)
    if folder:
        path = folder / REPORT
        publish(scenario, result, projection, folder, simulation, inputs=inputs, date=date)
    else:
        name = REPORT if timetable_file.name == TIMETABLE else f"{timetable_file.stem}.html"
        path = timetable_file.with_name(name)
        common.protect_inputs(path, timetable_file, *map(Path, inputs))
        day = Day(scenario, result.trains, result.patterns)
        write_atomically(path, render_report(day, result, projection, simulation, date))
    common.say(f"Report     {path}")
    if open_report:
        common.open_in_browser(path.resolve().as_uri())
