"""Gathers the commands, and turns what ends one into an exit status."""

import gc
import io
import os
import sys
from typing import Annotated

import typer

from spi.cli import (
    check,
    compare,
    compile,
    diff,
    displib,
    edit,
    export,
    importing,
    init,
    pesp,
    report,
    simulate,
    validate,
)
from spi.cli.common import Exit
from spi.errors import InputError

app = typer.Typer(
    help="Compiles a day's railway service intention into a conflict-free timetable.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command("compile")(compile.run)
app.command("edit")(edit.run)
app.command("check")(check.run)
app.command("validate")(validate.run)
app.command("report")(report.run)
app.command("simulate")(simulate.run)
app.command("diff")(diff.run)
app.command("compare")(compare.run)
app.command("init")(init.run)
app.command("schema")(init.schema)
importing.app.command("displib")(displib.import_instance)
export.app.command("displib")(displib.export_solution)
app.add_typer(importing.app, name="import")
app.add_typer(export.app, name="export")
app.add_typer(pesp.app, name="pesp")


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"spi {version('spi-timetable')}")
        raise typer.Exit


@app.callback()
def _options(
    _version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    pass


def run() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(200_000)  # models are millions of small tuples, with no cycles among them
    try:
        app(prog_name="spi")
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(Exit.BAD_INPUT)
    except MemoryError:
        print("spi ran out of memory. Try fewer --workers or a smaller input.", file=sys.stderr)
        sys.exit(Exit.NONE_FOUND)
