"""A day's trains, and the result that `timetable.json` holds. Times are in whole seconds."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from spi.scenario.model import Seconds
from spi.timetable.explanation import Explanation

Status = Literal["optimal", "feasible", "infeasible", "unknown", "relaxed"]


class Call(NamedTuple):
    at: str
    arrival: Seconds | None
    departure: Seconds | None


@dataclass(frozen=True)
class Train:
    run: str
    recurrence: int
    stops: tuple[Call, ...]


class HeadwayCounts(NamedTuple):
    needed: int
    dropped: int
    mixed: int


@dataclass(frozen=True)
class ModelSize:
    period: int | None  # minutes; None when every train is its own class
    classes: int
    events: int
    activities: int
    headways: HeadwayCounts
    mixed_headways: Literal["exact", "always"] = "exact"


class Vehicles(NamedTuple):
    total: int
    by_line: dict[str, int]


class ProgressPoint(NamedTuple):
    seconds: float
    objective: float | None
    bound: float | None


@dataclass(frozen=True)
class Result:
    """What a compilation ended with. `trains` is empty when there is no timetable."""

    status: Status
    objective: float | None = None  # weighted minutes
    bound: float | None = None
    trains: tuple[Train, ...] = ()
    model: ModelSize | None = None
    message: str | None = None
    runtime: float | None = None
    progress: tuple[ProgressPoint, ...] = ()
    vehicles: Vehicles | None = None  # where the scenario has turnarounds
    explanation: Explanation = field(default_factory=Explanation)
