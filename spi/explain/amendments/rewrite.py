"""Makes a repair's changes in the text, and reads the text again."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from spi.errors import InputError
from spi.explain.amendments.files import read_again, working_texts
from spi.explain.amendments.runs import differing_runs, edit_runs
from spi.scenario.model import Item, Link, Range, Run, Scenario, SharedTurnaround
from spi.scenario.text import MapNode, Node, key_name, notation
from spi.scenario.text.editor import Document
from spi.scenario.text.notation import DurationValue, Entry
from spi.scenario.text.values import copied

_MOST_ROUNDS = 100  # a chain of `like` takes one for each run


class Widen(NamedTuple):
    """The range under a key of an item grows."""

    item: Item
    key: str
    old: Range
    new: Range


class SetKeys(NamedTuple):
    """An item gets these values. None takes a key's value away."""

    item: Item
    values: Entry


class ReplaceItem(NamedTuple):
    """Any number of entries take the place of one in its list."""

    item: Item
    entries: Sequence[Entry]


class AddItems(NamedTuple):
    """Entries for the end of a list in the scenario's own file."""

    key: str  # a list of the scenario
    entries: Sequence[Entry]


TextEdit = Widen | SetKeys | ReplaceItem | AddItems


class Rewritten(NamedTuple):
    """The edited texts, and the scenario that they state."""

    scenario: Scenario
    texts: dict[str, str]  # by file, tidied as the reader does


def rewrite(
    scenario: Scenario, runs: Mapping[str, Run], edits: Sequence[TextEdit]
) -> Rewritten | None:
    """`runs` are all runs as they should be. None where the text cannot be brought to say so."""
    if any(scenario.runs[key].lineage for key in differing_runs(scenario.runs, runs)):
        return None  # edits have made them
    documents = {file: Document(text) for file, text in working_texts(scenario).items()}
    for edit in edits:
        if not _make(edit, scenario, documents):
            return None
    edit_runs(list(documents.values()), scenario.runs, runs)
    for _ in range(_MOST_ROUNDS):
        texts = {file: document.edited() for file, document in documents.items()}
        try:
            again = read_again(scenario, texts)
        except InputError:
            return None
        stated = again.whole_runs.runs
        if stated.keys() != runs.keys():
            return None
        if again.resolution == scenario.resolution and not differing_runs(stated, runs):
            return Rewritten(again, texts)
        documents = {file: Document(text) for file, text in texts.items()}
        if again.resolution == scenario.resolution:
            edit_runs(list(documents.values()), stated, runs)
        else:  # the only time that needed it is gone
            own = documents[scenario.files[-1]]
            own.set(
                own.root, "resolution", notation.written(own, DurationValue(scenario.resolution))
            )
    return None


def _make(edit: TextEdit, scenario: Scenario, documents: Mapping[str, Document]) -> bool:
    if isinstance(edit, AddItems):
        own = documents[scenario.files[-1]]
        own.append(own.root, edit.key, [notation.entry(own, entry) for entry in edit.entries])
        return True
    document = documents[edit.item.origin.file or scenario.files[-1]]
    node = _find(document, edit.item)
    if node is None:
        return False
    if isinstance(edit, ReplaceItem):
        document.replace_item(node, [notation.entry(document, entry) for entry in edit.entries])
    elif isinstance(edit, Widen):
        way_back, old = node.get("return"), node.get(edit.key)
        if isinstance(way_back, MapNode) and old and not way_back.get(edit.key):
            document.keep(way_back, edit.key, copied(old))  # it took the turnaround's
        notation.set_range(document, node, edit.key, edit.old, edit.new)
    else:
        for key, value in edit.values.items():
            if value is not None or node.get(key):
                document.set(node, key, notation.written(document, value, node.get(key)))
    return True


def _find(document: Document, item: Item) -> Node | None:
    """Where the scenario uses an item: its own mapping, or an alias of that."""
    kind = "turnaround" if isinstance(item, SharedTurnaround) else ""
    if isinstance(item, Link):
        kind = item.kind.removesuffix("y")
    place = item.origin.line, item.origin.column
    for key, value in document.root.effective:
        if key_name(key.text).startswith(kind) and not key.text.lower().startswith("x-"):
            for node in (value.target or value).walk():
                if isinstance(node, MapNode) and node.written and (node.line, node.column) == place:
                    return node
    return None
