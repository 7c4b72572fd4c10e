"""Planning again, after each edit of a published day, gives what planning afresh allows."""

import json
import random

import pytest

import spi
from spi.explain.proofs.causes import cheap_causes
from spi.local import mending
from spi.planning import replanning
from spi.planning.budget import Budget
from spi.planning.given.change import change_of
from spi.planning.given.earlier import match_earlier
from spi.planning.job import Job
from spi.planning.options import Options
from spi.planning.plan import plan
from spi.planning.replanning import Replanner
from spi.planning.stages import least_change
from spi.planning.stages.locally import may_have_cheap_cause
from spi.scenario.read.document import parse_scenario
from spi.solver.settings import Settings
from spi.timetable.model import Result, event_times

OPTIONS = Options(60, solver=Settings(workers=1))
FILE = "day.yaml"


def run(name, way, first, number):
    stops = [{"at": way[0]}, {"at": way[1], "trip": 5, "dwell": 1}, {"at": way[2], "trip": 5}]
    timing = {"first_recurrence": first, "periodicity": 20, "recurrences": 30, "slack": 2}
    return {"id": name, **timing, "numbers": list(range(number, number + 30)), "stops": stops}


DAY = {
    "spi": 1,
    "stations": dict.fromkeys("ABC"),
    "sections": [{"between": list(ends), "headway": 3} for ends in ("AB", "BC")],
    "runs": [
        run("a", "ABC", "06:00", 100) | {"preference": 5},
        run("b", "ABC", "06:04", 200),
        run("c", "ABC", "06:08", 300),
        run("back", "CBA", "06:00", 400),
    ],
    "turnarounds": [{"from": "a", "to": "back", "time": [5, 15], "weight": 0}],
}


def text_with(edits, **more):
    lines = [f"{key}: {json.dumps(value)}\n" for key, value in (DAY | more).items()]
    return "".join([*lines, "edits:\n", *(f"  - {json.dumps(each)}\n" for each in edits)])


def replan(replanner, edits, **more):
    scenario = replanner.read(FILE, texts={FILE: text_with(edits, **more)})
    return replanner.plan(scenario, OPTIONS).result


def times(result):
    return {train.id: event_times(train) for train in result.trains}


def random_edit(rng, is_dated):
    k = rng.randrange(3, 6)
    minutes = 6 * 60 + 20 * k + rng.choice([10, 13])
    verb = rng.choice(
        [{"shift": by} for by in (-2, 2, 2, 3)]
        + [{"dwell": {"at": "B", "time": 3}}, {"copy": [f"{minutes // 60}:{minutes % 60:02}"]}]
    )
    days = {"days": rng.choice(["Mon", "Sat-Sun"])} if is_dated and rng.random() < 0.5 else {}
    return {"trains": rng.choice([100, 200, 300]) + k, **verb, **days}


@pytest.mark.parametrize(("seed", "is_dated"), [(0, False), (1, False), (2, True)])
def test_each_plan_is_valid_and_as_good_and_as_near_as_a_fresh_one(seed, is_dated, monkeypatch):
    rng, replanner, edits = random.Random(seed), Replanner(), [{"trains": 104, "shift": 2}]
    more = {"calendar": {}} if is_dated else {}
    before = replan(replanner, edits, **more)
    for _ in range(2 if is_dated else 3):
        edits.append(random_edit(rng, is_dated))
        result = replan(replanner, edits, **more)
        scenario = parse_scenario(text_with(edits, **more), FILE)
        with monkeypatch.context() as patch:
            patch.setattr(least_change, "improve_nearby", lambda *_: False)
            fresh = plan(scenario, Options(60, start=before, solver=OPTIONS.solver)).result
        assert (result.status, result.objective) == ("optimal", pytest.approx(fresh.objective))
        verdict = spi.check(scenario, result)
        assert (verdict.violations, verdict.objective) == ((), pytest.approx(result.objective))
        assert distance(scenario, before, result) <= distance(scenario, before, fresh)
        before = result
    assert before.objective > 0


def distance(scenario, before, after):
    return change_of(scenario, match_earlier(scenario, before, None, 0), after.trains)


WORKS = {
    "closures": [{"between": ["A", "B"], "from": "06:55", "until": "07:12"}],
    "exceptions": [{"from": "06:50", "until": "07:15", "move": 4, "cancel": True}],
}


@pytest.mark.parametrize(("edits", "more"), [([{"trains": 103, "shift": 3}], {}), ([], WORKS)])
def test_trains_that_gave_way_stay_and_are_not_solved_again(edits, more, monkeypatch):
    replanner = Replanner()
    published, first = replan(replanner, []), replan(replanner, edits, **more)
    assert bool(first.cancelled) == bool(more)
    solved, solve = [], mending.solve_part
    monkeypatch.setattr(
        mending, "solve_part", lambda part, *rest: (solved.append(part), solve(part, *rest))
    )
    second = replan(replanner, [*edits, {"trains": 320, "shift": -3}], **more)
    gave_way = {key for key, own in times(first).items() if own != times(published)[key]}
    assert len(gave_way) > len(edits)
    assert all(times(second)[key] == times(first)[key] for key in gave_way)
    assert {recurrence for part in solved for _, recurrence in part.trains} == {20}


def test_undo_and_redo_give_the_very_plans_back():
    replanner, edits = Replanner(), [{"trains": 103, "shift": 3}, {"trains": 303, "shift": -2}]
    plans = [replan(replanner, edits[:count]) for count in (0, 1, 2)]
    for count in (1, 0, 1, 2):
        assert replan(replanner, edits[:count]) is plans[count] is replanner.last_good


def test_undoing_an_edit_that_did_not_fit_gives_the_plan_back(monkeypatch):
    replanner = Replanner()
    published = replanner.plan(replanner.read(FILE, texts={FILE: text_with([])}), OPTIONS)
    refused = published._replace(result=Result("infeasible"))
    monkeypatch.setattr(replanning, "plan", lambda *_: refused)
    assert replan(replanner, [{"trains": 103, "shift": 4}]) is refused.result
    assert replan(replanner, []) is published.result


def test_trains_go_back_once_the_edit_that_they_gave_way_to_is_gone():
    replanner, edits = Replanner(), [{"trains": 103, "shift": 3}, {"trains": 410, "shift": 1}]
    assert replan(replanner, edits).objective > 0
    assert (replan(replanner, edits[1:]).objective, replanner.last_good.status) == (0, "optimal")


def test_a_solved_part_does_not_outlive_a_change_of_the_track():
    replanner, edits = Replanner(), [{"trains": 103, "shift": 3}]
    assert replan(replanner, edits).objective > 0
    sections = [section | {"headway": 1} for section in DAY["sections"]]
    assert replan(replanner, edits, sections=sections).objective == 0


def test_an_overload_is_found_among_the_runs_in_conflict():
    copies = {"trains": 103, "copy": ["07:01", "07:02", "07:03"], "within": 0}
    for edits, is_overfull in (([copies], True), ([{"trains": 103, "shift": 3}], False)):
        job = Job(parse_scenario(text_with(edits), FILE), OPTIONS, Budget(OPTIONS.solver), None)
        assert may_have_cheap_cause(job) == any(cheap_causes(job.scenario)) == is_overfull
