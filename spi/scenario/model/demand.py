"""The passengers."""

from dataclasses import dataclass, field
from typing import NamedTuple

from spi.scenario.model.basics import Item, Seconds


class Flow(NamedTuple):
    """Passengers who appear at their origin evenly over [start, end)."""

    origin: str
    destination: str
    passengers: float
    start: Seconds
    end: Seconds


@dataclass(frozen=True)
class TravelDemand(Item):
    """Who travels, and how they perceive time. The two waits' weights are whole thousandths."""

    flows: tuple[Flow, ...] = field(hash=False, repr=False)  # none is empty or stays at its origin
    start: Seconds = 6 * 3600  # the hours of rows that state none
    end: Seconds = 22 * 3600
    origin_wait: float = 1.0
    change_wait: float = 1.0
    change_penalty: Seconds = 15 * 60
    no_journey: Seconds = 10 * 3600
    weight: float = 1.0  # of a perceived minute, in the objective
    assumed: bool = False  # made up by an import, and counted by nobody
    date: int | None = None  # its index in the calendar, if it is stated
    file: str | None = field(default=None, compare=False)  # as in Scenario.files
