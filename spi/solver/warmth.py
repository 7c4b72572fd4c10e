"""Where numba keeps the compiled search, and whether it is there. Imports no numba."""

import hashlib
import os
import sys
import tempfile
from functools import cache
from importlib.metadata import version
from pathlib import Path

_KERNELS = Path(__file__).parent / "search"


@cache
def cache_folder() -> Path:
    """Named after all kernel sources, since numba notices changes only to the calling file."""
    stamps = [(str(file), file.stat().st_mtime_ns) for file in sorted(_KERNELS.glob("*.py"))]
    digest = hashlib.sha256(repr((stamps, sys.version, version("numba"))).encode()).hexdigest()
    homes = [os.environ.get("NUMBA_CACHE_DIR"), str(_KERNELS / "__pycache__"), "~/.cache/spi"]
    for home in filter(None, homes):
        folder = Path(os.path.expanduser(home), f"kernels-{digest[:16]}")
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError:
            continue
        if os.access(folder, os.W_OK):
            return folder
    return Path(tempfile.mkdtemp(prefix="spi-kernels-"))


def kernels_are_cached() -> bool:
    return any(cache_folder().rglob("sweep.sweep-*.nbc"))
