"""The output folder: a timetable, its report and any repair, which always belong together."""

import json
import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from spi.errors import InputError, Problem
from spi.files.atomic import ensure_writable, explained, staged, write_atomically
from spi.files.text import decode_text

TIMETABLE, REPORT, REPAIRED = "timetable.json", "index.html", "repaired.yaml"
SUGGESTED = "upgrades.yaml"
LAST_GOOD = {TIMETABLE: "last-good.json", REPORT: "last-good.html"}


def ensure_folder(folder: Path, inputs: Sequence[str]) -> None:
    _protect(folder, inputs)
    for name in (TIMETABLE, REPORT):
        ensure_writable(folder / name)


def write_pair(
    folder: Path, timetable: str, report: str, inputs: Sequence[str], *, is_good: bool
) -> Path | None:
    """Returns where the last good timetable was kept, if this result displaces one."""
    _protect(folder, inputs)
    with (
        staged(folder / TIMETABLE, timetable) as new_timetable,
        staged(folder / REPORT, report) as new_report,
    ):
        kept = None if is_good else _keep_last_good(folder)
        # Two files cannot change at once. In between there is no report, never a wrong one.
        (folder / REPORT).unlink(missing_ok=True)
        new_timetable.replace(folder / TIMETABLE)
        new_report.replace(folder / REPORT)
    return kept


def write_repaired(folder: Path, texts: Mapping[str, str], inputs: Sequence[str]) -> Path | None:
    """`repaired.yaml` and the copies that it includes; nothing, if one would replace an input."""
    remove_repaired(folder, inputs)
    if any(_is_among(folder / name, inputs) for name in texts):
        return None
    for name in sorted(texts, key=lambda name: name == REPAIRED):
        write_atomically(folder / name, texts[name].encode())
    return folder / REPAIRED


def write_suggested(folder: Path, text: str, inputs: Sequence[str]) -> Path | None:
    """It replaces no input, and no file with another first line, which is the planner's own."""
    path = folder / SUGGESTED
    with explained(path):
        earlier = path.read_text("utf-8", errors="replace") if path.exists() else text
    if _is_among(path, inputs) or earlier.partition("\n")[0] != text.partition("\n")[0]:
        return None
    write_atomically(path, text.encode())
    return path


def remove_repaired(folder: Path, inputs: Sequence[str]) -> None:
    """A copy goes only if the repair names it, since other files like it are the planner's own."""
    stale = [folder / REPAIRED] if (folder / REPAIRED).is_file() else []
    with explained(folder):
        copies = [each for each in folder.glob("repaired.*.*") if each.is_file()]
        for file in stale:
            text = file.read_text("utf-8", errors="replace")
            stale += [each for each in copies if each.name in text and each not in stale]
        if not any(_is_among(file, inputs) for file in stale):
            for file in stale:
                file.unlink()


def _protect(folder: Path, inputs: Sequence[str]) -> None:
    for name in (*LAST_GOOD, *LAST_GOOD.values()):
        if _is_among(folder / name, inputs):
            message, mend = "the output would replace an input", "Choose another folder with -o."
            raise InputError(Problem(message, str(folder / name), mend=mend))


def _is_among(path: Path, inputs: Sequence[str]) -> bool:
    return path.exists() and any(os.path.exists(each) and path.samefile(each) for each in inputs)


def last_timetable(folder: Path) -> Path | None:
    """The latest valid one that was written there."""
    return next(filter(_is_good, (folder / TIMETABLE, folder / LAST_GOOD[TIMETABLE])), None)


def _is_good(path: Path) -> bool:
    status = None
    # Laxer than the reader: a timetable with a flaw elsewhere is still worth keeping.
    with suppress(InputError, OSError, ValueError, AttributeError, RecursionError):
        document = json.loads(decode_text(path.read_bytes(), str(path)))
        status = {key.lower(): value for key, value in document.items()}.get("status")
    return status in ("optimal", "feasible")


def _keep_last_good(folder: Path) -> Path | None:
    if not _is_good(folder / TIMETABLE):
        return None
    with explained(folder):
        (folder / LAST_GOOD[REPORT]).unlink(missing_ok=True)
        for name, kept in LAST_GOOD.items():
            if (folder / name).exists():
                write_atomically(folder / kept, (folder / name).read_bytes())
    return folder / LAST_GOOD[TIMETABLE]
