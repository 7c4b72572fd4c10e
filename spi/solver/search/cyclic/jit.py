"""How these kernels are compiled."""

from collections.abc import Callable
from typing import Any

from spi.solver.search.jit import kept_on_disk


def kernel(function: Callable[..., Any]) -> Any:
    return kept_on_disk(function, "cyclic", no_cpython_wrapper=True)


def entry(function: Callable[..., Any]) -> Any:
    return kept_on_disk(function, "cyclic", nogil=True)
