"""What the solver chooses besides times: which optional runs go, and which runs share units."""

from fractions import Fraction
from math import ceil, gcd, lcm

import numpy as np

from spi.pesp.extras import NONE
from spi.pesp.network import NetworkBuilder
from spi.scenario.model import Run, Scenario, SharedTurnaround
from spi.scenario.windows import steps

Switches = dict[tuple[str, str], int]  # the event that is present if one run turns into the other


def omission_costs(scenario: Scenario) -> tuple[dict[str, int], int]:
    """What leaving out each optional run costs, in multiples of a price above any objective."""
    worth = {
        run.id: Fraction(f"{run.value:.9g}") * len(run.running)
        for run in scenario.runs.values()
        if run.optional
    }
    scale = lcm(*(each.denominator for each in worth.values()))
    unit = gcd(*(int(each * scale) for each in worth.values()))
    if not unit:
        return dict.fromkeys(worth, 0), 0
    price = ceil(_dearest_day(scenario) / scenario.resolution) + 2
    return {key: int(each * scale) // unit * price for key, each in worth.items()}, price


def _dearest_day(scenario: Scenario) -> float:
    def dearest_train(run: Run) -> float:
        return run.weight * sum(s.most - s.least for s in steps(run)) + 60 * scenario.unit_cost

    return sum(len(run.running) * dearest_train(run) for run in scenario.runs.values()) + sum(
        link.weight
        * (link.time.most - link.time.least)
        * scenario.runs[link.source.run].recurrences
        for link in scenario.possible_links
    )


def add_pairing(builder: NetworkBuilder, shared: SharedTurnaround, priority: int) -> Switches:
    table = np.full((len(shared.sources), len(shared.targets)), NONE)
    switches = {}
    for link in shared.pairs:
        source, target = link.source.run, link.target.run
        switches[source, target] = builder.add_event(0, 0, priority, builder.add_group(0.0))
        table[shared.sources.index(source), shared.targets.index(target)] = switches[source, target]
    builder.pairings.append(table if len(table) == shared.size else table.T)
    return switches
