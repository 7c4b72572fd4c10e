"""The trains that can only be planned together."""

from collections.abc import Mapping

import networkx as nx

from spi.compiler.rules.links import holds_place
from spi.scenario.model import Run, Scenario, Stop
from spi.scenario.windows import windows
from spi.timetable.model import TrainKey


class Bundles:
    """A train stands alone if nothing that is still open binds it to the others of its run.

    Otherwise the run comes whole, with those that share its turnarounds or its place at a terminus.
    """

    def __init__(self, scenario: Scenario, held: Mapping[str, Run]) -> None:
        self._scenario, self._held = scenario, held
        graph = nx.from_edgelist(k.runs for k in scenario.links if holds_place(scenario, k))
        shared = scenario.possible_links[len(scenario.links) :]
        listed = (run for each in scenario.shared for run in each.runs)
        nx.add_path(graph, [*listed, *(run for link in shared for run in link.runs)])
        self._circle = {key: own for own in nx.connected_components(graph) for key in own}

    def of(self, train: TrainKey) -> list[TrainKey]:
        key = train[0]
        if self.is_divisible(key):
            return [train]
        return [each for run in sorted(self._circle.get(key, [key])) for each in self.whole(run)]

    def whole(self, key: str) -> list[TrainKey]:
        return [(key, recurrence) for recurrence in self._scenario.runs[key].running]

    def is_divisible(self, key: str) -> bool:
        run = self._held.get(key, self._scenario.runs[key])
        if key in self._circle or run.optional or any(map(_has_choice, run.stops)):
            return False
        own = windows(run, self._scenario.resolution)
        return run.is_loose or bool(own and all(least == most for least, most in own))


def _has_choice(stop: Stop) -> bool:
    return len(stop.tracks) > 1 or len(stop.via) > 1
