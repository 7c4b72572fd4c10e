"""Each stop has one track that fits, and each track one holder at a time."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from networkx.utils import UnionFind

from spi.scenario.model import Run, Scenario, Station
from spi.scenario.times import format_clock, format_duration
from spi.scenario.tracks import fitting_tracks
from spi.timetable.check.violation import Violation, by_runs, by_trains, dated, name_of
from spi.timetable.day import Day, faults_by_run
from spi.timetable.grouping import grouped
from spi.timetable.linking.links import links_in_force
from spi.timetable.linking.turns import turns
from spi.timetable.occupation.holdings import Holding, by_station_track, holdings_at, station_facts


def violations(day: Day) -> Iterator[Violation]:
    scenario = day.scenario
    with_tracks = {at: station for at, station in scenario.stations.items() if station.tracks}
    if not with_tracks:
        return
    yield from faults_by_run(day, _choices)
    yield from _turnarounds(day)
    yield from _turns(day)
    for at, station in with_tracks.items():
        yield from station_facts(day, at).faults(_at_station, day, station)


def _at_station(day: Day, station: Station) -> Iterator[Violation]:
    own = holdings_at(day, station.id)
    for on_track in by_station_track(own):
        yield from _overlaps(day.scenario, station, on_track)
    for holding in (each for each in own if not each.lag):
        yield from _portions(day.scenario, station, holding)


def _choices(day: Day, run: Run) -> Iterator[Violation]:
    for index, stop in enumerate(run.stops):
        if not stop.tracks:
            continue
        station = day.scenario.stations[stop.at]
        in_turn = defaultdict(list)
        for train in day.by_run[run.id]:
            if not day.has_own_track(train.key):
                in_turn[train.recurrence % station.rotation].append(train.track(index))
            elif message := _misfit(
                name_of(day.scenario, train.key),
                station,
                [train.track(index)],
                fitting_tracks(station, run, index),
            ):
                yield by_trains("track", message, stop.origin.place("track"), [train.key], stop.at)
        messages = (_misfit(run.id, station, used, stop.tracks) for used in in_turn.values())
        for message in filter(None, dict.fromkeys(messages)):
            yield by_runs("track", message, stop.origin.place("track"), [run.id], stop.at)


def _misfit(who: str, at: Station, used: list[str | None], allowed: Sequence[str]) -> str | None:
    """What is wrong with the tracks of trains that have to share one."""
    tracks = list(dict.fromkeys(used))
    wrong = [track for track in tracks if track not in allowed]
    if None in wrong:
        return f"{who} names no `track` at {at.id}, where it needs track {' or '.join(allowed)}"
    if wrong:
        return f"{who} uses track {wrong[0]} at {at.id}, but can use only {' or '.join(allowed)}"
    if len(tracks) == 1:
        return None
    both = f"the tracks {' and '.join(map(str, tracks))} at {at.id}"
    if at.rotation == 1:
        return f"the trains of {who} use {both}, but must all use the same"
    return f"trains of {who} use {both}, but have one place in its rotation of {at.rotation}"


def _turns(day: Day) -> Iterator[Violation]:
    """Where trains of one run may take different tracks."""
    for link, arriving, leaving, _ in turns(day):
        station = day.scenario.stations[day.scenario.station_of(link.source)]
        if station.rotation == 1 and not any(map(day.has_own_track, (arriving, leaving))):
            continue
        one, other = day.by_key[arriving].track(link.source.stop), day.by_key[leaving].track(0)
        if one != other and day.scenario.turns_on_rails(link):
            message = (
                f"{name_of(day.scenario, arriving)} (track {one}) turns into "
                f"{name_of(day.scenario, leaving, link.next_day)} (track {other}) at {station.id}, "
                "and so must use the same track"
            )
            found = by_trains(
                "track", message, link.origin.place(), [arriving, leaving], station.id
            )
            yield dated(day.scenario, found, day.scenario.days_of(link))


def _turnarounds(day: Day) -> Iterator[Violation]:
    """Whole groups are tested, since a run whose trains are all cancelled names no track."""
    links = [link for link in links_in_force(day) if day.scenario.turns_on_rails(link)]
    together: UnionFind = UnionFind()
    for link in links:
        together.union(link.source, link.target)
    for group in grouped(links, lambda link: together[link.source]).values():
        at = day.scenario.station_of(group[0].source)
        ends = dict.fromkeys(end for link in group for end in (link.source, link.target))
        tracks = [day.possible_tracks(end.run, end.stop) for end in ends]
        station = day.scenario.stations[at]
        if station.tracks and station.rotation == 1 and not set.intersection(*tracks):
            uses = " and ".join(
                f"{end.run} (track {' or '.join(sorted(own))})"
                for end, own in zip(ends, tracks, strict=True)
            )
            message = f"{uses} turn into each other at {at}, and so must use the same track"
            yield by_runs("track", message, group[0].origin.place(), [e.run for e in ends], at)


def _overlaps(scenario: Scenario, station: Station, on_track: list[Holding]) -> Iterator[Violation]:
    holders: list[Holding] = []
    for holding in on_track:
        holders = [each for each in holders if each.end + station.reoccupation > holding.start]
        for earlier in holders:
            if not (days := earlier.days & holding.days) or (earlier.lag and holding.lag):
                continue
            message = (
                f"{_with_times(scenario, earlier)} and {_with_times(scenario, holding)} both hold "
                f"track {holding.track} at {station.id}, which needs "
                f"{format_duration(station.reoccupation)} from one train to the next"
            )
            trains = earlier.trains + holding.trains
            stated = station.origin.place("reoccupation")
            found = by_trains("reoccupation", message, stated, trains, station.id)
            yield dated(scenario, found, days)
        holders.append(holding)


def _portions(scenario: Scenario, station: Station, holding: Holding) -> Iterator[Violation]:
    """Trains that join arrive one by one, and those that divide leave so."""
    if len(holding.visits) <= 2:
        return
    for kind, verb in (("arrival", "arrive on"), ("departure", "leave")):
        events = ((getattr(visit, kind), visit.train) for visit in holding.visits)
        in_order = sorted(event for event in events if event[0] is not None)
        for (time, one), (next_time, other) in pairwise(in_order):
            if next_time - time < station.reoccupation:
                message = (
                    f"{name_of(scenario, one)} ({format_clock(time)}) and "
                    f"{name_of(scenario, other)} ({format_clock(next_time)}) {verb} track "
                    f"{holding.track} at {station.id} less than "
                    f"{format_duration(station.reoccupation)} apart"
                )
                stated = station.origin.place("reoccupation")
                found = by_trains("reoccupation", message, stated, [one, other], station.id)
                yield dated(scenario, found, holding.days)


def _with_times(scenario: Scenario, holding: Holding) -> str:
    names = " with ".join(name_of(scenario, each.train, each.lag) for each in holding.visits)
    if holding.start == holding.end:
        return f"{names} ({format_clock(holding.start)})"
    return f"{names} ({format_clock(holding.start)} to {format_clock(holding.end)})"
