import pytest

from spi.errors import InputError
from spi.scenario.headways import pair_headway
from spi.scenario.read.document import parse_scenario
from spi.scenario.upgrades.building import with_upgrades
from spi.scenario.upgrades.suggesting import rotations, with_suggestions
from spi.scenario.write import dump_scenario, dump_upgrades

TRACK = """\
spi: 1
stations:
  A: {platforms: 2}
  B:
    tracks: {1: {}, 2: {neighbours: [A]}}
    reoccupation: 2
    conflicts: [{between: [{to: A}, {to: C}], time: 2}, {between: [{from: A}, {to: C}], time: 3}]
  C: {passing: false}
  D: {}
sections:
  - {between: [A, B], headway: 4, tracks: 1, length: 6}
  - {between: [B, C], headway: 3, block: true, headways: [{leader: freight, time: 6}]}
  - {between: [C, D], headway: 2}
runs:
  - id: free
    first_recurrence: 06:00
    periodicity: 60
    recurrences: 3
    stops: [{at: A}, {at: B, trip: 6, dwell: 1}, {at: C, trip: 5}, {at: D, trip: 5}]
  - {id: pinned, like: free, changes: [{at: B, track: 1}]}
  - {id: loosened, like: pinned, changes: [{at: B, track: null}]}
"""
THIRD_TRACK = "stations: {B: {tracks: {1: {}, 2: {neighbours: [A]}, 3: {}}}}"


def with_listed(*changes, more=""):
    rows = "".join(f"  - {{id: u{n}, cost: 1, {each}}}\n" for n, each in enumerate(changes))
    return parse_scenario(f"{TRACK}{more}upgrades:\n{rows}")


def built(*changes, more=""):
    scenario = with_listed(*changes, more=more)
    return with_upgrades(scenario, scenario.upgrades)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("stations: {A: {platforms: 1}}", "has 2 platforms today"),
        ("stations: {D: {platforms: 3}}", "any number of trains already"),
        ("stations: {D: {tracks: [1, 2]}}", "any number of trains already"),
        ("stations: {A: {tracks: [1, 2, 3]}}", "only counts its `platforms`"),
        ("stations: {B: {tracks: [3]}}", "would lose track 1"),
        ("stations: {B: {tracks: {1: {from: A}, 2: {}}}}", "would serve fewer trains"),
        ("stations: {B: {reoccupation: 3}}", "is 2 min today"),
        ("stations: {B: {conflicts: [{between: [{to: A}, {to: C}], time: 4}]}}", "does not have"),
        ("stations: {D: {passing: false}}", "can pass at 'D' today"),
        ("stations: {B: {rotation: 2}}", "cannot change a station's `rotation`"),
        ("stations: {A: {platforms: null}}", "has no value"),
        ("stations: {E: {passing: true}}", "unknown station"),
        ("sections: [{between: [A, B], headway: 5}]", "is 4 min today"),
        ("sections: [{between: [A, B], clearance: 5}]", "is 4 min today"),
        ("sections: [{between: [A, B], block: true}]", "not worked as a block"),
        ("sections: [{between: [B, C], tracks: 1}]", "two tracks today"),
        ("sections: [{between: [B, C], headways: [{time: 4}]}]", "after 3 min today"),
        ("sections: [{between: [A, B], length: 2}]", "cannot change a section's `length`"),
        ("sections: [{between: [A, C], tracks: 2}]", "no section joins"),
        ("sections: [{between: [A, B], id: new, tracks: 2}]", "adds no new section"),
        ("remove: false", "does not say what it builds"),
    ],
)
def test_an_upgrade_may_only_allow_more(change, words):
    with pytest.raises(InputError) as caught:
        with_listed(change)
    assert words in str(caught.value)
    assert {each.line for each in caught.value.problems} == {TRACK.count("\n") + 2}


def test_the_more_generous_value_counts_and_the_clearance_stays():
    scenario = built(
        "sections: [{between: [B, A], headway: 2}], stations: {A: {platforms: 4}}",
        "sections: [{between: [A, B], headway: 3, tracks: 2}], stations: {A: {platforms: 3}}",
        "stations: {B: {conflicts: [{between: [{to: C}, {to: A}], time: 2}]}}",
        "stations: {B: {conflicts: [{between: [{from: A}, {to: C}], time: 3}]}}",
    )
    section = scenario.sections[0]
    assert (section.headway, section.clearance, section.tracks) == (120, 240, 2)
    assert scenario.stations["A"].platforms == 4
    assert scenario.stations["B"].conflicts == ()
    assert len(with_upgrades(scenario, ["u2"]).stations["B"].conflicts) == 1


def test_a_second_upgrade_never_raises_a_pairs_headway():
    pairs = "[{leader: freight, time: 4}, {leader: IC, time: 2}]"
    scenario = built(
        f"sections: [{{between: [B, C], headways: {pairs}}}]",
        "sections: [{between: [B, C], headway: 1}]",
    )
    behind = [
        pair_headway((), scenario.sections[1], each, None) for each in ("freight", "IC", None)
    ]
    assert behind == [240, 60, 60]


@pytest.mark.parametrize("other", ["tracks: 2", "headways: [{leader: IC, time: 3}]"])
def test_a_shorter_headway_spares_the_pairs_that_its_upgrade_lists(other):
    signals = "sections: [{between: [A, B], headway: 2, headways: [{leader: freight, time: 3}]}]"
    both = built(signals, f"sections: [{{between: [A, B], {other}}}]")
    for scenario in (both, with_upgrades(both, ["u0"])):
        behind = [pair_headway((), scenario.sections[0], each, None) for each in ("freight", "IC")]
        assert behind == [180, 120]


def test_a_new_track_opens_to_the_stops_that_name_none():
    edit = "edits: [{runs: free, from: 08:00, track: {at: B, use: 1}}]\n"
    scenario = built(THIRD_TRACK, more=edit)
    tracks = [run.stops[1].tracks for run in scenario.runs.values()]
    assert tracks == [("1", "3"), ("1",), ("1",), ("1", "3")]
    assert scenario.history.stated.runs["free"].stops[1].tracks == ("1", "3")
    assert with_upgrades(scenario, ()) == with_listed(THIRD_TRACK, more=edit)


def test_an_upgrade_of_a_split_section_holds_for_both_halves():
    halt = "edits: [{new_station: {id: N, between: [A, B], tracks: [1]}}]\n"
    scenario = built(
        "sections: [{between: [A, B], tracks: 2}]", "stations: {N: {tracks: [1, 2]}}", more=halt
    )
    assert [each.tracks for each in scenario.sections if "N" in each.between] == [2, 2]
    assert scenario.stations["N"].passing


def test_a_later_file_reprices_and_removes_upgrades():
    first = dump_scenario(with_listed(THIRD_TRACK, "sections: [{between: [B, C], block: false}]"))
    text = "spi: 1\ninclude: [a.yaml]\nupgrades: [{id: u0, cost: 7}, {id: u1, remove: true}]\n"
    scenario = parse_scenario(text, "b.yaml", texts={"a.yaml": first})
    assert [(each.id, each.cost) for each in scenario.upgrades.values()] == [("u0", 7)]


def test_suggestions_have_the_scenarios_prices_and_read_back_equal():
    prices = "upgrade_prices: {loop: 3, platform: false, second_track_per_km: 2}\n"
    stated = with_listed("stations: {B: {conflicts: []}}", more=prices)
    assert parse_scenario(dump_scenario(stated)) == stated
    scenario = with_suggestions(stated)
    assert {key: each.cost for key, each in scenario.upgrades.items()} == {
        "u0": 1,
        "loop at C": 3,
        "second track A-B": 12,
        "shorter headway A-B": 5,
        "shorter headway B-C": 5,
    }
    again = parse_scenario(
        TRACK + dump_upgrades(scenario, scenario.upgrades).removeprefix("spi: 1")
    )
    one, other = (with_upgrades(each, each.upgrades) for each in (scenario, again))
    assert (one.stations, one.sections) == (other.stations, other.sections)


def test_a_cure_may_rotate_over_all_of_a_stations_tracks():
    scenario = parse_scenario(TRACK.replace("{1: {}, 2: {neighbours: [A]}}", "[1, 2, 3, 4]"))
    assert [each.stations["B"].rotation for each in rotations(scenario).values()] == [2, 3, 4]
