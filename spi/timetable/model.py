"""A day's trains, and the result that `timetable.json` holds. Times are in whole seconds."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from spi.scenario.model import ONE_DAY, Calendar, Days, Run, Seconds
from spi.timetable.deferred import Deferred
from spi.timetable.explanation import Explanation
from spi.timetable.frozen import FrozenDict
from spi.timetable.passenger_figures import PassengerFigures
from spi.timetable.upgrades import BudgetOutcome, Built

Status = Literal["optimal", "feasible", "infeasible", "unknown", "relaxed"]
Patterns = Mapping[str, tuple[Seconds, ...]]  # by run: the event times of recurrence 0
NO_PATTERNS: Patterns = FrozenDict()
TrainKey = tuple[str, int]  # the run and the recurrence


class Call(NamedTuple):
    """A train's times at a station. The first has no arrival, and the last no departure."""

    at: str
    arrival: Seconds | None
    departure: Seconds | None


@dataclass(frozen=True)
class Train:
    """One recurrence of a run, at its real times."""

    run: str
    recurrence: int
    stops: tuple[Call, ...]
    turns_into: str | None = None  # the run that a shared turnaround pairs this one's with
    tracks: tuple[str | None, ...] = ()  # by stop; empty where no station on its way has tracks
    # These two only label it, for the file. The first releases' files have neither.
    id: str | None = field(default=None, compare=False)
    passes: frozenset[int] = field(default=frozenset(), compare=False)  # indices in `stops`
    vias: tuple[str | None, ...] = ()  # by stop: the section's id, where the solver chooses it
    # Labels too, as they are published. The platforms are by stop, or empty where it has none.
    number: str | None = field(default=None, compare=False)
    platforms: tuple[str | None, ...] = field(default=(), compare=False)

    @property
    def key(self) -> TrainKey:
        return self.run, self.recurrence

    def track(self, stop: int) -> str | None:
        return self.tracks[stop] if stop < len(self.tracks) else None

    def track_or_platform(self, stop: int) -> str | None:
        return self.track(stop) or (self.platforms[stop] if stop < len(self.platforms) else None)

    def via(self, stop: int) -> str | None:
        return self.vias[stop] if stop < len(self.vias) else None


class Cancelled(NamedTuple):
    """A train that does not run, although its run is placed."""

    run: str
    recurrence: int


def event_times(train: Train) -> list[Seconds]:
    """First departure, then each arrival and departure in turn."""
    return [time for call in train.stops for time in call[1:] if time is not None]


def later(times: Iterable[Seconds], by: Seconds) -> tuple[Seconds, ...]:
    return tuple([time + by for time in times])


def calls_at(run: Run, times: Iterable[Seconds], shift: Seconds = 0) -> tuple[Call, ...]:
    """The reverse of `event_times`, so much later."""
    clock = [None, *(time + shift for time in times), None]
    return tuple(map(Call, (stop.at for stop in run.stops), clock[::2], clock[1::2]))


def pattern_times(run: Run, train: Train) -> list[Seconds] | None:
    """The event times of recurrence 0; None unless the train has the run's stops."""
    last = len(run.stops) - 1
    has_stops = len(train.stops) == len(run.stops) and all(
        call.at == stop.at
        and (call.arrival is None) == (index == 0)
        and (call.departure is None) == (index == last)
        for index, (call, stop) in enumerate(zip(train.stops, run.stops, strict=True))
    )
    shift = train.recurrence * run.periodicity
    return [time - shift for time in event_times(train)] if has_stops else None


class HeadwayCounts(NamedTuple):
    """Headways between classes whose trains meet at every period, at none, or at some."""

    needed: int
    dropped: int
    mixed: int


@dataclass(frozen=True)
class ModelSize:
    """How large the compiled network was."""

    period: int | None  # minutes; None when every train is its own class
    classes: int
    events: int
    activities: int
    headways: HeadwayCounts
    mixed_headways: Literal["exact", "always"] = "exact"

    @property
    def forces_headways(self) -> bool:
        """Whether the model keeps trains apart that never meet."""
        return self.mixed_headways == "always" and self.headways.mixed > 0


class LeftOut(NamedTuple):
    """An optional run that found no room, and the runs that were in its way."""

    run: str
    trains: int
    blocked_by: tuple[str, ...]
    message: str


class Vehicles(NamedTuple):
    """The fewest train units that cover the day."""

    total: int
    by_line: Mapping[str, int]  # frozen once it is in a Result


class ProgressPoint(NamedTuple):
    """The best objective and the bound, so many seconds into a compilation."""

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
    model: Deferred[ModelSize] = Deferred()  # noqa: RUF009
    message: str | None = None
    runtime: float | None = None
    progress: tuple[ProgressPoint, ...] = ()
    vehicles: Vehicles | None = None  # where the scenario has turnarounds
    waits: Mapping[str, float] = field(default_factory=FrozenDict)  # minutes a day, by link
    left_out: tuple[LeftOut, ...] = ()
    explanation: Explanation = field(default_factory=Explanation)
    patterns: Patterns = NO_PATTERNS  # of the placed runs that have freed trains
    cancelled: tuple[Cancelled, ...] = ()
    passengers: PassengerFigures | None = None  # where the scenario has a demand
    # What a later compilation or a comparison needs, to know these trains again.
    cancelled_ids: tuple[str, ...] = ()  # in the order of `cancelled`
    periodicities: Mapping[str, Seconds] = field(default_factory=FrozenDict)  # of the `patterns`
    # By run: how much later edits have put each event; None where they have added it.
    edited: Mapping[str, tuple[Seconds | None, ...]] = field(default_factory=FrozenDict)
    bridged: tuple[str, ...] | None = None  # the trains that met a closure at their kept times
    calendar: Calendar = ONE_DAY
    days: Mapping[str, Days] = field(default_factory=FrozenDict)  # by run, under a calendar
    upgrades: tuple[str, ...] | None = None  # the chosen ids, where there were any to choose from
    upgrade_cost: float | None = None
    upgrade_bound: float | None = None  # no upgrades with as good a timetable cost less
    built: tuple[Built, ...] = ()  # more about each of `upgrades`
    budgets: tuple[BudgetOutcome, ...] = ()  # rising; the trains are those of the last

    def __post_init__(self) -> None:
        patterns = {run: tuple(times) for run, times in self.patterns.items()}
        frozen: dict[str, object] = {
            "waits": FrozenDict(self.waits),
            "patterns": FrozenDict(patterns),
            "periodicities": FrozenDict(self.periodicities),
            "edited": FrozenDict(self.edited),
            "days": FrozenDict(self.days),
        }
        for name in ("trains", "progress", "left_out", "cancelled"):
            frozen[name] = tuple(getattr(self, name))
        if self.vehicles:
            frozen["vehicles"] = self.vehicles._replace(by_line=FrozenDict(self.vehicles.by_line))
        for name, value in frozen.items():
            object.__setattr__(self, name, value)
