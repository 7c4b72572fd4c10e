"""What one plan of a published day leaves for the next."""

from dataclasses import dataclass, field

from spi.local.solved import SolvedPart
from spi.timetable.memory import DayMemory


@dataclass(eq=False)
class PlanMemory:
    """Serves one plan at a time. All in it is compared with the next scenario before it is used."""

    days: DayMemory = field(default_factory=DayMemory)
    parts: list[SolvedPart] = field(default_factory=list)  # of the last plan that had a timetable
