"""The parameters of the windowed search."""

from dataclasses import dataclass, replace
from math import sqrt

import numpy as np
from numpy.typing import NDArray

from spi.solver.heuristics.driver.parameters import FIRM_GROWTH, SweepControls, TreeParameters
from spi.solver.heuristics.driver.schedule import Interval, geometric
from spi.solver.heuristics.forest import typical_variation
from spi.solver.heuristics.windowed.tables import Layout

_CALM_RATE = 0.1  # while mending, so that the time goes to the trees in conflict
_REPAIR_CHAIN = 3  # times the usual length of a chain, where conflicts come first
_GENTLE_GROWTH, _MOST_GENTLE_GROWTH = 0.6, 0.06  # the first is divided by the root of the sweeps
_QUENCH = 0.96  # the share of an anneal from which only gains are taken


@dataclass(frozen=True)
class WindowedParameters(TreeParameters):
    """Gives the moves' parameters the values that suit scenarios, which have more and tighter rules
    than classical PESPs, and adds those of the regions."""

    penalty: float = 0.35
    growth: float = 0.07
    decay: float = 0.95
    rebuild_rate: float = 0.65
    rebuild_size: int = 7
    repair_temperature: float = 0.4
    repair_rebuild_size: int = 4
    inner: float = 0.12
    """The temperature for dwells and trips, as a share of that for a tree's root."""
    chain_length: int = 3
    """The most trees that move next, one after another, when a move leaves a conflict."""
    settle: float = 0.8
    """From this share of an anneal on, penalties only grow, so that it ends with no conflict."""
    settling_growth: float = FIRM_GROWTH
    """By so much."""
    mending_growth: float = FIRM_GROWTH
    """And by so much while the last conflicts are mended."""
    patience: float = 12.0
    """The visits in conflict after which an optional tree of usual value is left out."""
    first_sweeps: int = 12
    """Of a first anneal of the whole network. Longer ones follow only if it gains."""
    second_sweeps: int = 400
    """Of the one that follows in a smaller network."""
    gentle_from: int = 500
    """The trees from which on anneals are gentle. With fewer, much depends on the valley that the
    whole network falls into, and gentle anneals chose it less reliably."""
    whole_sweeps: int = 600
    """Of each gentle anneal of the whole. They come before any region's."""
    whole_temperature: float = 0.8
    """From which the whole network cools."""
    whole_share: float = 0.5
    """The share of the budget that the long ones may take together."""
    whole_tries: int = 2
    """They end sooner once so many in a row have gained nothing."""
    gentle_share: float = 0.5
    """Of the regions' anneals, in a network of that size."""
    region_temperature: Interval = (0.2, 2.0)
    """From which a region cools. Low ones refine its trains' sequence, and high ones redraw it."""
    region_sizes: Interval = (15, 70)
    """In trees."""
    region_sweeps: int = 20
    """Of a region's first anneal."""
    persistence: float = 0.3
    """The share by which those grow, times the root of the tries that gained nothing."""
    mending_share: float = 0.6
    """The share of further sweeps that a region gets if its anneal leaves conflicts."""

    def gentle(self, sweeps: float) -> "WindowedParameters":
        """For a cooler anneal of so many sweeps, whose penalties start low and hardly decay.

        Each then settles near the true price of its rule. A quick growth shakes the solution as
        heat would: that frees a full line, but undoes the fine work on a large network.
        """
        growth = min(_GENTLE_GROWTH / sqrt(sweeps), _MOST_GENTLE_GROWTH)
        low, high = self.region_temperature
        return replace(
            self,
            penalty=0.2,
            growth=growth,
            settling_growth=growth,
            mending_growth=2 * _MOST_GENTLE_GROWTH,
            decay=self.decay**0.02,
            rebuild_rate=0.6 * self.rebuild_rate,
            cold=0.6 * self.cold,
            whole_temperature=self.whole_temperature / 4,
            region_temperature=(low / 5, high / 5),
        )

    def controls(self, start: float, share: float) -> SweepControls:
        """At this share of an anneal: geometric cooling from `start`, and a quench at the end."""
        quenching, settling = share >= _QUENCH, share >= self.settle
        temperature = 0.0 if quenching else geometric(start, self.cold, share, self.scale)
        controls = self.at_temperature(temperature)._replace(
            inner_temperature=temperature * self.inner,
            chain_length=self.chain_length,
            patience=0.0 if quenching else self.patience,
            admits_conflicts=not settling,
        )
        if settling:
            growth = self.scale * self.settling_growth
            return controls._replace(penalty_growth=growth, penalty_decay=1.0)
        return controls

    def quenching(self) -> SweepControls:
        return self.controls(1.0, 1.0)

    def repairing(self) -> SweepControls:
        return super().repairing()._replace(chain_length=_REPAIR_CHAIN * self.chain_length)

    def mending(self) -> SweepControls:
        """For the last conflicts of a good solution, which should stay good."""
        return self.controls(self.cold, self.settle)._replace(
            chain_length=_REPAIR_CHAIN * self.chain_length,
            calm_rate=_CALM_RATE,
            patience=0.0,
            penalty_growth=self.scale * self.mending_growth,
        )


def scale_of(layout: Layout) -> float:
    """How much a typical tree's cost varies when it moves."""
    nodes, arcs, deviations = layout.nodes, layout.outside.arcs, layout.extras.deviations
    count = len(layout.trees)

    def squares(node: NDArray, cost_range: NDArray) -> NDArray:
        return np.bincount(nodes["tree"][node], cost_range.astype(float) ** 2, count)

    # With bends, a tree pays only beyond its ranges, however far those could give.
    bends = layout.extras.bends
    is_bent = np.isin(nodes["tree"], nodes["tree"][bends["node"]])
    reach = np.where(is_bent, 1, nodes["last"] / 2)[deviations["node"]]
    total = (
        squares(arcs["node"], layout.cost_range[arcs["rule"]])
        + squares(np.arange(len(nodes)), nodes["slope"] * nodes["span"])
        + squares(deviations["node"], deviations["weight"] * reach)
        + squares(bends["node"], bends["weight"])
    )
    # Guards mostly exclude each other, so a node's costly guarded disjunctions count as one.
    disjunctions = layout.guarded.disjunctions
    for side in ("one", "other"):
        widest = np.zeros(len(nodes))
        np.maximum.at(widest, disjunctions[side], layout.cost_range[disjunctions["rule"]])
        if layout.trees["is_switch"].any():  # one pair may simply cost more than another
            least, most = np.full(len(nodes), np.inf), np.zeros(len(nodes))
            np.minimum.at(least, disjunctions[side], disjunctions["broken_cost"])
            np.maximum.at(most, disjunctions[side], disjunctions["broken_cost"])
            widest = np.maximum(widest, most - least)
        total = total + squares(np.arange(len(nodes)), widest)
    return typical_variation(total[~layout.trees["is_fixed"]])
