"""`spi compile --watch`, as a planner with an editor and a browser meets it."""

import json
import os
import re
import signal
from dataclasses import replace
from http.client import HTTPConnection

import pytest

from spi.cli import watch as loop
from spi.planning import replanning
from spi.planning.options import Options
from spi.planning.plan import plan
from spi.workbench.live import Live
from tests.browser import CHROMIUM, headless
from tests.support import SCENARIOS, run_spi, started

TRACK = "stations: {A: , B: }\nsections: [{between: [A, B], headway: 3}]\n"


def scenario(*slots, include="track.yaml"):
    runs = "".join(
        f"  - {{id: r{number}, first_recurrence: 06:00, "
        f"stops: [{{at: A, departure: {slot}}}, {{at: B, trip: 10}}]}}\n"
        for number, slot in enumerate(slots)
    )
    return f"spi: 1\ninclude: [{include}]\nruns:\n{runs}"


class Watched:
    def __init__(self, folder, *options):
        self.folder, self.output = folder, ""
        flags = "--watch", "-o", "out", "--workers=1", *options
        self.process = started("compile", "s.yaml", *flags, cwd=folder)
        self.port = int(re.search(r"http://127\.0\.0\.1:(\d+)/", self.says("Watching"))[1])

    def says(self, text):
        for line in self.process.stdout:
            self.output += line
            if text in line:
                return line
        raise AssertionError(f"it ended without saying {text!r}:\n{self.output}")

    def save(self, name, text):
        """As many editors do: a new file takes the old one's name."""
        (self.folder / "draft").write_text(text)
        os.replace(self.folder / "draft", self.folder / name)

    def departures(self):
        trains = json.loads((self.folder / "out/timetable.json").read_text())["trains"]
        return [train["stops"][0]["departure"][:5] for train in trains]

    def get(self, path, **headers):
        connection = HTTPConnection("127.0.0.1", self.port, timeout=600)
        try:
            connection.request("GET", path, headers=headers)
            response = connection.getresponse()
            return response.status, response.read().decode()
        finally:
            connection.close()

    def end(self):
        self.process.send_signal(signal.SIGINT)
        self.output += self.process.communicate(timeout=600)[0]
        assert "Traceback" not in self.output
        return self.process.returncode


@pytest.fixture
def watch(tmp_path):
    started = []

    def start(text, *options):
        (tmp_path / "track.yaml").write_text(TRACK)
        (tmp_path / "s.yaml").write_text(text)
        started.append(Watched(tmp_path, *options))
        return started[0]

    yield start
    for each in started:
        each.process.kill()
        each.process.wait()


def test_each_save_is_planned_from_the_last_timetable_and_a_mistake_loses_nothing(watch):
    spi = watch(scenario(20))
    spi.says("Report ")
    spi.save("s.yaml", scenario([0, 40], 19))
    spi.says("Checked ")
    spi.says("Report ")
    assert spi.departures() == ["06:22", "06:19"]
    (spi.folder / "track.yaml").write_text(TRACK.replace("3", "5"))
    spi.says("Report ")
    assert spi.departures() == ["06:24", "06:19"]

    page = spi.get("/")
    spi.save("track.yaml", TRACK.replace("headway", "hedway"))
    spi.says("track.yaml:2")
    spi.says("The last plan stays")
    assert "hedway" in json.loads(spi.get("/news")[1])["error"]
    assert (spi.departures(), spi.get("/")) == (["06:24", "06:19"], page)

    spi.save("s.yaml", scenario([0, 40], include="later.yaml"))
    spi.says("there is no file")
    spi.save("later.yaml", TRACK)
    spi.says("Report ")
    assert (spi.departures(), json.loads(spi.get("/news")[1])["error"]) == (["06:24"], None)
    assert spi.end() == 0


def test_a_save_of_the_demands_table_is_noticed(watch, tmp_path):
    (tmp_path / "od.csv").write_text("A,B,10")
    spi = watch(scenario(20) + "demand: {file: od.csv, weight: 0}\n")
    spi.says("Passengers 10,")
    spi.save("od.csv", "A,B,25")
    spi.says("Passengers 25,")
    assert spi.end() == 0


def test_only_the_report_is_served_and_only_under_this_machines_own_name(watch):
    spi = watch(scenario(20))
    spi.says("Report ")
    assert 'id="live"' in spi.get("/", Host=f"localhost:{spi.port}")[1]
    assert 'id="live"' not in (spi.folder / "out/index.html").read_text()
    for path in ("/timetable.json", "/s.yaml", "/../s.yaml", "/out/"):
        assert spi.get(path)[0] == 404
    assert spi.get("/assets/../live.py")[0] == 404
    for path in ("/", "/news"):
        assert spi.get(path, Host=f"example.org:{spi.port}")[0] == 403


def test_a_save_restarts_a_solve(watch):
    spi = watch((SCENARIOS / "regional.yaml").read_text(), "--time-limit=3000", "--method=mip")
    spi.says("best")
    spi.save("s.yaml", scenario(7))
    spi.says("Report ")
    assert spi.departures() == ["06:07"]
    assert spi.end() == 0


def test_a_file_that_is_not_there_is_an_error(tmp_path):
    run_spi("compile", tmp_path / "none.yaml", "--watch", status=2)


@pytest.mark.skipif(not CHROMIUM and not os.environ.get("CI"), reason="needs Chromium")
def test_the_open_page_follows_and_shows_a_mistake_as_text(watch):
    spi = watch("spi: 1\nruns: [")
    with headless() as browser:
        page, faults = browser.new_page(), []
        page.set_default_timeout(600_000)
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.goto(f"http://127.0.0.1:{spi.port}/#timetables")
        page.locator("#notice", has_text="not valid YAML").wait_for()
        spi.save("s.yaml", f"name: first\n{scenario(20)}")
        page.locator("h1", has_text="first").wait_for()
        spi.save("s.yaml", scenario("<b>late</b>"))
        page.locator("#notice", has_text="<b>late</b>").wait_for()
        assert page.inner_text("h1") == "first"
        spi.save("s.yaml", f"name: second\n{scenario(20)}")
        page.locator("h1", has_text="second").wait_for()
        assert page.url.endswith("#timetables")
        assert page.locator("#notice").is_hidden()
        assert not faults


@pytest.mark.parametrize(("preferred", "departure"), [(", preferred_departure: 5", 5), ("", 20)])
def test_a_hurried_plan_is_followed_by_one_that_changes_less(
    preferred, departure, tmp_path, monkeypatch
):
    def hurried_plan(scenario, options, tell):
        """With so little time, the solver gets no further than its start."""
        if not options.solver.enough:
            assert preferred or not options.start
            return plan(scenario, options, tell)
        planned = plan(scenario, replace(options, keep=options.start), tell)
        return planned._replace(result=replace(planned.result, status="feasible"))

    monkeypatch.setattr(replanning, "plan", hurried_plan)
    (tmp_path / "track.yaml").write_text(TRACK)
    file, out = tmp_path / "s.yaml", tmp_path / "out"
    watching = loop.Watch(file, out, lambda _: Options(60), Live())
    for slot in ("20", f"[0, 40]{preferred}"):
        file.write_text(scenario(slot))
        watching._one_round(is_saved=True)
    (train,) = json.loads((out / "timetable.json").read_text())["trains"]
    assert train["stops"][0]["departure"] == f"06:{departure:02}:00"
