"""spi export gtfs, csv and netzgrafik"""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from spi.cli import common
from spi.errors import InputError, Problem
from spi.files.atomic import write_atomically
from spi.files.collector import without_garbage_collection
from spi.timetable.day import Day

app = typer.Typer(help="Write a timetable for other tools.", no_args_is_help=True)

Output = Annotated[Path, common.output("PATH")]
Date = Annotated[str | None, typer.Option(metavar="DATE")]


@without_garbage_collection()
def read_day(scenario_file: Path, timetable_file: Path, output: Path) -> Day:
    from spi.planning.given.saved import scenario_of

    common.protect_inputs(output, scenario_file, timetable_file)
    scenario = common.read_scenario(scenario_file)
    common.protect_inputs(output, *map(Path, scenario.files))
    result = common.read_checked(scenario, timetable_file)
    if result.status == "relaxed":
        common.warn("this timetable holds only once its listed changes are made")
    return Day(scenario_of(scenario, result), result.trains, result.patterns)


def _one_date(whole: Day, typed: str | None) -> tuple[Day, list[str]]:
    """And what is lost with the other dates."""
    from spi.exchange.losses import beyond_one_date
    from spi.scenario.dates.words import date_name
    from spi.timetable.dated import day_on, picked_date

    scenario = whole.scenario
    date = picked_date(scenario, typed)
    day = day_on(whole, date)
    if scenario.calendar.is_stated:
        name = date_name(scenario.calendar, date)
        if not day.trains:
            mend = "Pick another date with --date."
            raise InputError(Problem(f"no train runs on {name}", scenario.file, mend=mend))
        common.row(
            "Date", name if typed else f"{name}, which has most trains; --date picks another"
        )
    return day, list(beyond_one_date(scenario, date))


def _write(output: Path, content: str | bytes, losses: Sequence[str] = ()) -> None:
    write_atomically(output, content)
    common.list_losses(losses)
    common.say(f"Wrote      {output}")


@app.command()
def gtfs(
    scenario_file: common.ScenarioFile,
    timetable_file: common.TimetableFile,
    output: Output,
    into: Annotated[
        Path | None,
        typer.Option(metavar="FEED", help="Write this imported feed again, with only the changes."),
    ] = None,
    agency: Annotated[str | None, typer.Option(metavar="NAME")] = None,
    agency_url: Annotated[str | None, typer.Option(metavar="URL")] = None,
    timezone: Annotated[
        str | None, typer.Option(metavar="ZONE", help="Such as Europe/Zurich.")
    ] = None,
    start_date: Date = None,
    end_date: Date = None,
    date: common.OnlyDate = None,
) -> None:
    """A GTFS feed. The options override the scenario's `gtfs` keys."""
    from spi.exchange.gtfs.write.archive import gtfs_zip
    from spi.exchange.gtfs.write.dates import asked_dates, one_day_warning, with_dates
    from spi.exchange.gtfs.write.into.export import export_into

    day = read_day(scenario_file, timetable_file, output)
    stated: dict[str, Any] = {"agency_name": agency, "agency_url": agency_url, "timezone": timezone}
    asked = asked_dates(day.scenario, start_date, end_date, date)
    stated = {key: value for key, value in stated.items() if value}
    if into and stated:
        mend = "Leave out --agency, --agency-url and --timezone."
        raise InputError(Problem("with --into, the feed's agencies stay as they are", mend=mend))
    if into:
        rows, losses = export_into(day, into, output, asked)
        common.list_losses(losses)
        for title, text in (*rows, ("Wrote", str(output))):
            common.row(title, text)
        return
    details = replace(day.scenario.gtfs, **stated)
    _write(output, *gtfs_zip(day, details, asked))
    if warning := one_day_warning(day.scenario, with_dates(details, day.scenario.calendar, asked)):
        common.warn(warning)


@app.command()
def csv(
    scenario_file: common.ScenarioFile,
    timetable_file: common.TimetableFile,
    output: Output,
    passes: Annotated[
        bool, typer.Option("--passes", help="Add passed stations, and all that is not public.")
    ] = False,
    separator: Annotated[
        Literal[",", ";"], typer.Option(help="; suits decimal-comma locales.")
    ] = ",",
    date: common.PickedDate = None,
) -> None:
    """One row for each call, for a spreadsheet."""
    from spi.exchange.spreadsheet import calls_csv

    day, lost = _one_date(read_day(scenario_file, timetable_file, output), date)
    text, losses = calls_csv(day, with_passes=passes, separator=separator)
    _write(output, text, [*lost, *losses])


@app.command()
def netzgrafik(
    scenario_file: common.ScenarioFile,
    timetable_file: common.TimetableFile,
    output: Output,
    date: common.PickedDate = None,
) -> None:
    """The base pattern, as JSON for the Netzgrafik-Editor."""
    from spi.exchange.netzgrafik.write import netzgrafik_json

    day, lost = _one_date(read_day(scenario_file, timetable_file, output), date)
    text, losses = netzgrafik_json(day)
    _write(output, text, [*lost, *losses])
