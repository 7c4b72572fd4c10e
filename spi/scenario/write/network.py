"""The entries of stations, sections and closures."""

from typing import NamedTuple

from spi.scenario.model import (
    Closure,
    Move,
    MoveConflict,
    PairHeadway,
    Scenario,
    Section,
    Station,
    Track,
)
from spi.scenario.routes import WayFinder
from spi.scenario.text.values import (
    Entries,
    Times,
    flag,
    flow,
    number,
    one_or_list,
    sequence,
    text,
    texts,
)


class Opening(NamedTuple):
    """A station that splits a section of an included file."""

    id: str
    between: tuple[str, str]
    km: float | None  # from the first of those


def opening_entries(opening: Opening, scenario: Scenario, times: Times) -> Entries:
    station = scenario.stations[opening.id]
    site = {"id": text(opening.id), "between": texts(opening.between), "km": number(opening.km)}
    implied = {"passing": flag(station.passing, default=False)}
    if not station.passing:
        implied["plain_line"] = None
    return {"new_station": flow(site | station_entries(station, times) | implied)}


def station_entries(station: Station, times: Times) -> Entries:
    conflicts = [_conflict(each, times) for each in station.conflicts]
    has_reoccupation = station.reoccupation != Station.reoccupation
    return {
        "name": text(station.name) if station.name != station.id else None,
        "lat": number(station.lat),
        "lon": number(station.lon),
        "x": number(station.x),
        "y": number(station.y),
        "platforms": number(station.platforms),
        "min_transfer": times.duration(station.min_transfer or None),
        "passing": flag(station.passing, default=True),
        "tracks": _tracks(station) if station.tracks else None,
        "reoccupation": times.duration(station.reoccupation) if has_reoccupation else None,
        "rotation": number(station.rotation, default=1),
        "plain_line": flag(station.plain_line),
        "conflicts": sequence(conflicts) if conflicts else None,
        "gtfs": one_or_list(map(text, station.gtfs)),
    }


def section_entries(section: Section, times: Times) -> Entries:
    headways = [flow(headway_entries(each, times)) for each in section.headways]
    has_clearance = section.clearance != section.headway
    return {
        "id": text(section.id),
        "between": texts(section.between),
        "tracks": number(section.tracks, default=2),
        "headway": times.duration(section.headway),
        "headways": sequence(headways) if headways else None,
        "clearance": times.duration(section.clearance) if has_clearance else None,
        "block": flag(section.block),
        "only": _sorted(section.only),
        "length": number(section.length),
    }


def headway_entries(entry: PairHeadway, times: Times) -> Entries:
    categories = {"leader": text(entry.leader), "follower": text(entry.follower)}
    return categories | {"time": times.duration(entry.time)}


def closure_entries(closure: Closure, routes: WayFinder, times: Times) -> Entries:
    return {
        "between": texts(routes.sections[closure.section].between),
        "via": text(needed_id(routes, closure.section)),
        "from": times.clock(closure.start),
        "until": times.clock(closure.end),
        "tracks": "1" if closure.single_track else None,
    }


def needed_id(routes: WayFinder, index: int) -> str | None:
    """A section's id, where others join the same stations."""
    section = routes.sections[index]
    return section.id if len(routes.joining(*section.between)) > 1 else None


def _tracks(station: Station) -> str | None:
    tracks = {text(track.id) or "": _track(track) for track in station.tracks}
    return sequence(tracks) if {*tracks.values()} == {flow({})} else flow(tracks)


def _track(track: Track) -> str | None:
    ways = {"neighbours": track.neighbours, "from": track.origins, "to": track.destinations}
    entries = {key: _sorted(stations) for key, stations in ways.items()}
    return flow(entries | {"platform": flag(track.platform, default=True)})


def _sorted(names: frozenset[str] | None) -> str | None:
    return None if names is None else texts(sorted(names))


def _conflict(conflict: MoveConflict, times: Times) -> str:
    least = {"time": times.duration(conflict.time), "back": times.duration(conflict.back)}
    return flow({"between": sequence(map(_move, conflict.between))} | least)


def _move(move: Move) -> str:
    side = "from" if move.kind == "arrival" else "to"
    return flow({side: text(move.neighbour), "track": one_or_list(map(text, move.tracks))})
