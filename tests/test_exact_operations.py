"""The operating rules against the naive whole-day model, alone and in each other's company."""

import json

import pytest

from spi.compiler.compile import compile_scenario
from spi.pesp.evaluate import evaluate
from tests.agreement import assert_same_optimum, searched
from tests.oracle import best_timetable, optimum
from tests.random_scenarios import (
    OPERATIONS,
    mixed_features,
    mixed_scenario,
    random_scenario,
    random_text,
)

MIXES = [
    *((feature,) for feature in OPERATIONS),
    ("tracks", "coupling"),
    ("tracks", "junctions", "optional"),
    ("closures", "exceptions"),
    ("platforms", "unowed", "exceptions"),
    ("tracks", "coupling", "exceptions", "units"),
]


def assert_agrees(seed, features, period):
    assert_same_optimum(json.loads(random_text(seed, *features)), [period], seed)


@pytest.mark.parametrize("period", [60, 120, "none"])
@pytest.mark.parametrize("features", MIXES, ids="+".join)
def test_each_rule_is_exact_at_every_period(features, period):
    assert_agrees({60: 0, 120: 1, "none": 2}[period], features, period)


@pytest.mark.parametrize("seed", range(30))
def test_so_are_all_features_mixed(seed):
    assert_agrees(seed, mixed_features(seed), (60, 120, "none")[seed % 3])


@pytest.mark.parametrize("seed", range(30, 70))
def test_the_network_holds_the_best_timetable_of_the_whole_day_at_its_cost(seed):
    scenario = mixed_scenario(seed)
    if not (best := best_timetable(scenario)):
        return
    compiled = compile_scenario(scenario, period=60)
    times = compiled.times_of(best.trains, best.patterns)
    assert [t.stops for t in compiled.roll_out(times)] == [t.stops for t in best.trains]
    is_whole = {train.run for train in best.trains} == scenario.runs.keys()
    if is_whole:  # or else the trains do not tell all tracks and pairs
        evaluation = evaluate(compiled.network, times)
        assert not evaluation.violations
        if compiled.has_exact_cost:
            assert compiled.minutes(evaluation.cost) == pytest.approx(best.objective)


@pytest.mark.parametrize("features", MIXES[-5:], ids="+".join)
def test_the_search_alone_finds_timetables_that_the_checker_passes(features, short_steps):
    solvable = 0
    for seed in range(12):
        if solvable == 2:
            break
        scenario = random_scenario(seed, *features)
        if optimum(scenario, with_costs=False) is None:
            continue
        assert searched(scenario, seed)
        solvable += 1
    assert solvable == 2
