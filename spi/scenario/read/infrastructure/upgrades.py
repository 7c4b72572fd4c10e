"""Reads `upgrades`, each of which may only allow more, and `upgrade_prices`."""

from collections.abc import Iterator
from dataclasses import fields as fields_of
from dataclasses import replace

from spi.scenario.limits import MOST_COST, MOST_UPGRADES
from spi.scenario.model import PairHeadway, Section, Station, Track, Upgrade, UpgradePrices
from spi.scenario.read.infrastructure.network import NetworkReader
from spi.scenario.read.infrastructure.sections import with_rules
from spi.scenario.read.infrastructure.stations import read_station
from spi.scenario.read.parsing import FLAGS, Fields
from spi.scenario.text import MapNode, Node, did_you_mean, listing, quote
from spi.scenario.times import format_duration
from spi.scenario.upgrades.merging import is_among, pair_headways

_STATION_KEYS = ("platforms", "tracks", "passing", "plain_line", "reoccupation", "conflicts")
_SECTION_KEYS = ("tracks", "headway", "headways", "clearance", "block")
_ONLY_MORE = "an upgrade may only allow more"
_NO_CHANGE = "changes nothing, as the scenario has these values already"

_Objection = tuple[str, str, str]  # the key, what it would take away, and the mend


def read_upgrades(
    top: Fields, network: NetworkReader, general: tuple[PairHeadway, ...]
) -> dict[str, Upgrade]:
    """`general` are the scenario's own `headways`."""
    reading, nodes = top.reading, top.items("upgrades")
    if len(nodes) > MOST_UPGRADES:
        message = f"there are more than the limit of {MOST_UPGRADES:,} upgrades"
        reading.refuse(top.keys["upgrades"], message, "Join those that are built together.")
    upgrades: dict[str, Upgrade] = {}
    for fields in (Fields(reading, node, "upgrade") for node in nodes):
        if not fields.is_mapping or fields.flag("remove"):
            continue
        upgrade = _UpgradeReader(fields, network, general).upgrade()
        if upgrade.id in upgrades:
            line = upgrades[upgrade.id].origin.of("id")
            message = f"upgrade {quote(upgrade.id)} is repeated: it is also on line {line}"
            fields.fault("id", message, "Keep one, or give each its own id.")
        elif upgrade.id:
            upgrades[upgrade.id] = upgrade
    return upgrades


def read_prices(top: Fields) -> UpgradePrices:
    if "upgrade_prices" not in top.values:
        return UpgradePrices()
    fields = Fields(top.reading, top.values["upgrade_prices"], "upgrade_prices")
    prices: dict[str, float | None] = {}
    for key in (each.name for each in fields_of(UpgradePrices) if each.name != "least_headway"):
        if node := fields.scalar(key):
            is_off = FLAGS.get(node.text.strip().lower()) is False
            prices[key] = None if is_off else fields.number(key, 0, MOST_COST)
    if "second_track" in prices:
        prices.setdefault("second_track_per_km", None)
    least = fields.off_grid("least_headway")
    least = UpgradePrices.least_headway if least is None else least
    return UpgradePrices(**prices, least_headway=least)


class _UpgradeReader:
    """Reads one upgrade's stations and sections over the scenario's own."""

    def __init__(
        self, fields: Fields, network: NetworkReader, general: tuple[PairHeadway, ...]
    ) -> None:
        self.fields, self.network, self.general = fields, network, general
        self.reading = fields.reading

    def upgrade(self) -> Upgrade:
        fields, network, faults = self.fields, self.network, self.reading.faults
        fields.require("cost")
        name, cost = fields.text("id") or "", fields.number("cost", 0, MOST_COST) or 0.0
        stations = {k: own for k, own in self._stations().items() if own != network.stations[k]}
        sections = {k: own for k, own in self._sections().items() if own != network.sections[k]}
        if self.reading.faults == faults and fields.is_well_formed and not stations | sections:
            if "stations" in fields or "sections" in fields:
                self.reading.warn(fields.node, f"upgrade {quote(name)} {_NO_CHANGE}")
            else:
                mend = "Add `stations` or `sections`, with their new values."
                self.reading.fault(fields.node, "this upgrade does not say what it builds", mend)
        return Upgrade(name, cost, stations, sections, origin=fields.origin)

    def _stations(self) -> dict[str, Station]:
        node, stations = self.fields.values.get("stations"), {}
        for key, value in node.effective if isinstance(node, MapNode) else ():
            at = self.network.station(key)
            if at in stations:
                self.reading.fault(key, f"station {quote(key.text)} is repeated", "Keep one.")
            elif at is not None and at not in self.network.faulty_stations and not value.is_empty:
                stations[at] = self._station(self.network.stations[at], value)
        return stations

    def _station(self, old: Station, node: Node) -> Station:
        faults, fields = self.reading.faults, Fields(self.reading, node, "station")
        self._refuse_other_keys(fields, _STATION_KEYS)
        if self.reading.faults == faults:
            self._object(fields, _objections_to_keys(old, fields))
        if self.reading.faults > faults:
            return old
        origin, stated = fields.origin, [key for key in _STATION_KEYS if key in fields.keys]
        existing = self.network.station_fields.get(old.id)
        if existing and "tracks" in existing.values and "tracks" not in fields.keys:
            fields.take("tracks", existing)  # which its conflicts may name
        read = read_station(old, fields, self.network.neighbour)
        new = replace(old, origin=origin, **{key: getattr(read, key) for key in stated})
        if self.reading.faults == faults:
            self._object(fields, _objections_at(old, new, self.network.adjacent(old.id)))
        if "passing" in stated and len(new.tracks) == 1:
            message = f"trains cannot pass at {quote(old.id)} on one track; add one to its `tracks`"
            self.reading.warn(fields.place("passing"), message)
        if existing and old.id in self.network.new_stations:
            new = _with_implied_loop(new, {*stated, *existing.keys})
        return new

    def _sections(self) -> dict[int, Section]:
        """A later entry may say more about a section, such as about one half of a split one."""
        sections: dict[int, Section] = {}
        for node in self.fields.items("sections"):
            faults, fields = self.reading.faults, Fields(self.reading, node, "section")
            self._refuse_other_keys(fields, _SECTION_KEYS, "id", "between")
            for index in self._named(fields) if self.reading.faults == faults else ():
                old = self.network.sections[index]
                sections[index] = _changed(sections.get(index, old), fields)
                if self.reading.faults == faults:
                    self._object(fields, _objections_on(old, sections[index], self.general))
        return sections

    def _named(self, fields: Fields) -> list[int]:
        """Both halves, where a new station has split the section."""
        network, name = self.network, fields.text("id")
        if "between" in fields:
            ends = [at for node in fields.scalars("between") if (at := network.station(node))]
            return self._between(fields, ends[0], ends[1], name) if len(ends) == 2 else []
        if name is None:
            fields.require("between")
            return []
        found = [index for index, each in enumerate(network.sections) if each.id == name]
        if not found:
            offer = did_you_mean(name, [each.id for each in network.sections if each.id])
            fields.fault("id", f"unknown section {quote(name)}{offer}", "Name it with `between`.")
        elif len({network.sections[index].origin.place() for index in found}) > 1:
            message = f"several sections have the id {quote(name)}"
            fields.fault("id", message, "Say which with `between`.")
        return found

    def _between(self, fields: Fields, one: str, other: str, name: str | None) -> list[int]:
        network, ends = self.network, f"{quote(one)} and {quote(other)}"
        ways = {
            network.sections[way[0].section].id: way for way in network.ways_between(one, other)
        }
        if name in ways or (name is None and len(ways) == 1):
            return [step.section for step in ways.get(name) or next(iter(ways.values()))]
        ids = listing(map(quote, filter(None, ways)))
        if not ways:
            near = listing(network.adjacent(one)) or "no stations"
            mend = f"Next to {quote(one)} lie {near}. For a longer stretch, list each section."
            fields.fault("between", f"no section joins {ends}", mend)
        elif name is None:
            fields.fault("between", f"several sections join {ends}", f"Add `id`: {ids}.")
        else:
            mend = f"Choose from {ids}." if ids else "Remove `id`. An upgrade adds no new section."
            fields.fault("id", f"no section {quote(name)} joins {ends}", mend)
        return []

    def _refuse_other_keys(self, fields: Fields, keys: tuple[str, ...], *naming: str) -> None:
        mend = f"It may change {listing(f'`{key}`' for key in keys)}."
        for key in fields.keys:
            if key not in (*keys, *naming):
                fields.key_fault(key, f"an upgrade cannot change a {fields.kind}'s `{key}`", mend)
            elif key in fields.cleared and key not in ("conflicts", "headways"):
                fields.key_fault(key, f"`{key}` has no value", "State its new value.")

    def _object(self, fields: Fields, objections: Iterator[_Objection]) -> None:
        for key, loss, mend in objections:
            fields.fault(key, f"{_ONLY_MORE}, but {loss}", mend)


def _with_implied_loop(station: Station, stated: set[str]) -> Station:
    """Trains can pass at a new station once it has two tracks, unless it says otherwise."""
    if "passing" not in stated and len(station.tracks) > 1:
        station = replace(station, passing=True)
    if "plain_line" not in stated and station.passing:
        station = replace(station, plain_line=False)
    return station


def _changed(section: Section, fields: Fields) -> Section:
    headway, clearance = fields.duration("headway"), fields.duration("clearance")
    changed = replace(
        section,
        headway=section.headway if headway is None else headway,
        clearance=section.clearance if clearance is None else clearance,
        tracks=fields.count("tracks", most=2) or section.tracks,
        origin=fields.origin,
    )
    return with_rules(changed, fields)


def _objections_to_keys(old: Station, fields: Fields) -> Iterator[_Objection]:
    """A key that the station lacks would be a new limit."""
    at = quote(old.id)
    if old.tracks and "platforms" in fields:
        yield "platforms", f"{at} names its `tracks`", "List those, and the new ones."
    elif old.platforms and "tracks" in fields:
        yield "tracks", f"{at} only counts its `platforms`", "State a larger count."
    elif not (old.tracks or old.platforms):
        for key in (each for each in ("platforms", "tracks") if each in fields):
            mend = f"Remove `{key}` here, or state under `stations` what {at} has today."
            yield key, f"{at} has room for any number of trains already", mend
    if "reoccupation" in fields and not old.tracks:
        yield "reoccupation", f"{at} has no `tracks` to reoccupy", "Remove `reoccupation`."


def _objections_at(old: Station, new: Station, neighbours: list[str]) -> Iterator[_Objection]:
    at = quote(old.id)
    if old.passing and not new.passing:
        yield "passing", f"trains can pass at {at} today", "Remove `passing`."
    if new.plain_line and not old.plain_line:
        yield "plain_line", f"{at} is no plain line today", "Remove `plain_line`."
    if (new.platforms or 0) < (old.platforms or 0):
        yield "platforms", f"{at} has {old.platforms} platforms today", "State the new total."
    if new.reoccupation > old.reoccupation:
        yield _longer("reoccupation", at, old.reoccupation)
    tracks = {track.id: track for track in new.tracks}
    for track in old.tracks:
        if track.id not in tracks:
            yield "tracks", f"{at} would lose track {track.id}", "List its present tracks too."
        elif not _serves_as_much(tracks[track.id], track, neighbours):
            loss = f"track {track.id} at {at} would serve fewer trains"
            yield "tracks", loss, "Keep its platform, and every way to it and from it."
    if not all(is_among(conflict, old.conflicts) for conflict in new.conflicts):
        mend = "List those that remain, just as the station has them, or write []."
        yield "conflicts", f"{at} does not have one of these conflicts today", mend


def _serves_as_much(new: Track, old: Track, neighbours: list[str]) -> bool:
    return new.platform >= old.platform and all(
        new.serves(kind, neighbour) >= old.serves(kind, neighbour)
        for neighbour in neighbours
        for kind in ("arrival", "departure")
    )


def _objections_on(
    old: Section, new: Section, general: tuple[PairHeadway, ...]
) -> Iterator[_Objection]:
    if new.tracks < old.tracks:
        yield "tracks", f"{old.name} has two tracks today", "Remove `tracks`."
    if new.block and not old.block:
        yield "block", f"{old.name} is not worked as a block today", "Remove `block`."
    if new.clearance > old.clearance:
        yield _longer("clearance", old.name, old.clearance)
    if new.headway > old.headway:
        yield _longer("headway", old.name, old.headway)
        return
    for pair, (before, after) in pair_headways([old, new], general).items():
        if after > before:
            leader, follower = (each or "any train" for each in pair)
            loss = f"{follower} may follow {leader} after {format_duration(before)} today"
            yield "headways", loss, "This list replaces the section's. Keep its shorter entries."
            return


def _longer(key: str, place: str, today: int) -> _Objection:
    return key, f"the {key} of {place} is {format_duration(today)} today", "State a shorter one."
