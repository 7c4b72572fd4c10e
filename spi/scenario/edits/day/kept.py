"""Keeps what one edit has worked out of the trains for the next, which finds most of them alike."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from typing import Any, TypeVar

Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")


class Kept:
    """Parts never change, and are equal only to themselves, so they make sound keys."""

    def __init__(self) -> None:
        self._last: dict[str, dict[Any, Any]] = defaultdict(dict)

    def each(
        self, question: str, keys: Iterable[Key], answer: Callable[[Key], Value]
    ) -> dict[Key, Value]:
        """Only the answers for these keys are kept for the next time."""
        last = self._last[question]
        found = self._last[question] = {k: last[k] if k in last else answer(k) for k in keys}
        return found
