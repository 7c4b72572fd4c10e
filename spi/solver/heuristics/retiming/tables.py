"""A network as the tables that the retiming's moves read.

One more event, the last, stands at time 0. So NONE, as an index, counts from midnight.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spi.pesp.extras import NONE, Condition, Extras, Occupation, is_present
from spi.pesp.network import Floats, Ints, Mask, Network
from spi.solver.jit.tables import Lists, counting, fill, gather, record, table

# The kinds of *term*, by what they ask of time[head] - time[tail].
RANGE = 0  # it lies from `lower` to `upper`
SYMMETRY = 1  # not the difference but the sum, less `lower`, is at most `upper`, modulo `period`
CATCH = 2  # it costs the weight while below `lower`: passengers miss a change
AIM = 3  # moves treat it as a catch, but it costs nothing
DISTANCE = 4  # each step off `lower` costs the weight
SQUARE = 5  # half the square of the steps off `lower` does
TERM = record(i8="kind tail head lower upper period", f8="weight")

# These columns mean what they do in a Network and its Extras.
DISJUNCTION = record(i8="activity_begin activity_end disjunct_begin disjunct_end period guard")
ACTIVITY = record(i8="tail head lower upper", f8="weight")
DISJUNCT = record(i8="lower upper", f8="cost")
CONDITION = record(i8=" ".join(Condition._fields))
OCCUPATION = record(i8=" ".join(Occupation._fields))


class TermTables(NamedTuple):
    """The network's own terms and an estimate's, between events that are present."""

    rows: NDArray
    slope: Floats  # by event: what each step later costs
    by_event: Lists


class RuleTables(NamedTuple):
    """The rules that are no terms. Lists by event include what touches it through a guard."""

    disjunctions: NDArray
    is_priced: Mask  # by disjunction: whether its cost can vary while it holds
    activities: NDArray
    disjuncts: NDArray
    guard_start: Ints
    conditions: NDArray
    occupations: NDArray
    capacity: Ints  # by place
    disjunctions_at: Lists  # by event
    occupations_at: Lists  # by event
    occupations_of: Lists  # by place


def merge_alike(weight: Floats, tail: Ints, head: Ints, *more: Ints) -> tuple[Floats, Ints]:
    """Rows that agree in all these columns become one, and loops go. Returns their summed weights,
    and the columns."""
    columns = np.stack([tail, head, *more])
    order = np.lexsort(columns)
    order = order[(tail != head)[order]]
    columns = columns[:, order]
    weight = weight[order].astype(float)
    firsts = np.flatnonzero(np.diff(columns, prepend=columns[:, :1] - 1).any(axis=0))
    return np.add.reduceat(weight, firsts), columns[:, firsts]


def new_terms(kind: int, weight: Floats, *columns: Ints) -> NDArray:
    """The columns are `tail`, `head`, `lower` and perhaps `upper`."""
    weight, merged = merge_alike(weight, *columns)
    named = dict(zip(("tail", "head", "lower", "upper"), merged, strict=False))
    return table(TERM, weight=weight, kind=kind, **named)


def own_terms(network: Network) -> tuple[NDArray, Floats]:
    """Also the slopes."""
    plain, count = slice(network.num_plain), network.num_events + 1
    tail, head, weight = network.tail[plain], network.head[plain], network.weight[plain]
    terms = [new_terms(RANGE, weight, tail, head, network.lower[plain], network.upper[plain])]
    if extras := network.extras:
        one, other, lower, span, period = extras.symmetries.T
        sums = table(TERM, tail=one, head=other, lower=lower, upper=span, period=period)
        sums["kind"] = SYMMETRY
        *columns, price, tilt = extras.deviations
        tail, head = np.append(tail, columns[0] % count), np.append(head, columns[1])
        weight = np.append(weight, tilt)
        terms += sums[np.lexsort((one, other, lower, span))], new_terms(DISTANCE, price, *columns)
    slope = np.bincount(head, weight, count) - np.bincount(tail, weight, count)
    return np.concatenate(terms), slope.astype(np.float64)


def lay_out_terms(rows: NDArray, slope: Floats, times: Ints) -> TermTables:
    rows = rows.compress(is_present(times[rows["tail"]]) & is_present(times[rows["head"]]))
    ends = np.append(rows["tail"], rows["head"])
    numbers = np.tile(np.arange(len(rows)), 2)
    return TermTables(rows, slope.astype(float), Lists.of(ends, numbers, len(times)))


def lay_out_rules(network: Network) -> RuleTables:
    """Every array is a contiguous copy, so that numba meets one set of types and compiles once."""
    extras = network.extras or Extras.none(network.num_events, network.num_disjunctions)
    conditions = extras.guards.conditions.copy().view(CONDITION).ravel()
    occupations = extras.occupations.copy().view(OCCUPATION).ravel()

    def by_event(item: Ints, rows: NDArray, guard: Ints) -> Lists:
        guarded = np.flatnonzero(guard != NONE)
        owner, condition = gather(extras.guards.start, guard[guarded])
        events = [each[end] for end in ("tail", "head") for each in (rows, conditions[condition])]
        items = np.tile(np.append(item, guarded[owner]), 2)
        return Lists.of(np.concatenate(events), items, network.num_events + 1)

    activities = table(ACTIVITY, **{name: getattr(network, name) for name in ACTIVITY.names or ()})
    rows = table(DISJUNCTION, period=network.disjunction_period, guard=extras.guard)
    fill(rows, activity=(network.disjunction_start[:-1], network.disjunction_start[1:]))
    fill(rows, disjunct=(network.disjunct_start[:-1], network.disjunct_start[1:]))
    owner, _ = counting(np.diff(network.disjunct_start))
    disjunct_costs = np.bincount(owner, abs(network.disjunct_cost), network.num_disjunctions)
    own = slice(network.num_plain, None)
    numbers = np.arange(len(occupations))
    return RuleTables(
        disjunctions=rows,
        is_priced=network.sum_by_disjunction(abs(network.weight)) + disjunct_costs > 0,
        activities=activities,
        disjuncts=table(
            DISJUNCT,
            lower=network.disjunct_lower,
            upper=network.disjunct_upper,
            cost=network.disjunct_cost,
        ),
        guard_start=extras.guards.start.copy(),
        conditions=conditions,
        occupations=occupations,
        capacity=extras.capacity.copy(),
        disjunctions_at=by_event(network.disjunction[own], activities[own], extras.guard),
        occupations_at=by_event(numbers, occupations, occupations["guard"]),
        occupations_of=Lists.of(occupations["place"], numbers, len(extras.capacity)),
    )
