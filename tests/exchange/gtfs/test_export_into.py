"""A feed written again, with only the changed trips replaced."""

import zipfile
from datetime import date, timedelta

import pytest

from spi.errors import InputError
from spi.exchange.gtfs.feed import Feed
from spi.exchange.gtfs.read.scenario import import_gtfs
from spi.exchange.gtfs.selection import Filters, Period
from spi.exchange.gtfs.write.dates import Asked
from spi.exchange.gtfs.write.into.export import export_into
from spi.timetable.day import Day
from tests.exchange.feeds import DAY, STOPS, edited, planned, tables_in
from tests.exchange.gtfs.test_period import MONDAY, dated_feed, trips_on

DATES = [MONDAY + timedelta(offset) for offset in range(-1, 30)]
SATURDAY = date(2027, 3, 6)
TRIPS = {
    "all a R z": "A 6:00, B 6:10 6:11, C 6:20 6:21, D 6:30",
    "all b R z": "D 7:00, C 7:10 7:11, B 7:20 7:21, A 7:30",
    "work c S": "B 6:15, X 6:30",
    "all bus Road": "C 6:25, X 6:50",
}
ROUTES = "route_id,route_short_name,route_type\nR,R,2\nS,S,2\nRoad,Road,3"
TRANSFERS = """from_stop_id,to_stop_id,from_trip_id,to_trip_id,transfer_type,remark
B,B,a,c,1,held\nC,C,a,bus,1,outside\nB,B,,,0,any"""
LATER = "edits: [{trains: a, shift: 2}]"
BRIDGE = "closures: [{between: [B, C], from: 5:00, until: 6:40, bridge: {bus: 20}}]"


@pytest.fixture
def feed(tmp_path):
    return dated_feed(tmp_path / "feed", TRIPS, routes=ROUTES, transfers=TRANSFERS)


def plan(feed, change="", dates=DAY):
    found = import_gtfs(Feed(feed), dates, Filters(modes=["rail"]), 120, 120)
    scenario = edited(found, change)
    result = planned(scenario)
    assert result.trains
    return Day(scenario, result.trains, result.patterns)


def into(feed, change="", dates=DAY):
    """The new tables, and the summary."""
    summary = export_into(plan(feed, change, dates), feed, feed.with_name("out"))
    return tables_in(feed.with_name("out")), summary


def files(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def differences(feed, tables):
    """By the day of March: the trips that went, and those that came."""
    found, old = {}, tables_in(feed)
    for day in DATES:
        before, after = trips_on(old, day), trips_on(tables, day)
        if before != after:
            came = {key: own[0] for key, own in after.items() if before.get(key) != own}
            found[day.day] = sorted(before.keys() - after.keys()), came
    return found


def lines(feed, name):
    return (feed.with_name("out") / f"{name}.txt").read_text("utf-8").splitlines()[1:]


def add(feed, name, text):
    (feed / f"{name}.txt").write_text(text + "\n", "utf-8")


@pytest.mark.parametrize("dates", [DAY, Period()])
def test_with_no_change_the_feed_comes_back(feed, dates):
    odd = {
        "all untimed R": "A 9:00, B, C 9:20 11, D 9:30 33",
        "all twice R": "A 10:00 10:01, A 10:03, B 10:10, B 10:11, B 10:12, C 10:20",
        "all backwards R": "A 11:00, B 10:00",
        "all often S": "B 0:00, X 0:15",
    }
    windows = "trip_id,start_time,end_time,headway_secs\noften,12:00:00,13:10:00,1200"
    dated_feed(feed, TRIPS | odd, routes=ROUTES, transfers=TRANSFERS, frequencies=windows)
    add(feed, "transfers", TRANSFERS.replace("1,held", "1.0,held"))
    (feed / "logo.png").write_bytes(b"\x89PNG\0")
    assert into(feed, dates=dates)[1].rows[0][0] == "Unchanged"
    assert files(feed.with_name("out")) == files(feed)


def test_one_imported_day_changes_only_that_date(feed):
    tables, summary = into(feed, LATER)
    moved = {"a@20270303": "A 6:02, B 6:12 6:13, C 6:22 6:23, D 6:32"}
    assert differences(feed, tables) == {3: (["a"], moved)}
    assert lines(feed, "transfers") == [
        *TRANSFERS.splitlines()[1:],
        "C,C,a@20270303,bus,1,outside",
        "B,B,a@20270303,c,1,held",
    ]
    assert summary.rows[0] == ("Replaced", "1 trip (a): Wed 3 Mar 2027")


def test_a_transfer_that_breaks_is_not_carried_over(feed):
    _, summary = into(feed, "edits: [{trains: a, retime: {between: [B, C], by: 8}}]")
    assert [line for line in lines(feed, "transfers") if "@" in line] == ["B,B,a@20270303,c,1,held"]
    assert "transfers that the new times or calls break: 1 (a to bus)" in summary.losses


def test_works_on_some_dates_get_buses(feed):
    tables, _ = into(feed, BRIDGE.replace("from:", "days: [6 Mar, 13 Mar], from:"), Period())
    found = differences(feed, tables)
    assert found.keys() == {6, 13} and found[6] == found[13]
    (bus,) = (row for row in tables["trips"] if row["route_id"] == "R-bus")
    assert found[6][0] == ["a"] and found[6][1] == {
        "a@20270306": "A 6:00, B 6:10",
        "a-2": "C 6:21, D 6:30",
        bus["trip_id"]: "B 6:13, C 6:33",
    }
    assert lines(feed, "routes")[-1] == "R-bus,R bus,3"
    assert {key: own[1] for key, own in trips_on(tables, SATURDAY).items() if own[1]} == {
        "a-2": "z",
        "b": "z",
    }


def test_options_narrow_the_dates_that_change(feed):
    export_into(plan(feed, LATER, Period()), feed, feed.with_name("out"), Asked(SATURDAY, SATURDAY))
    assert differences(feed, tables_in(feed.with_name("out"))).keys() == {6}
    with pytest.raises(InputError, match="only the imported dates"):
        export_into(plan(feed), feed, feed.with_name("out"), Asked(end=SATURDAY))


def test_a_trip_that_changes_on_all_its_dates_keeps_its_id_and_place(feed):
    into(feed, LATER, Period())
    old, new = files(feed), files(feed.with_name("out"))
    assert [name for name in new if old[name] != new[name]] == ["stop_times.txt"]
    assert lines(feed, "stop_times")[0] == "a,A,0,06:02:00,06:02:00,0,0"


def test_a_trip_that_never_runs_again_leaves_no_row(feed):
    add(feed, "attributions", "attribution_id,trip_id,organization_name\nby,c,Sub")
    translations = "trips,trip_headsign,de,Ex,c\nattributions,organization_name,de,Unter,by"
    add(
        feed,
        "translations",
        f"table_name,field_name,language,translation,record_id\n{translations}",
    )
    add(feed, "realtime", "trip_id,code\na,1\nc,2")
    tables, _ = into(feed, "edits: [{trains: c, cancel: true}]", Period())
    cells = {cell for rows in tables.values() for row in rows for cell in row.values()}
    assert not cells & {"c", "by", "work"} and lines(feed, "realtime") == ["a,1"]


def test_a_cancelled_trip_goes_on_its_dates_only(feed):
    tables, summary = into(feed, "edits: [{trains: c, cancel: true}]")
    assert differences(feed, tables) == {3: (["c"], {})}
    assert dict(summary.rows)["Changed"] == "calendar_dates.txt"


def test_a_connection_that_the_plan_adds_holds_on_its_dates_only(feed):
    link = "{from: R-0600, to: R-0700, at: D, time: [5, 40]}"
    tables, _ = into(feed, f"connections: [{link}]")
    assert differences(feed, tables).keys() == {3}
    assert "D,D,a@20270303,b,1," in lines(feed, "transfers")


def test_a_transfer_to_the_next_date_follows_both_trips(tmp_path):
    trips = {"all late R": "A 23:30, B 23:50", "all early S": "B 0:10, X 0:30"}
    rows = "from_trip_id,to_trip_id,transfer_type\nlate,early,5"
    feed = dated_feed(tmp_path / "feed", trips, transfers=rows)
    into(feed, "edits: [{trains: late, days: 6 Mar, shift: 1}]", Period())
    assert lines(feed, "transfers") == ["late,early,5", "late@20270306,early,5"]


def test_a_changed_trip_keeps_what_the_import_never_read(feed):
    times = (feed / "stop_times.txt").read_text().splitlines()
    own = (f"{line},{10 * n},p{n}" for n, line in enumerate(times[1:]))
    add(feed, "stop_times", "\n".join([f"{times[0]},shape_dist_traveled,extra", *own]))
    trips = (feed / "trips.txt").read_text().splitlines()
    add(feed, "trips", "\n".join([f"{trips[0]},shape_id,peak", *(f"{t},s,1" for t in trips[1:])]))
    add(feed, "stops", STOPS.replace("\n", ",Z\n").replace("lon,Z", "lon,zone_id") + ",Z")
    add(feed, "shapes", "shape_id,shape_pt_sequence,shape_pt_lat,shape_pt_lon\ns,1,50,8")
    add(feed, "attributions", "attribution_id,trip_id,organization_name\nby,a,Sub")
    header = "table_name,field_name,language,translation,record_id,record_sub_id"
    add(feed, "translations", f"{header}\nstop_times,stop_headsign,de,Hin,a,2")
    station = "{new_station: {id: N, between: [A, B]}}, {trains: [a, b], add_call: N}"
    longer = "{trains: b, extend: {at: A, to: F, trip: 9}}"
    track = "stations: {F: {lat: 50, lon: 7.8}}\nsections: [{between: [F, A], headway: 2}]"
    tables, _ = into(feed, f"{track}\nedits: [{station}, {longer}]")

    def column(trip, title):
        return [row[title] for row in tables["stop_times"] if row["trip_id"] == f"{trip}@20270303"]

    assert column("a", "shape_dist_traveled") == ["0", "", "10", "20", "30"]
    assert column("b", "extra") == ["p4", "p5", "p6", "", "p7", ""]
    assert not any(column("b", "shape_dist_traveled"))
    new = {row["trip_id"][0]: row for row in tables["trips"] if "@" in row["trip_id"]}
    assert [(new[key]["shape_id"], new[key]["peak"]) for key in "ab"] == [("s", "1"), ("", "1")]
    assert lines(feed, "stops")[-2:] == ["N,N,50,8.1,Z", "F,F,50,7.8,Z"]
    assert lines(feed, "attributions") == ["by,a,Sub", "by-2,a@20270303,Sub"]
    assert lines(feed, "translations")[1] == "stop_times,stop_headsign,de,Hin,a@20270303,4"


def test_frequencies_change_on_their_date(feed):
    add(feed, "frequencies", "trip_id,start_time,end_time,headway_secs\nc,12:00:00,14:00:00,1800")
    into(feed, "edits: [{line: S, from: 12:20, until: 12:40, cancel: true}]")
    assert lines(feed, "frequencies") == [
        "c,12:00:00,14:00:00,1800",
        "c@20270303,12:00:00,12:30:00,1800",
        "c@20270303,13:00:00,14:00:00,1800",
    ]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_untouched_rows_keep_every_byte(feed, encoding):
    rows = (feed / "stop_times.txt").read_text().splitlines()
    signed = [f"{rows[0]},stop_headsign", *(f"{row},Zürich" for row in rows[1:])]
    old = "\r\n".join('"' + row.replace(",", '";"') + '"' for row in signed).encode(encoding)
    (feed / "stop_times.txt").write_bytes(old)
    export_into(plan(feed, LATER), feed, feed.with_name("out"))
    new = files(feed.with_name("out"))["stop_times.txt"]
    assert new.startswith(old)
    assert new.decode(encoding).endswith('"D";"3";"06:32:00";"06:32:00";"0";"0";"Zürich"\r\n')


def test_a_column_is_added_only_where_a_row_needs_it(feed):
    rows = (feed / "stop_times.txt").read_text().splitlines()
    add(feed, "stop_times", "\n".join(row.rsplit(",", 2)[0] for row in rows))
    stop = "{at: X, trip: 15, request: true}"
    run = f"{{id: new, first_recurrence: 9:00, stops: [{{at: B, departure: 0}}, {stop}]}}"
    tables, _ = into(feed, f"runs: [{run}]")
    assert differences(feed, tables) == {3: ([], {"new:0": "B 9:00, X 9:15 33"})}
    assert lines(feed, "stop_times")[0] == "a,A,0,6:00:00,6:00:00,,"


def test_a_zip_gives_a_zip(feed, tmp_path):
    with zipfile.ZipFile(tmp_path / "in.zip", "w") as archive:
        for name, content in files(feed).items():
            archive.writestr(f"gtfs/{name}", content)
    day = plan(feed, LATER)
    export_into(day, tmp_path / "in.zip", tmp_path / "out.zip")
    export_into(day, feed, tmp_path / "out")
    with zipfile.ZipFile(tmp_path / "out.zip") as archive:
        assert {name: archive.read(name) for name in archive.namelist()} == files(tmp_path / "out")


def test_another_edition_of_the_feed_is_refused(feed):
    day, imported = plan(feed), files(feed)
    for old, new, reason in (
        ("R,z", "R,y", "other trips"),
        ("6:15", "6:16", "other trips"),
        ("c,", "d,", r"lacks 1 .*\(c\)"),
    ):
        for file in (feed / "stop_times.txt", feed / "trips.txt"):
            file.write_text(imported[file.name].decode().replace(old, new))
        with pytest.raises(InputError, match=reason):
            export_into(day, feed, feed.with_name("out"))
    assert not feed.with_name("out").exists()


def test_neither_the_feed_nor_other_files_are_overwritten(feed, tmp_path):
    day, before = plan(feed, LATER), files(feed)
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine/letter.txt").write_text("Dear")
    for output in (feed, feed / "new.zip", tmp_path, tmp_path / "mine"):
        with pytest.raises(InputError, match="Choose another name"):
            export_into(day, feed, output)
    assert files(feed) == before and files(tmp_path / "mine") == {"letter.txt": b"Dear"}
    for _ in range(2):
        export_into(day, feed, tmp_path / "out")
    assert sorted(each.name for each in tmp_path.iterdir()) == ["feed", "mine", "out"]
