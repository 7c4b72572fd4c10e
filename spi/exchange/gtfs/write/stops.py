"""stops.txt: a feed's own stops as they were, and a platform for each track of other stations."""

from collections.abc import Collection, Iterator
from itertools import chain

from spi.errors import Problem
from spi.exchange.gtfs.stations import usual_stop_id
from spi.exchange.gtfs.write.directions import StopChooser
from spi.exchange.notes import Notes
from spi.scenario.identity import free_name
from spi.scenario.model import Row, Run, Scenario, Station, Stop
from spi.scenario.text.source import listing


class StopTable:
    """Holds the stops whose ids were asked for."""

    def __init__(self, scenario: Scenario, notes: Notes, taken: Collection[str]) -> None:
        self._stations, self._notes = scenario.stations, notes
        self._kept = {row.get("stop_id", ""): row for row in scenario.gtfs.tables.get("stops", ())}
        self._owner = {key: each.id for each in self._stations.values() for key in each.gtfs}
        runs = scenario.runs.values()
        self._from_feed = {stop.at for run in runs if run.gtfs for stop in run.stops}
        self._from_feed -= self._owner.keys()  # a new station that is named like a feed's stop
        self._from_feed |= set(self._owner.values())
        self._has_platforms = {s.at for run in runs for s in run.stops if s.platform or s.tracks}
        self._taken = {*taken, *self._kept, *self._owner}
        self._taken |= {call.stop_id for run in runs for stop in run.stops for call in stop.gtfs}
        stated = scenario.history.stated if scenario.history else scenario
        self._stated_runs = stated.runs
        self._directions = StopChooser(self._imported_calls(stated))
        self._new_ids: dict[tuple[str, str | None], str] = {}
        self._rows: dict[str, Row] = {}
        self.station_of: dict[str, Station] = {}

    def id_of(self, run: Run, index: int, track: str | None, stated: str) -> str:
        stop = run.stops[index]
        station, platform = self._stations[stop.at], track or stop.platform
        if stop.at in self._from_feed:
            if not stated and len(station.gtfs) > 1 and not self._is_imported(run, stop):
                stated = self._directions.stop_id(run, index)
            is_as_imported = platform == self._imported_platform(stop, station)
            key = self._feed_stop(station, None if is_as_imported else platform, stated)
            if key not in self._rows:
                self._add(key, station, self._kept.get(key, {}))
            return key
        if stop.at not in self._has_platforms:
            return self._own(station, None, {})
        parent = self._own(station, None, {"location_type": "1"})
        details = {"parent_station": parent, "platform_code": platform or ""}
        return self._own(station, platform or "any", details)

    def _imported_calls(self, scenario: Scenario) -> Iterator[tuple[Run, int, str]]:
        for run in scenario.runs.values():
            for index, stop in enumerate(run.stops):
                if not stop.passes and self._is_imported(run, stop):
                    yield run, index, self._first_id(stop, self._stations[stop.at])

    def _is_imported(self, run: Run, stop: Stop) -> bool:
        """Earlier releases, which wrote no `slack`, left a station's first stop id out."""
        if stop.platform or any(call.stop_id for call in stop.gtfs):
            return True
        stated = self._stated_runs.get(run.stated_id, run)
        was_a_call = any(each.at == stop.at and not each.passes for each in stated.stops)
        has_platform = self._imported_platform(stop, self._stations[stop.at]) is not None
        return bool(run.gtfs) and run.slack is None and was_a_call and not has_platform

    def _first_id(self, stop: Stop, station: Station) -> str:
        first = next((call.stop_id for call in stop.gtfs if call.portion <= 1), "")
        return first or usual_stop_id(station)

    def _imported_platform(self, stop: Stop, station: Station) -> str | None:
        """That of the first row. Other portions, or a second row, may have stops of their own."""
        return self._kept.get(self._first_id(stop, station), {}).get("platform_code")

    def _feed_stop(self, station: Station, platform: str | None, stated: str) -> str:
        if not stated or self._owner.get(stated, station.id) != station.id:
            stated = usual_stop_id(station)
        if platform is None:
            return stated
        parents = {*station.gtfs, self._kept.get(stated, {}).get("parent_station", stated)}
        siblings = (key for key, row in self._kept.items() if row.get("parent_station") in parents)
        for key in chain([stated], station.gtfs, siblings):
            if self._kept.get(key, {}).get("platform_code") == platform:
                return key
        self._notes["calls at tracks for which the feed has no platform"].append(station.id)
        return stated

    def _own(self, station: Station, platform: str | None, details: Row) -> str:
        if (station.id, platform) not in self._new_ids:
            key = free_name(f"{station.id}:{platform}" if platform else station.id, self._taken)
            self._new_ids[station.id, platform] = key
            self._add(key, station, details)
        return self._new_ids[station.id, platform]

    def _add(self, key: str, station: Station, details: Row) -> None:
        place = {"stop_lat": station.lat, "stop_lon": station.lon}
        row = {
            title: f"{value:.7f}".rstrip("0").removesuffix(".")
            for title, value in place.items()
            if value is not None
        }
        self._rows[key] = {"stop_id": key, "stop_name": station.name, **row, **details}
        self.station_of[key] = station
        if (parent := details.get("parent_station")) and parent not in self._rows:
            self._add(parent, station, {**self._kept.get(parent, {}), "location_type": "1"})

    @property
    def rows(self) -> list[Row]:
        return list(self._rows.values())

    def is_parent(self, key: str) -> bool:
        return self._rows[key].get("location_type") == "1"

    def whole(self, station: str) -> list[str]:
        """The ids that stand for all of a station: its parent's, or else its stops'."""
        own = (self._rows[key] for key, each in self.station_of.items() if each.id == station)
        return list(dict.fromkeys(row.get("parent_station") or row["stop_id"] for row in own))

    def problems(self, scenario: Scenario, but: Collection[str] = ()) -> Iterator[Problem]:
        """Names the stations whose stops lack coordinates."""
        keys = (k for k, row in self._rows.items() if not row.keys() >= {"stop_lat", "stop_lon"})
        unplaced = {self.station_of[key].id for key in keys if key not in but}
        if lost := [station for station in self._stations.values() if station.id in unplaced]:
            names = listing((s.id if s.name == s.id else f"{s.id} ({s.name})" for s in lost), 200)
            message = f"GTFS needs coordinates, and these stations have none: {names}"
            place, mend = lost[0].origin.place(), "Give each `lat` and `lon`."
            yield Problem(message, place.file or scenario.file, place.line or None, mend=mend)
