"""Keeps what has been worked out of some runs, for other days in which those are just the same."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import fields
from operator import attrgetter
from typing import Any, TypeVar

from spi.scenario.model import Run, Scenario

Fact = TypeVar("Fact")

_MOST_STATES = 4  # of one subject, such as the earlier plan, the published day and a mended one
# All that a run is compared by, but for its trains' ids, which only label them.
terms_of = attrgetter(*(each.name for each in fields(Run) if each.compare and each.name != "ids"))
_ground_of = attrgetter("stations", "sections", "headways", "calendar", "resolution")


class Facts:
    """What is known of one subject in one state. It also stands for that state, by identity."""

    __slots__ = ("_known",)

    def __init__(self) -> None:
        self._known: dict[object, Any] = {}

    def once(self, work_out: Callable[..., Fact], *arguments: Any) -> Fact:
        """The state must settle the result, which must name no place in a file."""
        if work_out not in self._known:
            self._known[work_out] = work_out(*arguments)
        fact: Fact = self._known[work_out]
        return fact

    def faults(self, find: Callable[..., Iterable[Fact]], *arguments: Any) -> Sequence[Fact]:
        """It is only remembered that there are none, since a fault quotes today's lines."""
        if find in self._known:
            return ()
        if not (found := list(find(*arguments))):
            self._known[find] = None
        return found


_States = list[tuple[object, Facts]]  # the latest first


class Shelf:
    """The facts that hold on one track, calendar and resolution."""

    def __init__(self, before: "Shelf | None" = None) -> None:
        self._own: dict[Hashable, _States] = {}
        self._before: dict[Hashable, _States] = before._own if before else {}

    def facts(self, subject: Hashable, state: object) -> Facts:
        """Those of an equal state, or else new ones. It must hold all that they rest on."""
        states = self._own.get(subject)
        if states is None:
            states = self._own[subject] = self._before.get(subject, [])
        for index, (known, facts) in enumerate(states):  # noqa: B007
            if known == state:
                del states[index]
                break
        else:
            facts = Facts()
            del states[_MOST_STATES - 1 :]
        states.insert(0, (state, facts))
        return facts


class DayMemory:
    """Serves one thread at a time, and never changes what is found."""

    def __init__(self) -> None:
        self._ground: object = None
        self._shelf = Shelf()

    def shelf(self, scenario: Scenario) -> Shelf:
        ground = _ground_of(scenario)
        if ground != self._ground:
            self._shelf = Shelf()
        self._ground = ground
        return self._shelf

    def tidy(self) -> None:
        """Forgets the subjects that nobody has asked about since the last time."""
        self._shelf = Shelf(self._shelf)
