"""Plans a base and its variants so that they differ by what was changed, and by nothing else.

Nobody is retimed for passengers: a variant would get the credit for what the base could have had.
"""

from dataclasses import replace

from spi.analysis.changes import changes, preferences
from spi.planning.given.saved import refreshed
from spi.planning.job import OnProgress
from spi.planning.options import Options
from spi.planning.plan import Plan, plan
from spi.scenario.model import Scenario
from spi.solver.settings import Settings
from spi.timetable.day import Day
from spi.timetable.model import Result


def plan_variant(
    scenario: Scenario,
    base: tuple[Day, Result] | None,
    solver: Settings,
    *,
    may_retime: bool = False,
    on_progress: OnProgress | None = None,
) -> Plan:
    """`base` is None for the base itself. `may_retime` puts the objective before least change."""
    options = Options(scenario.period // 60, solver=solver)
    if base:
        is_change_first = not may_retime and not _is_as_published(base[0])
        options = replace(options, start=base[1], least_change=is_change_first)
    planned = plan(replace(scenario, demand=None), options, on_progress)
    if scenario.demand is None:
        return planned
    whole = replace(planned.scenario, demand=scenario.demand)
    return planned._replace(scenario=whole, result=refreshed(whole, planned.result), day=None)


def _is_as_published(day: Day) -> bool:
    """Then the objective itself prices each change, and a variant runs as it would be compiled."""
    has_times = preferences(day).keys() >= day.patterns.keys()
    return has_times and not day.scenario.unit_cost and not changes(day)
