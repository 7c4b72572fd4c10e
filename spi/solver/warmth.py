"""Where numba keeps the compiled search, and whether it is there. Imports no numba."""

import hashlib
import os
import stat
import sys
import tempfile
from collections.abc import Iterator
from functools import cache
from importlib.metadata import version
from pathlib import Path

_KERNELS = Path(__file__).parent / "search"
_SOURCES = {
    "passengers": ("../planning/passengers/kernels/*.py",),
    "search": ("search/*.py",),
    "cyclic": ("search/cyclic/*.py", "search/*.py"),
    "routing": ("routing/kernels/*.py", "search/chance.py", "search/jit.py", "search/lanes.py"),
}
_COMPILED_LAST = {
    "passengers": "moves.walk",
    "search": "sweep._sweep",
    "cyclic": "sweep._sweep",
    "routing": "sweep.*sweep",
}


@cache
def cache_folder(kernels: str = "search") -> Path | None:
    """The same for all of a user's processes; None where there is no safe place to write.

    It is named after all kernel sources, since numba notices changes only to the calling file.
    """
    files = sorted(file for each in _SOURCES[kernels] for file in _KERNELS.parent.glob(each))
    stamps = [(str(file), file.stat().st_mtime_ns) for file in files]
    digest = hashlib.sha256(repr((stamps, sys.version, version("numba"))).encode()).hexdigest()
    for home in _homes():
        folder = home / f"kernels-{digest[:16]}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError:
            continue
        if os.access(folder, os.W_OK):
            return folder
    return None


def kernels_are_cached(kernels: str = "search") -> bool:
    folder = cache_folder(kernels)
    return folder is not None and any(folder.rglob(f"{_COMPILED_LAST[kernels]}-*.nbc"))


def _homes() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(os.path.expanduser(chosen))
    yield _KERNELS / "__pycache__"
    for caches in (os.environ.get("XDG_CACHE_HOME", ""), os.path.expanduser("~/.cache")):
        if os.path.isabs(caches):  # without a home, "~" stays as it is
            yield Path(caches, "spi")
    if private := _private_temporary_folder():
        yield private


def _private_temporary_folder() -> Path | None:
    """numba runs what it finds in its cache, so no other user may be able to write there."""
    user = os.getuid() if hasattr(os, "getuid") else None
    try:
        folder = Path(tempfile.gettempdir(), "spi-cache" if user is None else f"spi-cache-{user}")
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
    except OSError:
        return None
    if user is None:
        return folder  # Windows gives each user a temporary folder of their own
    is_private = status.st_uid == user and not status.st_mode & (stat.S_IWGRP | stat.S_IWOTH)
    return folder if stat.S_ISDIR(status.st_mode) and is_private else None
