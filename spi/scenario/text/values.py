"""Values as YAML, for whole files and for edits of a planner's own."""

import datetime
import json
import math
import numbers
import os
import re
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from itertools import count
from typing import Any

from spi.errors import InputError, Problem
from spi.scenario.limits import MOST_NESTING, MOST_VALUES
from spi.scenario.model import Range, Seconds
from spi.scenario.text.source import MapNode, Node, Scalar
from spi.scenario.times import format_clock

# ("station", id), ("section", index), ("run", id), ("stop", run id, index) or ("link", index)
CommentKey = tuple[str | int, ...]
Comments = Mapping[CommentKey, str]
Entries = dict[str, str | None]  # keys with their values as YAML; None is left out

_PLAIN = re.compile(r"[^\W\d][\w.+/()'-]*(?: [\w.+/()'-]+)*|0|[1-9][0-9]{0,14}")
# The reader keeps every scalar as text, so a planner's own file needs fewer quotes.
_PLAIN_AS_TYPED = re.compile(r"<<|\w[\w.+/-]*(?:[ :][\w.+/-]+)*")
_KEYWORDS = {"y", "n", "yes", "no", "on", "off", "true", "false", "null"}


class Times:
    """Notes the resolution that the times written so far imply."""

    def __init__(self) -> None:
        self.implied_resolution = 60

    def duration(self, seconds: Seconds | None) -> str | None:
        if seconds is None:
            return None
        self.implied_resolution = math.gcd(self.implied_resolution, seconds)
        minutes, rest = divmod(seconds, 60)
        if rest == 0:
            return str(minutes)
        return f"{minutes}m{rest}s" if minutes else f"{rest}s"

    def clock(self, seconds: Seconds | None) -> str | None:
        if seconds is None:
            return None
        self.implied_resolution = math.gcd(self.implied_resolution, seconds)
        return f'"{format_clock(seconds)}"'  # unquoted, other YAML tools read 16:25 as 985

    def clocks(self, times: frozenset[Seconds]) -> str | None:
        return sequence(map(self.clock, sorted(times))) if times else None

    def range(self, span: Range | None, *, clock: bool = False) -> str | None:
        if span is None:
            return None
        ends = [self.clock(end) if clock else self.duration(end) for end in span]
        return ends[0] if span.least == span.most else sequence(ends)


def text(value: str | None) -> str | None:
    if value is None or (_PLAIN.fullmatch(value) and value.lower() not in _KEYWORDS):
        return value
    return "".join(c if c.isprintable() else f"\\U{ord(c):08X}" for c in quoted(value))


def quoted(value: str) -> str:
    return json.dumps(value, ensure_ascii=False)


def as_typed(value: str) -> str:
    return value if _PLAIN_AS_TYPED.fullmatch(value) else quoted(value)


def copied(node: Node) -> str:
    """In flow style, with no anchor or alias."""
    if isinstance(node, Scalar):
        return quoted(node.text) if node.quotes else as_typed(node.text or "null")
    parts = [copied(child) for child in node.children]
    if isinstance(node, MapNode):
        return _braces(zip(parts[0::2], parts[1::2], strict=True))
    return sequence(parts)


class Dumper:
    """Writes a program's own data in flow style, up to the limits of one scenario."""

    def __init__(self, as_text: Callable[[str], str | None] = text) -> None:
        self._values, self._as_text = count(1), as_text

    def flow(self, value: Any, depth: int = 0) -> str:
        if depth > MOST_NESTING or next(self._values) > MOST_VALUES:
            raise InputError(Problem("this mapping is too large, or holds itself"))
        if isinstance(value, Mapping):
            return _braces((self.flow(k), self.flow(v, depth + 1)) for k, v in value.items())
        if isinstance(value, list | tuple | range | set | frozenset):
            items = [self.flow(each, depth + 1) for each in value]
            return sequence(sorted(items) if isinstance(value, set | frozenset) else items)
        if hasattr(value, "tolist"):  # numpy's and pandas' numbers and arrays
            return self.flow(value.tolist(), depth + 1)
        value = os.fspath(value) if isinstance(value, os.PathLike) else value
        return self._as_text(value) or '""' if isinstance(value, str) else _scalar(value)


def _scalar(value: Any) -> str:
    if value is None or isinstance(value, bool):
        return json.dumps(value)
    if isinstance(value, numbers.Real):
        return str(value) if isinstance(value, int) else repr(float(value))
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds():.0f}s"
    if isinstance(value, datetime.date | datetime.time):
        return text(str(value)) or '""'
    mend = "Use text, numbers, lists and mappings."
    raise InputError(Problem(f"a scenario cannot hold a {type(value).__name__}", mend=mend))


def _braces(entries: Iterable[tuple[str, str]]) -> str:
    return "{" + ", ".join(f"{key}: {value}" for key, value in entries) + "}"


def texts(values: Iterable[str]) -> str:
    return sequence(map(text, values))


def by_recurrence(values: Iterable[str]) -> str:
    return sequence(text(value) if value else "null" for value in values)


def row(cells: Mapping[str, str | tuple[str, ...]]) -> str:
    return _braces(
        (text(column) or "", text(value) or "" if isinstance(value, str) else by_recurrence(value))
        for column, value in cells.items()
    )


def number(value: float | None, default: float | None = None) -> str | None:
    return None if value is None or value == default else str(value).removesuffix(".0")


def flag(value: bool, default: bool = False) -> str | None:
    return None if value == default else str(value).lower()


def percent(share: Fraction) -> str:
    return f"{Decimal(share.numerator * 100) / share.denominator:.9f}".rstrip("0").rstrip(".") + "%"


def sequence(entries: Iterable[str | None]) -> str:
    return f"[{', '.join(filter(None, entries))}]"


def one_or_list(entries: Iterable[str | None]) -> str | None:
    listed = list(entries)
    if len(listed) > 1:
        return sequence(listed)
    return listed[0] if listed else None


def pairs(entries: Entries) -> list[str]:
    return [f"{key}: {value}" for key, value in entries.items() if value is not None]


def flow(entries: Entries) -> str:
    return f"{{{', '.join(pairs(entries))}}}"


def overriding(entries: Entries, earlier: Entries) -> Entries:
    """What must be stated to get these entries, where the earlier ones hold otherwise."""
    keys = dict.fromkeys((*entries, *earlier))
    return {key: entries.get(key) or "null" for key in keys if entries.get(key) != earlier.get(key)}


def comment(note: str, indent: str = "") -> list[str]:
    lines = ("".join(c if c.isprintable() else " " for c in line) for line in note.splitlines())
    return [f"{indent}# {line}".rstrip() for line in lines]


def with_note(line: str, note: str, indent: str) -> list[str]:
    """A note of one line stands behind its item, and a longer one above it."""
    notes = comment(note)
    return [f"{line}  {notes[0]}"] if len(notes) == 1 else [*comment(note, indent), line]
