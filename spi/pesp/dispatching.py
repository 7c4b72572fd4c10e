"""Networks in which events only wait for each other, as trains do under a dispatcher.

Each event has a *base* time, at which it lies while nothing is in its way. If being later never
saves anything, then the orders alone decide the cost: each event is as early as they allow.
"""

from collections.abc import Sized
from typing import NamedTuple

import numpy as np

from spi.pesp.extras import NONE
from spi.pesp.network import Floats, Ints, Mask, Network

_MOST_PASSES = 2000  # along arcs; a longer chain is no train
_FEW = 0.05  # of all disjunctions
_NOISE = 1e-9  # of a sum of weights


class Arcs(NamedTuple):
    """Columns, which each say that time[head] >= time[tail] + least."""

    tail: Ints
    head: Ints
    least: Ints


def is_firm(network: Network) -> Mask:
    """By disjunction: whether it has one disjunct and no guard, and so leaves no choice."""
    is_single = (np.diff(network.disjunct_start) == 1) & (network.disjunction_period == 0)
    return is_single & (network.full_extras.guard == NONE)


def _firm_activities(network: Network) -> Mask:
    return ~network.by_activity(~is_firm(network))


def firm_arcs(network: Network) -> Arcs:
    """Those that always hold, unless the windows see to that."""
    own = _firm_activities(network)
    first = np.where(is_firm(network), network.disjunct_start[:-1], len(network.disjunct_lower))
    lower, upper = (
        (bound + network.by_activity(np.append(shift, 0)[first]))[own]
        for bound, shift in (
            (network.lower, network.disjunct_lower),
            (network.upper, network.disjunct_upper),
        )
    )
    tail, head = network.tail[own], network.head[own]
    arcs = Arcs(np.append(tail, head), np.append(head, tail), np.append(lower, -upper))
    is_needed = network.latest[arcs.tail] + arcs.least > network.earliest[arcs.head]
    return Arcs(*(column[is_needed] for column in arcs))


def slopes(network: Network) -> Floats:
    """By event: what the firm activities charge for each step later."""
    weight, count = network.weight * _firm_activities(network), network.num_events
    gained, lost = (np.bincount(end, weight, count) for end in (network.head, network.tail))
    return (gained - lost).astype(float)


def base_times(network: Network) -> Ints | None:
    """No event lies before a time that it would pay to be early for. None if that cannot be."""
    own, arcs = network.full_extras.deviations, firm_arcs(network)
    tail, head, offset, *_ = own.where(own.rates[0] > 0)
    times = network.earliest.copy()
    for now in (tail == NONE, tail != NONE):
        aims = np.append(times, 0)[tail[now]] + offset[now]
        np.maximum.at(times, head[now], np.minimum(aims, network.latest[head[now]]))
        for _ in range(_MOST_PASSES):
            soonest = times[arcs.tail] + arcs.least
            if not (rises := soonest > times[arcs.head]).any():
                break
            np.maximum.at(times, arcs.head[rises], soonest[rises])
        else:
            return None
    return times if (times <= network.latest).all() else None


def is_dispatchable(network: Network) -> bool:
    """Whether the dispatching search knows all of its rules."""
    extras = network.full_extras
    others: list[Sized] = [extras.omission, extras.pairings, extras.occupations, extras.symmetries]
    if network.cyclic or any(map(len, others)):
        return False
    return base_times(network) is not None


def is_irregular(network: Network) -> bool:
    """Whether nearly all disjunctions only say which of two goes first, as between lone trains."""
    first, period = network.disjunction_start[:-1], network.disjunction_period
    least, most = network.reach(network.tail[first], network.head[first])
    recur = np.where(period > 0, most - least > period, np.diff(network.disjunct_start) > 2)
    return bool(recur.sum() <= _FEW * network.num_disjunctions)


def only_lateness_costs(network: Network) -> bool:
    """Whether it has an optimum in which no event waits without need."""
    own = network.full_extras.deviations
    is_open = ~is_firm(network)
    has_open_costs = (
        network.weight[network.by_activity(is_open)].any()
        or network.disjunct_cost[is_open[network.disjunct_owner]].any()
    )
    if has_open_costs or not len(own.head) or (own.tail != NONE).any():
        return False
    early, late = own.rates
    first_step = np.where(network.earliest[own.head] < own.offset, -early, late)
    rising = slopes(network) + np.bincount(own.head, first_step, network.num_events)
    return bool((rising[network.earliest < network.latest] > -_NOISE).all())
