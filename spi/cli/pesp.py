"""spi pesp solve, check and export"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from spi.cli import common
from spi.cli.common import figure, say
from spi.cli.progress import progress
from spi.errors import InputError, Problem
from spi.files.atomic import ensure_writable, explained, write_atomically
from spi.files.interrupts import uninterrupted
from spi.solver.settings import Outcome, Settings

if TYPE_CHECKING:
    from spi.pesp.demand import Demand
    from spi.pesp.instance import Instance
    from spi.pesp.network import Network

app = typer.Typer(help="Solve, check and export periodic event networks.", no_args_is_help=True)

InstanceFile = Annotated[
    Path, typer.Argument(metavar="FILE", help="A PESPlib file or a LinTim folder.")
]
Format = Literal["pesplib", "lintim", "mps", "lp"]
Passengers = Annotated[
    bool,
    typer.Option(
        "--passengers",
        help="The objective is the travel time of the folder's OD.csv, as in TimPassLib.",
    ),
]


def _read(path: Path, passengers: bool) -> "tuple[Instance, Demand | None]":
    from spi.pesp.formats.demand import read_with_demand
    from spi.pesp.formats.read import read_instance

    instance, demand = read_with_demand(path) if passengers else (read_instance(path), None)
    for note in (instance.note, demand.note if demand else None):
        if note:
            say(note)
    return instance, demand


def _tables_in(path: Path) -> list[Path]:
    """What a folder's instance is read from. Its timetable may be replaced."""
    names = ("config", "events", "activities", "od")
    files = (*path.glob("*.*"), *path.glob("basis/*.*"), *path.glob("timetabling/*.*"))
    return [file for file in files if file.stem.lower().removesuffix("-periodic") in names]


def _read_valid(instance: "Instance", path: Path, summary: str) -> tuple[dict[int, int], float]:
    """The times and their weighted slack; the command ends if they are not valid."""
    from spi.pesp.formats.read import read_solution
    from spi.pesp.instance import check_solution

    times = read_solution(path)
    violations, slack = check_solution(instance, times)
    if violations:
        common.refuse(violations, summary)
    return times, slack


@app.command()
def solve(
    file: InstanceFile,
    output: Annotated[Path, common.output("SOLUTION", "Gets `event; time` lines.")],
    passengers: Passengers = False,
    start: Annotated[
        Path | None, typer.Option(metavar="SOLUTION", help="A valid solution to improve on.")
    ] = None,
    time_limit: common.TimeLimit = None,
    work_limit: common.WorkLimit = None,
    workers: common.Workers = None,
    seed: common.Seed = 0,
    method: common.MethodOption = "auto",
) -> None:
    """Minimise a PESP's weighted slack, or the travel time of its passengers."""

    if passengers and method not in ("auto", "search"):
        raise typer.BadParameter("only the search routes passengers", param_hint="--method")
    instance, demand = _read(file, passengers)
    given = _read_valid(instance, start, f"{start} is not a valid start")[0] if start else None
    common.protect_inputs(output, file, *_tables_in(file))
    ensure_writable(output)
    settings = Settings(time_limit, work_limit, workers, seed, method)
    outcome = _solved(instance, demand, settings, given)
    if outcome.message:
        say(outcome.message)
    if outcome.times is None:
        say(f"Status     {outcome.status}, after {outcome.runtime:.1f} s")
    else:
        with uninterrupted():
            _conclude(instance, demand, outcome, outcome.times.tolist(), output)
    raise typer.Exit(common.Exit.of(outcome.status))


def _solved(
    instance: "Instance",
    demand: "Demand | None",
    settings: Settings,
    given: dict[int, int] | None,
) -> Outcome:
    import numpy as np

    from spi.pesp.formats.periods import network_of, network_times

    start = None
    if given is not None:
        start = np.array([given[event] % instance.period for event in instance.events])
    with progress() as tell:
        if demand:
            from spi.solver.heuristics.routed.solve import solve as solve_routed

            return solve_routed(instance, demand, settings, start=start, on_progress=tell)
        from spi.solver.portfolio.coordinator import solve as solve_network

        start = None if start is None else network_times(instance, start)
        return solve_network(network_of(instance), settings, start=start, on_progress=tell)


def _conclude(
    instance: "Instance", demand: "Demand | None", outcome: Outcome, found: list[int], path: Path
) -> None:
    """Checks the solution, writes it, and says what the checker makes of it."""
    from spi.pesp.demand import travel_time
    from spi.pesp.formats.write import solution_text
    from spi.pesp.instance import check_solution

    times = {
        event: time % instance.event_periods.get(event, instance.period)
        for event, time in zip(instance.events, found, strict=True)
    }
    violations, objective = check_solution(instance, times)
    if violations:
        say(f"The checker rejected the solution: {violations[0]}. Please report this fault.")
        raise typer.Exit(common.Exit.NONE_FOUND)
    write_atomically(path, solution_text(times))
    status, bound = outcome.status, None if outcome.bound is None else max(outcome.bound, 0.0)
    if demand:
        objective = travel_time(instance, demand, times)
        status = "optimal" if objective == bound else "feasible"
    say(f"Status     {status}, after {outcome.runtime:.1f} s")
    say(f"Objective  {figure(objective)} (bound {figure(bound)})")
    if demand:
        say(f"Passengers {_per_passenger(demand, objective)}")
    say(f"Solution   {path}")


def _per_passenger(demand: "Demand", total: float) -> str:
    return f"{figure(demand.passengers)}, who take {figure(total / demand.passengers)} on average"


@app.command()
def check(
    file: InstanceFile,
    solution: Annotated[Path, typer.Argument(metavar="SOLUTION")],
    passengers: Passengers = False,
) -> None:
    """Test a solution against every activity, and recompute its objective."""
    from spi.pesp.demand import travel_time

    instance, demand = _read(file, passengers)
    times, objective = _read_valid(instance, solution, "Not valid")
    if demand:
        objective = travel_time(instance, demand, times)
    say(f"Valid: objective {figure(objective)}.")
    if demand:
        say(f"Passengers: {_per_passenger(demand, objective)}.")


@app.command()
def export(
    scenario_file: common.ScenarioFile,
    output: Annotated[Path, common.output("PATH")],
    format: Annotated[
        Format | None,
        typer.Option(help="Default: by PATH, .mps or .lp; lintim with no ending; else pesplib."),
    ] = None,
    period: common.Period = None,
    date: common.OnlyDate = None,
) -> None:
    """Write a scenario's compiled network, or its MIP."""
    from spi.compiler.compile import compile_scenario
    from spi.exchange.losses import beyond_one_date
    from spi.timetable.dated import picked_date, scenario_on

    scenario = common.read_scenario(scenario_file)
    common.protect_inputs(output, scenario_file)
    if date is not None:
        index = picked_date(scenario, date)
        common.list_losses(list(beyond_one_date(scenario, index)))
        scenario = scenario_on(scenario, index)
        if not scenario.runs:
            raise InputError(Problem(f"no train runs on {date}", mend="Pick another date."))
    if scenario.upgrades:
        common.list_losses([f"upgrades, of which none is built: {len(scenario.upgrades):,}"])
    by_ending: dict[str, Format] = {".mps": "mps", ".lp": "lp", "": "lintim"}
    format = format or by_ending.get(output.suffix.lower(), "pesplib")
    compiled = compile_scenario(scenario, period=common.period_minutes(period, scenario))
    if compiled.contradictory_runs:
        say(f"The bounds of {compiled.contradictory_runs[0]} contradict; spi validate shows how.")
        raise typer.Exit(common.Exit.INFEASIBLE)
    if format in ("mps", "lp"):
        _write_mip(compiled.network, format, output)
        say("The MIP holds every rule. Variable tN is event N's time after its window's start.")
        if not compiled.has_exact_cost:
            say("Its objective only estimates the units, as turnarounds compete for trains.")
    else:
        _write_classical(compiled.network, format, output)
    say(f"Times and costs are in steps of {scenario.resolution} s.\nWrote      {output}")


def _write_mip(network: "Network", ending: str, output: Path) -> None:
    import tempfile

    from spi.solver.mip.model import Mip

    with explained(output), tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, f"model.{ending}")
        Mip(network).model.writeProblem(str(draft), verbose=False)
        write_atomically(output, draft.read_bytes())


def _write_classical(network: "Network", format: str, output: Path) -> None:
    from spi.pesp.classical import to_instance
    from spi.pesp.formats.write import lintim_files, pesplib_text

    if not network.period:
        raise InputError(
            Problem("a PESP needs a period", mend="Leave out --period none, or export the MIP.")
        )
    instance, losses = to_instance(network)
    if format == "pesplib":
        write_atomically(output, pesplib_text(instance))
    else:
        for name, text in lintim_files(instance).items():
            write_atomically(output / name, text)
    say(f"Event {len(instance.events)} is time zero, and windows are activities from it.")
    if losses:
        say("This format cannot hold everything (the MIP can):")
        say("\n".join(f"  {loss}" for loss in losses))
