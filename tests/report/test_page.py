"""The report in real headless Chromium."""

import csv
import json
from xml.etree import ElementTree

import pytest

import spi
from spi.compiler.projection import Projection
from spi.report.render import render_report
from spi.scenario.read.document import parse_scenario
from spi.timetable.day import Day
from tests.report.pages import HOSTILE, downloaded, each_view, go
from tests.support import CASES, ROOT, SCENARIOS, run_spi, solved

PLAIN = ROOT / "tests/scenarios/zug-plain.yaml"


@pytest.fixture(scope="module")
def zug(tmp_path_factory):
    folder = tmp_path_factory.mktemp("zug")
    spi.write_report(*solved(PLAIN), folder)
    run_spi("simulate", PLAIN, folder / "timetable.json", "--days", 10)
    return folder / "index.html"


@pytest.mark.parametrize("width", [1400, 380])
def test_every_view_opens_and_fits_the_screen(visit, zug, width):
    page = visit(zug, viewport={"width": width, "height": 800})
    texts = []
    for view in each_view(page):
        texts.append(view.inner_text())
        assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert len(texts) == 11
    assert all(len(text) > 200 and "undefined" not in text and "NaN" not in text for text in texts)


@pytest.mark.parametrize(
    "path",
    [
        CASES / "one-shared-hour.yaml",
        CASES / "out-and-back.yaml",
        CASES / "turnaround-past-midnight.yaml",
        ROOT / "tests/formats/1/scenario.yaml",
    ],
    ids=lambda path: path.stem,
)
def test_unusual_scenarios_open_in_every_view(visit, path, tmp_path):
    page = visit(spi.write_report(*solved(path), tmp_path))
    assert all("NaN" not in view.inner_html() and view.inner_text() for view in each_view(page))


def test_times_on_the_page_equal_the_timetable(visit, zug):
    trains = json.loads(zug.with_name("timetable.json").read_text())["trains"]
    local = [train for train in trains if train["run"].startswith("S2-")]
    page = visit(zug, "timetables?line=S2&all=1")
    columns = page.evaluate(
        """[...document.querySelectorAll('.times')]
          .flatMap((table) => [...table.querySelectorAll('.line th + th')]
          .map((_, i) => [...table.tBodies[0].rows].map((row) => row.cells[i + 2].textContent)))"""
    )
    assert len(columns) == len(local)
    for column, train in zip(columns, local, strict=True):
        departures = [stop["departure"][:5] for stop in train["stops"][:-1]]
        times = {*departures, train["stops"][-1]["arrival"][:5]}
        assert {time.replace("24:", "00:") for time in times} <= set(column)
    page = visit(zug, "station?at=WAL")
    posted = page.locator(".poster li button").all_inner_texts()
    leaving = sorted(s["departure"][:5] for t in local for s in t["stops"] if s["at"] == "WAL")
    assert posted == [time.replace("24:", "00:") for time in leaving]


def test_folded_tables_and_the_summary_read_without_javascript(visit, zug):
    first = json.loads(zug.with_name("timetable.json").read_text())["trains"][0]["stops"][0][
        "departure"
    ]
    text = visit(zug, java_script_enabled=False).inner_text("main")
    assert "Optimal" in text
    assert first[:5] in text
    assert f"xx{first[2:5]}, every 60 minutes until 22{first[2:5]}" in text


def test_names_stay_text(visit, tmp_path):
    text = (SCENARIOS / "tutorial.yaml").read_text()
    for name in ("Tutorial", "Aberg", "Local", "local-out"):
        text = text.replace(name, json.dumps(HOSTILE))
    scenario = parse_scenario(text.replace("Bedorf", '"=1+1"'))
    page = visit(spi.write_report(scenario, spi.compile(scenario), tmp_path))
    assert page.inner_text("h1") == page.title() == HOSTILE
    for view in each_view(page):
        assert HOSTILE[:8] in view.text_content()
        assert page.locator("b", has_text="&\"'").count() == 0
    page.click("nav a[href='#timetables']")
    rows = csv.reader(downloaded(page, page.get_by_role("button", name="as CSV")).splitlines())
    assert {HOSTILE, "'=1+1"} <= {row[0] for row in rows if row}
    page.click("nav a[href='#graph']")
    drawing = ElementTree.fromstring(downloaded(page, page.get_by_role("button", name="as SVG")))
    assert HOSTILE in drawing.itertext()


def test_the_keyboard_finds_a_station_and_the_address_survives_a_reload(visit, zug):
    page = visit(zug)
    page.keyboard.press("/")
    page.keyboard.type("kussn")
    page.keyboard.press("Enter")
    page.click("#theme")
    page.reload()
    assert "Departures from Küssnacht am Rigi" in page.inner_text("main")
    assert page.locator("html.dark").count() == 1


def test_a_chosen_corridor_zooms_and_opens_a_train(visit, zug):
    page = visit(zug, "graph?from=ZG&to=GD&start=27000")
    assert page.locator("#graph .shade").count() == 3
    assert "08:00" in page.text_content("#graph svg")
    assert "[object" not in page.text_content("#graph svg")
    some = page.locator("#graph .train").count()
    page.get_by_text("Whole day").click()
    assert page.locator("#graph .train").count() == 2 * (17 + 18) > some
    page.locator("#graph .train").first.press("Enter")
    assert "supplement" in page.inner_text("dialog[open]")


@pytest.mark.parametrize("view", ["overview", "timetables", "compiled"])
def test_a_view_opens_with_the_header_in_sight(visit, zug, view):
    page = visit(zug, view, viewport={"width": 800, "height": 300})
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    assert page.evaluate("[scrollY, document.body.scrollHeight > 500]") == [0, True]


def test_a_choice_far_down_the_page_keeps_the_place(visit, zug):
    page = visit(zug, "passengers", viewport={"width": 1000, "height": 400})
    stations = page.locator("select[name=Stations]")
    stations.scroll_into_view_if_needed()
    before = page.evaluate("scrollY")
    go(page, "passengers?line=S2")
    assert page.locator(".matrix tbody th").all_inner_texts()[:2] == ["Zug", "Zug Oberwil"]
    assert page.evaluate("scrollY") == before > 400


def test_a_repair_is_shown_as_a_diff(visit, tmp_path):
    path = tmp_path / "clash.yaml"
    path.write_text(
        "spi: 1\nstations: {A: {}, B: {}}\nsections: [{between: [A, B], headway: 3}]\nruns:\n"
        + "".join(
            f"  - {{id: {run}, first_recurrence: 06:00, stops: [{{at: A, departure: 5}}, "
            "{at: B, trip: 9}]}  # <b>\n"
            for run in "xy"
        )
    )
    page = visit(spi.write_report(*solved(path), tmp_path / "out"))
    repaired = (tmp_path / "out/repaired.yaml").read_text().splitlines()
    added = page.locator(".diff .added").all_text_contents()
    assert added and all(line[1:] in repaired and line.endswith("# <b>") for line in added)
    assert page.locator(".diff .head").first.text_content() == "--- clash.yaml"
    assert page.locator(".diff mark").count() >= 2


def test_a_ring_is_drawn_all_the_way_round_and_its_long_names_differ(visit, tmp_path):
    stem = "Saint-Exemple-sur-la-Grande-Rivière Aéroport International Terminal"
    names = {"A": f"{stem} Nord", "B": f"{stem} Sud", "C": f"{stem} 1", "D": f"{stem} 2"}
    stops = [{"at": "A", "departure": 0}, *({"at": at, "trip": 5} for at in "BCDA")]
    draft = {
        "spi": 1,
        "stations": {at: {"name": name} for at, name in names.items()},
        "sections": [{"between": list(ends), "headway": 2} for ends in ("AB", "BC", "CD", "DA")],
        "runs": [{"id": "ring", "first_recurrence": "06:00", "stops": stops}],
    }
    scenario = parse_scenario(json.dumps(draft))
    report = spi.write_report(scenario, spi.compile(scenario, workers=1), tmp_path)
    for address, width in (("graph", 380), ("graph?from=A&to=A", 1000)):
        page = visit(report, address, viewport={"width": width, "height": 800})
        rows = page.locator("#graph text.station")
        assert rows.count() == 5 and len(set(rows.all_text_contents())) == 4
        assert min(rows.evaluate_all("(all) => all.map((text) => text.getBBox().x)")) >= 0
        assert page.get_attribute("#graph .route", "d").count("L") == 7


def test_a_day_that_was_never_compiled_has_only_an_overview(visit, tmp_path):
    scenario, nothing = spi.load(PLAIN), Projection.unfinished(60, "exact")
    path = tmp_path / "index.html"
    path.write_text(render_report(Day(scenario, ()), spi.Result("unknown"), nothing), "utf-8")
    page = visit(path, "compiled")
    assert page.locator("nav a").all_inner_texts() == ["Overview"]
    assert "None found" in page.inner_text("main")
