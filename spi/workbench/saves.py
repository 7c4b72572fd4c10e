"""Notices when a scenario's files are saved.

It asks by name, a few times a second. That also works where an editor replaces the file, behind a
symbolic link, and on a network drive, all of which notifications miss.
"""

import os
import time
from collections.abc import Iterable
from math import inf
from threading import Event

POLL = 0.1  # seconds
_MOST_ABSENCE = 1.0  # seconds for which a missing file is taken to be in the middle of a save

Stamp = tuple[int, ...] | None


class Saves:
    """Compares each followed file with how it was when it was last read."""

    def __init__(self, file: str) -> None:
        self._stamps: dict[str, Stamp] = {file: None}
        self._read_at = 0

    def begin_reading(self) -> None:
        """Any save from now on is news."""
        self._read_at, self._stamps = time.time_ns(), self._look()

    def follow(self, files: Iterable[str]) -> None:
        """A file that is new here counts as saved if that may have happened while it was read."""
        stamps = {}
        for file in files:
            stamp = _stamp(file)
            is_fresh = stamp is not None and stamp[0] >= self._read_at
            stamps[file] = self._stamps.get(file, None if is_fresh else stamp)
        self._stamps = stamps

    def has_news(self) -> bool:
        stamps = self._stamps
        return any(_stamp(file) != stamp for file, stamp in stamps.items())

    def wait(self, most: float = inf, unless: Event | None = None) -> bool:
        """Until a save is complete; False if none began within so many seconds, or the event."""
        began, unless = time.monotonic(), unless or Event()
        while not self.has_news():
            if time.monotonic() > began + most or unless.wait(POLL):
                return False
        began, before = time.monotonic(), self._look()
        while True:
            time.sleep(POLL)
            now = self._look()
            if now == before and (all(now.values()) or time.monotonic() > began + _MOST_ABSENCE):
                return True
            before = now

    def _look(self) -> dict[str, Stamp]:
        return {file: _stamp(file) for file in self._stamps}


def _stamp(file: str) -> Stamp:
    try:
        status = os.stat(file)
    except OSError:
        return None
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino
