"""Makes the changes that a page asks for. No text is written that the reader would refuse."""

import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from spi.errors import InputError, Problem
from spi.files.text import decode_text, encode_like
from spi.planning.replanning import Replanner
from spi.scenario.text.saved import as_saved, working_text
from spi.scenario.text.values import Dumper, as_typed, quoted
from spi.workbench.panel import Shown
from spi.workbench.patches import with_entries, without_entry
from spi.workbench.versions import Overtaken, Versions

_LISTS = "edits", "closures"
_JSON = re.compile(r'\s*\{\s*"')
_TRIES = 3  # while a text editor keeps saving
_OUTDATED = "The file has changed since this plan was made. Wait for the next plan."
_MALFORMED = "This is no change that the workbench knows."

Patch = Callable[[str], Iterable[str]]  # gives texts, of which the first that can be read is taken


class Desk:
    """Serves the thread that plans, whose reading it shares."""

    def __init__(self, file: Path, replanner: Replanner) -> None:
        self._file, self._replanner = file, replanner
        self.versions = Versions(file)
        self.shown: Shown | None = None

    def change(self, asked: dict[str, Any]) -> str | None:
        """Returns why it was refused, or None once it is on the disk."""
        for _ in range(_TRIES):
            try:
                self._change(asked)
            except Overtaken:
                continue
            except InputError as error:
                return " ".join(filter(None, map(_sentence, _first_of(error))))
            return None
        return "The file keeps changing. Try again."

    def _change(self, asked: dict[str, Any]) -> None:
        content, versions = self.versions.read(), self.versions
        match asked:
            case {"action": "undo"} if versions.can_undo:
                versions.undo()
            case {"action": "redo"} if versions.can_redo:
                versions.redo()
            case {"action": "undo" | "redo" as step}:
                raise _refused(
                    f"There is nothing to {step} since the file was last saved elsewhere."
                )
            case {"action": "add", "list": str(key), "entries": [dict(), *_] as entries}:
                self._write(content, _adding(key, entries))
            case {"action": "remove", "line": int(line), "column": int(column)}:
                self._as_shown(content, asked)
                self._write(content, lambda text: [without_entry(text, line, column)])
            case {"action": "accept", "offer": str(name)}:
                offer = self._as_shown(content, asked).offers.get(name)
                if not offer or not offer.patch:
                    raise _refused(_MALFORMED)
                self._write(content, offer.patch)
            case _:
                raise _refused(_MALFORMED)

    def _as_shown(self, content: bytes, asked: dict[str, Any]) -> Shown:
        """Lines and repairs hold only for the text that was planned."""
        saved = decode_text(content, str(self._file), tidy=False)
        if not self.shown or (self.shown.version, self.shown.text) != (asked.get("version"), saved):
            raise _refused(_OUTDATED)
        return self.shown

    def _write(self, content: bytes, patch: Patch) -> None:
        file = str(self._file)
        saved = decode_text(content, file, tidy=False)
        self._require_sound(saved)
        errors = []
        for text in patch(working_text(saved)):
            changed = as_saved(saved, text)
            try:
                self._replanner.read(file, texts={file: changed})
            except InputError as error:
                errors.append(error)
            else:
                self.versions.write(encode_like(changed, content, file))
                return
        raise errors[-1]

    def _require_sound(self, saved: str) -> None:
        if self.shown and saved == self.shown.text:
            return
        try:
            self._replanner.read(self._file, texts={str(self._file): saved})
        except InputError:
            raise _refused("The file has a mistake. Mend that in a text editor first.") from None


def _adding(key: str, entries: list[Any]) -> Patch:
    if key not in _LISTS:
        raise _refused(_MALFORMED)

    def written(text: str) -> list[str]:
        dumper = Dumper(quoted if _JSON.match(text) else as_typed)
        return [dumper.flow(entry) for entry in entries]

    return lambda text: with_entries(text, key, written(text))


def _refused(message: str) -> InputError:
    return InputError(Problem(message))


def _first_of(error: InputError) -> tuple[str | None, ...]:
    return error.problems[0].message, error.problems[0].mend


def _sentence(text: str | None) -> str | None:
    return text and text[0].upper() + text[1:] + "." * (text[-1] not in ".?")
