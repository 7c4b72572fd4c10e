"""The text of a scenario's file, the tree of its values, and words for messages about them.

The reader and the editor share this one tree.
"""

import difflib
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property, lru_cache

from spi.scenario.model import Origin

LINE_END = re.compile("[\n\x85\u2028\u2029]")  # as YAML counts them


@dataclass(eq=False)
class Source:
    """One file's text, from which messages quote."""

    text: str
    file: str
    is_included: bool = False
    rank: int = 0  # a file overrides those of lower rank

    def become(self, other: "Source") -> None:
        """A later reading's, in whose text its nodes have the same places."""
        self.text, self.is_included = other.text, other.is_included
        vars(self).pop("_lines", None)

    @cached_property
    def _lines(self) -> list[str]:
        return LINE_END.split(self.text)

    def line(self, number: int) -> str:
        return self._lines[number - 1] if 0 < number <= len(self._lines) else ""

    @property
    def origin_file(self) -> str | None:
        return self.file if self.is_included else None


@dataclass(slots=True, eq=False)
class Node:
    """A place in the text, and perhaps the value there. Lines and columns count from 1.

    An alias is a copy of its `target`, so that messages point at the anchor. Only its `start` and
    `end` are those of the alias itself.
    """

    source: Source
    line: int
    column: int
    width: int
    _: KW_ONLY
    start: int = 0  # offsets in the parsed text, with the anchor
    end: int = 0
    is_block: bool = False  # a list or a mapping without brackets
    anchor: str | None = None
    target: "Node | None" = None

    @property
    def is_empty(self) -> bool:
        return isinstance(self, Scalar) and (self.is_blank or self.is_null)

    @property
    def entries(self) -> list["Node"]:
        """Those of a list, or else this one value."""
        return self.items if isinstance(self, ListNode) else [self]

    @property
    def children(self) -> Sequence["Node"]:
        """As they are written: the items of a list, or keys and values in turn."""
        return self.written if isinstance(self, MapNode) else getattr(self, "items", ())

    def walk(self) -> Iterator["Node"]:
        """This node and all that are written within it."""
        yield self
        for child in () if self.target else self.children:
            yield from child.walk()

    def get(self, name: str) -> "Node | None":
        """The value of a key, which may be merged in."""
        for key, value in (*self.pairs, *self.merged) if isinstance(self, MapNode) else ():
            if key_name(key.text) == name:
                return value
        return None

    def text_of(self, name: str) -> str | None:
        value = self.get(name)
        return value.text if isinstance(value, Scalar) else None

    def list_of(self, name: str) -> list["Node"]:
        value = self.get(name)
        return value.items if isinstance(value, ListNode) else []

    def seen_from(self, other: "Node") -> str:
        """This place, as a message about another names it."""
        if self.source is other.source:
            return f"line {self.line}"
        return f"line {self.line} of {self.source.file}"


@dataclass(slots=True, eq=False)
class Scalar(Node):
    """A single value, as it is typed. The reader decides what it means."""

    text: str
    quotes: str  # the mark that opens it, if any

    @property
    def is_blank(self) -> bool:
        return not self.quotes and not self.text

    @property
    def is_null(self) -> bool:
        return not self.quotes and self.text in ("null", "Null", "NULL", "~")


@dataclass(slots=True, eq=False)
class ListNode(Node):
    """A YAML list."""

    items: list[Node]


@dataclass(slots=True, eq=False)
class MapNode(Node):
    """A YAML mapping. Its pairs are in the order of the text, and a key may be repeated."""

    pairs: list[tuple[Scalar, Node]]
    merged: tuple[tuple[Scalar, Node], ...] = ()  # from `<<`; the first of a name wins
    written: Sequence[Node] = ()  # keys and values in turn, with `<<` as it stands

    @property
    def effective(self) -> list[tuple[Scalar, Node]]:
        """Its own pairs, with any repeats, and those of `<<` that they leave."""
        pairs, seen = list(self.pairs), {key.text for key, _ in self.pairs}
        for key, value in self.merged:
            if key.text not in seen:
                seen.add(key.text)
                pairs.append((key, value))
        return pairs


@lru_cache(maxsize=1024)
def key_name(typed: str) -> str:
    return re.sub(r"[\s-]+", "_", typed.strip().lower())


def scalars_of(node: Node | None) -> list[Scalar]:
    """A single value, or the entries of a list."""
    return [entry for entry in node.entries if isinstance(entry, Scalar)] if node else []


def origin_of(item: Node, keys: Mapping[str, Node]) -> Origin:
    source = item.source
    lines = {name: key.line for name, key in keys.items()}
    files = {name: key.source.origin_file for name, key in keys.items() if key.source is not source}
    return Origin(item.line, lines, source.origin_file, files, item.column)


def quote(text: str) -> str:
    return f"'{text}'" if len(text) <= 60 else f"'{text[:60]}...'"


def listing(names: Iterable[str], most: int = 8) -> str:
    shown = list(names)
    return ", ".join(shown[:most]) + (", ..." if len(shown) > most else "")


def did_you_mean(
    typed: str, names: Iterable[str], synonyms: Mapping[str, str] | None = None
) -> str:
    """A message's ending that offers the nearest name, or nothing where none is near."""
    spellings = {word.casefold(): name for word, name in (synonyms or {}).items()}
    spellings |= {name.casefold(): name for name in names}
    word = typed.casefold()[:60]
    alike = [other for other in spellings if len(spellings) < 1000 or other[:2] == word[:2]]
    near = difflib.get_close_matches(word, alike[:1000], n=1)  # slow, so only on so many
    return f"; did you mean {quote(spellings[near[0]])}?" if near else ""


def with_article(noun: str) -> str:
    noun = f"`{noun}`" if "_" in noun else noun
    return f"an {noun}" if noun.lstrip("`")[0] in "aeiou" else f"a {noun}"
