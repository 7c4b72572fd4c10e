"""Reads closures, and the exceptions that let single trains leave their pattern."""

import re
from collections.abc import Collection
from dataclasses import replace
from itertools import pairwise

from spi.scenario.model import Closure, ExceptionEntry
from spi.scenario.read.calendar import read_days
from spi.scenario.read.changes.edits import StatedEdit, read_bridge
from spi.scenario.read.infrastructure.network import NetworkReader
from spi.scenario.read.parsing import Fields
from spi.scenario.read.trains.runs import Runs
from spi.scenario.text import quote

_MADE = re.compile(
    r"((@|\+|-bus-)(\d{4,}|[A-Z][a-z]{2})(-\d+)*)+$"
)  # the end of a name that edits give a run


def read_closures(
    items: list[Fields], network: NetworkReader
) -> tuple[list[Closure], list[StatedEdit]]:
    """One for each section that is closed; and the edits that their bridges are."""
    closures: list[Closure] = []
    bridges = []
    for fields in items:
        is_bridged = "bridge" in fields
        find = network.called if is_bridged else network.station
        ends = [end for node in fields.scalars("between") if (end := find(node))]
        own = _closures(fields, network, ends)
        if is_bridged and own:
            closed = range(len(closures), len(closures) + len(own))
            bridges.append(read_bridge(fields, network, ends, closed, own[0].days))
        closures += own
    return closures, list(filter(None, bridges))


def _closures(fields: Fields, network: NetworkReader, ends: list[str]) -> list[Closure]:
    interval, days = fields.interval(), read_days(fields)
    tracks = fields.count("tracks", least=0)
    if tracks is not None and tracks > 1:
        mend = "Write 1 for single-line working, or leave it out to close the section."
        fields.fault("tracks", "a closure leaves 0 or 1 `tracks` open", mend)
    if len(ends) != 2:
        return []
    if "bridge" in fields and "via" not in fields and ends[0] != ends[1]:
        sections = _stretch(fields, network, *ends)
    elif not network.ways_between(*ends) and network.routes.way(ends[0], ends[1]).steps:
        mend = "Write a closure for each section. Only one with a `bridge` may span several."
        fields.fault("between", f"no section joins {quote(ends[0])} and {quote(ends[1])}", mend)
        sections = []
    else:
        sections = [step.section for step in network.steps(ends[0], ends[1], fields, "between")]
    if tracks == 1 and sections and all(network.sections[i].tracks == 1 for i in sections):
        message = "this section has one track anyway; leave out `tracks` to close it"
        fields.reading.warn(fields.place("tracks"), message)
    return [
        Closure(section, *interval, single_track=tracks == 1, days=days, origin=fields.origin)
        for section in sections
        if interval and days
    ]


def _stretch(fields: Fields, network: NetworkReader, start: str, end: str) -> list[int]:
    """Every section on the shortest way, with those that run beside one."""
    stations = [start, end]
    if not network.ways_between(start, end):
        stations[1:] = (step.at for step in network.routes.way(start, end).steps)
    if len(stations) < 2:
        fields.fault("between", f"no track leads from {quote(start)} to {quote(end)}")
    ways = (way for leg in pairwise(stations) for way in network.ways_between(*leg))
    return [step.section for way in ways for step in way]


def read_exception(fields: Fields) -> ExceptionEntry | None:
    """Without its runs, which `with_runs` adds once they are finished."""
    interval = fields.interval()
    move, cancel = fields.duration("move") or 0, bool(fields.flag("cancel"))
    weight = fields.weight(default=1.0)
    days = read_days(fields)
    earlier, tracks = fields.duration("earlier"), bool(fields.flag("tracks"))
    extra_units = fields.flag("extra_units") is not False
    if interval is None or not days:
        return None
    entry = ExceptionEntry(*interval, None, move, cancel, weight, days=days, origin=fields.origin)
    return replace(entry, earlier=earlier, tracks=tracks, extra_units=extra_units)


def is_dropped(fields: Fields, runs: Runs) -> bool:
    """An exception goes with the last of its runs."""
    listed = fields.scalars("runs")
    return bool(listed) and all(map(runs.is_dropped, listed))


def with_runs(fields: Fields, entry: ExceptionEntry | None, runs: Runs) -> ExceptionEntry | None:
    """As they are named. Edits may make more runs, so `check_runs` comes after those."""
    listed = [node.text for node in fields.scalars("runs") if not runs.is_dropped(node)]
    return replace(entry, runs=frozenset(listed)) if entry and listed else entry


def check_runs(
    fields: Fields, runs: Runs, made: Collection[str], last_rank: int, *, may_be_split: bool
) -> None:
    """`may_be_split`: under kept times, a closure's bridge takes other trains apart.

    An included file's exception may name a run that its edits made, and later files took away.
    """
    for node in fields.scalars("runs"):
        stem = _MADE.sub("", node.text)
        is_stated = stem in runs.sound or runs.is_dropped(replace(node, text=stem))
        may_be_gone = may_be_split or node.source.rank < last_rank
        is_made = node.text in made or (may_be_gone and stem != node.text and is_stated)
        if not is_made and not runs.is_dropped(node):
            runs.named(node)
