"""What the diagram writes beside its trains, and what it lets other scripts do."""

import json
from itertools import combinations, pairwise

import pytest

import spi
from spi.report.data import diagram_data
from spi.report.render import diagram_script, render_live
from spi.scenario.read.document import parse_scenario
from spi.timetable.day import Day
from tests.report.clashing import refusal, run, text
from tests.report.pages import go

RUNS = (
    run("x", "ABC", "09:00", dwell=2, numbers=["101"]),
    run("back", "CBA", "09:31", public=False),
    run("goods", "ABC", "09:04", public=False),
    run("late", "ABC", "12:00"),
)
DAY = text(*RUNS, b={"tracks": [1, 2]}, turnarounds=[{"from": "x", "to": "back", "time": [5, 20]}])
BOXES = """(all) => all.map((each) => {
  const { x, y, width, height } = each.getBBox();
  return [each.textContent, x, y + height / 2, x + width];
})"""


def planned(draft):
    scenario = parse_scenario(draft)
    return scenario, spi.compile(scenario, workers=1)


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    path = tmp_path_factory.mktemp("diagram") / "index.html"
    path.write_text(render_live(*planned(DAY)), "utf-8")
    return path


def test_minutes_stand_in_the_acute_angles_and_empty_runs_are_hollow(visit, report):
    page = visit(report, "graph?from=A&to=C&start=32100&span=3600")
    boxes = page.locator("#graph .minute").evaluate_all(BOXES)
    assert " ".join(sorted(each[0] for each in boxes)) == "00 04 10 12 14 15 22 25 31 41 42 52"
    for one, other in combinations(boxes, 2):
        assert one[3] <= other[1] or other[3] <= one[1] or abs(one[2] - other[2]) >= 8
    at = {figure: place for figure, *place in boxes}
    row, arrives, leaves = page.evaluate(
        "() => { const [d] = spiReport.drawings(); return [d.rowY[1], d.x(34860), d.x(34920)]; }"
    )
    assert at["41"][1] > row and at["41"][2] < arrives  # it comes from below
    assert at["42"][1] < row and at["42"][0] > leaves
    assert page.locator("#graph .train:has(.core)").count() == 2
    labels = page.locator("#graph .train-label").all_text_contents()
    assert sorted(labels) == ["back empty", "goods", "x 101"]
    assert go(page, "graph?from=A&to=C&span=14400&tall=1").locator(".minute").count() == 0
    assert page.evaluate("spiReport.drawings()[0].rowY[1]") > 2 * row


def test_a_train_is_picked_within_five_pixels_in_both_charts(visit, report):
    page = visit(report, "graph?from=A&to=C&start=32100&span=3600")
    picks = """() => [0, 4, 12].map((off) => {
      const [drawing] = spiReport.drawings();
      const y = drawing.rowY?.[0] ?? drawing.rows.find((each) => each.holdings.some(
        ({ start }) => start === 33000)).y + 22;
      const found = drawing.pick(drawing.x(drawing.rowY ? 32400 : 33000) - off, y);
      return found && [spiReport.day.idOf(found.train), found.stop];
    })"""
    assert page.evaluate(picks) == [["x@09:00", 0], ["x@09:00", 0], None]
    go(page, "station?at=B&hour=9")
    assert page.evaluate(picks) == [["x@09:00", 1], ["x@09:00", 1], None]


def test_a_newer_report_leaves_the_view_where_it_is(visit, report):
    page = visit(report, "graph", viewport={"width": 1000, "height": 500})
    page.get_by_role("button", name="Zoom in").click()
    page.evaluate("scrollTo(0, 150); spiReport.select('x@09:00')")
    view = """() => { const [d] = spiReport.drawings();
      return [d.from, d.to, d.left, d.rowY, d.svg.getBoundingClientRect().top]; }"""
    before = page.evaluate(view)
    clashing = parse_scenario(text(RUNS[0], run("slow", "AB", "09:01", trip=30)))
    page.evaluate("addEventListener('spi:drawn', (event) => (window.drawn = event.detail), true)")
    for newer, marks in (((clashing, refusal(clashing)), 1), (planned(DAY), 0)):
        page.evaluate("(text) => spiReport.show(text)", render_live(*newer))
        assert page.evaluate(view) == before
        assert page.evaluate("drawn === spiReport.drawings()[0]")
        assert page.locator("#graph .clash").count() == marks
        assert page.locator("#graph .train.selected").count() == 1
        assert page.locator("nav a[href='#timetables']").count() == bool(newer[1].trains)
    page.click("#theme")  # once, although the page was set up three times
    assert page.locator("html.dark").count() == 1


def test_a_day_of_works_opens_with_the_trains_on_both_sides(visit, tmp_path):
    draft = {
        "spi": 1,
        "stations": {at: {} for at in "ABCDEF"},
        "sections": [{"between": list(ends), "headway": 3} for ends in pairwise("ABCDEF")],
        "runs": [run("west", "AB", "09:00"), run("east", "DEF", "09:10")],
        "closures": [{"between": ["C", "D"], "from": "00:00", "until": "24:00"}],
    }
    path = tmp_path / "index.html"
    path.write_text(render_live(*planned(json.dumps(draft))), "utf-8")
    page = visit(path, "graph")
    assert page.locator("#graph text.station").all_text_contents() == list("ABCDEF")
    assert page.locator("#graph .train").count() == 2


def test_a_diagram_can_be_drawn_with_no_report_around_it(browser):
    scenario, result = planned(DAY)
    data = json.dumps(diagram_data(Day(scenario, result.trains, result.patterns)))
    with browser.new_page() as page:
        page.add_script_tag(content=str(diagram_script()))
        stretches, rows = page.evaluate(
            """(text) => {
              const own = diagramOf(JSON.parse(text));
              const frame = own.frame(["A", "B"], 800).draw(32400, 36000, () => null);
              const course = own.courses(["A", "new", "B"]).find(({ id }) => id === "x@09:00");
              return [course.stretches, frame.querySelectorAll(".station").length];
            }""",
            data,
        )
    assert (stretches, rows) == ([[[32400, 0], [33000, 2]]], 2)
