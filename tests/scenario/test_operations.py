"""Tracks, conflicts, units, closures, exceptions, preferred times, supplements and labels."""

import pytest

from spi.scenario.model import Closure, GtfsCall, Move, Track
from spi.scenario.read.document import parse_scenario
from spi.scenario.tracks import track_clashes
from tests.scenario.samples import EVERYTHING, on_network, problems, trips

THROUGH = "id: r, stops: [{at: A, departure: 0}, {at: B, trip: 5}, {at: C, trip: 5}]"
OUT = "id: out, stops: [{at: A, departure: 0}, {at: B, trip: 5}]"
BACK = "id: back, stops: [{at: B, departure: 15}, {at: A, trip: 5}]"


def clock(hours, minutes=0):
    return hours * 3600 + minutes * 60


def test_every_key_reaches_the_model():
    scenario = parse_scenario(EVERYTHING)
    station, south = scenario.stations["B"], scenario.runs["south"]
    assert station.tracks == (Track("1", frozenset("AC")), Track("2"), Track("3", None, False))
    assert (station.reoccupation, scenario.stations["D"].reoccupation) == (120, 60)
    assert station.conflicts[0].between == (Move("departure", "E"), Move("arrival", "C", ("1",)))
    assert scenario.closures == (Closure(1, clock(10), clock(12), single_track=True),)
    assert (south.units, south.preference, south.colour) == (2, 2, "#D02030")
    assert south.numbers == ("11", "", "15")
    assert south.gtfs == ({"route_id": "S", "trip_id": ("a", "", "c")},)
    assert south.stops[-1].gtfs == (GtfsCall("d", 1, 30), GtfsCall("d2"))
    assert scenario.gtfs.tables["routes"][0]["route_long_name"] == "A, B and D"
    assert scenario.stations["A"].gtfs == ("a1", "02")
    assert scenario.links[0].assumed
    assert (scenario.resolution, scenario.warnings) == (60, ())


@pytest.mark.parametrize(
    ("stops", "run", "tracks"),
    [
        ("{at: B, trip: 5}, {at: C, trip: 5}", "", "12"),
        ("{at: B, trip: 5}, {at: E, trip: 5}", "", "2"),
        ("{at: B, trip: 5, pass: true}, {at: C, trip: 5}", "", "123"),
        ("{at: B, trip: 5, public: false}, {at: E, trip: 5}", "", "23"),
        ("{at: B, trip: 5}", "public: false", "123"),
        ("{at: B, trip: 5, track: [3, 2]}", "", "2"),
        ("{at: E, trip: 10}", "", "23"),
    ],
)
def test_a_stop_gets_the_tracks_that_are_allowed_and_fit(stops, run, tracks):
    scenario = parse_scenario(on_network(f"id: r, stops: [{{at: A}}, {stops}], {run}"))
    assert [stop.tracks for stop in scenario.runs["r"].stops[:2]] == [(), tuple(tracks)]


def test_tracks_are_fitted_to_each_heir_anew():
    runs = parse_scenario(
        on_network(
            "id: r, stops: [{at: A}, {at: B, trip: 5}, {at: E, trip: 5}]",
            "id: short, like: r, to: B",
            "id: fast, like: r, changes: [{at: B, pass: true}]",
        )
    ).runs
    assert ["".join(run.stops[1].tracks) for run in runs.values()] == ["2", "12", "23"]


@pytest.mark.parametrize(("resolution", "seconds"), [("30s", 60), ("2", 120), ("45s", 90)])
def test_the_default_reoccupation_rounds_up_to_the_resolution(resolution, seconds):
    text = on_network("id: r, stops: [{at: A}, {at: B, trip: 6}]", more=f"resolution: {resolution}")
    scenario = parse_scenario(text.replace("headway: 2", "headway: 6"))
    assert scenario.stations["B"].reoccupation == seconds


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("reoccupation: 2", "reoccupation: 90s"),
        ("time: 2}", "time: 90s}"),
        ("until: 12:00", "until: 12:00:30"),
        ("until: 08:00", "until: 08:00:30"),
        ("move: 15", "move: 90s"),
        ("07:20", "07:20:30"),
        ("[12, 13]", "[12, 13.5]"),
        ("through: false", "time: [90s, 63]"),
    ],
)
def test_new_times_count_towards_the_resolution(old, new):
    scenario = parse_scenario(EVERYTHING.replace(old, new))
    assert scenario.resolution == 30
    assert trips(scenario.runs["south"])[0] == ("B", 6.5, 8.5)


@pytest.mark.parametrize(
    ("share", "leasts", "added"),
    [
        ("7%", (10, 10, 10), [1, 1, 1]),
        ("7%", (100, 100, 100), [7, 7, 7]),  # 0.07 * 100 is above 7 in floating point
        ("5 %", (4, 4, 13), [1, 0, 1]),
        ("0", (4, 4, 13), [0, 0, 0]),
    ],
)
def test_a_supplement_rounds_the_running_total_up(share, leasts, added):
    stops = "".join(
        f", {{at: {at}, trip: [{least}, {least + 2}]}}"
        for at, least in zip("BCD", leasts, strict=True)
    )
    text = on_network(f"id: r, stops: [{{at: A}}{stops}]", more=f"supplement: {share}")
    run = parse_scenario(text).runs["r"]
    assert [stop.supplement // 60 for stop in run.stops[1:]] == added
    assert trips(run) == [
        (at, least + more, least + more + 2)
        for at, least, more in zip("BCD", leasts, added, strict=True)
    ]


def test_an_heir_gets_its_own_supplement_once():
    runs = parse_scenario(
        on_network(
            THROUGH,
            "id: back, like: r, reverse: true",
            "id: tight, like: r, supplement: 0%",
            "id: heir, like: tight",
            more="supplement: 10%",
        )
    ).runs
    assert trips(runs["r"]) == [("B", 6, 6), ("C", 5, 5)]
    assert trips(runs["back"]) == [("B", 6, 6), ("A", 5, 5)]
    assert trips(runs["heir"]) == [("B", 5, 5), ("C", 5, 5)]


def preferred(run):
    times = ((stop.preferred_arrival, stop.preferred_departure) for stop in run.stops)
    return [time and (time - clock(6)) // 60 for pair in times for time in pair][1:-1]


def test_preferred_times_shift_with_the_start_and_are_not_reversed():
    runs = parse_scenario(
        on_network(
            THROUGH + ", published: [1, [6, 06:07], 12]",
            "id: later, like: r, first_recurrence: 06:30",
            "id: short, like: r, to: B",
            "id: back, like: r, reverse: true",
            "id: part, stops: [{like: r}]",
            "id: own, like: r, published: [null, 8, 20], changes: [{at: C, preferred_arrival: 15}]",
        )
    ).runs
    assert {name: preferred(run) for name, run in runs.items()} == {
        "r": [1, 6, 7, 12],
        "later": [31, 36, 37, 42],
        "short": [1, 6],
        "back": [None] * 4,
        "part": [None] * 4,
        "own": [None, 8, 8, 15],
    }


def test_what_an_heir_takes_of_the_labels():
    runs = parse_scenario(EVERYTHING).runs
    north, later = runs["north"], runs["x"]
    assert (later.headsign, later.numbers, later.gtfs, later.units) == ("Dale", (), (), 2)
    assert (later.stops[1].platform, later.stops[0].gtfs) == ("2a", (GtfsCall("a1"),))
    assert (north.headsign, north.colour, runs["short"].headsign) == (None, "#D02030", None)
    assert (north.stops[2].tracks, north.stops[2].platform) == (("2",), None)
    assert (north.stops[-1].boarding, north.stops[-1].alighting) == (False, True)


def test_the_last_exception_counts():
    entries = (
        "exceptions: [{from: 06:00, until: 08:00, move: 5}, {from: 07:00, until: 09:00, "
        "cancel: true, runs: back}, {from: 06:00, until: 06:01, runs: [out]}]"
    )
    scenario = parse_scenario(on_network(OUT, BACK, more=entries))
    first, second, _ = scenario.exceptions
    assert scenario.freed_trains("out") == {1: first}
    assert scenario.freed_trains("back") == {0: first, 1: second, 2: second}
    assert scenario.warnings == ()


def test_a_return_takes_the_terms_of_its_turnaround():
    there, back = parse_scenario(EVERYTHING).shared
    assert (there.reverses, back.reverses, back.sources) == (None, 0, ("north", "y"))
    assert back.pairs[0].time == there.pairs[0].time
    assert (there.pairs[0].through, back.pairs[0].through) == (True, False)


def hours(name, model, start):
    return f"id: {name}, like: {model}, first_recurrence: {start}"


def pairs(links):
    return {(link.source.run, link.target.run) for link in links}


def test_pairs_that_are_owed_to_no_train_are_listed_but_no_choice():
    runs = OUT, BACK, hours("pm-out", "out", "16:00"), hours("pm-back", "back", "16:00")
    turnaround = "turnarounds: [{from: [out, pm-out], to: [back, pm-back], time: [5, 30]}]"
    scenario = parse_scenario(on_network(*runs, more=turnaround))
    assert pairs(scenario.shared[0].pairs) == {("out", "back"), ("pm-out", "pm-back")}
    assert len(pairs(scenario.listed_turnarounds)) == 4
    assert scenario.warnings == ()


def test_runs_that_cannot_all_be_paired_keep_the_pairs_that_are_owed():
    runs = OUT, BACK, hours("out2", "out", "06:02")
    runs += hours("noon", "back", "12:00"), hours("late", "back", "20:00")
    turnaround = "turnarounds: [{from: [out, out2], to: [back, noon, late], time: [5, 30]}]"
    scenario = parse_scenario(on_network(*runs, more=turnaround))
    assert {target for _, target in pairs(scenario.shared[0].pairs)} == {"back", "noon", "late"}
    assert "owed to no train" in scenario.warnings[0]
    meant = parse_scenario(
        on_network(*runs, more=turnaround.replace("time", "recurrences: 0, time"))
    )
    assert (len(meant.shared[0].pairs), meant.warnings) == (6, ())


TURN = "turnarounds: [{from: out, to: back, time: [5, 30]}]"
TWICE = "turnarounds: [{from: out, to: back, time: [5, 30]}, {from: %s, to: %s, time: [5, 30]%s}]"


@pytest.mark.parametrize(
    ("runs", "more", "line", "words"),
    [
        ((OUT, BACK.replace("15", "600")), TURN, 19, "write `recurrences: 0`"),
        ((OUT, BACK), TURN.replace("}", ", first_recurrence: 06:10}"), 19, "names no train"),
        ((OUT, BACK, "id: b, like: back"), TWICE % ("out", "b", ""), 17, "owes 2 turnarounds"),
        ((OUT, BACK, "id: o, like: out"), TWICE % ("o", "back", ""), 18, "write `units: 2`"),
        ((OUT,), "exceptions: [{from: 10:00, until: 11:00, move: 5}]", 18, "does nothing"),
        ((OUT,), "exceptions: [{from: 06:00, until: 11:00}]", 18, "frees no train"),
        ((OUT + ", value: 2",), "", 17, "counts only with"),
        (
            (OUT, hours("night", "out", "23:30")),
            "closures: [{between: [A, B], from: 00:30, until: 04:00}]",
            19,
            "write 24:30",
        ),
        (
            (OUT + ", public: false", BACK),
            "connections: [{from: out, to: back, at: B, time: [5, 30]}]",
            19,
            "not public",
        ),
    ],
)
def test_doubtful_operations_are_read_with_a_warning(runs, more, line, words):
    (warning,) = parse_scenario(on_network(*runs, more=more), "day.yaml").warnings
    assert warning.startswith(f"day.yaml:{line}: ")
    assert words in warning


@pytest.mark.parametrize(
    ("runs", "more"),
    [
        ((OUT, BACK.replace("15", "600")), TURN.replace("}", ", recurrences: 0}")),
        ((OUT + ", units: 2", BACK, "id: b, like: back"), TWICE % ("out", "b", "")),
        ((OUT, BACK, "id: b, like: back"), TWICE % ("out", "b", ", recurrences: 0")),
    ],
)
def test_what_is_meant_gives_no_warning(runs, more):
    assert parse_scenario(on_network(*runs, more=more)).warnings == ()


@pytest.mark.parametrize(
    ("halt", "is_doubtful"),
    [
        ("{passing: false}", True),
        ("{platforms: 1}", True),
        ("{passing: false, platforms: 1}", False),
        ("{tracks: {1: {}}}", False),
        ("{platforms: 2}", False),
    ],
)
def test_a_halt_on_single_track_should_have_one_track(halt, is_doubtful):
    text = on_network(OUT).replace("  C:", f"  C: {halt}")
    assert parse_scenario(text).warnings == ()
    warnings = parse_scenario(text.replace("headway", "tracks: 1, headway")).warnings
    assert ["tracks: [1]" in each for each in warnings] == ([True] if is_doubtful else [])


def on_track(run, track, name=None):
    run = run.replace("at: B", f"at: B, track: {track}")
    return run.replace("id: back", f"id: {name}") if name else run


def test_a_turnaround_with_no_track_in_common_is_no_input_error():
    runs = on_track(OUT, 1), on_track(BACK, 2)
    scenario = parse_scenario(on_network(*runs, more=TURN))
    (clash,) = track_clashes(scenario)
    assert (clash.station, clash.runs, clash.turnarounds) == ("B", ("out", "back"), scenario.links)
    assert "out can use 1; back can use 2" in scenario.warnings[0]
    assert not track_clashes(
        parse_scenario(on_network(runs[0] + ", optional: yes", runs[1], more=TURN))
    )


def test_the_portions_of_a_train_need_one_track_in_common():
    runs = OUT + ", units: 2", on_track(BACK, 1), on_track(BACK, 2, "b")
    (clash,) = track_clashes(parse_scenario(on_network(*runs, more=TWICE % ("out", "b", ""))))
    assert set(clash.runs) == {"out", "back", "b"}


@pytest.mark.parametrize(("track", "clashes"), [(1, 0), (2, 1)])
def test_a_shared_turnaround_needs_one_pairing_with_common_tracks(track, clashes):
    runs = on_track(OUT, 1), on_track(BACK, 2), on_track(BACK, track, "b")
    text = on_network(*runs, more=TURN.replace("back", "[back, b]"))
    assert len(track_clashes(parse_scenario(text))) == clashes


# What is replaced in EVERYTHING, by what, and words of the one problem's message or mend.
FAULTS = [
    ("supplement: 5%", "supplement: 5", "Write 5%"),
    ("supplement: 5%", "supplement: 0.05", "Write 5%"),
    ("supplement: 5%", "supplement: 5,5%", "Write 5.5%"),
    ("supplement: 5%", "supplement: -5%", "such as 7%"),
    ("supplement: 5%", "supplement: 5000%", "limit of 1,000%"),
    ("reoccupation: 2", "reoccupation: 0", "more than zero"),
    ("reoccupation: 2", "platforms: 2", "either `platforms` or `tracks`"),
    ("tracks: [1, 2]", "tracks: 2", "a list of track ids"),
    ("tracks: [1, 2]", "tracks: {}", "is empty"),
    ("tracks: [1, 2]", "tracks: [1, 1]", "track '1' is repeated"),
    ("neighbours: [A, C]", "neighbours: [A, D]", "Its neighbours are A, C, E"),
    ("neighbours: [A, C]", "neighbours: []", "one or more stations"),
    ("neighbours: [A, C]", "neighbors: [A, C]", "did you mean 'neighbours'"),
    ("platform: false", "platform: 3", "true or false"),
    ("{to: E}, ", "", "two moves"),
    ("{to: E}", "E", "a move must be a mapping"),
    ("{to: E}", "{to: E, from: A}", "either `from` or `to`"),
    ("{to: E}", "{to: F}", "no section joins 'B' and 'F'"),
    ("track: 1}", "track: 9}", "Its tracks are 1, 2, 3"),
    ("], time: 2}", "]}", "no `time`"),
    ("length: 4.5", "length: 0", "between 0.001"),
    ("length: 4.5", "length: 4.5 km", "Write 4.5"),
    ("units: 2", "units: 0", "whole number from 1"),
    ("units: 2", "units: 500", "limit of 100"),
    ("#d02030", "red", "hexadecimal"),
    ("[11, null, 15]", "[[11]]", "one for each recurrence"),
    ("route_id: S, trip_id", "route_id: {a: b}, trip_id", "one value"),
    ("preference: 2", "preference: -2", "between 0"),
    ("[5, [12, 13], 22]", "[5, 22]", "has 2 entries, but the run has 3 stops"),
    ("[12, 13]", "[12, 13, 14]", "[arrival, departure]"),
    ("track: 2,", "track: 7,", "no track '7'"),
    ("{at: A}", "{at: A, track: 1}", "'A' has no `tracks`"),
    ("{at: A}", "{at: A, preferred_arrival: 3}", "Use `preferred_departure`"),
    ("preferred_arrival: 07:20", "preferred_arrival: [1, 2]", "one time"),
    ("preferred_arrival: 07:20", "preferred_arrival: 7.20", "Write 07:20"),
    ("preferred_arrival: 07:20", "preferred_departure: 20", "the last stop has no"),
    ("stands: 30", "stands: soon", "whole number from 0"),
    ("assumed: true", "recurrences: 0", "whole number from 1"),
    ("assumed: true", "through: true", "unknown key 'through'"),
    ("return: {from: [north, y]", "return: {from: [north]", "in the same order"),
    ("via: slow, from", "from", "Add `via`: slow, fast"),
    ("[C, B], via: slow", "[C, A]", "no section joins 'C' and 'A'"),
    ("until: 12:00", "until: 10:00", "later than `from`"),
    ("from: 10:00, until: 12:00", "from: 23:00, until: 04:00", "write 28:00"),
    ("until: 12:00", "to: 12:00", "did you mean 'until'"),
    ("12:00, tracks: 1", "12:00, tracks: 2", "0 or 1"),
    ("runs: [x, y]", "runs: [x, suoth]", "did you mean 'south'"),
    ("move: 15", "move: -15", "negative"),
    ("cancel: true", "cancel: some", "true or false"),
    ("move: 15", "paint: 15", "An exception has the keys"),
]


@pytest.mark.parametrize(("old", "new", "words"), FAULTS)
def test_a_bad_value_gives_one_problem_with_its_line_and_a_mend(old, new, words):
    line = EVERYTHING[: EVERYTHING.index(old)].count("\n") + 1
    (problem,) = problems(EVERYTHING.replace(old, new, 1))
    assert (problem.file, problem.line) == ("day.yaml", line)
    assert words in f"{problem.message} {problem.mend}"
    assert problem.mend or "did you mean" in problem.message


@pytest.mark.parametrize(
    ("stop", "words"),
    [("track: 1", "track 1 does not reach E"), ("track: 3", "track 3 has no platform")],
)
def test_a_stop_that_no_track_fits_is_an_error(stop, words):
    text = on_network(f"id: r, stops: [{{at: A}}, {{at: B, trip: 5, {stop}}}, {{at: E, trip: 5}}]")
    (problem,) = problems(text)
    assert words in problem.message
    assert problem.mend == "Of its tracks, 2 would fit."
