"""In the export of a changed import, the plan wins over the feed's old rows."""

import random
import re

import pytest

from spi.exchange.gtfs.write.windows import frequency_windows, guessed_starts
from spi.scenario.read.document import parse_scenario
from spi.scenario.times import parse_clock
from tests.exchange.feeds import (
    STOPS,
    bring_in,
    counts,
    edited,
    exported,
    hourly,
    tables_in,
    trips_in,
    write_feed,
)

TRANSFERS = "from_stop_id,to_stop_id,from_trip_id,to_trip_id,transfer_type,min_transfer_time\n"
PAIR = {"a R": "A 6:00, B 6:10", "b S": "B 6:15, C 6:25"}
APART = {"a R": "A 6:00, B 6:10", "b S": "C 6:15, D 6:25"}
LATE = "runs: [{id: R-0600, first_recurrence: 6:09}]"
PLATFORMS = (
    "stop_id,stop_name,stop_lat,stop_lon,parent_station,platform_code,location_type\n"
    "A,Aldon,50,8\nC,Cray,50,8.4\nB,Brock,50,8.2,,,1\n"
    + "\n".join(f"B{k},Brock,50,8.2,B,{k}" for k in (1, 2, 3))
)


def export(folder, trips, change="", replacing=("", ""), **tables):
    found = bring_in(write_feed(folder, trips, **tables))
    assert replacing[0] in found.text()
    return exported(edited(found, change, found.text().replace(*replacing)))


def column(tables, title):
    return {row["trip_id"]: row.get(title, "") for row in tables["trips"]}


def transfers(tables):
    return [
        " ".join(filter(None, map(row.get, TRANSFERS.strip().split(","))))
        for row in tables.get("transfers", [])
    ]


def in_a_block(trips):
    return {f"{name} z": calls for name, calls in trips.items()}


def test_a_renamed_line_renames_its_route_or_gets_a_new_one(tmp_path):
    trips = PAIR | {"c S": "C 9:00, B 9:10"}
    tables, _ = export(tmp_path, trips, "runs: [{id: R-0600, line: R9}, {id: S-0615, line: S9}]")
    names = {row["route_id"]: row["route_short_name"] for row in tables["routes"]}
    assert names == {"R": "R9", "S": "S", "S9": "S9"}
    assert column(tables, "route_id") == {"a": "R", "b": "S9", "c": "S"}


@pytest.mark.parametrize(
    ("change", "seconds"),
    [("{}", "120"), ("{min_transfer: 5}", "300"), ("{min_transfer: 1}", "60")],
)
def test_a_new_least_time_to_change_is_written(change, seconds, tmp_path):
    trips = {"a R": "A 6:00, B1 6:10", "b S": "B2 6:15, C 6:25"}
    rows = TRANSFERS + "B1,B2,,,2,120\nB2,B1,,,2,480"
    tables, _ = export(
        tmp_path, trips, f"stations: {{B: {change}}}", stops=PLATFORMS, transfers=rows
    )
    assert transfers(tables)[:2] == [f"B1 B2 2 {seconds}", "B2 B1 2 480"]


@pytest.mark.parametrize(
    ("trips", "row", "replacing", "written"),
    [
        (PAIR, "B,B,a,b,4,", ("", ""), ["B B a b 4"]),
        (PAIR, "B,B,a,b,4,", (", through: true", ""), []),
        (PAIR, ",,a,b,5,", ("time: 5}", "time: 5, through: true}"), ["a b 4"]),
        (in_a_block(PAIR), "", ("", ""), []),
        (in_a_block(PAIR), "", (", through: true", ""), ["a b 5"]),
        (PAIR, "B,B,a,b,1,240", ("", ""), ["B B a b 1 240"]),
    ],
)
def test_the_plan_says_how_two_trips_are_linked(trips, row, replacing, written, tmp_path):
    tables, _ = export(tmp_path, trips, "", replacing, transfers=TRANSFERS + row)
    assert transfers(tables) == written


@pytest.mark.parametrize("row", [",,a,b,4,", ",,a,b,5,", "B,C,a,b,1,"])
def test_a_transfer_that_the_new_times_break_is_dropped_and_listed(row, tmp_path):
    assert len(transfers(export(tmp_path, APART, transfers=TRANSFERS + row)[0])) == 1
    tables, losses = export(tmp_path, APART, LATE, transfers=TRANSFERS + row)
    assert (transfers(tables), counts(losses, "transfers that the new")) == ([], [1])


@pytest.mark.parametrize(
    ("change", "blocks"),
    [
        ("", "z z z z"),
        (LATE, " z z z"),
        ("edits: [{trains: c, cancel: true}]", "z z "),
        ("edits: [{trains: c, cut: {from: D, to: B}}]", "z z z "),
    ],
)
def test_a_block_is_cut_where_a_change_breaks_it(change, blocks, tmp_path):
    trips = APART | {"c S": "D 7:00, B 7:20, A 7:30", "d R": "A 8:00, B 8:12"}
    tables, losses = export(tmp_path, in_a_block(trips), change)
    assert " ".join(block for _, block in sorted(column(tables, "block_id").items())) == blocks
    assert counts(losses, "blocks that") == ([1] if change else [])


@pytest.mark.parametrize(
    ("sign", "written"), [("Cray Central", "Brock"), ("Eastbound", "Eastbound")]
)
def test_a_headsign_names_no_place_that_the_block_no_longer_reaches(sign, written, tmp_path):
    rows = f"trip_id,route_id,service_id,block_id,trip_headsign\na,R,all,z,{sign}\nb,S,all,z,{sign}"
    (write_feed(tmp_path, PAIR) / "trips.txt").write_text(rows)
    found = bring_in(tmp_path)
    assert column(exported(found.scenario)[0], "trip_headsign") == {"a": sign, "b": sign}
    tables, _ = exported(edited(found, "runs: [{id: S-0615, remove: true}]"))
    assert column(tables, "trip_headsign") == {"a": written}


def test_a_platform_that_no_trip_used_can_be_chosen(tmp_path):
    change = "runs: [{id: R-0600, changes: [{at: B, platform: 3}]}]"
    tables, _ = export(tmp_path, {"a R": "A 6:00, B1 6:10"}, change, stops=PLATFORMS)
    assert trips_in(tables) == {"a": "A 6:00, B3 6:10"}


def test_added_calls_and_buses_take_the_stop_of_their_direction(tmp_path):
    stops = STOPS.replace("B,Brock,50,8.2", "Be,Brock,50,8.2\nBw,Brock,50,8.2001")
    trips = {"e L": "A 6:00, Be 6:10, C 6:20", "w L": "C 6:00, Bw 6:10, A 6:20"}
    trips |= {"xe X": "A 7:00, C 7:16", "xw X": "C 7:00, A 7:16"}
    change = """edits:
      - {line: X, add_call: {at: Brock, dwell: 0}}
      - {line: L, bridge: {between: [Brock, C], bus: 15}}"""
    tables, _ = export(tmp_path, trips, change, stops=stops)
    assert sorted(trips_in(tables).values()) == [
        "A 6:00, Be 6:10",
        "A 7:00, Be 7:08, C 7:16",
        "Be 6:13, C 6:28",
        "Bw 6:10, A 6:20",
        "C 6:00, Bw 6:15",
        "C 7:00, Bw 7:08, A 7:16",
    ]
    routes = {row["route_short_name"]: row["route_type"] for row in tables["routes"]}
    assert routes == {"L": "2", "X": "2", "L bus": "3"}


def test_the_halves_of_a_bridged_trip_keep_its_route(tmp_path):
    trips = hourly("tH R", "A H:00, B H:10, C H:20, D H:30", [6])
    tables, _ = export(tmp_path, trips, "edits: [{bridge: {between: [B, C]}}]")
    assert trips_in(tables) == {"t6": "A 6:00, B 6:10", "t6-2": "C 6:20, D 6:30"}
    assert set(column(tables, "route_id").values()) == {"R"}


OWN = """
spi: 1
stations: {A: {lat: 47, lon: 8}, M: {lat: 47, lon: 8.4}, C: {lat: 47.2, lon: 8.6}}
sections: [{between: [A, M], headway: 2}, {between: [M, C], headway: 2}]
gtfs: {agency_name: X, agency_url: "https://example.org", timezone: Europe/Zurich,
       start_date: 2027-03-03, end_date: 2027-03-03}
runs:
  - {id: a, line: K, slack: 0, first_recurrence: 8:00, periodicity: 60, recurrences: 2,
     numbers: [K51, K53], stops: [{at: A}, {at: M, trip: 25}]}
  - {id: b, line: K, slack: 0, first_recurrence: 8:28, numbers: [K54],
     stops: [{at: M}, {at: C, trip: 15}]}
  - {id: road, road: true, slack: 0, first_recurrence: 8:00, stops: [{at: A}, {at: C, trip: 50}]}
turnarounds: [{from: a, to: b, time: 3, through: true, recurrences: 1}]
"""


@pytest.mark.parametrize("change", ["", "edits: [{trains: K53, shift: 5}]"])
def test_own_trains_keep_their_ids_and_numbers(change):
    tables, _ = exported(parse_scenario(OWN + change))
    numbers = column(tables, "trip_short_name")
    assert numbers == {"a:0": "K51", "a:1": "K53", "b:0": "K54", "road:0": ""}
    assert column(tables, "block_id")["b:0"] == "a:0"
    assert {row["route_id"]: row["route_type"] for row in tables["routes"]} == {
        "K": "2",
        "road": "3",
    }


def windows(starts, exact):
    rows = frequency_windows(list(guessed_starts(starts, is_rough=exact == "0")))
    return [
        range(
            parse_clock(row["start_time"]), parse_clock(row["end_time"]), int(row["headway_secs"])
        )
        for row in rows
    ]


def test_a_pause_is_no_headway():
    stated = [range(21_600, 21_660, 1200), range(57_600, 64_800, 1200)]
    found = windows([time for each in stated for time in each], "0")
    assert [(w.start, w.stop, w.step) for w in found] == [(w.start, w.stop, w.step) for w in stated]


def test_exact_windows_give_every_train_and_no_other():
    chance = random.Random(0)
    for _ in range(300):
        starts = sorted(chance.sample(range(0, 12_000, 600), chance.randint(1, 15)))
        assert [time for window in windows(starts, "1") for time in window] == starts


FREQUENCIES = "trip_id,start_time,end_time,headway_secs,exact_times\n"
LONE = ["6:00 6:10 1200", "16:00 16:10 1200"]
CANCEL = "edits: [{from: 6:20, until: 7:30, cancel: true}]"


def as_released(text):
    """Without the notes that earlier releases did not write."""
    text, count = re.subn(
        r",\s+(headway_secs|window_left|published_wait): (\[.*?]|[^,}]+)", "", text
    )
    assert count
    return text


def with_windows(folder, stated, calls="A 0:00, B 0:10", **tables):
    rows = ("f,{}:00,{}:00,{},0".format(*each.split()) for each in stated)
    frequencies = FREQUENCIES + "\n".join(rows)
    return bring_in(write_feed(folder, {"f R": calls}, frequencies=frequencies, **tables))


def windows_in(scenario):
    rows = exported(scenario)[0]["frequencies"]
    clocks = (
        [row[key][:-3].removeprefix("0") for key in ("start_time", "end_time")] for row in rows
    )
    return [" ".join([*own, row["headway_secs"]]) for own, row in zip(clocks, rows, strict=True)]


@pytest.mark.parametrize(
    ("stated", "change", "written"),
    [
        (LONE, "", LONE),
        (LONE, "edits: [{shift: 5}]", ["6:05 6:15 1200", "16:05 16:15 1200"]),
        (["6:00 8:00 1200"], CANCEL, ["6:00 6:20 1200", "7:40 8:00 1200"]),
        (["6:00 7:45 1200"], CANCEL, ["6:00 6:20 1200", "7:40 7:45 1200"]),
        (["6:00 7:00 1200"], "edits: [{from: 6:10, until: 6:30, cancel: true}]",
         ["6:00 6:20 1200", "6:40 7:00 1200"]),
        (["6:00 7:00 1200"], "runs: [{id: R-0600, periodicity: 10, recurrences: 6}]",
         ["6:00 7:00 600"]),
    ],
)  # fmt: skip
def test_windows_keep_the_feeds_headway_and_ends(stated, change, written, tmp_path):
    assert windows_in(edited(with_windows(tmp_path, stated), change)) == written


def test_any_rough_windows_come_back(tmp_path):
    chance = random.Random(0)
    for _ in range(10):
        stated, end = [], 360
        for headway in chance.sample([7, 10, 15, 20, 30, 90], 4):
            start = end + chance.choice([0, 0, 10, 200])
            end = start + chance.randint(5, 70)
            stated.append(f"{start // 60}:{start % 60:02} {end // 60}:{end % 60:02} {60 * headway}")
        assert windows_in(with_windows(tmp_path, stated).scenario) == stated


@pytest.mark.parametrize(
    ("stated", "change", "written"),
    [
        (LONE, "", ["6:00 6:01 3600", "16:00 16:01 3600"]),
        (["6:00 8:00 1200"], CANCEL, ["6:00 6:20 1200", "7:40 8:00 1200"]),
    ],
)
def test_a_file_that_notes_no_headway_promises_no_more_service(stated, change, written, tmp_path):
    found = with_windows(tmp_path, stated)
    assert windows_in(edited(found, change, as_released(found.text()))) == written


def test_frequencies_count_from_the_first_of_two_rows_at_a_station(tmp_path):
    found = with_windows(tmp_path, LONE, "B1 0:00, B2 0:03, C 0:10", stops=PLATFORMS)
    assert windows_in(found.scenario) == LONE


@pytest.mark.parametrize("is_old", [False, True])
def test_a_least_time_above_the_published_wait_is_listed_and_comes_back(is_old, tmp_path):
    found = bring_in(write_feed(tmp_path, PAIR, transfers=TRANSFERS + "B,B,a,b,1,420"))
    assert counts(found.losses, "lowered to the published wait") == [1]
    tables, losses = exported(edited(found, "", as_released(found.text()) if is_old else None))
    assert tables["transfers"] == tables_in(tmp_path)["transfers"]
    assert not counts(losses, "break")


def test_a_connection_that_was_shortened_loses_only_its_least_time(tmp_path):
    rows = TRANSFERS + "B,B,a,b,1,240"
    change = "runs: [{id: R-0600, first_recurrence: 6:03}]"
    tables, losses = export(tmp_path, PAIR, change, ("time: [4, 5]", "time: 2"), transfers=rows)
    assert transfers(tables) == ["B B a b 1"]
    assert counts(losses, "break") == counts(losses, "least times of timed") == [1]


@pytest.mark.parametrize("is_old", [False, True])
@pytest.mark.parametrize("names", [",,,", "R,S,,", ",S,a6,", "R,,,b6"])
@pytest.mark.parametrize(("shift", "is_kept"), [(3, True), (9, False)])
def test_a_timed_transfer_of_routes_or_stops_needs_a_pair(shift, is_kept, names, is_old, tmp_path):
    trips = hourly("aH R", "A H:00, B H:10") | hourly("bH S", "C H:15, D H:25")
    header = "from_stop_id,to_stop_id,from_route_id,to_route_id,from_trip_id,to_trip_id"
    rows = f"{header},transfer_type\nB,C,{names},1"
    found = bring_in(write_feed(tmp_path, trips, transfers=rows))
    text = as_released(found.text()) if is_old else None
    tables, losses = exported(edited(found, f"edits: [{{line: R, shift: {shift}}}]", text))
    assert len(transfers(tables)) == is_kept
    assert counts(losses, "transfers that the new") == ([] if is_kept else [1])


def test_a_timed_transfer_stays_while_one_pair_connects_or_if_none_ever_did(tmp_path):
    trips = hourly("aH R", "A H:00, B H:10") | hourly("bH S", "C H:15, D H:25")
    change = "edits: [{trains: [a6, a8], shift: 9}]"
    tables, _ = export(tmp_path, trips, change, transfers=TRANSFERS + "B,C,,,1,\nD,A,b8,,1,")
    assert transfers(tables) == ["D A b8 1", "B C 1"]


def test_a_timed_transfer_may_hold_for_a_later_train_of_a_frequency(tmp_path):
    trips = {"a R": "A 0:00, B 0:10", "b S": "C 7:15, D 7:25"}
    tables = {"frequencies": FREQUENCIES + "a,6:00:00,7:01:00,3600,1"}
    tables["transfers"] = TRANSFERS + "B,C,,,1,"
    for shift, written in (2, ["B C 1"]), (9, []):
        change = f"edits: [{{line: R, shift: {shift}}}]"
        assert transfers(export(tmp_path, trips, change, **tables)[0]) == written


@pytest.mark.parametrize(
    "row", [",,a,b,4,", ",,a,b,5,", "B,B,a,b,1,", "B,B,a,b,1,60", "B,C,a,b,1,"]
)
def test_a_row_that_never_held_comes_back_and_blames_no_change(row, tmp_path):
    trips = {"a R": "A 6:00, B 6:10", "b S": "B 5:15, C 5:25, D 5:35"}
    tables, losses = export(tmp_path, trips, transfers=TRANSFERS + row)
    stated = [{k: v for k, v in each.items() if v} for each in tables_in(tmp_path)["transfers"]]
    assert tables["transfers"] == stated
    assert not counts(losses, "transfers")


def test_a_timed_transfer_that_names_a_trip_with_frequencies_comes_back(tmp_path):
    rows = {"frequencies": FREQUENCIES + "a,6:00:00,6:30:00,1200,1"}
    tables, losses = export(tmp_path, PAIR, transfers=TRANSFERS + "B,B,a,b,1,", **rows)
    assert (transfers(tables), counts(losses, "frequencies")) == (["B B a b 1"], [])
