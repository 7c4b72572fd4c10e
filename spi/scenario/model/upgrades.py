"""What could be built, and at what cost."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from spi.scenario.model.basics import Item, Seconds
from spi.scenario.model.network import Section, Station


@dataclass(frozen=True)
class Upgrade(Item):
    """Some stations and sections as they would be if it alone were built."""

    id: str
    cost: float
    stations: Mapping[str, Station] = field(default_factory=dict, hash=False)
    sections: Mapping[int, Section] = field(default_factory=dict, hash=False)  # by index
    is_suggested: bool = False  # spi made it up


@dataclass(frozen=True)
class UpgradePrices:
    """What suggested upgrades cost, in millions. None means that this kind is never suggested."""

    loop: float | None = 8
    platform: float | None = 6
    second_track: float | None = 25  # for a section
    second_track_per_km: float | None = 4  # in place of that, where the section has a length
    shorter_headway: float | None = 5
    flyover: float | None = 30
    least_headway: Seconds = 120  # that a shorter headway comes down to


class Infrastructure(NamedTuple):
    """A scenario's stations and sections."""

    stations: Mapping[str, Station]
    sections: tuple[Section, ...]
