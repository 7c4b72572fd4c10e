"""Each train of a run with `slack` moves by itself, as if the run had not been folded."""

import pickle
import random
from dataclasses import replace

import pytest

import spi
from spi.compiler.compile import compile_scenario
from spi.local import home
from spi.local.folding import all_folded
from spi.local.here import solve_here
from spi.local.mending import Mending
from spi.planning import job
from spi.scenario.read.document import parse_scenario
from spi.solver.mip.limits import Limit
from spi.solver.settings import Settings
from spi.timetable.check.verdict import check
from spi.timetable.model import Call, event_times
from tests.local.days import clock, folded, random_day, train_by_train

CHANCE = """
spi: 1
stations: {A: {}, B: {}}
sections: [{between: [A, B], headway: 2}]
runs:
  - {id: r, slack: 1, first_recurrence: "07:00", periodicity: 13, recurrences: 4,
     stops: [{at: A}, {at: B, trip: 5}]}
  - {id: after, slack: 0, first_recurrence: "07:01", periodicity: 60, recurrences: 1,
     stops: [{at: A}, {at: B, trip: 5}]}
  - {id: before, slack: 0, first_recurrence: "07:25", periodicity: 60, recurrences: 1,
     stops: [{at: A}, {at: B, trip: 5}]}
"""
THERE_AND_BACK = """
spi: 1
stations: {A: {}, B: {}}
sections: [{between: [A, B], headway: 1}]
runs:
  - {id: out, slack: 2, first_recurrence: "07:00", periodicity: 4, recurrences: 2,
     stops: [{at: A}, {at: B, trip: 5}]}
  - {id: back, slack: 2, first_recurrence: "07:10", periodicity: 4, recurrences: 3,
     stops: [{at: B}, {at: A, trip: 5}]}
"""


@pytest.fixture(params=["whole", "in parts"])
def _either_way(request, monkeypatch):
    if request.param == "in parts":
        monkeypatch.setattr(home, "_MOST_SOLVED_WHOLE", 0)
        monkeypatch.setattr(job, "_MOST_UNFOLDED", 0)


def departures(result, run):
    return [clock(event_times(train)[0] // 60) for train in result.trains if train.run == run]


def optimum(scenario):
    """Of the whole model: the value placed, and the objective."""
    compiled = compile_scenario(scenario, period=60)
    outcome = solve_here(compiled.network, Limit(), 0)
    if outcome.times is None:
        return None
    verdict = check(scenario, compiled.roll_out(outcome.times), compiled.patterns(outcome.times))
    assert (verdict.violations, verdict.objective) == ((), compiled.minutes(outcome.cost))
    return verdict.value, verdict.objective


def by_parts(scenario):
    day = home.home_day(scenario, {}, home.Timetable({}, {}))
    mending = Mending(scenario, {}, day, period=60)
    if not mending.mend(Settings(work_limit=5, workers=1), "prove"):
        assert mending.refuted
        return None
    verdict = check(scenario, *mending.timetable())
    assert (verdict.violations, mending.is_proven) == ((), True)
    assert verdict.objective == pytest.approx(sum(part.cost for part in mending.parts))
    return verdict.value, verdict.objective


@pytest.mark.parametrize("seed", range(10))
def test_a_fold_changes_no_optimum(seed):
    day = random_day(seed)
    assert optimum(folded(*day)) == by_parts(folded(*day)) == optimum(train_by_train(*day))


def with_works(seed):
    rng, day = random.Random(seed), random_day(seed)
    start = 6 * 60 + rng.randrange(50)
    hours = {"from": clock(start), "until": clock(start + rng.randint(1, 6))}
    entry = {"from": "06:00", "until": clock(start + 20), "move": rng.choice([0, 2, 5])}
    entry["cancel"] = not entry["move"] or rng.random() < 0.5
    change = {"from": "r0", "to": "r1", "at": "C", "time": [2, rng.choice([9, 40])]}
    change |= {"at": day[1][0].way[1], "recurrences": 1}
    return folded(
        *day,
        closures=[{"between": ["B", "C"], **hours}],
        exceptions=[entry],
        connections=[change] if change["at"] in day[1][1].way[:-1] else [],
    )


@pytest.mark.parametrize("seed", range(6))
def test_parts_find_the_optimum_of_a_day_of_works(seed):
    assert by_parts(with_works(seed)) == optimum(with_works(seed))


@pytest.mark.usefixtures("_either_way")
def test_only_the_trains_in_conflict_move():
    result = spi.compile(parse_scenario(CHANCE))
    assert (result.status, result.objective) == ("optimal", 4)
    assert departures(result, "r") == ["06:59", "07:13", "07:27", "07:39"]
    assert result.patterns["r"] == (7 * 3600, 7 * 3600 + 300)


@pytest.mark.usefixtures("_either_way")
def test_the_slack_is_the_limit_unless_an_exception_gives_more():
    tight = CHANCE.replace("headway: 2", "headway: 3")
    assert spi.compile(parse_scenario(tight)).status == "infeasible"
    freed = tight + "exceptions: [{from: '07:00', until: '08:00', runs: [r], move: 1}]"
    assert departures(spi.compile(parse_scenario(freed)), "r") == [
        "06:58",
        "07:13",
        "07:28",
        "07:39",
    ]


def test_a_folded_model_proves_nothing(monkeypatch):
    monkeypatch.setattr(job, "_MOST_UNFOLDED", 0)
    relieved = CHANCE[: CHANCE.index("  - {id: before")]
    result = spi.compile(parse_scenario(relieved))
    assert (result.status, result.objective, result.bound, result.message) == (
        "feasible",
        8,
        None,
        None,
    )
    assert spi.compile(parse_scenario(CHANCE)).objective == 4


def shifted(train, minutes):
    calls = (Call(at, *(t and t + 60 * minutes for t in times)) for at, *times in train.stops)
    return replace(train, stops=tuple(calls))


def test_the_checker_holds_each_train_to_its_slots():
    scenario = parse_scenario(CHANCE)
    result = spi.compile(scenario)

    def kinds(minutes):
        trains = [shifted(t, minutes) if t.key == ("r", 3) else t for t in result.trains]
        return {each.kind for each in check(scenario, trains, result.patterns).violations}

    assert (kinds(1), kinds(-1), kinds(2), kinds(-2)) == (set(), set(), {"slot"}, {"slot"})


def test_a_train_keeps_its_published_partner():
    scenario = parse_scenario(
        THERE_AND_BACK + "turnarounds: [{from: out, to: back, time: [5, 9], recurrences: 1}]"
    )
    result = spi.compile(scenario)
    later = {**result.patterns, "out": tuple(time + 60 for time in result.patterns["out"])}
    (first,) = check(scenario, result.trains, later).violations
    assert "is for back of 07:10, as published" in first.message


@pytest.mark.usefixtures("_either_way")
def test_a_link_that_the_published_times_miss_moves_just_its_trains():
    link = "turnarounds: [{from: out, to: back, time: [6, 7], recurrences: 1}]"
    result = spi.compile(parse_scenario(THERE_AND_BACK + link))
    assert (result.status, result.objective) == ("optimal", 2)


@pytest.mark.usefixtures("_either_way")
def test_keep_holds_each_train_at_its_own_time():
    earlier = spi.compile(parse_scenario(CHANCE))
    relieved = CHANCE[: CHANCE.index("  - {id: after")]
    kept = spi.compile(parse_scenario(relieved), keep=earlier)
    assert departures(kept, "r") == departures(earlier, "r")
    nearer = spi.compile(parse_scenario(relieved), keep=earlier, tolerance=1)
    assert departures(nearer, "r") == ["07:00", "07:13", "07:26", "07:39"]
    unmoved = spi.compile(parse_scenario(relieved), start=earlier, least_change=True)
    assert departures(unmoved, "r") == departures(earlier, "r")


def test_a_day_solved_in_parts_is_described_by_its_folded_model(monkeypatch):
    monkeypatch.setattr(home, "_MOST_SOLVED_WHOLE", 0)
    scenario = parse_scenario(THERE_AND_BACK)
    result = spi.compile(scenario, workers=1)
    copy = pickle.loads(pickle.dumps(result))
    assert result.model == compile_scenario(all_folded(scenario), period=60).projection.size
    assert copy == result
