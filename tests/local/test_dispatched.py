import pytest

from spi.compiler.compile import compile_scenario
from spi.local.dispatched import dispatched
from spi.pesp.tightening import tightened
from spi.scenario.read.document import parse_scenario
from spi.solver.settings import Settings
from spi.timetable.check.verdict import check
from spi.timetable.model import event_times
from tests.local.days import folded, random_day
from tests.small_networks import all_solutions, guarded_network, windowed_network


@pytest.fixture(autouse=True)
def every_part_is_large(monkeypatch):
    monkeypatch.setattr("spi.local.dispatched._LEAST_EVENTS", 0)


def creeping(trains):
    """Each train is 10 s too close to the one before, and may move by 2 minutes."""
    return parse_scenario(
        "spi: 1\nstations: {A: {}, B: {}}\nsections: [{between: [A, B], headway: 5}]\n"
        "runs: [{id: a, slack: 2, first_recurrence: 06:00, periodicity: 4m50s, "
        f"recurrences: {trains}, stops: [{{at: A}}, {{at: B, trip: 9}}]}}]"
    )


def quickly(scenario):
    compiled = compile_scenario(scenario, period=None)
    return compiled, dispatched(compiled.network, Settings())


@pytest.mark.parametrize(("trains", "early"), [(13, 0), (20, 70), (25, 120)])
def test_trains_leave_early_only_as_far_as_they_must(trains, early):
    compiled, outcome = quickly(scenario := creeping(trains))
    found = compiled.roll_out(outcome.times)
    assert not check(scenario, found, compiled.patterns(outcome.times)).violations
    assert event_times(found[0])[0] == 6 * 3600 - early


def test_one_train_too_many_is_refuted():
    assert quickly(creeping(26))[1].status == "infeasible"


def test_what_is_found_on_random_days_is_valid():
    outcomes = [quickly(folded(*random_day(seed))) for seed in range(12)]
    found = [
        (compiled, each.times) for compiled, each in outcomes if each and each.times is not None
    ]
    assert found
    for compiled, times in found:
        assert not check(
            compiled.scenario, compiled.roll_out(times), compiled.patterns(times)
        ).violations


@pytest.mark.parametrize("make", [windowed_network, guarded_network])
def test_tightening_loses_no_solution(make):
    for network in map(make, range(15)):
        tight = tightened(network)
        assert (all_solutions(tight) if tight else {}) == all_solutions(network)
