"""spi simulate"""

from typing import Annotated

import typer

from spi.cli import common
from spi.cli.common import say
from spi.cli.report import ReportFolder, render_again
from spi.scenario.dates.words import date_name
from spi.scenario.times import format_duration
from spi.timetable.day import Day
from spi.timetable.words import counted

_MOST_PLACES = 8


def _minutes(help: str, least: float) -> object:
    return common.amount("MINUTES", help, least, most=24 * 60)


def run(
    scenario_file: common.ScenarioFile,
    timetable_file: common.TimetableFile,
    output: ReportFolder = None,
    days: Annotated[int, typer.Option(metavar="N", min=1, max=1_000_000)] = 1000,
    seed: Annotated[int, typer.Option(metavar="N", help="For the draws of delays.")] = 0,
    chance: Annotated[float, common.amount("PERCENT", "Of a delay at a departure.", most=100)] = 5,
    mean: Annotated[float, _minutes("Mean length of a primary delay.", 0)] = 2,
    hold: Annotated[float, _minutes("The longest wait for a connection.", 0)] = 3,
    threshold: Annotated[float, _minutes("From which an arrival is late.", 0.02)] = 3,
    open_report: common.Open = False,
    date: common.PickedDate = None,
) -> None:
    """Propagate random delays, and add them to the report."""
    from spi.analysis.delays import Assumptions, simulate
    from spi.planning.given.saved import scenario_of
    from spi.timetable.dated import day_on, picked_date

    scenario = common.read_scenario(scenario_file)
    picked = picked_date(scenario, date)
    result = common.read_checked(scenario, timetable_file)
    assumptions = Assumptions(chance / 100, *(round(60 * each) for each in (mean, hold, threshold)))
    day = Day(scenario_of(scenario, result), result.trains, result.patterns)
    found = simulate(day_on(day, picked), assumptions, days=days, seed=seed)
    like = f" like {date_name(scenario.calendar, picked)}" if scenario.calendar.is_stated else ""
    say(f"Means of {counted(days, 'day')}{like}. {found.assumptions}\n")
    late = format_duration(found.threshold)
    say(f"Punctual   {100 * found.punctuality:.1f} % of arrivals, less than {late} late")
    say(f"Primary    {found.primary:,.1f} minutes of delay a day")
    say(f"Knock-on   {found.knock_on:,.1f} minutes a day")
    say(f"Missed     {found.missed:,.1f} of {counted(found.connections, 'connection')} a day")
    if found.places:
        say("\nMost critical places, in knock-on minutes a day:")
        for place, cause, minutes in found.places[:_MOST_PLACES]:
            say(f"  {minutes:6.1f}  {place} ({cause})")
        say()
    render_again(scenario, result, timetable_file, output, open_report, found, date=picked)
