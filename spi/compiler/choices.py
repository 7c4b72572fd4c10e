"""What the solver chooses besides times: which optional runs go, and which runs share units."""

from dataclasses import replace
from fractions import Fraction
from math import ceil, gcd, lcm

import numpy as np

from spi.pesp.extras import NONE
from spi.pesp.network import NetworkBuilder
from spi.scenario.model import Link, Run, Scenario, SharedTurnaround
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


def turnarounds_compete(scenario: Scenario) -> bool:
    """Whether two may hand over the same unit, or to the same train; or one in no time at all."""
    turnarounds = scenario.possible_turnarounds
    sources, targets = ({getattr(k, end).run for k in turnarounds} for end in ("source", "target"))
    is_instant = any(
        link.time.least + sum(step.least for step in steps(scenario.runs[link.source.run])) == 0
        for link in turnarounds
    )
    return min(len(sources), len(targets)) < len(turnarounds) or bool(scenario.shared) or is_instant


def with_units_as_time(scenario: Scenario) -> Scenario:
    """An estimate for shared units: each periodicity that a round trip lasts takes one."""

    def rate(run: Run, trains: int) -> float:
        return round(scenario.unit_cost * 60 / run.periodicity / trains, 3)

    def priced(link: Link) -> Link:
        source, target = scenario.runs[link.source.run], scenario.runs[link.target.run]
        extra = rate(source, min(len(source.running), len(target.running)))
        return replace(link, weight=link.weight + extra) if link.kind == "turnaround" else link

    turning = {link.source.run for link in scenario.possible_turnarounds}
    return replace(
        scenario,
        runs={
            key: replace(run, weight=run.weight + rate(run, len(run.running)) * (key in turning))
            for key, run in scenario.runs.items()
        },
        links=tuple(map(priced, scenario.links)),
        shared=tuple(
            replace(each, pairs=tuple(map(priced, each.pairs))) for each in scenario.shared
        ),
        unit_cost=0.0,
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
