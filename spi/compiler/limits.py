"""How large a model may grow before it is refused."""

from spi.errors import InputError, Problem
from spi.scenario.model import Scenario

# Beyond any of these, a model would not fit in an ordinary machine's memory.
MOST_EVENTS = 2_000_000
MOST_ACTIVITIES = 10_000_000
MOST_PAIRS = 3_000_000
MOST_OCCUPATIONS = 2_000_000
MOST_NIGHTS = 50  # through which trains that turn into each other hold one place
MOST_HOLDINGS = 500_000  # at one station
FEW_ACTIVITIES = 50_000  # so many are compiled in a moment, however late it is
_MEND = (
    "Choose a period that the periodicities divide, narrow the widest slots, or split the network."
)


class OutOfTime(Exception):
    """A large model was still unfinished at its deadline."""


def refuse_beyond(limit: int, count: int, what: str, scenario: Scenario) -> None:
    if count > limit:
        message = f"the model would have more than {limit:,} {what}"
        raise InputError(Problem(message, file=scenario.file, mend=_MEND))
