"""The timetables and posters that are printed."""

import json
import re
from random import Random

import pytest

import spi
from spi.scenario.dates.words import in_words, spoken_names
from spi.scenario.model import Calendar
from tests.report.pages import go, table
from tests.report.printed import planned_departures, printed_columns, printed_departures
from tests.scenario.date_sets import random_calendar, random_days
from tests.support import ROOT, solved

BOOK = ROOT / "tests/report/book.yaml"


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    return spi.write_report(*solved(BOOK), tmp_path_factory.mktemp("book"))


def test_the_pages_say_just_what_runs_on_each_date(visit, book):
    scenario, result = solved(BOOK)
    page = visit(book, "timetables?table=all&all=1")
    columns = printed_columns(page)
    planned = planned_departures(scenario, result.trains)
    assert printed_departures(scenario.calendar, columns) == planned
    assert "run-" not in "".join(page.locator(".paper").all_text_contents())
    local, express, cancelled, _, weekend = columns[:5]
    assert [each["number"] for each in columns[:5]] == ["101", "21", "103", "105", ""]
    assert (local["notes"], cancelled["notes"]) == ([], ["Runs daily, not 8 Jan."])
    assert express["notes"] == ["Runs Mon to Fri, not holidays.", "Has a buffet."]
    assert (weekend["line"], weekend["weekdays"]) == ("", "Sa Su")
    # It leaves Brook at 06:05:30, and stands at Ford from 06:24:30 while the express overtakes.
    times = [text for *_, text in local["cells"] if text != "|"]
    assert times == ["06:00", "06:05x", "06:10", "06:15", "06:20", "06:25", "06:32", "06:37"]

    one_day = go(page, "timetables?period=day&date=2028-01-08").locator(".paper").inner_text()
    assert "Valid on Sat 8 Jan 2028" in one_day and "cancelled" in one_day
    assert "buffet" not in one_day
    span = go(page, "timetables?period=2027-12-13..2027-12-26").locator(".paper").inner_text()
    assert "Runs Mon to Fri until 23 Dec." in span and "Jan" not in span


def test_a_column_has_the_weekdays_of_its_own_span(visit, tmp_path):
    scenario = tmp_path / "book.yaml"
    days = "Mon-Fri from 17 Dec until 31 Dec, not 20 Dec"  # three Fridays, and one Monday
    text = BOOK.read_text("utf-8").replace("{days: Mon-Fri, except: holidays}", days)
    scenario.write_text(text, "utf-8")
    page = visit(spi.write_report(*solved(scenario), tmp_path), "timetables?table=all&all=1")
    express = next(each for each in printed_columns(page) if each["number"] == "21")
    assert express["weekdays"] == "Mo–Fr"


def test_a_poster_has_days_and_main_stations_and_a_paper_for_each_page(visit, book):
    page = visit(book, "station?at=A")
    rows = table(page, "Departures from Aston")
    days = ["daily", "Mon to Fri, not holidays", "daily, not 8 Jan", "daily"]
    assert [row["Days"] for row in rows] == days
    assert rows[0]["Via"].endswith("Ford")
    assert "Holidays are 24, 27, 31 Dec and 6 Jan." in page.inner_text(".key")
    papers = go(page, "timetables?table=all&working=1").locator(".paper").count()
    assert len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True))) == papers


def test_the_browser_words_any_span_as_python_words_its_calendar(browser):
    random, cases, expected = Random(7), [], []
    for _ in range(60):
        whole = random_calendar(random)
        days, first = random_days(random, whole), random.choice([0, whole.length // 3])
        first = first if whole.first else 0
        names = spoken_names(whole)
        own = {name: each >> first for name, each in names.items()}
        span = Calendar(whole.first and whole.date(first), whole.length - first, own)
        expected.append(in_words(span, days >> first))
        calendar = {
            "first": whole.first and whole.first.isoformat(),
            "length": whole.length,
            "sets": [f"{each:x}" for each in (days, *names.values())],
            "names": [{"name": name, "days": n} for n, name in enumerate(names, 1)],
        }
        cases.append([calendar, first])
    names = ("page/dom", "calendar/dates", "calendar/words")
    scripts = "".join((ROOT / f"spi/report/assets/{name}.js").read_text("utf-8") for name in names)
    said = f"""{json.dumps(cases)}.map(([calendar, first]) => {{ const DAY = 86400; {scripts}
      return datesInWords(dateSets[0], periodOf(first, calendar.length - 1)); }})"""
    with browser.new_page() as page:
        assert page.evaluate(said) == expected
