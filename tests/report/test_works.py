"""What the report makes of tracks, closures, portions, exceptions and what is not public."""

import json

import pytest

import spi
from tests.report.pages import HOSTILE, WORKS, each_view, go, table


@pytest.mark.parametrize("width", [1400, 380])
def test_every_view_fits_the_screen(visit, works, width):
    page = visit(works, viewport={"width": width, "height": 800}, color_scheme="dark")
    for view in each_view(page):
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert not any(word in view.inner_html() for word in ("undefined", "NaN", "[object"))


def test_a_train_that_divides_holds_one_track_until_its_last_portion_leaves(visit, works):
    page = visit(works, "station?at=B&hour=6")
    rows = table(page, "Track occupation at Brook")
    assert [(row["Place"], row["From"], row["Until"]) for row in rows[:2]] == [
        ("Track 1", "06:11", "06:16"),
        ("Track 1", "07:11", "07:16"),
    ]
    assert rows[0]["Trains"].count(";") == 2
    assert [row["Trains"][:5] for row in rows if row["Place"] == "Track 3"] == ["goods"] * 2
    assert page.locator(".occupation .lane").count() == 3


def test_posters_have_tracks_numbers_and_only_what_passengers_may_board(visit, works):
    page = visit(works, "station?at=A")
    rows = table(page, "Departures from Aston")
    assert {row["Run"] for row in rows} == {"trunk", "extra"}
    first = rows[0]
    assert (first["To"], first["Number"], first["Track"]) == ("Elm / Dale", "100", "1")
    assert first["Remarks"] == "divides at Brook"
    assert [row["To"] for row in rows if row["Departure"] == "09:00"] == ["Dale"]
    go(page, "station?at=C")
    assert {row["Run"] for row in table(page, "Departures from Cliff")} == {"back"}
    go(page, "station?at=E")
    rows = table(page, "Departures from Elm")
    assert (rows[0]["To"], rows[0]["Platform"]) == ("City", "4a")
    assert page.locator(".poster .cancelled s").all_inner_texts() == ["09:34"]
    assert "No train takes on passengers" in go(page, "station?at=D").inner_text()


def test_public_tables_show_a_through_train_once_and_nothing_private(visit, works):
    page = visit(works, "timetables?line=RE&all=1")
    rows = table(page, "RE")
    times = ["RE", "", "06:00", "06:11", "06:14", "06:18 s", "06:26", "Elm / Dale"]
    assert [row["100"] for row in rows] == times
    assert page.locator(".times .train th + th").count() == 9  # with the cancelled portion
    plain = visit(works, java_script_enabled=False)
    colours = plain.locator(".line-table .badge").first.get_attribute("style")
    assert colours == "background:#ffff33;color:#000000"
    text = plain.inner_text("#timetables")
    assert "Dale" in text and "Yard" not in text and "goods" not in text
    assert "Yard" in go(page, "timetables?line=Dale+line&working=1").inner_text()


def test_the_diagram_has_kilometres_closures_and_cancelled_trains(visit, works):
    page = visit(works, "graph?from=A&to=E&start=30600&span=14400")
    assert page.locator("#graph .km").all_text_contents() == ["0.0", "12.0", "16.0", "24.0"]
    assert page.locator(".closure").all_text_contents() == [
        "Closed 09:00–10:10",
        "Single line 11:00–12:00",
    ]
    shut, single = (each.bounding_box() for each in page.locator(".closure rect").all())
    assert shut["height"] / single["height"] == pytest.approx(8 / 12, abs=0.02)
    assert shut["width"] / single["width"] == pytest.approx(70 / 60, abs=0.02)
    assert page.locator("#graph .ghost.cancelled").count() == 2
    page.get_by_role("button", name="108 (trunk of 10:00)").press("Enter")
    assert page.locator("dialog .itinerary").count() == 3
    assert "Divides at Brook" in page.inner_text("dialog")


def test_changes_say_which_train_by_how_much_and_why(visit, works):
    page = visit(works, "changes")
    (moved,) = table(page, "Moved trains")
    assert (moved["Change"], moved["Rule"]) == ("−4 min", "Single-line working")
    assert moved["In the way"] == "back of 11:00"
    (late,) = table(page, "Trains off their published times")
    assert (late["Train"], late["Change"]) == ("X 900 extra of 07:00", "'+1 min")
    assert (late["Rule"], late["In the way"]) == ("Headway", "102")
    cancelled = table(page, "Cancelled trains")
    assert [row["Departure"] for row in cancelled] == ["09:14", "09:34"]
    assert all("closed from 09:00 until 10:10. (track.yaml, line" in r["Reason"] for r in cancelled)


def test_hostile_names_stay_text_in_every_field(visit, tmp_path):
    quoted = json.dumps(HOSTILE)
    for path in WORKS.parent.iterdir():
        text = path.read_text()
        for name in ("Aston", "Brook", "Dale line", "City", "4a", "900"):
            text = text.replace(name, quoted)
        text = text.replace("track: 1", f"track: {quoted}").replace("{1: {}", f"{{{quoted}: {{}}")
        (tmp_path / path.name).write_text(text)
    scenario = spi.load(tmp_path / WORKS.name)
    page = visit(spi.write_report(scenario, spi.compile(scenario, workers=1), tmp_path / "out"))
    shown = 0
    for view in each_view(page):
        shown += HOSTILE in view.text_content()
        assert page.locator("b", has_text="&\"'").count() == 0
    assert shown >= 11
