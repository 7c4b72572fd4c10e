"""Keeps Python's garbage collector out of steps that build much and drop little."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_RARE = 200_000  # new objects between two collections of the youngest


@contextmanager
def without_garbage_collection() -> Iterator[None]:
    """Scanning what stays in use took 30 to 50 % of the time of reading, compiling and presolve."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@contextmanager
def with_rare_garbage_collection() -> Iterator[None]:
    """For a step that may be short or long. One full scan would double the time of a short one."""
    usual = gc.get_threshold()
    gc.set_threshold(max(usual[0], _RARE) if usual[0] else 0, *usual[1:])
    try:
        yield
    finally:
        gc.set_threshold(*usual)
