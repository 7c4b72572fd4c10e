"""A damaged scenario is read or refused with a place, and never ends in a traceback."""

import random
import re

import pytest

from spi.errors import InputError
from spi.scenario.read.document import load_scenario, parse_scenario
from spi.scenario.schema import keys_of
from spi.scenario.write import dump_scenario
from tests.scenario.samples import CASES, EVERYTHING, ROOT, with_runs

SEEDS = [path.read_text(encoding="utf-8") for path in (*CASES, ROOT / "scenarios/tutorial.yaml")]
HEIRS = with_runs(
    "{id: x, like: south, reverse: true, to: Cham, skip: [07:00], changes: [{at: Cham, trip: 3}]}",
    "{id: y, like: north, first_recurrence: 00:00, stops: [{like: x}, {like: south, from: Cham}]}",
    "{id: z, like: north, first_recurrence: 00:00, changes: [{at: Cham, visit: 1, dwell: 2}]}",
)
KINDS = ("scenario", "station", "section", "run", "change", "dependency", "turnaround", "exception")
KEYS = sorted({key for kind in KINDS for key in keys_of(kind)})
VALUES = [
    "0", "-1", "1", "2", "7s", "1e99", ".nan", "null", "~", "true", "00:00", "99:59", "6.05", "2,5",
    "[]", "{}", "[[1]]", "[1,2,3]", "{a:1}", "south", "north", "x", "y", "ZG", "Cham", "A", "B",
    "''", "*a", "&a", "!a", "!%ed%a0%80 a", "<<", "?", ":", "-", "|", "\t", "\0", "\ud800", "\x85",
    "é", "", "[1, null]", "{like: x}", "{at: ZG}", "[{}]", '"\\ud800"', '"\\U99999999"', "9" * 5000,
]  # fmt: skip


def mutated(text, chance):
    lines = text.split("\n")
    here, there = chance.randrange(len(lines)), chance.randrange(len(lines))
    words = list(re.finditer(r"[\w.+-]+(?::\d\d)*|\[[^][]*\]|\{[^{}]*\}", text))
    word = chance.choice(words)
    before, after = text[: word.start()], text[word.end() :]
    match chance.randrange(8):
        case 0:
            del lines[here]
        case 1:
            lines.insert(there, lines[here])
        case 2:
            return text[: word.start()] + text[word.start() + chance.randrange(1, 9) :]
        case 3:
            return before + chance.choice(words)[0] + after
        case 4 if after.startswith(":"):
            indent = before[before.rfind("\n") + 1 :]
            gap = ", " if "{" in indent else "\n" + " " * len(indent)
            return f"{before}{chance.choice(KEYS)}: {chance.choice(VALUES)}{gap}{word[0]}{after}"
        case _:
            return before + chance.choice(KEYS if after.startswith(":") else VALUES) + after
    return "\n".join(lines)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.slow
def test_a_damaged_scenario_is_read_soundly_or_refused_with_a_place(seed):
    chance = random.Random(seed)
    read = refused = 0
    for _ in range(250):
        text = chance.choice((HEIRS, EVERYTHING, chance.choice(SEEDS)))
        for _ in range(chance.choice((1, 1, 2, 4))):
            text = mutated(text, chance)
        try:
            scenario = parse_scenario(text)
        except InputError as error:
            refused += 1
            assert all(problem.line and problem.column for problem in error.problems), text
            assert str(error).replace("\n", "").isprintable(), text
        else:
            read += 1
            assert parse_scenario(dump_scenario(scenario)) == scenario, text
            assert parse_scenario(dump_scenario(scenario, compact=True)) == scenario, text
    assert read and refused


WORKS = """\
spi: 1
include: [day.yaml]
stations: {B: {reoccupation: 3}, C: {tracks: [1]}, G: {name: New}}
sections: [{id: fast, length: 2}, {between: [D, C], headway: 3}, {between: [G, E], headway: 1}]
runs:
  - {id: y, remove: true}
  - {id: south, last_recurrence: 09:00, changes: [{at: C, track: 1}]}
  - {id: extra, like: y, to: B}
closures: [{between: [A, B], from: 07:00, until: 08:00}]
gtfs: {timezone: UTC}
"""


def test_damage_to_either_of_two_files_is_placed_or_read_soundly():
    chance, files = random.Random(0), set()
    for _ in range(200):
        texts = {"day.yaml": EVERYTHING, "works.yaml": WORKS}
        name = chance.choice(list(texts))
        texts[name] = mutated(texts[name], chance)
        try:
            scenario = load_scenario("works.yaml", texts=texts)
        except InputError as error:
            assert all(problem.line and problem.column for problem in error.problems), texts[name]
            files |= {problem.file for problem in error.problems}
        else:
            assert parse_scenario(dump_scenario(scenario)) == scenario, texts[name]
            files.add(None)
    assert files == {None, "day.yaml", "works.yaml"}
