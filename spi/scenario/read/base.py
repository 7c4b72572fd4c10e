"""Reads all of a scenario but its edits, closures and exceptions."""

from dataclasses import replace

from spi.scenario.limits import MOST_WEIGHT
from spi.scenario.model import Link, Scenario, Seconds, SharedTurnaround
from spi.scenario.read.demand.terms import read_demand
from spi.scenario.read.doubts import warn_of_lasting_doubts
from spi.scenario.read.feed import read_gtfs
from spi.scenario.read.infrastructure.network import NetworkReader
from spi.scenario.read.infrastructure.sections import read_headways
from spi.scenario.read.infrastructure.upgrades import read_prices, read_upgrades
from spi.scenario.read.layers.includes import Files
from spi.scenario.read.layers.overlay import Overlay
from spi.scenario.read.memory import Base
from spi.scenario.read.parsing import Fields
from spi.scenario.read.relations.links import LISTS, read_link, read_terms
from spi.scenario.read.relations.owing import LinkReview
from spi.scenario.read.relations.symmetries import read_symmetry
from spi.scenario.read.relations.turnarounds import TurnDirection, read_directions, read_pairs
from spi.scenario.read.trains.runs import Runs


class BaseReader:
    """Every time is read first, since the runs are finished on the resolution that these imply."""

    def __init__(self, files: Files, overlay: Overlay) -> None:
        top, reading = overlay.top, overlay.reading
        self._top, before = top, reading.findings.warnings
        period = _period(top)
        network, headways = NetworkReader(reading, top), read_headways(top)
        demand = read_demand(top, files, network.stations)
        self._scenario = Scenario(
            name="",
            stations=network.stations,
            sections=tuple(network.sections),
            runs={},
            period=period,
            gtfs=read_gtfs(top),
            files=tuple(each.node.source.file for each in files.tops),
            demand=demand,
            headways=headways,
            upgrades=read_upgrades(top, network, headways),
            upgrade_prices=read_prices(top),
            calendar=reading.calendar,
        )
        runs = self.runs = Runs(network, overlay)
        self._linking = [
            (fields, read_terms(fields, LISTS[key]))
            for key in ("connections", "dependencies")
            for fields in items_of(top, key, LISTS[key])
            if not any(map(runs.is_dropped, fields.scalars("from") + fields.scalars("to")))
        ]
        self._turning = [read_directions(node, runs) for node in top.items("turnarounds")]
        self._findings = reading.findings.since(before)

    def finish(self) -> Base:
        """To be called once the times of the changes have been read too."""
        runs, reading = self.runs, self.runs.reading
        before, new_stations = reading.findings.warnings, runs.network.new_stations
        runs.finish()
        scenario = self._related(
            replace(self._scenario, runs=runs.sound, resolution=reading.resolution)
        )
        if not reading.faults:
            warn_of_lasting_doubts(reading, scenario, new_stations)
        warnings = self._findings.warnings | reading.findings.since(before).warnings
        findings = self._findings._replace(warnings=warnings)
        return Base(scenario, tuple(new_stations.values()), runs, findings)

    def _related(self, scenario: Scenario) -> Scenario:
        runs, owing, links = self.runs, LinkReview(scenario), []
        for fields, terms in self._linking:
            if link := read_link(fields, terms, runs):
                links += owing.checked(fields, link)
        turnarounds, shared = _turnarounds(self._turning, runs, owing)
        symmetries = [
            read_symmetry(fields, runs, scenario.resolution)
            for fields in items_of(self._top, "symmetries", "symmetry")
            if not any(map(runs.is_dropped, fields.scalars("runs")))
        ]
        return replace(
            scenario,
            links=(*links, *turnarounds),
            shared=tuple(shared),
            symmetries=tuple(filter(None, symmetries)),
            unit_cost=_unit_cost(self._top, has_turnarounds=any(self._turning)),
        )


def items_of(top: Fields, key: str, kind: str) -> list[Fields]:
    return [Fields(top.reading, node, kind) for node in top.items(key)]


def _turnarounds(
    turning: list[list[TurnDirection]], runs: Runs, owing: LinkReview
) -> tuple[list[Link], list[SharedTurnaround]]:
    plain: list[Link] = []
    shared: list[SharedTurnaround] = []
    sharing: set[str] = set()
    for directions in turning:
        listed = [(each.fields, read_pairs(each, runs, sharing)) for each in directions]
        sound = [(fields, each) for fields, each in listed if each]
        if len(sound) == 2 and directions[1].is_return and len(sound[0][1].pairs) > 1:
            there, back = owing.narrowed(sound[0][0], [each for _, each in sound])
            shared += (there, replace(back, reverses=len(shared)))
            continue
        for fields, each in sound:
            if len(each.pairs) > 1:
                shared += owing.narrowed(fields, [each])
            else:
                plain += owing.checked(fields, each.pairs[0])
    return plain, shared


def _period(top: Fields) -> Seconds:
    period = top.positive_duration("period") or 3600
    if period % 60:
        top.fault("period", "`period` must be whole minutes")
    return period


def _unit_cost(top: Fields, *, has_turnarounds: bool) -> float:
    unit_cost = top.number("unit_cost", 0, MOST_WEIGHT) or 0.0
    if has_turnarounds or not unit_cost:
        return unit_cost
    if top.items("turnarounds"):
        top.reading.warn(top.place("unit_cost"), "no turnaround is left, so no units are counted")
    else:
        top.fault("unit_cost", "units are counted from turnarounds", "Add `turnarounds`.")
    return 0.0
