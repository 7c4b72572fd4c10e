"""What one reading leaves for the next, so that a small change to a large day is soon read."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from spi.errors import InputError
from spi.scenario.edits.history import NewStation
from spi.scenario.edits.progress import Progress
from spi.scenario.limits import MOST_DEMAND_BYTES
from spi.scenario.model import Scenario
from spi.scenario.read.layers.includes import Files
from spi.scenario.read.layers.origins import as_included
from spi.scenario.read.layers.trees import CHANGES, Trees
from spi.scenario.read.parsing import Fields
from spi.scenario.read.trains.runs import Runs
from spi.scenario.text.reading import Findings

_BESIDE_BASE = {"spi", "name", "include", *CHANGES}  # unless an edit opens a station


@dataclass(frozen=True)
class Base:
    """A scenario without its edits, closures and exceptions, with what it takes to read those."""

    scenario: Scenario
    new_stations: tuple[NewStation, ...]
    runs: Runs
    findings: Findings
    progress: Progress = field(default_factory=Progress)  # of the edits that were last made to it


@dataclass
class Memory:
    """Serves one reading at a time, and never changes what that gives."""

    trees: Trees = field(default_factory=Trees)
    _base: Base | None = None
    _statements: Sequence[Hashable] = ()  # that the base was read from
    _own_file: str = ""  # whose items name no file in their origins
    _tables: Mapping[str, str] = field(default_factory=dict)  # texts by file

    def base(self, files: Files, statements: Sequence[Hashable]) -> Base | None:
        """That of an earlier reading, if the same text states it."""
        base, own_file = self._base, files.reading.file
        if not base or files.reading.faults or self._statements != statements:
            return None
        if own_file != self._own_file and own_file in base.scenario.files:
            return None
        if not all(_has_text(files, file, text) for file, text in self._tables.items()):
            return None
        files.texts = {**self._tables, **files.texts}
        if own_file != self._own_file:
            scenario, stations = as_included((base.scenario, base.new_stations), self._own_file)
            self._base = replace(
                base, scenario=scenario, new_stations=stations, progress=Progress()
            )
            self._own_file = own_file
        return self._base

    def forget_base(self) -> None:
        self._base = None

    def keep(self, files: Files, statements: Sequence[Hashable], base: Base) -> None:
        """After a reading without a fault."""
        self._base, self._statements = base, statements
        self._own_file, demand = files.reading.file, base.scenario.demand
        self._tables = {demand.file: files.texts[demand.file]} if demand and demand.file else {}


def statements_of(tops: Sequence[Fields]) -> list[Hashable]:
    """Of files that are not yet laid over each other. A node is equal only to itself."""
    return [(rank, each) for rank, top in enumerate(tops) for each in _statements_in(top)]


def _statements_in(top: Fields) -> Iterator[Hashable]:
    yield from (key for name, key in top.keys.items() if name not in _BESIDE_BASE)
    for edit in top.items("edits"):
        if node := edit.get("new_station"):
            source = node.source
            text = source.text[node.start : node.end]
            yield node if "*" in text else (source.file, node.line, node.column, text)


def _has_text(files: Files, file: str, text: str) -> bool:
    try:
        return files.text_of(file, MOST_DEMAND_BYTES) == text
    except InputError:
        return False
