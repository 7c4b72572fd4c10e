"""Stations and the sections between them."""

from dataclasses import dataclass
from typing import NamedTuple

from spi.scenario.model.basics import EventKind, Item, Seconds
from spi.scenario.model.calendar import EVERY_DAY, Days


@dataclass(frozen=True)
class Track(Item):
    """One of a station's tracks."""

    id: str
    neighbours: frozenset[str] | None = None  # None is every adjacent station
    platform: bool = True
    origins: frozenset[str] | None = None  # those of its neighbours that it is reached from
    destinations: frozenset[str] | None = None  # and left for

    def serves(self, kind: EventKind, neighbour: str) -> bool:
        """Whether a train can arrive on it from a neighbour, or depart for one."""
        one_way = self.origins if kind == "arrival" else self.destinations
        return all(each is None or neighbour in each for each in (self.neighbours, one_way))


class Move(NamedTuple):
    """An arrival from a neighbour or a departure for it, on some tracks or on any."""

    kind: EventKind
    neighbour: str
    tracks: tuple[str, ...] = ()  # sorted; none stands for all


@dataclass(frozen=True)
class MoveConflict(Item):
    """Two moves at a station that cross, and so must lie some time apart."""

    between: tuple[Move, Move]
    time: Seconds
    back: Seconds | None = None  # where the second move comes first; None is `time`

    @property
    def times(self) -> tuple[Seconds, Seconds]:
        """The least time after each of the two moves."""
        return self.time, self.time if self.back is None else self.back


@dataclass(frozen=True)
class Station(Item):
    """A place where trains may stop, pass each other or turn."""

    id: str
    name: str
    lat: float | None = None
    lon: float | None = None
    min_transfer: Seconds = 0
    passing: bool = True
    x: float | None = None  # a schematic position; y grows downwards
    y: float | None = None
    platforms: int | None = None
    tracks: tuple[Track, ...] = ()
    reoccupation: Seconds = 60  # binds only where there are tracks
    conflicts: tuple[MoveConflict, ...] = ()
    gtfs: tuple[str, ...] = ()  # a feed's stop ids
    rotation: int = 1  # a run's trains share a track if their recurrences agree modulo this
    plain_line: bool = False  # a block, and a chosen section, go on through it


@dataclass(frozen=True)
class PairHeadway(Item):
    """The headway between two categories of train. None is any."""

    leader: str | None
    follower: str | None
    time: Seconds

    def matches(self, leader: str | None, follower: str | None) -> bool:
        return self.leader in (None, leader) and self.follower in (None, follower)


@dataclass(frozen=True)
class Section(Item):
    """The line between two adjacent stations, for both directions."""

    between: tuple[str, str]
    headway: Seconds
    clearance: Seconds
    tracks: int = 2
    id: str | None = None
    length: float | None = None  # km
    headways: tuple[PairHeadway, ...] = ()  # the last that matches replaces `headway`
    block: bool = False  # one train at a time in each direction
    only: frozenset[str] | None = None  # the categories that may use it; None is all

    @property
    def name(self) -> str:
        return "-".join(self.between) + (f" ({self.id})" if self.id else "")

    def admits(self, category: str | None) -> bool:
        return self.only is None or category in self.only


@dataclass(frozen=True)
class Closure(Item):
    """The hours in which a section is closed, or is worked on one track."""

    section: int  # index in Scenario.sections
    start: Seconds
    end: Seconds
    single_track: bool = False  # it stays open, on one track
    days: Days = EVERY_DAY
