"""What a change does to the file, however that is written, and whoever else saves it."""

import json
import os
import stat

import pytest

import spi
from spi.analysis.changes import changes_since
from spi.planning.options import Options
from spi.planning.replanning import Replanner, with_least_change
from spi.timetable.explanation import Remedy
from spi.workbench import desk as module
from spi.workbench.desk import Desk
from spi.workbench.panel import Shown, offers_of, panel_data
from spi.workbench.patches import with_remedy

TRACK = "stations: {A: , Bé: }\nsections: [{between: [A, Bé], headway: 3}]\n"
RUNS = (
    "runs: [{id: r, first_recurrence: 06:00, stops: [{at: A, departure: 0}, {at: Bé, trip: 9}]}]\n"
)
DAY = f"# Mine\nspi: 1\n{TRACK}{RUNS}"
SHIFT = {"action": "add", "list": "edits", "entries": [{"runs": ["r"], "shift": 5}]}
UNDO, REDO = {"action": "undo"}, {"action": "redo"}
ITEM = "{runs: [r], shift: 5}"


@pytest.fixture
def file(tmp_path):
    return tmp_path / "day.yaml"


def desk_at(file, content):
    file.write_bytes(content if isinstance(content, bytes) else content.encode())
    return Desk(file, Replanner())


def with_plan(desk, file):
    scenario = spi.load(file)
    result = spi.compile(scenario, workers=1)
    offers = offers_of(scenario, result.explanation)
    desk.shown = Shown(1, scenario.texts[str(file)], offers)
    return panel_data(scenario, result, offers)


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (DAY, f"{DAY}edits:\n  - {ITEM}\n"),
        (f"{DAY}# the end", f"{DAY}# the end\nedits:\n  - {ITEM}\n"),
        (f"{DAY}edits:  # none yet\n", f"{DAY}edits:  # none yet\n  - {ITEM}\n"),
        (f"{DAY}edits: [] # none\n", f"{DAY}edits: # none\n  - {ITEM}\n"),
        (f"{DAY}edits: [{{shift: 1}}]\n", f"{DAY}edits: [{{shift: 1}}, {ITEM}]\n"),
        (
            f"edits:\n-   shift: 1  # why\n\n{DAY}",
            f"edits:\n-   shift: 1  # why\n- {ITEM}\n\n{DAY}",
        ),
        (f'{DAY}name: "a\nedits:b"\n', f'{DAY}name: "a\nedits:b"\nedits:\n  - {ITEM}\n'),
        (
            f"{DAY}<<: {{edits: [{{shift: 1}}]}}\n",
            f"{DAY}<<: {{edits: [{{shift: 1}}]}}\nedits:\n  - {{shift: 1}}\n  - {ITEM}\n",
        ),
        (f"{DAY}...\n", f"{DAY}edits:\n  - {ITEM}\n...\n"),
        (f'{DAY}"edits":\n - shift: 1\n', f'{DAY}"edits":\n - shift: 1\n - {ITEM}\n'),
        (
            f"{DAY.replace('id: r', 'id: &r r')}edits:\n  - {{runs: *r, shift: 1}}\n",
            f"{DAY.replace('id: r', 'id: &r r')}edits:\n  - {{runs: *r, shift: 1}}\n  - {ITEM}\n",
        ),
    ],
)
@pytest.mark.parametrize(
    "saved",
    [
        str.encode,
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: ("\ufeff" + text).encode("utf-16-be"),
        lambda text: text.encode("cp1252"),
    ],
)
def test_an_edit_is_appended_and_all_else_stays_byte_for_byte(file, before, after, saved):
    desk = desk_at(file, saved(before))
    for change, text in ((SHIFT, after), (UNDO, before), (REDO, after)):
        assert desk.change(change) is None
        assert file.read_bytes() == saved(text)


def test_json_stays_json(file):
    stops = [{"at": "A", "departure": 0}, {"at": "B", "trip": 9}]
    day = {
        "spi": 1,
        "stations": {"A": {}, "B": {}},
        "sections": [{"between": ["A", "B"], "headway": 3}],
        "runs": [{"id": "r", "first_recurrence": "06:00", "stops": stops}],
    }
    assert desk_at(file, json.dumps(day, indent=2)).change(SHIFT) is None
    assert json.loads(file.read_text()) == day | {"edits": SHIFT["entries"]}


@pytest.mark.parametrize(
    "name", ["null", "a: b", "x}, {cancel: true", "#1", "*r", "two\\nlines", "1.0"]
)
def test_a_name_stays_text(file, name):
    desk = desk_at(file, DAY.replace("id: r", f"id: {json.dumps(name)}"))
    assert desk.change(SHIFT | {"entries": [{"runs": [name], "shift": 5}]}) is None
    assert spi.load(file).history.edits[0].picks.runs == (name,)


def test_a_save_from_elsewhere_is_kept_and_ends_the_history(file):
    desk = desk_at(file, DAY)
    desk.change(SHIFT)
    file.write_text(theirs := f"# Theirs\n{file.read_text()}")
    assert "nothing to undo" in desk.change(UNDO)
    assert (desk.change(SHIFT), file.read_text()) == (None, f"{theirs}  - {ITEM}\n")
    assert (desk.change(UNDO), file.read_text()) == (None, theirs)


def test_a_save_in_the_middle_of_a_change_is_kept(file, monkeypatch):
    desk, encode_like = desk_at(file, DAY), module.encode_like

    def overtaken(*arguments):
        file.write_text(f"# Theirs\n{DAY}")
        return encode_like(*arguments)

    monkeypatch.setattr(module, "encode_like", overtaken)
    assert desk.change(SHIFT) is None
    assert file.read_text() == f"# Theirs\n{DAY}edits:\n  - {ITEM}\n"
    assert os.listdir(file.parent) == [file.name]


@pytest.mark.parametrize(
    ("text", "change", "words"),
    [
        (DAY, SHIFT | {"entries": [{"runs": ["s"], "shift": 5}]}, "none has the run 's'"),
        (DAY, SHIFT | {"list": "include"}, "no change that the workbench knows"),
        (DAY, SHIFT | {"entries": "x"}, "no change that the workbench knows"),
        (DAY, {"action": "accept", "offer": "repair"}, "Wait for the next plan"),
        (DAY + "[", SHIFT, "The file has a mistake"),
    ],
)
def test_a_refusal_leaves_the_file(file, text, change, words):
    assert words in desk_at(file, text).change(change)
    assert file.read_text() == text


def test_a_link_stays_a_link_and_the_mode_stays(file, tmp_path):
    (real := tmp_path / "real.yaml").touch(0o640)
    file.symlink_to(real)
    assert desk_at(file, DAY).change(SHIFT) is None
    assert (file.is_symlink(), stat.S_IMODE(real.stat().st_mode)) == (True, 0o640)
    assert ITEM in real.read_text()


def test_only_the_own_files_entries_can_be_removed_and_only_as_shown(file, tmp_path):
    (tmp_path / "base.yaml").write_text(f"{DAY}edits: [{{shift: 1}}]\n")
    head = "spi: 1\ninclude: [base.yaml]\n"
    desk = desk_at(file, f"{head}edits:  # mine\n  - runs: r\n    shift: 2\n")
    included, own = with_plan(desk, file)["entries"]
    removal = {"action": "remove", "version": 1, **own["place"]}
    assert (included["place"], desk.change(removal)) == (None, None)
    assert file.read_text() == f"{head}edits: []  # mine\n"
    assert len(spi.load(file).history.edits) == 1
    assert "Wait for the next plan" in desk.change(removal)


@pytest.mark.parametrize(
    ("gone", "left"),
    [
        (0, "[  # one, first\n  # two\n  {shift: 2}]"),
        (1, "[{shift: 1}  # one, first\n  # two\n  ]"),
    ],
)
def test_a_removal_from_a_flow_list_keeps_the_comments(file, gone, left):
    desk = desk_at(file, f"{DAY}edits: [{{shift: 1}}, # one, first\n  # two\n  {{shift: 2}}]\n")
    place = with_plan(desk, file)["entries"][gone]["place"]
    assert desk.change({"action": "remove", "version": 1, **place}) is None
    assert file.read_text() == f"{DAY}edits: {left}\n"


def test_a_repair_in_an_included_file_is_shown_and_not_made(file, tmp_path):
    other = "{id: s, first_recurrence: 06:01, stops: [{at: A, departure: 1}, {at: Bé, trip: 9}]}"
    (tmp_path / "base.yaml").write_text(base := DAY.replace("runs: [", f"runs: [{other}, "))
    desk = desk_at(file, "spi: 1\ninclude: [base.yaml]\n")
    repair = with_plan(desk, file)["offers"][0]
    assert (repair["name"], repair["isOpen"], "base.yaml" in repair["remark"]) == (
        "repair",
        False,
        True,
    )
    assert desk.change({"action": "accept", "offer": "repair", "version": 1})
    assert (tmp_path / "base.yaml").read_text() == base


@pytest.mark.parametrize(
    "stations", ["", "stations: {Bé: }\n", "stations: {A: }\n", "stations:\n  A:\n    name: X\n"]
)
def test_a_rotation_is_stated_for_a_station_of_any_file(file, tmp_path, stations):
    (tmp_path / "base.yaml").write_text(DAY.replace("A: ,", "A: {tracks: {1: {}, 2: {}}},"))
    file.write_text(
        with_remedy(f"spi: 1\ninclude: [base.yaml]\n{stations}", Remedy((), (("A", 2),)))
    )
    station = spi.load(file).stations["A"]
    assert (station.rotation, len(station.tracks)) == (2, 2)


@pytest.mark.parametrize(("exact", "moved"), [("false", ("r", -120)), ("true", ("s", 120))])
def test_a_day_with_wide_slots_changes_least_and_says_who_gave_way(file, exact, moved):
    def run(name, slot, trains=1):
        hours = f"first_recurrence: 06:00, periodicity: 60, recurrences: {trains}"
        stops = f"[{{at: A, departure: {slot}}}, {{at: Bé, trip: 9}}]"
        return f"  - {{id: {name}, {hours}, stops: {stops}}}\n"

    replanner = Replanner()

    def planned(*runs, edits=""):
        file.write_text(f"spi: 1\n{TRACK}runs:\n{''.join(runs)}{edits}")
        scenario = replanner.read(file)
        options = with_least_change(scenario, Options(60, start=replanner.last_good))
        return replanner.plan(scenario, options)

    planned(run("r", 10), run("s", 20, trains=3))
    wide = run("r", [0, 40]), run("s", [0, 59], trains=3)
    last = planned(*wide, edits=f"edits: [{{runs: r, shift: 9, exact: {exact}}}]")
    (change,) = changes_since(last.day, last.earlier)
    assert (change.run, change.largest, change.causes[0].kind) == (*moved, "headway")
