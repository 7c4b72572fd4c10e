"""Trains are told apart by their ids: in a comparison, in the summary, and under `keep`."""

import json

import pytest

import spi
from spi.analysis.differences import CallChange, compare
from spi.timetable.stored.write import result_json
from tests.edits.days import compiled, day, run
from tests.support import run_spi

WEEK = day([run("r", "ABC", 360, every=20, trains=4)])


def closed(*hours):
    return [{"between": ["A", "B"], "from": start, "until": end} for start, end in hours]


def saved(mapping, path):
    """The scenario's file and its timetable's."""
    path.with_suffix(".yaml").write_text(json.dumps(mapping))
    path.with_suffix(".json").write_text(result_json(compiled(path.with_suffix(".yaml"))))
    return path.with_suffix(".yaml"), path.with_suffix(".json")


def test_a_lost_call_is_a_change_even_at_the_same_times():
    stopping, passing = (day([run("r", "ABC", 360, trains=1, passes=at)]) for at in ("", "B"))
    stopping["runs"][0]["stops"][1]["dwell"] = 0
    found = compare(compiled(spi.load(stopping)), compiled(spi.load(passing)))
    assert (found.calls, found.unchanged) == ({CallChange("r", ("B",), ()): [21600]}, 0)


def test_a_train_that_moves_near_a_cancelled_one_is_still_itself():
    works = WEEK | {
        "closures": closed(("06:10", "06:35"), ("06:41", "07:00")),
        "exceptions": [
            {"from": "06:20", "until": "06:40", "move": 15},
            {"from": "06:40", "until": "07:00", "cancel": True},
        ],
    }
    found = compare(compiled(spi.load(WEEK)), compiled(spi.load(works)))
    assert [(move.first, move.departure) for move in found.moves] == [(22800, 900)]
    assert (found.cancelled, found.removed, found.unchanged) == ({"r": [24000]}, {}, 2)


@pytest.mark.parametrize("has_ids", [True, False])
def test_a_works_timetable_can_be_kept_on_an_ordinary_day(has_ids, tmp_path):
    week = day([run("r", "AB", 360)])
    works = week | {
        "closures": closed(("06:50", "07:05"), ("07:50", "08:10")),
        "exceptions": [{"from": "07:00", "until": "09:00", "move": 15}],
    }
    document = json.loads(result_json(compiled(spi.load(works))))
    if not has_ids:
        document.pop("periodicities", None)
        for train in document["trains"]:
            del train["id"]
    (tmp_path / "works.json").write_text(json.dumps(document))
    result = compiled(spi.load(week), keep=tmp_path / "works.json")
    assert [train.stops[0].departure for train in result.trains] == [21600, 25200, 28800]


def test_variants_with_other_trains_are_compared_under_the_scenario_of_one(tmp_path):
    _, old = saved(WEEK, tmp_path / "week")
    edits = [{"trains": "r@06:20", "cancel": True}, {"trains": "r@07:00", "copy": ["07:30"]}]
    scenario, new = saved(WEEK | {"edits": edits}, tmp_path / "variant")
    assert "1 added, 1 removed, 3 unchanged" in run_spi("diff", scenario, old, new)


def test_a_variant_with_the_same_trains_is_compared_though_it_breaks_the_scenario(tmp_path):
    _, old = saved(day([run("r", "ABC", 360, slot=5)]), tmp_path / "later")
    scenario, new = saved(day([run("r", "ABC", 360)]), tmp_path / "sooner")
    assert "3 trains moved" in run_spi("diff", scenario, old, new, status=1)


def test_a_bridged_train_has_a_gap_and_has_not_moved():
    edits = [{"trains": "r@06:00", "bridge": {"between": ["B", "C"]}}]
    base = day([run("r", "ABCD", 360)])
    found = compare(compiled(spi.load(base)), compiled(spi.load(base | {"edits": edits})))
    assert (list(found.calls), found.moves) == ([CallChange("r", (), (), (("B", "C"),))], [])


def test_a_comparison_names_the_upgrades_and_sections_that_differ(tmp_path):
    def mapping(closed_section):
        own = day([run("r", "AB", 360, trains=1)])
        own["sections"][:1] = [{**own["sections"][0], "id": key} for key in ("fast", "slow")]
        own["runs"][0]["stops"][1]["via"] = ["fast", "slow"]
        return own | {"closures": [closed(("05:00", "07:00"))[0] | {"via": closed_section}]}

    (_, old), (_, new) = (saved(mapping(key), tmp_path / key) for key in ("slow", "fast"))
    new.write_text(
        json.dumps(json.loads(new.read_text()) | {"upgrades": ["loop"], "upgrade_cost": 8})
    )
    said = run_spi("diff", old, new)
    assert "r towards B, 1 train: fast -> slow" in said
    assert "now built: loop" in said


def test_a_cut_back_is_no_quicker_and_trains_have_their_numbers_and_platforms(tmp_path):
    base = day([run("r", "ABCD", 360, numbers=[11, 13, 15])])
    edits = [
        {"trains": 11, "cut": {"from": "B", "to": "C"}},
        {"trains": 13, "track": {"at": "B", "use": "2"}},
        {"trains": 15, "cancel": True},
    ]
    _, old = saved(base, tmp_path / "old")
    scenario, new = saved(base | {"edits": edits}, tmp_path / "new")
    for said in (run_spi("diff", old, new), run_spi("diff", scenario, old, new)):
        assert said.startswith("0 trains moved, 1 with other calls, 1 on other tracks")
        assert "starts at B instead of A; ends at C instead of D" in said
        assert "r at B, 1 train: none -> 2 [no. 13]" in said
        assert "r: 1 train (08:00) [no. 15]" in said
        assert said.index("3 -> 2 (-1)") < said.index("Removed") < said.index("Objective")
    assert "Train-km              39 -> 19 (-20)" in said


def test_a_file_that_lists_no_platforms_has_not_changed_them():
    own = run("r", "AB", 360)
    plain = compiled(spi.load(day([own])))
    own["stops"][0]["platform"] = "4"
    assert compare(plain, compiled(spi.load(day([own])))).unchanged == 3
