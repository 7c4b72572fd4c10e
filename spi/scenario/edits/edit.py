"""An edit as it is stated: which trains, and what happens to them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from spi.scenario.model import EVERY_DAY, Days, Item, Seconds

if TYPE_CHECKING:
    from spi.scenario.edits.day import Editor, WholeTrip


class Refused(Exception):
    """An edit cannot be made. `key` is the one to blame, by default its verb."""

    def __init__(self, message: str, mend: str | None = None, key: str | None = None) -> None:
        super().__init__(message)
        self.message, self.mend, self.key = message, mend, key


class NoTrain(Refused):
    """An edit finds nothing to change."""


@dataclass(frozen=True)
class Picks:
    """All must hold. What is empty or None picks any train."""

    lines: tuple[str, ...] = ()
    categories: tuple[str, ...] = ()
    runs: tuple[str, ...] = ()
    trains: tuple[str, ...] = ()
    way: tuple[str, ...] = ()
    start: Seconds | None = None
    end: Seconds | None = None

    @property
    def names_trains(self) -> bool:
        return bool(self.lines or self.categories or self.runs or self.trains)


class Verb:
    """Subclasses are frozen dataclasses, one in each module of `verbs`."""

    # Whether it changes trains, and so needs some on its dates. If not, they are only its models.
    needs_trains_on_its_dates = True

    def apply(self, editor: "Editor", trips: Sequence["WholeTrip"]) -> Sequence[str]:
        """Returns the names of the trains that it has changed or added, or raises Refused."""
        raise NotImplementedError

    @property
    def words(self) -> str:
        """What was asked for, such as "call at Oakdale"."""
        raise NotImplementedError


@dataclass(frozen=True)
class Edit(Item):
    """A verb, and the trains that it is for."""

    verb: Verb
    picks: Picks = Picks()
    hold: str | None = None  # the station whose times stay
    may_lapse: bool = False  # a later file changes the runs
    closed: tuple[int, ...] = ()  # for a closure's bridge: its indices in Scenario.closures
    is_exact: bool = False  # its trains use no slack, so that others must give way
    days: Days = EVERY_DAY  # on which it changes trains; a bridge has its closure's
