"""In the page's data, things refer to each other by their place in a list."""

from collections.abc import Iterable
from typing import Any

from spi.scenario.model import Days, Scenario
from spi.timetable.model import TrainKey

Data = dict[str, Any]


class Numbers:
    """The place of each station, run, line and set of dates in the page's lists."""

    def __init__(self, scenario: Scenario, lines: Iterable[str]) -> None:
        self.station = {key: index for index, key in enumerate(scenario.stations)}
        self.run = {key: index for index, key in enumerate(scenario.runs)}
        self.line = {key: index for index, key in enumerate(lines)}
        self.sets: dict[Days, int] = {}
        self._calendar = scenario.calendar

    def train(self, key: TrainKey) -> tuple[int, int]:
        return self.run[key[0]], key[1]

    def days(self, days: Days) -> int:
        return self.sets.setdefault(days & self._calendar.every, len(self.sets))

    def dated(self, days: Days) -> Data:
        """The key by which an item names its dates; none without a calendar."""
        return {"days": self.days(days)} if self._calendar.is_stated else {}
