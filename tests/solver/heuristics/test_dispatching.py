import json
from dataclasses import replace
from itertools import combinations

import pytest

from spi.compiler.compile import compile_scenario
from spi.exchange.displib.read import scenario_from_displib
from spi.pesp.evaluate import evaluate
from spi.pesp.network import Activity, Disjunct, NetworkBuilder
from spi.pesp.presolve import presolve
from spi.solver.heuristics.dispatching.annealer import DispatchingAnnealer
from spi.solver.heuristics.search import Search
from spi.solver.mip.limits import Limit
from spi.solver.mip.model import solve_mip
from spi.solver.portfolio.profile import profile_of
from tests.dispatching import single_line


@pytest.fixture(autouse=True)
def brief_steps(monkeypatch):
    monkeypatch.setattr(DispatchingAnnealer, "step_work", 2_000_000)


def scenario_of(tmp_path, instance, slack=3600):
    (path := tmp_path / "instance.json").write_text(json.dumps(instance))
    return scenario_from_displib(path, slack)


def network_of(scenario):
    return presolve(compile_scenario(scenario, period=60).network).network


def searched(network, steps, start=None):
    search = Search(network, 0, dispatches=True)
    if start is not None:
        search.adopt(start)
    for _ in range(steps):
        search.step(0.0)
    return search.best


@pytest.mark.parametrize("seed", range(6))
def test_it_finds_what_scip_proves_best(tmp_path, seed):
    network = network_of(scenario_of(tmp_path, single_line(seed, trains=4)))
    assert profile_of(network).search == "dispatching"
    times, bound = solve_mip(network, None, Limit(), 0)[:2]
    assert evaluate(network, times).cost == pytest.approx(bound)
    assert searched(network, 20).rank == (0, pytest.approx(bound))


def test_dead_ends_count_as_work_so_that_a_hopeless_construction_ends():
    builder = NetworkBuilder(0)
    for one, other in combinations([builder.add_event(0, 15) for _ in range(3)], 2):
        builder.add_disjunction([Activity(one, other, 0, 0)], [Disjunct(-15, -8), Disjunct(8, 15)])
    annealer = DispatchingAnnealer(builder.build(), 0)
    assert (len(list(annealer.construct(None))), annealer.incumbent) == (1, None)
    assert 0 < annealer.counters["dead_ends"] <= annealer.step_work / 200


def test_a_construction_leaves_the_cheapest_branch_where_that_is_a_dead_end():
    builder = NetworkBuilder(0)
    first, second, third = (builder.add_event(0, latest) for latest in (30, 30, 1))
    either_way = {first: (-20, 1), third: (-1, 90)}  # the second cannot wait, even for one step
    for other, (before, after) in either_way.items():
        disjuncts = [Disjunct(-99, before), Disjunct(after, 99)]
        builder.add_disjunction([Activity(other, second, 0, 0)], disjuncts)
    annealer = DispatchingAnnealer(builder.build(), 0)
    list(annealer.construct(None))
    assert annealer.event_times(annealer.incumbent).tolist() == [20, 0, 1]


def test_a_crowded_line_is_valid_and_a_start_is_not_lost(tmp_path):
    network = network_of(scenario_of(tmp_path, single_line(1, trains=14), slack=4 * 3600))
    first, later = searched(network, 2), searched(network, 60)
    assert later.violations == first.violations == 0
    assert later.cost < first.cost
    assert searched(network, 2, later.times).cost <= later.cost


def test_a_day_on_which_waiting_can_pay_is_not_dispatched(tmp_path):
    scenario = scenario_of(tmp_path, single_line(0))
    quick = {key: replace(run, weight=1) for key, run in scenario.runs.items()}
    assert profile_of(network_of(replace(scenario, runs=quick))).search == "windowed"


def test_the_windowed_search_takes_over_where_no_construction_ends(tmp_path, short_steps):
    network = network_of(scenario_of(tmp_path, single_line(1, trains=14), slack=1500))
    assert searched(network, 40).violations > 0
