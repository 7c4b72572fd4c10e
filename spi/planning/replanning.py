"""Plans a file again and again, each time with work in proportion to what has changed."""

import gc
import os
from dataclasses import replace

from spi.explain.amendments.files import reading_with
from spi.planning.job import OnProgress
from spi.planning.memory import PlanMemory
from spi.planning.options import Options
from spi.planning.plan import Plan, plan
from spi.scenario.model import Scenario
from spi.scenario.read.document import Texts, load_scenario
from spi.scenario.read.memory import Memory
from spi.timetable.model import Result
from spi.timetable.patterns import preferred_times

_MOST_TRAINS = 200_000  # in all the plans that are kept for an undo


class Replanner:
    """Serves one thread at a time. Each plan starts from the last good one."""

    def __init__(self) -> None:
        self.memory = Memory()
        self._plan_memory = PlanMemory()
        self._plans: list[tuple[object, Plan]] = []  # good ones, by what was asked; latest last
        self._last_asked: object = None

    @property
    def last_good(self) -> Result | None:
        return self._plans[-1][1].result if self._plans else None

    def read(self, path: str | os.PathLike[str], *, texts: Texts | None = None) -> Scenario:
        return load_scenario(path, texts=texts, memory=self.memory)

    def plan(
        self, scenario: Scenario, options: Options, on_progress: OnProgress | None = None
    ) -> Plan:
        """Files that return to an earlier text get their plan back. Asking twice may improve it."""
        asked = _asked(scenario, options)
        known = () if asked == self._last_asked else self._plans
        planned = next((own for key, own in known if key == asked), None)
        self._last_asked = asked
        if planned is None:
            options = replace(
                options, start=self.last_good or options.start, memory=self._plan_memory
            )
            with reading_with(self.memory):
                planned = plan(scenario, options, on_progress)
        else:
            self._plan_memory.note(planned.result, planned.scenario)
            if options.on_checked:
                options.on_checked(planned.result.objective or 0.0)
        if planned.result.status in ("optimal", "feasible"):
            self._keep(asked, planned)
        return planned

    def _keep(self, asked: object, planned: Plan) -> None:
        if not self._plans:
            gc.collect()  # or else the full scan that is now due would hold up an early edit
        others = [each for each in self._plans if each[0] != asked]
        room = max(_MOST_TRAINS // max(len(planned.result.trains), 1), 2)
        self._plans = [*others, (asked, planned._replace(is_interrupted=False, day=None))][-room:]


def has_preferred_times(scenario: Scenario) -> bool:
    return any(map(preferred_times, scenario.runs.values()))


def with_least_change(scenario: Scenario, options: Options) -> Options:
    """So that a plan differs from the published or the earlier one only where it must.

    Preferred times say by themselves what a change costs.
    """
    is_published = 2 * sum(bool(preferred_times(run)) for run in scenario.runs.values()) > len(
        scenario.runs
    )
    is_first_plan = not (is_published or options.start)
    return replace(options, least_change=not is_published, retimes_for_passengers=is_first_plan)


def _asked(scenario: Scenario, options: Options) -> object:
    """All that a plan answers to, but for where it starts and how soon it is wanted."""
    solver = replace(options.solver, enough=None)
    terms = replace(options, start=None, overhead=0.0, on_checked=None, solver=solver)
    terms = replace(terms, retimes_for_passengers=False)
    return scenario.texts, scenario, terms
