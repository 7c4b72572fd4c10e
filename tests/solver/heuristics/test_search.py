import numpy as np
import pytest

from spi.pesp.network import Activity, NetworkBuilder
from spi.solver.heuristics.search import Search
from spi.solver.heuristics.windowed.layout.build import lay_out
from spi.solver.heuristics.windowed.moves.sweep import sweep
from spi.solver.heuristics.windowed.parameters import WindowedParameters, scale_of
from spi.solver.heuristics.windowed.tables import ABSENT, new_state
from tests.small_networks import all_solutions, cyclic_network, windowed_network


def searched(network, seed=0, steps=2):
    search = Search(network, seed)
    for step in range(steps):
        search.step(step / steps)
    return search


def test_kernels_count_costs_and_violations_as_the_network_defines_them():
    for seed in range(40):
        network = windowed_network(seed)
        valid = all_solutions(network)
        layout, encoding = lay_out(network)
        state = new_state(layout, np.random.default_rng(seed))
        constants = set()
        for times, cost in valid.items():
            state.times[:] = encoding.node_times(np.array(times))
            sweep(layout, state, WindowedParameters(scale_of(layout)).repairing(), 0)
            assert state.counters[0]["violations"] == 0, seed
            constants.add(round(cost - state.counters[0]["cost"], 6))
        assert len(constants) <= 1, seed


def test_inserting_a_tree_finds_its_best_times_against_the_others():
    for seed in range(60):
        network = windowed_network(seed)
        valid = all_solutions(network)
        layout, encoding = lay_out(network)
        state = new_state(layout, np.random.default_rng(seed))
        for times in list(valid)[::7]:
            state.times[:] = encoding.node_times(np.array(times))
            state.times[2:], state.penalty[:] = ABSENT, 1000 + 37 * np.arange(len(state.penalty))
            sweep(layout, state, WindowedParameters(scale_of(layout)).quenching(), 0)
            least = min(cost for other, cost in valid.items() if other[:2] == times[:2])
            assert valid[tuple(encoding.event_times(state.times))] == least, seed


@pytest.mark.parametrize("make", [cyclic_network, windowed_network])
@pytest.mark.slow
def test_reaches_the_optimum_or_admits_violations(make):
    for seed in range(25):
        network = make(seed)
        valid, best = all_solutions(network), searched(network).best
        if valid:
            assert (best.violations, best.cost) == (0, min(valid.values())), seed
        else:
            assert best.violations > 0, seed


def ring(period, count=30):
    """Every activity is at its lower bound in a planted solution, so the optimum is 0."""
    rng = np.random.default_rng(period)
    planted = rng.integers(period, size=count).tolist()
    builder = NetworkBuilder(period, cyclic=True)
    for _ in planted:
        builder.add_event(0, period - 1)
    for tail in range(count):
        for step, span in ((1, period // 3 if tail % 5 else period - 1), (7, period - 1)):
            head = (tail + step) % count
            lower = (planted[head] - planted[tail]) % period
            builder.add_periodic([Activity(tail, head, lower, lower + span, 1 + tail)], period)
    return builder.build(), np.array(planted)


@pytest.mark.parametrize("period", [7, 60, 64, 65, 240])
def test_any_period_fits_the_vector_rows(period):
    best = searched(ring(period)[0], steps=8).best
    assert (best.violations, best.cost) == (0, 0)


def test_one_seed_gives_one_result():
    network, _ = ring(60)
    assert searched(network, 5).best.times.tolist() == searched(network, 5).best.times.tolist()


def test_an_adopted_solution_counts_as_found():
    network, planted = ring(60)
    search = Search(network, 0)
    search.adopt(planted)
    assert search.best.times.tolist() == planted.tolist()
