"""Reads what a section allows: its headways, its block, and who may use it."""

from dataclasses import replace

from spi.scenario.model import PairHeadway, Section
from spi.scenario.read.parsing import Fields


def with_rules(section: Section, fields: Fields) -> Section:
    """With those of the keys `headways`, `block` and `only` that are written."""
    if "headways" in fields.keys:
        section = replace(section, headways=read_headways(fields))
    if "block" in fields.keys:
        section = replace(section, block=bool(fields.flag("block")))
    if "only" in fields.keys:
        section = replace(section, only=frozenset(fields.texts("only")) or None)
    return section


def read_headways(owner: Fields) -> tuple[PairHeadway, ...]:
    """Of a section, or of the scenario."""
    entries = (Fields(owner.reading, node, "headway") for node in owner.items("headways"))
    return tuple(
        PairHeadway(each.text("leader"), each.text("follower"), time, origin=each.origin)
        for each in entries
        if (time := each.duration("time")) is not None
    )
