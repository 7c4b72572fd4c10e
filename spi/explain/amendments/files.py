"""A repair as files for the output folder, and as a diff of the planner's own."""

import difflib
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from pathlib import PurePath

from spi.errors import InputError
from spi.scenario.edits.apply import with_same_bridges
from spi.scenario.model import Scenario
from spi.scenario.read.document import parse_scenario
from spi.scenario.read.memory import Memory
from spi.scenario.text import notation, scalars_of
from spi.scenario.text.editor import Document
from spi.scenario.text.saved import as_saved, working_text
from spi.scenario.upgrades.building import with_same_upgrades
from spi.scenario.write import demand_file, dump_demand, dump_scenario
from spi.timetable.explanation import REPAIRED, RepairedFile

_MEMORY: ContextVar[Memory | None] = ContextVar("memory", default=None)
_REPAIRED_DEMAND = "repaired.demand.csv"
_NAMES_A_FILE = re.compile(r"(?i)include|demand")
_HUNK = re.compile(r"(?m)^@@ -([0-9]+).*\n")
_FILE = re.compile(r"(?m)^--- .*\n\+\+\+ (.*)\n(?=@@)")


def working_texts(scenario: Scenario) -> dict[str, str]:
    """Each file's text as the parser saw it, so that origins point into it."""
    return {file: working_text(scenario.texts[file]) for file in scenario.yaml_files}


@contextmanager
def reading_with(memory: Memory | None = None) -> Iterator[None]:
    """Meanwhile, a text is read again only where it has changed. An outer memory stays."""
    token = _MEMORY.set(memory or _MEMORY.get() or Memory())
    try:
        yield
    finally:
        _MEMORY.reset(token)


def read_again(scenario: Scenario, texts: Mapping[str, str]) -> Scenario:
    own = scenario.files[-1]
    reread = parse_scenario(
        texts[own], own, texts={**scenario.texts, **texts}, memory=_MEMORY.get()
    )
    return _on_the_same_terms(reread, scenario)


def _on_the_same_terms(reread: Scenario, original: Scenario) -> Scenario:
    return with_same_upgrades(with_same_bridges(reread, original), original)


def with_own_text(scenario: Scenario) -> tuple[Scenario, bool]:
    """A scenario that was built or changed in Python is written out first. Says if it was not."""
    if scenario.texts and read_again(scenario, scenario.texts) == scenario:
        return scenario, True
    table = {demand_file(scenario): dump_demand(scenario.demand)} if scenario.demand else {}
    reread = parse_scenario(dump_scenario(scenario), scenario.file or "<text>", texts=table)
    return with_same_upgrades(reread, scenario), False


def output_names(scenario: Scenario) -> dict[str, str]:
    """All lie side by side, so that the repaired scenario compiles wherever its folder is."""
    names = {scenario.files[-1]: REPAIRED}
    for number, file in enumerate(scenario.yaml_files[:-1], 1):
        name = f"repaired.{PurePath(file).stem.removeprefix('repaired.')}.yaml"
        while name.casefold() in {other.casefold() for other in names.values()}:
            name = f"{name.removesuffix('.yaml')}.{number}.yaml"
        names[file] = name
    return names


def repaired_files(scenario: Scenario, texts: Mapping[str, str]) -> tuple[RepairedFile, ...]:
    names = output_names(scenario)
    table = {demand_file(scenario): _REPAIRED_DEMAND} if scenario.demand else {}
    files = []
    for file, name in names.items():
        text = _including_copies(file, texts[file], names | table)
        files.append(RepairedFile(name, as_saved(scenario.texts[file], text)))
    files += (RepairedFile(name, scenario.texts[file]) for file, name in table.items())
    return tuple(files)


def read_files(scenario: Scenario, files: tuple[RepairedFile, ...]) -> Scenario:
    """What the output folder will hold, read as a planner's next compile reads it."""
    repaired = parse_scenario(files[0].text, REPAIRED, texts=dict(files))
    return replace(_on_the_same_terms(repaired, scenario), name=scenario.name)


def _including_copies(file: str, text: str, names: Mapping[str, str]) -> str:
    if len(names) == 1 or not _NAMES_A_FILE.search(text):
        return text
    document = Document(text)
    by_path = {os.path.realpath(path): name for path, name in names.items()}
    entries = scalars_of(document.root.get("include"))
    if demand := document.root.get("demand"):
        entries += scalars_of(demand.get("file") or demand)
    for entry in entries:
        path = os.path.join(os.path.dirname(file), entry.text.replace("\\", "/"))
        if name := by_path.get(os.path.realpath(path)):
            document.replace(entry, notation.written(document, name))
    return document.edited()


def repair_diff(scenario: Scenario, texts: Mapping[str, str]) -> str:
    before = working_texts(scenario)
    rows: list[str] = []
    for file, name in output_names(scenario).items():
        old, new = (text.removesuffix("\n").split("\n") for text in (before[file], texts[file]))
        rows += difflib.unified_diff(old, new, file, name, n=1, lineterm="")
    return "".join(f"{row}\n" for row in rows)


def repaired_scenario(scenario: Scenario, diff: str) -> Scenario | None:
    """The scenario with an earlier repair made; None where its text has since changed there."""
    scenario, _ = with_own_text(scenario)
    texts = repaired_texts(scenario, diff)
    try:
        return read_again(scenario, texts) if texts else None
    except InputError:
        return None


def repaired_texts(scenario: Scenario, diff: str) -> dict[str, str] | None:
    """The working texts of all its files; None where the diff is empty or does not fit."""
    files = {name: file for file, name in output_names(scenario).items()}
    texts, parts = working_texts(scenario), _FILE.split(diff)[1:]
    for name, hunks in zip(parts[0::2], parts[1::2], strict=True):
        patched = _patched(texts[files[name]], hunks) if name in files else None
        if patched is None:
            return None
        texts[files[name]] = patched
    return texts if parts else None


def _patched(text: str, hunks: str) -> str | None:
    lines, parts = text.split("\n"), _HUNK.split(hunks)[1:]
    for start, hunk in reversed(list(zip(parts[0::2], parts[1::2], strict=True))):
        rows = hunk.removesuffix("\n").split("\n")
        old = [row[1:] for row in rows if not row.startswith("+")]
        places = [at for at in range(len(lines)) if lines[at : at + len(old)] == old]
        if not places:
            return None
        at = min(places, key=lambda place: abs(place + 1 - int(start)))
        lines[at : at + len(old)] = [row[1:] for row in rows if not row.startswith("-")]
    return "\n".join(lines)
