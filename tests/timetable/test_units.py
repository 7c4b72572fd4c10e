import json
import pickle
from collections import Counter
from dataclasses import asdict, replace
from itertools import pairwise

import pytest

import spi
from spi.analysis.units import circulation, vehicles_of
from spi.timetable.day import Day
from spi.timetable.linking.handovers import fewest_units
from spi.timetable.model import Result, Vehicles
from tests.by_hand import free_run, scenario_of, trains_at
from tests.oracle import best_timetable
from tests.random_scenarios import random_scenario
from tests.support import SCENARIOS, hourly, on_a_line

OUT = hourly("out", "{at: A, departure: 0}, {at: B, trip: 40}", "line: L")
BACK = hourly("back", "{at: B, departure: 50}, {at: A, trip: 40}", "line: L")
TURNS = "turnarounds: [{from: out, to: back, time: [5, 15]}, {from: back, to: out, time: [5, 40]}]"


def test_a_round_trip_of_two_hours_needs_two_units():
    scenario = on_a_line([OUT, BACK], TURNS)
    result = spi.compile(scenario)
    assert result.vehicles == (2, {"L": 2})
    assert [
        [(t.run, t.recurrence) for t in unit] for unit in circulation(Day(scenario, result.trains))
    ] == [
        [("out", 0), ("back", 0), ("out", 2), ("back", 2)],
        [("out", 1), ("back", 1)],
    ]


def test_a_unit_may_wait_in_a_depot_beyond_the_most_time():
    out = OUT.replace("recurrences: 3", 'recurrences: 6, skip: ["7:00", "8:00", "9:00", "10:00"]')
    back = BACK.replace("recurrences: 3", "recurrences: 1")
    turns = (
        "turnarounds: [{from: out, to: back, time: [5, 15]}, {from: back, to: out, time: [5, 300]}]"
    )
    assert spi.compile(on_a_line([out, back], turns)).vehicles.total == 1


@pytest.mark.slow
def test_the_s_train_needs_the_published_units():
    result = spi.compile(spi.load(SCENARIOS / "s-train.yaml"), work_limit=3, workers=1)
    published = {
        "A": 8,
        "A+": 8,
        "B": 6,
        "B+": 6,
        "Bx": 6,
        "C": 6,
        "E": 10,
        "F": 3,
        "F+": 3,
        "H": 10,
        "H+": 10,
    }
    assert len(result.trains) == 1141
    assert published.items() <= result.vehicles.by_line.items()


def test_units_pass_between_peaks_that_no_turnaround_is_owed_to():
    peaks = [OUT.replace("trip: 40", "trip: 20"), BACK.replace("40", "20").replace("50", "30")]
    peaks += [f'{{id: late-{k}, like: {k}, first_recurrence: "16:00"}}' for k in ("out", "back")]
    shared = (
        "turnarounds: [{from: [out, late-out], to: [back, late-back], time: [5, 30]}, "
        "{from: [back, late-back], to: [out, late-out], time: [5, 30]}]"
    )
    scenario = scenario_of(peaks, shared)
    minutes = {"out": (0, 20), "back": (30, 50), "late-out": (600, 620), "late-back": (630, 650)}
    assert vehicles_of(Day(scenario, trains_at(scenario, minutes))) == (1, {"L": 1})


@pytest.mark.parametrize("chosen", ["xy", "yx"])
def test_the_circulation_follows_the_turns(chosen):
    runs = [free_run(*each) for each in (("a", "AB"), ("b", "CB"), ("x", "BA"), ("y", "BC"))]
    scenario = scenario_of(runs, "turnarounds: [{from: [a, b], to: [x, y], time: [2, 30]}]")
    pairs = dict(zip("ab", chosen, strict=True))
    trains = trains_at(scenario, {"a": (0, 10), "b": (2, 12), "x": (20, 30), "y": (25, 35)})
    trains = [replace(train, turns_into=pairs.get(train.run)) for train in trains]
    assert {one.run: other.run for one, other in circulation(Day(scenario, trains))} == pairs


def test_a_turn_gives_way_where_that_saves_a_unit():
    runs = [free_run(*each) for each in (("a", "AB"), ("b", "CB"), ("x", "BA"), ("y", "BC"))]
    more = (
        "turnarounds: [{from: a, to: y, time: [2, 30]}, {from: b, to: y, time: [2, 3], "
        "recurrences: 0}, {from: a, to: x, time: [2, 3], recurrences: 0}]"
    )
    scenario = scenario_of(runs, more)
    trains = trains_at(scenario, {"a": (0, 10), "b": (2, 12), "x": (20, 30), "y": (25, 35)})
    assert [[t.run for t in unit] for unit in circulation(Day(scenario, trains))] == [
        ["a", "x"],
        ["b", "y"],
    ]


@pytest.mark.parametrize("seed", range(12))
def test_the_circulation_can_be_run_and_depends_on_the_timetable_alone(seed):
    scenario = random_scenario(seed, "coupling", "units", "unowed", "exceptions")
    if not (best := best_timetable(scenario)):
        return
    day, units = Day(scenario, *best[2:]), circulation(Day(scenario, *best[2:]))
    assert len(units) == fewest_units(day)
    formed = Counter(train.key for unit in units for train in unit)
    assert formed == {train.key: scenario.runs[train.run].units for train in best.trains}
    for one, other in (pair for unit in units for pair in pairwise(unit)):
        assert any(
            (link.source.run, link.target.run) == (one.run, other.run)
            and other.stops[0].departure - one.stops[-1].arrival >= link.time.least
            for link in scenario.listed_turnarounds
        )
    links = (
        replace(k, recurrences=0, time=k.time._replace(most=k.time.least)) for k in scenario.links
    )
    assert len(circulation(Day(replace(scenario, links=tuple(links)), *best[2:]))) == len(units)


def test_a_result_cannot_be_changed_but_is_still_plain_data():
    by_line = {"L": 2}
    result = Result("feasible", vehicles=Vehicles(2, by_line), waits={"a": 1}, patterns={"r": [0]})
    by_line["L"] = 3
    for mapping in (result.vehicles.by_line, result.waits, result.patterns):
        for change in (
            lambda m: m.update(x=1),
            lambda m: m.__setitem__("x", 1),
            lambda m: m.clear(),
        ):
            with pytest.raises(TypeError):
                change(mapping)
    assert result.vehicles.by_line == {"L": 2}
    assert pickle.loads(pickle.dumps(result)) == result
    assert json.loads(json.dumps(asdict(result)))["vehicles"] == [2, {"L": 2}]
