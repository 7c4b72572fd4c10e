"""Reads a scenario file, and reports every problem in it at once."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import PurePath

from spi.files.collector import without_garbage_collection
from spi.scenario.dates.variants import with_variants
from spi.scenario.edits.apply import apply_edits
from spi.scenario.edits.history import History
from spi.scenario.limits import MOST_EDITS, MOST_EXCEPTIONS, MOST_WEIGHT
from spi.scenario.model import Link, Scenario, Seconds, SharedTurnaround
from spi.scenario.read.calendar import read_calendar
from spi.scenario.read.changes import works
from spi.scenario.read.changes.edits import StatedEdit, read_edit, report_remarks
from spi.scenario.read.demand.terms import read_demand, warn_of_hours
from spi.scenario.read.doubts import warn_of_doubts
from spi.scenario.read.feed import read_gtfs
from spi.scenario.read.infrastructure.network import NetworkReader
from spi.scenario.read.infrastructure.sections import read_headways
from spi.scenario.read.infrastructure.upgrades import read_prices, read_upgrades
from spi.scenario.read.layers.includes import Files
from spi.scenario.read.layers.overlay import Overlay
from spi.scenario.read.layers.trees import Trees
from spi.scenario.read.memory import Memory, roots_of_runs
from spi.scenario.read.parsing import Fields
from spi.scenario.read.relations.links import LISTS, read_link, read_terms
from spi.scenario.read.relations.owing import LinkReview
from spi.scenario.read.relations.symmetries import read_symmetry
from spi.scenario.read.relations.turnarounds import TurnDirection, read_directions, read_pairs
from spi.scenario.read.trains.runs import Runs
from spi.scenario.text import Reading

Texts = Mapping[str, str]  # by path, in place of the files on disk


def load_scenario(
    path: str | os.PathLike[str], *, texts: Texts | None = None, memory: Memory | None = None
) -> Scenario:
    """Reads a YAML or JSON file. Raises InputError with every problem in it."""
    return _read(None, os.fspath(path), texts, memory, needs_runs=True)


def parse_scenario(
    text: str, file: str = "<text>", *, texts: Texts | None = None, memory: Memory | None = None
) -> Scenario:
    """Reads YAML or JSON text. `file` is what messages call it, and where `include` starts."""
    return _read(text, file, texts, memory, needs_runs=True)


def load_infrastructure(path: str | os.PathLike[str], *, texts: Texts | None = None) -> Scenario:
    """Reads a file of stations and sections, which need have no runs."""
    return _read(None, os.fspath(path), texts, None, needs_runs=False)


@without_garbage_collection()
def _read(
    text: str | None, file: str, texts: Texts | None, memory: Memory | None, *, needs_runs: bool
) -> Scenario:
    reading, memory = Reading(file), memory or Memory()
    trees = Trees(memory.trees)
    files = Files(reading, texts or {}, trees)
    files.read(files.text_of(file) if text is None else text, file)
    files.tops[-1].require("spi")
    memory.trees, roots = trees, roots_of_runs(files.tops)
    overlay = Overlay(reading, files.tops)
    top = overlay.top
    top.require("stations", "sections")
    if needs_runs:
        top.require(
            "runs", mend="Add `runs`, or give a scenario that has this file under `include`."
        )
    period = _period(top)
    reading.stated_resolution = top.positive_duration("resolution")
    calendar = read_calendar(top, files.tops)
    network = NetworkReader(reading, top)
    headways = read_headways(top)
    demand = read_demand(top, files, network.stations)
    scenario = Scenario(
        name=top.text("name") or PurePath(file).stem,
        stations=network.stations,
        sections=tuple(network.sections),
        runs={},
        period=period,
        gtfs=read_gtfs(top),
        file=file,
        files=tuple(files.texts),
        texts=files.texts,
        demand=demand,
        headways=headways,
        upgrades=read_upgrades(top, network, headways),
        upgrade_prices=read_prices(top),
        calendar=calendar,
    )
    runs = memory.runs(roots, network, overlay)
    scenario = _with_services(scenario, overlay, runs)
    memory.keep(roots, runs)
    warn_of_hours(reading, scenario)
    return with_variants(replace(scenario, warnings=reading.warnings))


def _with_services(scenario: Scenario, overlay: Overlay, runs: Runs) -> Scenario:
    """Every time is read first, since the runs are finished on the resolution that these imply."""
    top, reading = overlay.top, overlay.reading
    linking = [
        (fields, read_terms(fields, LISTS[key]))
        for key in ("connections", "dependencies")
        for fields in _items(top, key, LISTS[key])
        if not any(map(runs.is_dropped, fields.scalars("from") + fields.scalars("to")))
    ]
    turning = [read_directions(node, runs) for node in top.items("turnarounds")]
    closures, bridges = works.read_closures(_items(top, "closures", "closure"), runs.network)
    edits = [*_edits(overlay, runs.network), *bridges]
    _refuse_too_many(top, "exceptions", MOST_EXCEPTIONS, "List several `runs` in one.")
    freeing = [
        (fields, works.read_exception(fields))
        for fields in _items(top, "exceptions", "exception")
        if not works.is_dropped(fields, runs)
    ]

    runs.finish()
    scenario = replace(scenario, runs=runs.sound, resolution=reading.resolution)
    owing = LinkReview(scenario)
    links = []
    for fields, terms in linking:
        if link := read_link(fields, terms, runs):
            links += owing.checked(fields, link)
    turnarounds, shared = _turnarounds(turning, runs, owing)
    symmetries = [
        read_symmetry(fields, runs, reading.resolution)
        for fields in _items(top, "symmetries", "symmetry")
        if not any(map(runs.is_dropped, fields.scalars("runs")))
    ]
    exceptions = [works.with_runs(fields, entry, runs) for fields, entry in freeing]
    scenario = replace(
        scenario,
        links=(*links, *turnarounds),
        shared=tuple(shared),
        symmetries=tuple(filter(None, symmetries)),
        unit_cost=_unit_cost(top, has_turnarounds=any(turning)),
        closures=tuple(closures),
        exceptions=tuple(filter(None, exceptions)),
    )
    if not reading.faults:
        scenario = _edited(scenario, edits, runs.network)
    if not (reading.faults and edits):
        made = {key for run in scenario.runs.values() for key in (run.id, run.stated_id)}
        for fields, _ in freeing:
            works.check_runs(fields, runs, made, overlay.files - 1, may_be_split=bool(bridges))
    reading.raise_problems()
    warn_of_doubts(reading, scenario, owing)
    return scenario


def _refuse_too_many(top: Fields, key: str, most: int, mend: str) -> None:
    if len(top.items(key)) > most:
        top.reading.refuse(top.keys[key], f"there are more than the limit of {most:,} {key}", mend)


def _edits(overlay: Overlay, network: NetworkReader) -> list[StatedEdit]:
    _refuse_too_many(overlay.top, "edits", MOST_EDITS, "List several `trains` in one.")
    edits = (
        read_edit(fields, network, may_lapse=fields.node.source.rank < overlay.last_with_runs)
        for fields in _items(overlay.top, "edits", "edit")
    )
    return list(filter(None, edits))


def _edited(scenario: Scenario, edits: list[StatedEdit], network: NetworkReader) -> Scenario:
    if not edits and not network.new_stations:
        return scenario
    stations = tuple(network.new_stations.values())
    edited = apply_edits(History(scenario, stations, tuple(each.edit for each in edits)))
    assert edited.history
    report_remarks(network.reading, edited.history, edits)
    return edited


def _items(top: Fields, key: str, kind: str) -> list[Fields]:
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
