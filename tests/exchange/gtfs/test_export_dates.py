"""A calendar in a feed of its own, and one of its dates in the other formats."""

import random
from datetime import date, timedelta

import pytest

from spi.cli import export, pesp
from spi.errors import InputError
from spi.exchange.gtfs.write.archive import gtfs_zip
from spi.exchange.gtfs.write.dates import asked_dates, one_day_warning, with_dates
from spi.exchange.gtfs.write.services import ServiceTable
from spi.scenario.model import Calendar
from spi.scenario.read.document import parse_scenario
from spi.timetable.day import Day
from spi.timetable.stored.write import result_json
from tests.exchange.feeds import planned, tables_of, trips_in
from tests.exchange.gtfs.test_period import MONDAY, trips_on

MARCH = "calendar: {first: 2027-03-01, last: 2027-03-28}"
BASE = """spi: 1
gtfs: {agency_name: Bahn, agency_url: "https://example.org", timezone: Europe/Berlin}
stations: {A: {lat: 50, lon: 8}, B: {lat: 50, lon: 8.2}, C: {lat: 50, lon: 8.4}}
sections: [{between: [A, B], headway: 2}, {between: [B, C], headway: 2}]
runs:
  - {id: up, first_recurrence: 08:00, periodicity: 60, recurrences: 2, note: No bicycles,
     stops: [{at: A, departure: 0}, {at: B, trip: 10, dwell: 1, request: true}, {at: C, trip: 9}]}
  - {id: down, days: Mon-Fri, first_recurrence: 08:00,
     stops: [{at: C, departure: 30}, {at: B, trip: 10}]}
  - {id: night, days: Fri, first_recurrence: 23:00,
     stops: [{at: C, departure: 40}, {at: B, trip: 9, dwell: 1}, {at: A, trip: 10}]}
"""
TIME = {
    "trip_id": "t",
    "stop_id": "A",
    "stop_sequence": "1",
    "arrival_time": "",
    "departure_time": "",
}
SATURDAY = date(2027, 3, 6)


def day_of(text):
    scenario = parse_scenario(BASE + text)
    result = planned(scenario)
    return Day(scenario, result.trains, result.patterns)


def feed_of(day, start=None, end=None, one=None):
    asked = asked_dates(day.scenario, start, end, one)
    content, losses = gtfs_zip(day, day.scenario.gtfs, asked)
    return tables_of(content), losses


def dates_of(tables, trip):
    every = (MONDAY + timedelta(offset) for offset in range(-7, 35))
    return [day.day for day in every if trip in trips_on(tables, day)]


def pairs(tables):
    return [(r["from_trip_id"], r["to_trip_id"], r["transfer_type"]) for r in tables["transfers"]]


@pytest.fixture(scope="module")
def march():
    return day_of(f"{MARCH}\nedits: [{{runs: up, until: 08:30, days: 2027-03-06, shift: 5}}]")


def test_a_train_is_one_trip_for_all_dates_on_which_it_is_the_same(march):
    tables, losses = feed_of(march)
    assert trips_in(tables) == {
        "up:0": "A 8:00, B 8:10 8:11 33, C 8:20",
        "up:0@20270306": "A 8:05, B 8:15 8:16 33, C 8:25",
        "up:1": "A 9:00, B 9:10 9:11 33, C 9:20",
        "down:0": "C 8:30, B 8:40",
        "night:0": "C 23:40, B 23:49 23:50, A 24:00",
    }
    assert dates_of(tables, "up:0") == [day for day in range(1, 29) if day != 6]
    assert dates_of(tables, "up:0@20270306") == [6]
    assert (len(tables["calendar"]), len(tables["calendar_dates"])) == (4, 2)
    assert "runs' notes: 1 (up)" in losses


def test_options_narrow_a_calendar(march):
    tables, losses = feed_of(march, "2027-03-05", "8 March")
    assert dates_of(tables, "down:0") == [5, 8]
    assert losses[0].startswith("the calendar's other dates: 24")
    tables, _ = feed_of(march, one="6 March")
    assert {key: dates_of(tables, key) for key in trips_in(tables)} == {"up:0": [6], "up:1": [6]}
    with pytest.raises(InputError, match="1 Mar 2027 to 28 Mar 2027"):
        feed_of(march, "2027-04-01")


def test_the_undated_week_repeats_between_two_dates():
    week = day_of("calendar: {}")
    assert dates_of(feed_of(week, "2027-03-04", "2027-03-19")[0], "night:0") == [5, 12, 19]
    assert trips_in(feed_of(week, one="2027-03-06")[0]).keys() == {"up:0", "up:1"}
    with pytest.raises(InputError, match="--start-date, --end-date"):
        feed_of(week)


def test_one_day_over_a_range_warns():
    scenario = parse_scenario(BASE.replace("days: Mon-Fri,", "").replace("days: Fri,", ""))

    def warning(end):
        asked = asked_dates(scenario, "2027-03-01", end, None)
        return one_day_warning(scenario, with_dates(scenario.gtfs, scenario.calendar, asked))

    assert warning("2027-03-01") is None
    assert "every day from 1 Mar 2027 to 9 Mar 2027" in warning("2027-03-09")


def test_a_transfer_holds_whenever_both_its_trips_run():
    link = "{from: up, to: down, at: C, time: [5, 15], recurrences: 1"
    tables, _ = feed_of(day_of(f"{MARCH}\nconnections: [{link}, days: Mon}}]"))
    ((one, other, kind),) = pairs(tables)
    assert kind == "1"
    assert sorted({*dates_of(tables, one)} & {*dates_of(tables, other)}) == [1, 8, 15, 22]


def test_a_through_train_of_some_dates_is_one_trip_on_those_only():
    link = "{from: up, to: down, time: [5, 15], recurrences: 1, through: true, days: Mon}"
    tables, _ = feed_of(day_of(f"{MARCH}\nturnarounds: [{link}]"))
    assert dates_of(tables, "up:0+down:0") == [1, 8, 15, 22]
    assert dates_of(tables, "down:0")[:5] == [2, 3, 4, 5, 9]


def test_a_link_to_the_next_day_is_a_transfer():
    link = "{from: night, to: up, at: A, time: [5, 490], next_day: true}"
    assert pairs(feed_of(day_of(f"{MARCH}\nconnections: [{link}]"))[0]) == [
        ("night:0", "up:0", "1")
    ]


def test_a_service_has_just_its_dates():
    rng, calendar = random.Random(1), Calendar(MONDAY, 28)
    for _ in range(50):
        days = calendar.of_weekdays(rng.sample(range(7), rng.randint(0, 7)))
        days = days & calendar.between(rng.randrange(9), 27) ^ 1 << rng.randrange(28)
        services = ServiceTable(calendar, (calendar.first, calendar.last), set())
        tables = {
            "trips": [{"trip_id": "t", "service_id": services.id_of(days)}],
            "stop_times": [TIME],
            "calendar": services.weeks,
            "calendar_dates": services.dates,
        }
        assert dates_of(tables, "t") == [index + 1 for index in calendar.indices(days)]
        assert len(services.weeks) + len(services.dates) <= min(8, days.bit_count())


def test_the_other_exports_take_one_date(tmp_path, capsys):
    files = tmp_path / "s.yaml", tmp_path / "timetable.json"
    files[0].write_text(BASE + MARCH)
    files[1].write_text(result_json(planned(parse_scenario(BASE + MARCH))))

    def runs(day):
        export.csv(*files, tmp_path / "calls.csv", date=day)
        lines = (tmp_path / "calls.csv").read_text("utf-8").splitlines()
        assert lines[0].endswith("request,note")
        return {line.split(",")[0] for line in lines[1:]}

    assert runs(None) == {"up", "down", "night"}
    assert "Fri 5 Mar 2027, which has most trains" in capsys.readouterr().out
    assert runs(str(SATURDAY)) == {"up"}
    export.netzgrafik(*files, tmp_path / "n.json", date=str(SATURDAY))
    assert "down" not in (tmp_path / "n.json").read_text("utf-8")
    assert "request stops: 1" in capsys.readouterr().out
    for name, day in ("all.txt", None), ("one.txt", str(SATURDAY)):
        pesp.export(files[0], tmp_path / name, date=day)
    assert (tmp_path / "one.txt").stat().st_size < (tmp_path / "all.txt").stat().st_size
