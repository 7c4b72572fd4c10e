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


class Move(NamedTuple):
    """An arrival from a neighbour or a departure for it, on one track or on any."""

    kind: EventKind
    neighbour: str
    track: str | None = None


@dataclass(frozen=True)
class MoveConflict(Item):
    """Two moves at a station that cross, and so must lie some time apart."""

    between: tuple[Move, Move]
    time: Seconds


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


@dataclass(frozen=True)
class Section(Item):
    """The line between two adjacent stations, for both directions."""

    between: tuple[str, str]
    headway: Seconds
    clearance: Seconds
    tracks: int = 2
    id: str | None = None
    length: float | None = None  # km


@dataclass(frozen=True)
class Closure(Item):
    """The hours in which a section is closed, or is worked on one track."""

    section: int  # index in Scenario.sections
    start: Seconds
    end: Seconds
    single_track: bool = False  # it stays open, on one track
    days: Days = EVERY_DAY
