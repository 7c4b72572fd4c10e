"""The one file that the workbench writes, and the versions of it that undo and redo restore."""

import os
import shutil
from pathlib import Path
from typing import NamedTuple

from spi.errors import InputError, Problem
from spi.files.atomic import staged
from spi.files.text import read_bytes

_MOST_KEPT = 200_000_000  # bytes in all earlier versions; the oldest go first


class Overtaken(Exception):
    """Someone else has saved the file since it was read."""


class _History(NamedTuple):
    """The versions before and after the present one, the nearest last."""

    earlier: tuple[bytes, ...]
    present: bytes
    later: tuple[bytes, ...]


class Versions:
    """A save from elsewhere ends the history, since any step back would overwrite it."""

    def __init__(self, file: Path) -> None:
        self._file = file
        self._history = _History((), b"", ())

    @property
    def can_undo(self) -> bool:
        return bool(self._history.earlier)

    @property
    def can_redo(self) -> bool:
        return bool(self._history.later)

    def read(self) -> bytes:
        content = read_bytes(self._file)
        if content != self._history.present:
            self._history = _History((), content, ())
        return content

    def write(self, content: bytes) -> None:
        """In place of what was last read."""
        earlier, present, _ = self._history
        kept = max(_MOST_KEPT // max(len(content), 1), 1)
        self._move_to(_History((*earlier, present)[-kept:], content, ()))

    def undo(self) -> None:
        earlier, present, later = self._history
        self._move_to(_History(earlier[:-1], earlier[-1], (*later, present)))

    def redo(self) -> None:
        earlier, present, later = self._history
        self._move_to(_History((*earlier, present), later[-1], later[:-1]))

    def _move_to(self, history: _History) -> None:
        target = self._file.resolve()  # a symbolic link stays one
        if not os.access(target, os.W_OK):
            raise InputError(Problem("this file is read-only", str(self._file)))
        with staged(target, history.present) as draft:
            shutil.copymode(target, draft)
            if read_bytes(target) != self._history.present:
                raise Overtaken
            draft.replace(target)
        self._history = history
