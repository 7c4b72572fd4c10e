"""Runs and their stops, and the exceptions that free single trains."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

from spi.scenario.model.basics import EventKind, Item, Range, Seconds
from spi.scenario.model.calendar import EVERY_DAY, Days

GtfsTrip = Mapping[str, str | tuple[str, ...]]  # by column: one text for all trains, or one each


class GtfsCall(NamedTuple):
    """What a feed says of a stop, kept for the export."""

    stop_id: str = ""
    portion: int = 0  # which of Run.gtfs, from 1; 0 is all of them
    stands: Seconds = 0
    pickup_type: str = ""
    drop_off_type: str = ""
    stop_headsign: str = ""


@dataclass(frozen=True)
class Stop(Item):
    """A run's visit to a station. Slots are clock times of recurrence 0."""

    at: str
    section: int | None = None  # index in Scenario.sections of the one that leads here, if by rail
    trip: Range | None = None
    dwell: Range = Range(0, 0)
    passes: bool = False
    arrival: Range | None = None
    departure: Range | None = None
    tracks: tuple[str, ...] = ()  # those that are allowed and fit; none if the station has none
    public: bool = True
    preferred_arrival: Seconds | None = None
    preferred_departure: Seconds | None = None
    supplement: Seconds = 0  # already inside both ends of `trip`
    boarding: bool = True
    alighting: bool = True
    platform: str | None = None  # the published name
    gtfs: tuple[GtfsCall, ...] = ()
    on_request: bool = False
    named_tracks: frozenset[str] = field(default=frozenset(), compare=False)  # by its `track`
    via: tuple[int, ...] = ()  # where the solver chooses: the sections that `section` is one of

    @property
    def possible_sections(self) -> tuple[int, ...]:
        return () if self.section is None else self.via or (self.section,)


class RoutedTrip(NamedTuple):
    """Bounds the time from the departure at one stop to the arrival at a later one."""

    first: int  # index in Run.stops
    last: int
    trip: Range  # supplements included


_EXACT_INERTIA = 1000  # so that one train outweighs whole runs


class Lineage(NamedTuple):
    """What edits have made of a run's trains, which keep their recurrences."""

    run: str  # that they were trains of; for added trains, their own
    offsets: tuple[Seconds, ...]  # by event: how much later edits have put it
    edits: tuple[int, ...] = ()  # indices in History.edits of those that changed or added them
    is_added: bool = False
    is_exact: bool = False  # one of those edits says `exact`


@dataclass(frozen=True)
class Run(Item):
    """A pattern of stops, which a train runs at each recurrence."""

    id: str
    stops: tuple[Stop, ...]
    first_recurrence: Seconds
    periodicity: Seconds = 3600
    recurrences: int = 1  # skipped ones included
    skip: frozenset[Seconds] = frozenset()  # nominal times
    line: str | None = None
    category: str | None = None
    priority: int | None = None
    weight: float = 1.0
    headway: Seconds = 0
    travel_time: Range | None = None
    optional: bool = False
    value: float = 1.0  # of each train of an optional run
    is_held: bool = False  # its slots come from an earlier timetable
    units: int = 1
    public: bool = True
    preference: float = 1.0  # the weight of its preferred times
    routed: tuple[RoutedTrip, ...] = ()
    headsign: str | None = None
    colour: str | None = None
    numbers: tuple[str, ...] = ()  # by recurrence, as far as stated; empty where none is
    supplement: Fraction = Fraction(0)  # the share that its stops' supplements come from
    gtfs: tuple[GtfsTrip, ...] = field(default=(), hash=False)  # one for each portion
    slack: Seconds | None = None  # as stated; its slots, ranges and preferred times have it already
    road: bool = False  # it uses no section, track or platform
    ids: tuple[str, ...] = ()  # by recurrence, where edits have fixed them; see identity.py
    lineage: Lineage | None = None  # None where no edit has touched it
    # Of a held run with slack, by recurrence: the slot of each event, as if of recurrence 0.
    held_trains: Mapping[int, tuple[Range, ...]] = field(default_factory=dict, hash=False)
    # Of a held run, at stations with a rotation: the track, by stop and place in the rotation.
    held_tracks: Mapping[tuple[int, int], str] = field(default_factory=dict, hash=False)
    early_preference: float | None = None  # where being early weighs otherwise than `preference`
    days: Days = EVERY_DAY
    note: str | None = None  # for passengers
    variant_of: str | None = None  # the run whose pattern it has, on dates of its own

    @property
    def name(self) -> str:
        """What planners know it as, on any one date."""
        return self.variant_of or self.id

    @property
    def shown_name(self) -> str:
        """The trains that a dated edit leaves alone are still those of the stated run."""
        return self.lineage.run if self.lineage and not self.lineage.edits else self.name

    @property
    def preferences(self) -> tuple[float, float]:
        """The weights of being early, and of being late."""
        early = self.early_preference
        return self.preference if early is None else early, self.preference

    @property
    def is_loose(self) -> bool:
        """Whether each of its trains may use the slots and ranges by itself."""
        return bool(self.slack)

    @property
    def inertia(self) -> int:
        """How often each of its minutes counts, where the least change is sought."""
        return _EXACT_INERTIA if self.lineage and self.lineage.is_exact else 1

    @property
    def stated_id(self) -> str:
        """The id before edits took these trains apart from the others."""
        return self.lineage.run if self.lineage else self.name

    @property
    def line_name(self) -> str:
        """A run that states no line is a line of its own."""
        return self.line or self.name

    def nominal(self, recurrence: int) -> Seconds:
        return self.first_recurrence + recurrence * self.periodicity

    def visits(self, station: str, kind: EventKind) -> list[int]:
        """The stops at which the run has this kind of event at a station."""
        lacking = 0 if kind == "arrival" else len(self.stops) - 1
        return [i for i, stop in enumerate(self.stops) if stop.at == station and i != lacking]

    @property
    def whole_trips(self) -> dict[tuple[int, int], Range]:
        """By their first and last stop. A routed trip is one, over all its sections."""
        routed = {(first, last): trip for first, last, trip in self.routed}
        inner = {index for first, last in routed for index in range(first + 1, last)}
        ends = pairwise(index for index in range(len(self.stops)) if index not in inner)
        return {(a, b): trip for a, b in ends if (trip := routed.get((a, b), self.stops[b].trip))}

    @cached_property
    def known(self) -> dict[object, Any]:
        """What follows from its stops and recurrences alone, such as its windows."""
        return {}

    @cached_property
    def running(self) -> Sequence[int]:
        """The recurrences that are not skipped; never empty."""
        every = range(self.recurrences)
        return tuple(k for k in every if self.nominal(k) not in self.skip) if self.skip else every


@dataclass(frozen=True)
class ExceptionEntry(Item):
    """Frees from their pattern the trains whose nominal time is in [start, end)."""

    start: Seconds
    end: Seconds
    runs: frozenset[str] | None = None  # None is every run
    move: Seconds = 0
    cancel: bool = False
    weight: float = 1.0
    days: Days = EVERY_DAY
    earlier: Seconds | None = None  # None is `move`
    tracks: bool = False  # a train may take any track that fits
    extra_units: bool = True

    @property
    def advance(self) -> Seconds:
        """How far an event may lie before the pattern's. `move` is how far after."""
        return self.move if self.earlier is None else self.earlier

    @property
    def moves(self) -> bool:
        return self.move > 0 or self.advance > 0

    @property
    def frees(self) -> bool:
        """A stated `earlier` counts even if it is 0, as it also binds trains with slack."""
        return self.move > 0 or self.cancel or self.tracks or self.earlier is not None

    def trains(self, run: Run) -> Sequence[int]:
        """The recurrences of a run that it covers."""
        is_named = self.runs is None or run.name in self.runs or run.id in self.runs
        if not is_named or not self.days & run.days:
            return ()
        first = bisect_left(run.running, self.start, key=run.nominal)
        return run.running[first : bisect_left(run.running, self.end, key=run.nominal)]
