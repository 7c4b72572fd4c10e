"""The independent checker: tests a timetable train by train against its scenario."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice

from spi.files.collector import without_garbage_collection
from spi.scenario.model import Scenario
from spi.timetable.check import (
    closures,
    exceptions,
    headways,
    junctions,
    links,
    pairings,
    passengers,
    platforms,
    preferences,
    routes,
    runs,
    slack,
    stocks,
    symmetry,
    ties,
    tracks,
    units,
    variants,
    vias,
)
from spi.timetable.check.optional import cancellation_violations, roster_violations, value_placed
from spi.timetable.check.violation import Violation
from spi.timetable.day import Day, once_a_day
from spi.timetable.frozen import FrozenDict
from spi.timetable.memory import DayMemory
from spi.timetable.model import NO_PATTERNS, Cancelled, Patterns, Train

# Each of these modules has a function `violations`.
RULES = (
    runs,
    routes,
    exceptions,
    slack,
    ties,
    variants,
    vias,
    headways,
    closures,
    links,
    pairings,
    platforms,
    stocks,
    tracks,
    junctions,
    symmetry,
)
# Weighted minutes, by the name that `spi check` prints.
COSTS = {
    "supplements": runs.minutes,
    "moves": exceptions.minutes,
    "waits": links.minutes,
    "preferred times": preferences.minutes,
    "units": units.minutes,
    "passengers": passengers.minutes,
}


@dataclass(frozen=True)
class Verdict:
    """There are no costs and no value where trains or stops are not the scenario's."""

    violations: tuple[Violation, ...]
    costs: Mapping[str, float] = field(default_factory=FrozenDict)  # weighted minutes, by name
    value: float = 0.0  # of all trains that run

    @property
    def objective(self) -> float:
        return round(sum(self.costs.values(), 0.0), 9)

    @property
    def travel_cost(self) -> float:
        return self.costs.get("supplements", 0.0)

    @property
    def link_cost(self) -> float:
        return self.costs.get("waits", 0.0)

    @property
    def unit_cost(self) -> float:
        return self.costs.get("units", 0.0)


def check(
    scenario: Scenario,
    trains: Sequence[Train],
    patterns: Patterns = NO_PATTERNS,
    cancelled: Sequence[Cancelled] | None = None,
    memory: DayMemory | None = None,
) -> Verdict:
    """Where a file's list of `cancelled` trains is given, it is verified too."""
    return verdict_on(Day(scenario, trains, patterns, memory), cancelled)


@without_garbage_collection()
def verdict_on(day: Day, cancelled: Sequence[Cancelled] | None = None) -> Verdict:
    if wrong := tuple(roster_violations(day)):
        return Verdict(wrong)
    violations = list(all_violations(day))
    if cancelled is not None:
        violations += cancellation_violations(day, cancelled)
    return Verdict(tuple(violations), costs_of(day), value_placed(day))


def first_violations(day: Day, most: int) -> list[Violation]:
    return list(islice(roster_violations(day), most)) or list(islice(violations_of(day), most))


@once_a_day
def all_violations(day: Day) -> tuple[Violation, ...]:
    return tuple(violations_of(day))


def violations_of(day: Day) -> Iterator[Violation]:
    for rule in RULES:
        yield from rule.violations(day)


@once_a_day
def costs_of(day: Day) -> Mapping[str, float]:
    return FrozenDict((name, minutes(day)) for name, minutes in COSTS.items())
