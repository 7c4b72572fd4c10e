"""Reads stations and sections, and finds them for the items that name them."""

from collections import defaultdict
from dataclasses import replace
from functools import cached_property

from spi.scenario.limits import MOST_KILOMETRES
from spi.scenario.model import Section, Station
from spi.scenario.read.infrastructure.new_stations import Site, StationOpener
from spi.scenario.read.infrastructure.sections import with_rules
from spi.scenario.read.infrastructure.splits import Splits
from spi.scenario.read.infrastructure.stations import read_station
from spi.scenario.read.parsing import Fields, read_id
from spi.scenario.routes import Step, Way, WayFinder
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

Leg = tuple[str, int, tuple[int, ...]]  # a DraftStop's `at`, `section` and `via`


class NetworkReader:
    """Faulty items are kept as far as they can be read, so that one fault gives one message."""

    def __init__(self, reading: Reading, top: Fields) -> None:
        self.reading = reading
        self.stations: dict[str, Station] = {}
        self.sections: list[Section] = []
        self.faulty_stations: set[str] = set()
        # By two stops and the barred sections: the way that runs without a `via` have taken.
        self.plain_ways: dict[tuple[str, str, frozenset[int]], list[Leg]] = {}
        self.has_symmetries = bool(top.items("symmetries"))
        self._splits = Splits(self.sections)
        self.station_fields: dict[str, Fields] = {}
        self.station_ranks: dict[str, int] = {}  # of the file that first lists each station
        self._section_nodes: list[Node] = []
        self._joining: dict[frozenset[str], list[int]] = defaultdict(list)
        self._adjacent: dict[str, list[str]] = defaultdict(list)
        self._has_all_sections = "sections" in top.values
        self._has_sound_lengths = True
        stations = top.values.get("stations")
        self._has_stations = isinstance(stations, MapNode)
        if isinstance(stations, MapNode):
            self._list_stations(stations)
        opening = StationOpener(self, top)
        self.new_stations = opening.stations
        # Tracks and conflicts name a station's neighbours, so the sections come first.
        for name, fields in self.station_fields.items():
            faults = reading.faults
            self.stations[name] = read_station(self.stations[name], fields, self.neighbour)
            if reading.faults > faults or not fields.is_well_formed:
                self.faulty_stations.add(name)
        opening.finish()

    @cached_property
    def routes(self) -> WayFinder:
        return WayFinder(self.sections)

    def station(self, node: Scalar | None) -> str | None:
        """The id of the station that a value names."""
        if node is None:
            return None
        if node.text in self.stations:
            return node.text
        if self._has_stations:
            offer = did_you_mean(node.text, self.stations, self._ids_by_name)
            mend = None if offer else "Add it under `stations`."
            self.reading.fault(node, f"unknown station {quote(node.text)}{offer}", mend)
        return None

    def called(self, node: Scalar | None) -> str | None:
        """The same, where a station's name or a feed's stop id may stand for its id."""
        if node is None or node.text in self.stations:
            return self.station(node)
        for names in self._aliases:
            found = names.get(node.text) or names.get(node.text.casefold(), [])
            if len(found) > 1:
                mend = f"Say which by its id: {listing(found)}."
                self.reading.fault(node, f"several stations are called {quote(node.text)}", mend)
            if found:
                return found[0] if len(found) == 1 else None
        return self.station(node)

    def adjacent(self, station: str) -> list[str]:
        return self._adjacent[station]

    def ways_between(self, one: str, other: str) -> list[tuple[Step, ...]]:
        """Over each section that joins them, or did until new stations split it."""
        choices = self._joining.get(frozenset((one, other)), [])
        return [self._splits.steps(one, other, index) for index in choices]

    def steps(self, one: str, other: str, fields: Fields, key: str = "at") -> tuple[Step, ...]:
        """Over the one of those that an item means; none where a fault has been reported."""
        return self.steps_via(one, other, fields, fields.text("via"), key=key)

    def steps_via(
        self,
        one: str,
        other: str,
        fields: Fields,
        via: str | None,
        barred: frozenset[int] = frozenset(),
        key: str = "at",
    ) -> tuple[Step, ...]:
        """The same for one of the ids that it lists. With none, it avoids the barred sections."""
        choices = self._joining.get(frozenset((one, other)), [])
        if via is None and barred:
            choices = self._open(one, other, barred) or choices
        index = self._section(choices, f"{quote(one)} and {quote(other)}", fields, key, via)
        if not choices and self._has_all_sections:
            mend = f"Next to {quote(one)} lie {listing(self._adjacent[one]) or 'no stations'}."
            fields.fault(key, f"no section joins {quote(one)} and {quote(other)}", mend)
        return () if index is None else self._splits.steps(one, other, index)

    def _open(self, one: str, other: str, barred: frozenset[int]) -> list[int]:
        """The sections between two stations of which no half is barred."""
        return [
            index
            for index in self._joining.get(frozenset((one, other)), [])
            if not barred
            or barred.isdisjoint(step.section for step in self._splits.steps(one, other, index))
        ]

    def neighbour(self, station: str, node: Scalar) -> str | None:
        """The id of the station next to this one that a value names."""
        name, adjacent = self.station(node), self._adjacent[station]
        if name is not None and (ways := self.ways_between(station, name)):
            return ways[0][0].at
        if name is None or not self._has_all_sections:
            return name
        mend = f"Its neighbours are {listing(adjacent)}." if adjacent else "Add a section."
        self.reading.fault(node, f"no section joins {quote(station)} and {quote(name)}", mend)
        return None

    def _section(
        self, choices: list[int], ends: str, fields: Fields, key: str, via: str | None
    ) -> int | None:
        matching = [index for index in choices if via in (None, self.sections[index].id)]
        if via is None:  # one that a later file has laid another beside
            matching = [index for index in matching if self.sections[index].id is None] or matching
        if len(matching) == 1:
            return matching[0]
        ids = [name for index in choices if (name := self.sections[index].id)]
        if via is not None and choices and not matching and self._has_all_sections:
            mend = f"Choose from {listing(ids)}." if ids else "Remove `via`."
            message = f"no section {quote(via)} joins {ends}{did_you_mean(via, ids)}"
            fields.fault("via", message, mend)
        elif via is None and "via" not in fields and len(set(ids)) == len(choices) > 1:
            fields.fault(key, f"several sections join {ends}", f"Add `via`: {listing(ids)}.")
        return None

    def way(
        self, previous: str, station: str, stop: Fields, via: str | None, barred: frozenset[int]
    ) -> tuple[Step, ...]:
        """The steps that lead to a stop; none where a fault has been reported.

        Where only barred sections lead there, it takes those, and the run is refused for them.
        """
        if previous == station:
            mend = "A wait is one stop with a `dwell`."
            stop.fault("at", f"{quote(station)} follows itself", mend)
            return ()
        if frozenset((previous, station)) in self._joining:
            is_open = via is not None or self._open(previous, station, barred)
            if is_open or self.routes.way(previous, station, via, barred).flaw:
                return self.steps_via(previous, station, stop, via, barred)
        if not (self._has_all_sections and self._has_sound_lengths):
            return ()
        way = self.routes.way(previous, station, via, barred)
        is_taken = via is None or any(self.sections[s.section].id == via for s in way.steps)
        if barred and (way.flaw == "unconnected" or not is_taken):
            way = self.routes.way(previous, station, via)
        if way.flaw:
            stop.fault("at", *self._why_no_way(previous, station, way))
        elif via is not None and all(self.sections[s.section].id != via for s in way.steps):
            message = f"no section {quote(via)} lies on the shortest way from {quote(previous)}"
            stop.fault("via", message, "Remove `via`, or list a station between with `pass: true`.")
        else:
            return way.steps
        return ()

    def _why_no_way(self, start: str, end: str, way: Way) -> tuple[str, str]:
        ends = f"{quote(start)} and {quote(end)}"
        if way.flaw == "unconnected":
            mend = f"Add {{between: [{start}, {end}], headway: ...}} under `sections`."
            return f"no section joins {ends}", mend
        if way.flaw == "tied":
            message = f"two ways between {ends} are equally short"
            stations = dict.fromkeys(step.at for step in way.rivals)
            if len(stations) > 1:
                between = " or ".join(name for name in stations if name != start)
                return message, f"List a station between ({between}), with `pass: true`."
            ids = listing(self.sections[step.section].id or "" for step in way.rivals)
            return message, f"Add `via` ({ids}), or list a station between, with `pass: true`."
        sections = (self.sections[step.section] for step in way.steps)
        bare = listing(("-".join(s.between) for s in sections if s.length is None), most=4)
        return f"no section joins {ends}", (
            f"List the stations between ({listing(step.at for step in way.steps[:-1])}), with "
            f"`pass: true` if it runs through, or state the `length` of {bare}."
        )

    @cached_property
    def _ids_by_name(self) -> dict[str, str]:
        return {fields.text("name") or id_: id_ for id_, fields in self.station_fields.items()}

    @cached_property
    def _aliases(self) -> list[dict[str, list[str]]]:
        """The ids of stations by name, and then by a feed's stop id."""
        by_name, by_stop_id = defaultdict(list), defaultdict(list)
        for key, fields in self.station_fields.items():
            by_name[(fields.text("name") or key).casefold()].append(key)
            for stop_id in dict.fromkeys(fields.texts("gtfs")):
                by_stop_id[stop_id].append(key)
        return [by_name, by_stop_id]

    def insert_station(self, name: str, fields: Fields, site: Site | None) -> None:
        """Splits the sections at its site. With none, a fault has been reported."""
        self.stations[name] = Station(name, name, origin=fields.origin)
        self.station_fields[name] = fields
        vars(self).pop("_aliases", None)
        if site is None:
            self._has_all_sections = False
            return
        for index in self._joining[frozenset(site[:2])]:
            self._section_nodes.append(self._section_nodes[index])
            for half in (index, self._splits.split(index, site.start, name, site.share)):
                self._joining[frozenset(self.sections[half].between)].append(half)
        for one, other in (site[:2], site[1::-1]):
            self._adjacent[one][self._adjacent[one].index(other)] = name
            self._adjacent[name].append(one)

    def _list_stations(self, stations: MapNode) -> None:
        keys: dict[str, Scalar] = {}
        for key, node in stations.effective:
            if (name := read_id(self.reading, key)) is None:
                continue
            if name in keys:
                place = keys[name].seen_from(key)
                message = f"station {quote(name)} is repeated: it is also on {place}"
                self.reading.fault(key, message, "Keep one, or give each its own id.")
                continue
            keys[name], self.station_ranks[name] = key, key.source.rank
            stated = {}
            if not isinstance(node, Scalar):
                self.station_fields[name] = Fields(self.reading, node, "station")
                stated = self.station_fields[name].keys
            elif not node.is_empty:
                mend = f"Write `{name}: {{name: {node.text[:60]}}}`."
                self.reading.fault(node, "a station must be a mapping of keys to values", mend)
            self.stations[name] = Station(name, name, origin=origin_of(key, stated))

    def read_section(self, fields: Fields) -> None:
        fields.require("between", "headway")
        headway = fields.duration("headway") or 0
        clearance = fields.duration("clearance")
        name = fields.text("id")
        length = fields.number("length", 0.001, MOST_KILOMETRES)
        if not fields.is_well_formed or (length is None and "length" in fields):
            self._has_sound_lengths = False
        tracks = fields.count("tracks") or 2
        if tracks > 2:
            mend = "For four tracks, state two sections, each with an `id`."
            fields.fault("tracks", "`tracks` must be 1 or 2", mend)
        ends = [end for node in fields.scalars("between") if (end := self.station(node))]
        if len(ends) == 2 and ends[0] == ends[1]:
            fields.fault("between", "a section joins two different stations")
        if len(set(ends)) != 2:
            self._has_all_sections = False
            return
        first, second = ends
        parallel = self._joining[frozenset(ends)]
        for index in parallel:
            is_earlier = self._section_nodes[index].source is not fields.node.source
            other = self.sections[index].id
            if name is None or other == name or (other is None and not is_earlier):
                place = self._section_nodes[index].seen_from(fields.place("between"))
                fields.fault(
                    "between",
                    f"the section on {place} also joins these stations",
                    "One section serves both directions. Give parallel ones each its own `id`.",
                )
                break
        if not parallel:
            self._adjacent[first].append(second)
            self._adjacent[second].append(first)
        parallel.append(len(self.sections))
        clearance = headway if clearance is None else clearance
        self._section_nodes.append(fields.node)
        section = Section((first, second), headway, clearance, tracks, name, length)
        self.sections.append(with_rules(replace(section, origin=fields.origin), fields))
