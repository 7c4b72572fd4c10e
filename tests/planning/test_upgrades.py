import json
from dataclasses import replace

import pytest

import spi
from spi.analysis.upgrades import described
from spi.errors import InputError
from spi.planning.upgrades import fitting
from spi.scenario.read.document import parse_scenario
from spi.scenario.upgrades.building import with_upgrades
from spi.timetable.day import Day
from tests.support import TO_THE_END, run_spi

# Two trains meet on A-B. Up can wait at B for 6 minutes, if a platform is free for it.
LINE = """\
spi: 1
stations: {A: {}, B: {platforms: 1}, C: {}}
sections: [{between: [A, B], tracks: 1, headway: 3, clearance: 1}, {between: [B, C], headway: 3}]
runs:
  - id: down
    first_recurrence: 06:00
    periodicity: 60
    recurrences: 2
    stops: [{at: A, departure: 0}, {at: B, trip: 10, dwell: 1}, {at: C, trip: 5}]
  - id: up
    first_recurrence: 06:00
    periodicity: 60
    recurrences: 2
    stops: [{at: C, departure: 0}, {at: B, trip: 5, dwell: [1, 9]}, {at: A, trip: 10}]
"""
UPGRADES = """\
upgrades:
  - {id: platform, cost: 6, stations: {B: {platforms: 2}}}
  - {id: double, cost: 25, sections: [{between: [A, B], tracks: 2}]}
  - {id: signals, cost: 0, sections: [{between: [B, C], headway: 2}]}
"""


def planned(text, **options):
    return spi.compile(parse_scenario(text), **TO_THE_END, **options)


def choice(result):
    return result.status, result.upgrades, result.upgrade_cost, result.objective


def test_cost_comes_before_the_objective_and_nothing_needless_is_built():
    result = planned(LINE + UPGRADES)
    assert choice(result) == ("optimal", ("platform",), 6, 10)
    assert set(result.built[0].trains) == {(run, k) for run in ("up", "down") for k in (0, 1)}


def test_of_equal_costs_the_better_objective_wins():
    result = planned(LINE + UPGRADES.replace("25", "6"))
    assert choice(result) == ("optimal", ("double",), 6, 0)


def test_each_budget_buys_its_best_timetable_at_the_least_cost():
    result = planned(LINE + UPGRADES, budget=[40, 0, 10])
    assert [(each.budget, *choice(each)) for each in result.budgets] == [
        (0, "infeasible", (), None, None),
        (10, "optimal", ("platform",), 6, 10),
        (40, "optimal", ("double",), 25, 0),
    ]
    assert choice(result) == choice(result.budgets[-1])


def test_a_budget_that_is_too_small_says_what_would_do():
    result = planned(LINE + UPGRADES, budget=5)
    assert (result.status, result.upgrades) == ("infeasible", None)
    assert "within the budget of 5" in result.message and "--budget 6" in result.message
    assert [each.line for each in result.explanation.cures] == [LINE.count("\n") + 2]


def test_a_repair_counts_on_the_upgrades_and_relax_chooses_among_them():
    text = LINE.replace("[1, 9]", "[1, 5]") + UPGRADES.replace("tracks: 2", "headway: 2")
    result = planned(text, relax=True)
    assert (result.status, result.upgrades) == ("relaxed", ("platform",))
    assert "second track A-B" in result.explanation.cures[0].message


def test_value_comes_before_cost_unless_the_budget_forbids():
    text = LINE.replace("id: up", "id: up\n    optional: true") + UPGRADES
    assert choice(planned(text)) == ("optimal", ("platform",), 6, 10)
    poor = planned(text, budget=5)
    assert choice(poor) == ("optimal", (), 0, 0) and [each.run for each in poor.left_out] == ["up"]
    assert "A budget of 6 would let every train run." in poor.message


def test_runs_that_share_no_date_need_no_upgrade():
    week = LINE.replace("id: down", "id: down\n    days: Mon-Fri") + UPGRADES + "calendar: {}\n"
    apart, together = (week.replace("id: up", f"id: up\n    days: {day}") for day in ("Sat", "Fri"))
    assert choice(planned(apart)) == ("optimal", (), 0, 0)
    assert planned(together).upgrades == ("platform",)


def test_a_train_that_merely_stands_on_a_new_track_does_not_need_it():
    text = LINE.replace("{platforms: 1}", "{tracks: [1]}").replace(
        "runs:\n", "runs:\n  - {id: late, like: down, first_recurrence: 12:00}\n"
    )
    scenario = parse_scenario(
        text + "upgrades: [{id: x, cost: 1, stations: {B: {tracks: [1, 2]}}}]"
    )
    result = spi.compile(scenario, **TO_THE_END)
    on_track = {"down": "1", "up": "2", "late": "2"}
    trains = [replace(each, tracks=(None, on_track[each.run], None)) for each in result.trains]
    [built] = described(Day(with_upgrades(scenario, ["x"]), trains))
    assert {run for run, _ in built.trains} == {"up"}


def test_slow_verdicts_still_give_the_cheapest_set(monkeypatch):
    monkeypatch.setattr(fitting, "_VERDICTS_FOR_A_PROOF", 1e18)
    assert choice(planned(LINE + UPGRADES)) == ("optimal", ("platform",), 6, 10)


def test_a_rotation_is_named_where_it_cures():
    result = planned(
        "spi: 1\nstations: {A: {}, B: {tracks: [1, 2]}, C: {}}\n"
        "sections: [{between: [A, B], headway: 2}, {between: [B, C], headway: 2}]\n"
        "runs: [{id: r, first_recurrence: 06:00, periodicity: 10, recurrences: 4,\n"
        "  stops: [{at: A}, {at: B, trip: 5, dwell: 12}, {at: C, trip: 5}]}]\n"
    )
    assert result.status == "infeasible" and result.explanation.repair
    assert ["(rotation: 2)" in each.message for each in result.explanation.cures] == [True]


def test_a_saved_timetable_is_judged_with_its_upgrades_built(tmp_path):
    scenario = parse_scenario(LINE + UPGRADES)
    result = spi.compile(scenario, **TO_THE_END, budget=[6, 7])
    spi.write_report(scenario, result, tmp_path)
    saved = spi.load_timetable(tmp_path / "timetable.json")
    assert (saved.built, saved.budgets, saved.status) == (result.built, result.budgets, "optimal")
    assert not spi.check(scenario, saved).violations
    for listed, kind in (((), "platforms"), (("platform", "tunnel"), "upgrade")):
        assert {
            v.kind for v in spi.check(scenario, replace(saved, upgrades=listed)).violations
        } == {kind}
    assert spi.compile(scenario, **TO_THE_END, keep=saved).trains == saved.trains


def test_suggestions_are_written_as_a_file_to_include(tmp_path):
    (tmp_path / "line.yaml").write_text(LINE)
    (tmp_path / "both.yaml").write_text("spi: 1\ninclude: [line.yaml, out/upgrades.yaml]\n")
    said = run_spi("compile", "line.yaml", "-o", "out", "--suggest-upgrades", cwd=tmp_path)
    assert "loop at B, for 8" in said
    assert json.loads((tmp_path / "out/timetable.json").read_text())["upgrades"] == ["loop at B"]
    for scenario in ("line.yaml", "both.yaml"):
        assert "loop at B" in run_spi("check", scenario, "out/timetable.json", cwd=tmp_path)
    (tmp_path / "upgrades.yaml").write_text(UPGRADES)
    run_spi("compile", "line.yaml", "-o", ".", "--suggest-upgrades", cwd=tmp_path)
    assert (tmp_path / "upgrades.yaml").read_text() == UPGRADES


def test_a_budget_is_a_number():
    with pytest.raises(InputError, match="zero or more"):
        planned(LINE, budget=-1)
    assert "thousands" in run_spi("compile", "line.yaml", "--budget", "1,000", status=2)
