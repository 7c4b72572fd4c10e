import random

import numpy as np
import pytest

from spi.pesp.evaluate import evaluate
from spi.pesp.extras import Condition
from spi.pesp.network import Activity, Disjunct, NetworkBuilder
from spi.pesp.presolve import presolve
from tests.small_networks import all_solutions, cyclic_network, guarded_network, windowed_network


@pytest.mark.parametrize("make", [cyclic_network, guarded_network, windowed_network])
@pytest.mark.slow
def test_keeps_the_optimum_and_every_remaining_cost(make):
    solvable = 0
    for seed in range(120):
        network = make(seed)
        reduction = presolve(network)
        before = all_solutions(network)
        after = {} if reduction.infeasible else all_solutions(reduction.network)
        assert min(after.values(), default=None) == min(before.values(), default=None), seed
        for times, cost in after.items():
            expanded = evaluate(network, reduction.expand(np.array(times)))
            assert (expanded.cost, expanded.violations) == (cost, 0), seed
        solvable += bool(before)
    assert 30 < solvable < 120


def test_evenly_spread_headways_merge_into_one_of_a_shorter_period():
    builder = NetworkBuilder(60)
    first, tied, other = (builder.add_event(start, start + 59) for start in (0, 30, 0))
    builder.add_plain(Activity(first, tied, 30, 30))
    for event in (first, tied):
        builder.add_periodic([Activity(event, other, 3, 57)], 60)
    smaller = presolve(builder.build()).network
    assert smaller.disjunction_period.tolist() == [30]
    assert (smaller.lower.tolist(), smaller.upper.tolist()) == ([3], [27])


def tight_network(seed):
    """Ties, guards and disjuncts on narrow windows, with bounds of either sign that often touch."""
    rng = random.Random(seed)

    def span(least, most, widest):
        lower = rng.randint(least, most)
        return lower, lower + rng.randint(0, widest)

    builder = NetworkBuilder(4)
    events = [builder.add_event(*span(-3, 0, 4)) for _ in range(3)]
    if rng.random() < 0.5:
        builder.add_plain(Activity(*rng.sample(events, 2), *span(-2, 2, rng.randint(0, 1))))
    for _ in range(rng.randint(1, 2)):
        members = [
            Activity(*rng.sample(events, 2), *span(-4, 1, 4), rng.choice([0, 0, 1]))
            for _ in range(rng.randint(1, 2))
        ]
        conditions = [Condition(*rng.sample(events, 2), *span(-3, 3, 3), rng.random() < 0.3)]
        guard = builder.add_guard(conditions if rng.random() < 0.4 else [])
        if rng.random() < 0.3:
            builder.add_periodic(members, 4, guard)
        else:
            bounds = span(-4, 0, 3), span(1, 3, 3)
            disjuncts = [Disjunct(lower + rng.randint(0, 1), upper) for lower, upper in bounds]
            builder.add_disjunction(members, disjuncts, guard)
    return builder.build()


def test_keeps_every_solution_where_bounds_just_touch():
    solvable = 0
    for seed in range(200):
        network = tight_network(seed)
        reduction, before = presolve(network), all_solutions(network)
        after = {} if reduction.infeasible else all_solutions(reduction.network)
        assert {tuple(reduction.expand(np.array(t))): cost for t, cost in after.items()} == before
        solvable += bool(before)
    assert 50 < solvable < 200
