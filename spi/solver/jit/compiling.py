"""The decorators that make a function a *kernel*, which numba compiles and spi keeps on disk."""

from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

import numba
from numba.core import event

from spi.files.collector import without_garbage_collection
from spi.solver.clock import WITHOUT_COMPILING
from spi.solver.jit.cache import cache_folder, family_of
from spi.solver.jit.store import Store

# Kernels allocate nothing, so reference counting, which would dominate short calls, is off.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


class _Compilations(event.Listener):
    """Stops the clock and the garbage collector while numba compiles, but not while it loads."""

    def __init__(self) -> None:
        self._depth, self._outermost = 0, ExitStack()

    def on_start(self, _event: Any) -> None:
        self._depth += 1
        if self._depth == 1:
            self._outermost.enter_context(without_garbage_collection())
            WITHOUT_COMPILING.note(self, is_compiling=True)

    def on_end(self, _event: Any) -> None:
        self._depth -= 1
        if self._depth == 0:
            self._outermost.close()
            WITHOUT_COMPILING.note(self, is_compiling=False)


event.register("numba:compile", _Compilations())


def _kept_on_disk(function: Callable[..., Any], **options: bool) -> Any:
    """Each kernel is kept by itself, so a run that ends in mid-compilation has not wasted it."""
    dispatcher = numba.njit(**_OPTIONS, **options)(function)
    if folder := cache_folder(family_of(function)):
        dispatcher._cache = Store(function, folder)
    return dispatcher


def kernel(function: Callable[..., Any]) -> Any:
    """A function that only other kernels call."""
    return _kept_on_disk(function, no_cpython_wrapper=True)


def inlined(function: Callable[..., Any]) -> Any:
    """A kernel so short that a call would cost more than its work."""
    return numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function)


def slicing(function: Callable[..., Any]) -> Any:
    """A kernel that returns slices of arrays. With no reference counting, numba allows that only if
    it pastes the function's text into each caller."""
    return numba.njit(inline="always")(function)


def entry(function: Callable[..., Any]) -> Any:
    """A kernel that Python calls. Several threads may be in it at once."""
    return _kept_on_disk(function, nogil=True)


def vectorised(function: Callable[..., Any]) -> Any:
    """An entry whose numbers are all finite, and whose sums may be taken in any order."""
    return _kept_on_disk(function, nogil=True, fastmath=True)


class DirectCall:
    """Calls an entry whose arguments always have the same types. Finding those anew, or only
    hashing them, would take longer than a short call's work."""

    def __init__(self, kernel: Any, prepare: Callable[..., None] | None = None) -> None:
        self._kernel, self._prepare = kernel, prepare
        self._compiled: Callable[..., None] | None = None

    def __call__(self, *arguments: Any) -> None:
        if self._compiled is None:
            if self._prepare:
                self._prepare(*arguments)
            self._compiled = self._kernel.compile(tuple(map(numba.typeof, arguments)))
        self._compiled(*arguments)
