"""What a planner asks of one compilation."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

from spi.scenario.model import Seconds
from spi.solver.settings import Settings
from spi.timetable.model import Result

if TYPE_CHECKING:  # it would load numpy for `spi --help`
    from spi.planning.memory import PlanMemory


@dataclass(frozen=True)
class Options:
    """The options of `spi compile`, in the planning's own units."""

    period: int | None  # minutes; None for no projection
    mixed_headways: Literal["exact", "always"] = "exact"
    relax: bool = False
    start: Result | None = None
    keep: Result | None = None
    tolerance: Seconds = 0  # by which kept times may move
    least_change: bool = False  # the minutes moved come before the objective
    retimes_for_passengers: bool = True  # or else a demand is only routed and priced
    robust: float | None = None  # percent of the objective to spend on buffers
    budgets: tuple[float, ...] = ()  # for upgrades; the timetable is that of the largest
    suggest_upgrades: bool = False
    overhead: float = 0.0  # seconds of the time limit that the caller spends on files
    solver: Settings = field(default_factory=Settings)
    # Is told the objective as soon as the plan is final, before its figures are worked out.
    on_checked: Callable[[float], None] | None = None
    memory: "PlanMemory | None" = field(default=None, compare=False)  # of the plan before
