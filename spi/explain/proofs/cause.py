"""A proof that some runs have no timetable, in words."""

from typing import NamedTuple

from spi.scenario.model import Days
from spi.timetable.explanation import Finding


class ProvenCause(NamedTuple):
    """Why some runs have no timetable, with the lines to blame."""

    summary: str
    runs: tuple[str, ...]  # these alone have no timetable
    findings: tuple[Finding, ...]
    minimal: bool = False  # proven: without any one of the findings, the others can hold
    is_overload: bool = False
    is_general: bool = True  # or else it may rest on the times of kept runs
    days: Days = 0  # whose trains together have no timetable, where that is known
