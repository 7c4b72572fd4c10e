"""Edits, kept timetables and comparisons under a calendar."""

import pytest

import spi
from spi.scenario.dates.words import in_words
from spi.timetable.dated import on_date
from tests.edits.days import clock, compiled, day, run
from tests.edits.test_comparing import saved
from tests.support import run_spi

MON, FRI, SAT, SUN = 0, 4, 5, 6
MARCH = {"first": "2028-02-28", "last": "2028-03-19"}  # from a Monday


def week(*runs, **more):
    return day(list(runs), **{"calendar": {}, **more})


def departures(scenario, result, date):
    """By id, or by line for an added train."""
    single, own = on_date(scenario, result, date)
    return sorted(
        (clock(train.stops[0].departure // 60), train.stops[0].at, single.runs[train.run].line_name)
        for train in own.trains
    )


def starts(mapping, date, **options):
    scenario = spi.load(mapping)
    return [time for time, _, _ in departures(scenario, compiled(scenario, **options), date)]


def dates_of(scenario):
    return {key: in_words(scenario.calendar, own.days) for key, own in scenario.runs.items()}


def refusal(mapping):
    with pytest.raises(spi.InputError) as error:
        spi.load(mapping)
    return str(error.value)


def test_a_run_keeps_its_id_and_all_its_trains_on_the_other_dates():
    edit = {"trains": "r@07:00", "shift": 5, "days": "Sat"}
    scenario = spi.load(week(run("r", "AB", 360, slot=[0, 9], days="Mon-Sat"), edits=[edit]))
    assert dates_of(scenario) == {"r": "Mon to Fri", "r@Sat": "Sat", "r@0700": "Sat"}
    result = compiled(scenario)
    friday, saturday = (
        {t.id: t.stops[0].departure for t in on_date(scenario, result, date)[1].trains}
        for date in (FRI, SAT)
    )
    assert saturday == friday | {"r@07:00": friday["r@07:00"] + 300}


def test_days_that_leave_no_train_are_blamed():
    edit = {"line": "r", "cancel": True, "days": "Sun"}
    said = refusal(week(run("r", "AB", 360, days="Mon-Fri"), run("s", "BA", 360), edits=[edit]))
    assert "`days` leaves no train: none of the 3 that `line` picked" in said
    assert "They run Mon to Fri." in said


def test_every_train_of_a_date_may_be_cancelled():
    scenario = spi.load(week(run("r", "AB", 360), edits=[{"cancel": True, "days": "Sun"}]))
    assert dates_of(scenario) == {"r": "Mon to Sat"}


def test_a_copy_runs_on_its_days_or_else_on_its_models():
    runs = [
        run("early", "AB", 360, trains=1, numbers=[7], days="Mon-Thu"),
        run("late", "ABC", 370, trains=1, numbers=[7], days="Fri"),
    ]
    copy = {"trains": 7, "copy": ["09:00"]}
    added = {"early+0900": "Mon to Thu", "late+0900": "Fri"}
    assert dates_of(spi.load(week(*runs, edits=[copy]))).items() >= added.items()
    dated = dates_of(spi.load(week(*runs, edits=[copy | {"days": ["Tue", "Sat"]}])))
    assert dated.items() >= {"early+0900": "Tue", "late+0900": "Sat"}.items()
    runs[1]["days"] = "Thu-Fri"
    assert "but 2 are picked on Thursday" in refusal(week(*runs, edits=[copy]))


def test_every_fills_each_dates_own_gaps_with_few_runs():
    runs = run("r", "AB", 360, line="L"), run("x", "AB", 390, line="L", trains=1, days="Mon-Fri")
    scenario = spi.load(week(*runs, edits=[{"line": "L", "every": 30}]))
    added = {key: days for key, days in dates_of(scenario).items() if "+" in key}
    assert added == {"r+0630": "Sat and Sun", "r+0730": "daily"}


def test_a_closure_bridges_the_night_train_of_the_date_before():
    works = {"between": ["B", "C"], "days": "Sun", "from": "00:00", "until": "24:00"}
    runs = run("night", "ABCD", 25 * 60, trains=1), run("noon", "ABCD", 720, trains=1)
    scenario = spi.load(week(*runs, closures=[works | {"bridge": {"bus": 10}}]))
    buses = {key: days for key, days in dates_of(scenario).items() if "bus" in key}
    assert buses == {"night-bus-2509": "Sat", "noon-bus-1209": "Sun"}
    assert compiled(scenario).status == "optimal"


def test_a_link_to_the_next_day_follows_an_edit_of_either_date():
    turn = {"from": "in", "to": "out", "time": [300, 420], "next_day": True}
    runs = run("in", "AB", 23 * 60, trains=1), run("out", "BA", 300, trains=1)

    def status(*edits):
        return compiled(spi.load(week(*runs, turnarounds=[turn], edits=list(edits)))).status

    late = {"runs": "in", "shift": 40, "days": "Sun"}
    assert status(late, {"runs": "out", "shift": -40, "days": "Sun"}) == "optimal"
    assert status(late, {"runs": "out", "shift": -40, "days": "Mon"}) == "infeasible"


def test_other_trains_give_way_to_a_dated_edit_on_its_dates_alone():
    runs = run("r", "AB", 360, trains=1, slack=5), run("s", "AB", 370, trains=1, slack=0)
    mapping = week(*runs, edits=[{"runs": "s", "shift": -9, "days": "Sat"}])
    mapping["sections"][0]["headway"] = 3
    assert (starts(mapping, SAT), starts(mapping, FRI)) == (["05:58", "06:01"], ["06:00", "06:10"])


def wide(minute, **more):
    """It would rather leave at this minute."""
    own = run("r", "ABCD", 360, slot=[0, 59], **more)
    own["stops"][0]["preferred_departure"] = minute
    return own


@pytest.mark.parametrize("then", [None, {}, MARCH, {"first": "2027-01-01", "last": "2027-01-20"}])
@pytest.mark.parametrize("now", [None, {}, MARCH])
def test_a_timetable_is_kept_whatever_calendars_the_two_have(then, now):
    def mapping(minute, calendar, by):
        edits = [{"trains": "r@07:00", "shift": by, "days": "Sat" if by > 0 else "Sun"}]
        dated = {} if calendar is None else {"calendar": calendar, "edits": edits}
        return day([wide(minute)], **dated)

    earlier = compiled(spi.load(mapping(25, then, 4)))
    assert starts(mapping(10, now, -3), SAT, keep=earlier) == ["06:25", "07:25", "08:25"]
    if now is not None:
        assert starts(mapping(10, now, -3), SUN, keep=earlier) == ["06:25", "07:22", "08:25"]


def test_dates_that_a_kept_run_has_lost_are_announced():
    earlier = compiled(spi.load(week(wide(25))))
    result = compiled(spi.load(week(wide(10, days="Mon-Sat"))), keep=earlier)
    assert "the scenario lacks them: r on Sun." in result.message


def test_dated_works_bridge_the_trains_that_meet_them_at_their_kept_times():
    year = day([wide(25)], calendar=MARCH)
    hours = {"between": ["B", "C"], "days": "2028-03-04", "from": "07:00", "until": "08:00"}
    scenario = spi.load(year | {"closures": [hours | {"bridge": {"bus": 10}}]})
    result = compiled(scenario, keep=compiled(spi.load(year)))
    assert result.bridged == ("1: r@07:00",)
    assert spi.check(scenario, result).violations == ()
    assert compiled(scenario, keep=result).trains == result.trains


def test_least_change_counts_a_train_once_for_each_date():
    def mapping(headway):
        runs = [
            run("daily", "AB", 360, slot=[0, 9], trains=1),
            run("rare", "AB", 360, slot=[0, 9], trains=1, days="Sat"),
            run("rarer", "AB", 360, slot=[0, 9], trains=1, days="Sun"),
        ]
        for own in runs:
            own["stops"][0]["preferred_departure"] = 5
        whole = week(*runs)
        whole["sections"][0]["headway"] = headway
        return whole

    assert starts(mapping(2), MON, start=compiled(spi.load(mapping(0))), least_change=True) == [
        "06:05"
    ]


def test_a_comparison_names_the_other_dates_that_differ(tmp_path):
    year = day([run("r", "ABC", 360)], calendar=MARCH)
    weekend = {"trains": "r@07:00", "shift": 5, "days": "2028-03-04..2028-03-05"}
    _, old = saved(year, tmp_path / "old")
    scenario, new = saved(year | {"edits": [weekend]}, tmp_path / "new")
    for files in ((old, new), (scenario, old, new)):
        said = run_spi("diff", *files)
        assert "Mon 28 Feb 2028: 0 trains moved, 0 added, 0 removed, 3 unchanged." in said
        assert "They differ on 2 other dates; to see one, add --date 2028-03-04" in said
    said = run_spi("diff", old, new, "--date", "5 March 2028")
    assert "r, 1 train from 07:00: departure 5 min later" in said
    assert "the same on all other dates" in run_spi("diff", old, old)


def test_a_week_is_compared_with_the_weekdays_of_a_period(tmp_path):
    _, old = saved(week(run("r", "ABC", 360, days="Mon-Fri")), tmp_path / "old")
    scenario, new = saved(
        day([run("r", "ABC", 360, days="Mon-Sat")], calendar=MARCH), tmp_path / "new"
    )
    assert "Sat: 3 trains added" in run_spi("diff", scenario, old, new)
