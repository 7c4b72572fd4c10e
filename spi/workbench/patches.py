"""Changes a scenario's working text, and leaves all else in it as it is written."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

from spi.errors import InputError, Problem
from spi.scenario.read.layers.trees import CHANGES
from spi.scenario.text import MapNode
from spi.scenario.text.editor import Document
from spi.scenario.text.values import text as as_value
from spi.timetable.explanation import Remedy

_MERGE = re.compile(r"^<<", re.MULTILINE)  # it may bring in a list, which a new key would hide


def with_entries(text: str, key: str, entries: Sequence[str]) -> Iterator[str]:
    """Texts with more entries in a list; take the first that the reader accepts.

    A real feed takes a second to parse, so the first parses only what follows the key.
    """
    if found := re.search(rf"^{key}:\s", text, re.MULTILINE):
        with suppress(InputError):
            yield text[: found.start()] + _appended(text[found.start() :], key, entries)
    elif re.search(r"^spi:", text, re.MULTILINE) and not _MERGE.search(text):
        lines = "".join(f"  - {entry}\n" for entry in entries)
        yield text + "\n" * (not text.endswith("\n")) + f"{key}:\n{lines}"
    yield _appended(text, key, entries)


def _appended(text: str, key: str, entries: Sequence[str]) -> str:
    document = Document(text)
    document.append(document.root, key, entries)
    return document.edited()


def without_entry(text: str, line: int, column: int) -> str:
    """Of the edit, closure or exception that begins there."""
    document = Document(text)
    for key in CHANGES:
        own = document.private(document.root, key)
        for item in own.children if own else ():
            if (item.line, item.column) == (line, column):
                document.remove(item)
                return document.edited()
    mend = "Remove it in a text editor."
    raise InputError(Problem("this entry is not written out in a list of its own", mend=mend))


def with_remedy(text: str, remedy: Remedy) -> str:
    for station, rotation in remedy.rotations:
        text = _with_rotation(text, station, str(rotation))
    return _appended(text, "upgrades", remedy.upgrades) if remedy.upgrades else text


def _with_rotation(text: str, station: str, rotation: str) -> str:
    """Where an included file states the station, this one adds to it."""
    document, name = Document(text), as_value(station) or ""
    keys, stations = document.mapping({"rotation": rotation}), document.root.get("stations")
    if not isinstance(stations, MapNode) or not stations.children:
        document.set(document.root, "stations", f"{{{name}: {keys}}}")
    elif (own := next((v for k, v in stations.pairs if k.text == station), None)) is None:
        document.set(stations, name, keys)
    elif own.children:
        document.set(own, "rotation", rotation)
    else:
        document.replace(own, keys)
    return document.edited()
