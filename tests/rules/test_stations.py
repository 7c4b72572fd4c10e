"""Tracks for one direction, rotations, and conflicts that depend on the order."""

from dataclasses import replace

import pytest

from spi.errors import InputError
from tests.docs.pages import example
from tests.rules.days import conflict, day, departure, fixed, objections, planned, soonest

LINE = "{between: [A, B], headway: 2}, {between: [B, C], headway: 2}"
ONE_EACH_WAY = "B: {tracks: {1: {from: A, to: C}, 2: {from: C, to: A}}}"
CALL = "{at: B, trip: 5, dwell: 3}, {at: C, trip: 5}"


def terminus(*replacements):
    return example("reference/capacity", "rotation.yaml", *replacements)


def tracks_at_terminus(result):
    return [train.tracks[-1] for train in result.trains if train.run == "in"]


def test_trains_of_one_direction_share_their_platform():
    runs = [fixed("one", 0, CALL), fixed("two", 2, CALL)]
    assert planned(day(LINE, runs, stations="B: {platforms: 2}")).status == "optimal"
    assert "can use only track 1 at B" in conflict(day(LINE, runs, stations=ONE_EACH_WAY))


def test_tracks_for_one_direction_survive_a_new_station():
    runs = [fixed("up", 0, CALL), "{id: down, like: up, reverse: true}"]
    scenario = day(LINE, runs, "edits: [{new_station: {id: M, between: [A, B]}}]", ONE_EACH_WAY)
    at_b = [stop.tracks for run in scenario.runs.values() for stop in run.stops if stop.at == "B"]
    assert at_b == [("1",), ("2",)]


@pytest.mark.parametrize(
    ("track", "words"),
    [
        ("{from: C}", "track 1 cannot be reached from A"),
        ("{to: A}", "track 1 cannot be left for C"),
        ("{neighbours: A, to: C}", "'C' is not among the `neighbours`"),
    ],
)
def test_a_track_that_leads_the_wrong_way_is_refused(track, words):
    with pytest.raises(InputError, match=words):
        day(LINE, [fixed("up", 0, CALL)], stations=f"B: {{tracks: {{1: {track}}}}}")


@pytest.mark.parametrize("period", [60, 70, "none"])
def test_trains_take_the_tracks_of_a_terminus_in_turn(period):
    result = planned(terminus(), period=period)
    assert tracks_at_terminus(result) in (["1", "2"] * 6, ["2", "1"] * 6)


def test_a_rotation_of_three_does_not_fit_two_tracks():
    assert "in a rotation of 3" in conflict(terminus(("rotation: 2", "rotation: 3")))


def test_the_checker_holds_a_rotation_and_its_turns():
    scenario = terminus(("[1, 2]", "[1, 2, 3]"))
    result = planned(terminus())

    def on_track_3(recurrences):
        trains = (
            replace(t, tracks=(None, "3")) if t.run == "in" and t.recurrence in recurrences else t
            for t in result.trains
        )
        return " ".join(
            text for _, text in objections(scenario, replace(result, trains=tuple(trains)))
        )

    assert "one place in its rotation of 2" in on_track_3([4])
    assert "rotation" not in on_track_3(range(0, 12, 2))
    assert "(track 3) turns into out" in on_track_3(range(0, 12, 2))


def test_a_kept_rotation_keeps_its_tracks():
    before = planned(terminus(("[1, 2]", "[2, 4]")))
    after = planned(terminus(("[1, 2]", "[1, 2, 3, 4]")), keep=before)
    assert tracks_at_terminus(after) == tracks_at_terminus(before)


@pytest.mark.parametrize(
    ("moves", "minute", "leaves"),
    [
        ("{from: A}, {to: C}], time: 1, back: 4", 10, "08:11"),
        ("{from: A}, {to: C}], time: 1, back: 4", 7, "08:11"),
        ("{from: A}, {to: C}], time: 1, back: 4", 6, "08:06"),
        ("{from: A}, {to: C}], time: 0, back: 4", 7, "08:10"),
        ("{from: A, track: [1, 3]}, {to: C}], time: 4, back: 1", 10, "08:14"),
        ("{from: A, track: [2, 3]}, {to: C}], time: 4, back: 1", 10, "08:10"),
    ],
)
def test_each_order_of_two_moves_has_its_own_time(moves, minute, leaves):
    station = f"B: {{tracks: [1, 2, 3], conflicts: [{{between: [{moves}}}]}}"
    arrival = fixed("in", 0, "{at: B, trip: 10, track: 1}")
    runs = [arrival, soonest("out", minute, "{at: C, trip: 5}", start="B")]
    assert departure(day(LINE, runs, stations=station), "out") == leaves


def test_two_trains_that_each_make_both_moves_keep_the_larger_time():
    section = "{between: [A, B], headway: 0}"
    station = "A: {conflicts: [{between: [{to: B}, {to: B}], time: 0, back: 4}]}"
    assert departure(day(section, [fixed("a", 0), soonest("b")], stations=station), "b") == "08:04"
    runs = [fixed("a", 0), fixed("b", 0)]
    found = objections(day(section, runs, stations=station), planned(day(section, runs)))
    assert [kind for kind, _ in found] == ["junction"]


@pytest.mark.parametrize("station", ["tracks: [1]", "tracks: [1], rotation: 2", "platforms: 1"])
def test_a_turn_with_a_bus_holds_no_track(station):
    bus = fixed("bus", 30, "{at: A, trip: 10}", "road: true", start="B")
    turn = "turnarounds: [{from: in, to: bus, time: [5, 25]}]"
    scenario = day(LINE, [fixed("in", 0), fixed("next", 10), bus], turn, f"B: {{{station}}}")
    assert (scenario.warnings, planned(scenario).status) == ((), "optimal")
