"""Shared turnarounds: the solver pairs the runs of two lists, with a switch for each pair."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from spi.compiler.classes import GridRun
from spi.compiler.evasions import PairTable, ban_evasions
from spi.compiler.model import Model
from spi.compiler.requirements import Description, RangeRequirement, Requirement, Spoken, Stated
from spi.compiler.rules.links import lowest_least, place_link
from spi.compiler.words import duration_range
from spi.pesp.extras import NONE
from spi.pesp.network import Ints
from spi.scenario.matchings import FROM, TO, Cell, Member, before_edits
from spi.scenario.model import Scenario, SharedTurnaround
from spi.scenario.owed import Obligations


@dataclass(frozen=True)
class Paired(RangeRequirement):
    """A shared turnaround."""

    shared: SharedTurnaround

    @property
    def runs(self) -> tuple[str, ...]:
        edited = (run for _, link in self.shared.followers for run in link.runs)
        return tuple(dict.fromkeys((*self.shared.runs, *edited)))

    def stated(self, scenario: Scenario) -> Stated:
        shared = self.shared
        floor = max(lowest_least(scenario, link) for link in shared.pairs)
        name = f"the turnaround from {', '.join(shared.sources)} to {', '.join(shared.targets)}"
        return Stated(shared, None, "time", shared.pairs[0].stated_time, floor, name)

    def describe(self, scenario: Scenario, spoken: Spoken) -> Description:
        shared = self.shared
        text = (
            f"[{', '.join(shared.sources)}] turn into [{', '.join(shared.targets)}], one to one, "
            f"in {duration_range(shared.pairs[0].stated_time)}"
        )
        return Description(shared.origin.place(), text)


@dataclass(frozen=True)
class SamePairs(Requirement):
    """That the `return` of a shared turnaround takes the same pairs."""

    back: SharedTurnaround

    @property
    def runs(self) -> tuple[str, ...]:
        return self.back.runs

    def describe(self, scenario: Scenario, spoken: Spoken) -> Description:
        text = f"{', '.join(self.back.sources)} return in the same pairs as their lines went out"
        return Description(self.back.origin.place(), text)


def add(model: Model) -> None:
    binding = {}
    for index, shared in enumerate(model.scenario.shared):
        if model.terms.admits(Paired(shared)):
            binding[index] = shared
        else:
            model.lifted_links += (*shared.pairs, *(link for _, link in shared.followers))
    returns = {
        shared.reverses: shared
        for shared in binding.values()
        if shared.reverses in binding and model.terms.admits(SamePairs(shared))
    }
    reversed_ones = {shared.reverses for shared in model.scenario.shared}
    for index, shared in binding.items():
        if shared.reverses in returns:
            continue
        back = returns.get(index)
        table = _add_table(model, shared, back)
        # What is an evasion depends on both directions, so lifting one lifts that too.
        if back or (shared.reverses is None and index not in reversed_ones):
            ban_evasions(model, _described(model, table, shared, back))


def _cells(shared: SharedTurnaround) -> list[Cell]:
    return [
        (shared.sources.index(link.source.run), shared.targets.index(link.target.run))
        for link in shared.pairs
    ]


def _add_table(model: Model, shared: SharedTurnaround, back: SharedTurnaround | None) -> Ints:
    """The way back uses the same switches, so it takes the same pairs."""
    builder = model.builder
    table = np.full((len(shared.sources), len(shared.targets)), NONE)
    for row, column in _cells(shared):
        table[row, column] = builder.add_event(0, 0, model.priority(), builder.add_group(0.0))
    builder.pairings.append(table if len(table) == shared.size else table.T)
    for each, switches in ((shared, table), (back, table.T)):
        if each is None:
            continue
        for link, cell in zip(each.pairs, _cells(each), strict=True):
            switch = model.switches[link.runs] = int(switches[cell])
            if model.has(link.runs):
                model.pairs.append(place_link(model, link, Paired(each), switch))
        for pair, link in each.followers:
            if model.has(link.runs):
                model.pairs.append(place_link(model, link, Paired(each), model.switches[pair]))
    return table


def _described(
    model: Model, table: Ints, shared: SharedTurnaround, back: SharedTurnaround | None
) -> PairTable:
    owed = set(_owed_cells(model, shared))
    runs = [_runs(model, shared.sources, shared.targets)]
    if back:
        owed &= {(row, column) for column, row in _owed_cells(model, back)}
        runs.append(_runs(model, back.targets, back.sources))
    switches = {cell: int(table[cell]) for cell in _cells(shared)}
    shape = len(shared.sources), len(shared.targets)
    return PairTable(shape, switches, frozenset(owed), runs)


def _owed_cells(model: Model, shared: SharedTurnaround) -> Iterator[Cell]:
    """With `recurrences: 0`, no pair is worse than another."""
    scenario, links = before_edits(model.stated, shared)
    obligations = Obligations(scenario.runs, scenario.resolution)
    for link, stated, cell in zip(shared.pairs, links, _cells(shared), strict=True):
        if model.has(link.runs) and scenario.days_of(stated):
            is_trimmed = obligations.has_windows(stated) and not obligations.owed(stated)
            if stated.recurrences == 0 or not is_trimmed:
                yield cell


def _runs(
    model: Model, sources: tuple[str, ...], targets: tuple[str, ...]
) -> dict[Member, GridRun | None]:
    return {
        (side, place): model.patterns.get(run)
        for side, runs in ((FROM, sources), (TO, targets))
        for place, run in enumerate(runs)
    }
