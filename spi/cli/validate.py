"""spi validate"""

import typer

from spi.cli import common
from spi.scenario.dates.words import date_name
from spi.timetable.words import counted


def run(scenario_file: common.ScenarioFile) -> None:
    """Find a scenario's faults, without solving."""
    scenario = common.read_scenario(scenario_file)

    from spi.compiler.compile import compile_scenario
    from spi.explain.proofs.causes import cheap_causes, presolve_cause
    from spi.explain.wording import with_dates

    causes = list(cheap_causes(scenario))
    if not causes:
        cause = presolve_cause(compile_scenario(scenario, period=scenario.period // 60))
        causes = [cause] if cause else []
    for cause in causes:
        common.list_findings(
            f"No timetable exists: {with_dates(scenario, cause)}.", cause.findings, scenario.file
        )
    if causes:
        raise typer.Exit(common.Exit.INFEASIBLE)
    runs, date = scenario.whole_runs.runs.values(), scenario.busiest_date
    trains = counted(sum(len(run.running) for run in runs if run.days >> date & 1), "train")
    if scenario.calendar.is_stated:
        trains += f" on the busiest day, {date_name(scenario.calendar, date)}"
    common.say(
        f"No fault found in {counted(len(runs), 'run')} with {trains}. "
        "Only spi compile can tell whether they all fit."
    )
