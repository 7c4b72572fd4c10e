"""Proofs by parts, mending and the floating form, against brute force and the whole model."""

from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from spi.compiler.compile import compile_scenario
from spi.pesp.blocks import Blocks
from spi.pesp.evaluate import evaluate
from spi.pesp.extras import Condition
from spi.pesp.graphs import components
from spi.pesp.network import Activity, Disjunct, NetworkBuilder
from spi.pesp.presolve import presolve
from spi.pesp.restrict import induced, without_costs
from spi.pesp.wishes import wished_times
from spi.scenario.read.document import load_scenario
from spi.solver.mip.floating import floating_form
from spi.solver.mip.growth import Growth
from spi.solver.mip.lazy import LazyProof
from spi.solver.mip.limits import Limit
from spi.solver.mip.model import solve_mip
from spi.solver.mip.neighbourhoods import Improver, mend
from spi.solver.mip.parts import improve
from spi.solver.mip.proof import Proof
from spi.solver.mip.refuting import Refuter
from tests.random_scenarios import FEATURES, random_scenario
from tests.small_networks import all_solutions, guarded_network
from tests.support import SCENARIOS

SEEDS = range(14)


def floating_network(seed):
    """Three short paths. Most may begin anywhere in a period, and most orders repeat with it."""
    rng = np.random.default_rng(seed)

    def draw(least, most):
        return int(rng.integers(least, most + 1))

    builder, period = NetworkBuilder(4), 4
    for first in (0, 2, 4):
        start, width = draw(0, 9), int(rng.choice([1, 3, 3, 3, 3, 4]))
        least, span = draw(0, 5), draw(0, 1)
        builder.add_event(start, start + width)
        builder.add_event(start + least, start + width + least + span * (rng.random() < 0.9))
        builder.add_plain(Activity(first, first + 1, least, least + span, draw(0, 3)))
    for _ in range(draw(2, 4)):
        one, other = (2 * rng.choice(3, 2, replace=rng.random() < 0.1)).tolist()
        lower, kind = draw(-3, 3), draw(0, 9)
        single = Activity(one + draw(0, 1), other, lower, lower + draw(0, 2), draw(0, 3))
        if kind == 0:
            builder.add_disjunction([single], [Disjunct(-20, -4), Disjunct(0, 20, 2.0)])
        elif kind == 1:
            builder.add_periodic([single], 2)
        elif kind < 5:
            builder.add_periodic(
                [single, Activity(one + 1, other + 1, lower - 3, lower + 5)], period
            )
        else:
            builder.add_periodic([single], period)
    return builder.build()


def mixed_networks():
    for seed in SEEDS:
        reduction = presolve(compile_scenario(random_scenario(seed, *FEATURES), period=60).network)
        for network in (
            guarded_network(seed),
            *([] if reduction.infeasible else [reduction.network]),
        ):
            if network.num_events:
                yield network, solve_mip(network, None, Limit()).bound


@pytest.fixture(scope="module")
def solved():
    return list(mixed_networks())


def test_components_are_those_of_networkx():
    rng = np.random.default_rng(0)
    for edges in (0, 10, 30, 60):
        one, other = rng.integers(50, size=(2, edges))
        graph = nx.empty_graph(50)
        graph.add_edges_from(zip(one.tolist(), other.tolist(), strict=True))
        number = components(50, one, other)
        found = [set(np.flatnonzero(number == each).tolist()) for each in range(number.max() + 1)]
        assert found == list(nx.connected_components(graph))


def test_the_floating_form_has_every_solution_at_its_cost():
    floated = 0
    for seed in range(40):
        network = floating_network(seed)
        if not (form := floating_form(network)):
            continue
        floated += 1
        solutions = all_solutions(network)
        for times, cost in list(solutions.items())[::7]:
            lifted = form.lift(np.array(times))
            there, back = evaluate(form.network, lifted), evaluate(network, form.lower(lifted))
            assert (there.violations, there.cost, back.violations, back.cost) == (0, cost, 0, cost)
        found = Proof(network).advance(None, Limit(), seed)
        assert found.bound == min(solutions.values(), default=np.inf)
        assert not solutions or solutions[tuple(found.times.tolist())] == found.bound
    assert floated > 20


def test_parts_add_up_to_the_optimum_of_the_whole(solved):
    for network, optimum in solved:
        growth = Growth(Blocks(network), wished_times(network))
        times = growth.advance(None, Limit(), 0, lambda _: None)
        assert growth.bound == pytest.approx(optimum)
        if optimum < np.inf:
            evaluation = evaluate(network, times)
            assert (evaluation.violations, evaluation.cost) == (0, pytest.approx(optimum))


def crowded_stations(seed):
    """Five trains wish to call at two stations at about one time. Each has one to three tracks."""
    rng = np.random.default_rng(seed)
    builder = NetworkBuilder(0)
    zero = builder.add_event(0, 0)
    calls = [[builder.add_event(0, 30) for _ in range(5)] for _ in range(2)]
    for first, second in zip(*calls, strict=True):
        builder.add_plain(Activity(zero, first, int(rng.integers(4)), 30, int(rng.integers(1, 4))))
        builder.add_plain(Activity(first, second, int(rng.integers(1, 5)), 9, 1))
    for station in calls:
        options, stay = range(rng.integers(1, 4)), int(rng.integers(1, 4))
        tracks = {call: builder.add_choice(options, call) for call in station}
        for one, other in combinations(station, 2):
            apart = [Disjunct(-40, -stay), Disjunct(stay, 40)]
            guard = builder.add_guard([Condition(tracks[one], tracks[other], 0, 0)])
            builder.add_disjunction([Activity(one, other, 0, 0)], apart, guard)
    return builder.build()


def test_leaving_tracks_for_later_proves_the_same_optimum(solved):
    crowded = map(crowded_stations, range(8))
    for network, optimum in [*solved, *((n, solve_mip(n, None, Limit()).bound) for n in crowded)]:
        if optimum < np.inf:
            start = solve_mip(without_costs(network), None, Limit()).times
            times, bound = LazyProof(network, fewest=1).advance(start, Limit(), 0)
            evaluation = evaluate(network, times)
            assert (evaluation.violations, evaluation.cost) == (0, pytest.approx(optimum))
            assert bound == evaluation.cost


def test_mending_ends_in_valid_times_unless_there_are_none(solved):
    for network, optimum in solved:
        blocks = Blocks(network)
        times, hopeless = mend(blocks, wished_times(network), Limit(), 0)
        mended = evaluate(network, times)
        assert (optimum == np.inf) == bool(mended.violations)
        assert hopeless is None or optimum == np.inf
        if not mended.violations:
            moved = evaluate(network, Improver(blocks).improve(times, Limit(), 0))
            assert not moved.violations
            assert optimum - 1e-6 <= moved.cost <= mended.cost + 1e-6


def test_blocks_are_refuted_only_where_they_have_no_solution(solved):
    refuted = 0
    for network, optimum in solved:
        hopeless = Refuter(Blocks(network), wished_times(network)).advance(Limit(), 0)
        if hopeless is not None:
            refuted += 1
            assert optimum == solve_mip(induced(network, hopeless), None, Limit()).bound == np.inf
    assert refuted


@pytest.mark.slow
def test_a_proof_goes_on_with_its_tree_and_takes_a_better_start():
    scenario = load_scenario(SCENARIOS / "s-train.yaml")
    network = presolve(compile_scenario(scenario, period=20).network).network
    proof = Proof(network)
    first = proof.advance(None, Limit(nodes=1), 0)
    start = (
        first.times if first.times is not None else solve_mip(network, None, Limit(nodes=1)).times
    )
    before = proof.advance(start, Limit(nodes=1), 0)
    better = improve(network, before.times, 6, Limit(nodes=1), 1).times
    after = proof.advance(better, Limit(nodes=1), 0)
    costs = [evaluate(network, times).cost for times in (after.times, better, before.times)]
    assert not evaluate(network, after.times).violations
    assert before.bound <= after.bound < costs[0] <= costs[1] < costs[2]
