"""spi check"""

from spi.cli import common
from spi.cli.common import figure
from spi.timetable.words import counted

_ALWAYS_SHOWN = ("supplements", "waits")


def run(scenario_file: common.ScenarioFile, timetable_file: common.TimetableFile) -> None:
    """Test a timetable train by train against its scenario."""
    from spi.planning.given.saved import fitted, has_other_dates, review_of_upgrades
    from spi.scenario.upgrades.building import cost_of
    from spi.timetable.check.verdict import check

    scenario = common.read_scenario(scenario_file)
    scenario, result = fitted(scenario, common.read_timetable(timetable_file, needs_trains=False))
    verdict = check(scenario, result.trains, result.patterns, result.cancelled)
    objections, warnings = review_of_upgrades(scenario, result)
    for warning in warnings:
        common.warn(warning)
    if objections or verdict.violations:
        common.refuse([*objections, *verdict.violations], "Not valid")
    trains, objective = counted(len(result.trains), "train"), "objective"
    if scenario.calendar.is_stated:
        date = scenario.busiest_date
        running = sum(scenario.runs[train.run].days >> date & 1 for train in result.trains)
        trains = f"all dates, with {counted(running, 'train')} on the busiest"
        objective = "mean objective"
    elif result.cancelled:
        trains += f" and {len(result.cancelled):,} cancelled"
    costs = ", ".join(
        f"{name} {figure(minutes)}"
        for name, minutes in verdict.costs.items()
        if minutes or name in _ALWAYS_SHOWN
    )
    common.say(f"Valid: {trains}, {objective} {figure(verdict.objective)} ({costs}).")
    if scenario.built:
        cost = figure(cost_of(scenario, scenario.built))
        common.say(f"That is with these upgrades built, for {cost}: {', '.join(scenario.built)}.")
    if result.trains and has_other_dates(scenario, result):
        common.warn("the file states other dates; its trains were tested on those of the scenario")
    if result.objective is not None and abs(result.objective - verdict.objective) > 1e-3:
        common.warn(f"the file states the objective {figure(result.objective)}")
