"""Reads a scenario file, and reports every problem in it at once."""

import os
from collections.abc import Hashable, Mapping
from dataclasses import replace
from pathlib import PurePath
from typing import NamedTuple

from spi.files.collector import without_garbage_collection
from spi.scenario.dates.variants import with_variants
from spi.scenario.edits.apply import apply_edits
from spi.scenario.edits.history import History
from spi.scenario.limits import MOST_EDITS, MOST_EXCEPTIONS
from spi.scenario.model import Closure, ExceptionEntry, Scenario
from spi.scenario.read.base import BaseReader, items_of
from spi.scenario.read.calendar import read_calendar
from spi.scenario.read.changes import works
from spi.scenario.read.changes.edits import StatedEdit, read_edit, report_remarks
from spi.scenario.read.demand.terms import warn_of_hours
from spi.scenario.read.doubts import warn_of_doubts
from spi.scenario.read.infrastructure.network import NetworkReader
from spi.scenario.read.layers.includes import Files
from spi.scenario.read.layers.overlay import Overlay
from spi.scenario.read.layers.trees import Trees
from spi.scenario.read.memory import Base, Memory, statements_of
from spi.scenario.read.parsing import Fields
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
    memory = memory or Memory()
    files, statements, overlay = _laid_over(text, file, texts, memory, needs_runs=needs_runs)
    reading = overlay.reading
    if base := memory.base(files, statements):
        runs = base.runs.again(overlay)
        reading.add(base.findings)
        changes = _read_changes(overlay, runs)
        if reading.resolution != base.scenario.resolution:
            memory.forget_base()
            return _read(text, file, texts, memory, needs_runs=needs_runs)
    else:
        reader = BaseReader(files, overlay)
        runs, changes = reader.runs, _read_changes(overlay, reader.runs)
        base = reader.finish()
        if not reading.faults:
            memory.keep(files, statements, base)
    name = overlay.top.text("name") or PurePath(file).stem
    stated = replace(
        base.scenario, name=name, file=file, files=tuple(files.texts), texts=files.texts
    )
    scenario = _changed(stated, base, changes, overlay, runs)
    reading.raise_problems()
    warn_of_doubts(reading, scenario)
    warn_of_hours(reading, scenario)
    return with_variants(replace(scenario, warnings=reading.warnings))


def _laid_over(
    text: str | None, file: str, texts: Texts | None, memory: Memory, *, needs_runs: bool
) -> tuple[Files, list[Hashable], Overlay]:
    """The reading then has its calendar, and any stated resolution."""
    reading, trees = Reading(file), Trees(memory.trees)
    files = Files(reading, texts or {}, trees)
    files.read(files.text_of(file) if text is None else text, file)
    files.tops[-1].require("spi")
    memory.trees = trees
    statements = statements_of(files.tops)
    overlay = Overlay(reading, files.tops)
    top = overlay.top
    top.require("stations", "sections")
    if needs_runs:
        top.require(
            "runs", mend="Add `runs`, or give a scenario that has this file under `include`."
        )
    reading.stated_resolution = top.positive_duration("resolution")
    read_calendar(top, files.tops)
    return files, statements, overlay


class _Changes(NamedTuple):
    """As they are read, before the runs are finished."""

    closures: list[Closure]
    edits: list[StatedEdit]  # with the closures' bridges
    freeing: list[tuple[Fields, ExceptionEntry | None]]


def _read_changes(overlay: Overlay, runs: Runs) -> _Changes:
    top = overlay.top
    closures, bridges = works.read_closures(items_of(top, "closures", "closure"), runs.network)
    edits = [*_edits(overlay, runs.network), *bridges]
    _refuse_too_many(top, "exceptions", MOST_EXCEPTIONS, "List several `runs` in one.")
    freeing = [
        (fields, works.read_exception(fields))
        for fields in items_of(top, "exceptions", "exception")
        if not works.is_dropped(fields, runs)
    ]
    return _Changes(closures, edits, freeing)


def _changed(
    stated: Scenario, base: Base, changes: _Changes, overlay: Overlay, runs: Runs
) -> Scenario:
    (closures, edits, freeing), reading = changes, overlay.reading
    exceptions = (works.with_runs(fields, entry, runs) for fields, entry in freeing)
    scenario = replace(stated, closures=tuple(closures), exceptions=tuple(filter(None, exceptions)))
    if not reading.faults and (edits or base.new_stations):
        history = History(scenario, base.new_stations, tuple(each.edit for each in edits))
        scenario = apply_edits(history, base.progress)
        assert scenario.history
        report_remarks(reading, scenario.history, edits)
    if not (reading.faults and edits):
        made = {key for run in scenario.runs.values() for key in (run.id, run.stated_id)}
        may_be_split = any(each.edit.closed for each in edits)
        for fields, _ in freeing:
            works.check_runs(fields, runs, made, overlay.files - 1, may_be_split=may_be_split)
    return scenario


def _refuse_too_many(top: Fields, key: str, most: int, mend: str) -> None:
    if len(top.items(key)) > most:
        top.reading.refuse(top.keys[key], f"there are more than the limit of {most:,} {key}", mend)


def _edits(overlay: Overlay, network: NetworkReader) -> list[StatedEdit]:
    _refuse_too_many(overlay.top, "edits", MOST_EDITS, "List several `trains` in one.")
    edits = (
        read_edit(fields, network, may_lapse=fields.node.source.rank < overlay.last_with_runs)
        for fields in items_of(overlay.top, "edits", "edit")
    )
    return list(filter(None, edits))
