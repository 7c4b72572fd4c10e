"""Puts a scenario's file together."""

from collections.abc import Iterable, Iterator, Sequence

from spi.scenario.model import Gtfs, Scenario, Upgrade
from spi.scenario.read.relations.links import LISTS
from spi.scenario.routes import WayFinder
from spi.scenario.text.values import (
    Comments,
    Entries,
    Times,
    comment,
    flow,
    number,
    overriding,
    pairs,
    percent,
    row,
    text,
    texts,
    with_note,
)
from spi.scenario.upgrades.building import with_upgrades
from spi.scenario.write import links, network
from spi.scenario.write.days import DaysWriter
from spi.scenario.write.demand import demand_entries
from spi.scenario.write.network import Opening
from spi.scenario.write.runs import RunWriter
from spi.scenario.write.stated import preference
from spi.scenario.write.upgrades import prices_entry, upgrade_lines

_NOTHING = Scenario("", {}, (), {})


def dump_scenario(
    scenario: Scenario,
    *,
    header: str = "",
    comments: Comments | None = None,
    include: tuple[str, Scenario] | None = None,
    opened: Sequence[Opening] = (),
    compact: bool = False,
) -> str:
    """`header` opens the file as a comment, and each of `comments` stands by its item.

    `include` is a file's name and the infrastructure in it, which is then not stated again. Its
    stations, sections and closures must come first in the scenario. It is given as it is with
    the `opened` stations, which are written as edits. With `compact`, a run's keys share lines. A
    demand's table is only named, relative to the scenario's file: `dump_demand` gives its text.
    """
    writer = _ScenarioWriter(with_upgrades(scenario, ()), comments or {}, include)
    return _file(header, writer.scenario_lines(opened, compact=compact))


def dump_infrastructure(
    scenario: Scenario, *, header: str = "", comments: Comments | None = None
) -> str:
    """The stations and sections alone, for other files to include."""
    return _file(
        header, ["spi: 1", *_ScenarioWriter(scenario, comments or {}, None).network_lines()]
    )


def dump_upgrades(scenario: Scenario, ids: Iterable[str], *, header: str = "") -> str:
    """These upgrades alone, for a scenario with the same stations and sections to include."""
    lines = upgrade_lines(scenario, map(scenario.upgrades.__getitem__, ids), Times())
    return _file(header, ["spi: 1", *(_block("upgrades", lines) or ["upgrades: []"])])


def _file(header: str, lines: Iterable[str]) -> str:
    return "\n".join([*comment(header), *lines]) + "\n"


class _ScenarioWriter:
    """Writes the blocks of a file, without what an included file states already."""

    def __init__(
        self, scenario: Scenario, comments: Comments, include: tuple[str, Scenario] | None
    ) -> None:
        scenario = scenario.undivided or scenario
        self.scenario, self.comments = scenario, comments
        self.included_file, self.known = include or ("", _NOTHING)
        self.times, self.routes = Times(), WayFinder(scenario.sections)
        self.days = DaysWriter(scenario.calendar)

    def scenario_lines(self, opened: Sequence[Opening], *, compact: bool) -> list[str]:
        scenario, gtfs = self.scenario, self.scenario.gtfs
        runs = RunWriter(scenario, self.routes, self.times, self.days, self.comments)
        edits = (network.opening_entries(each, scenario, self.times) for each in opened)
        # The body comes first, as it finds the resolution that the times imply.
        body = [
            *self.network_lines(),
            *_block("edits", _items(edits)),
            *_block("runs", runs.compact() if compact else runs.in_full()),
            *self._link_lines(),
            *self._works_lines(),
            *_block("upgrades", upgrade_lines(scenario, self._own_upgrades(), self.times)),
        ]
        implied = {self.times.implied_resolution}
        if self.included_file:
            implied.add(self.known.resolution)  # which that file may state
        is_implied = implied == {scenario.resolution}
        head: Entries = {
            "spi": "1",
            "name": text(scenario.name),
            "include": texts([self.included_file]) if self.included_file else None,
            "period": str(scenario.period // 60),
            "resolution": None if is_implied else self.times.duration(scenario.resolution),
            "supplement": percent(runs.usual.supplement) if runs.usual.supplement else None,
            "preference": preference(runs.usual.preferences, (1, 1)),
            "unit_cost": number(scenario.unit_cost, default=0),
            "upgrade_prices": prices_entry(scenario.upgrade_prices),
        }
        demand = [f"  {pair}" for pair in pairs(demand_entries(scenario))]
        body = [*self.days.calendar_lines(), *_block("demand", demand), *body]
        feed = _block("gtfs", _gtfs_lines(gtfs, self.days))
        if gtfs.tables or gtfs.trips:  # they are long, and seldom edited
            return [*pairs(head), *body, *feed]
        return [*pairs(head), *feed[1:], *body]

    def network_lines(self) -> list[str]:
        sections = _block("sections", self._section_lines())
        if not self.scenario.sections:
            sections = ["", "sections: []"]
        headways = self.scenario.headways[len(self.known.headways) :]
        general = _items(network.headway_entries(each, self.times) for each in headways)
        return [*_block("stations", self._station_lines()), *sections, *_block("headways", general)]

    def _station_lines(self) -> Iterator[str]:
        for name, station in self.scenario.stations.items():
            entries = network.station_entries(station, self.times)
            if name in self.known.stations:
                earlier = network.station_entries(self.known.stations[name], self.times)
                entries = overriding(entries, earlier)
            if entries:
                yield from comment(self.comments.get(("station", name), ""), "  ")
                yield f"  {text(name)}: {flow(entries)}"

    def _section_lines(self) -> Iterator[str]:
        for index, section in enumerate(self.scenario.sections):
            entries = network.section_entries(section, self.times)
            if index < len(self.known.sections):
                earlier = network.section_entries(self.known.sections[index], self.times)
                if not (own := overriding(entries, earlier)):
                    continue
                entries = {"id": entries["id"], "between": entries["between"]} | own
            note = self.comments.get(("section", index), "")
            yield from with_note(f"  - {flow(entries)}", note, "  ")

    def _link_lines(self) -> Iterator[str]:
        scenario = self.scenario
        for key, kind in LISTS.items():
            lines = []
            for index, link in enumerate(scenario.links):
                if link.kind == kind:
                    lines += comment(self.comments.get(("link", index), ""), "  ")
                    lines += _items([links.link_entries(scenario, link, self.times, self.days)])
            if kind == "turnaround":
                lines += _items(
                    links.shared_entries(scenario, index, self.times, self.days)
                    for index, shared in enumerate(scenario.shared)
                    if shared.reverses is None
                )
            yield from _block(key, lines)
        yield from _block("symmetries", _items(map(links.symmetry_entries, scenario.symmetries)))

    def _own_upgrades(self) -> list[Upgrade]:
        stated = (each for each in self.scenario.upgrades.values() if not each.is_suggested)
        return [each for each in stated if each.id not in self.known.upgrades]

    def _works_lines(self) -> Iterator[str]:
        closures = self.scenario.closures[len(self.known.closures) :]
        entries = (
            network.closure_entries(each, self.routes, self.times)
            | {"days": self.days.value(each.days)}
            for each in closures
        )
        yield from _block("closures", _items(entries))
        exceptions = self.scenario.exceptions[len(self.known.exceptions) :]
        entries = (links.exception_entries(entry, self.times, self.days) for entry in exceptions)
        yield from _block("exceptions", _items(entries))


def _gtfs_lines(gtfs: Gtfs, days: DaysWriter) -> Iterator[str]:
    for key in ("agency_name", "agency_url", "timezone", "start_date", "end_date", "fingerprint"):
        if (value := getattr(gtfs, key)) is not None:
            yield f"  {key}: {text(str(value))}"
    for name, rows in gtfs.tables.items():
        if rows:
            yield f"  {name}:"
            yield from (f"    - {row(cells)}" for cells in rows)
    if gtfs.trips:
        yield "  trips:"
    for key, own, columns in gtfs.trips:
        yield f"    - {flow({'for': text(key), 'days': days.value(own), 'as': row(columns)})}"


def _items(items: Iterable[Entries]) -> list[str]:
    return [f"  - {flow(entries)}" for entries in items]


def _block(key: str, lines: Iterable[str]) -> list[str]:
    """Nothing, where there are no lines."""
    body = list(lines)
    return ["", f"{key}:", *body] if body else []
