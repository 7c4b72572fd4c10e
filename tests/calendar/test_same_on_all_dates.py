"""What a run keeps on all its dates, and what a timetable's file says of them."""

import json
from dataclasses import replace

import pytest

import spi
from spi.timetable.stored.write import result_json
from tests.calendar.test_planning_dates import MARCH, compiled, run, week
from tests.support import run_spi

TWO_TRAINS = "periodicity: 60, recurrences: 2"
CANCELLED_ON_SATURDAY = "edits: [{runs: a, from: 07:00, cancel: true, days: Sat}]"


def on_track(name, days, track):
    """It leaves B just as the first train of `a` arrives."""
    stops = f"[{{at: B, departure: 9, track: {track}}}, {{at: A, trip: 9}}]"
    return f"{{id: {name}, days: {days}, first_recurrence: 06:00, stops: {stops}}}"


def edited_week(*others):
    runs = [run("a", "daily", "06:00", more=TWO_TRAINS), *others]
    return week(runs, CANCELLED_ON_SATURDAY, b="{tracks: [1, 2], reoccupation: 2}")


def test_the_trains_that_a_dated_edit_leaves_keep_their_runs_track():
    result = compiled(edited_week(on_track("b", "Sat", 1)))
    tracks = {train.run: train.tracks[1] for train in result.trains if train.run != "b"}
    assert tracks == {"a": "2", "a@Sat": "2"}
    assert compiled(edited_week(on_track("b", "Sat", 1), on_track("c", "Mon", 2))).status == (
        "infeasible"
    )


def test_the_checker_refuses_another_track_on_an_edits_dates():
    scenario = edited_week()
    result = compiled(scenario)
    trains = (replace(t, tracks=(None, "2" if t.run == "a" else "1")) for t in result.trains)
    (violation,) = spi.check(scenario, replace(result, trains=tuple(trains))).violations
    assert "a must use the same tracks" in violation.message


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"days": []}, "does not say on which dates 'a' runs"),
        ({"days": [{"dates": "0001100000110\n", "runs": ["a"]}]}, "a 0 or a 1 for each date"),
        ({"last": "9999-12-31"}, "must have 1 to 3,660 dates"),
    ],
)
def test_a_file_whose_calendar_is_not_whole_is_refused(tmp_path, keys, said):
    document = json.loads(result_json(compiled(week([run("a", "Sat", "06:00")], calendar=MARCH))))
    document["calendar"] |= keys
    (path := tmp_path / "timetable.json").write_text(json.dumps(document))
    with pytest.raises(spi.InputError, match=said):
        spi.load_timetable(path)


def test_check_says_if_the_file_has_other_dates_than_were_tested(tmp_path):
    scenario = week([run("a", "Sat", "06:00")])
    (tmp_path / "week.yaml").write_text(scenario.texts["week.yaml"])
    text = result_json(compiled(scenario))
    for dates, is_other in ("0000010", False), ("1111111", True):
        (tmp_path / "timetable.json").write_text(text.replace("0000010", dates))
        said = run_spi("check", "week.yaml", "timetable.json", cwd=tmp_path)
        assert ("the file states other dates" in said) == is_other


@pytest.mark.parametrize(("days", "is_warned"), [("Mon-Fri", True), ("daily", False)])
def test_a_shared_turnaround_warns_if_no_partner_has_all_of_a_runs_dates(days, is_warned):
    back = [run(name, own, "06:20", way="BA") for name, own in (("b", days), ("c", "weekends"))]
    turn = "turnarounds: [{from: [a], to: [b, c], time: [5, 20]}]"
    warnings = week([run("a", "daily", "06:00"), *back], turn).warnings
    assert ["'a' gets one partner" in str(each) for each in warnings] == [True] * is_warned
