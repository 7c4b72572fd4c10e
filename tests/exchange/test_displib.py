import json
from itertools import pairwise

import pytest

import spi
from spi.analysis.changes import changes
from spi.errors import InputError
from spi.exchange.displib.read import scenario_from_displib
from spi.exchange.displib.write import solution_json
from spi.timetable.day import Day
from tests.dispatching import instance_of, train_over
from tests.support import run_spi

LINE = [["a1", "a2"], ["ab"], ["b1", "b2"], ["bc"], ["c"]]


def crossing():
    east, west = (
        train_over(LINE, 0, [30, 300, 30, 300, 30]),
        train_over(LINE[::-1], 100, [30, 300, 30, 300, 30]),
    )
    return instance_of([east, west])


def saved(tmp_path, instance):
    (path := tmp_path / "instance.json").write_text(json.dumps(instance))
    return path


def replayed(instance, events):
    """The objective, if each event in turn is allowed."""
    holder, last = {}, {}
    assert all(one["time"] <= other["time"] for one, other in pairwise(events))
    for event in events:
        train, time = event["train"], event["time"]
        operation = instance["trains"][train][event["operation"]]
        before, since = last.get(train, ({"successors": [0]}, 0))
        assert event["operation"] in before["successors"]
        assert time >= max(operation.get("start_lb", 0), since + before.get("min_duration", 0))
        holder = {name: own for name, own in holder.items() if own != train}
        for usage in operation.get("resources", ()):
            assert holder.setdefault(usage["resource"], train) == train
        last[train] = operation, time
    assert not any(operation["successors"] for operation, _ in last.values())
    return sum(max(last[term["train"]][1] - term["threshold"], 0) for term in instance["objective"])


def test_a_solution_is_valid_and_has_no_seconds_between_trains(tmp_path):
    path, day = saved(tmp_path, instance := crossing()), tmp_path / "day.yaml"
    run_spi("import", "displib", path, "-o", day)
    run_spi("compile", day, "-o", tmp_path, "--workers", "1")
    run_spi("export", "displib", day, tmp_path / "timetable.json", "-o", tmp_path / "out.json")
    solution = json.loads((tmp_path / "out.json").read_text())
    # They cross at b, where the eastbound train waits from 360 until the other is there at 430.
    assert solution["objective_value"] == replayed(instance, solution["events"]) == 70


def test_a_train_that_comes_straight_back_still_takes_its_time(tmp_path):
    instance = instance_of([train_over([["a"], ["b"], ["a"]], 0, [30, 300, 30])])
    scenario = scenario_from_displib(path := saved(tmp_path, instance), 3600)
    result = spi.compile(scenario, workers=1)
    text, _ = solution_json(Day(scenario, result.trains, result.patterns), path)
    assert [event["time"] for event in json.loads(text)["events"]] == [0, 0, 30, 330, 360]


def test_blocks_become_sections_and_alternatives_tracks(tmp_path):
    scenario = scenario_from_displib(saved(tmp_path, crossing()), 3600)
    assert [each.id for each in scenario.sections if each.block] == ["ab", "bc"]
    assert [track.id for track in scenario.stations["b1"].tracks] == ["b1", "b2"]


def test_a_train_that_stands_for_hours_may_let_later_ones_go_first(tmp_path):
    works = train_over([["x"]], 0, [9000])
    instance = instance_of(
        [works, train_over([["x"]], 500, [60]), train_over([["x"]], 20_000, [60])]
    )
    runs = scenario_from_displib(saved(tmp_path, instance), 600).runs.values()
    lateness = [run.stops[-1].arrival.most - run.stops[-1].arrival.least for run in runs]
    assert lateness == [600 + 20_060, 600 + 8500, 600]


@pytest.mark.parametrize(
    ("operation", "change", "words"),
    [
        (3, {"resources": [{"resource": "ab"}, {"resource": "z"}]}, "several resources"),
        (3, {"resources": [{"resource": "ab", "release_time": 9}]}, "release_time"),
        (2, {"min_duration": 31}, "must take equal times"),
        (3, {"successors": [1]}, "must be later operations"),
        (3, {"min_duration": 1.5}, "must be a whole number"),
        (3, {"resources": [{"resource": "a1"}]}, "at one station"),
        (3, {"start_ub": 5}, "even alone"),
    ],
)
def test_what_does_not_fit_is_refused_with_the_reason(tmp_path, operation, change, words):
    instance = crossing()
    instance["trains"][0][operation] |= change
    with pytest.raises(InputError, match=f"train 0.*{words}"):
        scenario_from_displib(saved(tmp_path, instance), 3600)


def test_a_threshold_may_lie_long_before_its_train(tmp_path):
    operations, _ = train_over([["x"]], 50_000, [60])
    path, day = saved(tmp_path, instance_of([(operations, 0)])), tmp_path / "day.yaml"
    run_spi("import", "displib", path, "-o", day)
    scenario = spi.load(day)
    assert not scenario.warnings
    assert spi.compile(scenario, workers=1).objective == pytest.approx(50_060 / 60)


def test_a_late_train_is_explained_by_the_train_for_which_it_waits(tmp_path):
    scenario = scenario_from_displib(saved(tmp_path, crossing()), 3600)
    [change] = changes(Day(scenario, spi.compile(scenario, workers=1).trains))
    assert (change.run, change.departure) == ("train-0", 0)
    assert {cause.others for cause in change.causes} == {(("train-1", 0),)}


def test_a_run_s_id_under_trains_is_sent_to_runs(tmp_path):
    run_spi("import", "displib", saved(tmp_path, crossing()), "-o", day := tmp_path / "day.yaml")
    with pytest.raises(InputError, match="'train-0' is the id of a run"):
        spi.edit(day, {"trains": "train-0", "shift": 1})
