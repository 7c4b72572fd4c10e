"""What a vector of event times costs in a network, and what it breaks."""

from typing import NamedTuple

import numpy as np

from spi.pesp.extras import is_present
from spi.pesp.network import Floats, Ints, Network


class Evaluation(NamedTuple):
    cost: float  # meaningful only when nothing is broken
    broken_events: Ints  # outside their windows
    broken_plain: Ints
    broken_orders: Ints
    cases: Ints  # by order: k if periodic, else an index in the case arrays; any if broken
    broken_extras: int = 0

    @property
    def violations(self) -> int:
        broken = self.broken_events, self.broken_plain, self.broken_orders
        return sum(map(len, broken)) + self.broken_extras


def evaluate(network: Network, times: Ints) -> Evaluation:
    difference = times[network.head] - times[network.tail]
    above, beyond = difference - network.lower, difference - network.upper
    plain = slice(network.num_plain)
    cases, order_costs, holds = _best_cases(network, above, beyond)
    outside = (times < network.earliest) | (times > network.latest)
    cost, broken_extras = network.constant, 0
    if extras := network.extras:
        absent = ~is_present(times) & (extras.group >= 0)
        lapsed = network.orders_touching(absent)
        idle = np.append(lapsed, False)[network.order] | absent[network.tail] | absent[network.head]
        above[idle] = beyond[idle] = order_costs[lapsed] = 0
        holds, outside = holds | lapsed, outside & ~absent
        cost, broken_extras = cost + extras.omitted_cost(times), extras.violations(times)
    return Evaluation(
        cost=float(cost + (network.weight * above).sum() + order_costs[holds].sum()),
        broken_events=np.flatnonzero(outside),
        broken_plain=np.flatnonzero((above[plain] < 0) | (beyond[plain] > 0)),
        broken_orders=np.flatnonzero(~holds),
        cases=cases,
        broken_extras=broken_extras,
    )


def _best_cases(network: Network, above: Ints, beyond: Ints) -> tuple[Ints, Floats, np.ndarray]:
    """Each order's cheapest case that holds, what that adds to the cost, and whether one holds."""
    if not network.num_orders:
        return np.zeros(0, np.int64), np.zeros(0), np.zeros(0, bool)
    starts = network.order_start[:-1]
    room = np.minimum.reduceat(above, starts)
    need = np.maximum.reduceat(beyond, starts)
    period = network.order_period
    cases = room // np.maximum(period, 1)
    holds = (period > 0) & (need <= cases * period)
    costs = -np.add.reduceat(network.weight, starts) * cases * period

    owner = np.repeat(np.arange(network.num_orders), np.diff(network.case_start))
    fitting = np.flatnonzero(
        (network.case_lower <= room[owner]) & (need[owner] <= network.case_upper)
    )
    fitting = fitting[np.argsort(network.case_cost[fitting], kind="stable")]
    listed, first = np.unique(owner[fitting], return_index=True)
    cases[listed] = fitting[first]
    costs[listed] = network.case_cost[fitting[first]]
    holds[listed] = True
    return cases, costs, holds
