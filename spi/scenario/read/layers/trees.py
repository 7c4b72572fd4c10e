"""Keeps the trees of included files from one reading to the next."""

from operator import add, le, sub
from typing import NamedTuple

from spi.scenario.limits import MOST_ALIASED_VALUES, MOST_VALUES
from spi.scenario.text import Node, Reading, Source
from spi.scenario.text.compose import compose

_MOST = MOST_VALUES, 2 * MOST_VALUES, MOST_ALIASED_VALUES  # like `_counts`


class _Tree(NamedTuple):
    root: Node
    counts: tuple[int, ...]  # what it adds towards the limits of size


class Trees:
    """Those of one reading. A file whose text is as in the reading before is not parsed again."""

    def __init__(self, before: "Trees | None" = None) -> None:
        self._before: dict[str, _Tree] = before._own if before else {}
        self._own: dict[str, _Tree] = {}

    def root(self, reading: Reading, source: Source) -> Node:
        if not source.is_included:
            return compose(reading, source)
        known, counts, faults = self._before.get(source.file), _counts(reading), reading.faults
        if known and known.root.source.text == source.text:
            total = tuple(map(add, counts, known.counts))
            if all(map(le, total, _MOST)):  # or else parsing finds the place of the fault
                reading.separators, reading.written_values, reading.aliased_values = total
                self._own[source.file] = known
                return known.root
        root = compose(reading, source)
        if reading.faults == faults:
            self._own[source.file] = _Tree(root, tuple(map(sub, _counts(reading), counts)))
        return root


def _counts(reading: Reading) -> tuple[int, ...]:
    return reading.separators, reading.written_values, reading.aliased_values
