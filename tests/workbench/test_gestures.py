"""Each gesture, in a real browser: what it writes, and the plan that follows."""

import os
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import pytest

import spi
from spi.timetable.check.verdict import violations_of
from spi.timetable.day import Day
from tests.browser import CHROMIUM, headless
from tests.workbench.planner import Planner, Server

LINE = Path(__file__).with_name("line.yaml").read_text()
DIAGRAM = "graph?date=2028-03-07&from=A&to=D&start=28800&span=7200"
CHECKED, CLASH = "The plan is checked", "This cannot fit"


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM and not os.environ.get("CI"):
        pytest.skip("needs Chromium")
    with headless() as started:
        yield started


@pytest.fixture(scope="module")
def session(browser, tmp_path_factory):
    file = tmp_path_factory.mktemp("workbench") / "line.yaml"
    file.write_text(LINE)
    server = Server(file, "--workers=1")
    try:
        yield Planner(browser, server)
        assert server.end() == 0
        assert os.listdir(file.parent) == ["line.yaml"]
    finally:
        server.process.kill()


@pytest.fixture
def planner(session):
    """Afterwards, undo must restore the file and the plan."""
    session.look_at(DIAGRAM)
    session.published = session.times()
    yield session
    session.choose("A train")
    session.choose("All dates")
    while session.page.locator("#bench button", has_text="Undo").is_enabled():
        session.press("Undo")
    session.look_at(DIAGRAM)
    assert (session.server.file.read_text(), session.times()) == (LINE, session.published)
    assert session.faults == []


@contextmanager
def on_own_line(browser, folder, runs):
    file = folder / "own.yaml"
    file.write_text(
        "spi: 1\nstations: {A: , B: , C: , D: }\nsections:\n"
        + "".join(f"  - {{between: [{a}, {b}], headway: 3}}\n" for a, b in ("AB", "BC", "CD"))
        + f"runs:{runs}"
    )
    server = Server(file, "--workers=1")
    try:
        planner = Planner(browser, server)
        planner.look_at("graph?from=A&to=D&start=25200&span=7200")
        yield planner
        assert planner.faults == []
        planner.page.close()
    finally:
        server.process.kill()


def added(planner):
    text = planner.server.file.read_text()
    assert text.startswith(LINE)
    return text.removeprefix(LINE).splitlines()


def moves(planner):
    """In minutes, by event, for the trains that still have all their events."""
    pairs = ((key, own, planner.published.get(key, own)) for key, own in planner.times().items())
    return {
        key: [(now - was) // 60 for now, was in zip(own, before, strict=True)]
        for key, own, before in pairs
        if own != before and len(own) == len(before)
    }


def compiled_alike(planner, *trains):
    """Compiled afresh, the file has a valid timetable in which these trains run as on the page."""
    scenario = spi.load(planner.server.file)
    result = spi.compile(scenario, workers=1)
    assert result.status == "optimal"
    day, shown = Day(scenario, result.trains, result.patterns), planner.times()
    on_date = [train for train in result.trains if scenario.runs[train.run].days >> 1 & 1]
    times = {train.id: list(day.times[train.key]) for train in on_date}
    assert times.keys() == shown.keys()
    assert [times[key] for key in trains] == [shown[key] for key in trains]


def test_a_dragged_train_stays_where_it_is_dropped_and_another_gives_way(planner):
    frame = planner.page.locator("#graph .pannable svg").bounding_box()
    said = planner.hold("fast@08:15", 13, share=0.3)
    assert "Aberg 08:15 → 08:28" in said
    assert "is too close to Local 13, Aberg → Bedorf" in said
    assert planner.let_go() == CHECKED
    assert added(planner) == ["edits:", "  - {trains: [101], shift: 13, exact: true}"]
    assert moves(planner).keys() == {"fast@08:15", "local@08:30"}
    assert moves(planner)["fast@08:15"] == [13] * 4
    assert "Local 13" in planner.page.inner_text(".gave-way")
    assert "headway" in planner.page.inner_text(".gave-way")
    assert planner.page.locator("path.yielded").count() == 1
    assert "run 13 min later: 1 train (101)" in planner.page.inner_text(".entries").lower()
    assert planner.page.locator("#graph .pannable svg").bounding_box() == frame
    assert "start=28800&span=7200" in planner.page.url
    compiled_alike(planner, "fast@08:15")

    # The next drag counts from where the train is drawn, and not from its published time.
    drawn = planner.times()["local@08:30"][0]
    assert planner.drag("local@08:30", 1, share=0.2) == CHECKED
    assert planner.times()["local@08:30"][0] == drawn + 60


def test_escape_ends_a_drag_and_a_click_opens_the_train(planner):
    assert "Nothing is in the way" in planner.hold("fast@08:15", 3)
    planner.page.keyboard.press("Escape")
    planner.let_go()
    assert (added(planner), planner.page.locator("#train[open]").count()) == ([], 0)
    planner.page.mouse.click(*planner.place("fast@08:15")[:2])
    planner.page.locator("#train[open] button", has_text="Close").click()


def test_a_whole_run_moves_on_one_date(planner):
    planner.choose("Its run")
    planner.choose("This date")
    assert planner.drag("fast@08:15", -3) == CHECKED
    assert added(planner)[1:] == ["  - {runs: [fast], shift: -3, exact: true, days: 2028-03-07}"]
    assert moves(planner) == {"fast@08:15": [-3] * 4, "fast@09:15": [-3] * 4}
    compiled_alike(planner, "fast@08:15", "fast@09:15")
    planner.look_at(DIAGRAM.replace("03-07", "03-08"))
    assert moves(planner) == {}


def test_either_end_of_a_call_moves_and_no_running_time_changes(planner):
    planner.choose("One call")
    assert planner.drag("local@09:30", 3, event=4, share=0) == CHECKED
    assert planner.drag("local@08:00", -2, event=3, share=0) == CHECKED
    assert added(planner)[1:] == [
        "  - {trains: [17], dwell: {at: C, time: 5}, exact: true}",
        "  - {trains: [11], dwell: {at: C, time: 4}, hold: C, exact: true}",
    ]
    assert moves(planner) == {"local@09:30": [0, 0, 0, 0, 3, 3], "local@08:00": [-2] * 4 + [0, 0]}
    compiled_alike(planner, "local@09:30", "local@08:00")


def test_the_menu_adds_and_drops_calls_copies_cuts_and_cancels(planner):
    planner.menu("fast@08:15", "Add a call")
    planner.send()
    planner.menu("local@09:30", "Drop a call", share=0.7)
    planner.send()
    planner.menu("fast@09:15", "Copy")
    planner.send({"It leaves at": "09:50"})
    planner.menu("local@08:00", "Cut short", event=2, share=0.8)
    planner.send()
    planner.menu("back@08:54", "Cancel")
    assert planner.send() == CHECKED
    assert added(planner)[1:] == [
        "  - {trains: [101], add_call: {at: B, dwell: 1}}",
        "  - {trains: [17], drop_call: {at: B}}",
        "  - {trains: [103], copy: [09:50]}",
        "  - {trains: [11], cut: {to: C}}",
        "  - {trains: [14], cancel: true}",
    ]
    times = planner.times()
    (copy,) = times.keys() - planner.published.keys()
    assert planner.published.keys() - times.keys() == {"back@08:54"}
    assert (times[copy][0], len(times["local@08:00"])) == (35_400, 4)
    assert moves(planner) == {"fast@08:15": [0, 0, 1, 1], "local@09:30": [0, 0, -1, -1, -1, -1]}
    compiled_alike(planner, *times)


def test_the_keyboard_changes_a_frequency_both_ways_and_undoes_it(planner):
    keyboard = planner.page.keyboard

    def change_frequency(label, minutes):
        planner.page.locator(f'#graph .train[aria-label="{label}"]').focus()
        keyboard.press("Shift+Tab")
        keyboard.press("Tab")
        keyboard.press("f")
        keyboard.type(str(minutes))
        return planner.send()

    assert change_frequency("Fast 101", 30) == CHECKED
    assert added(planner)[1:] == [
        "  - {line: Fast, way: [A, B], from: 08:15, until: 09:16, every: 30}"
    ]
    assert len(planner.times()) == len(planner.published) + 1
    doubled = planner.server.file.read_bytes(), planner.times()
    change_frequency("Local 11", 60)
    assert added(planner)[2:] == ["  - {trains: [13, 17], cancel: true}"]
    thinned = planner.server.file.read_bytes(), planner.times()
    for keys, expected in (("Control+z", doubled), ("Control+Shift+z", thinned)):
        keyboard.press(keys)
        planner.wait()
        assert (planner.server.file.read_bytes(), planner.times()) == expected


def test_a_refused_edit_says_why_and_writes_nothing(planner):
    planner.menu("fast@08:15", "Shift")
    planner.fill({"Later by": -600})
    planner.page.keyboard.press("Enter")
    planner.page.locator("#form .bad", has_text="would leave before 00:00").wait_for()
    planner.page.keyboard.press("Escape")
    assert added(planner) == []


def test_a_closure_is_drawn_and_its_trains_become_buses(planner):
    planner.choose("A closure")
    x, y, minute = planner.place("local@08:30", event=4, share=0)
    _, below, _ = planner.place("local@08:30", event=5, share=0)
    planner.page.mouse.move(x - 2 * minute, y)
    planner.page.mouse.down()
    planner.page.mouse.move(x + 18 * minute, below, steps=2)
    assert "it meets 2 trains" in planner.page.inner_text("#readout")
    planner.page.mouse.up()
    assert planner.send({"A bus takes": 12}) == CHECKED
    assert added(planner) == [
        "closures:",
        "  - {between: [C, D], from: 08:43, until: 09:03, bridge: {bus: 12}}",
    ]
    assert "closed between cestadt and dehausen" in planner.page.inner_text(".entries").lower()
    assert len(planner.times()) == len(planner.published) + 2
    compiled_alike(planner)


def test_a_bridged_train_is_changed_as_a_whole_and_its_bus_follows(planner):
    planner.page.keyboard.press("l")
    planner.send({"Between": "Bedorf", "and": "Cestadt", "From": "08:36", "Until": "08:44"})
    closure = added(planner)
    bus = next(key for key in planner.times() if key.startswith("local-bus"))
    x, y, minute = planner.place(bus)
    planner.page.mouse.move(x, y)
    planner.page.mouse.down()
    planner.page.mouse.move(x + 3 * minute, y, steps=2)
    planner.let_go()
    assert planner.page.inner_text("#refusal").startswith("This bus follows its train.")
    assert added(planner) == closure

    assert "connection" not in planner.hold("local@08:30~2", 1)
    planner.page.keyboard.press("Escape")
    planner.let_go()
    planner.menu("local@08:30~2", "Copy")
    assert planner.page.inner_text("#form h2") == "Copy: Local 13, from Aberg"
    assert planner.page.input_value("#form input") == "09:00"
    planner.send({"It leaves at": "11:00"})
    assert added(planner)[-1] == "  - {trains: [13], copy: [11:00]}"


def test_a_key_changes_the_train_of_the_night_before_on_its_own_date(planner):
    planner.menu("fast@09:15", "Shift")
    planner.send({"Later by": 15 * 60})
    planner.look_at(DIAGRAM.replace("28800", "1"))
    planner.choose("This date")
    planner.page.mouse.click(*planner.place("fast@09:15", shift=-1)[:2], button="right")
    planner.page.keyboard.press("Escape")
    planner.page.keyboard.press("x")
    planner.send()
    assert added(planner)[2:] == ["  - {trains: [103], cancel: true, days: 2028-03-06}"]


def test_a_frequency_covers_trains_that_leave_after_their_nominal_times(browser, tmp_path):
    runs = """
  - {id: x, first_recurrence: 07:00, periodicity: 60, recurrences: 3,
     stops: [{at: A, departure: 5}, {at: B, trip: 9}]}
"""
    with on_own_line(browser, tmp_path, runs) as planner:
        planner.menu("x@07:00", "Change the frequency")
        assert planner.send({"A train every": 30}) == CHECKED
        assert "from: 07:00, until: 09:01, every: 30" in planner.server.file.read_text()
        assert len(planner.times()) == 5


def test_a_dragged_call_takes_the_through_train_along(browser, tmp_path):
    runs = """
  - {id: x, first_recurrence: 07:00,
     stops: [{at: A, departure: 0}, {at: B, trip: 9, dwell: 1}, {at: C, trip: 9}]}
  - {id: y, first_recurrence: 07:20, stops: [{at: C, departure: 0}, {at: D, trip: 9}]}
turnarounds: [{from: x, to: y, time: [1, 2], through: true}]
"""
    with on_own_line(browser, tmp_path, runs) as planner:
        planner.published = planner.times()
        planner.choose("One call")
        assert planner.drag("x@07:00", 4, event=2, share=0) == CHECKED
        assert moves(planner) == {"x@07:00": [0, 0, 4, 4], "y@07:20": [4, 4]}


def test_a_train_is_dragged_to_another_track(planner):
    planner.look_at("station?date=2028-03-07&at=C&hour=8")
    find = """() => {
      const [chart] = spiReport.drawings();
      chart.svg.scrollIntoView();
      const isOwn = ({ visits }) => spiReport.day.idOf(visits[0].train) === "local@08:30";
      const row = chart.rows.find(({ holdings }) => holdings.some(isOwn));
      const x = chart.x(row.holdings.find(isOwn).start + 60);
      const screen = chart.svg.getScreenCTM();
      const places = chart.rows.map(({ y }) => new DOMPoint(x, y + 22).matrixTransform(screen));
      return [chart.rows.indexOf(row), places.map(({ x, y }) => [x, y])];
    }"""
    row, places = planner.page.evaluate(find)
    other = (row + 1) % 3
    planner.page.mouse.move(*places[row])
    planner.page.mouse.down()
    planner.page.mouse.move(*places[other], steps=2)
    assert planner.let_go() == CHECKED
    assert added(planner)[1:] == [f"  - {{trains: [13], track: {{at: C, use: {other + 1}}}}}"]
    assert planner.page.evaluate(find)[0] == other


def test_a_clash_keeps_the_diagram_and_its_repair_is_a_button(planner):
    assert "meets Local 12" in planner.hold("local@08:00", 9)
    assert planner.let_go() == CLASH
    assert planner.page.locator("#graph .train.clashing").count() >= 2
    assert planner.press("Make this repair") == CHECKED
    assert "exceptions:" in added(planner)
    assert "may move by" in planner.page.inner_text(".entries")
    compiled_alike(planner)
    planner.press("Undo")
    assert planner.press("Build this") == CHECKED
    assert "upgrades:" in added(planner)
    assert moves(planner)["local@08:00"] == [9] * 6
    assert "To be built" in planner.page.inner_text("#bench")


def test_the_panel_removes_an_earlier_edit(planner):
    planner.drag("fast@08:15", 2)
    planner.drag("fast@09:15", 3)
    planner.page.locator(".entries li", has_text="(101)").locator("button").click()
    planner.wait()
    assert added(planner) == ["edits:", "  - {trains: [103], shift: 3, exact: true}"]
    assert moves(planner) == {"fast@09:15": [3] * 4}


@pytest.mark.parametrize("train", ["fast@08:15", "local@08:30", "back@08:24"])
def test_the_preview_has_a_conflict_exactly_where_the_checker_has_one(planner, train):
    previewed = planner.page.evaluate(
        """async (id) => {
          const { conflictsOf } = await import("/assets/conflicts.js");
          const { findTrain, timeOfTrain } = spiReport.day;
          const later = (by) => (train, event) => timeOfTrain(train, event) + 60 * by;
          const shifts = Array.from({ length: 41 }, (_, place) => place - 20);
          return shifts.filter((by) => conflictsOf([findTrain(id)], later(by)).length);
        }""",
        train,
    )
    tracks = planner.page.evaluate(
        """() => Object.fromEntries(spiReport.day.ownRuns.map((run) => [run.key, run.tracks]))"""
    )
    scenario = spi.load(planner.server.file)
    trains = spi.compile(scenario, workers=1).trains

    def placed(each, by):
        by = 60 * by * (each.id == train)
        stops = [
            stop._replace(
                **{k: t + by for k in ("arrival", "departure") if (t := getattr(stop, k))}
            )
            for stop in each.stops
        ]
        own = tuple(tracks[each.run].get(str(index)) for index in range(len(stops)))
        return replace(each, stops=tuple(stops), tracks=own)

    def clashes(by):
        faults = violations_of(Day(scenario, [placed(each, by) for each in trains], {}))
        return any(len(fault.trains) > 1 for fault in faults)

    assert previewed == list(filter(clashes, range(-20, 21))) != []
