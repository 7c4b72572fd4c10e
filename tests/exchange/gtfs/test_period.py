"""Importing many dates as one scenario."""

import random
from datetime import date, timedelta

import pytest

from spi.errors import InputError
from spi.exchange.gtfs.feed import Feed
from spi.exchange.gtfs.read.scenario import import_gtfs
from spi.exchange.gtfs.selection import Filters, Period
from spi.scenario.feed_trips import other_ids, with_trips_of
from spi.scenario.read.document import parse_scenario
from tests.exchange.feeds import counts, exported, hourly, planned, tables_in, trips_in, write_feed
from tests.support import run_spi

MONDAY = date(2027, 3, 1)
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
SERVICES = {"all": "1111111", "work": "1111100", "sat": "0000010", "sun": "0000001"}


def dated_feed(folder, trips, last="20270328", dates="", services=SERVICES, **tables):
    """`trips` maps "service id route [block]" to calls, as in `write_feed`."""
    rows = ["service_id,trip_id,route_id,block_id", *(",".join(key.split()) for key in trips)]
    weekly = [f"{key},{','.join(flags)},20270301,{last}" for key, flags in services.items()]
    return write_feed(
        folder,
        {key.split(maxsplit=1)[1]: calls for key, calls in trips.items()},
        trips_table="\n".join(rows),
        calendar="\n".join([f"service_id,{','.join(WEEKDAYS)},start_date,end_date", *weekly]),
        calendar_dates=f"service_id,date,exception_type\n{dates}",
        **tables,
    )


def bring_in(feed, dates=None, slack=0):
    found = import_gtfs(Feed(feed), dates or Period(), Filters(), 60 * slack, 120)
    scenario = parse_scenario(found.text())
    assert (scenario.undivided or scenario) == found.scenario
    assert not scenario.warnings
    return found


def weekdays_of(scenario, days):
    """Of the first week, such as "12345" for Monday to Friday."""
    return "".join(str(index + 1) for index in range(7) if days >> index & 1)


def links_of(scenario):
    return sorted(
        (*link.runs, weekdays_of(scenario, scenario.days_of(link))) for link in scenario.links
    )


def trips_on(tables, day):
    stamp = f"{day:%Y%m%d}"
    runs = {
        row["service_id"]: row[WEEKDAYS[day.weekday()]] == "1"
        and row["start_date"] <= stamp <= row["end_date"]
        for row in tables.get("calendar", ())
    }
    changes = (row for row in tables.get("calendar_dates", ()) if row["date"] == stamp)
    runs |= {row["service_id"]: row["exception_type"] == "1" for row in changes}
    calls = trips_in(tables)
    return {
        row["trip_id"]: (calls[row["trip_id"]], row.get("block_id") or "")
        for row in tables["trips"]
        if runs.get(row["service_id"])
    }


def assert_comes_back(feed, found):
    result = planned(found.scenario)
    assert (result.status, result.objective) == ("optimal", 0)
    before, (after, _) = tables_in(feed), exported(found.scenario, result)
    for day in (MONDAY + timedelta(index) for index in range(-1, 30)):
        assert trips_on(after, day) == trips_on(before, day), day
    return after


def test_trips_that_differ_only_in_their_days_are_one_run_and_keep_their_ids(tmp_path):
    trips = hourly("work wH L bH", "A H:00, B H:10") | hourly("sat sH L", "A H:00, B H:10")
    feed = dated_feed(tmp_path, trips)
    found = bring_in(feed)
    (run,) = found.scenario.runs.values()
    assert (run.recurrences, found.scenario.calendar.last) == (3, date(2027, 3, 27))
    assert "days: Mon-Sat" in found.text()
    assert '{for: w6, days: Sat, as: {trip_id: s6, block_id: ""}}' in found.text()
    assert with_trips_of(run, found.scenario.gtfs, 4) is run
    assert with_trips_of(run, found.scenario.gtfs, 5).gtfs[0]["trip_id"] == ("s6", "s7", "s8")
    assert [key for key, _ in other_ids(found.scenario.gtfs)["s7"]] == ["w7"]
    assert_comes_back(feed, found)


def test_trains_fold_only_where_their_days_agree(tmp_path):
    trips = hourly("all aH L", "A H:00, B H:10", (6, 7)) | hourly(
        "work wH L", "A H:00, B H:10", (8, 9)
    )
    scenario = bring_in(dated_feed(tmp_path, trips)).scenario
    found = {
        key: (r.recurrences, weekdays_of(scenario, r.days)) for key, r in scenario.runs.items()
    }
    assert found == {"L-0600": (2, "1234567"), "L-0800": (2, "12345")}


@pytest.mark.parametrize(
    ("one", "other", "headways"),
    [
        (("work", "A 6:00, B 6:20"), ("sat", "A 6:05, B 6:15"), [120]),
        (("work", "A 6:00, B 6:20"), ("all", "A 6:05, B 6:15"), [120, 120]),
        (("work", "A 6:00, B 6:20"), ("sat", "A 6:01, B 6:21"), [120]),
        (("work", "A 24:30, B 24:50"), ("sat", "A 0:35, B 0:45"), [120, 120]),
        (("work", "A 24:30, B 24:50"), ("sun", "A 0:35, B 0:45"), [120]),
        (("sat", "A 23:59, B 24:19"), ("sun", "A 0:00, B 0:20"), [60]),
        (("sun", "A 23:59, B 24:19"), ("sat", "A 0:00, B 0:20"), [120]),
    ],
)
def test_only_trains_that_meet_tell_of_the_track(tmp_path, one, other, headways):
    feed = dated_feed(tmp_path, {f"{one[0]} one L": one[1], f"{other[0]} other M": other[1]})
    found = bring_in(feed)
    assert [section.headway for section in found.scenario.sections] == headways
    assert_comes_back(feed, found)


def test_a_train_of_another_date_hides_no_close_follower(tmp_path):
    trips = {
        "work a L": "A 6:00, B 6:10",
        "sat b M": "A 6:00, B 6:11",
        "work c N": "A 6:01, B 6:11",
    }
    assert [each.headway for each in bring_in(dated_feed(tmp_path, trips)).scenario.sections] == [
        60
    ]


def test_a_trip_is_cut_only_on_the_dates_on_which_it_runs_coupled(tmp_path):
    trips = {
        "all main L": "A 6:00, B 6:25 6:30, C 6:45",
        "sat wing M": "A 6:00, B 6:25 6:33, X 6:50",
    }
    feed = dated_feed(tmp_path, trips)
    found = bring_in(feed)
    scenario = found.scenario
    trains = [
        ("".join(stop.at for stop in run.stops), run.units, weekdays_of(scenario, run.days))
        for run in scenario.runs.values()
    ]
    assert sorted(trains) == [("AB", 2, "6"), ("ABC", 1, "123457"), ("BC", 1, "6"), ("BX", 1, "6")]
    assert_comes_back(feed, found)


@pytest.mark.parametrize("block", ["", "b"])
def test_a_unit_turns_into_the_next_train_of_its_own_date(tmp_path, block):
    trips = {
        f"all in L {block}": "A 6:00, B 6:10",
        f"work soon L {block}": "B 6:20, A 6:30",
        f"sat late L {block}": "B 6:40, A 6:50",
    }
    if not block:
        trips["all late L"] = trips.pop("sat late L ")
    feed = dated_feed(tmp_path, trips)
    found = bring_in(feed)
    weekend = "6" if block else "67"
    assert links_of(found.scenario) == [
        ("L-0600", "L-0620", "12345"),
        ("L-0600", "L-0640", weekend),
    ]
    # A link states only the dates that its runs leave open.
    assert found.text().count("days: Sat-Sun}") == (0 if block else 1)
    assert_comes_back(feed, found)


def test_a_timed_transfer_leads_to_the_next_train_of_each_date(tmp_path):
    trips = {
        "all in L": "A 6:00, B 6:10",
        "work w M": "B 6:13, C 6:25",
        "all a M": "B 6:18, C 6:30",
    }
    feed = dated_feed(tmp_path, trips, transfers="from_stop_id,to_stop_id,transfer_type\nB,B,1")
    scenario = bring_in(feed).scenario
    held = [
        (link.target.run, weekdays_of(scenario, scenario.days_of(link)))
        for link in scenario.links
        if link.kind == "connection"
    ]
    assert held == [("M-0613", "12345"), ("M-0618", "67")]


@pytest.mark.parametrize(
    ("kind", "link_kind"), [(1, "connection"), (4, "turnaround"), (5, "turnaround")]
)
def test_a_transfer_may_lead_to_the_next_service_day(tmp_path, kind, link_kind):
    trips = {"work night L": "A 23:40, B 23:58", "all early M": "B 0:05, C 0:20"}
    head = "from_stop_id,to_stop_id,from_trip_id,to_trip_id,transfer_type"
    feed = dated_feed(tmp_path, trips, transfers=f"{head}\nB,B,night,early,{kind}")
    found = bring_in(feed)
    (link,) = found.scenario.links
    assert (link.kind, link.next_day, link.through) == (link_kind, True, kind == 4)
    assert link.stated_time.most == 7 * 60
    assert not counts(found.losses, "overlap") + counts(found.losses, "do not offer")
    rows = assert_comes_back(feed, found)["transfers"]
    assert [(r["from_trip_id"], r["to_trip_id"], r["transfer_type"]) for r in rows] == [
        ("night", "early", str(kind))
    ]


def test_a_frequency_is_not_shortened_for_one_of_another_date(tmp_path):
    trips = {"work w L": "A 6:00, B 6:10", "sat s L": "A 6:00, B 6:10"}
    windows = (
        "trip_id,start_time,end_time,headway_secs\nw,6:00:00,6:41:00,1200\ns,6:41:00,7:30:00,1200"
    )
    found = bring_in(dated_feed(tmp_path, trips, frequencies=windows))
    starts = [[run.nominal(k) // 60 for k in run.running] for run in found.scenario.runs.values()]
    assert starts == [[360, 380, 400], [401, 421, 441]]


def test_holidays_and_the_feeds_own_services_get_names(tmp_path):
    trips = hourly("work wH L", "A H:00, B H:10") | {
        "work back L": "B 9:00, A 9:10",
        "sun rest L": "A 9:30, B 9:41",
        "School up M": "A 7:30, C 7:50",
        "School down M": "C 13:30, A 13:50",
    }
    changes = "work,20270317,2\nsun,20270317,1\nSchool,20270317,2\nSchool,20270309,2"
    feed = dated_feed(tmp_path, trips, dates=changes, services=SERVICES | {"School": "1111100"})
    text = bring_in(feed).text()
    assert "    holidays: 2027-03-17\n" in text
    assert "    work: {days: Mon-Fri, except: holidays}\n" in text
    assert "    School: {days: Mon-Fri, except: [holidays, 2027-03-09]}\n" in text
    assert "days: [Sun, holidays]," in text


def test_a_call_on_request_is_marked(tmp_path):
    feed = dated_feed(tmp_path, {"all t L": "A 6:00, B 6:10 33, C 6:20 13, D 6:30 30, X 6:40 22"})
    found = bring_in(feed)
    (run,) = found.scenario.runs.values()
    assert [stop.on_request for stop in run.stops] == [False, True, True, False, False]
    assert_comes_back(feed, found)


def test_a_period_is_cut_to_the_dates_with_trips(tmp_path):
    feed = dated_feed(tmp_path, {"work t L": "A 6:00, B 6:10"}, last="99991231")
    calendar = bring_in(feed, Period(date(2026, 1, 1), date(2027, 3, 14))).scenario.calendar
    assert (calendar.first, calendar.last) == (MONDAY, date(2027, 3, 12))
    with pytest.raises(InputError, match=r"--dates 2027-03-01\.\.2028-02-27"):
        bring_in(feed)
    with pytest.raises(InputError, match="no trip runs from 2027-03-06 to 2027-03-07"):
        bring_in(feed, Period(date(2027, 3, 6), date(2027, 3, 7)))


def test_an_import_notes_what_it_left_out_and_fears_early_trains(tmp_path):
    found = bring_in(
        dated_feed(tmp_path, {"all t L": "A 6:00, B 6:10", "sat bad L": "A 7:00, B 6:50"})
    )
    assert found.scenario.gtfs.tables["left_out"] == ({"trip_id": "bad"},)
    assert found.text().count("preference") == 1
    assert [run.preferences for run in found.scenario.runs.values()] == [(3, 1)]


def random_trips(rng):
    """Few ways and times, so that trips often are twins, run coupled, or meet over midnight."""
    trips, in_blocks = {}, set()
    for number in range(12):
        way = rng.choice(["ABC", "ABX", "AB", "CBA", "BA", "AC"])
        time, calls = rng.choice([0, 1, 30, 62, 1410, 1439, 1440]), []
        for at in way:
            dwell = rng.choice([0, 3]) if at in way[1:-1] else 0
            calls.append(" ".join([at, *(f"{t // 60}:{t % 60:02}" for t in (time, time + dwell))]))
            time += dwell + rng.choice([21, 21, 25])
        block = "" if calls[0][2:] in in_blocks else rng.choice(["", "b", "c"])
        in_blocks.add(calls[0][2:])  # two that leave at once have no order in a block
        trips[f"{rng.choice(list(SERVICES))} t{number} {way[0]}{way[-1]} {block}"] = ", ".join(
            calls
        )
    return trips


@pytest.mark.parametrize("seed", range(4))
def test_any_period_compiles_unmoved_and_comes_back_on_every_date(tmp_path, seed):
    feed = dated_feed(tmp_path, random_trips(random.Random(seed)), last="20270310")
    assert_comes_back(feed, bring_in(feed))


@pytest.mark.parametrize(
    ("options", "status", "words"),
    [
        (["--dates", "1 Mar 2027..2027-03-12"], 0, "2027-03-12: 12 dates, with 2 kinds"),
        (["--dates", "all", "--demand", "gravity"], 0, "150 ASSUMED passengers"),
        (["--dates", "03/04/2027..05/04/2027"], 2, "2027-04-03"),
        (["--date", "2027-03-01..2027-03-02"], 2, "--dates"),
        (["--date", "2027-03-01", "--dates", "all"], 2, "either"),
        ([], 2, "either"),
    ],
)
def test_the_command_takes_one_day_or_a_period(tmp_path, options, status, words):
    trips = {"work t L": "A 6:00, B 6:10", "sat s L": "A 7:00, B 7:10", "sun u L": "A 7:00, B 7:10"}
    feed = dated_feed(tmp_path / "feed", trips)
    said = run_spi("import", "gtfs", feed, *options, "-o", tmp_path / "out.yaml", status=status)
    assert words in said
