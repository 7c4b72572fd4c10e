"""The planner's items that an explanation may name, and scenarios that keep only some."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from itertools import combinations_with_replacement
from typing import Literal

from spi.scenario.model import DAY, Link, Range, Run, Scenario, Seconds
from spi.scenario.owed import named_trains, owed_trains
from spi.scenario.windows import slots, windows

BoundKey = Literal["arrival", "departure", "trip", "dwell", "travel_time"]


@dataclass(frozen=True)
class Bound:
    """A slot or a range of one run."""

    run: str
    stop: int  # 0 for the travel time
    key: BoundKey

    @property
    def is_slot(self) -> bool:
        return self.key in ("arrival", "departure")

    def value(self, scenario: Scenario) -> Range:
        run = scenario.runs[self.run]
        return getattr(run if self.key == "travel_time" else run.stops[self.stop], self.key)

    def line(self, scenario: Scenario) -> int:
        run = scenario.runs[self.run]
        return (run if self.key == "travel_time" else run.stops[self.stop]).origin.of(self.key)


@dataclass(frozen=True)
class LinkItem:
    index: int


@dataclass(frozen=True)
class Headway:
    run: str
    other: str
    section: int


@dataclass(frozen=True)
class NoPassing:
    station: str


@dataclass(frozen=True)
class Platforms:
    station: str


@dataclass(frozen=True)
class SharedItem:
    index: int


@dataclass(frozen=True)
class SymmetryItem:
    index: int


Item = Bound | LinkItem | Headway | NoPassing | Platforms | SharedItem | SymmetryItem


def made_explicit(scenario: Scenario) -> Scenario:
    """The same scenario with implied slots and trimmed ends written out, so that changing one
    item changes no other."""
    runs, run_windows = {}, {}
    for run in scenario.runs.values():
        run_windows[run.id] = windows(run, scenario.resolution)
        if not any(stop.arrival or stop.departure for stop in run.stops):
            run = with_range(run, Bound(run.id, 0, "departure"), slots(run, scenario.resolution)[0])
        runs[run.id] = run

    def explicit(link: Link) -> Link:
        source, target = runs[link.source.run], runs[link.target.run]
        source_windows, target_windows = run_windows[source.id], run_windows[target.id]
        if source_windows and target_windows:
            owed = owed_trains(link, source, target, source_windows, target_windows).kept
            return owed_to(link, source, owed)
        return link

    shared = tuple(
        replace(each, pairs=tuple(map(explicit, each.pairs))) for each in scenario.shared
    )
    return replace(scenario, runs=runs, links=tuple(map(explicit, scenario.links)), shared=shared)


def owed_to(link: Link, source: Run, recurrences: Collection[int]) -> Link:
    """The link, owed to just these of the trains that it names."""
    first, last = min(recurrences), max(recurrences)
    gaps = {k for k in named_trains(link, source) if first < k < last} - set(recurrences)
    return replace(
        link,
        first_recurrence=source.nominal(first),
        last_recurrence=source.nominal(last),
        recurrences=None,
        skip=link.skip | {source.nominal(k) for k in gaps},
    )


def with_range(run: Run, bound: Bound, value: Range | None) -> Run:
    if bound.key == "travel_time":
        return replace(run, travel_time=value)
    stops = list(run.stops)
    stops[bound.stop] = replace(stops[bound.stop], **{bound.key: value})  # type: ignore[arg-type]
    return replace(run, stops=tuple(stops))


def only_runs(scenario: Scenario, run_ids: Collection[str]) -> Scenario:
    kept = set(run_ids)
    return replace(
        scenario,
        runs={key: run for key, run in scenario.runs.items() if key in kept},
        links=tuple(link for link in scenario.links if {link.source.run, link.target.run} <= kept),
        shared=tuple(each for each in scenario.shared if {*each.sources, *each.targets} <= kept),
        symmetries=tuple(each for each in scenario.symmetries if set(each.runs) <= kept),
    )


def without_costs(scenario: Scenario) -> Scenario:
    return replace(
        scenario,
        runs={key: replace(run, weight=0.0, value=0.0) for key, run in scenario.runs.items()},
        links=tuple(replace(link, weight=0.0) for link in scenario.links),
        shared=tuple(
            replace(each, pairs=tuple(replace(link, weight=0.0) for link in each.pairs))
            for each in scenario.shared
        ),
        unit_cost=0.0,
    )


def bounds_of(run: Run) -> Iterator[Bound]:
    for index, stop in enumerate(run.stops):
        if index:
            yield Bound(run.id, index, "trip")
        if stop.arrival:
            yield Bound(run.id, index, "arrival")
        if 0 < index < len(run.stops) - 1 and not stop.passes:
            yield Bound(run.id, index, "dwell")
        if stop.departure:
            yield Bound(run.id, index, "departure")
    if run.travel_time:
        yield Bound(run.id, 0, "travel_time")


def items_of(scenario: Scenario) -> list[Item]:
    """All items of an explicit scenario; the slots come last."""
    bounds = [bound for run in scenario.runs.values() for bound in bounds_of(run)]
    users: dict[int, dict[str, None]] = defaultdict(dict)
    for run in scenario.runs.values():
        for stop in run.stops:
            if stop.section is not None:
                users[stop.section][run.id] = None
    visited = {stop.at for run in scenario.runs.values() for stop in run.stops}
    return [
        *(NoPassing(at) for at in sorted(visited) if not scenario.stations[at].passing),
        *(
            Headway(run, other, section)
            for section, runs in users.items()
            for run, other in combinations_with_replacement(runs, 2)
        ),
        *(Platforms(at) for at in sorted(visited) if scenario.stations[at].platforms),
        *map(SymmetryItem, range(len(scenario.symmetries))),
        *map(SharedItem, range(len(scenario.shared))),
        *map(LinkItem, range(len(scenario.links))),
        *sorted(bounds, key=lambda bound: bound.is_slot),
    ]


def only_items(
    scenario: Scenario, items: Collection[Item]
) -> tuple[Scenario, set[tuple[str, str, int]]]:
    """An explicit scenario with every other item lifted, and the headways that still hold.

    A lifted range allows up to a day; a lifted slot, until a day after the last stated time.
    """
    kept = set(items)
    on_grid = DAY + -DAY % scenario.resolution
    horizon = on_grid + _last_stated_time(scenario)
    runs = {}
    for run in scenario.runs.values():
        for bound in list(bounds_of(run)):
            if bound not in kept:
                lifted = Range(0, on_grid) if bound.key in ("trip", "dwell") else None
                run = with_range(run, bound, lifted)
        if not any(stop.arrival or stop.departure for stop in run.stops):
            run = with_range(run, Bound(run.id, 0, "departure"), Range(0, horizon))
        runs[run.id] = run
    lifted_scenario = replace(
        scenario,
        runs=runs,
        links=tuple(link for i, link in enumerate(scenario.links) if LinkItem(i) in kept),
        shared=tuple(each for i, each in enumerate(scenario.shared) if SharedItem(i) in kept),
        symmetries=tuple(
            each for i, each in enumerate(scenario.symmetries) if SymmetryItem(i) in kept
        ),
        stations={
            key: replace(
                station,
                passing=NoPassing(key) not in kept,
                platforms=station.platforms if Platforms(key) in kept else None,
            )
            for key, station in scenario.stations.items()
        },
    )
    headways = {(each.run, each.other, each.section) for each in kept if isinstance(each, Headway)}
    return lifted_scenario, headways


def _last_stated_time(scenario: Scenario) -> Seconds:
    return max(
        slot.most + run.recurrences * run.periodicity
        for run in scenario.runs.values()
        for slot in slots(run, scenario.resolution).values()
    )
