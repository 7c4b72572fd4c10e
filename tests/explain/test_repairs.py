"""Every repair is a file that compiles, and every rule is explained where it is stated."""

import random

import pytest

import spi
from spi.explain.proofs.causes import cheap_causes
from spi.scenario.read.document import parse_scenario
from tests.oracle import optimum
from tests.random_scenarios import mixed_scenario
from tests.support import ROOT, hourly, on_a_line, run_spi

FAULTS = ROOT / "tests/explain/faults"
LINE = """\
spi: 1
stations:
  A:
  B: {b}
  C:
  D:
sections:
  - {{between: [A, B], headway: 2, length: 5}}
  - {{between: [B, C], headway: 2, length: 5}}
  - {{between: [B, D], headway: 2, length: 5}}
runs:
"""


def day(runs, b="", more=""):
    """The first run stands on line 12."""
    return LINE.format(b=b) + "".join(f"  - {run}\n" for run in runs) + more


def trip(name, way, departure=0, more="", last=""):
    first, *between, end = way
    stops = [f"{{at: {first}, departure: {departure}}}"]
    stops += [f"{{at: {at}, trip: 10, dwell: 1}}" for at in between]
    return hourly(name, ", ".join([*stops, f"{{at: {end}, trip: 10, {last}}}"]), more)


def explained(scenario):
    """With a repair whose text the whole-day model finds a timetable for."""
    result = spi.compile(scenario, workers=1)
    assert result.status == "infeasible"
    files = result.explanation.repaired
    assert files[0].name == "repaired.yaml"
    repaired = parse_scenario(files[0].text, files[0].name, texts=dict(files))
    assert optimum(repaired, with_costs=False) is not None
    return result.explanation


def says(findings, words, line):
    return any(words in each.message and each.line == line for each in findings)


@pytest.mark.parametrize("seed", range(40))
def test_cheap_causes_are_proofs_and_every_repaired_file_compiles(seed):
    scenario = mixed_scenario(seed)
    if optimum(scenario, with_costs=False) is None:
        explanation = explained(scenario)
        assert explanation.conflict
        assert all(each.line for each in explanation.conflict + explanation.repair)
    else:
        assert not list(cheap_causes(scenario))


CLOSURE = "closures: [{between: [A, B], from: '7:05', until: '7:50'%s}]\n"
RULES = {
    "one track": (day([trip("a", "ABC"), trip("b", "CBA")], "{tracks: {1: }}"), "only track 1", 4),
    "allowed tracks": (
        day(
            [trip("a", "AB", last="track: 1"), trip("b", "CB", last="track: 1")],
            "{tracks: {1: , 2: }}",
        ),
        "b can use only track 1",
        13,
    ),
    "a turning unit": (
        day(
            [trip("a", "AB"), trip("b", "BA", 30), trip("c", "CBD", 5)],
            "{platforms: 1}",
            "turnarounds: [{from: a, to: b, time: [5, 30]}]\n",
        ),
        "stays at its platform",
        15,
    ),
    "conflicting moves": (
        day(
            [trip("a", "ABD"), trip("b", "CBA", 1)],
            "{conflicts: [{between: [{to: D}, {from: C}], time: 2}]}",
        ),
        "a departure for D and an arrival from C",
        4,
    ),
    "closure": (day([trip("a", "AB")], more=CLOSURE % ""), "closed from 07:05", 13),
    "single line": (
        day([trip("a", "AB"), trip("b", "BA")], more=CLOSURE % ", tracks: 1"),
        "single track from 07:05",
        14,
    ),
    "too small a move": (
        day(
            [trip("a", "AB")],
            more=CLOSURE % "" + "exceptions: [{from: '7:00', until: '8:00', move: 2}]\n",
        ),
        "may move by up to 2 min",
        12,
    ),
    "routed trip": (
        day([hourly("a", "{at: A, departure: 0}, {at: C, trip: 20, arrival: 25}")]),
        "from A to C, through B",
        12,
    ),
    "supplement": (
        day([trip("a", "AB", more="supplement: 20%", last="arrival: 10")]),
        "supplement of 2 min",
        12,
    ),
    "return pairs": (
        day(
            [
                *(trip(name, "AB", start) for name, start in (("a", 0), ("b", 20))),
                *(trip(name, "BC", start) for name, start in (("c", 12), ("d", 32))),
                *(trip(name, "CB", start) for name, start in (("c2", 0), ("d2", 20))),
                *(trip(name, "BA", start) for name, start in (("a2", 32), ("b2", 12))),
            ],
            more="turnarounds:\n  - from: [a, b]\n    to: [c, d]\n    time: [2, 3]\n"
            "    return: {from: [c2, d2], to: [a2, b2]}\n",
        ),
        "same pairs",
        24,
    ),
}


@pytest.mark.parametrize("rule", RULES)
def test_each_rule_is_named_on_its_line_and_repaired(rule):
    text, words, line = RULES[rule]
    explanation = explained(parse_scenario(text))
    assert explanation.minimal
    assert says(explanation.conflict, words, line), explanation.conflict


def test_a_closure_that_blocks_a_pattern_gets_an_exception():
    explanation = explained(spi.load(ROOT / "tests/operations/closure-blocks-the-pattern.yaml"))
    assert "+  - {from: 10:00, until: 12:15, runs: [r], move: 15, cancel: true}" in explanation.diff


def test_single_line_working_rather_lets_trains_wait_longer_than_cancels_them():
    runs = [
        hourly(way, f"{{at: {way[0]}, departure: 0}}, {{at: {way[1]}, trip: 40}}").replace(
            "60", "120"
        )
        for way in ("AB", "BA")
    ]
    closure = "closures: [{between: [A, B], from: '7:00', until: '9:30', tracks: 1}]\n"
    assert "move: 30}" in explained(parse_scenario(day(runs, more=closure))).diff


def test_a_cancelled_train_and_a_left_out_run_say_what_was_in_their_way():
    freed = "exceptions: [{from: '7:00', until: '8:00', runs: [a], cancel: true}]\n"
    runs = [trip("a", "AB"), trip("b", "BA", more="optional: true")]
    result = spi.compile(parse_scenario(day(runs, more=CLOSURE % "" + freed)))
    assert says(result.explanation.cancellations, "a of 07:00 is cancelled", 14)
    assert ["A-B is closed" in each.message for each in result.left_out] == [True]


@pytest.mark.parametrize("freedom", ["move: 3", "cancel: true"])
def test_freed_trains_do_not_overfill_a_section(freedom):
    runs = [trip(name, "AB") for name in "abc"]
    assert "overfull" in next(cheap_causes(parse_scenario(day(runs)))).summary
    freed = f"exceptions: [{{from: '6:00', until: '9:00', {freedom}}}]\n"
    assert not list(cheap_causes(parse_scenario(day(runs, more=freed))))


@pytest.mark.slow
def test_a_section_that_many_runs_overfill_is_explained_minimally_and_repaired():
    lone = "{id: r%d, first_recurrence: '6:00', stops: [{at: A, departure: [0, 20]}, %s]}"
    scenario = on_a_line([lone % (number, "{at: B, trip: 5}") for number in range(8)])
    result = spi.compile(scenario, workers=1, time_limit=600)
    assert result.explanation.minimal
    assert len(result.explanation.conflict) == 1 + 8
    assert optimum(parse_scenario(result.explanation.repaired[0].text), with_costs=False)


def every(name, minutes, way="AB", hours=("6:00", "12:00"), more=""):
    stops = f"[{{at: {way[0]}}}, {{at: {way[1]}, trip: 5}}]"
    times = f"first_recurrence: '{hours[0]}', last_recurrence: '{hours[1]}'"
    return f"{{id: {name}, {times}, periodicity: {minutes}, stops: {stops}, {more}}}"


@pytest.mark.parametrize(
    "third",
    [
        every("c", 8, hours=("11:58", "14:00")),
        every("c", 8, more=f"skip: {[f'{m // 60}:{m % 60:02}' for m in range(360, 721, 16)]}"),
        every("c", 8, "BA"),
        every("c", 8, more="optional: true"),
    ],
    ids=["other hours", "skips", "other way", "optional"],
)
def test_only_patterns_that_surely_run_together_overfill_a_cycle(third):
    def summaries(run):
        return [each.summary for each in cheap_causes(on_a_line([*two, run]))]

    two = [every("a", 8), every("b", 8)]
    assert "3 trains must enter it from A every 8 min" in summaries(every("c", 8))[0]
    assert not any("every" in summary for summary in summaries(third))


def test_a_cycle_is_overfull_only_where_the_whole_day_has_no_timetable():
    rng, proven = random.Random(0), 0
    for _ in range(60):
        runs = []
        for name in "abc":
            first, minutes = rng.randint(0, 20), rng.choice([4, 6, 8, 12])
            hours = f"6:{first:02}", f"6:{first + rng.randint(0, 39):02}"
            runs.append(every(name, minutes, rng.choice(["AB", "AB", "BA"]), hours))
        scenario = on_a_line(runs, tracks=rng.choice([1, 2]))
        if any("every" in cause.summary for cause in cheap_causes(scenario)):
            proven += 1
            assert optimum(scenario, with_costs=False) is None
    assert proven >= 5


def test_a_section_that_is_overfull_all_day_loses_its_cheapest_line_both_ways():
    runs, turns = [], []
    for line in range(7):
        hours = ("6:00", "12:00" if line == 4 else "14:00")
        runs += (every(f"{way}{line}", 20, way, hours) for way in ("AB", "BA"))
        turns.append(f"{{from: AB{line}, to: BA{line}, time: [1, 20]}}")
    result = spi.compile(on_a_line(runs, f"turnarounds: [{', '.join(turns)}]"), workers=1)
    assert (len(result.explanation.conflict), result.explanation.minimal) == (1 + 7, True)
    repaired = parse_scenario(result.explanation.repaired[0].text)
    assert [run.id for run in repaired.runs.values() if run.optional] == ["AB4", "BA4"]


def test_no_repair_shortens_a_call_to_nothing():
    stops = "{at: A, departure: 0}, {at: B, trip: 10, dwell: 1}, {at: C, trip: 10, arrival: 20}"
    repair = explained(parse_scenario(day([hourly("a", stops)]))).repair
    assert ["slot" in each.message for each in repair] == [True]


def test_the_skip_that_leaves_a_train_without_a_partner_is_named():
    text = day(
        [trip("a", "AB"), trip("b", "BC", 15, "skip: ['7:00']")],
        more="turnarounds: [{from: a, to: b, time: [3, 10]}]\n",
    )
    explanation = explained(parse_scenario(text))
    assert says(explanation.conflict, "b skips its train of 07:00", 13)
    assert "time: [3, 10], skip: [07:00]}" in explanation.diff


@pytest.mark.parametrize("style", ["flow", "block"])
def test_a_link_that_nothing_can_serve_is_given_up(style):
    links = [f"{{from: {a}, to: {b}, at: B, time: [1, 5]}}" for a, b in ("ab", "ac")]
    listed = f" [{', '.join(links)}]" if style == "flow" else "".join(f"\n- {k}" for k in links)
    late = "{id: b, first_recurrence: '23:00', stops: [{at: B, departure: 0}, {at: C, trip: 5}]}"
    lone = "{id: a, first_recurrence: '6:00', stops: [{at: A, departure: 0}, {at: B, trip: 10}]}"
    text = day([lone, late, trip("c", "BD", 12)], more=f"connections:{listed}\n")
    gone = f"{links[0]}, " if style == "flow" else f"\n- {links[0]}"
    assert explained(parse_scenario(text)).repaired[0].text == text.replace(gone, "")


def test_wider_slots_leave_a_shared_turnaround_owed_to_its_trains():
    explanation = explained(spi.load(FAULTS / "repair-breaks-file.yaml"))
    assert says(explanation.repair, "owed to the same trains", 12)


def test_validate_says_when_turning_runs_have_no_track_in_common(tmp_path):
    back = hourly("b", "{at: B, track: 2}, {at: A, trip: 10}")
    turn = "turnarounds: [{from: a, to: b, time: [5, 60]}]\n"
    text = day([trip("a", "AB", last="track: 1"), back], "{tracks: {1: , 2: }}", turn)
    (tmp_path / "s.yaml").write_text(text)
    output = run_spi("validate", "s.yaml", status=3, cwd=tmp_path)
    assert "no track in common" in output
    assert "s.yaml:14:" in output


def test_a_repair_of_included_files_compiles_from_the_output_folder(tmp_path):
    (tmp_path / "week.yaml").write_text(day([trip("a", "AB"), trip("b", "AB", 1)]))
    (tmp_path / "s.yaml").write_bytes(b"spi: 1\r\ninclude: [week.yaml]  # as ever\r\n")
    output = run_spi("compile", "s.yaml", "-o", "far/away", status=3, cwd=tmp_path)
    assert "week.yaml:8: the headway" in output
    assert "+++ repaired.week.yaml" in output
    written = (tmp_path / "far/away/repaired.yaml").read_bytes()
    assert written == b"spi: 1\r\ninclude: [repaired.week.yaml]  # as ever\r\n"
    assert spi.compile(spi.load(tmp_path / "far/away/repaired.yaml")).status == "optimal"
