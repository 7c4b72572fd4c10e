"""The time limit covers reading and writing, and steps that cannot end in it are not begun."""

import time
from dataclasses import replace

import pytest

import spi
from spi.compiler import model
from spi.planning import budget, durations
from spi.planning.budget import Budget
from spi.planning.options import Options
from spi.planning.plan import plan
from spi.report.publish import publish
from spi.scenario.model import Flow, TravelDemand
from spi.solver.clock import PausingClock
from spi.solver.settings import Settings
from spi.timetable.check.verdict import check
from spi.timetable.day import Day
from spi.timetable.passengers import latest
from tests.support import SCENARIOS

TUTORIAL = SCENARIOS / "tutorial.yaml"


def test_only_long_work_on_files_is_taken_from_the_limit():
    limits = [Budget(Settings(time_limit=60), overhead=seconds).limit for seconds in (0.8, 9)]
    assert limits == [60, 52.5]
    assert Budget(Settings(), overhead=9).limit is None


def test_a_model_that_is_not_compiled_in_time_gives_unknown_and_a_report(monkeypatch, tmp_path):
    scenario, options = spi.load(TUTORIAL), Options(60, overhead=99, solver=Settings(time_limit=9))
    assert plan(scenario, options).result.trains  # a small one is planned however late it is
    monkeypatch.setattr(model, "FEW_ACTIVITIES", 0)
    result, description, *_ = plan(scenario, options)
    assert (result.status, "too short" in result.message) == ("unknown", True)
    publish(scenario, result, description.projection(), tmp_path, inputs=())
    assert spi.load_timetable(tmp_path / "timetable.json").status == "unknown"


@pytest.mark.parametrize(
    ("step", "status", "words"),
    [
        ("presolving", "unknown", "one may still exist"),
        ("modelling", "optimal", "no time to place"),
    ],
)
def test_a_step_that_would_outlast_the_limit_is_not_begun(monkeypatch, step, status, words):
    monkeypatch.setattr(durations, step, lambda _: 1000.0)
    result = spi.compile(TUTORIAL, time_limit=100, robust=10)
    assert (result.status, words in result.message) == (status, True)


@pytest.mark.parametrize(("limit", "left"), [(None, 5), (24 / 1.05, 0)])
def test_compiling_takes_from_an_explanation_only_under_a_stated_limit(monkeypatch, limit, left):
    clock = PausingClock()
    monkeypatch.setattr(budget, "WITHOUT_COMPILING", clock)
    monkeypatch.setattr(time, "monotonic", lambda: 0.0)
    trials = Budget(Settings(limit), started=0.0).for_explaining(is_small=True).part(0.2)
    assert trials.time_left == pytest.approx(5)
    clock.note("a worker", is_compiling=True)
    monkeypatch.setattr(time, "monotonic", lambda: 100.0)
    clock.note("a worker", is_compiling=False)
    assert trials.time_left == left
    assert replace(trials.settings, time_limit=1).counts_compiling == (limit is not None)


@pytest.fixture
def routings(monkeypatch):
    """For each routing, whether it gave the loads too."""
    calls, route = [], latest.route_ways

    def counted(ways, demand, loads):
        calls.append(loads is not None)
        return route(ways, demand, loads)

    monkeypatch.setattr(latest, "route_ways", counted)
    return calls


def with_passengers():
    return replace(spi.load(TUTORIAL), demand=TravelDemand((Flow("A", "C", 90, 25200, 32400),)))


def test_a_demand_that_takes_all_the_time_is_routed_once(routings, monkeypatch, tmp_path):
    monkeypatch.setattr(durations, "checking", lambda _: 600.0)
    scenario = with_passengers()
    result, description, *_ = plan(scenario, Options(60, solver=Settings(time_limit=1000)))
    publish(scenario, result, description.projection(), tmp_path, inputs=())
    assert "before the later stages" in result.message
    assert (result.passengers.total, routings) == (90, [True])


def test_a_machine_that_routes_slowly_leaves_more_time_for_the_end(monkeypatch):
    monkeypatch.setattr(durations, "routing", lambda _: 10.0)
    monkeypatch.setattr(latest.LATEST, "seconds", lambda _: 300.0)
    result = spi.compile(with_passengers(), time_limit=1000)
    assert "before the planning for passengers" in result.message


def test_other_trains_and_another_demand_are_routed_anew(routings):
    scenario = with_passengers()
    trains = spi.compile(replace(scenario, demand=None)).trains
    fewer = [train for train in trains if train.run != "local-out"]
    doubled = replace(scenario, demand=replace(scenario.demand, weight=2))
    days = (scenario, trains), (scenario, list(trains)), (doubled, trains)
    first, again, twice = (check(*day).costs["passengers"] for day in days)
    assert (again, twice, routings) == (first, 2 * first, [False, False])
    assert latest.LATEST.travel(Day(doubled, fewer)).pairs.stranded.sum() == pytest.approx(90)
