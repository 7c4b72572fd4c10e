"""Passengers choose their routes, so no network can state their cost.

What it can state is the cost of the routes that they take in some timetable. Planning adds that to
a compiled network, solves, and routes them again.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from spi.pesp.extras import NONE, Deviation
from spi.pesp.graphs import first_of_each
from spi.pesp.network import Activity, Disjunct, Floats, Network, NetworkBuilder

_LEVELS = 12  # in a period, of the staircase that stands for a parabola
_MOST_DISJUNCTS = 48  # of one staircase; a wide window gets wider steps
_NEGLIGIBLE = 0.01  # the share of all weight that the lightest waits may have, and be dropped


class Wait(NamedTuple):
    """It lasts time[head] - time[tail] - least, modulo the period."""

    tail: int
    head: int
    least: int
    period: int


@dataclass(frozen=True)
class Pulls:
    """What passengers pay for each step of time, in the network's terms."""

    aboard: Floats  # by event: from there to its run's next
    changes: Mapping[Wait, float] = field(default_factory=dict)
    # Between two departures that serve the same passengers: times half the wait's square.
    intervals: Mapping[Wait, float] = field(default_factory=dict)

    def blended(self, other: "Pulls", share: float) -> "Pulls":
        """`share` is that of the other."""

        def mean(old: Mapping[Wait, float], new: Mapping[Wait, float]) -> dict:
            return {
                key: (1 - share) * old.get(key, 0.0) + share * new.get(key, 0.0)
                for key in {**old, **new}
            }

        return Pulls(
            (1 - share) * self.aboard + share * other.aboard,
            mean(self.changes, other.changes),
            mean(self.intervals, other.intervals),
        )


def steered(network: Network, pulls: Pulls) -> tuple[Network, float]:
    """The same timetables at other costs, and the most that these add to any."""
    plain = network.plain
    steps = np.flatnonzero(network.head[plain] == network.tail[plain] + 1)
    steps = steps[first_of_each(network.tail[steps])]
    weight = network.weight.copy()
    aboard = pulls.aboard[network.tail[steps]]
    weight[steps] += aboard
    dearest = float(aboard @ (network.upper - network.lower)[steps])
    more = NetworkBuilder(network.period)
    for (tail, head, least, period), own in _weighty(pulls.changes):
        more.add_periodic([Activity(tail, head, least, least + period - 1, own)], period)
        dearest += own * period
    for wait, own in _weighty(pulls.intervals):
        if len(disjuncts := list(_uneven(network, wait, own))) > 1:
            more.add_disjunction([Activity(wait.tail, wait.head, 0, 0)], disjuncts)
            dearest += max(disjunct.cost for disjunct in disjuncts)
    return with_disjunctions(replace(network, weight=weight), more.build()), dearest


def _weighty(weights: Mapping[Wait, float]) -> Iterator[tuple[Wait, float]]:
    spare = _NEGLIGIBLE * sum(weights.values())
    for wait in sorted(weights, key=weights.__getitem__):
        spare -= weights[wait]
        if spare < 0 and wait.tail != wait.head and wait.period > 1:
            yield wait, weights[wait]


def _uneven(network: Network, wait: Wait, weight: float) -> Iterator[Disjunct]:
    """Around a period, the waits' squares add up as those of their distances from its half do."""
    tail, head, start, period = wait
    least, most = network.reach_of(tail, head)
    span = most - least + 1
    width = max(min(period, span) // _LEVELS, 1)
    if span > width * _MOST_DISJUNCTS:
        width = -(-span // _MOST_DISJUNCTS)
    if 3 * width > period > 2:
        return
    for lower in range(least - (least - start + width // 2) % width, most + 1, width):
        length = (lower + width // 2 - start) % period
        yield Disjunct(lower, lower + width - 1, weight / 2 * (length - period / 2) ** 2)


def with_disjunctions(network: Network, more: Network) -> Network:
    """`more` has nothing but disjunctions with no guards, between the events of the first."""
    columns = "tail", "head", "lower", "upper", "weight", "disjunction_period"
    joined = {
        name: np.append(getattr(network, name), getattr(more, name))
        for name in (*columns, "disjunct_lower", "disjunct_upper", "disjunct_cost")
    }
    for name in ("disjunction_start", "disjunct_start"):
        starts = getattr(network, name)
        joined[name] = np.append(starts, starts[-1] + getattr(more, name)[1:])
    if extras := network.extras:
        extras = replace(extras, guard=np.append(extras.guard, more.full_extras.guard))
    return replace(network, extras=extras, **joined)  # type: ignore[arg-type]


def with_deviations(network: Network, more: Deviation) -> Network:
    extras = network.full_extras
    more = more._replace(tilt=np.broadcast_to(more.tilt, len(more.head)))
    deviations = Deviation._make(map(np.append, extras.deviations, more))
    return replace(network, extras=replace(extras, deviations=deviations))


def with_worths(network: Network, price: int, worths: Floats, dearest: float) -> Network:
    """Leaving a group out also costs its worth, and the value placed still comes before all that.

    `price` is that of omissions so far, and `dearest` the most that `steered` has added. Aims for
    single times may have been added too.
    """
    if not (extras := network.extras):
        return network
    omission = extras.omission + worths
    if price:
        _, event, aim, *_ = extras.deviations
        weight = np.maximum(*extras.deviations.rates)
        farthest = np.maximum(network.latest[event] - aim, aim - network.earliest[event])
        dearest += float(weight @ np.where(extras.deviations.tail == NONE, farthest, 0))
        omission += np.ceil(extras.omission / price - 1e-9) * np.ceil(dearest + worths.sum())
    return replace(network, extras=replace(extras, omission=omission))
