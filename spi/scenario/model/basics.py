"""Times, ranges, and the place in a file that each item comes from."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeVar

Seconds = int
DAY: Seconds = 24 * 3600
EventKind = Literal["arrival", "departure"]
Frozen = TypeVar("Frozen")


def altered(item: Frozen, **changes: Any) -> Frozen:
    """Several times as quick as `dataclasses.replace`, but it keeps any cached property."""
    changed = object.__new__(type(item))
    vars(changed).update(vars(item), **changes)
    return changed


class Range(NamedTuple):
    """A duration or a clock time with some play. Both ends are allowed."""

    least: Seconds
    most: Seconds

    def later(self, by: Seconds) -> "Range":
        return Range(self.least + by, self.most + by)


class Place(NamedTuple):
    """A line of one of a scenario's files."""

    file: str | None  # None is the scenario's own
    line: int


@dataclass(frozen=True)
class Origin:
    """Where an item stands in its file. Line 0 means that it came from no file."""

    line: int = 0
    key_lines: Mapping[str, int] = field(default_factory=dict)
    file: str | None = None  # None is the scenario's own
    key_files: Mapping[str, str | None] = field(default_factory=dict)  # where not in `file`
    column: int = 0  # from 1

    def of(self, key: str) -> int:
        return self.key_lines.get(key, self.line)

    def place(self, key: str | None = None) -> Place:
        """Where a key is stated, or else where the item is."""
        if key is None:
            return Place(self.file, self.line)
        return Place(self.key_files.get(key, self.file), self.of(key))


@dataclass(frozen=True)
class Item:
    """What a file states. Its origin serves messages and repairs, and no comparison."""

    origin: Origin = field(default=Origin(), compare=False, repr=False, kw_only=True)
