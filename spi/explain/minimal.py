"""Shrinks an infeasible scenario to a minimal set of items that cannot hold together."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

from spi.explain.items import Item, items_of, only_items, only_runs
from spi.explain.trial import Trials
from spi.scenario.model import Scenario

Member = TypeVar("Member")


class Core(NamedTuple):
    scenario: Scenario  # just the runs concerned; the items' indices refer to it
    items: list[Item]
    minimal: bool


def minimal_core(scenario: Scenario, trials: Trials) -> Core:
    """First drops whole runs, then single items. The scenario is explicit and infeasible."""
    runs, _ = _shrink(
        list(scenario.runs), lambda kept: trials.is_feasible(only_runs(scenario, kept)), trials
    )
    small = only_runs(scenario, runs)
    items, minimal = _shrink(
        items_of(small), lambda kept: trials.is_feasible(*only_items(small, kept)), trials
    )
    return Core(small, items, minimal)


def _shrink(
    members: Sequence[Member], is_feasible: Callable[[list[Member]], bool | None], trials: Trials
) -> tuple[list[Member], bool]:
    """Drops ever smaller batches while the rest is proven infeasible. Returns the rest, and
    whether each of its members was proven necessary."""
    kept = list(members)
    batches = [kept[len(kept) // 2 :], kept[: len(kept) // 2]]
    all_necessary = True
    while batches:
        if not trials.time_left:
            return kept, False
        batch = batches.pop()
        if not batch:
            continue
        dropped = set(batch)
        rest = [member for member in kept if member not in dropped]
        verdict = is_feasible(rest)
        if verdict is False:
            kept = rest
        elif len(batch) > 1:
            batches += [batch[len(batch) // 2 :], batch[: len(batch) // 2]]
        elif verdict is None:
            all_necessary = False
    return kept, all_necessary
