"""Which of a station's tracks fit a stop, and turnarounds that no track fits."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from spi.scenario.model import EventKind, Link, Run, Scenario, SharedTurnaround, Station


class TrackClash(NamedTuple):
    """Runs that turnarounds tie to one track, and that have none in common."""

    station: str
    runs: tuple[str, ...]
    turnarounds: tuple[Link | SharedTurnaround, ...]
    text: str


def moves_at(run: Run, index: int) -> list[tuple[EventKind, str]]:
    """The arrival at a stop and the departure, each with the neighbouring station."""
    sides: dict[EventKind, int] = {"arrival": index - 1, "departure": index + 1}
    return [(kind, run.stops[i].at) for kind, i in sides.items() if 0 <= i < len(run.stops)]


def needs_platform(run: Run, index: int) -> bool:
    stop = run.stops[index]
    return run.public and stop.public and not stop.passes


def fitting_tracks(station: Station, run: Run, index: int) -> tuple[str, ...]:
    if run.road:
        return ()
    moves, is_call = moves_at(run, index), needs_platform(run, index)
    return tuple(
        track.id
        for track in station.tracks
        if all(track.serves(*move) for move in moves) and (track.platform or not is_call)
    )


def track_clashes(scenario: Scenario, *, optional_too: bool = False) -> list[TrackClash]:
    """Each proves that there is no timetable, unless optional runs are asked for too.

    Under a `rotation`, only trains that really turn share a track, and the times decide which.
    """
    if not any(station.tracks for station in scenario.stations.values()):
        return []
    placed = {run.id for run in scenario.runs.values() if optional_too or not run.optional}
    return [*_plain_clashes(scenario, placed), *_shared_clashes(scenario, placed)]


def _ties_runs(station: Station) -> bool:
    return bool(station.tracks) and station.rotation == 1


def _common_tracks(scenario: Scenario, links: list[Link]) -> set[str]:
    ends = (end for link in links for end in link.events)
    return set.intersection(*(set(scenario.runs[end.run].stops[end.stop].tracks) for end in ends))


def _plain_clashes(scenario: Scenario, placed: set[str]) -> Iterator[TrackClash]:
    import networkx as nx

    graph: Any = nx.MultiGraph()
    for link in scenario.links:
        if set(link.runs) <= placed and scenario.turns_on_rails(link):
            graph.add_edge(*link.events, link=link)
    for ends in nx.connected_components(graph):
        station = scenario.station_of(min(ends))
        links = [link for *_, link in graph.edges(sorted(ends), data="link")]
        if not _ties_runs(scenario.stations[station]) or _common_tracks(scenario, links):
            continue
        links = [link for link in links if not _common_tracks(scenario, [link])][:1] or links
        events = dict.fromkeys(end for link in links for end in link.events)
        uses = "; ".join(
            f"{end.run} can use {' or '.join(scenario.runs[end.run].stops[end.stop].tracks)}"
            for end in events
        )
        text = f"runs that turn into each other at {station} have no track in common: {uses}"
        runs = tuple(dict.fromkeys(end.run for end in events))
        yield TrackClash(station, runs, tuple(links), text)


def _shared_clashes(scenario: Scenario, placed: set[str]) -> Iterator[TrackClash]:
    import networkx as nx

    for shared in scenario.shared:
        station = scenario.station_of(shared.pairs[0].source)
        runs = tuple(dict.fromkeys(shared.runs))
        if not _ties_runs(scenario.stations[station]) or not placed.issuperset(runs):
            continue
        usable = (
            k
            for k in shared.pairs
            if not scenario.turns_on_rails(k) or _common_tracks(scenario, [k])
        )
        graph = nx.from_edgelist(link.events for link in usable)
        if len(nx.max_weight_matching(graph, maxcardinality=True)) < shared.size:
            text = (
                f"{', '.join(shared.sources)} cannot be paired with {', '.join(shared.targets)} "
                f"so that each pair has a track in common at {station}"
            )
            yield TrackClash(station, runs, (shared,), text)
