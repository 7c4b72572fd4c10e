"""An instance as a scenario. Each train is a run, and only lateness costs."""

import os
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import PurePath

from spi.errors import InputError, Problem
from spi.exchange.displib.instance import Itinerary, Step, read_instance
from spi.exchange.displib.lateness import earliest_starts, most_lateness
from spi.exchange.displib.places import Places, places_of
from spi.scenario.model import Range, Run, Scenario, Seconds, Section, Station, Stop, Track

INSTANCE_KEY = "x-displib"  # names the instance in the scenario, for the export
# A scenario lets no train onto a track in the very second in which another leaves it. That also
# keeps two trains from swapping places, which DISPLIB forbids too.
_REOCCUPATION: Seconds = 1
_NO_TIME = Range(0, 0)


def run_name(train: int) -> str:
    return f"train-{train}"


def scenario_from_displib(path: str | os.PathLike[str], slack: Seconds) -> Scenario:
    """Few trains may end more than `slack` after their earliest time."""
    trains, places = trains_and_places(path)
    track, most = _Track(places), most_lateness(trains, slack)
    runs = {}
    for number, (train, own) in enumerate(zip(trains, places.of_steps, strict=True)):
        if fault := _fault(train, own):
            mend = "docs/reference/displib.md says which instances fit."
            raise InputError(Problem(f"train {number}: {fault}", os.fspath(path), mend=mend))
        runs[run_name(number)] = _run(run_name(number), train, own, track, most[number])
    stations = {
        name: _station(name, own)
        for name, own in places.resources.items()
        if name not in places.blocks
    }
    return Scenario(PurePath(path).stem, stations, track.sections(), runs, resolution=1)


def _entering(train: Itinerary) -> Itinerary:
    """A run holds its first track for an instant only, so it comes from outside."""
    if None in train.steps[0].operations:
        return train
    return train._replace(steps=[Step({None: -1}, 0, None, 0), *train.steps])


def trains_and_places(path: str | os.PathLike[str]) -> tuple[list[Itinerary], Places]:
    trains = [_entering(train) for train in read_instance(path)]
    return trains, places_of(trains)


def _fault(train: Itinerary, places: Sequence[str]) -> str | None:
    if any(one == other for one, other in pairwise(places)):
        return "two of its operations in a row are at one station, but a stop has one dwell"
    starts = earliest_starts(train)
    if any(s.latest is not None and s.latest < t for s, t in zip(train.steps, starts, strict=True)):
        return "it cannot keep its `start_ub` even alone"
    return None


def _station(name: str, resources: Sequence[str]) -> Station:
    if not resources:
        return Station(name, name)
    tracks = tuple(map(Track, resources))
    return Station(name, name, tracks=tracks, reoccupation=_REOCCUPATION, passing=len(tracks) > 1)


class _Track:
    """Collects the sections. Two stations that adjoin are joined by one that takes no time."""

    def __init__(self, places: Places) -> None:
        self.blocks = places.blocks
        self._indices: dict[tuple[frozenset[str], str | None], int] = {}

    def section(self, one: str, other: str, block: str | None) -> int:
        return self._indices.setdefault((frozenset((one, other)), block), len(self._indices))

    def sections(self) -> tuple[Section, ...]:
        beside_blocks = set(map(frozenset, self.blocks.values()))
        found = []
        for ends, block in self._indices:
            one, other = sorted(ends)
            if block:
                found.append(Section((one, other), 0, 0, tracks=1, id=block, block=True))
            else:
                name = f"{one} to {other}" if ends in beside_blocks else None
                found.append(Section((one, other), 0, 0, id=name))
        return tuple(found)


def _run(name: str, train: Itinerary, places: Sequence[str], track: _Track, slack: Seconds) -> Run:
    steps, starts = train.steps, earliest_starts(train)

    def slot(index: int) -> Range | None:
        """Only those that say more than the times before and after them."""
        step = steps[index]
        is_implied = 1 < index < len(steps) - 1 and step.latest is None
        if is_implied and starts[index] == starts[index - 1] + steps[index - 1].duration:
            return None
        most = starts[-1] + slack
        return Range(starts[index], most if step.latest is None else min(step.latest, most))

    def lasting(index: int) -> Range:
        """It may wait until the end, so only the slots limit that."""
        return Range(steps[index].duration, starts[-1] + slack - starts[index])

    stops = [Stop(places[0])]
    for index in (i for i in range(1, len(steps)) if places[i] not in track.blocks):
        step, block = steps[index], places[index - 1] if places[index - 1] in track.blocks else None
        stop = Stop(
            places[index],
            track.section(stops[-1].at, places[index], block),
            lasting(index - 1) if block else _NO_TIME,
            lasting(index) if index < len(steps) - 1 else _NO_TIME,
            arrival=slot(index),
            preferred_arrival=step.due,
            tracks=tuple(sorted(filter(None, step.operations))),
        )
        if block:
            leaving = {"departure": slot(index - 1), "preferred_departure": steps[index - 1].due}
            stops[-1] = replace(stops[-1], **leaving)  # type: ignore[arg-type]
        stops.append(stop)
    # A scenario takes a time before the run's first recurrence for a slip of the pen.
    first = min([starts[1], *(step.due for step in steps if step.due is not None)])
    return Run(name, tuple(stops), first, weight=0, preference=train.weight, early_preference=0)
