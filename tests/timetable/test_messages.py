"""A violation names the train, the place and the times."""

from dataclasses import replace

import pytest

from spi.scenario.model import Range, Tie
from spi.timetable.check.runs import Sample, broken_placement
from spi.timetable.check.verdict import check
from tests.by_hand import clock, free_run, retimed, scenario_of, trains_at


def said(scenario, trains, patterns=None):
    if isinstance(trains, dict):
        trains = trains_at(scenario, trains)
    return [each.message for each in check(scenario, trains, patterns or {}).violations]


def test_a_slot_is_given_at_the_hour_of_the_train():
    scenario = scenario_of([free_run("r", "ABC", 2, "skip: [06:00]")])
    assert said(scenario, {"r": (60, 70, 71, 81)}) == [
        "r of 07:00: the departure at A is 08:00, outside 07:00 to 07:59"
    ]


def test_a_pattern_is_named_where_its_first_train_has_left_it():
    scenario = scenario_of(
        [free_run("r", "AB")], "exceptions: [{from: 06:00, until: 07:00, move: 5}]"
    )
    assert said(scenario, {"r": (0, 10)}, {"r": clock(-1, 9)}) == [
        "the pattern of r of 06:00: the departure at A is 05:59, outside 06:00 to 06:59"
    ]


def test_a_false_copy_is_held_against_a_true_one():
    scenario = scenario_of([free_run("r", "AB", 3)])
    *others, last = trains_at(scenario, {"r": (0, 10)})
    assert said(scenario, [*others, retimed(last, clock(121, 131))]) == [
        "r of 08:00 is not a shifted copy of r of 06:00"
    ]


def test_a_trip_and_a_dwell_name_their_stations():
    assert said(scenario_of([free_run("r", "ABC")]), {"r": (0, 10, 21, 30)}) == [
        "r of 06:00: the dwell at B is 11 min, outside 0 min to 10 min",
        "r of 06:00: the trip to C is 9 min, outside 10 min to 20 min",
    ]


def test_a_late_partner_is_given_with_its_gap():
    runs = [free_run("in", "AB"), free_run("out", "BC")]
    scenario = scenario_of(runs, "connections: [{from: in, to: out, at: B, time: [2, 5]}]")
    assert said(scenario, {"in": (0, 10), "out": (16, 26)}) == [
        "the connection from in of 06:00 at B (06:10) fails: "
        "out comes 6 min later, and at most 5 min is allowed"
    ]


@pytest.mark.parametrize(("event", "at"), list(enumerate("ABBC")))
@pytest.mark.parametrize(("gap", "off"), [((11, 13), 1), ((10, 10), 0), ((7, 8), 2)])
def test_a_tie_names_the_station_at_which_it_is_broken(event, at, gap, off):
    tie = Tie(("r", "edited"), ((event, event, Range(*(60 * each for each in gap))),))
    scenario = scenario_of([free_run("r", "ABC"), free_run("edited", "ABC")])
    found = said(replace(scenario, ties=(tie,)), {"r": (0, 10, 11, 21), "edited": (10, 20, 21, 31)})
    expected = f"edited is {off} min off the times that it takes from r, at {at}"
    assert found == ([expected] if off else [])


@pytest.mark.parametrize(("minute", "is_valid"), [(-1, False), (0, True), (59, True), (60, False)])
def test_a_run_with_no_slot_leaves_within_its_periodicity(minute, is_valid):
    scenario = scenario_of([free_run("r", "AB").replace(", departure: [0, 59]", "")])
    assert (not said(scenario, {"r": (minute, minute + 10)})) == is_valid


def test_a_train_may_leave_at_midnight():
    scenario = scenario_of([free_run("r", "AB").replace("6:00", "0:00")])
    assert not said(scenario, {"r": (-360, -350)})


@pytest.mark.parametrize("order", [1, -1])
def test_an_overtaking_at_a_halt_is_found_where_both_headways_are_exact(order):
    runs = [free_run("slow", "ABC"), free_run("fast", "ABC")][::order]
    scenario = scenario_of(runs, b="{passing: false}")
    assert said(scenario, {"slow": (0, 10, 14, 24), "fast": (2, 12, 12, 22)}) == [
        "slow of 06:00 and fast of 06:00 pass each other at B about 06:10, where no train can"
    ]


@pytest.mark.parametrize(
    ("minutes", "expected"),
    [
        ((-3, 19), []),
        ((-4, 6), ["the departure at A is 05:56, outside 05:57 to 07:02:59"]),
        ((62, 72), []),
        ((63, 73), ["the departure at A is 07:03, outside 05:57 to 07:02:59"]),
        ((0, 23), ["the travel time is 23 min, outside 10 min to 22 min"]),
    ],
)
def test_a_move_widens_the_bounds_of_a_train_with_slack(minutes, expected):
    run = free_run("r", "AB", more="travel_time: [10, 19]").replace(", departure: [0, 59]", "")
    times = clock(*minutes)
    broken = broken_placement(
        scenario_of([run]).runs["r"], Sample("r", ("r", 0), times), stretch=180, advance=180
    )
    assert [each.message for each in broken] == [f"r: {e}" for e in expected]


def test_a_widened_slot_is_given_with_its_station_and_holds_to_the_second():
    run = scenario_of([free_run("r", "AB").replace("20]}", "20], arrival: [10, 20]}")]).runs["r"]
    [late] = broken_placement(run, Sample("r", ("r", 1), clock(70, 84)), stretch=180, advance=180)
    assert late.message == ("r: the arrival at B is 07:24, outside 07:07 to 07:23")
    free = scenario_of([free_run("r", "AB").replace(", departure: [0, 59]", "")]).runs["r"]
    assert not list(
        broken_placement(free, Sample("r", ("r", 0), [time - 1 for time in clock(60, 70)]))
    )


def test_a_moved_train_is_told_where_it_is_too_far_off_and_what_its_link_allows():
    more = (
        "connections: [{from: in, to: out, at: B, time: [2, 5]}]\n"
        "exceptions: [{from: 06:00, until: 07:00, runs: [out], move: 2}]"
    )
    scenario = scenario_of([free_run("in", "AB"), free_run("out", "BC")], more)
    trains = trains_at(scenario, {"in": (0, 10), "out": (15, 25)}, None, {("out", 0): (18, 29)})
    assert said(scenario, trains, {"out": clock(15, 25)}) == [
        "out of 06:00 is 4 min off its pattern at C (06:29), and may move by 2 min",
        "the connection from in of 06:00 at B (06:10) fails: "
        "out of 06:00 comes 8 min later, and should come 2 min to 7 min later",
    ]


@pytest.mark.parametrize("arrival", [12, 16])
def test_a_broken_symmetry_is_given_with_its_station_and_its_distance(arrival):
    runs = [free_run("out", "AB"), free_run("back", "BA")]
    scenario = scenario_of(runs, "symmetries: [{runs: [out, back]}]")
    assert said(scenario, {"out": (0, arrival), "back": (46, 60)}) == [
        f"out (06:{arrival}) and back (06:46) are 2 min off their symmetry at B"
    ]


def test_two_holders_of_a_track_are_given_with_their_times():
    scenario = scenario_of([free_run("call", "ABC"), free_run("ends", "DB")], b="{tracks: [1]}")
    minutes = {"call": (0, 10, 14, 24), "ends": (0, 12)}
    [message] = said(scenario, trains_at(scenario, minutes, dict.fromkeys(minutes, "1")))
    assert message.startswith("call of 06:00 (06:10 to 06:14) and ends of 06:00 (06:12) both hold")


@pytest.mark.parametrize("time", [[2, 4], [4, 9]])
def test_a_published_partner_at_either_end_of_the_range_is_kept(time):
    hours = "periodicity: 4, slack: 5, first_recurrence"
    runs = [
        f"{{id: in, {hours}: 06:00, stops: [{{at: A}}, {{at: B, trip: 10}}]}}",
        f"{{id: out, {hours}: 06:10, recurrences: 3, stops: [{{at: B}}, {{at: C, trip: 5}}]}}",
    ]
    scenario = scenario_of(runs, f"connections: [{{from: in, to: out, at: B, time: {time}}}]")
    minutes = {"in": (0, 10), "out": (14, 19)}
    assert said(scenario, minutes, {key: clock(*own) for key, own in minutes.items()}) == [
        "the connection from in of 06:00 is for out of 06:14, as published, and for no other"
    ]


@pytest.mark.parametrize(("leaves", "words"), [(10, "0 min later"), (9, "1 min earlier")])
def test_a_moved_partner_that_comes_too_soon_is_given_with_its_gap(leaves, words):
    more = (
        "connections: [{from: in, to: out, at: B, time: [2, 5]}]\n"
        "exceptions: [{from: 06:00, until: 07:00, runs: [out], move: 3}]"
    )
    scenario = scenario_of([free_run("in", "AB"), free_run("out", "BC")], more)
    trains = trains_at(scenario, {"in": (0, 10), "out": (12, 22)}, None, {("out", 0): (leaves, 22)})
    [message] = said(scenario, trains, {"out": clock(12, 22)})
    assert f"out of 06:00 comes {words}, and should" in message


def test_runs_that_turn_into_the_same_one_are_named():
    runs = [free_run(name, way) for name, way in zip("abxy", ["AB", "CB", "BA", "BC"], strict=True)]
    scenario = scenario_of(runs, "turnarounds: [{from: [a, b], to: [x, y], time: [5, 30]}]")
    trains = trains_at(scenario, {"a": (0, 10), "b": (0, 10), "x": (20, 30), "y": (20, 30)})
    assert said(scenario, [replace(train, turns_into="x") for train in trains]) == [
        "the `turns_into` of a, b do not pair them one to one"
    ]
