"""Writes files so that a failure or a kill never leaves half of one."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from spi.errors import InputError, Problem
from spi.files.interrupts import uninterrupted

PathLike = str | os.PathLike[str]


@contextmanager
def explained(path: PathLike) -> Iterator[None]:
    """Turns a failure to write into a message."""
    try:
        yield
    except OSError as error:
        mend = "Free some space, or choose another place with -o."
        message = f"cannot write here: {error.strerror or error}"
        raise InputError(Problem(message, os.fspath(path), mend=mend)) from None


@contextmanager
def staged(path: Path, content: str | bytes) -> Iterator[Path]:
    """A hidden file beside `path` that holds the whole content, ready to be renamed."""
    draft = _beside(path)
    try:
        with explained(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            with draft.open("xb") as file:
                file.write(
                    content.encode(errors="replace") if isinstance(content, str) else content
                )
                file.flush()
                os.fsync(file.fileno())
            yield draft
    finally:
        with suppress(OSError):
            draft.unlink()


@contextmanager
def drafted(path: Path) -> Iterator[Path]:
    """A hidden name for a file or a folder, which takes the place of `path` once it is whole."""
    target = path.resolve()
    draft, old = _beside(target), _beside(target)
    try:
        with explained(path):
            target.parent.mkdir(parents=True, exist_ok=True)
            yield draft
            for file in filter(Path.is_file, (draft, *draft.rglob("*"))):
                with file.open("ab") as stream:
                    os.fsync(stream.fileno())
            # No folder can replace another at once. In between there is none, never a wrong one.
            with uninterrupted():
                if target.is_dir():
                    target.rename(old)
                draft.replace(target)
            shutil.rmtree(old, ignore_errors=True)
    finally:
        shutil.rmtree(draft, ignore_errors=True)
        with suppress(OSError):
            draft.unlink()


def _beside(path: Path) -> Path:
    return path.with_name(f".{path.name[:100]}.{secrets.token_hex(4)}.part")


def write_atomically(path: PathLike, content: str | bytes) -> None:
    target = _as_file(path)
    with staged(target, content) as draft:
        draft.replace(target)


def ensure_writable(path: PathLike) -> None:
    """Finds out before the work, not after it, that its result could not be written."""
    with staged(_as_file(path), b"\0"):
        pass


def _as_file(path: PathLike) -> Path:
    if os.path.isdir(path):
        raise InputError(Problem("this is a folder", os.fspath(path), mend="Name a file instead."))
    return Path(path)
