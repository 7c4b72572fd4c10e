"""What one reading leaves for the next, so that a small change to a large day is soon read."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from spi.scenario.read.infrastructure.network import NetworkReader
from spi.scenario.read.layers.overlay import Overlay
from spi.scenario.read.layers.trees import Trees
from spi.scenario.read.parsing import Fields
from spi.scenario.read.trains.runs import Runs
from spi.scenario.text import Node

# No run depends on these keys, unless an edit opens a station.
_BESIDE_RUNS = {"spi", "name", "include", "edits", "closures", "exceptions"}


@dataclass
class Memory:
    """Serves one reading at a time, and never changes what that gives."""

    trees: Trees = field(default_factory=Trees)
    _runs: Runs | None = None
    _roots: Sequence[Node] = ()  # of the included files that state those runs, in their order

    def runs(self, roots: Sequence[Node], network: NetworkReader, overlay: Overlay) -> Runs:
        """Those of the last reading, if the same included files alone state them."""
        if self._runs and roots == self._roots and not network.reading.faults:
            return self._runs.again(network, overlay)
        return Runs(network, overlay)

    def keep(self, roots: Sequence[Node], runs: Runs) -> None:
        """After a reading without a fault."""
        if roots:
            self._roots, self._runs = roots, runs


def roots_of_runs(tops: Sequence[Fields]) -> list[Node]:
    """Of the included files; none if the scenario's own file has a say in its runs."""
    *included, own = tops
    opens_station = any(edit.get("new_station") for edit in own.items("edits"))
    has_say = opens_station or not own.keys.keys() <= _BESIDE_RUNS
    return [] if has_say else [top.node for top in included]
