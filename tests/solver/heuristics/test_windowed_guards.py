"""The search on guards, choices, deviations and pairings, against `evaluate` and brute force."""

from collections import defaultdict
from itertools import combinations, permutations, product

import numpy as np
import pytest

from spi.pesp.evaluate import evaluate
from spi.pesp.extras import LEFT_OUT, NONE, Condition, Deviation, Occupation, present
from spi.pesp.network import Activity, Disjunct, NetworkBuilder
from spi.solver.heuristics.search import Search
from spi.solver.heuristics.windowed.layout.build import lay_out
from spi.solver.heuristics.windowed.moves.sweep import sweep
from spi.solver.heuristics.windowed.parameters import WindowedParameters, scale_of
from spi.solver.heuristics.windowed.tables import ABSENT, new_state
from tests.small_networks import UNBOUNDED, add_ban, all_solutions, guarded_network

pytestmark = pytest.mark.usefixtures("short_steps")


def searched(network, seed=0, steps=30):
    search = Search(network, seed)
    for step in range(steps + 1):
        search.step(step / steps)
    return search.best


def random_times(network, rng):
    """Within the windows, options and plain activities; each group is there or not."""
    times = rng.integers(network.earliest, network.latest + 1)
    for plain in range(network.num_plain):
        step = rng.integers(network.lower[plain], network.upper[plain] + 1)
        times[network.head[plain]] = times[network.tail[plain]] + step
    for choice, options in network.extras.choices.items():
        times[choice] = rng.choice(options)
    omitted = np.flatnonzero(rng.random(len(network.extras.omission)) < 0.3)
    return np.where(np.isin(network.extras.group, omitted), LEFT_OUT, times)


def test_kernels_find_a_violation_exactly_where_there_is_one_and_count_the_cost():
    verdicts = set()
    for seed in range(150):
        network, rng = guarded_network(seed), np.random.default_rng(seed)
        layout, encoding = lay_out(network)
        state, controls = new_state(layout, rng), WindowedParameters(scale_of(layout)).repairing()
        constants = defaultdict(set)
        for _ in range(25):
            times = random_times(network, rng)
            state.times[:] = encoding.node_times(times)
            sweep(layout, state, controls, 0)
            expected, counters = evaluate(network, times), state.counters[0]
            assert (counters["violations"] == 0) == (expected.violations == 0), seed
            verdicts.add(expected.violations == 0)
            if not expected.violations:
                constants[tuple(times == LEFT_OUT)].add(round(expected.cost - counters["cost"], 6))
        assert all(len(each) == 1 for each in constants.values()), seed
    assert verdicts == {True, False}


@pytest.mark.slow
def test_reaches_the_optimum_of_nearly_every_guarded_network():
    solvable = reached = 0
    for seed in range(40):
        network = guarded_network(seed)
        valid, best = all_solutions(network), searched(network, seed)
        assert (best.violations == 0) == bool(valid), seed
        solvable += bool(valid)
        reached += bool(valid) and best.cost == min(valid.values())
    assert reached >= 0.9 * solvable > 0


def station(seed):
    """Three stays at fixed times on given options, and events 0 and 1 as a fourth one to place."""
    rng = np.random.default_rng(seed)

    def draw(least, most):
        return int(rng.integers(least, most + 1))

    builder, dwell = NetworkBuilder(12), draw(0, 2)
    arrival, departure = builder.add_event(0, 14), builder.add_event(dwell, 19)
    builder.add_plain(Activity(arrival, departure, dwell, dwell + draw(1, 3), draw(0, 2)))
    own = builder.add_choice([0, 2, 3][: draw(2, 3)], arrival)
    builder.capacity.append(draw(1, 2))
    builder.occupations.append(Occupation(0, arrival, departure, 0, 0, 0, 9))
    for place in range(3):
        start, length = 5 * place + draw(0, 1), draw(0, 3)
        comes, goes = (builder.add_event(time, time) for time in (start, start + length))
        other = builder.add_choice([[0, 2, 3][draw(0, 2)]], comes)
        builder.occupations.append(Occupation(0, comes, goes, 0, 0, 0, 9))
        # One of the two has left before the other comes; whose events are the tails varies.
        crossing = [(departure, comes), (arrival, goes)]
        crossing = crossing if draw(0, 1) else [(goes, arrival), (comes, departure)]
        conditions = [Condition(own, other, 0, 0)]
        if rng.random() < 0.3:
            conditions = [Condition(NONE, arrival, -UNBOUNDED, start + 2)]
            conditions.append(Condition(NONE, departure, start, UNBOUNDED))
        holding = [Activity(tail, head, 1, 11) for tail, head in crossing]
        builder.add_periodic(holding, 12, builder.add_guard(conditions))

        event, low = draw(0, 1), draw(-6, 4)
        conditions = [Condition(comes, event, low, low + draw(0, 6), rng.random() < 0.5)]
        conditions += [Condition(NONE, own, 0, 2, rng.random() < 0.5)] * draw(0, 1)
        link = Activity(*rng.permutation([event, goes]).tolist(), 0, 0, draw(0, 2))
        disjuncts = [Disjunct(-30, -draw(1, 3), draw(0, 9)), Disjunct(draw(0, 3), 30, -draw(0, 9))]
        builder.add_disjunction([link], disjuncts, builder.add_guard(conditions))
        builder.deviations.append(Deviation([NONE, comes][draw(0, 1)], event, draw(0, 9), 1.5))
    for _ in range(draw(0, 2)):
        tail, head = rng.permutation([arrival, departure]).tolist()
        builder.deviations.append(Deviation(tail, head, draw(-3, 3), 2.5))
    return builder.build(), own


def test_inserting_a_tree_finds_its_best_times_and_option_together():
    compared = 0
    for seed in range(40):
        network, own = station(seed)
        layout, encoding = lay_out(network)
        assert not layout.trees["has_blind_spot"].any()
        times, costs = network.earliest.copy(), []
        dwells = range(network.lower[0], network.upper[0] + 1)
        for arrival, dwell, option in product(range(15), dwells, network.extras.choices[own]):
            times[[0, 1, own]] = arrival, arrival + dwell, option
            if not (evaluation := evaluate(network, times)).violations:
                costs.append(evaluation.cost)
        state = new_state(layout, np.random.default_rng(seed))
        times[[0, 1, own]] = LEFT_OUT
        state.times[:], state.penalty[:] = encoding.node_times(times), 5000
        sweep(layout, state, WindowedParameters(scale_of(layout)).quenching(), 0)
        found = evaluate(network, encoding.event_times(state.times))
        if costs:
            assert (found.violations, found.cost) == (0, min(costs)), seed
            compared += 1
    assert compared > 30


def test_an_order_whose_sides_lie_in_four_trees_takes_one_case():
    builder = NetworkBuilder(0)
    events = [builder.add_event(0, 9) for _ in range(4)]
    pair = [Activity(0, 1, 1, -1), Activity(2, 3, 1, -1)]
    builder.add_disjunction(pair, [Disjunct(-20, 0), Disjunct(0, 20)])
    for event, wanted, weight in zip(events, (2, 6, 6, 2), (9, 9, 9, 1), strict=True):
        builder.deviations.append(Deviation(NONE, event, wanted, weight))
    best = searched(builder.build())
    assert (best.violations, best.times.tolist()) == (0, [2, 6, 6, 7])


@pytest.mark.parametrize("is_optional", [False, True])
def test_trees_that_are_tied_to_another_move_and_go_with_it(is_optional):
    builder = NetworkBuilder(0)
    group = builder.add_group(500.0) if is_optional else NONE
    for tree in range(6):
        first, second = (builder.add_event(0, 400, group=group) for _ in range(2))
        builder.add_plain(Activity(first, second, 3, 5, 1))
        for own, leading in ((first, 0), (second, 1)) if tree else ():
            builder.add_disjunction([Activity(leading, own, 0, 0)], [Disjunct(0, 0)])
    builder.deviations.append(Deviation(NONE, 10, 333, 1.0))
    network = builder.build()
    assert lay_out(network)[0].trees["leader"].tolist() == [NONE, 0, 0, 0, 0, 0]
    best = searched(network, steps=100)
    assert best.violations == 0
    assert best.cost <= 5
    if is_optional:
        add_ban(builder, [present(11)])
        best = searched(builder.build())
        assert (best.violations, best.cost) == (0, 500)


@pytest.mark.parametrize("seed", range(4))
def test_finds_the_cheapest_pairing_where_a_swap_must_move_trees_too(seed):
    """Six rows at fixed times, each tied to one of six columns that must keep apart."""
    rng, builder, size = np.random.default_rng(seed), NetworkBuilder(0), 6
    rows = [builder.add_event(4 * row, 4 * row) for row in range(size)]
    columns = [builder.add_event(0, 30) for _ in range(size)]
    for one, other in combinations(columns, 2):
        builder.add_disjunction([Activity(one, other, 3, -3)], [Disjunct(-40, 0), Disjunct(0, 40)])
    price, table = rng.integers(1, 40, (size, size)), np.zeros((size, size), np.int64)
    for row, column in np.ndindex(size, size):
        table[row, column] = builder.add_event(0, 0, group=builder.add_group(0.0))
        guard = builder.add_guard([present(int(table[row, column]))])
        link = Activity(rows[row], columns[column], 0, 0)
        builder.add_disjunction([link], [Disjunct(1, 1, float(price[row, column]))], guard)
    builder.pairings.append(table)
    best = searched(builder.build(), seed, steps=200)
    cheapest = min(price[range(size), each].sum() for each in permutations(range(size)))
    assert (best.violations, best.cost) == (0, cheapest)


def test_an_adopted_solution_gets_the_choices_that_it_lacks():
    network, own = station(1)
    times = searched(network).times.copy()
    cost, times[own] = evaluate(network, times).cost, LEFT_OUT
    search = Search(network, 0)
    search.adopt(times)
    assert (search.best.violations, search.best.cost) == (0, cost)
    assert ABSENT not in search.best.times
