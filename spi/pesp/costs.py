"""The least that each part of a network can cost, and how finely costs can differ."""

from collections.abc import Iterator
from fractions import Fraction
from math import gcd, lcm
from typing import NamedTuple

import numpy as np

from spi.pesp.extras import NONE
from spi.pesp.network import Floats, Network

_NOISE = 1e-15  # of the largest amount: what sums and differences of amounts may have lost
_FINEST = 1e-6  # of the smallest amount, or of 1: costs that differ by less count as equal
_MOST_PARTS = 10**6


class Costs(NamedTuple):
    """A cost for each part of a network that can have one."""

    plain: Floats
    disjunctions: Floats
    deviations: Floats
    groups: Floats


def floors(network: Network) -> Costs:
    """What each could cost if nothing else bound it."""
    owner = network.disjunct_owner
    extras = network.full_extras
    spread = np.minimum(network.weight * (network.upper - network.lower), 0)
    rising = network.sum_by_disjunction(np.maximum(network.weight, 0))[owner]
    falling = network.sum_by_disjunction(np.minimum(network.weight, 0))[owner]
    own = network.disjunct_cost + rising * network.disjunct_lower + falling * network.disjunct_upper
    least = np.full(network.num_disjunctions, np.inf)
    np.minimum.at(least, owner, own + network.sum_by_disjunction(spread)[owner])
    disjunctions = np.where(network.may_lapse | (least == np.inf), np.minimum(least, 0), least)

    tail, head, offset, *_ = extras.deviations
    nearest = extras.deviations.cost(np.clip(offset, *network.reach(tail, head)))
    is_certain = np.append(extras.group == NONE, True)
    deviations = np.where(is_certain[tail] & is_certain[head], nearest, 0.0)

    has_events = np.isin(np.arange(len(extras.omission)), extras.group)
    groups = np.where(has_events, np.minimum(extras.omission, 0), 0.0)
    _, banned = network.outright_bans
    groups[banned] = extras.omission[banned]
    return Costs(spread[network.plain], disjunctions, deviations, groups)


def cost_floor(network: Network) -> float:
    return float(network.constant + sum(each.sum() for each in floors(network)))


def grain_of(network: Network) -> float:
    """Any two costs differ by a multiple of this, so a bound that near a cost proves it least."""
    extras = network.full_extras
    prices = network.disjunct_cost, extras.omission[extras.group[extras.group != NONE]]
    amounts = np.abs(np.concatenate([network.weight, *extras.deviations.rates, *prices]))
    amounts = np.unique(amounts[amounts > 0])
    if not len(amounts):
        return 1.0
    finest = _FINEST * min(float(amounts[0]), 1.0)
    noise = np.minimum(max(_NOISE * amounts[-1], _FINEST * finest), _FINEST * amounts)
    for scale in _scales(amounts, finest):
        whole = np.round(amounts * scale)
        if (np.abs(amounts - whole / scale) <= noise).all():
            return gcd(*map(int, whole)) / scale
    return finest


def _scales(amounts: Floats, finest: float) -> Iterator[int]:
    """Powers of ten, as people state weights; then what a mean over some dates makes of them."""
    scale = 1
    while scale * finest < 1:
        yield scale
        scale *= 10
    scale = 1
    for amount in amounts.tolist():
        scale = lcm(scale, Fraction(amount).limit_denominator(_MOST_PARTS).denominator)
        if scale > _MOST_PARTS:
            return
    yield scale
