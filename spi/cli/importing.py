"""spi import gtfs, netzgrafik and lintim"""

import datetime
import os
from collections.abc import Callable
from dataclasses import replace
from enum import StrEnum
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from spi.cli import common
from spi.cli.common import say
from spi.errors import InputError
from spi.files.atomic import ensure_writable, explained, write_atomically
from spi.scenario.model import Range, Run, Scenario, Seconds
from spi.scenario.times import parse_clock, parse_duration
from spi.timetable.words import counted

if TYPE_CHECKING:
    from spi.exchange.gtfs.selection import Period
    from spi.exchange.published import Imported

app = typer.Typer(
    help="Write a scenario from a timetable that you already have.", no_args_is_help=True
)

Output = Annotated[Path, common.output("SCENARIO")]
Slack = Annotated[
    str, typer.Option(metavar="MINUTES", help="By which times may leave the published ones.")
]


First = Annotated[str, typer.Option("--from", metavar="H:MM", help="The earliest first departure.")]
Last = Annotated[str, typer.Option("--until", metavar="H:MM", help="The latest first departure.")]


class DemandModel(StrEnum):
    """The ways in which an import can make up passengers."""

    gravity = "gravity"


def option_seconds(parse: Callable[[str], Seconds], text: str, option: str) -> Seconds:
    try:
        seconds = parse(text)
    except ValueError as error:
        raise typer.BadParameter(str(error), param_hint=option) from None
    if seconds > 48 * 3600:
        raise typer.BadParameter("give at most 48 hours", param_hint=option)
    return seconds


def _filter(what: str) -> object:
    return typer.Option(metavar="NAME", help=f"Keep only this {what}. May be repeated.")


@app.command()
def gtfs(
    feed: Annotated[Path, typer.Argument(metavar="FEED", help="A zip or a folder.")],
    output: Output,
    date: Annotated[
        str | None, typer.Option(metavar="YYYY-MM-DD", help="One service day, with no calendar.")
    ] = None,
    dates: Annotated[
        str | None,
        typer.Option(metavar="all|FIRST..LAST", help="A period, as one scenario with a calendar."),
    ] = None,
    slack: Slack = "0",
    headway: Annotated[
        str, typer.Option(metavar="MINUTES", help="Assumed wherever the published times keep it.")
    ] = "2",
    route: Annotated[list[str] | None, _filter("route, by id or name")] = None,
    agency: Annotated[list[str] | None, _filter("agency, by id or name")] = None,
    mode: Annotated[
        list[str] | None, _filter("mode: rail, metro, tram, bus, ... or a route_type")
    ] = None,
    infrastructure: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Keep the track in this file. If it exists, import onto it as it stands.",
        ),
    ] = None,
    demand: Annotated[
        DemandModel | None, typer.Option(help="Make up passengers, in a file beside the scenario.")
    ] = None,
) -> None:
    """Recover the runs of a day or of a period from a GTFS feed."""
    from spi.exchange.gtfs.feed import Feed
    from spi.exchange.gtfs.read.scenario import import_gtfs
    from spi.exchange.gtfs.selection import Filters

    chosen = _chosen_dates(date, dates)
    play = option_seconds(parse_duration, slack, "--slack")
    apart = option_seconds(parse_duration, headway, "--headway")
    common.protect_inputs(output, feed, *(feed.glob("*.txt") if feed.is_dir() else ()))
    ensure_writable(output)
    track = _read_track(infrastructure, output) if infrastructure else None
    source = Feed(feed, lambda name, rows: say(f"{name}: {rows:,} rows read", error=True))
    filters = Filters(route or (), agency or (), mode or ())
    imported = import_gtfs(source, chosen, filters, play, apart, track, _runs_in(output))
    header = ""
    if demand:
        from spi.exchange.gravity import DESCRIPTION, gravity_demand

        whole = imported.scenario
        runs = {key: run for key, run in whole.runs.items() if run.days >> whole.busiest_date & 1}
        imported.scenario = replace(whole, demand=gravity_demand(replace(whole, runs=runs)))
        imported.notes.append("the demand: made up by a gravity model, from calls and riding times")
        header = DESCRIPTION
    _write(imported, output, infrastructure, track, demand_header=header)


def _chosen_dates(date: str | None, dates: str | None) -> "datetime.date | Period":
    from spi.exchange.gtfs.selection import Period
    from spi.scenario.dates.typed import DateError, parse_span

    if (date is None) == (dates is None):
        raise typer.BadParameter("give either --date for one day, or --dates for a period")
    typed, option = (dates or "", "--dates") if date is None else (date, "--date")
    if dates and dates.strip().lower() == "all":
        return Period()
    try:
        span = parse_span(typed)
    except DateError as error:
        raise typer.BadParameter(f"{error.message}. {error.mend}", param_hint=option) from None
    if span is None or (date and span[0] != span[1]):
        mend = "Write one date, such as 2028-03-04. For a period, use --dates."
        if date is None:
            mend = "Write all, or a range such as 2028-03-04..2028-06-10."
        raise typer.BadParameter(f"{typed!r} cannot be read. {mend}", param_hint=option)
    return span[0] if date else Period(*span)


def _runs_in(file: Path) -> list[Run]:
    """Before any edits; none where there is no scenario to be replaced."""
    from spi.scenario.read.document import load_scenario

    if not file.is_file():
        return []
    try:
        scenario = load_scenario(file)
    except InputError:
        return []
    scenario = scenario.undivided or scenario
    return list((scenario.history.stated if scenario.history else scenario).runs.values())


def _read_track(file: Path, output: Path) -> Scenario | None:
    """None for a file that is still to be written."""
    from spi.scenario.read.document import load_infrastructure

    if file.resolve() == output.resolve():
        raise typer.BadParameter("give another file than -o", param_hint="--infrastructure")
    if not os.path.lexists(file):
        ensure_writable(file)
        return None
    track = load_infrastructure(file)
    common.protect_inputs(output, *map(Path, track.files))
    return track


@app.command()
def netzgrafik(
    file: Annotated[Path, typer.Argument(metavar="FILE.json", help="From the Netzgrafik-Editor.")],
    output: Output,
    slack: Slack = "0",
    first: First = "06:00",
    last: Last = "21:59",
) -> None:
    """Roll a Netzgrafik out over the service hours."""
    from spi.exchange.netzgrafik.read import import_netzgrafik

    hours = _hours(first, last)
    common.protect_inputs(output, file)
    _write(import_netzgrafik(file, hours, option_seconds(parse_duration, slack, "--slack")), output)


@app.command()
def lintim(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="With OD.csv.")],
    output: Output,
    first: First = "05:00",
    last: Last = "22:59",
) -> None:
    """Roll a LinTim or TimPassLib folder out over the service hours, with its demand."""
    from spi.exchange.lintim.read import import_lintim
    from spi.exchange.lintim.timetable import checked_json

    imported, trains = import_lintim(folder, _hours(first, last))
    common.protect_inputs(output, *folder.glob("*"), *folder.glob("*/*"))
    ensure_writable(output)
    scenario = _write(imported, output)
    if trains:
        file, text = _beside(output, "timetable.json"), checked_json(scenario, trains)
        say_kept([keep_old(file, text)])
        write_atomically(file, text)
        say(f"Timetable  {file}, the folder's own")


def _hours(first: str, last: str) -> Range:
    hours = Range(
        option_seconds(parse_clock, first, "--from"), option_seconds(parse_clock, last, "--until")
    )
    if hours.most < hours.least:
        raise typer.BadParameter(
            "it is before --from; after midnight, hours go past 24", param_hint="--until"
        )
    return hours


def _beside(output: Path, ending: str) -> Path:
    return output.with_name(f"{output.stem}.{ending}")


def _write(
    imported: "Imported",
    output: Path,
    track_file: Path | None = None,
    track: Scenario | None = None,
    demand_header: str = "",
) -> Scenario:
    """`track` is what `track_file` holds, if that exists. All texts are read before any write."""
    from spi.scenario.read.document import load_infrastructure, parse_scenario
    from spi.scenario.write import dump_demand

    table: dict[str, str] = {}
    if demand := imported.scenario.demand:
        demand = replace(demand, file=str(_beside(output, "demand.csv")))
        imported.scenario = replace(imported.scenario, demand=demand, file=str(output))
        table[str(demand.file)] = dump_demand(demand, header=demand_header)
    new_track: dict[str, str] = {}
    if track_file is None:
        text = imported.text()
    else:
        if track is None:
            new_track[str(track_file)] = imported.track_text
            track = load_infrastructure(track_file, texts=new_track)
        text = imported.text((seen_from(output, track_file), imported.track or track))
    scenario = parse_scenario(text, f"{output} (not written)", texts=new_track | table)
    replacing = {str(output): text, **table}
    kept = [keep_old(Path(file), content) for file, content in replacing.items()]
    for file, content in (new_track | table).items():
        write_atomically(file, content)
    write_atomically(output, text)

    if imported.notes:
        say("\n  ".join(["Guessed:", *imported.notes]))
    common.list_losses(imported.losses)
    scenario = scenario.undivided or scenario
    trains = sum(len(run.running) for run in scenario.runs.values())
    runs, stations = counted(len(scenario.runs), "run"), counted(len(scenario.stations), "station")
    say(f"Imported   {counted(trains, 'train')} in {runs}, at {stations}")
    if (calendar := scenario.calendar).is_stated:
        kinds = len(calendar.kinds(run.days for run in scenario.runs.values()))
        span = f"{calendar.first} to {calendar.last}: {counted(calendar.length, 'date')}"
        say(f"Calendar   {span}, with {counted(kinds, 'kind')} of day")
    if new_track:
        say(f"Track      {track_file}; correct it there, as it is never rewritten")
    elif track:
        say(f"Track      {track_file}, as it stands{_additions(scenario, imported.track or track)}")
    say(f"Scenario   {output}; its comments mark what was assumed")
    if demand:
        kind = "ASSUMED passengers" if demand.assumed else "passengers"
        say(f"Demand     {demand.file}, {sum(f.passengers for f in demand.flows):,.0f} {kind}")
    say_kept(kept)
    return scenario


def say_kept(copies: list[Path | None]) -> None:
    for copy in filter(None, copies):
        say(f"Kept       the file that was there, as {copy}")


def seen_from(output: Path, file: Path) -> str:
    """How the scenario names a file that it includes."""
    try:
        return Path(os.path.relpath(file.resolve(), output.parent.resolve())).as_posix()
    except ValueError:  # on another drive
        return file.resolve().as_posix()


def _additions(scenario: Scenario, track: Scenario) -> str:
    stations = len(scenario.stations) - len(track.stations)
    sections = len(scenario.sections) - len(track.sections)
    if not (stations or sections):
        return ""
    added = f"{counted(stations, 'station')} and {counted(sections, 'section')}"
    return f"; the scenario adds the {added} that it lacks"


def keep_old(output: Path, text: str) -> Path | None:
    """Copies a file that the import would change to a free name beside it."""

    if not output.is_file():
        return None
    with explained(output):
        old = output.read_bytes()
    if old in (b"", text.encode()):
        return None
    endings = (f".old-{number}" if number > 1 else ".old" for number in count(1))
    names = (output.with_stem(output.stem + ending) for ending in endings)
    free = next(name for name in names if not os.path.lexists(name))
    write_atomically(free, old)
    return free
