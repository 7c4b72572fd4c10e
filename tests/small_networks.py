"""Seeded networks so small that every solution can be listed."""

from itertools import product

import numpy as np

from spi.pesp.evaluate import evaluate
from spi.pesp.network import Activity, Case, NetworkBuilder


def cyclic_network(seed):
    rng = np.random.default_rng(seed)
    period, count = int(rng.integers(3, 7)), 4
    builder = NetworkBuilder(period, cyclic=True)
    for _ in range(count):
        builder.add_event(0, period - 1)
    for _ in range(rng.integers(3, 8)):
        tail, head = rng.choice(count, 2, replace=rng.random() < 0.1).tolist()
        lower, span, weight = rng.integers([0, 0, 0], [2 * period, period + 1, 9]).tolist()
        builder.add_periodic([Activity(tail, head, lower, lower + span, weight)], period)
    return builder.build()


def windowed_network(seed):
    """Two paths of two events, joined by orders of every kind."""
    rng = np.random.default_rng(seed)
    builder = NetworkBuilder(6)
    for first in (0, 2):
        start, width, least, span, weight = rng.integers([0, 2, 1, 0, 0], [5, 7, 4, 3, 4]).tolist()
        builder.add_event(start, start + width)
        builder.add_event(start + least, start + width + least + span)
        builder.add_plain(Activity(first, first + 1, least, least + span, weight))
    for _ in range(rng.integers(1, 4)):
        shift, gap, weight = rng.integers([-3, 1, 1], [4, 3, 5]).tolist()
        kind = rng.integers(3)
        if kind == 0:
            pair = [Activity(e, e + 2, shift + gap, shift + 5) for e in (0, 1)]
            builder.add_periodic(pair, 6)
        elif kind == 1:
            pair = [Activity(e, e + 2, gap, -1) for e in (0, 1)]
            builder.add_cases(pair, [Case(-40, shift), Case(shift, 40)])
        else:
            cases = [Case(shift - 6, shift - 2, 7.0), Case(shift, shift + 3, 1.5)]
            builder.add_cases([Activity(1, 2, 0, 0, weight)], cases)
    return builder.build()


def all_solutions(network):
    """The cost of every valid vector of times; a PESP's first event is held at 0."""
    domains = [range(a, b + 1) for a, b in zip(network.earliest, network.latest, strict=True)]
    if network.cyclic and domains:
        domains[0] = range(1)
    plain = list(zip(network.tail, network.head, network.lower, network.upper, strict=True))
    found = {}
    for times in product(*domains):
        if all(lo <= times[h] - times[t] <= up for t, h, lo, up in plain[: network.num_plain]):
            evaluation = evaluate(network, np.array(times, np.int64))
            if not evaluation.violations:
                found[times] = evaluation.cost
    return found
