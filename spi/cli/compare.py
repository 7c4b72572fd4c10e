"""spi compare"""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from spi.cli import common
from spi.cli.common import say
from spi.cli.progress import progress
from spi.errors import InputError, Problem
from spi.files.atomic import ensure_writable, write_atomically
from spi.files.interrupts import uninterrupted
from spi.files.output import REPORT, TIMETABLE
from spi.files.text import read_text
from spi.scenario.model import Scenario
from spi.solver.settings import Settings

if TYPE_CHECKING:
    from spi.report.comparison.figures import Study
    from spi.report.comparison.variants import Variant

_NO_TIMETABLE = {"infeasible": "no timetable exists", "unknown": "no timetable was found"}


def run(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="BASE.yaml VARIANT.yaml...",
            help="A timetable.json after a scenario is taken as its timetable.",
        ),
    ],
    output: Annotated[Path, common.output("DIR", "Default: reports/comparison.")] = Path(
        "reports", "comparison"
    ),
    date: Annotated[
        str | None,
        typer.Option("--date", metavar="DATE", help="Default: one on which most variants differ."),
    ] = None,
    retime: Annotated[
        bool,
        typer.Option("--retime", help="Move trains wherever that lowers a variant's objective."),
    ] = False,
    time_limit: common.TimeLimit = None,
    work_limit: common.WorkLimit = None,
    workers: common.Workers = None,
    seed: common.Seed = 0,
    open_report: common.Open = False,
) -> None:
    """Plan variants of a base, and write one page on what each costs and brings."""
    from spi.report.comparison.figures import Study
    from spi.report.comparison.variants import leading_calendar, names_of, typed_date

    pairs = _paired(files)
    scenarios = [common.read_scenario(file) for file, _ in pairs]
    picked = typed_date(leading_calendar(scenarios), date)
    names = names_of(scenarios)
    timetables = [timetable for _, timetable in pairs]
    given = list(map(_given, names, scenarios, timetables))
    targets = {
        number: output / f"{number + 1}-{file.stem}.json"
        for number, (file, timetable) in enumerate(pairs)
        if not timetable
    }
    inputs = [*filter(None, timetables), *(Path(f) for s in scenarios for f in s.files)]
    _ensure_output(output, list(targets.values()), inputs)
    solver = Settings(time_limit, work_limit, workers, seed)
    variants: list[Variant] = []
    for name, scenario, own in zip(names, scenarios, given, strict=True):
        variants.append(own or _planned(name, scenario, variants, solver, may_retime=retime))
        if not variants[0].has_timetable:
            status = variants[0].result.status
            say(f"For the base, {_NO_TIMETABLE[status]}. `spi compile {scenario.file}` says why.")
            raise typer.Exit(common.Exit.of(status))
    study = Study(variants, picked)
    _write(study, output, targets)
    _summarise(study)
    say(f"\nComparison {output / REPORT}")
    if open_report:
        common.open_in_browser((output / REPORT).resolve().as_uri())


def _paired(files: Sequence[Path]) -> list[tuple[Path, Path | None]]:
    """Each scenario with its timetable, which a report's folder may stand for."""
    pairs: list[tuple[Path, Path | None]] = []
    for file in files:
        if _is_scenario(file):
            pairs.append((file, None))
        elif pairs and pairs[-1][1] is None:
            pairs[-1] = pairs[-1][0], file / TIMETABLE if file.is_dir() else file
        else:
            mend = "Name its scenario just before it. `spi diff` compares two timetables alone."
            raise InputError(Problem("this timetable follows no scenario", str(file), mend=mend))
    if len(pairs) < 2:
        raise typer.BadParameter("give the base's scenario, and at least one variant's")
    return pairs


def _is_scenario(file: Path) -> bool:
    """Both may be JSON, but only a scenario states or includes stations."""
    if file.suffix.lower() != ".json":
        return not file.is_dir()
    with suppress(InputError, ValueError, RecursionError):
        document = json.loads(read_text(file)) if file.is_file() else None
        return isinstance(document, dict) and ("stations" in document or "include" in document)
    return False


def _ensure_output(folder: Path, timetables: Sequence[Path], inputs: Sequence[Path]) -> None:
    if (folder / TIMETABLE).exists():
        message, mend = "this folder holds a timetable's report", "Choose another folder with -o."
        raise InputError(Problem(message, str(folder), mend=mend))
    for target in (folder / REPORT, *timetables):
        common.protect_inputs(target, *inputs)
        ensure_writable(target)


def _given(name: str, scenario: Scenario, file: Path | None) -> "Variant | None":
    from spi.planning.given.saved import fitted, refreshed, scenario_of
    from spi.report.comparison.variants import Variant

    if file is None:
        return None
    scenario, result = fitted(scenario, common.read_checked(scenario, file, needs_trains=False))
    scenario = scenario_of(scenario, result)
    return Variant(name, scenario, refreshed(scenario, result), is_given=True)


def _planned(
    name: str, scenario: Scenario, earlier: "list[Variant]", solver: Settings, *, may_retime: bool
) -> "Variant":
    from spi.planning.comparing import plan_variant
    from spi.report.comparison.variants import Variant

    say(f"Planning {name}", error=True)
    base = (earlier[0].day, earlier[0].result) if earlier else None
    with progress() as tell:
        planned = plan_variant(scenario, base, solver, may_retime=may_retime, on_progress=tell)
    return Variant(name, planned.scenario, planned.result, is_retimed=may_retime and bool(base))


def _write(study: "Study", folder: Path, timetables: dict[int, Path]) -> None:
    from spi.report.comparison.page import render_comparison
    from spi.timetable.stored.write import result_json

    page = render_comparison(study)
    with uninterrupted():
        for number, target in timetables.items():
            write_atomically(
                target, result_json(replace(study.variants[number].result, model=None))
            )
        write_atomically(folder / REPORT, page)


def _summarise(study: "Study") -> None:
    from spi.report.comparison import summary
    from spi.scenario.dates.words import date_name

    groups = summary.groups(study)
    when = f" on {date_name(study.calendar, study.date)}" if study.calendar.is_stated else ""
    for number, variant in enumerate(study.variants[1:], 1):
        say(f"\n{variant.name}, against {study.variants[0].name}{when}")
        for change in study.changes[number][: common.MOST_FINDINGS]:
            say(f"  {summary.in_short(change)}")
        if not variant.has_timetable:
            say(f"  For this variant, {_NO_TIMETABLE[variant.result.status]}.")
            continue
        for heading, rows in groups.items():
            say(f"  {heading}")
            for title, cells in rows:
                text, aside, _ = cells[number]
                say(f"    {title:<23}{text}  {aside}".rstrip())
    for caution in summary.cautions(study):
        say(f"note: {caution}")
