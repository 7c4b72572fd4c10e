"""The id that each train keeps through every edit."""

from collections.abc import Iterable, Sequence

from spi.scenario.model import Days, GtfsTrip, Run, Scenario
from spi.scenario.times import format_clock

Ids = tuple[str, ...]  # by recurrence; empty text where no train runs
LATER_HALF = "~"  # between the id of a bridged train, and the number of what is left beyond a gap


class TakenIds:
    """The ids that trains have, and on which dates."""

    def __init__(self, runs: Iterable[Run]) -> None:
        self._days: dict[str, Days] = {}
        for run in runs:
            for key in run.ids:
                self._days[key] = self._days.get(key, 0) | run.days

    def copy(self) -> "TakenIds":
        copied = TakenIds(())
        copied._days = dict(self._days)
        return copied

    def has(self, key: str, days: Days) -> bool:
        return bool(self._days.get(key, 0) & days)

    def take(self, wanted: str, days: Days, separator: str = "-") -> str:
        """Numbered if need be."""
        key, number = wanted, 1
        while self.has(key, days):
            number += 1
            key = f"{wanted}{separator}{number}"
        self._days[key] = self._days.get(key, 0) | days
        return key


def train_ids(scenario: Scenario) -> dict[str, Ids]:
    """By run. No two trains of a date share one: a feed's trip's later pieces have a time."""
    known = vars(scenario)
    if "train_ids" not in known:
        known["train_ids"] = _train_ids(scenario)
    return dict(known["train_ids"])


def _train_ids(scenario: Scenario) -> dict[str, Ids]:
    unnamed = [run for run in scenario.runs.values() if not run.ids]
    taken = TakenIds(scenario.runs.values() if unnamed else ())
    made = {run.id: [""] * run.recurrences for run in unnamed}
    for nominal, key, recurrence in sorted(
        (run.nominal(k), run.id, k) for run in unnamed for k in run.running
    ):
        run = scenario.runs[key]
        name = _feed_id(run, recurrence)
        if not name or taken.has(name, run.days):
            name = made_id(name or key, nominal)
        if first_half(name) != name:  # it would pass for the half of another train
            name += LATER_HALF
        made[key][recurrence] = taken.take(name, run.days)
    return {key: run.ids or tuple(made[key]) for key, run in scenario.runs.items()}


def made_id(name: str, nominal: int) -> str:
    return f"{name}@{format_clock(nominal)}"


def first_half(train_id: str) -> str:
    """The id of the train that a bridge has cut this one from."""
    stem, _, number = train_id.rpartition(LATER_HALF)
    return stem if stem and number.isdigit() else train_id


def free_name(wanted: str, taken: set[str]) -> str:
    """Numbered if need be. It is taken from then on."""
    name, number = wanted, 1
    while name in taken:
        number += 1
        name = f"{wanted}-{number}"
    taken.add(name)
    return name


def label(values: str | Sequence[str], recurrence: int) -> str:
    """Of a label that is stated for all trains, or by recurrence."""
    if isinstance(values, str):
        return values
    return values[recurrence] if recurrence < len(values) else ""


def trip_id(portion: GtfsTrip, recurrence: int) -> str:
    """Empty for a trip with frequencies, whose id all its trains have."""
    is_frequency = label(portion.get("exact_times", ""), recurrence)
    return "" if is_frequency else label(portion.get("trip_id", ""), recurrence)


def _feed_id(run: Run, recurrence: int) -> str:
    ids = (label(portion.get("trip_id", ""), recurrence) for portion in run.gtfs)
    name = "+".join(filter(None, ids))
    is_own = any(trip_id(portion, recurrence) for portion in run.gtfs)
    return name if is_own or not name else made_id(name, run.nominal(recurrence))
