"""The stops and routes that only the new trips have."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from spi.errors import InputError
from spi.exchange.gtfs.write.into.changes import Changes
from spi.scenario.model import Row

_FARES_BY_ROUTE = ("fare_rules.txt", "route_networks.txt")
_NAMES = ("route_short_name", "route_long_name")


def write_stops(changes: Changes) -> list[Row]:
    source, plan = changes.source, changes.plan
    used = {row.call.stop_id for version in changes.new for row in version.calls}
    used |= {row.get("parent_station", "") for row in plan.stops.rows if row["stop_id"] in used}
    new = used - source.stops.keys()
    if problems := list(plan.stops.problems(plan.scenario, plan.stops.station_of.keys() - new)):
        raise InputError(problems)
    zones = _zones(changes, new) if new else {}
    rows: list[Row] = [
        {**row, "zone_id": zones.get(row["stop_id"], "")}
        for row in plan.stops.rows
        if row["stop_id"] in new
    ]
    source.files.table("stops.txt").add(rows)
    within = (row for row in plan.transfers.undated if row.get("from_stop_id") in new)
    source.files.table("transfers.txt").add(within)
    return rows


def _zones(changes: Changes, new: set[str]) -> dict[str, str]:
    """A stop lies in the fare zone of the calls around it, if they agree."""
    stops = changes.source.files.table("stops.txt")
    known = {row["stop_id"]: row["zone_id"] for _, row in stops.find("zone_id")}
    beside = defaultdict(set)
    for version in changes.new if known else ():
        for pair in pairwise(row.call.stop_id for row in version.calls):
            for one, other in (pair, pair[::-1]):
                if one in new and other not in new:
                    beside[one].add(known.get(other, ""))
    unclear = sorted(key for key, zones in beside.items() if len(zones) > 1)
    changes.plan.notes["fare zones of new stops between two zones"] += unclear
    return {key: zones.pop() for key, zones in beside.items() if len(zones) == 1}


def write_routes(changes: Changes) -> list[Row]:
    """One that the feed has by the same name, such as earlier works' buses, is used again."""
    source, plan = changes.source, changes.plan
    known = {_identity(row): key for key, row in source.routes.items()}
    rows = []
    for row in _new_routes(changes):
        if key := known.get(_identity(row)):
            for version in (v for v in changes.new if v.row["route_id"] == row["route_id"]):
                version.row = {**version.row, "route_id": key}
        else:
            rows.append(row)
    source.files.table("routes.txt").add(rows)
    if any(name in source.files for name in _FARES_BY_ROUTE):
        plan.notes["fare rules for the new routes"] += (row["route_id"] for row in rows)
    return rows


def _new_routes(changes: Changes) -> Iterator[Row]:
    source = changes.source
    table = source.files.table("routes.txt")
    for key in dict.fromkeys(version.row["route_id"] for version in changes.new):
        if key not in source.routes:
            row = changes.plan.routes.rows[key]
            name = row.get(_NAMES[0]) or row.get(_NAMES[1], key)
            is_named = any(row.get(title) for title in _NAMES if title in table.titles)
            yield row if is_named else {**row, **dict.fromkeys(_NAMES, name)}


def _identity(route: Row) -> tuple[str, ...]:
    name = next(filter(None, map(route.get, _NAMES)), "")
    return name, route.get("route_type", ""), route.get("agency_id", "")
