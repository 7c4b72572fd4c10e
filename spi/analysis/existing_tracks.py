"""Puts trains that have no need of a new station track on one that exists today."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import islice

from networkx.utils import UnionFind

from spi.timetable.check import junctions, tracks
from spi.timetable.day import Day
from spi.timetable.grouping import grouped
from spi.timetable.model import Train

_MOST_TRIED = 20  # groups of stops at one station; each try checks all its trains

_Stop = tuple[str, int]  # a run, and an index in its stops


def on_existing_tracks(day: Day) -> Day:
    """At the same times. Any track costs the solver the same, so it takes new ones by chance."""
    scenario = day.scenario
    for at, old in scenario.unbuilt.stations.items():
        if len(old.tracks) < len(scenario.stations[at].tracks):
            moved = {train.key: train for train in _moved_back(day, at, [t.id for t in old.tracks])}
            day = Day(scenario, [moved.get(t.key, t) for t in day.trains], day.stated_patterns)
    return day


def _moved_back(day: Day, at: str, existing: list[str]) -> list[Train]:
    """The trains that come to this station."""
    scenario, patterns = day.scenario, day.patterns
    runs = {run.id for run in day.runs.values() if any(stop.at == at for stop in run.stops)}
    trains = [train for train in day.trains if train.run in runs]
    seeming = _faults(Day(scenario, trains, patterns), at)  # of the other trains' absence
    for stops in islice(_on_new_tracks(day, at, existing), _MOST_TRIED):
        trials = ([_on_track(train, stops, track) for train in trains] for track in existing)
        valid = (own for own in trials if _faults(Day(scenario, own, patterns), at) <= seeming)
        trains = next(valid, trains)
    return trains


def _on_new_tracks(day: Day, at: str, existing: list[str]) -> Iterator[list[_Stop]]:
    """Stops that turn into each other form one group, and so do a run's variants."""
    runs = day.scenario.runs
    stops = [
        (run.id, index)
        for run in day.runs.values()
        for index, stop in enumerate(run.stops)
        if stop.at == at and stop.tracks
        if any(train.track(index) not in existing for train in day.by_run[run.id])
    ]
    together: UnionFind = UnionFind()
    for link in filter(day.scenario.turns_on_rails, day.scenario.links):
        together.union(*((runs[end.run].name, end.stop) for end in (link.source, link.target)))
    yield from grouped(stops, lambda stop: together[runs[stop[0]].name, stop[1]]).values()


def _on_track(train: Train, stops: Collection[_Stop], track: str) -> Train:
    own = tuple(track if (train.run, i) in stops else each for i, each in enumerate(train.tracks))
    return train if own == train.tracks else replace(train, tracks=own)


def _faults(day: Day, at: str) -> set[str]:
    found = (*tracks.violations(day), *junctions.violations(day))
    return {each.message for each in found if each.place == at}
