from datetime import date

import pytest

from spi.errors import InputError
from spi.scenario.dates.typed import DateError, as_terms, parse_date, parse_term
from spi.scenario.model import Calendar
from spi.scenario.read.document import load_scenario, parse_scenario
from tests.scenario.samples import problems

MARCH = Calendar(date(2028, 3, 1), 31)
TRACK = "spi: 1\nstations: {A: {}, B: {}}\nsections: [{between: [A, B], headway: 3}]\n"
STOPS = "first_recurrence: 06:00, stops: [{at: A}, {at: B, trip: 9}]"


def with_days(days, calendar="{first: 2028-03-01, last: 2028-03-31}", more=""):
    return f"{TRACK}calendar: {calendar}\nruns:\n  - {{id: a, days: {days}, {STOPS}}}\n{more}"


def days_of_month(scenario, run="a"):
    calendar = scenario.calendar
    return [calendar.date(index).day for index in calendar.indices(scenario.runs[run].days)]


@pytest.mark.parametrize(
    "typed",
    [
        *("2028-03-04", "2028/3/4", "20280304", "4.3.2028", "04. 03. 2028", "4 Mar 2028"),
        *("4th march 2028", "March 4, 2028", "Sat 4 Mar 2028", "4-Mar-2028", "4 Mar"),
        "2028-03-04 00:00:00",
    ],
)
def test_a_date_is_read_as_people_type_it(typed):
    assert parse_date(typed, MARCH) == date(2028, 3, 4)


def test_slashes_are_read_where_only_one_date_can_be_meant():
    assert parse_date("25/12/2028") == parse_date("12/25/2028") == date(2028, 12, 25)
    assert parse_date("03/03/2028") == date(2028, 3, 3)


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("03/04/2028", "could be 3 Apr 2028 or 4 Mar 2028. Write 2028-04-03 or 2028-03-04"),
        ("4.3.28", "which number is the year"),
        ("30 Feb 2028", "no such date"),
        ("Sun 4 Mar 2028", "is a Saturday, not a Sunday"),
        ("25 Dec", "needs its year"),
        ("2028-03-09..2028-03-04", "Write 2028-03-04..2028-03-09"),
    ],
)
def test_a_doubtful_date_is_refused_with_its_mend(typed, words):
    with pytest.raises(DateError) as caught:
        parse_term(typed, MARCH)
    assert words in f"{caught.value.message}. {caught.value.mend}"


@pytest.mark.parametrize(
    ("days", "expected"),
    [
        ("Sat", [4, 11, 18, 25]),
        ("{days: Sun-Mon, within: 1-10 Mar}", [5, 6]),
        ("{days: [weekends, 2028-03-01], except: 2028-03-05..2028-03-31}", [1, 4]),
        ("{except: [Tue to Sun, 6 Mar]}", [13, 20, 27]),
        ("'4 Mar, 9 Mar'", [4, 9]),
        ("Fri & Sat until 10 Mar", [3, 4, 10]),
        ("Sat/Sun from 20 Mar", [25, 26]),
        ("Sat from 1 Jan 2028 until 12 Mar", [4, 11]),
        ("'Sat, not 11 and 18 Mar, also 1 Mar'", [1, 4, 25]),
        ("not Tue-Sun", [6, 13, 20, 27]),
        ("[4, 9-10, 18 Mar]", [4, 9, 10, 18]),
    ],
)
def test_days_pick_their_dates(days, expected):
    assert days_of_month(parse_scenario(with_days(days))) == expected


def test_names_build_on_each_other_in_any_order_and_like_inherits():
    names = "{school: {days: weekdays, except: off}, off: 3-31 Mar}"
    calendar = f"{{first: 2028-03-01, last: 2028-03-31, days: {names}}}"
    scenario = parse_scenario(with_days("school", calendar, "  - {id: b, like: a}"))
    assert days_of_month(scenario, "b") == [1, 2]


def test_terms_that_spi_writes_mean_the_same_dates():
    for days in (0b1, 0b1110011, MARCH.of_weekdays([5, 6]), MARCH.of_weekdays([0, 1, 2, 4])):
        assert sum(parse_term(term, MARCH) for term in as_terms(MARCH, days)) == days


def test_many_dates_are_written_as_weekdays_with_exceptions():
    year = Calendar(date(2028, 1, 1), 300)
    days = year.of_weekdays([0, 5]) & year.between(7, 200) & ~(1 << 14)
    (phrase,) = as_terms(year, days)
    assert phrase == "Mon, Sat from 2028-01-08 until 2028-07-17, not 2028-01-15"
    text = with_days(f"'{phrase}'", f"{{first: {year.first}, last: {year.last}}}")
    assert parse_scenario(text).runs["a"].days == days


def test_a_date_with_no_year_survives_a_shorter_period(tmp_path):
    year = "{first: 2027-12-12, last: 2028-12-09}"
    (tmp_path / "year.yaml").write_text(with_days("[25 Dec, 20 Feb - 2 Mar]", year))
    month = tmp_path / "month.yaml"
    month.write_text("spi: 1\ninclude: [year.yaml]\ncalendar: {first: 1.3.2028, last: 31.3.2028}")
    assert days_of_month(load_scenario(month)) == [1, 2]


def test_works_neither_draw_the_passengers_nor_rename_other_trains():
    runs = "{id: a, days: Mon-Fri, recurrences: 2, periodicity: 60, first_recurrence: 06:00, "
    runs += "stops: [{at: A, departure: 0}, {at: B, trip: 9, dwell: 1}, {at: C, trip: 9}]}"
    scenario = parse_scenario(
        "spi: 1\nstations: {A: {}, B: {}, C: {}}\ncalendar: {first: 1.3.2028, last: 31.3.2028}\n"
        "sections: [{between: [A, B], headway: 3}, {between: [B, C], headway: 3}]\n"
        f"runs: [{runs}]\n"
        "edits: [{days: 9 Mar, until: 07:00, bridge: {between: [B, C], bus: 20}}]"
    )
    assert (scenario.busiest_date, scenario.demand_date) == (8, 0)
    assert scenario.runs["a@2028-03-09"].shown_name == "a"


LINKED = f"  - {{id: b, days: Sun, {STOPS}}}\ndependencies: [{{from: a, to: b, at: A, time: 9}}]"


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        (with_days("Sat", "null"), 6, "needs a calendar"),
        (with_days("2028-03-04", "{}"), 6, "needs a calendar with dates"),
        (with_days("2027-03-04"), 6, "lasts from 1 Mar 2028 to 31 Mar 2028"),
        (with_days("scool", "{days: {school: Mon}}"), 6, "did you mean 'school'"),
        (with_days("x", "{days: {x: y, y: x}}"), 4, "x -> y -> x"),
        (with_days("Sat", "{first: 2028-03-01}"), 4, "has no `last`"),
        (with_days("Sat", "{first: 2028-03-01, last: 2208-03-01}"), 4, "limit of 3,660"),
        (with_days("Sat", "{first: 01/03/2028, last: 2028-05-01}"), 4, "Write 2028-03-01 or"),
        (with_days("Sat", more=LINKED), 8, "write `next_day: true`"),
    ],
)
def test_a_fault_has_its_line_and_mend(text, line, words):
    (problem,) = problems(text)
    assert problem.line == line
    assert words in f"{problem.message} {problem.mend}"


def test_a_later_file_shortens_the_period_and_replaces_one_name():
    calendar = "{first: 2028-03-01, last: 2028-03-31, days: {early: 1-9 Mar 2028, fair: Sat}}"
    more = LINKED.replace("Sun", "fair")
    month = "spi: 1\ninclude: year.yaml\ncalendar: {first: 2028-03-20, days: {fair: Tue}}"
    texts = {"year.yaml": with_days("early", calendar, more), "month.yaml": month}
    scenario = load_scenario("month.yaml", texts=texts)
    assert (list(scenario.runs), scenario.links, scenario.warnings) == (["b"], (), ())
    assert days_of_month(scenario, "b") == [21, 28]


def test_a_resolution_that_cannot_reach_the_next_midnight_is_refused():
    with pytest.raises(InputError, match="must divide 24 hours"):
        parse_scenario(with_days("Sat", "{}", "resolution: 7"))
