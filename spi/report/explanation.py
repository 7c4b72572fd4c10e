"""The small diagram of a conflict: when each of its trains must be where."""

from collections.abc import Sequence
from typing import NamedTuple

from spi.scenario.model import Seconds
from spi.timetable.explanation import Finding

_TICKS = (1, 2, 5, 10, 15, 30, 60, 120, 240, 720)  # minutes


class Diagram(NamedTuple):
    """Places are percentages of the time axis."""

    ticks: list[tuple[float, Seconds]]
    bars: list[tuple[Finding, float, float]]


def conflict_diagram(conflict: Sequence[Finding]) -> Diagram | None:
    timed = [(finding, finding.window) for finding in conflict if finding.window]
    if not timed:
        return None
    least, most = min(w.least for _, w in timed), max(w.most for _, w in timed)
    step = 60 * next((tick for tick in _TICKS if most - least <= 5 * 60 * tick), 24 * 60)
    start, end = (least - 1) // step * step, most // step * step + step

    def place(time: Seconds) -> float:
        return round(100 * (time - start) / (end - start), 2)

    return Diagram(
        [(place(time), time) for time in range(start, end + 1, step)],
        [(finding, place(w.least), place(w.most) - place(w.least)) for finding, w in timed],
    )
