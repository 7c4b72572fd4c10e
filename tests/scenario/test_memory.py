"""A reading that remembers the last one gives what a fresh one gives."""

from dataclasses import fields, is_dataclass

import pytest

import spi
from spi.errors import InputError
from spi.scenario.model import Origin
from spi.scenario.read.document import parse_scenario
from spi.scenario.read.memory import Memory
from tests.scenario.samples import EVERYTHING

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
STEPS = [
    "  - {trains: 3, shift: 5}\n",
    "  - {trains: 1, copy: [06:40]}\n",
    "  - {trains: 5, cancel: true}\n",
    "  - {new_station: {id: N, between: [A, B], km: 1}}\n",
    "  - {add_call: {at: N}}\n",
]
BRIDGE = 'closures: [{between: [B, C], from: "06:00", until: "07:30", bridge: {bus: 9}}]'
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
    *((BASE, "edits:\n" + "".join(STEPS[:count])) for count in (1, 2, 3, 4, 5, 3, 4, 1, 5)),
    (BASE, "edits:\n  # Each is a line further down.\n" + "".join(STEPS)),
    (BASE, "edits:\n" + "".join(STEPS[1:])),
    (BASE, f"{SHIFT}\n{BRIDGE}"),
    (BASE, f"{SHIFT}\n{BRIDGE.replace('06:00', '07:00')}"),
    (BASE, f"{SHIFT}\n{SHIFT}"),
    (BASE, "edits: [{trains: 3, shift: 5}"),
    (BASE, f"---\n{SHIFT}"),
    (BASE, f"...\n{SHIFT}"),
    (BASE, f"  {SHIFT}"),
    (BASE, "# \x01"),
    (BASE.rstrip(), " # no further line"),
    (BASE.rstrip(), "x"),
    (f"{BASE}name: |+\n  Day\n", ""),
    (f"{BASE}name: |+\n  Day\n", "  # one\n"),
    (f"{BASE}x-by: &by 5\n", ""),
    (f"{BASE}x-by: &by 5\n", "edits: [{trains: 3, shift: *by}]"),
    (f"{BASE}calendar: {{}}\n", SHIFT),
    (f"{BASE}calendar: {{}}\n", "edits: [{trains: 3, shift: 5, days: Mon}]"),
]


def read(base, own, memory=None):
    text = f"spi: 1\ninclude: [base.yaml]\n{own}\n"
    return parse_scenario(text, "day.yaml", texts={"base.yaml": base}, memory=memory)


def read_as_one(base, own, memory=None):
    return parse_scenario(f"{base}{own}", "day.yaml", memory=memory)


def origins(value):
    if isinstance(value, Origin):
        return [value]
    if is_dataclass(value):
        value = [getattr(value, each.name) for each in fields(value)]
    if isinstance(value, dict):
        value = list(value.values())
    return [o for each in value for o in origins(each)] if isinstance(value, list | tuple) else []


def outcome(reader, *arguments):
    try:
        scenario = reader(*arguments)
    except InputError as error:
        return str(error)
    history = scenario.history
    made = history and (history.trains, history.days, history.descents, history.remarks)
    return scenario, scenario.warnings, scenario.files, scenario.texts, made, origins(scenario)


@pytest.mark.parametrize("saves", [SAVES, SAVES[::-1]], ids=["forwards", "backwards"])
@pytest.mark.parametrize("reader", [read, read_as_one])
def test_no_save_is_read_otherwise_for_those_before_it(reader, saves):
    memory = Memory()
    for base, own in saves:
        assert outcome(reader, base, own, memory) == outcome(reader, base, own), own


@pytest.mark.parametrize("reader", [read, read_as_one])
def test_unchanged_runs_are_not_read_again(reader):
    memory = Memory()
    first, second = reader(BASE, "", memory), reader(BASE, f"\n# Later.\n{SHIFT}", memory)
    assert second.history.stated.runs["up"] is first.runs["up"]


def test_the_first_edit_in_python_gives_what_a_file_that_includes_the_scenario_gives(tmp_path):
    file = tmp_path / "base.yaml"
    file.write_text(EVERYTHING, "utf-8")
    scenario = spi.load(file)
    edited = spi.edit(scenario, {"runs": next(iter(scenario.runs)), "shift": 1})
    fresh = outcome(lambda: parse_scenario(edited.texts[edited.file], edited.file))
    assert outcome(lambda: edited) == fresh
    stops = (next(iter(each.runs.values())).stops for each in (scenario, edited.history.stated))
    assert len({id(each[1].trip) for each in stops}) == 1


def test_a_changed_table_of_passengers_is_read_again():
    memory, text = Memory(), f"{BASE}demand: flows.csv\n"
    for count in (10, 10, 30):
        texts = {"flows.csv": f"from,to,passengers\nA,C,{count}\n"}
        scenario = parse_scenario(text, "day.yaml", texts=texts, memory=memory)
        assert [flow.passengers for flow in scenario.demand.flows] == [count]
        assert scenario.files == ("flows.csv", "day.yaml")


def test_edits_in_python_leave_no_trace_in_later_ones():
    scenario, shift = parse_scenario(BASE, "base.yaml"), {"trains": 3, "shift": 5}
    first = spi.edit(scenario, shift)
    assert spi.edit(scenario, {"trains": 1, "shift": "30s"}).resolution == 30
    again = spi.edit(scenario, shift)
    assert (again, again.resolution) == (first, 60)
