"""A reading that remembers the last one gives what a fresh one gives."""

import pytest

import spi
from spi.errors import InputError
from spi.scenario.read.document import parse_scenario
from spi.scenario.read.memory import Memory

BASE = """spi: 1
stations: {A: {}, B: {}, C: {}}
sections: [{between: [A, B], headway: 2, length: 4}, {between: [B, C], headway: 2, length: 3}]
supplement: 7%
runs:
  - {id: up, first_recurrence: "06:00", recurrences: 3, periodicity: 60, numbers: [1, 3, 5],
     stops: [{at: A, departure: 5}, {at: C, trip: 10}]}
  - {id: gone, like: up, first_recurrence: "06:30", remove: true}
connections: [{from: gone, to: up, at: C, time: [1, 5]}]
"""
SHIFT = "edits: [{trains: 3, shift: 5}]"
SAVES = [
    (BASE, ""),
    (BASE, SHIFT),
    (BASE, "edits: [{trains: 3, shift: 30s}]"),
    (BASE, SHIFT),
    (BASE, ""),
    (BASE.replace("trip: 10", "trip: 610s"), SHIFT),
    (BASE.replace("trip: 10", "trip: 610s"), ""),
    (BASE, "edits: [{trains: 4, shift: 5}]"),
    (BASE, SHIFT),
    (BASE, "resolution: 10s"),
    (BASE, "runs: [{id: up, recurrences: 2}]"),
    (BASE, "edits: [{new_station: {id: N, between: [A, B], km: 1}}]"),
    (BASE, 'closures: [{between: [A, B], from: "01:00", until: "02:00"}]'),
    (BASE, 'exceptions: [{from: "06:00", until: "08:00", runs: [gone], move: 3}]'),
    (BASE.replace("spi: 1", "spi: !odd 1"), ""),
    (BASE.replace("spi: 1", "spi: !odd 1"), SHIFT),
    (BASE.replace("departure: 5", "departure: 600"), ""),
    (BASE.replace("departure: 5", "departure: 600"), SHIFT),
    (BASE, SHIFT),
]


def read(base, own, memory=None):
    text = f"spi: 1\ninclude: [base.yaml]\n{own}\n"
    return parse_scenario(text, "day.yaml", texts={"base.yaml": base}, memory=memory)


def outcome(base, own, memory=None):
    try:
        scenario = read(base, own, memory)
    except InputError as error:
        return str(error)
    return scenario, scenario.warnings, [run.origin for run in scenario.runs.values()]


@pytest.mark.parametrize("saves", [SAVES, SAVES[::-1]], ids=["forwards", "backwards"])
def test_no_save_is_read_otherwise_for_those_before_it(saves):
    memory = Memory()
    for base, own in saves:
        assert outcome(base, own, memory) == outcome(base, own), own


def test_unchanged_runs_are_not_read_again():
    memory = Memory()
    first, second = read(BASE, "", memory), read(BASE, SHIFT, memory)
    assert second.history.stated.runs["up"] is first.runs["up"]


def test_edits_in_python_leave_no_trace_in_later_ones():
    scenario, shift = parse_scenario(BASE, "base.yaml"), {"trains": 3, "shift": 5}
    first = spi.edit(scenario, shift)
    assert spi.edit(scenario, {"trains": 1, "shift": "30s"}).resolution == 30
    again = spi.edit(scenario, shift)
    assert (again, again.resolution) == (first, 60)
