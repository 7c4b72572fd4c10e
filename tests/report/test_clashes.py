"""A day with no timetable keeps its diagram, with the clash drawn on it."""

import pytest

import spi
from spi.report.clash.marks import clashes_of, involved_trains
from spi.report.clash.sketch import sketch_of
from spi.report.render import render_live
from spi.scenario.read.document import parse_scenario
from spi.scenario.times import format_clock
from spi.timetable.explanation import Explanation, Scene
from tests.report.clashing import CLASHES, refusal, run, text
from tests.report.pages import HOSTILE, each_view, go


def first_clash(scenario, result):
    return clashes_of(sketch_of(scenario, result), result.explanation)[0]


def departures(sketch):
    return {key: format_clock(times[0]) for key, times in sketch.day.patterns.items()}


@pytest.mark.parametrize("name", CLASHES)
def test_each_kind_of_conflict_has_its_trains_place_and_hours(name):
    scenario = parse_scenario(CLASHES[name][0])
    clash = first_clash(scenario, refusal(scenario))
    runs = " ".join(train[0] for train, _ in clash.trains)
    hours = map(format_clock, clash.hours)
    assert (clash.violation.kind, runs, "".join(clash.stations), *hours) == CLASHES[name][1]


@pytest.mark.parametrize(
    ("name", "date"), [("over midnight", "Fri"), ("closed since the day before", "Thu")]
)
def test_a_clash_lies_on_the_date_of_its_earliest_train(name, date):
    scenario = parse_scenario(CLASHES[name][0])
    dates = scenario.calendar.indices(first_clash(scenario, refusal(scenario)).days)
    assert [scenario.calendar.date(each).strftime("%a") for each in dates] == [date]


def test_other_trains_keep_the_last_plan_and_a_changed_slot_counts():
    free = run("z", "CB", "09:00")
    free["stops"][0]["departure"] = [0, 50]
    x, y = run("x", "AB", "09:00"), run("y", "AB", "09:30")
    pinned = parse_scenario(text(x, y, run("z", "CB", "09:17")))
    scenario = parse_scenario(text(x, run("y", "AB", "09:01"), free))
    result = spi.compile(scenario, start=spi.compile(pinned, workers=1), workers=1)
    assert (result.status, result.trains) == ("infeasible", ())
    sketch = sketch_of(scenario, result)
    assert departures(sketch) == {"x": "09:00", "y": "09:01", "z": "09:17"}
    assert sketch.culprits == {"x", "y"}


def test_a_saved_refusal_is_drawn_again_with_all_trains_of_its_conflict(tmp_path):
    scenario = parse_scenario(CLASHES["overload"][0])
    result = spi.compile(scenario, workers=1)
    spi.write_report(scenario, result, tmp_path)
    saved = spi.load_timetable(tmp_path / "timetable.json")
    assert saved.trains == ()
    for each in (result, saved):
        clash = first_clash(scenario, each)
        others = involved_trains(sketch_of(scenario, each), each.explanation, clash)
        assert {*clash.violation.runs, *(key for key, _ in others)} == {"r0", "r1", "r2"}


def test_a_search_that_found_nothing_shows_what_is_still_broken():
    scenario = parse_scenario(CLASHES["headway"][0])
    result = spi.Result("unknown", explanation=Explanation(scene=Scene()))
    assert first_clash(scenario, result).violation.runs == ("x", "y")


def opened(visit, folder, draft, view=""):
    scenario, path = parse_scenario(draft), folder / "index.html"
    path.write_text(render_live(scenario, refusal(scenario)), "utf-8")
    return visit(path, view)


def test_the_report_opens_on_the_clash_and_offers_nothing_to_publish(visit, tmp_path):
    draft = CLASHES["tracks"][0].replace("id: x", f"id: x\n  line: {HOSTILE[:12]!r}")
    page = opened(visit, tmp_path, draft)
    assert page.locator("nav a").all_inner_texts() == ["Overview", "Diagram", "Stations"]
    for view in each_view(page):
        assert view.locator("svg .clash").count() == 1
        assert "Not a timetable" in view.locator("svg .stamp").text_content()
        assert "both hold track 1 at B" in view.locator(".clashes").inner_text()
        assert view.locator(".poster, button:text('CSV')").count() == 0
    assert go(page, "graph").locator(".train.clashing").count() == 2
    assert 'line-table"' not in (tmp_path / "index.html").read_text("utf-8")


def test_a_clash_over_midnight_is_marked_on_both_dates_and_on_no_other(visit, tmp_path):
    page = opened(visit, tmp_path, CLASHES["over midnight"][0], "graph")
    assert "date=2028-03-10" in page.url
    for address in (page.url.partition("#")[2], "graph?date=2028-03-11"):
        view = go(page, f"{address}&again")
        assert view.locator(".clash").count() == 1
        assert view.locator(".train.clashing").count() == 2
    assert go(page, "calendar").locator(".has-clash b").all_inner_texts() == ["10"]
    assert "The clash is on Fri 10 Mar" in go(page, "overview?date=2028-03-07").inner_text()
