"""Edits one YAML text in place. What shares an edited value keeps the value that it had."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from spi.scenario.text.compose import as_yaml, compose
from spi.scenario.text.reading import Reading
from spi.scenario.text.source import MapNode, Node, Scalar, Source
from spi.scenario.text.values import copied, sequence


class _Splice(NamedTuple):
    """New text in place of that between two offsets."""

    start: int
    end: int
    outdent: int  # of two insertions at one place, the more indented comes first
    text: str


class Document:
    """Collects edits, which all refer to the text as it was; `edited` makes them."""

    def __init__(self, text: str) -> None:
        self.text = as_yaml(text)
        self._replaced: dict[Node, str] = {}
        self._keys: dict[Node, dict[str, str]] = defaultdict(dict)
        self._appended: dict[Node, list[str]] = defaultdict(list)
        self._splices: list[_Splice] = []

    @cached_property
    def root(self) -> MapNode:
        """The reader must have accepted the text."""
        root = compose(Reading(""), Source(self.text, ""))
        assert isinstance(root, MapNode)
        return root

    @cached_property
    def _parents(self) -> dict[Node, Node]:
        holders = (node for node in self.root.walk() if not node.target)
        return {child: node for node in holders for child in node.children}

    @cached_property
    def _aliases(self) -> dict[Node | None, list[Node]]:
        aliases = defaultdict(list)
        for node in self.root.walk():
            aliases[node.target].append(node)
        return aliases

    @cached_property
    def is_json(self) -> bool:
        has_quotes = all(key.quotes == '"' for key, _ in self.root.pairs)
        return has_quotes and not (self.root.is_block or self.root.merged)

    def is_shared(self, node: Node) -> bool:
        return bool(node.target or self._aliases[node])

    def mapping(self, values: dict[str, str]) -> str:
        return f"{{{', '.join(self._pair(key, value) for key, value in values.items())}}}"

    def replace(self, node: Node, text: str) -> None:
        self._replaced[node] = text

    def replace_item(self, item: Node, texts: Sequence[str]) -> None:
        """Any number of items take the place of one in its list."""
        is_block = self._parents[item].is_block
        between = f"\n{' ' * self._column(self._dash(item))}- " if is_block else ", "
        self.replace(item, between.join(texts))

    def set(self, mapping: Node, key: str, value: str) -> None:
        old = mapping.get(key)
        for borrower in self._borrowers(mapping, key):
            self.keep(borrower, key, copied(old) if old else "null")
        self._keys[mapping][key] = value

    def keep(self, mapping: Node, key: str, value: str) -> None:
        """Writes out a value that the mapping took from elsewhere, unless it gets a new one."""
        self._keys[mapping].setdefault(key, value)

    def private(self, mapping: Node, key: str) -> Node | None:
        """The value of a key, if it is written here and nothing else takes it."""
        value = _own(mapping, key)
        if value is None or self.is_shared(value) or self._borrowers(mapping, key):
            return None
        return value

    def append(self, mapping: Node, key: str, items: Sequence[str]) -> None:
        """Adds to the list under a key, which need not exist."""
        own = self.private(mapping, key)
        if own and own.children:
            self._appended[own] += items
            return
        items = [*(copied(item) for item in mapping.list_of(key)), *items]
        indent = self._column(mapping.children[0].start) + 2 if mapping.is_block else 0
        if mapping.is_block and not _own(mapping, key):
            self.set(mapping, key, "".join(f"\n{' ' * indent}- {item}" for item in items))
        elif mapping.is_block and own and not own.anchor:  # an empty list, or no value
            start = len(self.text[: own.start].rstrip(" "))
            lines = self._lines_after(own.end, indent, [f"- {item}" for item in items])
            self._splices += _Splice(start, own.end, -len(self.text), ""), lines
        else:
            self.set(mapping, key, sequence(items))

    def remove(self, item: Node) -> None:
        """From its list. A block list with no item would be no list, so it becomes `[]`."""
        holder = self._parents[item]
        self.replace(item, "")
        if holder.is_block and len(holder.children) == 1 and (key := self._key_of(holder)):
            before = f"&{holder.anchor}" if holder.anchor else ":"
            after = self.text.index(before, key.end) + len(before)
            self._splices.append(_Splice(after, after, 0, " []"))

    def edited(self) -> str:
        splices = [
            splice for mapping, keys in self._keys.items() for splice in self._set(mapping, keys)
        ]
        splices += self._splices
        splices += [self._append(node, items) for node, items in self._appended.items()]
        self._hand_on_anchors()
        for node, text in self._replaced.items():
            splices.append(self._replace(node, text) if text else self._remove(node))
        pieces: list[str] = []
        done = 0
        for start, end, _, text in sorted(splices):
            if start >= done:  # or else it lies within a value that was replaced whole
                pieces += self.text[done:start], text
                done = end
        return "".join(pieces) + self.text[done:]

    def _borrowers(self, mapping: Node, key: str) -> list[Node]:
        """The aliases of a mapping, and the mappings that merge it, which take its key."""
        users = [self._merging(alias) or alias for alias in self._aliases[mapping]]
        return [user for user in users if user.get(key) is mapping.get(key)]

    def _merging(self, alias: Node) -> Node | None:
        """The mapping whose `<<` names this alias."""
        value = alias if self._key_of(alias) else self._parents[alias]
        key = self._key_of(value)
        return self._parents[value] if isinstance(key, Scalar) and key.text == "<<" else None

    def _key_of(self, value: Node) -> Node | None:
        parent = self._parents.get(value)
        if isinstance(parent, MapNode):
            return parent.written[parent.written.index(value) - 1]
        return None

    def _pair(self, key: str, value: str) -> str:
        name = f'"{key}"' if self.is_json else key
        return f"{name}:{value}" if value.startswith("\n") else f"{name}: {value}"

    def _set(self, mapping: Node, keys: dict[str, str]) -> Iterator[_Splice]:
        added = []
        for key, value in keys.items():
            if old := _own(mapping, key):
                self.replace(old, value)
            else:
                added.append(self._pair(key, value))
        if not added:
            return
        source, last = self.text[mapping.start : mapping.end], mapping.end
        if mapping.target:
            self.replace(mapping, f"{{<<: {source}, {', '.join(added)}}}")
        elif mapping.is_block:
            yield self._lines_after(last, self._column(mapping.children[0].start), added)
        else:
            last, more = mapping.children[-1].end, f", {', '.join(added)}"
            if "{" not in self.text[mapping.start : mapping.children[0].start]:
                # A lone pair in a flow list needed no braces.
                yield _Splice(mapping.start, mapping.start, 0, "{")
                more += "}"
            yield _Splice(last, last, -mapping.start, more)

    def _append(self, node: Node, items: list[str]) -> _Splice:
        last = node.children[-1]
        if not node.is_block:
            return _Splice(last.end, last.end, -node.start, f", {', '.join(items)}")
        indent = self._column(self._dash(last))
        return self._lines_after(last.end, indent, [f"- {item}" for item in items])

    def _column(self, offset: int) -> int:
        """From 0."""
        return offset - self.text.rfind("\n", 0, offset) - 1

    def _dash(self, item: Node) -> int:
        """Where the dash of a block list's item stands."""
        dash = self.text.rindex("-", 0, item.start)
        while self.text[self.text.rfind("\n", 0, dash) + 1 : dash].strip():  # in a comment
            dash = self.text.rindex("-", 0, dash)
        return dash

    def _lines_after(self, offset: int, indent: int, lines: list[str]) -> _Splice:
        """After the rest of the line, which may hold a comment."""
        end = (self.text + "\n").index("\n", offset)
        return _Splice(end, end, -indent, "".join(f"\n{' ' * indent}{line}" for line in lines))

    def _replace(self, node: Node, text: str) -> _Splice:
        if node.start == node.end:
            text = f" {text}"
        elif node.is_block and (key := self._key_of(node)) and node.column <= key.column:
            text = f"  {text}"  # a block list may stand as far left as its key, and no other value
        return _Splice(node.start, node.end, 0, text)

    def _remove(self, item: Node) -> _Splice:
        """With its dash and its lines, or with one comma."""
        items = self._parents[item].children
        if self._parents[item].is_block:
            start = self.text.rfind("\n", 0, self._dash(item))
            return _Splice(start, (self.text + "\n").index("\n", item.end), 0, "")
        place = items.index(item)
        if any(self._replaced.get(earlier) != "" for earlier in items[:place]):
            start = items[place - 1].end
            return _Splice(start, item.end, 0, _comments(self.text[start : item.start]))
        end = item.end if item is items[-1] else items[place + 1].start
        return _Splice(item.start, end, 0, _comments(self.text[item.end : end]))

    def _hand_on_anchors(self) -> None:
        """An anchor within a replaced value moves to its first alias that is left."""
        gone = {node for top in self._replaced for node in top.walk()}
        for node in gone:
            if heir := next((alias for alias in self._aliases[node] if alias not in gone), None):
                self.replace(heir, f"&{node.anchor} {copied(node)}")


def _comments(gap: str) -> str:
    """What stays of the text between two items of a flow list, when its comma goes."""
    return re.sub(r"(#.*)|,", lambda found: found[1] or " ", gap) if "#" in gap else ""


def _own(mapping: Node, key: str) -> Node | None:
    """The value of a key that is written in this very mapping."""
    value = mapping.get(key)
    return value if not mapping.target and value in mapping.children else None
