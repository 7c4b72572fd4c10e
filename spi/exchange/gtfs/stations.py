"""Merges a feed's platforms into stations."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection
from math import cos, hypot, radians
from statistics import fmean

from spi.exchange.gtfs.feed import Feed
from spi.exchange.published import plain_text, unique_ids
from spi.scenario.model import Station

_SAME_STATION = 500  # metres between platforms of one name
_READABLE_ID = re.compile(r"[^\W\d_][\w+-]{0,11}")


def metres(one: Station, other: Station) -> float | None:
    if one.lat is None or one.lon is None or other.lat is None or other.lon is None:
        return None
    return 111_200 * hypot(one.lat - other.lat, (one.lon - other.lon) * cos(radians(one.lat)))


def read_stations(feed: Feed, used: Collection[str]) -> dict[str, Station]:
    """By stop id. Platforms merge by their parent, or else by name where they are close."""
    stops, parents = {}, {}
    for key, name, lat, lon, parent in feed.rows(
        "stops.txt", "stop_id", "stop_name stop_lat stop_lon parent_station"
    ):
        if key in stops:
            feed.refuse(f"the stop {key!r} stands a second time", "Give each its own id.")
        stops[key] = Station(
            key, plain_text(name or key), feed.degrees(lat, 90), feed.degrees(lon, 180)
        )
        parents[key] = parent
    if unknown := sorted(set(used) - stops.keys()):
        feed.refuse(f"stop_times.txt names the stop {unknown[0]!r}, which stops.txt lacks")

    by_name: dict[str, list[dict[str, Station]]] = defaultdict(list)
    for key in sorted(used):
        top = key
        for _ in range(2):  # from a boarding area to its platform, and on to the station
            top = parents[top] if parents[top] in stops else top
        near = (g for g in by_name[stops[top].name] if _is_near(stops[top], next(iter(g.values()))))
        if (group := next(near, None)) is None:
            by_name[stops[top].name].append(group := {})
        group[key] = stops[top]
    groups = [group for name in sorted(by_name) for group in by_name[name]]
    places = [list(dict.fromkeys(each.id for each in group.values())) for group in groups]
    brief = _brief_names(by_name)
    ids = unique_ids(
        own[0] if len(own) == 1 and _READABLE_ID.fullmatch(own[0]) else brief[stops[own[0]].name]
        for own in places
    )
    stations: dict[str, Station] = {}
    for key, group, own in zip(ids, groups, places, strict=True):
        points = [
            (s.lat, s.lon)
            for s in map(stops.__getitem__, own)
            if s.lat is not None and s.lon is not None
        ]
        north, east = (
            (round(fmean(axis), 6) for axis in zip(*points, strict=True))
            if points
            else (None, None)
        )
        stations |= dict.fromkeys(group, Station(key, stops[own[0]].name, north, east))
    return stations


def _brief_names(names: Collection[str]) -> dict[str, str]:
    """Without the words, such as "Station", that most of them have."""
    counts = Counter(word for name in names for word in set(name.split()))
    usual = max(len(names) / 2, 3)
    return {n: " ".join(word for word in n.split() if counts[word] <= usual) or n for n in names}


def _is_near(one: Station, other: Station) -> bool:
    return (metres(one, other) or 0) <= _SAME_STATION
