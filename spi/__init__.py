"""spi compiles a day of railway service intention into a conflict-free timetable.

The names in `__all__` are the whole public interface. Every module below is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from spi.errors import InputError

if TYPE_CHECKING:
    from spi.api import (
        Result,
        Scenario,
        Verdict,
        check,
        compile,
        load,
        load_timetable,
        write_report,
    )

__all__ = [
    "InputError", "Result", "Scenario", "Verdict",
    "check", "compile", "load", "load_timetable", "write_report",
]  # fmt: skip


def __getattr__(name: str) -> object:
    # Loaded on first use, so that the command line starts at once.
    if name in __all__:
        return getattr(import_module("spi.api"), name)
    raise AttributeError(f"module 'spi' has no attribute {name!r}")
