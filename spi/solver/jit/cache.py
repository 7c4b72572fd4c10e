"""The JIT cache: where numba's compiled kernels are kept, and whether they are there.

Kernels are kept by *family*: those of one search, or those of the bounds.
"""

import hashlib
import os
import platform
import stat
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

_SOLVER = Path(__file__).parent.parent
_INSTALLED = _SOLVER / "jit" / "__pycache__"
# By family, the file that is written last, and so shows that all others are there.
FAMILIES = {
    "windowed": "complete",
    "periodic": "_sweep-*.nbc",
    "dispatching": "complete",
    "routed": "sweep-*.nbc",
    "retiming": "walk-*.nbc",
    "bounds": "forget-*.nbc",
}
_ROOM = 5_000_000  # bytes, which hold any one family
_PROCESSOR_KEYS = ("model name", "flags", "CPU part", "Features")


@cache
def cache_folder(family: str = "windowed") -> Path | None:
    """The same for all of a user's processes; None where there is no safe place with room.

    It is named after the processor, and after all kernel sources, as kernels copy each other.
    """
    sources = "jit/*.py", "heuristics/*.py", "heuristics/driver/*.py", f"**/{family}/**/*.py"
    stamps = [fingerprint(file) for each in sources for file in sorted(_SOLVER.glob(each))]
    maker = sys.version, version("numba"), version("llvmlite"), _processor()
    digest = hashlib.sha256(repr((stamps, maker)).encode()).hexdigest()
    for home in _homes():
        folder = home / f"kernels-{digest[:16]}"
        if _is_complete(folder, family) or _has_room(folder):
            return folder
    return None


@cache
def fingerprint(source: Path) -> str:
    return hashlib.sha256(source.read_bytes()).hexdigest()


def kernels_are_cached(family: str = "windowed") -> bool:
    folder = cache_folder(family)
    return folder is not None and _is_complete(folder, family)


def family_of(function: Callable[..., object]) -> str:
    """The package that a kernel lies in."""
    return next((each for each in function.__module__.split(".") if each in FAMILIES), "windowed")


def mark_routines_as_cached(family: str) -> None:
    """They are compiled in no fixed sequence, so none of them can be the sign."""
    if folder := cache_folder(family):
        with suppress(OSError):
            (folder / FAMILIES[family]).touch()


def compiling_note(what: str, family: str) -> str:
    if cache_folder(family) is None:
        return (
            f"numba is compiling {what}, and has no room to keep it; "
            "set NUMBA_CACHE_DIR to a folder that can be written"
        )
    return f"numba is compiling {what}; this happens once and takes about 20 s"


def _is_complete(folder: Path, family: str) -> bool:
    try:
        return any(folder.glob(FAMILIES[family]))
    except OSError:
        return False


def _has_room(folder: Path) -> bool:
    """Only writing tells, as there may be a quota."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=folder) as trial:
            trial.write(bytes(_ROOM))
    except OSError:
        return False
    return True


def _processor() -> list[str]:
    """Machines of several kinds may share one home folder."""
    try:
        lines = Path("/proc/cpuinfo").read_text("utf-8", "replace").splitlines()
        model = sorted({line for line in lines if line.startswith(_PROCESSOR_KEYS)})
    except OSError:
        model = [platform.processor()]
    names = "NUMBA_CPU_NAME", "NUMBA_CPU_FEATURES", "NUMBA_ENABLE_AVX"
    return [platform.machine(), *model, *(os.environ.get(name, "") for name in names)]


def _homes() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(os.path.expanduser(chosen))
    yield _INSTALLED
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
