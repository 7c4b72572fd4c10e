"""Reads `new_station`, the one edit that is made before the runs are read."""

from collections.abc import Sequence, Set
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate
from typing import TYPE_CHECKING, NamedTuple

from spi.scenario.edits.history import NewStation
from spi.scenario.limits import MOST_KILOMETRES
from spi.scenario.model import Station
from spi.scenario.read.infrastructure.sections import with_rules
from spi.scenario.read.parsing import Fields
from spi.scenario.routes import Step, millimetres
from spi.scenario.text import listing, quote

if TYPE_CHECKING:
    from spi.scenario.read.infrastructure.network import NetworkReader


class Site(NamedTuple):
    """Where a new station lies."""

    start: str
    end: str
    share: Fraction  # of the way from the one to the other


class StationOpener:
    """Reads the sections, and splits them. One that names a new station comes after that."""

    def __init__(self, network: "NetworkReader", top: Fields) -> None:
        self._network, reading = network, network.reading
        self.stations: dict[str, NewStation] = {}
        self._sites: dict[str, Site] = {}
        stated = (edit.get("new_station") for edit in top.items("edits"))
        new = [Fields(reading, node, "new_station") for node in stated if node is not None]
        new = [fields for fields in new if self._is_new(fields)]
        names = {fields.text("id") for fields in new}
        sections = [Fields(reading, node, "section") for node in top.items("sections")]
        waiting = self._read_sections(sections, names)
        for fields in filter(self._is_new, new):
            self._open(fields)
            names.discard(fields.text("id"))
            waiting = self._read_sections(waiting, names)
        self._read_sections(waiting, set())

    def _read_sections(self, sections: list[Fields], unopened: Set[str | None]) -> list[Fields]:
        """Returns those that must wait for a station."""
        waiting = []
        for fields in sections:
            ends = {end.text for end in fields.scalars("between")}
            if not unopened.isdisjoint(ends):
                waiting.append(fields)
            elif ends.isdisjoint(self.stations) or not self._changes_a_half(fields):
                self._network.read_section(fields)
        return waiting

    def finish(self) -> None:
        """Once all stations' keys are read: it lies on the straight line, and builds no loop."""
        stations = self._network.stations
        for name, (start, end, share) in self._sites.items():
            station = _placed_between(stations[name], stations[start], stations[end], share)
            if "passing" not in self._network.station_fields[name]:
                station = replace(station, passing=len(station.tracks) > 1)
            if "plain_line" not in self._network.station_fields[name]:
                station = replace(station, plain_line=self._is_plain_line(station))
            stations[name] = station

    def _is_plain_line(self, station: Station) -> bool:
        """With no loop it has no signals or points, which matters to blocks and parallel lines."""
        own = [each for each in self._network.sections if station.id in each.between]
        return not station.passing and any(each.block or each.id for each in own)

    def _is_new(self, fields: Fields) -> bool:
        """Its own file, or a later one, may list a new station to say more about it."""
        name, rank = fields.text("id"), fields.node.source.rank
        if name is None:
            return False
        if name in self.stations or self._network.station_ranks.get(name, rank) < rank:
            message = f"there is a station {quote(name)} already"
            fields.fault("id", message, "Give it another id. To let trains call, use `add_call`.")
            return False
        return True

    def _open(self, fields: Fields) -> None:
        name, site = fields.text("id") or "", _site_of(fields, self._network)
        if listed := self._network.station_fields.get(name):
            fields.keys, fields.values = fields.keys | listed.keys, fields.values | listed.values
        self._network.insert_station(name, fields, site)
        if site:
            self._sites[name], self.stations[name] = site, NewStation(name, site[:2], fields.origin)

    def _changes_a_half(self, fields: Fields) -> bool:
        ends, name = [end.text for end in fields.scalars("between")], fields.text("id")
        sections = self._network.sections
        ways = self._network.ways_between(*ends) if len(ends) == 2 else []
        halves = [s.section for way in ways for s in way if name in (None, sections[s.section].id)]
        for index in halves:
            half = sections[index]
            headway, clearance = fields.duration("headway"), fields.duration("clearance")
            headway = half.headway if headway is None else headway
            if clearance is None:
                clearance = half.clearance if "clearance" in half.origin.key_lines else headway
            tracks = fields.count("tracks", most=2) or half.tracks
            length = fields.number("length", 0.001, MOST_KILOMETRES) or half.length
            half = replace(half, headway=headway, clearance=clearance, tracks=tracks, length=length)
            sections[index] = with_rules(replace(half, origin=fields.origin), fields)
        return bool(halves)


def _placed_between(station: Station, one: Station, other: Station, share: Fraction) -> Station:
    found = {}
    for pair in (("lat", "lon"), ("x", "y")):
        ends = [(getattr(one, key), getattr(other, key)) for key in pair]
        is_unstated = all(getattr(station, key) is None for key in pair)
        if is_unstated and all(None not in each for each in ends):
            for key, (start, end) in zip(pair, ends, strict=True):
                found[key] = round(start + float(share) * (end - start), 6)
    return replace(station, **found)


def _site_of(fields: Fields, network: "NetworkReader") -> Site | None:
    """`between` may name two stations that an earlier new one has come between already."""
    ends = [at for node in fields.scalars("between") if (at := network.called(node))]
    km = fields.number("km", 0.001, MOST_KILOMETRES)
    if len(ends) != 2 or (km is None and "km" in fields):
        return None
    ways = network.ways_between(*ends)
    if not ways:
        mend = (
            f"Next to {quote(ends[0])} lie {listing(network.adjacent(ends[0])) or 'no stations'}."
        )
        fields.fault("between", f"no section joins {quote(ends[0])} and {quote(ends[1])}", mend)
        return None

    def joints(way: Sequence[Step]) -> list[int]:
        return [0, *accumulate(millimetres(network.sections[step.section]) for step in way)]

    measured = [way for way in ways if network.sections[way[0].section].length is not None]
    way = min(measured or ways, key=lambda each: joints(each)[-1])
    marks, stations = joints(way), [ends[0], *(step.at for step in way)]
    place = Fraction(marks[-1], 2) if km is None else Fraction(round(km * 1_000_000))
    if km is not None and not measured:
        fields.fault("km", "this section has no `length`", "State one, or leave `km` out.")
    elif place >= marks[-1]:
        message = f"the section is only {marks[-1] / 1_000_000:g} km long"
        fields.fault("km", message, f"`km` counts from {quote(ends[0])}.")
    elif place in marks:
        message = f"{quote(stations[marks.index(int(place))])} lies there already"
        fields.fault("km" if km else "between", message, "Name its neighbours, or another `km`.")
    else:
        leg = max(index for index, mark in enumerate(marks) if mark < place)
        share = (place - marks[leg]) / (marks[leg + 1] - marks[leg])
        return Site(stations[leg], stations[leg + 1], share)
    return None
