"""Why a scenario has no timetable, and what would give it one."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from spi.scenario.model import Days, Range
from spi.timetable.frozen import FrozenDict

if TYPE_CHECKING:
    from spi.timetable.model import Patterns, Train, TrainKey

    Times = tuple[tuple[Train, ...], Patterns]

REPAIRED = "repaired.yaml"


class Finding(NamedTuple):
    """One of the planner's items, in the planner's words."""

    line: int | None
    message: str
    label: str | None = None  # with `window`, a row of the report's diagram
    window: Range | None = None
    file: str | None = None  # an included file; None for the scenario's own


class RepairedFile(NamedTuple):
    """A file of the planner's, with the repair made in it."""

    name: str  # within the output folder
    text: str  # with the line ends of the planner's file


class Scene(NamedTuple):
    """What the report needs to draw a conflict. Any part may be empty."""

    runs: tuple[str, ...] = ()  # these alone have no timetable
    days: Days = 0  # on these dates
    trains: "frozenset[TrainKey]" = frozenset()  # so few of their trains are enough
    earlier: "Times" = (), FrozenDict()  # the last plan, in this scenario's terms
    attempt: "Times" = (), FrozenDict()  # the repair's timetable, or the least broken one


class Remedy(NamedTuple):
    """A cure, as what the scenario's file would have to state."""

    upgrades: tuple[str, ...] = ()  # entries in YAML, of those that it does not list yet
    rotations: tuple[tuple[str, int], ...] = ()  # by station


@dataclass(frozen=True)
class Explanation:
    """What a result says of conflicts, repairs and cancellations. Any part may be empty."""

    conflict: tuple[Finding, ...] = ()  # items that cannot hold together
    minimal: bool = False  # proven: without any one of them, the others can hold
    cures: tuple[Finding, ...] = ()  # upgrades or rotations, with which all of it has a timetable
    repair: tuple[Finding, ...] = ()  # changes under which a timetable was found
    smallest: bool = False  # proven: no widening of ranges by fewer minutes would do
    leftover: tuple[Finding, ...] = ()  # what the best attempt still breaks
    hotspots: tuple[str, ...] = ()  # where those cluster
    cancellations: tuple[Finding, ...] = ()  # what cancelled trains would break on time
    diff: str = ""  # the repair as a unified diff of the planner's files
    # `repaired.yaml`, then a copy of each file that it includes. Not part of `timetable.json`.
    repaired: tuple[RepairedFile, ...] = field(default=(), compare=False, repr=False)
    scene: Scene | None = field(default=None, compare=False, repr=False)  # nor is this
    remedy: Remedy | None = field(default=None, compare=False, repr=False)  # nor this
