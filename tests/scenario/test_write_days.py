"""Sets of dates, as the writer says them."""

import random
from dataclasses import replace
from datetime import date

import pytest

from spi.scenario.model import Calendar
from spi.scenario.read.document import parse_scenario
from spi.scenario.write import dump_scenario
from spi.scenario.write.days import DaysWriter

YEAR = "{first: 2028-01-03, last: 2028-12-31, days: {holidays: [2028-04-17, 2028-12-25]}}"
LINE = """spi: 1
calendar: %s
stations: {A: , B: }
sections: [{between: [A, B], headway: 2}]
runs:
  - {id: up, days: %s, first_recurrence: 23:00, stops: [{at: A, departure: 0}, {at: B, trip: 50}]}
"""


@pytest.mark.parametrize(
    "days",
    [
        "daily",
        "Mon-Fri",
        "[Mon, Wed-Fri]",
        "holidays",
        "2028-03-04",
        "2028-03-04..2028-06-10",
        "[Sat-Sun, holidays]",
        "{except: 2028-07-04}",
        "{days: Mon-Fri, except: holidays}",
        "{days: Mon-Fri, except: [holidays, 2028-07-03..2028-08-11]}",
        "{days: Sat, within: 2028-03-04..2028-06-10}",
        "{except: {days: Sun, within: 2028-06-04..2028-08-27}}",
        "[{days: Sat-Sun, within: 2028-02-05..2028-03-26}, 2028-07-01..2028-08-31]",
    ],
)
def test_days_are_written_as_a_planner_types_them(days):
    scenario = parse_scenario(LINE % (YEAR, days))
    assert DaysWriter(scenario.calendar).value(scenario.runs["up"].days) == days


def test_any_dates_read_back_equal():
    rng, scenario = random.Random(1), parse_scenario(LINE % (YEAR, "Mon"))
    for _ in range(20):
        plain = Calendar(date(2028, 1, rng.randint(1, 7)), rng.randint(1, 120))
        names = {
            "holidays": rng.getrandbits(120) & rng.getrandbits(120) & plain.between(0, 20),
            "Sat": 1,
        }
        runs = {}
        for key in "abcde":
            days = 1 << rng.randrange(plain.length)
            for _ in range(rng.randint(0, 3)):
                span = plain.between(rng.randint(-40, 60), rng.randint(20, 160))
                days ^= span & plain.of_weekdays(rng.sample(range(7), rng.randint(1, 7)))
            days = rng.choice([days, days | names["holidays"], days & ~names["holidays"]]) or 1
            runs[key] = replace(scenario.runs["up"], id=key, days=days)
        own = replace(scenario, calendar=replace(plain, names=names), runs=runs)
        assert parse_scenario(dump_scenario(own)) == own


@pytest.mark.parametrize("calendar", ["{}", "{days: {busy: [Mon, Fri]}}", YEAR])
def test_every_dated_key_reads_back_equal(calendar):
    more = """  - {id: down, note: No bikes, first_recurrence: 00:00,
     preference: {early: 2, late: 5},
     stops: [{at: B, departure: 10}, {at: A, trip: 50, request: true}]}
turnarounds: [{from: up, to: down, time: [5, 30], next_day: true, days: Fri}]
connections: [{from: up, to: down, at: B, time: [3, 30], next_day: true}]
closures: [{between: [A, B], days: Sun, from: 10:00, until: 12:00}]
exceptions: [{days: Sat-Sun, from: 00:00, until: 12:00, move: 5}]
demand: {file: demand.csv, date: %s}
"""
    day = "2028-03-04" if calendar == YEAR else "Sat"
    table = {"demand.csv": "origin,destination,passengers\nA,B,5\n"}
    scenario = parse_scenario(LINE % (calendar, "Mon-Sat") + more % day, "a.yaml", texts=table)
    assert parse_scenario(dump_scenario(scenario), "a.yaml", texts=table) == scenario
