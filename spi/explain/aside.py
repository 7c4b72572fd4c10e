"""Does one piece of work on a second core, in a copy of this process."""

import os
import pickle
import select
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, BinaryIO, NoReturn, TypeVar

Found = TypeVar("Found")


def can_work_aside(workers: int | None) -> bool:
    """Elsewhere a copy of a process is not safe to use, and a new one takes seconds to start."""
    if sys.platform != "linux" or threading.current_thread() is not threading.main_thread():
        return False
    return min(workers or 2, len(os.sched_getaffinity(0))) > 1


@contextmanager
def aside(work: Callable[[], Found]) -> Iterator[Callable[[float], Found | None]]:
    """Gives a function that waits so many seconds for the result; None if it fails or is late."""
    reading, writing = os.pipe()
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # of idle threads
        child = os.fork()
    if not child:
        _work_and_exit(work, writing)
    os.close(writing)
    try:
        with open(reading, "rb") as pipe:
            yield lambda seconds: _result(pipe, seconds)
    finally:
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)


def _work_and_exit(work: Callable[[], object], writing: int) -> NoReturn:
    try:
        with open(writing, "wb") as pipe:
            pipe.write(pickle.dumps(work()))
    finally:
        os._exit(0)


def _result(pipe: BinaryIO, seconds: float) -> Any:
    sent = pipe.read() if select.select([pipe], [], [], seconds)[0] else b""
    return pickle.loads(sent) if sent else None
