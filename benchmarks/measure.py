"""Runs a command as a user would, and prints tables."""

import os
import subprocess
import sys
import time
from collections.abc import Iterable
from typing import NamedTuple

SPI = (sys.executable, "-m", "spi")


class Measured(NamedTuple):
    status: int
    seconds: float
    megabytes: float  # the peak of the command and its workers together
    output: str


def measure(*command: object, kill_after: float | None = None) -> Measured:
    started, peak = time.monotonic(), 0
    process = subprocess.Popen(
        list(map(str, command)), stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )
    while True:
        peak = max(peak, _resident_bytes(process.pid))
        try:
            output, _ = process.communicate(timeout=0.2)
            return Measured(process.returncode, time.monotonic() - started, peak / 1e6, output)
        except subprocess.TimeoutExpired:
            if kill_after and time.monotonic() > started + kill_after:
                process.kill()


def _resident_bytes(pid: int) -> int:
    """From Linux's process table; 0 elsewhere."""
    try:
        with open(f"/proc/{pid}/statm") as usage, open(f"/proc/{pid}/task/{pid}/children") as more:
            own = int(usage.read().split()[1]) * os.sysconf("SC_PAGE_SIZE")
            return own + sum(_resident_bytes(int(child)) for child in more.read().split())
    except OSError:
        return 0


def print_head(*titles: str) -> None:
    print_row(titles)
    print_row(["---"] * len(titles))


def print_row(cells: Iterable[object]) -> None:
    shown = (
        "none" if cell is None else f"{cell:,}" if isinstance(cell, int | float) else str(cell)
        for cell in cells
    )
    print(f"| {' | '.join(shown)} |", flush=True)
