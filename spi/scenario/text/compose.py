"""YAML or JSON text to nodes, with every scalar kept as typed.

Nodes are built from the parser's events. PyYAML's own composer recurses, so that deep nesting
would crash it before any limit could be checked.
"""

import json
import re
import unicodedata
from dataclasses import replace
from typing import Any, NoReturn

import yaml

from spi.scenario.limits import MOST_ALIASED_VALUES, MOST_NESTING, MOST_VALUES
from spi.scenario.text.reading import Reading
from spi.scenario.text.source import (
    LINE_END,
    ListNode,
    MapNode,
    Node,
    Scalar,
    Source,
    did_you_mean,
    quote,
)

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_UNPRINTABLE = re.compile("[\0-\x08\x0b-\x1f\x7f-\x84\x86-\x9f\ud800-\udfff\ufffe\uffff]")
_ESCAPED_PAIR = re.compile(r"\\\\|(\\ud[89ab][0-9a-f]{2}\\ud[c-f][0-9a-f]{2})", re.IGNORECASE)
_PLAIN_TAGS = {
    f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "null", "seq", "map")
}
_WHOLE_LINE = 1000  # the width of a value that goes on in the next line
_Position = tuple[Source, int, int, int]  # with line, column and width
# Each of these brings at least one value, and counting them is far quicker than parsing.
_SEPARATORS = (",", "- ", ": ", '":', "[", "{")
_TOO_DEEP = f"the nesting is deeper than the limit of {MOST_NESTING} levels"
_TOO_MANY_VALUES = f"the scenario has more than the limit of {MOST_VALUES:,} values"


def compose(reading: Reading, source: Source, skipped: int = 0) -> Node:
    """The file's one document; or what follows so many letters, which end with a line."""
    text = source.text
    if match := _UNPRINTABLE.search(text, skipped):
        start = match.start()
        place = Node(source, text.count("\n", 0, start) + 1, start - text.rfind("\n", 0, start), 1)
        reading.refuse(place, f"a control character (U+{ord(match[0]):04X})", "Delete it.")
    reading.separators += sum(text.count(each, skipped) for each in _SEPARATORS)
    if reading.separators > MOST_VALUES:
        reading.refuse(Node(source, 1, 1, 1), _TOO_MANY_VALUES)
    text = as_yaml(text)
    lines = sum(text.count(end, 0, skipped) for end in "\n\x85\u2028\u2029")
    parser = _LOADER("\n" * lines + text[skipped:])
    ends = (match.end() for match in LINE_END.finditer(text, skipped))
    line_starts = [*[0] * (lines + 1), *ends, len(text)]
    try:
        documents = _Composer(reading, source, text, line_starts).documents(parser)
    except yaml.MarkedYAMLError as error:
        _refuse_syntax(reading, source, error)
    except (ValueError, OverflowError):  # PyYAML leaves a few escapes unchecked
        mend = "Put text with a backslash in single quotes."
        reading.refuse(Node(source, 1, 1, 1), "an escape in this file names no character", mend)
    finally:
        parser.dispose()
    documents = [node for node in documents if not (isinstance(node, Scalar) and node.is_blank)]
    if not documents:
        reading.refuse(
            Node(source, 1, 1, 1), "the file is empty", "`spi init` writes a first scenario."
        )
    if len(documents) > 1:
        mend = "A file holds one scenario. Remove the `---` above."
        reading.refuse(documents[1], "a second document begins here", mend)
    return documents[0]


def as_yaml(text: str) -> str:
    """The text that is parsed, into which the lines and columns of nodes point."""
    if "\xa0" in text:
        # Text pasted from a web page is indented with no-break spaces, which YAML takes as letters.
        text = re.sub(r"(?m)^[ \xa0-]+|:\xa0", lambda m: m[0].replace("\xa0", " "), text)
    if text.lstrip().startswith("{"):
        # JSON escapes a character beyond U+FFFF as two halves, which YAML refuses.
        text = _ESCAPED_PAIR.sub(lambda m: json.loads(f'"{m[1].lower()}"') if m[1] else m[0], text)
    return text


class _Composer:
    """Builds nodes from the parser's events, and holds them to the limits of size."""

    def __init__(self, reading: Reading, source: Source, text: str, line_starts: list[int]) -> None:
        self.reading, self.source, self.text = reading, source, text
        self.line_starts = line_starts
        self.anchors: dict[str, tuple[Node, int]] = {}  # with the count of values in each

    @property
    def _values_so_far(self) -> int:
        return self.reading.written_values + self.reading.aliased_values

    def documents(self, parser: Any) -> list[Node]:
        children: list[Node] = []
        unfinished: list[tuple[Any, list[Node], int]] = []
        while (event := parser.get_event()) is not None:
            kind = type(event)
            if kind is yaml.ScalarEvent:
                children.append(self._keep(event, self._scalar(event), 1))
            elif kind is yaml.MappingStartEvent or kind is yaml.SequenceStartEvent:
                if len(unfinished) == MOST_NESTING:
                    self.reading.refuse(Node(*_place(self.source, event, event)), _TOO_DEEP)
                unfinished.append((event, children, self._values_so_far))
                children = []
            elif kind is yaml.MappingEndEvent or kind is yaml.SequenceEndEvent:
                start, siblings, before = unfinished.pop()
                node, children = self._collection(start, event, children), siblings
                children.append(self._keep(start, node, self._values_so_far - before + 1))
            elif kind is yaml.AliasEvent:
                children.append(self._alias(event))
        return children

    def _offset(self, mark: Any) -> int:
        return self.line_starts[mark.line] + mark.column

    def _scalar(self, event: Any) -> Scalar:
        """Most nodes are scalars, so this saves the calls to `_place` and `_offset`."""
        text, quotes = event.value, event.style or ""
        if not text.isascii():
            text = unicodedata.normalize("NFC", text if quotes else text.strip())
        first, last = event.start_mark, event.end_mark
        line, column = first.line, first.column
        start = self.line_starts[line] + column
        end = self.line_starts[last.line] + last.column
        width = end - start if last.line == line else _WHOLE_LINE
        node = Scalar(self.source, line + 1, column + 1, width, text, quotes)
        node.start, node.end = start, end
        if quotes in ("|", ">"):  # the parser takes the line breaks after it too
            node.end = start + len(self.text[start:end].rstrip())
        return node

    def _collection(self, first: Any, last: Any, children: list[Node]) -> Node:
        place = _place(self.source, first, last)
        is_list = type(last) is yaml.SequenceEndEvent
        node = ListNode(*place, children) if is_list else self._mapping(place, children)
        node.start, node.is_block = self._offset(first.start_mark), not first.flow_style
        # The parser ends a block only at the next value, after any comments.
        node.end = children[-1].end if node.is_block else self._offset(last.end_mark)
        return node

    def _keep(self, event: Any, node: Node, size: int) -> Node:
        self.reading.written_values += 1
        if self.reading.written_values > 2 * MOST_VALUES:  # keys included
            self.reading.refuse(node, _TOO_MANY_VALUES)
        if event.anchor:
            node.anchor, self.anchors[event.anchor] = event.anchor, (node, size)
        if event.tag and event.tag not in _PLAIN_TAGS:
            mend = "Put text that starts with ! in quotes."
            self.reading.fault(node, f"the YAML tag {quote(event.tag)} has no meaning here", mend)
        return node

    def _alias(self, event: Any) -> Node:
        if event.anchor not in self.anchors:
            self.reading.refuse(
                Node(*_place(self.source, event, event)),
                f"unknown anchor {quote(event.anchor)}{did_you_mean(event.anchor, self.anchors)}",
                "An anchor (&name) must be complete before its alias (*name).",
            )
        node, size = self.anchors[event.anchor]
        self.reading.aliased_values += size
        if self.reading.aliased_values > MOST_ALIASED_VALUES:
            message = f"aliases expand to more than the limit of {MOST_ALIASED_VALUES:,} values"
            self.reading.refuse(Node(*_place(self.source, event, event)), message)
        start, end = self._offset(event.start_mark), self._offset(event.end_mark)
        return replace(node, start=start, end=end, is_block=False, target=node)

    def _mapping(self, place: _Position, children: list[Node]) -> MapNode:
        pairs: list[tuple[Scalar, Node]] = []
        merged: list[tuple[Scalar, Node]] = []
        for key, value in zip(children[0::2], children[1::2], strict=True):
            if not isinstance(key, Scalar):
                self.reading.fault(key, "a key must be plain text", "Look for doubled brackets.")
            elif key.text != "<<" or key.quotes:
                pairs.append((key, value))
            else:
                for parent in value.entries:
                    if isinstance(parent, MapNode):
                        merged += (*parent.pairs, *parent.merged)
                    else:
                        self.reading.fault(key, "`<<` merges only mappings", "Write `<<: *anchor`.")
        return MapNode(*place, pairs, tuple(merged), children)


def _place(source: Source, first: Any, last: Any) -> _Position:
    start, end = first.start_mark, last.end_mark
    width = end.column - start.column if end.line == start.line else _WHOLE_LINE
    return source, start.line + 1, start.column + 1, width


def _refuse_syntax(reading: Reading, source: Source, error: yaml.MarkedYAMLError) -> NoReturn:
    mark, opened = error.problem_mark or error.context_mark, error.context_mark
    place = Node(source, mark.line + 1, mark.column + 1, 1) if mark else Node(source, 1, 1, 1)
    opening = Node(source, opened.line + 1, opened.column + 1, 1) if opened else place
    problem, context = error.problem or "", error.context or ""
    line = source.line(place.line)
    if re.match(r"[ -]*\t", line) or line[place.column - 1 : place.column] == "\t":
        place = Node(source, place.line, line.index("\t") + 1, 1)
        reading.refuse(place, "a tab, which YAML does not allow here", "Indent with spaces.")
    if "nesting" in problem:
        reading.refuse(place, _TOO_DEEP)
    if line.startswith("```"):
        reading.refuse(place, "a Markdown fence", "Remove the lines of backticks.")
    if re.match(r"<{7}|={7}|>{7}", line):
        reading.refuse(place, "a marker of an unfinished merge", "Keep one of the two versions.")
    if "quoted scalar" in context and "escape" not in problem:
        reading.refuse(opening, "this quote is never closed", "Add the closing quote.")
    if "flow" in context and "expected ','" in problem:
        bracket = "]" if "sequence" in context else "}"
        message = f"a comma or the closing {bracket} is missing, by line {place.line} at the latest"
        mend = "Separate entries with commas, and put text with brackets or colons in quotes."
        reading.refuse(opening if opening.line < place.line else place, message, mend)
    if "simple key" in context:
        reading.refuse(opening, "this line is not `key: value`", "Put a space after the colon.")
    if "mapping values" in problem:
        mend = "Check the indentation and the line above, or put text with a colon in quotes."
        reading.refuse(place, "a colon where no key can stand", mend)
    if "block" in context + problem:
        mend = "Line it up with the entries beside it, and look for a missing dash or bracket."
        reading.refuse(place, "this does not fit the indentation of the lines above", mend)
    mend = "Put text with backslashes or other special characters in single quotes."
    reading.refuse(place, f"this is not valid YAML: {problem} {context}".strip(), mend)
