from dataclasses import replace

import pytest

import spi
from spi.explain.amendments.files import read_files
from spi.scenario.read.document import load_scenario, parse_scenario
from spi.timetable.dated import on_date
from spi.timetable.model import calls_at, event_times
from spi.timetable.stored.write import result_json
from tests.docs.pages import ROOT

MARCH = "{first: 2028-03-01, last: 2028-03-14}"


def week(runs, more="", calendar="{}", b="{}", texts=None):
    listed = "".join(f"  - {run}\n" for run in runs)
    text = (
        f"spi: 1\ncalendar: {calendar}\nstations: {{A: {{}}, B: {b}}}\n"
        f"sections: [{{between: [A, B], headway: 5}}]\nruns:\n{listed}{more}"
    )
    return load_scenario("week.yaml", texts={"week.yaml": text, **(texts or {})})


def run(name, days, start, slot="0", more="", way="AB"):
    stops = (
        f"[{{at: {way[0]}, departure: {slot}, preferred_departure: 0}}, {{at: {way[1]}, trip: 9}}]"
    )
    return f"{{id: {name}, days: {days}, first_recurrence: {start}, stops: {stops}, {more}}}"


def compiled(scenario, **options):
    return spi.compile(scenario, workers=1, **options)


def departures(scenario, result, date):
    trains = on_date(scenario, result, date)[1].trains
    return {(train.run, train.recurrence): event_times(train)[0] // 60 for train in trains}


def test_the_manuals_year_cancels_on_one_date_and_clears_the_night_train():
    page = (ROOT / "docs/reference/calendar.md").read_text(encoding="utf-8")
    scenario = parse_scenario(page.split("```yaml\n")[1].split("```")[0])
    result = compiled(scenario)
    works, later = (departures(scenario, result, 83 + days) for days in (0, 7))
    assert later.keys() - works.keys() == {("local", 4), ("local", 5), ("local", 6)}
    assert works.items() <= later.items()
    assert (later["local", 0], later["night", 4]) == (5 * 60 + 10, 29 * 60 + 14)


def test_the_checker_names_the_date_on_which_the_night_meets_the_morning():
    scenario = week([run("night", "Sun", "30:00"), run("early", "Mon", "06:00", "[0, 9]")])
    result = compiled(scenario)
    assert result.objective == pytest.approx(5 / 7)
    night, early = result.trains
    early = replace(early, stops=calls_at(scenario.runs["early"], [21660, 22200]))
    (violation,) = spi.check(scenario, replace(result, trains=(night, early))).violations
    assert violation.message.startswith("on Sunday, night of 30:00 (30:00 to 30:09) and early")
    assert "early of 06:00 of the next day (30:01 to 30:10)" in violation.message


@pytest.mark.parametrize(
    ("runs", "dates"),
    [
        ([run("a", "[Mon, Thu]", "06:00"), run("b", "Thu-Sat", "06:00")], "on Thu 2 Mar 2028,"),
        (
            [run("a", "[Wed, Sat]", "30:00"), run("b", "[Wed, Sun]", "06:00")],
            "Sat 4 Mar 2028 and Sun 5 Mar 2028 together",
        ),
        (
            [
                run("a", "daily", "06:00", "[0, 6]"),
                run("b", "3 Mar", "06:00"),
                run("c", "9 Mar", "06:06"),
            ],
            "Fri 3 Mar 2028 and Thu 9 Mar 2028 together",
        ),
    ],
)
def test_an_infeasible_calendar_names_the_dates_that_clash(runs, dates):
    result = compiled(week(runs, calendar=MARCH))
    assert result.status == "infeasible"
    assert dates in result.message
    assert result.explanation.repair


HOURLY = "periodicity: 60, recurrences: 19"
CLOSED = "closures: [{between: [A, B], days: 4-5 Mar, from: 00:00, until: 11:00}]\n"


def test_a_repair_frees_trains_on_the_dates_of_the_works_alone():
    scenario = week([run("a", "daily", "06:00", more=HOURLY)], CLOSED, MARCH)
    result = compiled(scenario, relax=True)
    repaired = read_files(scenario, result.explanation.repaired)
    thursday, friday, saturday, _, monday = (departures(repaired, result, d) for d in range(1, 6))
    assert result.status == "relaxed"
    assert thursday == monday == {("a", k): 360 + 60 * k for k in range(19)}
    assert thursday.items() - friday.items() == {(("a", 18), 24 * 60)}
    assert min(saturday.values()) == 11 * 60


def test_a_closure_that_reaches_into_friday_night_leaves_fridays_morning_alone():
    freed = "exceptions: [{days: 3-5 Mar, from: 00:00, until: 30:00, cancel: true}]"
    scenario = week([run("a", "daily", "06:00", more=HOURLY)], CLOSED + freed, MARCH)
    result = compiled(scenario)
    assert [len(departures(scenario, result, date)) for date in range(1, 6)] == [19, 18, 13, 14, 19]


def test_a_pattern_that_differs_between_variants_is_refused():
    freed = "exceptions: [{days: Sat, from: 06:00, until: 07:00, move: 5}]"
    scenario = week([run("a", "daily", "06:00", "[0, 9]")], freed)
    result = compiled(scenario)
    plain, saturday = result.trains
    later = replace(plain, stops=calls_at(scenario.runs["a"], event_times(plain), 60))
    (violation,) = spi.check(scenario, replace(result, trains=(later, saturday))).violations
    assert violation.kind == "variant"


def test_a_unit_that_waits_for_the_next_day_holds_its_platform():
    runs = [run("in", "Mon", "23:00"), run("out", "Tue", "05:00", way="BA")]
    runs.append(run("freight", "Tue", "02:00", "[0, 300]"))
    turn = "turnarounds: [{from: in, to: out, time: [30, 8h], next_day: true}]"
    scenario = week(runs, turn, b="{platforms: 1}")
    assert departures(scenario, compiled(scenario), 1)["freight", 0] == 5 * 60 - 9


def test_units_are_the_most_of_any_date_and_passengers_those_of_one():
    runs = [run("a", "daily", "06:00"), run("back", "daily", "07:00", way="BA")]
    runs += [run("sat", "Sat", "08:00"), run("sun", "Sun", "09:00")]
    more = "turnarounds: [{from: a, to: back, time: [5, 60]}]\nunit_cost: 100\n"
    assert compiled(week(runs, more)).objective == 200
    texts = {"demand.csv": "origin,destination,passengers,from,until\nA,B,60,08:00,09:00\n"}
    demand = "demand: {file: demand.csv, date: Sun}"
    result = compiled(week(runs, demand, texts=texts), work_limit=0.1)
    assert (result.passengers.no_journey, result.objective) == (0, 60 * (30 + 9))


def test_the_timetables_file_says_on_which_dates_each_run_runs(tmp_path):
    result = compiled(week([run("a", "weekends", "06:00")], calendar=MARCH))
    path = tmp_path / "timetable.json"
    path.write_text(text := result_json(result), encoding="utf-8")
    assert '{"dates": "00011000001100", "runs": ["a"]}' in text
    assert spi.load_timetable(path).days == result.days == {"a": 0b110000011000}
    path.write_text(text.replace("00011000001100", "0001"), encoding="utf-8")
    with pytest.raises(spi.InputError, match="for each date of the calendar"):
        spi.load_timetable(path)
