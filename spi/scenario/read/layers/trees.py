"""Keeps the trees of files from one reading to the next."""

import re
from contextlib import suppress
from dataclasses import replace
from operator import add, le, sub
from typing import NamedTuple

from spi.errors import InputError
from spi.scenario.limits import MOST_ALIASED_VALUES, MOST_VALUES
from spi.scenario.text import MapNode, Node, Reading, Scalar, Source, key_name
from spi.scenario.text.compose import compose

CHANGES = ("edits", "closures", "exceptions")  # the keys that grow while a planner works
_MOST = MOST_VALUES, 2 * MOST_VALUES, MOST_ALIASED_VALUES  # like `_counts`
_DOCUMENT_MARK = re.compile(r"^(---|\.\.\.|%)", re.MULTILINE)
_NO_KEYS = re.compile(r"(\n[ ]*(#.*)?)*+")


class _Tree(NamedTuple):
    """Of a text, or of its head: all before the changes at its end."""

    root: Node
    text: str
    counts: tuple[int, ...]  # what it adds towards the limits of size
    is_head: bool  # further keys may follow, from the next line on


class Trees:
    """Those of one reading. What is written as in the reading before is not parsed again."""

    def __init__(self, before: "Trees | None" = None) -> None:
        self._before: dict[str, _Tree] = before._own if before else {}
        self._own: dict[str, _Tree] = {}

    def root(self, reading: Reading, source: Source) -> Node:
        counts, faults = _counts(reading), reading.faults
        if known := self._before.get(source.file):
            self._own[source.file] = known
            if whole := _continued(known, source):
                total = tuple(map(add, counts, whole.counts))
                if all(map(le, total, _MOST)):  # or else parsing finds the place of the fault
                    reading.separators, reading.written_values, reading.aliased_values = total
                    return whole.root
        root = compose(reading, source)
        if reading.faults == faults:
            whole = _Tree(root, source.text, tuple(map(sub, _counts(reading), counts)), False)
            self._own[source.file] = _head(whole) or whole
        return root


def _head(whole: _Tree) -> _Tree | None:
    root, text = whole.root, whole.text
    if not _is_plain(root):
        return None
    assert isinstance(root, MapNode)
    pairs = list(root.pairs)
    while pairs and key_name(pairs[-1][0].text) in CHANGES:
        pairs.pop()
    if not pairs or _ends_in_block_text(pairs[-1][1]):
        return None
    end = f"{text}\n".index("\n", pairs[-1][1].end)
    if (rest := _rest(root.source, end)) is None or len(pairs + rest[0]) != len(root.pairs):
        return None
    counts = tuple(map(sub, whole.counts, rest[1]))
    return _Tree(replace(root, pairs=pairs, written=()), text[:end], counts, True)


def _continued(known: _Tree, source: Source) -> _Tree | None:
    """The known nodes move to today's text, in which they have the same places."""
    head = known.root
    if not (source.text.startswith(known.text) if known.is_head else source.text == known.text):
        return None
    head.source.become(source)
    if not known.is_head:
        return known
    assert isinstance(head, MapNode)
    if (rest := _rest(head.source, len(known.text))) is None:
        return None
    counts = tuple(map(add, known.counts, rest[1]))
    return _Tree(replace(head, pairs=head.pairs + rest[0]), source.text, counts, False)


def _rest(source: Source, start: int) -> tuple[list[tuple[Scalar, Node]], tuple[int, ...]] | None:
    """The keys after the end of a line, with their counts; None unless they stand by themselves."""
    text, reading = source.text[start:], Reading(source.file)
    if _NO_KEYS.fullmatch(text) and text.replace("\n", "").isprintable():
        return [], _counts(reading)
    with suppress(InputError):
        if text.startswith("\n") and not _DOCUMENT_MARK.search(text):
            root = compose(reading, source, start)
            if isinstance(root, MapNode) and _is_plain(root) and not reading.faults:
                reading.written_values -= 1  # the mapping itself is the head's
                return root.pairs, _counts(reading)
    return None


def _is_plain(root: Node) -> bool:
    """A mapping whose keys begin their lines."""
    is_block = isinstance(root, MapNode) and root.is_block and not root.merged and not root.anchor
    return is_block and root.column == 1 and all(key.column == 1 for key in root.children[::2])


def _ends_in_block_text(node: Node) -> bool:
    """Blank lines and comments after it might belong to it."""
    while node.children and node.is_block:
        node = node.children[-1]
    return isinstance(node, Scalar) and node.quotes in ("|", ">")


def _counts(reading: Reading) -> tuple[int, ...]:
    return reading.separators, reading.written_values, reading.aliased_values
