"""What binds the times of one run to those of another."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from spi.scenario.model.basics import DAY, EventKind, Item, Range, Seconds
from spi.scenario.model.calendar import EVERY_DAY, Days
from spi.scenario.model.runs import Run

LinkKind = Literal["connection", "dependency", "turnaround"]


class RunEvent(NamedTuple):
    """An arrival or a departure in a run's pattern."""

    run: str
    stop: int  # index in Run.stops
    kind: EventKind


class KeptPairs(NamedTuple):
    """Lets a link pair its trains as it did before they were edited.

    It lapses for a train whose partner is no longer a train of `to`.
    """

    offered: tuple[int, ...]  # the recurrences that `to` had
    growth: Seconds  # by how much edits have lengthened the time between the two


@dataclass(frozen=True)
class Link(Item):
    """A connection, dependency or turnaround. None marks a key that the file leaves open."""

    kind: LinkKind
    source: RunEvent
    target: RunEvent
    time: Range  # a connection's least time is already raised to the station's min_transfer
    weight: float
    first_recurrence: Seconds | None = None
    periodicity: Seconds | None = None
    recurrences: int | None = None
    last_recurrence: Seconds | None = None
    skip: frozenset[Seconds] = frozenset()
    through: bool = False  # passengers stay aboard
    assumed: bool = False  # guessed by an import, and stated by no source
    kept: KeptPairs | None = None
    stabled: bool = False  # the unit of this turnaround waits off the tracks
    days: Days = EVERY_DAY  # as stated; see Scenario.days_of
    # Its partners are the following date's. `time` is then 24 hours less than stated, since it lies
    # between two clock times that each count from their own date.
    next_day: bool = False

    @property
    def stated_time(self) -> Range:
        return self.time.later(DAY * self.next_day)

    @property
    def events(self) -> tuple[RunEvent, RunEvent]:
        return self.source, self.target

    @property
    def runs(self) -> tuple[str, str]:
        return self.source.run, self.target.run

    @property
    def holds_track(self) -> bool:
        """Whether its trains turn into each other, on one track or platform."""
        return self.kind == "turnaround" and not self.stabled

    @property
    def partner_after(self) -> Seconds:
        """The partner is the first offered train that comes at least so much later."""
        return self.time.least + (self.kept.growth if self.kept else 0)

    def handing_over(self) -> "Link":
        """As a turnaround that binds nothing and holds no track, but along which units move."""
        return replace(self, recurrences=0, stabled=True, through=False)

    def offered(self, target: Run) -> Sequence[int]:
        return self.kept.offered if self.kept else target.running


@dataclass(frozen=True)
class SharedTurnaround(Item):
    """Each run of the shorter list pairs with its own run of the other."""

    sources: tuple[str, ...]
    targets: tuple[str, ...]
    pairs: tuple[Link, ...]  # to choose from
    # The index in Scenario.shared of the one whose pairs this takes, the other way round:
    # sources[j] is the return of that one's targets[j], and targets[i] of its sources[i].
    reverses: int | None = None
    unowed: tuple[Link, ...] = ()  # the other listed pairs: no choice, but they hand units over
    # Links of trains that edits took out of the listed runs, each with the pair that it goes with.
    followers: tuple[tuple[tuple[str, str], Link], ...] = ()

    @property
    def runs(self) -> tuple[str, ...]:
        return self.sources + self.targets

    @property
    def size(self) -> int:
        return min(len(self.sources), len(self.targets))


@dataclass(frozen=True)
class Symmetry(Item):
    """Two runs in opposite directions, whose times mirror each other about a minute."""

    runs: tuple[str, str]
    minute: Seconds = 0
    tolerance: Seconds = 0


@dataclass(frozen=True)
class Tie(Item):
    """Holds the pattern of edited trains to that of the run which they come from."""

    runs: tuple[str, str]
    gaps: tuple[tuple[int, int, Range], ...]  # an event of each, and how much later the second is
