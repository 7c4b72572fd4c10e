"""Headways by category, blocks, reserved sections and choices of section."""

from dataclasses import replace

import pytest

import spi
from spi.analysis.dependences import EventGraph
from spi.errors import InputError
from spi.explain.proofs.causes import cheap_causes
from spi.scenario.read.document import parse_scenario
from spi.scenario.write import dump_scenario
from spi.timetable.day import Day
from spi.timetable.stored.write import result_json
from tests.rules.days import conflict, day, departure, fixed, objections, planned, soonest

AB = "{between: [A, B], headway: 3}"
BLOCK = "{between: [A, B], headway: 2, clearance: 1, block: true}"
QUAD = "{id: fast, between: [A, B], headway: 3}, {id: slow, between: [A, B], headway: 3}"
ON_TO_C = QUAD + ", " + QUAD.replace("A, B", "B, C")
EITHER = "{at: B, trip: 10, via: [fast, slow]}"
FREIGHT, IC = "category: freight", "category: IC"


def via(name):
    return f"{{at: B, trip: 10, via: {name}}}"


@pytest.mark.parametrize(
    ("own", "general", "leader", "minute"),
    [
        ("", "{leader: freight, follower: IC, time: 5}", "", 5),
        ("", "{leader: IC, time: 5}", "", 3),
        ("", "{time: 1}", "", 3),
        ("", "{time: 7}, {follower: IC, time: 1}", "", 3),
        ("{time: 6}, {leader: freight, time: 1}", "{time: 7}", "", 1),
        ("{time: 1}", "", "headway: 4", 4),
    ],
)
def test_the_last_entry_for_two_categories_sets_their_headway(own, general, leader, minute):
    section = f"{{between: [A, B], headway: 3, headways: [{own}]}}"
    runs = [fixed("f", 0, more=f"{FREIGHT}, {leader}"), soonest("ic", more=IC)]
    assert departure(day(section, runs, f"headways: [{general}]"), "ic") == f"08:0{minute}"


def test_a_headway_reaches_past_the_train_between():
    runs = [fixed("f", 0, more=FREIGHT), fixed("local", 3), soonest("ic", more=IC)]
    scenario = day(AB, runs, "headways: [{leader: freight, follower: IC, time: 9}]")
    result = planned(scenario)
    assert result.objective == 9
    graph = EventGraph(Day(scenario, result.trains))
    tight = {
        (graph.owner[each.source][0].run, graph.owner[each.event][0].run)
        for each in graph.dependences
        if each.cause == "headway" and not each.buffer
    }
    assert tight == {("f", "local"), ("f", "ic")}


def test_a_shorter_headway_is_no_overload_and_fills_the_platforms():
    section = "{between: [A, B], headway: 6, headways: [{leader: S, time: 2}]}"
    section += ", {between: [B, C], headway: 2}"
    hours = "category: S, periodicity: 3, recurrences: 8"
    run = fixed("s", 0, "{at: B, trip: 5, dwell: 5}, {at: C, trip: 5}", hours)
    assert list(cheap_causes(day(section, [run]))) == []
    assert "B has only 1 platform" in conflict(day(section, [run], stations="B: {platforms: 1}"))


def test_a_clash_quotes_the_entry_of_the_two_categories():
    runs = [fixed("f", 0, more=FREIGHT), fixed("ic", 4, more=IC)]
    scenario = day(AB, runs, "headways: [{leader: freight, follower: IC, time: 5}]")
    assert "5 min for IC behind freight" in conflict(scenario)
    (violation,) = spi.check(scenario, planned(day(AB, runs))).violations
    assert "headway of 5 min" in violation.message and violation.line == 5


def test_a_misspelt_category_is_warned_of():
    run = fixed("f", 0, more=FREIGHT)
    (warning,) = day(AB, [run], "headways: [{leader: frieght, follower: IC, time: 5}]").warnings
    assert "no run has the category 'frieght'" in warning


def test_a_block_takes_one_train_at_a_time_in_each_direction():
    runs = [fixed("first", 0), soonest("next"), soonest("back", 0, "{at: A, trip: 10}", start="B")]
    assert [departure(day(BLOCK, runs), run) for run in ("next", "back")] == ["08:11", "08:00"]
    close = [fixed("first", 0), fixed("next", 10)]
    assert "it is a block" in conflict(day(BLOCK, close))
    assert [kind for kind, _ in objections(day(BLOCK, close), planned(day(AB, close)))] == ["block"]


@pytest.mark.parametrize(
    ("keys", "leaves"), [("", "08:11"), ("passing: true", "08:06"), ("plain_line: false", "08:06")]
)
def test_a_block_spans_a_new_station_that_has_no_signals(keys, leaves):
    edit = f"edits: [{{new_station: {{id: M, between: [A, B], {keys}}}}}]"
    assert departure(day(BLOCK, [fixed("first", 0), soonest("next")], edit), "next") == leaves
    close = [fixed("first", 0), fixed("next", 7)]
    found = objections(day(BLOCK, close, edit), planned(day(AB, close, edit)))
    assert bool(found) == (keys == "")


@pytest.mark.parametrize(("keys", "warnings"), [("", 1), ("tracks: [1]", 0)])
def test_plain_line_alone_is_doubted_on_single_track(keys, warnings):
    single = AB.replace("}", ", tracks: 1}")
    sections, halt = f"{single}, {single.replace('A', 'C')}", f"B: {{plain_line: true, {keys}}}"
    said = day(sections, [fixed("r", 0)], stations=halt).warnings
    assert sum("still lets trains cross" in each for each in said) == warnings


def test_a_block_holds_over_midnight():
    late = fixed("late", 55, more="days: Mon").replace("08:00", "23:00")
    early = soonest("early", more="days: Tue").replace("08:00", "00:00")
    assert departure(day(BLOCK, [late, early], "calendar: {}"), "early") == "00:06"


def test_routes_keep_to_the_sections_that_are_open():
    triangle = ", ".join(
        f"{{between: [{ends}], headway: 2, length: 5, {more}}}"
        for ends, more in (("A, B", "only: IC"), ("A, C", ""), ("C, B", ""))
    )
    runs = day(triangle, [fixed("ic", 0, more=IC), fixed("f", 0, more=FREIGHT)]).runs
    assert ["".join(stop.at for stop in run.stops) for run in runs.values()] == ["AB", "ACB"]

    sections = QUAD.replace("fast,", "fast, only: IC,")
    heir = f"{{id: heir, like: ic, {FREIGHT}}}"
    runs = day(sections, [fixed("ic", 0, via("fast"), IC), fixed("f", 5), heir]).runs
    assert [run.stops[1].section for run in runs.values()] == [0, 1, 1]
    assert day(sections, [fixed("f", 0, EITHER)]).runs["f"].stops[1].possible_sections == (1,)


@pytest.mark.parametrize(
    ("run", "more"),
    [
        (fixed("f", 0, "{at: B, trip: 5}, {at: C, trip: 5}", FREIGHT), ""),
        (fixed("f", 0, more=FREIGHT), "edits: [{extend: {at: B, to: C, trip: 5}, runs: f}]"),
    ],
)
def test_a_run_or_an_edit_that_needs_a_reserved_section_is_refused(run, more):
    with pytest.raises(InputError, match=r"B-C is only for IC, but .* is freight"):
        day(AB + ", {between: [B, C], headway: 2, only: IC}", [run], more)


@pytest.mark.parametrize(("taken", "free"), [("fast", "slow"), ("slow", "fast")])
def test_a_run_takes_the_free_section_and_its_file_says_which(taken, free, tmp_path):
    scenario = day(QUAD, [fixed("first", 0, via(taken)), fixed("next", 1, EITHER)])
    (tmp_path / "timetable.json").write_text(result_json(planned(scenario)))
    result = spi.load_timetable(tmp_path / "timetable.json")
    first, chooser = result.trains
    assert (first.vias, chooser.vias, objections(scenario, result)) == ((), (None, free), [])
    for vias, kind in (((None, taken), "headway"), ((None, "other"), "via"), ((), "via")):
        wrong = replace(result, trains=(first, replace(chooser, vias=vias)))
        assert kind in dict(objections(scenario, wrong))


def test_a_closure_moves_a_kept_run_to_its_other_section_and_that_is_announced():
    def closed(name):
        closure = f"closures: [{{between: [A, B], via: {name}, from: 08:00, until: 09:00}}]"
        return day(QUAD, [fixed("r", 0, EITHER)], closure)

    for name, other in (("fast", "slow"), ("slow", "fast")):
        before = planned(closed(name))
        assert planned(day(QUAD, [fixed("r", 0, EITHER)]), keep=before).trains[0].via(1) == other
        assert f"r towards B from {other} to {name}" in planned(closed(other), keep=before).message


def test_a_kept_train_names_no_section_where_it_has_lost_its_choice():
    closure = "closures: [{between: [A, B], via: slow, from: 08:00, until: 09:00}]"
    before = planned(day(QUAD, [fixed("r", 0, EITHER)], closure))
    on_slow = day(QUAD, [fixed("r", 0, "{at: B, trip: 10, via: slow}")])
    assert (before.trains[0].via(1), planned(on_slow, keep=before).trains[0].vias) == ("fast", ())


@pytest.mark.parametrize(
    ("station", "status"), [("", "optimal"), ("plain_line: true", "infeasible")]
)
def test_a_train_changes_lines_only_where_there_are_points(station, status):
    closures = ", ".join(
        f"{{between: [{ends}], via: {name}, from: 08:00, until: 09:00}}"
        for ends, name in (("A, B", "fast"), ("B, C", "slow"))
    )
    run = fixed("r", 0, f"{EITHER}, {EITHER.replace('at: B', 'at: C')}")
    scenario = day(ON_TO_C, [run], f"closures: [{closures}]", f"B: {{{station}}}")
    assert planned(scenario).status == status


@pytest.mark.parametrize(("station", "leaves"), [("", "08:03"), ("passing: false", "08:13")])
def test_no_train_passes_another_at_a_halt_between_chosen_sections(station, leaves):
    onward = EITHER.replace("at: B", "at: C")
    slow = fixed("slow", 0, "{at: B, trip: 10, dwell: 10, via: slow}, {at: C, trip: 10, via: slow}")
    closed = (f"{{between: [{e}], via: fast, from: 07:00, until: 10:00}}" for e in ("A, B", "B, C"))
    runs = [slow, soonest("fast", 0, f"{EITHER}, {onward}")]
    scenario = day(ON_TO_C, runs, f"closures: [{', '.join(closed)}]", f"B: {{{station}}}")
    assert departure(scenario, "fast") == leaves


def test_a_choice_is_reversed_split_by_a_new_station_and_written():
    runs = [fixed("r", 0, EITHER), "{id: back, like: r, reverse: true}"]
    sections = QUAD.replace("headway", "length: 4, headway")
    scenario = day(sections, runs, "edits: [{new_station: {id: M, between: [A, B]}}]")
    assert [stop.via for stop in scenario.runs["back"].stops] == [(), (2, 3), (0, 1)]
    assert all(train.via(1) == train.via(2) for train in planned(scenario).trains)
    again = parse_scenario(dump_scenario(scenario))
    assert (again.runs, again.stations) == (scenario.runs, scenario.stations)
