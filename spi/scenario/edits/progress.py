"""The day after each edit, so that a list which grows or shrinks at its end is soon made again."""

from collections.abc import Sequence
from itertools import takewhile
from typing import NamedTuple

from spi.scenario.edits.day import Editor
from spi.scenario.edits.edit import Edit
from spi.scenario.model import Days, Scenario

_MOST_KEPT = 20  # days, beside the unedited one


class Made(NamedTuple):
    """An edit, and what it did."""

    edit: Edit
    trains: tuple[str, ...]
    days: Days


class Progress:
    """It serves scenarios that differ in their edits, closures and exceptions alone."""

    def __init__(self) -> None:
        self._made: list[Made] = []
        self._editors: dict[int, Editor] = {}  # by the number of edits made

    def resume(self, stated: Scenario, edits: Sequence[Edit]) -> tuple[Editor, list[Made]]:
        """As far into these edits as is known."""
        if not self._editors:
            self._editors[0] = Editor(stated, ())
        pairs = zip((each.edit for each in self._made), edits, strict=False)
        same = len(list(takewhile(lambda pair: _is_same(*pair), pairs)))
        self._editors = {count: own for count, own in self._editors.items() if count <= same}
        count = max(self._editors)
        del self._made[count:]
        return self._editors[count].branch(stated, edits), list(self._made)

    def note(self, editor: Editor, made: Sequence[Made]) -> None:
        """A closure's bridge is not kept, as it rests on more than its own words."""
        if not any(each.edit.closed for each in made[len(self._made) :]):
            self._made = list(made)
            self._editors[len(made)] = editor.branch(editor.scenario, ())
            if len(made) > _MOST_KEPT:
                self._editors.pop(len(made) - _MOST_KEPT, None)


def _is_same(one: Edit, other: Edit) -> bool:
    return one == other and one.origin == other.origin
