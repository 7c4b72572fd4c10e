import pytest

from spi.scenario import limits
from spi.scenario.read.document import parse_scenario
from tests.scenario.samples import CLEAN, edited, problems, with_runs

LINK = "  - {from: north, to: south, at: ZG, time: [1, 30]}"

# What is replaced, by what, the line of the one problem, and words of its message or mend.
FAULTS = [
    ("{at: ZG, dep", "{at: Zugg, dep", 18, "unknown station 'Zugg'; did you mean 'ZG'?"),
    ("[Cham, Lü]", "[cham, Lü]", 9, "did you mean 'Cham'?"),
    ("to: south", "to: suoth", 30, "did you mean 'south'?"),
    ("    headway: 2", "    headwya: 2", 10, "did you mean 'headway'?"),
    ("periodicity: 30", "frequency: 30", 15, "did you mean 'periodicity'?"),
    ("line: S1", "paint: red", 13, "A run has the keys"),
    ("line: S1", "line: S1\n    Line: S2", 14, "`line` is repeated: it is also on line 13"),
    ("  Lü: {", "  ZG: {}\n  Lü: {", 6, "station 'ZG' is repeated"),
    ("connections:", "  - {id: south, like: north}\nconnections:", 29, "run 'south' is repeated"),
    ("    headway: 2", "\theadway: 2", 10, "a tab"),
    ("line: S1", "line: 'S1", 13, "never closed"),
    ("line: S1", "line: S1: fast", 13, "put text with a colon in quotes"),
    ("line: S1", "line: S\x1b1", 13, "U+001B"),
    ("line: S1", 'line: "S\\e1"', 13, "U+001B"),
    ("line: S1", "line: !!python/name:os.system S1", 13, "tag"),
    ("line: S1", "line: *s1", 13, "unknown anchor"),
    ("line: S1", "line:", 13, "`line` has no value"),
    ("trip: 20}", "trip: 20", 20, "closing }"),
    ("trip: 20}", "trip:20}", 20, "Write `trip: 20`"),
    ("{name: Luzern}", "{name: Luzern, Bahnhof}", 6, "text with a comma in quotes"),
    ("{name: Luzern}", "Luzern", 6, "Lü: {name: Luzern}"),
    ("    headway: 2", "    headway: 2,5", 10, "decimal comma"),
    ("headway: 2,", "headway: 2,5,", 8, "Write 2.5"),
    ("lat: 47.174", "lat: 47,174", 4, "Write 47.174"),
    ("trip: [5, 6]", "trip: [5,5, 6]", 19, "decimal comma"),
    ("trip: [5, 6]", "trip: [7,5]", 19, "write 7.5"),
    ("trip: [5, 6]", "trip: [6, 5]", 19, "Write [5, 6]"),
    ("trip: [5, 6]", "trip: 5-6", 19, "A range is [5, 6]"),
    ("trip: [5, 6]", "trip: []", 19, "`trip` must be a duration, or a range"),
    ("trip: 20", "trip: 2:30", 20, "Write 2m30s or 2h30m"),
    ("trip: 20", "trip: -20", 20, "negative"),
    ("trip: 20", "trip: 1e9", 20, "limit of 1,000 hours"),
    (", trip: 20", "", 20, "this stop has no `trip`"),
    ("06:00", "6.05", 14, "Write 06:05"),
    ("06:00", "6 pm", 14, "18:00"),
    ("[5, 12]", "[6.05, 12]", 18, "Write 06:05 for the clock time, or 6.05m"),
    ("[5, 12]", "[5, 06:12]", 18, "mixes"),
    ("[16:35, 16:55]", "00:30", 26, "write 24:30"),
    ("[16:35, 16:55]", "[23:50, 00:10]", 26, "write 24:10"),
    ("last_recurrence: 18:00", "last_recurrence: 01:00", 24, "write 25:00"),
    ("recurrences: 36", "recurrences: 36\n    last_recurrence: 09:00", 17, "Keep one"),
    ("recurrences: 36", "recurrences: 0", 16, "whole number from 1"),
    ("recurrences: 36", "recurrences: 1000000000", 16, "limit of 10,000"),
    ("recurrences: 36", "recurrences: 36\n    skip: [06:10]", 17, "every 30 min from 06:00"),
    ("recurrences: 36", "skip: [06:00]", 16, "every train of this run is skipped"),
    ("    periodicity: 30\n", "", 12, "no `periodicity`"),
    ("periodicity: 30", "periodicity: 0", 15, "more than zero"),
    ("line: S1", "weight: -1", 13, "between 0 and"),
    ("line: S1", "weight: .nan", 13, "must be a number"),
    ("spi: 1", "spi: 2", 1, "format version 2"),
    ("spi: 1", "```yaml\nspi: 1", 1, "Markdown fence"),
    ("spi: 1\n", "", 1, "no `spi`"),
    ("spi: 1", "spi: 1\nperiod: 90s", 2, "whole minutes"),
    ("spi: 1", "spi: 1\nresolution: 1", 20, "30 s is off the resolution of 1 min"),
    ("spi: 1", "spi: 1\ngtfs: {end_date: 31.1.27}", 2, "2028-03-04"),
    ("tracks: 1", "tracks: 4", 8, "two sections"),
    ("lat: 47.174", "lat: 147", 4, "between -90 and 90"),
    ("runs:", "  - {between: [Lü, Cham], headway: 2}\nruns:", 11, "both directions"),
    ("      - {at: Cham, trip: [5, 6], dwell: [30s, 2]}\n", "", 19, "stations between (Cham)"),
    ("trip: 20", "trip: 20, via: fast", 20, "no section 'fast'"),
    ("trip: 20", "trip: 20, dwell: 2", 20, "only intermediate stops"),
    ("trip: 20", "trip: 20, departure: 50", 20, "the last stop has no `departure`"),
    ("{at: ZG, dep", "{at: ZG, trip: 2, dep", 18, "the first stop has no `trip`"),
    ("pass: true", "pass: true, dwell: 1", 27, "passes has no `dwell`"),
    ("pass: true", "pass: maybe", 27, "true or false"),
    ("at: ZG, time", "at: Cham, time", 30, "'north' passes 'Cham' (line 27)"),
    ("to: south", "to: north", 30, "no departure at 'ZG'"),
    ("[1, 30]", "[1, 2]", 30, "`min_transfer` of 3 min"),
    ("[1, 30]", "[1, 30], to_visit: 2", 30, "departs from 'ZG' once"),
    ("[1, 30]", "[1, 30], first_recurrence: 16:10", 30, "names no train"),
    ("recurrences: 36", "recurrences: 4", 30, "`first_recurrence` and `recurrences`"),
    (LINK, "turnarounds: [{from: south, to: south, time: 5}]", 30, "ends at 'Lü', but"),
    (LINK, LINK + "\n---\nspi: 1", 32, "second document"),
]


@pytest.mark.parametrize(("old", "new", "line", "words"), FAULTS)
def test_one_fault_gives_one_problem_at_its_line(old, new, line, words):
    text = edited(old, new)
    (problem,) = problems(text)
    assert (problem.file, problem.line) == ("day.yaml", line)
    assert words in f"{problem.message} {problem.mend}"
    assert str(problem).replace("\n", "").isprintable()


def test_all_problems_come_at_once_in_the_order_of_the_file():
    text = edited("to: south", "to: x", "trip: 20", "trip: x", "tracks", "trucks", "16:00", "16")
    assert [problem.line for problem in problems(text)] == [8, 20, 22, 30]


def test_the_mark_stands_under_the_value():
    assert str(*problems(edited("{at: Lü, trip", "{at: Lüü, trip"))) == (
        "day.yaml:20: unknown station 'Lüü'; did you mean 'Lü'?\n"
        "  20 |       - {at: Lüü, trip: 20}\n"
        "     |              ^^^"
    )


def test_a_long_line_is_cut_around_the_mark():
    (problem,) = problems(edited("trip: 20", " " * 5000 + "trip: soon"))
    assert len(problem.source_line) <= 120
    assert problem.source_line[problem.column - 1 :][: problem.width] == "soon"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("# nothing\n", "empty"),
        ("1; 2; 3", "not a scenario"),
        ('{"spi": 1, "status": "optimal", "trains": []}', "a timetable"),
        ("[" * 1_000_000, "nesting"),
        ("[" + "1," * limits.MOST_VALUES + "1]", "2,000,000 values"),
        ("a: &a [*a]", "unknown anchor"),
        ("#" * (limits.MOST_BYTES + 1), "16 MB"),
        (
            "a0: &a0 [x]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(99)),
            "aliases",
        ),
        (
            "a0: &a0 {x: 1}\n"
            + "".join(f"a{i + 1}: &a{i + 1} {{<<: [*a{i}, *a{i}]}}\n" for i in range(99)),
            "aliases",
        ),
        (with_runs(*(f"{{id: r{i}, like: r{i + 1}}}" for i in range(2000))), "limit of 50 runs"),
        (
            with_runs(
                *(
                    f"{{id: r{i}, like: south, periodicity: 1, recurrences: 9999}}"
                    for i in range(400)
                )
            ),
            "10,000,000 stops",
        ),
    ],
    ids=lambda value: value[:20],
)
def test_files_that_are_no_scenario_or_past_a_limit_are_refused(text, words):
    (problem,) = problems(text)
    assert words in problem.message


def test_the_list_of_problems_has_an_end():
    found = problems(CLEAN + "  - 1\n" * 5000)
    assert len(found) == limits.MOST_PROBLEMS + 1
    assert "stopped" in found[-1].message


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("recurrences: 36", "recurrences: 49", 12, "more than 24 hours"),
        ("[5, 12]", "[6.25, 12]", 18, "6.25 is read as minutes"),
        ("[5, 12]", "[05:30, 05:40]", 18, "before the run's `first_recurrence`"),
        ("[1, 30]", "[1, 30], skip: 16:10", 30, "does nothing"),
        ("lat: 47.174, ", "", 4, "only one of"),
    ],
)
def test_doubtful_input_is_read_with_a_warning(old, new, line, words):
    (warning,) = parse_scenario(edited(old, new), "day.yaml").warnings
    assert warning.startswith(f"day.yaml:{line}: ")
    assert words in warning


def test_runs_that_stand_where_no_train_passes_are_warned_of():
    shuttle = "{id: x, like: south, stops: [{like: south, to: Cham}, {like: north}]}"
    text = with_runs(shuttle, "{id: y, like: south, to: Cham}", "{id: z, like: south, from: Cham}")
    warnings = parse_scenario(text.replace("name: Cham", "passing: no")).warnings
    assert sorted(warning.split(" run ")[1].split(" at ")[0] for warning in warnings) == [
        "'x' reverses",
        "'y' ends",
        "'z' starts",
    ]
