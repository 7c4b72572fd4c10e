"""The new rows of trips.txt, stop_times.txt and frequencies.txt, made from the old ones."""

from collections.abc import Iterator, Mapping, Sequence
from difflib import SequenceMatcher
from itertools import pairwise

from spi.exchange.gtfs.trips import StopTime
from spi.exchange.gtfs.write.into.calendars import ServiceChanges
from spi.exchange.gtfs.write.into.changes import Changes
from spi.exchange.gtfs.write.into.comparing import other_columns
from spi.exchange.gtfs.write.into.source import FeedTrip
from spi.exchange.gtfs.write.into.table import Record, Table
from spi.exchange.gtfs.write.stop_times import CallRow
from spi.exchange.gtfs.write.trips import Ride
from spi.exchange.gtfs.write.versions import Version
from spi.exchange.published import plain_text
from spi.scenario.model import Row, Run, Scenario
from spi.scenario.times import parse_clock
from spi.timetable.grouping import grouped

Call = tuple[Row | None, Row]  # of stop_times.txt: the row that it was, and the one that it is
_TIMES = ("arrival_time", "departure_time")


def write_trips(changes: Changes, services: ServiceChanges) -> dict[Version, list[Call]]:
    source = changes.source
    trips, times, windows = map(
        source.files.table, ("trips.txt", "stop_times.txt", "frequencies.txt")
    )
    for trip, service in services.moved.items():
        trips.replace([trip.record], [{**trip.row, "service_id": service}])
    origins = {trip.id for trip in changes.successors if trip} | changes.gone
    old_calls, old_windows = _by_trip(times, origins), _by_trip(windows, origins)
    for key in changes.gone:
        trips.replace([source.trips[key].record])
        times.replace(old_calls[key])
        windows.replace(old_windows[key])
    models = {_way(t.row, t.calls): t for t in source.trips.values() if t.is_imported}
    written = {}
    for version in changes.new:
        origin = changes.origin(version)
        old = origin.id if origin else ""
        calls = _calls(version, [row for _, row in old_calls[old]], changes)
        row = _trip_row(version, origin, models.get(_way(version.row, version.calls)))
        if origin and row.get("shape_id") and not _keeps_its_way(version, calls, changes):
            row["shape_id"] = ""
            calls = [(was, {**now, "shape_dist_traveled": ""}) for was, now in calls]
            changes.plan.notes["shapes of trips that now take another way"].append(version.id)
        row |= {"trip_id": version.id, "service_id": services.of_new[version]}
        in_place = version.id if version.id in changes.gone else ""
        if not in_place and "shapes.txt" not in source.files:
            row["shape_id"] = ""  # it would dangle, as the old trip's does
        trips.replace([source.trips[in_place].record] if in_place else [], [row])
        times.replace(old_calls[in_place], (now for _, now in calls))
        windows.replace(old_windows[in_place], _windows(version, old_windows[old]))
        written[version] = calls
    return written


def _by_trip(table: Table, keys: set[str]) -> Mapping[str, list[Record]]:
    return grouped(table.find("trip_id", keys) if keys else (), lambda each: each.row["trip_id"])


def _way(row: Row, calls: Sequence[StopTime | CallRow]) -> tuple[str, ...]:
    return row["route_id"], *(each.call.stop_id for each in calls)


def _trip_row(version: Version, origin: FeedTrip | None, model: FeedTrip | None) -> dict[str, str]:
    """An added trip has the shape and direction of a `model`, with the same route and stops."""
    if origin:
        return {**version.row, **origin.row, **other_columns(version, origin)}
    like = {title: model.row.get(title, "") for title in ("shape_id", "direction_id") if model}
    return like | {title: cell for title, cell in version.row.items() if cell}


def _calls(version: Version, old: list[Row], changes: Changes) -> list[Call]:
    """They keep their `stop_sequence`, unless a new call leaves no room."""
    station = changes.source.station
    calling = (row for row in old if row.get("stop_id") in changes.source.stops)
    old = sorted(calling, key=lambda row: float(row["stop_sequence"]))
    new = [row.columns(version.id, number) for number, row in enumerate(version.calls, 1)]
    before, after = ([station(row["stop_id"]) for row in own] for own in (old, new))
    blocks = SequenceMatcher(None, before, after, autojunk=False).get_matching_blocks()
    was = {b + n: old[a + n] for a, b, size in blocks for n in range(size)}
    calls: list[Call] = []
    for index, row in enumerate(new):
        if index in was:
            row = _changed_call(was[index], row, is_inner=0 < index < len(new) - 1)
            if len(was) == len(new):
                row["stop_sequence"] = was[index]["stop_sequence"]
        calls.append((was.get(index), row))
    return calls


def _changed_call(old: Row, new: Row, *, is_inner: bool) -> dict[str, str]:
    """What means the same as before is spelled as before, and an untimed call stays so."""
    row = {**old, **new}
    is_timed = any(map(old.get, _TIMES))
    same = [
        title
        for title in _TIMES
        if old.get(title) and parse_clock(old[title]) == parse_clock(new[title])
    ]
    same += () if is_timed or not is_inner else _TIMES
    same += ["timepoint"] if is_timed or is_inner else []
    same += (t for t in ("pickup_type", "drop_off_type") if old.get(t) == (new[t] or "0"))
    same += (
        ["stop_headsign"]
        if plain_text(old.get("stop_headsign", "")) == new["stop_headsign"]
        else []
    )
    return row | {title: old.get(title, "") for title in same}


def _windows(version: Version, old: Sequence[Record]) -> Iterator[Row]:
    """Each has the other columns of the window in which it starts, or of the first."""
    for row in version.frequencies:
        start = parse_clock(row["start_time"])
        begun = [each for _, each in old if parse_clock(each["start_time"]) <= start]
        model = max(begun, key=lambda each: parse_clock(each["start_time"]), default={})
        is_blank = row["exact_times"] == "0" and not model.get("exact_times")
        yield {**model, **row, "trip_id": version.id, **({"exact_times": ""} if is_blank else {})}


def _keeps_its_way(version: Version, calls: Sequence[Call], changes: Changes) -> bool:
    """Whether it runs along a part of its old way, which its shape then still shows."""
    scenario, rides = changes.plan.scenario, version.planned.rides
    if not scenario.history or not any(ride.run.lineage for ride in rides):
        return calls[0][0] is not None and calls[-1][0] is not None
    return all(_stays_on_its_track(ride, scenario, scenario.history.stated) for ride in rides)


def _stays_on_its_track(ride: Ride, edited: Scenario, stated: Scenario) -> bool:
    before, now = _legs(ride.unedited, stated, stated), _legs(ride.run, edited, stated)
    is_known = (leg in before and own in (before[leg], None) for leg, own in now.items())
    return ride.run.road == ride.unedited.road and all(is_known)


def _legs(run: Run, own: Scenario, stated: Scenario) -> dict[tuple[str, str], str | None]:
    """Between the stations that there were before the edits, with the section's id if unsplit."""
    legs = {}
    known = [(n, stop) for n, stop in enumerate(run.stops) if stop.at in stated.stations]
    for (first, one), (last, other) in pairwise(known):
        is_whole = last == first + 1 and other.section is not None
        section = own.sections[other.section or 0].id or "" if is_whole else None
        legs[one.at, other.at] = section
    return legs
