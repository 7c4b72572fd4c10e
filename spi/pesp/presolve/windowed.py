"""Presolve for a network with windows: merges parallel activities and disjunctions, and drops the
disjuncts that the windows rule out."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import inf
from typing import NamedTuple

from spi.pesp.extras import NONE, Deviation
from spi.pesp.network import Activity, Disjunct, Network, NetworkBuilder
from spi.pesp.presolve.contract import Contradiction, builder_with_events, until

Members = Sequence[Activity]


class _Alternatives(NamedTuple):
    """A disjunction's disjuncts. With a period, they are the repetitions of the one listed."""

    disjuncts: Sequence[Disjunct]
    period: int


Parallel = list[_Alternatives]  # of disjunctions that have the same activities


class _Reach(NamedTuple):
    """What the windows say about a disjunct's two shifts."""

    lower_sure: int  # a lower shift up to this always holds
    lower_most: int  # and one above this never does
    upper_least: int
    upper_sure: int
    width: int

    def possible(self, own: _Alternatives, weight: float = 0.0) -> list[Disjunct]:
        """The disjuncts that can hold, cut to the windows."""
        disjuncts, period = own
        if period:
            lower, upper, _ = disjuncts[0]
            first = -((upper - self.upper_least) // period) * period
            shifts = range(first, self.lower_most - lower + 1, period)
            disjuncts = [Disjunct(lower + by, upper + by, -weight * by) for by in shifts]
        return [
            Disjunct(max(lower, self.lower_sure), min(upper, self.upper_sure), cost)
            for lower, upper, cost in disjuncts
            if lower <= self.lower_most and self.upper_least <= upper >= lower - self.width
        ]


def simplify_windowed(network: Network, deadline: float = inf) -> Network:
    builder = builder_with_events(network)
    activities = network.activities()
    _add_plain(builder, activities[network.plain])
    _merge_deviations(builder, network)
    guards = network.full_extras.guard.tolist()
    may_lapse = network.may_lapse.tolist()
    rows = zip(_disjunctions(network, activities), guards, may_lapse, strict=True)
    free_of_cost = defaultdict(list)
    for (members, own), guard, lapses in until(deadline, rows):
        if not any(each.weight for each in members) and not any(d.cost for d in own.disjuncts):
            shape, lower, upper = _normal_form(members)
            shifted = [Disjunct(each.lower + lower, each.upper + upper) for each in own.disjuncts]
            free_of_cost[shape, guard, lapses].append(_Alternatives(shifted, own.period))
        elif not lapses:
            _add_costly(builder, members, own, network)
        elif own.period:
            builder.add_periodic(members, own.period, guard)
        else:
            builder.add_disjunction(members, _reach(members, network).possible(own), guard)
    for (shape, guard, lapses), parallel in until(deadline, free_of_cost.items()):
        try:
            _add_merged(builder, shape, parallel, _reach(shape, network), guard)
        except Contradiction:
            if not lapses:
                raise
            builder.add_disjunction(_one_for_each_group(network, shape), [], guard)
    return builder.build()


def _disjunctions(network: Network, activities: Members) -> Iterator[tuple[Members, _Alternatives]]:
    columns = network.disjunct_lower, network.disjunct_upper, network.disjunct_cost
    disjuncts = list(map(Disjunct, *(column.tolist() for column in columns)))
    starts = network.disjunction_start.tolist()
    firsts = network.disjunct_start.tolist()
    for index, period in enumerate(network.disjunction_period.tolist()):
        own = [Disjunct(0, 0)] if period else disjuncts[firsts[index] : firsts[index + 1]]
        yield activities[starts[index] : starts[index + 1]], _Alternatives(own, period)


def _one_for_each_group(network: Network, members: Members) -> list[Activity]:
    """The fewest of a disjunction's first activities that lapse whenever any does."""
    group = network.full_extras.group
    kept: dict[frozenset[int], Activity] = {}
    for member in members:
        kept.setdefault(frozenset([group[member.tail], group[member.head]]), member)
    return list(kept.values())


def _merge_deviations(builder: NetworkBuilder, network: Network) -> None:
    weights: dict[tuple[int, int, int], float] = defaultdict(float)
    tilts: dict[tuple[int, int, int], float] = defaultdict(float)
    for each in builder.deviations:
        tail, head, offset, weight, tilt = each
        least, most = network.reach_of(tail, head)
        if tail in (head, NONE) and least == most:
            builder.add_constant(each.cost(least), head)
        elif weight:
            weights[tail, head, offset] += weight
            tilts[tail, head, offset] += tilt
    builder.deviations = [Deviation(*key, weight, tilts[key]) for key, weight in weights.items()]


def _add_plain(builder: NetworkBuilder, activities: list[Activity]) -> None:
    parallel = defaultdict(list)
    for activity in activities:
        parallel[activity.tail, activity.head].append(activity)
    for (tail, head), group in parallel.items():
        lower = max(each.lower for each in group)
        upper = min(each.upper for each in group)
        if tail == head:
            lower, upper = max(lower, 0), min(upper, 0)
        if lower > upper:
            if not (builder.is_optional(tail) or builder.is_optional(head)):
                raise Contradiction(tail, head)
            builder.add_disjunction([Activity(tail, head, 0, 0)], [])
            continue
        builder.add_constant(sum(each.weight * (lower - each.lower) for each in group), tail)
        if tail != head:
            builder.add_plain(Activity(tail, head, lower, upper, sum(a.weight for a in group)))


def _normal_form(members: Members) -> tuple[Members, int, int]:
    """The members without repeats and with bounds counted from the first's, and those bounds."""
    kept: list[Activity] = []
    for member in members:
        if kept and (last := kept[-1]).tail == member.tail and last.head == member.head:
            lower = max(last.lower, member.lower)
            upper = min(last.upper, member.upper)
            kept[-1] = last._replace(lower=lower, upper=upper)
        else:
            kept.append(member)
    lower, upper = kept[0].lower, kept[0].upper
    return _shifted(kept, -lower, -upper), lower, upper


def _shifted(members: Members, lower: int, upper: int) -> Members:
    return tuple(Activity(a.tail, a.head, a.lower + lower, a.upper + upper) for a in members)


def _reach(members: Members, network: Network) -> _Reach:
    rows = []
    for tail, head, lower, upper, _ in members:
        least, most = network.reach_of(tail, head)
        rows.append((least - lower, most - lower, least - upper, most - upper, upper - lower))
    lower_sure, lower_most, upper_least, upper_sure, width = zip(*rows, strict=True)
    return _Reach(min(lower_sure), min(lower_most), max(upper_least), max(upper_sure), min(width))


def _add_costly(
    builder: NetworkBuilder, members: Members, own: _Alternatives, network: Network
) -> None:
    disjuncts = _reach(members, network).possible(own, sum(member.weight for member in members))
    if not disjuncts:
        raise Contradiction(members[0].tail, members[0].head)
    reaches = [network.reach_of(member.tail, member.head) for member in members]
    if all(least == most for least, most in reaches):
        builder.constant += min(disjunct.cost for disjunct in disjuncts)
        for member, (difference, _) in zip(members, reaches, strict=True):
            builder.constant += member.weight * (difference - member.lower)
    elif own.period:
        builder.add_periodic(members, own.period)
    else:
        builder.add_disjunction(members, disjuncts)


def _add_merged(
    builder: NetworkBuilder, members: Members, parallel: Parallel, reach: _Reach, guard: int
) -> None:
    """Disjunctions on the same activities become one, periodic again where that is regular."""
    always = Disjunct(reach.lower_sure, reach.upper_sure)
    disjuncts = reach.possible(parallel[0])
    for own in parallel[1:]:
        others = reach.possible(own)
        if others != [always]:
            both = {
                Disjunct(max(one.lower, other.lower), min(one.upper, other.upper))
                for one in disjuncts
                for other in others
                if max(one.lower, other.lower) - min(one.upper, other.upper) <= reach.width
            }
            disjuncts = sorted(both)
    if not disjuncts:
        raise Contradiction(members[0].tail, members[0].head)
    if always in disjuncts or all(member.tail == member.head for member in members):
        return
    regular = _regular_form(parallel)
    if regular and reach.possible(regular) == disjuncts:
        lower, upper, _ = regular.disjuncts[0]
        builder.add_periodic(_shifted(members, lower, upper), regular.period, guard)
    else:
        builder.add_disjunction(members, disjuncts, guard)


def _regular_form(parallel: Parallel) -> _Alternatives | None:
    """What periodic disjunctions would merge to if they were spread evenly over their period."""
    disjuncts, period = parallel[0]
    if not period:
        return None
    lower, upper, _ = disjuncts[0]
    phases = {own.disjuncts[0].lower % period for own in parallel if own.period}
    shorter = period // len(phases)
    return _Alternatives([Disjunct(lower, upper - period + shorter)], shorter)
