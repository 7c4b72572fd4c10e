"""What a result says of upgrades, beside their ids and their cost."""

from typing import NamedTuple


class Built(NamedTuple):
    """A chosen upgrade."""

    id: str
    cost: float
    changes: tuple[str, ...]  # such as "A-B gets a second track"
    trains: tuple[tuple[str, int], ...]  # by run and recurrence: those that break a rule without it
    is_suggested: bool = False  # spi made it up, so the scenario does not list it


class BudgetOutcome(NamedTuple):
    """What one budget buys. Without a timetable, it has no figures."""

    budget: float
    status: str
    upgrades: tuple[str, ...] = ()
    upgrade_cost: float | None = None
    objective: float | None = None
    value: float | None = None  # placed
    trains: int | None = None  # that run; under a calendar, on the busiest date
