"""Arguments, exit statuses and small steps that several commands share."""

import math
import os
import sys
from collections.abc import Sequence
from enum import IntEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from spi.errors import InputError, Problem
from spi.scenario.model import Scenario
from spi.solver.settings import Method
from spi.timetable.explanation import Finding
from spi.timetable.model import Result
from spi.timetable.words import counted

if TYPE_CHECKING:
    from spi.scenario.read.memory import Memory

_MOST_LISTED = 200
MOST_FINDINGS = 40
DATES = ["%Y-%m-%d", "%Y%m%d"]


class Exit(IntEnum):
    """The exit statuses, on which scripts rely."""

    OK = 0
    VIOLATION = 1
    BAD_INPUT = 2
    INFEASIBLE = 3
    NONE_FOUND = 4

    @classmethod
    def of(cls, status: str) -> "Exit":
        return {"infeasible": cls.INFEASIBLE, "unknown": cls.NONE_FOUND}.get(status, cls.OK)


def _positive(value: float | None) -> float | None:
    if value is not None and not 0 < value < math.inf:
        raise typer.BadParameter("give a number above 0")
    return value


def _finite(value: float | None) -> float | None:
    if value is not None and not math.isfinite(value):
        raise typer.BadParameter("give a number")
    return value


def amount(unit: str, help: str, least: float = 0, most: float | None = None) -> object:
    """An option that takes a finite number."""
    return typer.Option(metavar=unit, min=least, max=most, callback=_finite, help=help)


def output(metavar: str, help: str | None = None) -> object:
    return typer.Option("-o", "--output", metavar=metavar, help=help)


ScenarioFile = Annotated[Path, typer.Argument(metavar="SCENARIO", help="A scenario in YAML.")]
TimetableFile = Annotated[Path, typer.Argument(metavar="TIMETABLE.json", help="From spi compile.")]
TimeLimit = Annotated[
    float | None,
    typer.Option(
        metavar="SECONDS", callback=_positive, help="Default: until a proof, a stall, or 60 s."
    ),
]
WorkLimit = Annotated[
    float | None,
    typer.Option(
        metavar="UNITS",
        callback=_positive,
        help="Limit by work, at roughly a second a unit. One seed then gives one result.",
    ),
]
Workers = Annotated[
    int | None, typer.Option(metavar="N", min=1, max=256, help="Default: all cores.")
]
Seed = Annotated[int, typer.Option(metavar="N", help="For the search's random choices.")]
MethodOption = Annotated[Method, typer.Option(help="auto runs SCIP and the search together.")]
Period = Annotated[
    str | None,
    typer.Option(metavar="MINUTES|none", help="Period of the projection. Default: the scenario's."),
]
PickedDate = Annotated[
    str | None,
    typer.Option(
        "--date", metavar="DATE", help="One date of the calendar. Default: that with most trains."
    ),
]
OnlyDate = Annotated[
    str | None, typer.Option("--date", metavar="DATE", help="Only this date. Default: all.")
]
Open = Annotated[bool, typer.Option("--open", help="Open the report in the browser.")]


def read_scenario(path: Path, memory: "Memory | None" = None) -> Scenario:
    from spi.scenario.read.document import load_scenario

    scenario = load_scenario(path, memory=memory)
    for warning in scenario.warnings:
        warn(warning)
    return scenario


def read_checked(scenario: Scenario, path: Path, *, needs_trains: bool = True) -> Result:
    """A timetable that the checker passes; otherwise the command ends."""
    from spi.planning.given.saved import fitted, review

    scenario, result = fitted(scenario, read_timetable(path, needs_trains=needs_trains))
    violations, warnings = review(scenario, result)
    if violations:
        refuse(violations, f"{path} is not a valid timetable of {scenario.file}")
    for warning in warnings:
        warn(f"{path}: {warning}")
    return result


def read_timetable(path: Path, *, needs_trains: bool = True) -> Result:
    from spi.timetable.stored.read import read_result

    result = read_result(path)
    if needs_trains and not result.trains and not result.patterns:
        message = f"this holds no timetable; its status is {result.status}"
        mend = "Give the result of a successful compile."
        raise InputError(Problem(message, str(path), mend=mend))
    return result


def refuse(violations: Sequence[object], summary: str) -> None:
    for violation in violations[:_MOST_LISTED]:
        say(str(violation))
    hidden = f" (the first {_MOST_LISTED} are shown)" if len(violations) > _MOST_LISTED else ""
    say(f"{summary}: {counted(len(violations), 'violation')}{hidden}.")
    raise typer.Exit(Exit.VIOLATION)


def period_minutes(text: str | None, scenario: Scenario) -> int | None:
    if text is None:
        return scenario.period // 60
    if text.lower() == "none":
        return None
    if not (text.isascii() and text.isdigit() and len(text) < 6 and int(text) > 0):
        raise typer.BadParameter("give whole minutes, such as 60, or none", param_hint="--period")
    return int(text)


def say(text: str = "", *, error: bool = False) -> None:
    """Names come from files, so control characters in them must not reach the terminal."""
    plain = "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)
    print(plain, file=sys.stderr if error else sys.stdout, flush=True)


def row(title: str, text: str) -> None:
    say(f"{title:<10} {text}")


def list_findings(title: str, findings: Sequence[Finding], file: str | None) -> None:
    if findings:
        say(f"\n{title}")
        for finding in findings[:MOST_FINDINGS]:
            place = f"{finding.file or file}:{finding.line}: " if finding.line else ""
            say(f"  {place}{finding.message}")
        if len(findings) > MOST_FINDINGS:
            say(f"  and {len(findings) - MOST_FINDINGS:,} more")


def warn(text: str) -> None:
    say(f"warning: {text}", error=True)


def list_losses(losses: Sequence[str]) -> None:
    if losses:
        say("\n  ".join(["Not carried over:", *losses]))


def figure(value: float | None) -> str:
    return "-" if value is None else f"{value:,.2f}".rstrip("0").rstrip(".")


def protect_inputs(target: Path, *inputs: Path) -> None:
    if target.exists() and any(each.exists() and os.path.samefile(target, each) for each in inputs):
        mend = "Choose another name with -o."
        raise InputError(Problem("the output would replace an input", str(target), mend=mend))


def open_in_browser(address: str, what: str = "the report") -> None:
    import webbrowser

    if not webbrowser.open(address):
        say(f"No browser was found; open {what} by hand.", error=True)
