"""Reads a scenario's file and those that it includes, each once."""

import os
from collections.abc import Mapping
from contextlib import suppress

from spi.errors import InputError, Problem
from spi.files.text import read_text, tidy_text
from spi.scenario.limits import MOST_BYTES, MOST_DEMAND_BYTES, MOST_FILES
from spi.scenario.read.layers.trees import Trees
from spi.scenario.read.parsing import Fields, read_id
from spi.scenario.text import MapNode, Node, Reading, Scalar, Source, did_you_mean, key_name, quote

_SIZE_LIMIT = f"the limit of {MOST_BYTES / 1e6:g} MB"
_TELLING_KEYS = {"spi", "include", "stations", "sections", "runs"}


class Files:
    """`given` holds texts that stand in for files on disk."""

    def __init__(self, reading: Reading, given: Mapping[str, str], trees: Trees) -> None:
        self.reading, self._trees = reading, trees
        self.tops: list[Fields] = []  # each after those that it includes
        self.texts: dict[str, str] = {}  # in the same order
        self._given = {os.path.realpath(file): text for file, text in given.items()}
        self._under_way: dict[str, str] = {}  # names by real path
        self._seen: set[str] = set()
        self._size = 0

    def text_of(self, file: str, most_bytes: int = MOST_BYTES) -> str:
        text = self._given.get(os.path.realpath(file)) if self._given else None
        return read_text(file, most_bytes=most_bytes, tidy=False) if text is None else text

    def read(self, text: str, file: str) -> None:
        self._size += len(text)
        if self._size > MOST_BYTES:
            raise InputError(Problem(f"the text is larger than {_SIZE_LIMIT}", file))
        source = Source(tidy_text(text), file, is_included=bool(self._under_way))
        top = _top(self.reading, self._trees.root(self.reading, source))
        path = os.path.realpath(file)
        self._seen.add(path)
        self._under_way[path] = file
        for entry in top.scalars("include"):
            self._include(entry)
        del self._under_way[path]
        top.node.source.rank = len(self.tops)
        self.tops.append(top)
        self.texts[file] = text

    def table(self, entry: Scalar) -> Source | None:
        """The CSV file that an entry names; None where a fault has been reported."""
        if read_id(self.reading, entry) is None:
            return None
        file = beside(entry.source.file, entry.text)
        if os.path.realpath(file) in self._seen:
            self.reading.fault(entry, "this is a scenario, not a table", "Name a CSV file.")
            return None
        if message := self._missing(file, (".csv", ".tsv", ".txt")):
            self.reading.fault(entry, message, "Name it relative to the file that names it.")
            return None
        text = self.text_of(file, MOST_DEMAND_BYTES)
        self.texts = {file: text} | self.texts
        return Source(tidy_text(text), file, is_included=True, rank=len(self.tops))

    def _include(self, entry: Scalar) -> None:
        """Stops the reading at a fault, as all that the file holds would be missed next."""
        refuse = self.reading.refuse
        if read_id(self.reading, entry) is None:
            self.reading.raise_problems()
        file = beside(entry.source.file, entry.text)
        path = os.path.realpath(file)
        if path in self._under_way:
            names = list(self._under_way.values())[list(self._under_way).index(path) :]
            message = f"`include` goes in a circle: {' -> '.join([*names, file])}"
            refuse(entry, message, "Move what they share into a file that includes neither.")
        if path in self._seen:
            return
        if len(self._seen) >= MOST_FILES:
            refuse(entry, f"more than the limit of {MOST_FILES} files are read", "Join some.")
        if missing := self._missing(file, (".yaml", ".yml", ".json")):
            refuse(entry, missing, "Name it relative to the file that includes it.")
        try:
            text = self.text_of(file)
        except InputError as error:
            problem = error.problems[0]
            if problem.line:
                raise
            refuse(
                entry, f"{quote(entry.text)} cannot be included: {problem.message}", problem.mend
            )
        if self._size + len(text) > MOST_BYTES:
            message = f"with this one, the files together are larger than {_SIZE_LIMIT}"
            refuse(entry, message, "Split the network or the day.")
        self.read(text, file)

    def _missing(self, file: str, endings: tuple[str, ...]) -> str | None:
        """The message where there is no such file. It offers a similar one with these endings."""
        if (path := os.path.realpath(file)) in self._given or os.path.isfile(path):
            return None
        folder, name = os.path.split(file)
        others = []
        with suppress(OSError):
            others = [each for each in os.listdir(folder or ".") if each.lower().endswith(endings)]
        return f"there is no file {file!r}{did_you_mean(name, others)}"


def beside(includer: str, name: str) -> str:
    joined = os.path.join(os.path.dirname(includer), name.replace("\\", "/"))
    tidy = os.path.normpath(joined)
    # After a symbolic link, `..` leads elsewhere than its spelling says.
    return tidy if os.path.realpath(tidy) == os.path.realpath(joined) else joined


def _top(reading: Reading, root: Node) -> Fields:
    start = "A scenario is YAML or JSON with `spi: 1`, `stations`, `sections` and `runs`."
    if not isinstance(root, MapNode):
        reading.refuse(root, "this is not a scenario", start)
    written = {key_name(key.text) for key, _ in (*root.pairs, *root.merged)}
    if {"status", "trains"} <= written:
        reading.refuse(root, "this is a timetable, not a scenario", "Give the scenario's file.")
    if written.isdisjoint(_TELLING_KEYS) and not root.source.is_included:
        reading.refuse(root, "this is not a scenario", start)
    top = Fields(reading, root, "scenario")
    version = top.count("spi")
    if version not in (None, 1):
        message = f"the file is in format version {version}, and this spi reads version 1"
        reading.refuse(top.place("spi"), message, "Upgrade spi, or write `spi: 1`.")
    return top
