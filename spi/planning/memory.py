"""What one plan of a published day leaves for the next."""

from dataclasses import dataclass, field

from spi.local.solved import SolvedPart
from spi.scenario.model import Scenario
from spi.timetable.memory import DayMemory
from spi.timetable.model import Result

_MOST_RESULTS = 4


@dataclass(eq=False)
class PlanMemory:
    """Serves one plan at a time. All in it is compared with the next scenario before it is used."""

    days: DayMemory = field(default_factory=DayMemory)
    parts: list[SolvedPart] = field(default_factory=list)  # of the last plan that had a timetable
    _planned: list[tuple[Result, Scenario]] = field(default_factory=list)  # the latest used last

    def note(self, result: Result, scenario: Scenario) -> None:
        others = (each for each in self._planned if each[0] is not result)
        self._planned = [*others, (result, scenario)][-_MOST_RESULTS:]

    def scenario_of(self, result: Result | None) -> Scenario | None:
        """That which this very result is a timetable of, if that is still known."""
        for known, scenario in self._planned:
            if known is result:
                self.note(known, scenario)
                return scenario
        return None
