"""Turns a network into the dispatching search's tables."""

from typing import NamedTuple

import numpy as np

from spi.pesp.dispatching import Arcs, base_times, firm_arcs, is_firm, slopes
from spi.pesp.extras import NONE
from spi.pesp.graphs import components
from spi.pesp.network import Ints, Network
from spi.solver.heuristics.dispatching import tables
from spi.solver.heuristics.dispatching.tables import Layout
from spi.solver.jit.tables import counting, distinct_pairs, fill, gather, ranges, table

_ALWAYS = -(2**31)  # the alarm of a disjunction that is broken from the start


class _Disjuncts(NamedTuple):
    """Listed and periodic ones alike, each as shifts of its activities' bounds."""

    disjunction: Ints
    lower: Ints
    upper: Ints


def layout_of(network: Network) -> Layout:
    """The network must be dispatchable."""
    count, base = network.num_events + 1, base_times(network)
    assert base is not None
    base, firm = np.append(base, 0), firm_arcs(network)
    disjuncts = _disjuncts(network)
    owner, arcs = _arcs(network, disjuncts, base)
    disjunction_of, members = _members(network, disjuncts.disjunction[owner], arcs)
    alarm_event, alarms = _alarms(network, disjuncts, owner, arcs, base)
    deviating, deviations = _deviations(network)
    extras, outgoing, incoming = network.full_extras, firm.tail.argsort(), firm.head.argsort()
    events = table(
        tables.EVENT,
        base=base,
        latest=np.append(network.latest, 0),
        slope=np.append(slopes(network), 0),
        block=np.append(_blocks(network), NONE),
        owner=np.append(extras.owner, NONE),
        out=ranges(firm.tail[outgoing], count),
        deviation=ranges(deviating, count),
        alarm=ranges(alarm_event, count),
        active_begin=ranges(np.sort(members), count)[0],
        option=ranges(extras.options[:, 0], count),
    )
    rows = table(tables.ARC, **firm._asdict())
    return Layout(
        fill(events, **{"in": ranges(firm.head[incoming], count)}),
        rows[outgoing],
        rows[incoming],
        table(tables.ARC, **arcs._asdict()),
        table(
            tables.DISJUNCT,
            disjunction=disjuncts.disjunction,
            arc=ranges(owner, len(disjuncts.disjunction)),
        ),
        _disjunctions(network, disjuncts, disjunction_of),
        members.astype(np.int32),
        _conditions(network),
        deviations,
        alarms,
        extras.options[:, 1].astype(np.int32),
    )


def _blocks(network: Network) -> Ints:
    return components(network.num_events, network.tail[network.plain], network.head[network.plain])


def _disjuncts(network: Network) -> _Disjuncts:
    """Firm disjunctions get none, as their arcs always hold."""
    period, first = network.disjunction_period, network.disjunction_start[:-1]
    periodic = np.flatnonzero(period)
    lead, step = first[periodic], period[periodic]
    least, most = network.reach(network.tail[lead], network.head[lead])
    lowest = -((network.upper[lead] - least) // step)
    which, place = counting(np.maximum((most - network.lower[lead]) // step - lowest + 1, 0))
    shift = (lowest[which] + place) * step[which]
    listed = np.flatnonzero(~is_firm(network)[network.disjunct_owner])
    columns = (
        np.append(network.disjunct_owner[listed], periodic[which]),
        np.append(network.disjunct_lower[listed], shift),
        np.append(network.disjunct_upper[listed], shift),
    )
    order = columns[0].argsort(kind="stable")
    return _Disjuncts(*(column[order] for column in columns))


def _arcs(network: Network, disjuncts: _Disjuncts, base: Ints) -> tuple[Ints, Arcs]:
    """Each with its disjunct, and without those that no times can break."""
    owner, member = gather(network.disjunction_start, disjuncts.disjunction)
    tail, head = network.tail[member], network.head[member]
    lower = network.lower[member] + disjuncts.lower[owner]
    upper = network.upper[member] + disjuncts.upper[owner]
    arcs = Arcs(np.append(tail, head), np.append(head, tail), np.append(lower, -upper))
    owner = np.tile(owner, 2)
    needed = np.flatnonzero(network.latest[arcs.tail] + arcs.least > base[arcs.head])
    needed = needed[owner[needed].argsort(kind="stable")]
    return owner[needed], Arcs(*(column[needed] for column in arcs))


def _members(network: Network, of_arc: Ints, arcs: Arcs) -> tuple[Ints, Ints]:
    """Pairs of a disjunction and an event that it mentions, sorted."""
    extras = network.full_extras
    guarded = np.flatnonzero(extras.guard != NONE)
    which, row = gather(extras.guards.start, extras.guard[guarded])
    conditions = extras.guards.columns
    owners = np.concatenate([of_arc, of_arc, guarded[which], guarded[which]])
    events = np.concatenate([arcs.tail, arcs.head, conditions.tail[row], conditions.head[row]])
    return distinct_pairs(owners[events != NONE], events[events != NONE])[:2]


def _alarms(
    network: Network, disjuncts: _Disjuncts, owner: Ints, arcs: Arcs, base: Ints
) -> tuple[Ints, np.ndarray]:
    """Times only rise above their base, so a disjunct that holds there breaks only at a tail."""
    time = base[arcs.head] - arcs.least
    is_broken = np.bincount(owner, base[arcs.tail] > time, len(disjuncts.disjunction)) > 0
    holding = np.full(network.num_disjunctions, NONE)
    holding[disjuncts.disjunction[~is_broken]] = np.flatnonzero(~is_broken)
    watched = np.flatnonzero(holding[disjuncts.disjunction[owner]] == owner)
    broken = np.flatnonzero((holding == NONE) & ~is_firm(network))
    event = np.append(arcs.tail[watched], network.tail[network.disjunction_start[broken]])
    alarms = table(
        tables.ALARM,
        time=np.append(time[watched], np.full(len(broken), _ALWAYS)),
        disjunction=np.append(disjuncts.disjunction[owner[watched]], broken),
    )
    order = np.lexsort((alarms["time"], event))
    return event[order], alarms[order]


def _disjunctions(network: Network, disjuncts: _Disjuncts, of_member: Ints) -> np.ndarray:
    extras, count, first = network.full_extras, network.num_disjunctions, network.disjunction_start
    start = np.append(extras.guards.start, [0, 0])  # its last two entries serve NONE
    guard = np.where(extras.guard == NONE, len(start) - 2, extras.guard)
    return table(
        tables.DISJUNCTION,
        tail=network.tail[first[:-1]],
        head=network.head[first[:-1]],
        disjunct=ranges(disjuncts.disjunction, count),
        guard=(start[guard], start[guard + 1]),
        event=ranges(of_member, count),
    )


def _conditions(network: Network) -> np.ndarray:
    tail, head, lower, upper, negated = network.full_extras.guards.columns
    return table(
        tables.CONDITION,
        tail=np.where(tail == NONE, network.num_events, tail),
        head=head,
        lower=lower,
        upper=upper,
        negated=negated,
    )


def _deviations(network: Network) -> tuple[Ints, np.ndarray]:
    """Seen from each end that can move."""
    own = network.full_extras.deviations
    (early, late), between = own.rates, np.flatnonzero(own.tail != NONE)
    event = np.append(own.head, own.tail[between])
    rows = table(
        tables.DEVIATION,
        other=np.append(
            np.where(own.tail == NONE, network.num_events, own.tail), own.head[between]
        ),
        offset=np.append(own.offset, -own.offset[between]),
        early=np.append(early, late[between]),
        late=np.append(late, early[between]),
    )
    order = event.argsort(kind="stable")
    return event[order], rows[order]
