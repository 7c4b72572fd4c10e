"""The runs that need no matching, as an earlier timetable was planned for just the same."""

from spi.scenario.identity import train_ids
from spi.scenario.model import Scenario
from spi.timetable.memory import terms_of
from spi.timetable.model import Result


def unchanged_runs(scenario: Scenario, result: Result, planned_for: Scenario) -> set[str]:
    """With all their variants. The result has every train of each."""
    if (scenario.calendar, scenario.resolution) != (planned_for.calendar, planned_for.resolution):
        return set()
    lacking = {each.run for each in result.cancelled} | {each.run for each in result.left_out}
    ids, old_ids, old_runs = train_ids(scenario), train_ids(planned_for), planned_for.runs
    changed = {
        run.name
        for key, run in scenario.runs.items()
        if key in lacking
        or key not in old_runs
        or (terms_of(run), ids[key]) != (terms_of(old_runs[key]), old_ids[key])
        or scenario.freed_trains(run) != planned_for.freed_trains(key)
    }
    return {key for key, run in scenario.runs.items() if run.name not in changed}
