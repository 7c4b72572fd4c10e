"""spi import displib and spi export displib"""

from pathlib import Path
from typing import Annotated

import typer

from spi.cli import common, export, importing
from spi.errors import InputError, Problem
from spi.files.atomic import ensure_writable, write_atomically
from spi.scenario.model import Scenario
from spi.scenario.times import parse_duration
from spi.timetable.words import counted

_HEADER = """A DISPLIB instance. Its resources are station tracks and block sections.
Only lateness costs, and the objective counts it in minutes where DISPLIB has seconds."""


def import_instance(
    instance: Annotated[Path, typer.Argument(metavar="INSTANCE.json", help="A DISPLIB problem.")],
    output: importing.Output,
    slack: Annotated[
        str, typer.Option(metavar="MINUTES", help="The most by which a train may end late.")
    ] = "60",
) -> None:
    """A train dispatching problem of DISPLIB."""
    from spi.exchange.displib.read import INSTANCE_KEY, scenario_from_displib
    from spi.scenario.read.document import parse_scenario
    from spi.scenario.text import values
    from spi.scenario.write import dump_scenario

    most = importing.option_seconds(parse_duration, slack, "--slack")
    common.protect_inputs(output, instance)
    ensure_writable(output)
    text = dump_scenario(scenario_from_displib(instance, most), header=_HEADER)
    text += f"{INSTANCE_KEY}: {values.text(importing.seen_from(output, instance))}\n"
    scenario = parse_scenario(text, f"{output} (not written)")
    kept = importing.keep_old(output, text)
    write_atomically(output, text)
    trains, stations = len(scenario.runs), len(scenario.stations)
    common.row("Imported", f"{counted(trains, 'train')}, at {counted(stations, 'station')}")
    common.row("Scenario", str(output))
    importing.say_kept([kept])


def export_solution(
    scenario_file: common.ScenarioFile,
    timetable_file: common.TimetableFile,
    output: export.Output,
    instance: Annotated[
        Path | None,
        typer.Option(metavar="INSTANCE.json", help="Default: the one that was imported."),
    ] = None,
) -> None:
    """A solution of the DISPLIB problem that the scenario was imported from."""
    from spi.exchange.displib.write import solution_json

    day = export.read_day(scenario_file, timetable_file, output)
    instance = instance or _imported_from(day.scenario)
    common.protect_inputs(output, instance)
    text, objective = solution_json(day, instance)
    write_atomically(output, text)
    common.row("Objective", f"{objective:,}, as DISPLIB counts it")
    common.row("Wrote", str(output))


def _imported_from(scenario: Scenario) -> Path:
    from spi.exchange.displib.read import INSTANCE_KEY
    from spi.explain.amendments.files import working_texts
    from spi.scenario.text import key_name
    from spi.scenario.text.editor import Document

    for file, text in working_texts(scenario).items():
        if INSTANCE_KEY in text and (name := Document(text).root.text_of(key_name(INSTANCE_KEY))):
            return Path(file).parent / name
    message = "this scenario does not say which DISPLIB instance it comes from"
    raise InputError(Problem(message, scenario.file, mend="Name the file with --instance."))
