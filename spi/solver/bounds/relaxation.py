"""A network, relaxed to arcs whose slacks must fit together round every cycle.

What has no such form is left out, and counts at its floor: guarded disjunctions, occupations,
symmetries, listed disjunctions that cost nothing, and all that touches an event which may well be
left out.
"""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from spi.pesp.costs import cost_floor, floors
from spi.pesp.extras import NONE
from spi.pesp.network import Floats, Ints, Mask, Network

LONGEST = 2**22  # of spans and periods, so that products of two stay exact
_MOST_TABULATED = 50_000  # differences of one disjunction; a wider one counts at its floor
_MOST_TRIED = 4  # periods for one disjunction, and feet for each


class SlackArcs(NamedTuple):
    """time[head] - time[tail] = lower + slack + k * period, with 0 <= slack <= span.

    Each step of slack costs the weight, which is never negative.
    """

    tail: Ints
    head: Ints
    lower: Ints
    span: Ints
    weight: Floats
    period: Ints  # 0 where there is no k
    disjunction: Ints  # arcs of one disjunction have the same k

    def where(self, chosen: Mask) -> "SlackArcs":
        return SlackArcs._make(column[chosen] for column in self)


class Relaxation(NamedTuple):
    """A solution costs at least `constant` and its slacks, or else at least `ceiling`."""

    arcs: SlackArcs
    num_nodes: int  # the events, time zero, and one for each deviation
    constant: float
    ceiling: float


class _Family(NamedTuple):
    """The arcs that one kind of constraint gives."""

    arcs: SlackArcs
    gain: float = 0.0  # what it costs without slack, above its floor


def relax(network: Network, known_cost: float) -> Relaxation:
    """Groups count as present if leaving one out is no cheaper than the known cost."""
    floor = cost_floor(network)
    extras = network.full_extras
    is_dear = extras.omission >= max(known_cost - floor, 0)
    is_certain = np.append(is_dear, True)[extras.group]
    binds = (extras.guard == NONE) & ~network.disjunctions_between(~is_certain)
    parts = [_periodic(network, binds)]
    if not network.cyclic:
        plain = _plain(network, is_certain)
        parts += [plain, _windows(network, is_certain, plain.arcs), *_listed(network, binds)]
        parts.append(_deviations(network, is_certain))
    arcs = _joined([part.arcs for part in parts])
    is_vacuous = (arcs.weight == 0) & (arcs.period > 0) & (arcs.span >= arcs.period - 1)
    is_vacuous &= np.bincount(arcs.disjunction + 1)[arcs.disjunction + 1] == 1
    is_sound = (arcs.span >= 0) & (np.maximum(arcs.span, arcs.period) <= LONGEST)
    return Relaxation(
        arcs.where(is_sound & ~is_vacuous & (arcs.tail != arcs.head)),
        network.num_events + 1 + len(extras.deviations.head),
        floor + sum(part.gain for part in parts),
        float(floor + extras.omission[is_dear].min(initial=np.inf)),
    )


def _joined(parts: list[SlackArcs]) -> SlackArcs:
    return SlackArcs._make(map(np.concatenate, zip(*parts, strict=True)))


def _without_period(tail: Ints, head: Ints, least: Ints, most: Ints, weight: Floats) -> SlackArcs:
    """An arc whose cost falls with its difference is turned round."""
    falls = weight < 0
    return SlackArcs(
        tail=np.where(falls, head, tail),
        head=np.where(falls, tail, head),
        lower=np.where(falls, -most, least),
        span=most - least,
        weight=np.abs(weight),
        period=np.zeros_like(tail),
        disjunction=np.full_like(tail, NONE),
    )


def _periodic(network: Network, binds: Mask) -> _Family:
    own = network.by_activity(binds & (network.disjunction_period > 0))
    tail, head, lower, upper, weight = (column[own] for column in network.columns)
    owner = network.disjunction[own]
    period = network.disjunction_period[owner]
    is_alone = np.diff(network.disjunction_start) == 1
    span = np.where(is_alone[owner], np.minimum(upper - lower, period - 1), upper - lower)
    return _Family(SlackArcs(tail, head, lower, span, weight, period, owner))


def _plain(network: Network, is_certain: Mask) -> _Family:
    own = np.flatnonzero((is_certain[network.tail] & is_certain[network.head])[network.plain])
    tail, head, lower, upper, weight = (column[own] for column in network.columns)
    least, most = network.reach(tail, head)
    least = np.maximum(least, lower)
    most = np.minimum(most, upper)
    gain = weight @ np.where(weight < 0, most - upper, least - lower)
    return _Family(_without_period(tail, head, least, most, weight), float(gain))


def _windows(network: Network, is_certain: Mask, plain: SlackArcs) -> _Family:
    """Only those that the windows before them do not imply."""
    earliest, latest = network.earliest, network.latest
    tail, head, lower, span, *_ = plain
    is_implied = earliest[tail] + lower >= earliest[head]
    is_implied &= (latest[tail] + lower + span <= latest[head]) & (tail < head)
    events = np.setdiff1d(np.flatnonzero(is_certain), head[is_implied])
    zero = np.full_like(events, network.num_events)
    free = np.zeros(len(events))
    return _Family(_without_period(zero, events, earliest[events], latest[events], free))


def _deviations(network: Network, is_certain: Mask) -> _Family:
    """Two arcs meet in a node of their own: one takes up lateness, and the other earliness."""
    deviations = network.full_extras.deviations
    (tail, head, offset, *_), (for_early, for_late) = deviations, deviations.rates
    is_certain = np.append(is_certain, True)
    counts = is_certain[tail] & is_certain[head]
    least, most = network.reach(tail, head)
    aim = np.clip(offset, least, most)
    gain = (deviations.cost(aim) - floors(network).deviations)[counts].sum()
    tail = np.where(tail == NONE, network.num_events, tail)
    joint = network.num_events + 1 + np.arange(len(head))
    late = _without_period(tail, joint, aim, most, for_late)
    early = _without_period(head, joint, np.zeros_like(aim), aim - least, for_early)
    return _Family(_joined([late.where(counts), early.where(counts)]), float(gain))


def _listed(network: Network, binds: Mask) -> Iterator[_Family]:
    """Priced disjunctions of one activity, such as links that repeat irregularly."""
    is_priced = network.sum_by_disjunction(np.abs(network.weight)) > 0
    is_priced[network.disjunct_owner[network.disjunct_cost != 0]] = True
    is_alone = np.diff(network.disjunction_start) == 1
    floor = floors(network).disjunctions
    least, most = network.reach(network.tail, network.head)
    chosen = binds & is_priced & is_alone & (network.disjunction_period == 0)
    for index in np.flatnonzero(chosen).tolist():
        activity = network.disjunction_start[index]
        if most[activity] - least[activity] < _MOST_TABULATED:
            differences = np.arange(least[activity], most[activity] + 1)
            costs = _tabulate(network, index, differences)
            if (holds := costs < np.inf).any():
                arcs = _sawtooth(network, index, differences[holds], costs[holds] - costs.min())
                yield _Family(arcs, float(costs.min() - floor[index]))


def _tabulate(network: Network, disjunction: int, differences: Ints) -> Floats:
    """What the disjunction costs at each difference; infinite where no disjunct holds."""
    activity = network.disjunction_start[disjunction]
    own = network.disjuncts_of(disjunction)
    above = differences - network.lower[activity]
    holds = network.disjunct_lower[own][:, None] <= above
    holds &= differences - network.upper[activity] <= network.disjunct_upper[own][:, None]
    costs = np.where(holds, network.disjunct_cost[own][:, None], np.inf)
    return costs.min(axis=0, initial=np.inf) + network.weight[activity] * above


def _sawtooth(network: Network, disjunction: int, differences: Ints, costs: Floats) -> SlackArcs:
    """The arc that stays below these costs, whose least is 0, and comes nearest on average."""
    activity = network.disjunction_start[disjunction]
    starts = network.disjunct_lower[network.disjuncts_of(disjunction)]
    periods = {0, network.period, *_commonest(np.diff(starts))}
    # Where the windows cut a tooth short, the least cost need not lie at its foot.
    feet = np.append(differences[costs.argmin()], starts + network.lower[activity])
    fits = []
    for period in periods:
        for sign in (1, -1):
            signed = sign * differences
            for foot in _commonest(sign * feet % period) if period else [signed.min()]:
                slack = (signed - foot) % period if period else signed - foot
                rises = slack > 0
                weight = (costs[rises] / slack[rises]).min() if rises.any() else 0.0
                fits.append((weight * slack.mean(), -slack.max(), sign, foot, weight, period))
    _, narrowness, sign, foot, weight, period = max(fits)
    ends = (network.tail[activity], network.head[activity])[::sign]
    row = *ends, foot, -narrowness, weight, period, disjunction
    return SlackArcs._make(np.array([each]) for each in row)


def _commonest(values: Ints) -> list[int]:
    return [value for value, _ in Counter(values.tolist()).most_common(_MOST_TRIED)]
