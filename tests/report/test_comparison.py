"""`spi compare`: its figures against sums by hand, its fairness, and its page."""

import json
from math import isnan

import pytest

import spi
from spi.analysis.intentions import changes_in_words
from spi.analysis.volume import volume
from spi.planning.comparing import plan_variant
from spi.report.comparison import summary
from spi.report.comparison.figures import Study
from spi.report.comparison.variants import Variant, names_of
from spi.solver.settings import Settings
from tests.edits.days import day, run
from tests.report.pages import HOSTILE
from tests.support import run_spi

LINE = day([run("r", "ABC", 360)])  # 10 km in 13 minutes, at 06:00, 07:00 and 08:00
HALF_HOURLY = {"edits": [{"every": 30}]}
NEW_STATION = {"edits": [{"new_station": {"id": "N", "between": ["A", "B"]}}, {"add_call": "N"}]}
CLOSED = {"closures": [{"between": ["A", "B"], "from": "05:00", "until": "09:00"}]}


def studied(base, *changes, date=None, **options):
    variants = []
    for number, change in enumerate(({}, *changes)):
        first = (variants[0].day, variants[0].result) if variants else None
        planned = plan_variant(spi.load(base | change), first, Settings(600, workers=1), **options)
        variants.append(Variant(f"v{number}", planned.scenario, planned.result))
    return Study(variants, date)


def column(study, group=None, number=1):
    groups = [*summary.groups(study).values()]
    rows = groups[0] + groups[1] if group is None else groups[group]
    return {row.title: row.cells[number].text for row in rows}


def demand(folder, *rows):
    (folder / "demand.csv").write_text("\n".join(["origin,destination,passengers", *rows]))
    return {"demand": {"file": str(folder / "demand.csv"), "from": "06:00", "until": "08:00"}}


def test_twice_the_trains_halve_the_wait(tmp_path):
    study = studied(LINE | demand(tmp_path, "A,C,120"), HALF_HOURLY)
    assert column(study) == {
        "Trains": "+2",
        "Train-kilometres": "+20",
        "Train-hours": "+0.4",
        "Other trains affected": "none",
        "Passengers' time": "30 h saved",
        "Passengers on routes that gain": "120",
        "Passengers on routes that lose": "none",
        "Quicker journeys": "3",
        "Slower journeys": "none",
        "Calls at stations": "+6",
    }
    pair = study.served.index("A"), study.served.index("C")
    before, after = ([each[pair] for each in own] for own in study.outcomes[1].journeys)
    assert (before, after) == ([30 + 13, 13, 3, 120], [15 + 13, 13, 5, 120])


def test_those_who_lose_their_journey_are_counted_and_not_charged(tmp_path):
    study = studied(LINE | demand(tmp_path, "A,C,120", "A,B,50"), {"edits": [{"cut": {"to": "B"}}]})
    figures = column(study)
    assert (figures["Left with no journey"], figures["Passengers' time"]) == ("120", "no change")
    assert (figures["Train-kilometres"], figures["Stations with trains"]) == ("−18", "−1")
    assert (figures["Impossible journeys"], figures["Quicker journeys"]) == ("2", "none")


def test_a_station_that_only_one_has(tmp_path):
    own = demand(tmp_path, "A,C,120", "N,C,30")
    study = studied(LINE, NEW_STATION | own)
    assert column(study)["Newly able to travel"] == "30"
    before, after = study.outcomes[1].journeys
    pair = study.served.index("N"), study.served.index("C")
    assert isnan(before.quickest[pair]) and after.journeys[pair] == 3
    assert study.changes[1] == [
        "N opens between A and B",
        "call at N: 3 trains (r@06:00, r@07:00, r@08:00)",
    ]
    study = studied(LINE | demand(tmp_path, "A,C,120"), NEW_STATION)
    assert any("no passengers at N" in each for each in summary.cautions(study))


def test_nobody_is_retimed_for_passengers(tmp_path):
    published = run("r", "ABC", 360, slack=5)
    base = day([published]) | demand(tmp_path, "A,C,5000")
    base["demand"]["until"] = "08:04"  # so that a later last train would pay
    study = studied(base, {"edits": [{"trains": "r@07:00", "cancel": True}]})
    departures = [[t.stops[0].departure // 60 for t in v.result.trains] for v in study.variants]
    assert departures == [[360, 420, 480], [360, 480]]


@pytest.mark.parametrize(("may_retime", "quicker_pairs"), [(False, "none"), (True, "3")])
def test_a_variant_keeps_the_times_of_the_base_unless_it_may_retime(may_retime, quicker_pairs):
    quicker = {"runs": [run("r", "ABC", 360, trip=[5, 6])]}
    study = studied(LINE, quicker, may_retime=may_retime)
    assert study.changes[1] == ["r with other times: 3 trains"]
    assert column(study)["Quicker journeys"] == quicker_pairs
    assert any("--retime" in each for each in summary.cautions(study)) != may_retime


def test_only_trains_that_nobody_asked_to_change_give_way():
    base = day([run("r", "AB", 360, headway=4), run("s", "AB", 365, slack=5, headway=4)])
    study = studied(base, {"edits": [{"trains": "r@07:00", "shift": 3}]})
    assert column(study)["Other trains affected"] == "1 moved"


def test_an_earlier_last_train_is_no_quicker_but_shortens_the_hours():
    figures = column(studied(LINE, {"edits": [{"trains": "r@08:00", "cancel": True}]}))
    assert (figures["Quicker journeys"], figures["Shorter service hours"]) == ("none", "3")


def test_a_calendar_opens_on_a_date_that_differs_and_has_totals():
    base = LINE | {"calendar": {"first": "2028-03-06", "last": "2028-03-19"}}
    sundays = {"edits": [{"trains": "r@07:00", "cancel": True, "days": "Sun"}]}
    study = studied(base, sundays)
    assert (study.date, column(study)["Trains"]) == (6, "−1")
    totals = column(study, 2)
    assert [totals[key] for key in ("Dates that differ", "Trains", "Train-kilometres")] == [
        "2",
        "−2",
        "−20",
    ]
    assert column(Study(study.variants, 0))["Trains"] == "no change"


def test_one_day_stands_for_every_date_of_a_variant():
    week = {"calendar": {"first": "2028-03-06", "last": "2028-03-12"}}
    study = studied(LINE, week | {"runs": [run("r", "ABC", 360, days="Mon-Fri")]})
    assert (column(study, 2, 0)["Trains"], column(study, 2)["Trains"]) == ("21", "−6")


def test_a_bridged_train_is_still_one():
    bridged = {"edits": [{"bridge": {"between": ["B", "C"], "bus": 9}}]}
    own = volume(studied(day([run("r", "ABCD", 360)]), bridged).variants[1].day)
    assert (own.trains, own.buses, own.kilometres) == (3, 3, 3 * (4 + 3))


def test_changes_that_are_no_edits_are_put_in_words():
    sections = [LINE["sections"][0] | {"tracks": 1}, *LINE["sections"][1:]]
    runs = [run("r", "ABC", 360, every=30), run("x", "AB", 375, trains=1)]
    variant = spi.load(LINE | CLOSED | {"sections": sections, "runs": runs})
    assert changes_in_words(spi.load(LINE), variant) == [
        "closed between A and B, 05:00 to 09:00",
        "A – B: tracks 1 instead of 2",
        "r every 30 min instead of 60 min: 3 trains",
        "x added: 1 train",
    ]


def written(path, mapping):
    path.parent.mkdir(exist_ok=True)
    path.write_text(json.dumps(mapping))
    return path


def test_files_of_one_name_are_told_apart(tmp_path):
    files = [written(tmp_path / folder / "plan.yaml", LINE) for folder in ("a", "b", "b")]
    assert names_of([spi.load(each) for each in files]) == ["a/plan", "b/plan", "b/plan (3)"]


def test_the_command_takes_timetables_and_refuses_what_is_unclear(tmp_path):
    base, more = (
        written(tmp_path / "a.yaml", LINE),
        written(tmp_path / "b.yaml", LINE | HALF_HOURLY),
    )
    out = "-o", tmp_path / "out", "--workers", "1"
    assert "+20" in run_spi("compare", base, more, *out)
    first, second = tmp_path / "out/1-a.json", tmp_path / "out/2-b.json"
    assert "planned separately" in run_spi("compare", base, first, more, second, *out)
    assert "not a valid timetable" in run_spi("compare", base, more, first, *out, status=1)
    assert "follows no scenario" in run_spi("compare", first, second, *out, status=2)
    assert "has a calendar" in run_spi("compare", base, more, "--date", "Mon", *out, status=2)
    closed = written(tmp_path / "c.yaml", LINE | CLOSED)
    assert "no timetable exists" in run_spi("compare", closed, base, *out, status=3)


def test_the_page_draws_each_variant_and_keeps_text_as_text(visit, tmp_path):
    bare = LINE | {"stations": {at: {"name": at + HOSTILE} for at in "ABC"}}
    bare["sections"] = [{"between": list(ends), "headway": 0} for ends in ("AB", "BC")]
    changes = {}, NEW_STATION | {"name": HOSTILE}, CLOSED, {}
    files = [written(tmp_path / f"{n}.yaml", bare | own) for n, own in enumerate(changes)]
    run_spi("compare", *files, "-o", tmp_path, "--workers", "1")
    page = visit(tmp_path / "index.html")
    assert page.locator("#summary thead a").all_inner_texts() == [HOSTILE, "2", "3"]
    assert "Train-kilometres" not in page.inner_text("#summary")
    assert "No timetable exists" in page.inner_text("#variant-2")
    assert "same times as in the base" in page.inner_text("#variant-3")
    section = page.locator("#variant-1")
    assert [section.locator(f".pannable .{kind}").count() for kind in ("before", "after")] == [3, 3]
    section.locator("[name=Measure]").select_option("quickest")
    cells = section.locator(".journey-table g text").all_text_contents()
    assert cells == ["new", "+1", "+1", "new", "new"]
    assert f"C{HOSTILE} +1" in section.locator(".journey-map text").all_text_contents()


def test_a_scenario_in_json_is_no_timetable(tmp_path):
    (tmp_path / "a.json").write_text(json.dumps(LINE))
    (tmp_path / "b.json").write_text(json.dumps(LINE | HALF_HOURLY))
    run_spi("compare", "a.json", "b.json", "-o", "one", "--workers=1", cwd=tmp_path)
    run_spi("compare", "a.json", "one/1-a.json", "b.json", "-o", "two", "--workers=1", cwd=tmp_path)
    assert sorted(each.name for each in (tmp_path / "two").iterdir()) == ["2-b.json", "index.html"]
