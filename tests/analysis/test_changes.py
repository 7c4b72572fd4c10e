from itertools import product

import pytest

import spi
from spi.analysis.changes import changes
from spi.analysis.neighbours import Neighbourhoods
from spi.timetable.check.verdict import violations_of
from spi.timetable.day import Day
from spi.timetable.model import event_times
from tests.by_hand import (
    WORKS,
    WORKS_PATTERNS,
    WORKS_TRAINS,
    free_run,
    retimed,
    scenario_of,
    trains_at,
)
from tests.oracle import best_timetable
from tests.random_scenarios import mixed_scenario
from tests.rules.days import day as tiny_day
from tests.rules.days import fixed, planned, soonest
from tests.support import ROOT


def published(name, route, minute):
    return free_run(name, route).replace("59]", f"59], preferred_departure: {minute}")


def changes_of(case):
    scenario = spi.load(ROOT / f"tests/operations/{case}.yaml")
    return changes(Day(scenario, *best_timetable(scenario)[2:]))


def test_a_run_gives_way_to_an_extra_train():
    [change] = changes_of("least-change")
    assert (change.run, change.recurrences, change.largest) == ("r", (0, 1, 2), 60)
    assert [(cause.kind, cause.others) for cause in change.causes] == [("headway", (("extra", 0),))]
    assert str(change).startswith("r, 3 trains from 06:10: 1 min later.")


@pytest.mark.parametrize(("case", "kind"), [("closure-waits", "closure"), ("supplement", "slot")])
def test_a_rule_may_be_the_cause_with_no_other_train(case, kind):
    [change] = changes_of(case)
    assert [(cause.kind, cause.others) for cause in change.causes] == [(kind, ())]
    assert change.causes[0].line


def test_a_moved_train_is_measured_from_its_pattern():
    [change] = changes(Day(WORKS, WORKS_TRAINS, WORKS_PATTERNS))
    assert (change.measured_from, change.recurrences, change.at) == ("pattern", (2,), "A")
    assert [cause.kind for cause in change.causes] == ["closure"]


def test_a_moved_train_is_not_given_the_reason_of_another():
    moved = {("Up", 1): (62, 72, 73, 83), ("Up", 2): (124, 134, 135, 145)}
    scenario = scenario_of(
        [free_run("Up", "ABC", 4)],
        "closures: [{between: [A, B], from: 07:30, until: 08:04}]\n"
        "exceptions: [{from: 07:00, until: 09:00, move: 5}]",
    )
    trains = trains_at(scenario, {"Up": (0, 10, 11, 21)}, {}, moved)
    found = changes(Day(scenario, trains, WORKS_PATTERNS))
    causes = {each.recurrences: [cause.kind for cause in each.causes] for each in found}
    assert causes == {(1,): [], (2,): ["closure"]}


def test_the_root_cause_comes_before_a_partner_that_was_dragged_along():
    runs = [published("in", "AB", 5), published("out", "BC", 20), free_run("extra", "AB")]
    scenario = scenario_of(runs, "turnarounds: [{from: in, to: out, time: 5}]")
    found = changes(
        Day(scenario, trains_at(scenario, {"in": (7, 17), "out": (22, 32), "extra": (5, 15)}))
    )
    causes = {each.run: [cause.kind for cause in each.causes] for each in found}
    assert causes == {"in": ["headway", "link"], "out": ["link"]}


def test_a_change_may_only_save_cost_or_be_for_nothing():
    runs = [published("in", "AB", 5), free_run("out", "BC")]
    minutes = {"in": (8, 18), "out": (20, 30)}
    linked = scenario_of(runs, "connections: [{from: in, to: out, at: B, time: [2, 9], weight: 2}]")
    [[cause]] = (each.causes for each in changes(Day(linked, trains_at(linked, minutes))))
    assert cause.kind == "cost"
    assert "waits would cost 6 " in cause.message
    [change] = changes(Day(scenario_of(runs), trains_at(linked, minutes)))
    assert change.causes == ()


def days():
    for scenario in map(mixed_scenario, range(30)):
        if best := best_timetable(scenario):
            yield Day(scenario, *best[2:])
    # Whether a rule comes into play above depends on which optimum is found.
    runs = [free_run("east", "ABC"), free_run("west", "CBA")]
    minutes = {"east": (0, 10, 12, 22), "west": (3, 13, 15, 25)}
    crossing = "{conflicts: [{between: [{from: A}, {from: C}], time: 3}]}"
    for station in ("{platforms: 1}", "{tracks: [1]}", crossing):
        scenario = scenario_of(runs, b=station)
        tracks = dict.fromkeys(minutes, "1") if scenario.stations["B"].tracks else None
        yield Day(scenario, trains_at(scenario, minutes, tracks))


def test_a_neighbourhood_breaks_what_the_whole_day_would():
    def broken(day, run):
        return sorted({(v.kind, *sorted(v.trains)) for v in violations_of(day) if run in v.runs})

    kinds = set()
    for seed, day in enumerate(days()):
        scenario = day.scenario
        neighbourhoods = Neighbourhoods(day)
        for run, step in product(day.patterns, (-240, 120)):
            pattern = tuple(time + step for time in day.patterns[run])
            own = [retimed(t, [time + step for time in event_times(t)]) for t in day.by_run[run]]
            others = [train for train in day.trains if train.run != run]
            whole = Day(scenario, own + others, day.patterns | {run: pattern})
            expected = broken(whole, run)
            assert broken(neighbourhoods.around(run, own, pattern), run) == expected, (seed, run)
            kinds.update(each[0] for each in expected)
    assert kinds >= {"headway", "link", "platforms", "reoccupation", "junction", "closure"}


def test_a_train_gives_way_to_the_night_before_and_not_to_other_dates():
    def run(key, days, nominal, departure, **more):
        stops = [{"at": "A", "departure": departure} | more, {"at": "B", "trip": 10}]
        return {"id": key, "days": days, "first_recurrence": nominal, "stops": stops}

    runs = [
        run("night", "Sun", "24:00", 30),
        run("other", "Tue", "00:00", 31),
        run("early", "Mon", "00:00", [31, 40], preferred_departure=31),
    ]
    network = {"stations": {"A": {}, "B": {}}, "sections": [{"between": ["A", "B"], "headway": 3}]}
    scenario = spi.load({"spi": 1, "calendar": {}, "runs": runs} | network)
    [change] = changes(Day(scenario, spi.compile(scenario, workers=1).trains))
    assert (change.run, change.largest) == ("early", 120)
    assert [cause.others for cause in change.causes] == [(("night", 0),)]


QUICK = "{at: B, trip: 1}"
LINE = "{between: [A, B], headway: 2, RULE}, {between: [B, C], headway: 2, RULE}"
CROSSING = "B: {conflicts: [{between: [{from: A}, {from: C}], time: 1, back: 20}]}"


@pytest.mark.parametrize(
    ("rule", "more", "station", "start", "kind"),
    [
        ("headways: [{time: 20}]", "", "", "A", "headway"),
        ("", "headways: [{time: 20}]", "", "A", "headway"),
        ("", "", CROSSING, "C", "junction"),
    ],
)
def test_a_cause_may_lie_as_far_away_as_its_rule_reaches(rule, more, station, start, kind):
    runs = [fixed("first", 0, QUICK, start=start), soonest("second", 10, QUICK)]
    scenario = tiny_day(LINE.replace("RULE", rule), runs, more, station)
    [change] = changes(Day(scenario, planned(scenario).trains))
    assert (change.largest, [cause.kind for cause in change.causes]) == (600, [kind])


def test_a_unit_from_a_third_run_is_no_extra_one():
    runs = [
        soonest("late", 0),
        fixed("spare", 0, start="C"),
        fixed("back", 20, "{at: A, trip: 10}", start="B"),
        fixed("other", 50, "{at: C, trip: 10}", start="B"),
    ]
    pairs = ("late", "back"), ("spare", "back"), ("spare", "other")
    turns = ", ".join(f"{{from: {a}, to: {b}, time: [5, 59], recurrences: 0}}" for a, b in pairs)
    more = (
        f"turnarounds: [{turns}]\n"
        "closures: [{between: [A, B], from: 08:00, until: 08:02}]\n"
        "exceptions: [{from: 08:00, until: 09:00, runs: late, cancel: true, extra_units: false}]"
    )
    scenario = tiny_day(LINE.replace("RULE", ""), runs, more)
    whole = Day(scenario, planned(scenario).trains)
    [train] = whole.by_run["late"]
    later = retimed(train, [time + 1200 for time in event_times(train)])
    near = Neighbourhoods(whole).around("late", [later], whole.patterns["late"])
    assert "extra_units" not in {each.kind for each in violations_of(near)}


def test_a_block_is_a_cause_over_all_its_sections():
    block = "headway: 1, clearance: 1, block: true"
    sections = ", ".join(f"{{between: [{ends}], {block}}}" for ends in ("A, B", "B, C", "C, D"))
    halts = "B: {plain_line: true}, C: {plain_line: true}, D: {}"
    stops = "{at: B, trip: 1}, {at: C, trip: 1}, {at: D, trip: 20}"
    runs = [fixed("first", 0, stops), soonest("second", 10, QUICK)]
    scenario = tiny_day(sections, runs, stations=halts)
    [change] = changes(Day(scenario, planned(scenario).trains))
    assert (change.largest, [cause.kind for cause in change.causes]) == (780, ["block"])
