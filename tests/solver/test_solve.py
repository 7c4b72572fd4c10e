import numpy as np
import pytest

from spi.compiler.compile import compile_scenario
from spi.pesp.evaluate import evaluate
from spi.pesp.presolve import presolve
from spi.scenario.read.document import load_scenario
from spi.solver.mip.limits import Limit
from spi.solver.mip.model import solve_mip
from spi.solver.mip.parts import improve
from spi.solver.portfolio.coordinator import solve
from spi.solver.portfolio.hierarchy import solve_by_priority
from spi.solver.settings import Settings
from tests.random_scenarios import FEATURES, random_scenario
from tests.small_networks import all_solutions, cyclic_network, windowed_network
from tests.support import SCENARIOS


@pytest.mark.parametrize("make", [cyclic_network, windowed_network])
def test_scip_finds_what_brute_force_finds(make):
    for seed in range(40):
        network = make(seed)
        costs, outcome = all_solutions(network).values(), solve(network, Settings(method="mip"))
        assert outcome.status == ("optimal" if costs else "infeasible")
        assert outcome.cost == pytest.approx(min(costs, default=None))


@pytest.mark.parametrize("features", [(), ("optional",), ("platforms",), FEATURES], ids="+".join)
@pytest.mark.slow
def test_parts_of_the_portfolio_give_valid_times_and_true_bounds(features):
    solvable = 0
    for seed in range(12):
        reduction = presolve(compile_scenario(random_scenario(seed, *features), period=60).network)
        network = reduction.network
        if reduction.infeasible or not network.num_events:
            continue
        best, staged = (
            solve_mip(network, None, Limit()),
            solve_by_priority(network, 2, Limit(), seed),
        )
        assert (staged.times is None) == (best.times is None) == (staged.bound == np.inf)
        if best.times is not None:
            solvable += 1
            polished = evaluate(network, improve(network, staged.times, 1, Limit(), seed).times)
            assert not polished.violations
            assert best.bound - 1e-6 <= polished.cost <= evaluate(network, staged.times).cost
    assert solvable


@pytest.mark.slow
def test_one_seed_gives_one_timetable_under_a_work_limit():
    network = compile_scenario(load_scenario(SCENARIOS / "regional.yaml"), period=60).network
    first, again, other = (
        solve(network, Settings(work_limit=0.5, workers=2, seed=s)).times for s in (1, 1, 2)
    )
    assert first.tolist() == again.tolist() != other.tolist()
