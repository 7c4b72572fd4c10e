"""Does one piece of work on a second core, in a copy of this process."""

import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection, Pipe
from typing import Any, NoReturn, TypeVar

Found = TypeVar("Found")

_LONGEST_WAIT = 1e6  # seconds; the system refuses a wait of many weeks


def can_work_aside(workers: int | None) -> bool:
    """Elsewhere a copy of a process is not safe to use, and a new one takes seconds to start."""
    if sys.platform != "linux" or threading.current_thread() is not threading.main_thread():
        return False
    return min(workers or 2, len(os.sched_getaffinity(0))) > 1


@contextmanager
def aside(work: Callable[[], Found]) -> Iterator[Callable[[float], Found | None]]:
    """Gives a function that waits so many seconds for the result; None if it fails or is late.

    Where the system has no room for a copy, the work is done here and now.
    """
    ours, theirs = Pipe()
    with ours:
        with theirs:
            if (child := _forked()) == 0:
                _work_and_exit(work, theirs, ours)
        if child is None:
            found = work()
            yield lambda _: found
            return
        try:
            yield lambda seconds: _result(ours, seconds)
        finally:
            with suppress(ProcessLookupError, ChildProcessError):  # where SIGCHLD is ignored
                os.kill(child, signal.SIGKILL)
                os.waitpid(child, 0)


def _forked() -> int | None:
    try:
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # of threads
            return os.fork()
    except OSError:
        return None


def _work_and_exit(work: Callable[[], object], own: Connection, parents: Connection) -> NoReturn:
    """Ctrl-C is for the parent, which may still want the result. It ends when that does."""
    try:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        parents.close()
        threading.Thread(target=_exit_once_closed, args=[own], daemon=True).start()
        own.send(work())
    finally:
        os._exit(0)


def _exit_once_closed(own: Connection) -> NoReturn:
    try:
        own.poll(None)
    finally:
        os._exit(0)


def _result(ours: Connection, seconds: float) -> Any:
    try:
        return ours.recv() if ours.poll(min(seconds, _LONGEST_WAIT)) else None
    except (EOFError, OSError):
        return None
