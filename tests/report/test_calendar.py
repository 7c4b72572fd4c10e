"""A report of many dates."""

import random
from datetime import date, timedelta

import pytest

import spi
from spi.cli.report import run as report_command
from spi.report.dates.kinds import labelled_kinds
from spi.report.dates.units import dated_handovers
from spi.scenario.windows import windows
from spi.timetable.day import Day
from spi.timetable.linking.handovers import units_by_kind
from spi.timetable.model import Train, calls_at
from tests.report.pages import each_view, go, table
from tests.support import ROOT, solved

FORTNIGHT = ROOT / "tests/report/works/fortnight.yaml"
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


@pytest.fixture(scope="module")
def fortnight(tmp_path_factory):
    return spi.write_report(*solved(FORTNIGHT), tmp_path_factory.mktemp("fortnight"))


def chosen(page):
    return page.inner_text("#date option:checked")


def step(page, key):
    before = page.input_value("#date")
    page.keyboard.press(key)
    page.wait_for_function(
        "(before) => document.querySelector('#date').value !== before", arg=before
    )
    return chosen(page)


def drawn_trains(view):
    return view.locator(".train").evaluate_all("(all) => all.map((each) => each.ariaLabel)")


def test_the_date_stays_through_views_and_reloads_and_is_stepped_by_keys(visit, fortnight):
    page = visit(fortnight, "calendar", viewport={"width": 380, "height": 700})
    assert chosen(page) == "Tue 7 Mar 2028"  # its buses count too
    page.click(".month a[href$='2028-03-11']")
    assert [step(page, key) for key in ("ArrowUp", "ArrowLeft", "n")] == [
        f"{day} Mar 2028" for day in ("Sat 4", "Fri 3", "Sat 4")
    ]
    for view in each_view(page):
        assert "date=2028-03-04" in page.evaluate("location.hash")
        assert not any(word in view.inner_text() for word in ("undefined", "NaN", "@2028"))
        assert page.evaluate("document.documentElement.scrollWidth") <= 380
    page.reload()
    assert chosen(page) == "Sat 4 Mar 2028"


def test_each_date_has_its_own_trains_and_what_reaches_in_from_the_night_before(visit, fortnight):
    page = visit(fortnight)
    mornings = "from=A&to=C&start=1&span=36000"
    view = go(page, f"graph?date=2028-03-04&{mornings}")
    assert "N 990 on Fri 3 Mar 2028" in drawn_trains(view)
    assert view.locator(".closure").text_content() == "Closed 01:00–07:00"
    assert view.locator(".cancelled").count() == 2
    view = go(page, f"graph?date=2028-03-10&{mornings}")
    assert (len(drawn_trains(view)), view.locator(".closure, .cancelled").count()) == (6, 0)
    view = go(page, f"graph?date=2028-03-12&{mornings}")
    assert drawn_trains(view) == ["N 990 on Sat 11 Mar 2028"]
    assert "No train runs on Wed 8 Mar 2028" in go(page, "graph?date=2028-03-08").inner_text()

    go(page, "station?date=2028-03-11&at=A")
    overnight = table(page, "Track occupation at Aston")[0]
    assert (overnight["From"], overnight["Until"]) == ("00:21", "06:00")
    go(page, "changes?date=2028-03-04")
    assert all("closed" in row["Reason"] for row in table(page, "Cancelled trains"))
    page.get_by_role("button", name="101").click()
    assert "As shown here: 4 Mar" in page.inner_text("dialog[open]")
    assert "No train was changed" in go(page, "changes?date=2028-03-11").inner_text()


def test_works_are_marked_in_words_and_a_train_is_found_on_its_own_date(visit, fortnight):
    page = visit(fortnight, "calendar?date=2028-03-06")
    assert page.locator(".has-works b").all_inner_texts() == ["3", "4", "7"]
    assert page.locator(".alike b").all_inner_texts() == ["28", "29", "1", "2", "6", "9"]
    assert [row["What"] for row in table(page, "Works and dated changes")] == [
        "Brook – Cliff closed 25:00–31:00",
        "Brook – Cliff closed 01:00–07:00, from the day before",
        "Replaced by buses between B and C: 105, 106",
        "Trains of S from 06:00 until 07:00 may be cancelled",
    ]
    page.fill("#search", "990")
    page.keyboard.press("Enter")
    assert chosen(page) == "Fri 10 Mar 2028"
    text = page.inner_text("dialog[open]")
    assert "Not for <b>bicycles</b>" in text and "on request" in text


def test_each_date_shows_the_units_that_the_plan_counts(visit, fortnight):
    scenario, result = solved(FORTNIGHT)
    page = visit(fortnight)
    for kind, units in units_by_kind(Day(scenario, result.trains, result.patterns)).items():
        view = go(page, f"calendar?date={scenario.calendar.date(scenario.calendar.earliest(kind))}")
        assert view.locator("dt:text('Units') + dd").all_inner_texts() == [str(units)] * (units > 0)


def test_a_week_opens_on_the_asked_day_and_its_sunday_leads_to_monday(visit, tmp_path):
    path = tmp_path / "week.yaml"
    path.write_text(
        "spi: 1\ncalendar: {}\nstations: {A: {}, B: {}}\n"
        "sections: [{between: [A, B], headway: 3}]\n"
        "runs: [{id: late, days: Sun, first_recurrence: 23:00, "
        "stops: [{at: A, departure: 50}, {at: B, trip: 20}]}]\n"
    )
    report = spi.write_report(*solved(path), tmp_path)
    report_command(path, tmp_path / "timetable.json", date="Saturday")
    page = visit(report, "graph")
    assert [chosen(page), step(page, "n"), step(page, "n")] == ["Saturday", "Sunday", "Monday"]
    assert drawn_trains(page) == ["late 23:50 from A on Sunday"]


def day_at_earliest(calendar, runs, turnarounds=()):
    """The trains need not keep apart."""
    network = {"stations": {"A": {}, "B": {}}, "sections": [{"between": ["A", "B"], "headway": 1}]}
    draft = {"spi": 1, "calendar": calendar, "runs": runs, "turnarounds": list(turnarounds)}
    scenario = spi.load(draft | network)
    trains = [
        Train(key, k, calls_at(run, (each.least for each in windows(run, 60)), k * run.periodicity))
        for key, run in scenario.runs.items()
        for k in run.running
    ]
    return Day(scenario, trains)


def shuttle(key, way, days, minute=0, **more):
    stops = [{"at": way[0], "departure": minute}, {"at": way[1], "trip": 10}]
    return {"id": key, "days": days, "first_recurrence": "06:00", "stops": stops} | more


def test_many_kinds_of_day_share_few_colours_by_their_trains():
    dates = [str(date(2028, 1, 3) + timedelta(days)) for days in range(70)]
    runs = [shuttle(f"special-{day}", "AB", day) for day in dates]
    runs += (
        shuttle(days, "AB", days, periodicity=60, recurrences=9) for days in ("Mon-Fri", "Sat")
    )
    day = day_at_earliest({"first": dates[0], "last": dates[-1]}, runs)
    kinds, calendar = labelled_kinds(day), day.scenario.calendar
    assert len({kind.label for kind in kinds}) == 70
    sorts = {
        (kind.family, max(calendar.weekday(calendar.earliest(kind.days)), 4)) for kind in kinds
    }
    assert len(sorts) == len(dict(sorts)) == 8  # no family mixes weekdays, Saturdays and Sundays
    assert {(kind.added, kind.removed) for kind in kinds if kind.like is not None} == {(1, 1)}


@pytest.mark.parametrize("seed", range(12))
def test_the_handovers_leave_each_date_its_fewest_units(seed):
    rng = random.Random(seed)

    def runs(way, minutes):
        for number in range(3):
            days = ["Mon", *rng.sample(WEEKDAYS[1:], 3)]
            sizes = {"units": rng.choice([1, 1, 2]), "recurrences": rng.choice([1, 1, 2])}
            yield shuttle(f"{way}{number}", way, days, rng.choice(minutes), periodicity=60, **sizes)

    pairs = rng.sample([(f"AB{one}", f"BA{other}") for one in range(3) for other in range(3)], 4)
    turnarounds = [{"from": a, "to": b, "time": [3, 30], "recurrences": 0} for a, b in pairs]
    day = day_at_earliest({}, [*runs("AB", [0, 5, 15]), *runs("BA", [20, 30, 50])], turnarounds)
    handovers = dated_handovers(day)
    for kind, fewest in units_by_kind(day).items():
        needed = sum(day.runs[t.run].units for t in day.trains if day.runs[t.run].days & kind)
        assert needed - sum(each.units for each, days in handovers.items() if days & kind) == fewest
