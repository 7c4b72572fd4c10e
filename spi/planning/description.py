"""The model by which a result and its report describe a plan."""

from dataclasses import dataclass

from spi.compiler.compile import compile_scenario
from spi.compiler.projection import MixedHeadways, Projection
from spi.local.folding import all_folded
from spi.scenario.model import Scenario
from spi.timetable.model import ModelSize


@dataclass
class Description:
    """A day that was solved in parts has no whole model. Its folded one is compiled on demand."""

    scenario: Scenario
    period: int | None
    mixed_headways: MixedHeadways
    known: Projection | None

    def projection(self) -> Projection:
        if self.known is None:
            # Folded variants are all alike, and would only multiply the headways.
            folded = all_folded(self.scenario.whole_runs)
            self.known = compile_scenario(
                folded, period=self.period, mixed_headways=self.mixed_headways
            ).projection
        return self.known

    def size(self) -> ModelSize:
        return self.projection().size
