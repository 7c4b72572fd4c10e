"""How a scenario came from its edits."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from spi.scenario.edits.edit import Edit
from spi.scenario.model import Days, Origin, Scenario


class NewStation(NamedTuple):
    """A station that an edit has put between two others."""

    id: str
    between: tuple[str, str]
    origin: Origin


class Remark(NamedTuple):
    """A fault in an edit, or a warning."""

    edit: int  # index in History.edits
    message: str
    mend: str | None = None
    key: str | None = None
    is_fault: bool = False


class Descent(NamedTuple):
    """Where an edited or added run has its times from."""

    run: str  # a stated one
    events: tuple[int | None, ...]  # that run's for each of its own; None where an edit made it
    start: int | None  # the event of that run to which its first departure is tied, if any


@dataclass(frozen=True)
class History:
    """A scenario as it was stated, its edits, and what each of them did."""

    stated: Scenario  # before any edit of trains
    new_stations: tuple[NewStation, ...] = ()
    edits: tuple[Edit, ...] = ()  # the closures' bridges come last
    trains: tuple[tuple[str, ...], ...] = ()  # by edit: the names of those it changed or added
    days: tuple[Days, ...] = ()  # by edit: the dates of those trains
    descents: Mapping[str, Descent] = field(default_factory=dict)  # by run
    remarks: tuple[Remark, ...] = ()
    # The ids of the trains that closures bridge, where kept times have settled that.
    bridged: frozenset[str] | None = None

    @property
    def bridges_closures(self) -> bool:
        return any(edit.closed for edit in self.edits)
