"""The tutorial and the how-to guides give what they say, whichever optimum is found."""

import re
import shutil

import pytest

import spi
from tests.docs.pages import blocks, departures, example, files_of, page, planned, times
from tests.oracle import optimum
from tests.support import ROOT, SCENARIOS, run_spi

BRANCH, JUNCTION = "how-to/single-track-branch", "how-to/junction-and-terminus"
PASSENGERS, KEEP = "how-to/plan-for-passengers", "how-to/keep-a-timetable"


def without_seconds(summary):
    return re.sub(r"after [\d.]+ s", "", summary)


def test_the_tutorial_starts_as_shown_and_writes_only_into_an_ignored_folder(tmp_path):
    (tmp_path / "scenarios").mkdir()
    shutil.copy(SCENARIOS / "tutorial.yaml", tmp_path / "scenarios")
    command, shown = blocks(page("tutorial"), "sh")[0], blocks(page("tutorial"), "text")[0]
    output = run_spi(*command.split()[1:], "--workers=1", cwd=tmp_path)
    assert without_seconds(shown) in without_seconds(output)
    written = {path.relative_to(tmp_path).parts[0] for path in tmp_path.rglob("*.[hj]*")}
    assert written == {"reports"}
    rules = (ROOT / ".gitignore").read_text().split()
    assert [rule for rule in rules if "reports" in rule] == ["/reports/"]


@pytest.mark.parametrize(
    ("name", "file"),
    [("tutorial", "tutorial"), (BRANCH, "branch"), (JUNCTION, "junction"), (PASSENGERS, "lake")],
)
def test_a_guide_quotes_its_scenario(name, file):
    text = (SCENARIOS / f"{file}.yaml").read_text("utf-8")
    first_part = re.split("## (?:Compile|Measure)", page(name))[0]
    quotes = blocks(first_part, "yaml")
    assert quotes and [quote for quote in quotes if quote not in text] == []


def test_the_branch_crosses_at_its_loop():
    result = planned(example(BRANCH, "branch.yaml"))
    assert (result.objective, result.vehicles.total) == (0, 2)
    assert times(result, "up@06:00") == "06:00 06:05 06:06 06:12 06:13 06:23"
    assert times(result, "down@06:30") == "06:32 06:42 06:43 06:49 06:50 06:55"


@pytest.mark.slow
def test_the_other_cases_of_the_branch():
    slow = planned(example(BRANCH, "slow-signals.yaml"))
    assert (slow.objective, times(slow, "down@06:30")[-5:]) == (29, "06:56")
    assert planned(example(BRANCH, "hourly.yaml")).vehicles.total == 1
    assert optimum(example(BRANCH, "every-20.yaml")) is None


def test_half_hourly_trains_need_two_loops_or_a_second_track():
    result = planned(example("how-to/double-a-service", "options.yaml"), budget=[15, 30])
    assert [(each.upgrades, each.objective) for each in result.budgets] == [
        (("loop at Mill", "loop at Moor"), 87),
        (("double to Ford",), 0),
    ]


def test_lines_that_swap_units_at_the_terminus_save_one():
    scenario = example(JUNCTION, "junction.yaml")
    result = planned(scenario)
    assert (result.status, result.vehicles.total) == ("optimal", 4)
    pairs = {(each.run, each.turns_into) for each in result.trains if each.turns_into}
    assert pairs == {("north-in", "east-out"), ("east-in", "north-out")}

    shared = re.search(r"  - {from: \[.*\n", page(JUNCTION))[0]
    own = next(each for each in blocks(page(JUNCTION), "yaml") if each.startswith("  - {from"))
    assert planned(example(JUNCTION, "junction.yaml", (shared, own))).vehicles.total == 5
    assert planned(example(JUNCTION, "one-track.yaml")).vehicles.total == 4


def test_units_that_stand_longer_take_the_tracks_in_turn():
    (rotation,) = (each for each in blocks(page(JUNCTION), "yaml") if "rotation" in each)
    changes = ("  North:\n", rotation), ("north-in, time: [5, 34]", "north-in, time: [35, 45]")
    result = planned(example(JUNCTION, "junction.yaml", *changes, ("unit_cost: 100", "")))
    tracks = [each.tracks[-1] for each in result.trains if each.run == "north-out"]
    assert tracks[0] != tracks[1] and tracks == tracks[:2] * 12


def test_the_shuttle_moves_for_its_passengers(tmp_path):
    text = page(PASSENGERS)
    shutil.copy(SCENARIOS / "lake.yaml", tmp_path)
    assert blocks(text, "csv") == [(SCENARIOS / "lake.demand.csv").read_text()]
    for name, content in {**files_of(text), "lake.demand.csv": blocks(text, "csv")[0]}.items():
        (tmp_path / name).write_text(content)
    for command, shown in zip(blocks(text, "sh"), blocks(text, "text"), strict=True):
        limits = ["--workers=1", "--work-limit=0.1"] if "compile" in command else []
        assert shown in run_spi(*command.split()[1:], *limits, cwd=tmp_path)
    result = spi.load_timetable(tmp_path / "reports/lake/timetable.json")
    assert times(result, "shuttle-out@07:00") == "07:23 07:38"
    assert times(result, "shuttle-in@07:00") == "07:44 07:59"


@pytest.fixture(scope="module")
def base():
    return planned(example(KEEP, "base.yaml"))


def test_a_train_is_added_to_a_kept_timetable(base):
    result = planned(example(KEEP, "freight.yaml"), keep=base)
    assert departures(result, "freight") == ["07:03"]
    assert departures(result, "local") == departures(base, "local")


def test_three_ways_make_room_in_a_kept_timetable(base):
    exact = ("departure: [06:59, 07:03]", "departure: 06:59")
    scenario = example(KEEP, "freight.yaml", exact)
    assert planned(scenario, keep=base).status == "unknown"
    for options in ({"keep": base, "tolerance": 2}, {"start": base, "least_change": True}):
        assert departures(planned(scenario, **options), "local")[:2] == ["06:02", "06:32"]

    exception = next(each for each in blocks(page(KEEP), "yaml") if each.startswith("exceptions"))
    freed = example(KEEP, "freight.yaml", exact, ("runs:\n", f"{exception}runs:\n"))
    assert departures(planned(freed, keep=base), "local")[1:4] == ["06:30", "07:02", "07:30"]


def test_a_day_of_works_changes_two_kept_trains(base):
    result = planned(example(KEEP, "closed.yaml"), keep=base)
    assert " ".join(departures(result, "local")) == "06:00 06:30 07:00 08:05 08:30 09:00 09:30"
