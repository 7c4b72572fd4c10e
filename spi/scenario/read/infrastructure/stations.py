"""Reads one station, with its tracks and its conflicting moves."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from spi.scenario.limits import MOST_TRACKS
from spi.scenario.model import EventKind, Move, MoveConflict, Station, Track
from spi.scenario.read.parsing import Fields, read_id
from spi.scenario.text import (
    MapNode,
    Node,
    Reading,
    Scalar,
    did_you_mean,
    listing,
    origin_of,
    quote,
)
from spi.scenario.times import rounded_up

_FindNeighbour = Callable[[Scalar], str | None]


def read_station(
    blank: Station, fields: Fields, neighbour_of: Callable[[str, Scalar], str | None]
) -> Station:
    reading, neighbour = fields.reading, partial(neighbour_of, blank.id)
    if ("lat" in fields) != ("lon" in fields) and fields.is_well_formed:
        message = f"station {quote(blank.id)} has only one of `lat` and `lon`"
        reading.warn(blank.origin.place(), message)
    if "tracks" in fields.values and "platforms" in fields:
        mend = "Keep one: `platforms` only counts, and `tracks` names them."
        fields.fault("platforms", "a station has either `platforms` or `tracks`", mend)
    tracks = _tracks(fields, neighbour)
    reoccupation = fields.positive_duration("reoccupation")
    for key in ("reoccupation", "rotation"):
        if key in fields.values and "tracks" not in fields:
            reading.warn(fields.place(key), f"`{key}` does nothing without `tracks`")
    if tracks:
        reoccupation = reoccupation or rounded_up(60, reading.stated_resolution or 1)
    station = replace(
        blank,
        name=fields.text("name") or blank.id,
        lat=fields.number("lat", -90, 90),
        lon=fields.number("lon", -180, 180),
        min_transfer=fields.duration("min_transfer") or 0,
        passing=fields.flag("passing") is not False,
        x=fields.number("x", -1e9, 1e9),
        y=fields.number("y", -1e9, 1e9),
        platforms=fields.count("platforms"),
        tracks=tracks,
        reoccupation=reoccupation or blank.reoccupation,
        gtfs=fields.texts("gtfs"),
        rotation=fields.count("rotation") or 1,
        plain_line=bool(fields.flag("plain_line")),
    )
    conflicts = (
        _conflict(Fields(reading, node, "conflict"), station, neighbour, fields)
        for node in fields.items("conflicts")
    )
    return replace(station, conflicts=tuple(filter(None, conflicts)))


def find_track(reading: Reading, station: Station, node: Scalar) -> Track | None:
    tracks = {track.id: track for track in station.tracks}
    if not tracks:
        mend = "Remove `track`, or give the station `tracks`, such as [1, 2]."
        reading.fault(node, f"{quote(station.id)} has no `tracks`", mend)
    elif node.text not in tracks:
        offer = did_you_mean(node.text, tracks)
        message = f"{quote(station.id)} has no track {quote(node.text)}{offer}"
        reading.fault(node, message, f"Its tracks are {listing(tracks, most=20)}.")
    return tracks.get(node.text)


def _tracks(station: Fields, neighbour: _FindNeighbour) -> tuple[Track, ...]:
    node = station.values.get("tracks")
    if node is None:
        return ()
    entries: Sequence[tuple[Scalar, Node | None]] = [(k, None) for k in station.scalars("tracks")]
    if isinstance(node, MapNode):
        entries = node.effective
    if not entries:
        station.fault("tracks", "`tracks` is empty", "Name a track, as in [1], or remove it.")
    if len(entries) > MOST_TRACKS:
        message = f"a station has more than the limit of {MOST_TRACKS} tracks"
        station.reading.refuse(node, message, "Leave out those that no run uses.")
    tracks: dict[str, Track] = {}
    for key, value in entries:
        if key.text in tracks:
            mend = "Keep one, or give each its own id."
            station.reading.fault(key, f"track {quote(key.text)} is repeated", mend)
        elif read_id(station.reading, key) is not None:
            tracks[key.text] = _track(station.reading, key, value, neighbour)
    return tuple(tracks.values())


def _track(reading: Reading, key: Scalar, node: Node | None, neighbour: _FindNeighbour) -> Track:
    if node is None or node.is_empty:
        if key.text.endswith(":") and not key.quotes:
            reading.fault(key, "a space is missing after the colon", f"Write `{key.text} {{}}`.")
        return Track(key.text, origin=origin_of(key, {}))
    fields = Fields(reading, node, "track")
    neighbours, origins, destinations = (
        frozenset(filter(None, map(neighbour, fields.scalars(name)))) or None
        for name in ("neighbours", "from", "to")
    )
    for name, one_way in (("from", origins), ("to", destinations)):
        if neighbours and one_way and (beyond := sorted(one_way - neighbours)):
            message = f"{quote(beyond[0])} is not among the `neighbours` of track {quote(key.text)}"
            fields.fault(name, message, "With `from` and `to`, leave `neighbours` out.")
    has_platform, origin = fields.flag("platform") is not False, origin_of(key, fields.keys)
    return Track(key.text, neighbours, has_platform, origins, destinations, origin=origin)


def _conflict(
    fields: Fields, station: Station, neighbour: _FindNeighbour, station_fields: Fields
) -> MoveConflict | None:
    # Tracks that could not be read have been reported, and naming them is no second fault.
    knows_tracks = bool(station.tracks) or "tracks" not in station_fields
    moves = [
        _move(Fields(fields.reading, node, "move"), station, neighbour, knows_tracks)
        for node in fields.items("between")
    ]
    time, back = fields.duration("time"), fields.duration("back")
    if len(moves) != 2 or moves[0] is None or moves[1] is None or time is None:
        return None
    back = None if back == time else back
    return MoveConflict((moves[0], moves[1]), time, back, origin=fields.origin)


def _move(
    fields: Fields, station: Station, neighbour: _FindNeighbour, knows_tracks: bool
) -> Move | None:
    if not fields.is_well_formed:
        return None
    if ("from" in fields) == ("to" in fields):
        mend = "Write {from: X} for an arrival from X, or {to: X} for a departure to X."
        fields.reading.fault(fields.node, "a move has either `from` or `to`", mend)
        return None
    name = neighbour(fields.scalars("from" if "from" in fields else "to")[0])
    named = fields.scalars("track") if knows_tracks else []
    tracks = [track for node in named if (track := find_track(fields.reading, station, node))]
    if name is None:
        return None
    kind: EventKind = "arrival" if "from" in fields else "departure"
    for track in tracks:
        if not track.serves(kind, name):
            lack = out_of_reach(track, kind, quote(name))
            message = f"track {quote(track.id)} {lack}, so no train makes this move"
            fields.reading.warn(fields.node, message)
    return Move(kind, name, tuple(sorted({track.id for track in tracks})))


def out_of_reach(track: Track, kind: EventKind, neighbour: str) -> str:
    """Why a track does not serve a move."""
    if (track.origins if kind == "arrival" else track.destinations) is None:
        return f"does not reach {neighbour}"
    return f"cannot be {'reached from' if kind == 'arrival' else 'left for'} {neighbour}"
