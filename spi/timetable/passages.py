"""The day's trains as passages over sections."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from spi.scenario.model import Scenario, Seconds
from spi.timetable.model import Train, event_times


class Passage(NamedTuple):
    entry: Seconds
    exit: Seconds
    run: str
    recurrence: int
    leg: int
    section: int
    start: str  # the station entered from
    headway: Seconds  # owed by a train that follows


def passages_of(scenario: Scenario, train: Train) -> list[Passage]:
    run, times = scenario.runs[train.run], event_times(train)
    return [
        Passage(
            times[2 * leg],
            times[2 * leg + 1],
            run.id,
            train.recurrence,
            leg,
            stop.section,
            run.stops[leg].at,
            max(scenario.sections[stop.section].headway, run.headway),
        )
        for leg, stop in enumerate(run.stops[1:])
        if stop.section is not None
    ]


def by_track(scenario: Scenario, passages: Iterable[Passage]) -> list[list[Passage]]:
    """A single track's passages together, a double track's by direction; each in time order."""
    tracks = defaultdict(list)
    for passage in passages:
        is_single = scenario.sections[passage.section].tracks == 1
        tracks[passage.section, None if is_single else passage.start].append(passage)
    return [sorted(track) for track in tracks.values()]


def buffer(scenario: Scenario, leader: Passage, follower: Passage) -> Seconds:
    """How much later the follower comes than it must; negative if it may not follow so."""
    if leader.start == follower.start:
        return min(follower.entry - leader.entry, follower.exit - leader.exit) - leader.headway
    return follower.entry - leader.exit - scenario.sections[leader.section].clearance
