"""What track allows, and upgrades, against the naive model."""

from collections import Counter

import pytest

from tests.agreement import (
    assert_same_optimum,
    assert_same_upgrades,
    assert_same_verdicts,
    search_reaches_optimum,
)
from tests.oracle import optimum
from tests.random_capacity import capacity_draft
from tests.random_pairings import scenario_of
from tests.whole_day.choices import fitting_tracks

PERIODS = (60, 120, "none", 50)


def parts(value):
    """Every mapping within a draft, itself included."""
    if isinstance(value, dict):
        yield value
        value = list(value.values())
    for each in value if isinstance(value, list) else ():
        yield from parts(each)


def without(*keys, within=None):
    def drop(draft):
        for part in list(parts(draft[within] if within else draft)):
            for key in keys:
                part.pop(key, None)

    return drop


def simplified(key, change):
    def drop(draft):
        for part in [each for each in parts(draft) if isinstance(each.get(key), list | dict)]:
            part[key] = change(part[key])

    return drop


# By rule: how to drop it, and the features and seed of a scenario in which it binds.
RULES = {
    "a section's headways": (without("headways", within="sections"), "headways", 1),
    "the scenario's headways": (lambda draft: draft.pop("headways", None), "headways night", 8),
    "block": (without("block"), "block", 0),
    "block over midnight": (without("block"), "block headways night", 0),
    "only": (without("only"), "only", 1),
    "via": (simplified("via", min), "via block closures", 0),
    "via on a single line": (simplified("via", min), "via single-line night", 3),
    "from and to": (without("from", "to", within="stations"), "directions", 3),
    "rotation": (without("rotation"), "rotation", 9),
    "rotation of turning trains": (without("rotation"), "rotation turns", 0),
    "rotation on dates": (without("rotation"), "rotation night", 4),
    "back": (without("back"), "back", 0),
    "a move's tracks": (without("track", within="stations"), "back tracks", 3),
    "early": (simplified("preference", lambda weights: weights["late"]), "early", 0),
    "earlier": (without("earlier"), "earlier", 5),
    "earlier with slack": (without("earlier"), "earlier slack", 0),
    "another track": (without("tracks", within="exceptions"), "retrack", 4),
    "another track on dates": (without("tracks", within="exceptions"), "retrack turns dated", 0),
    "extra_units": (without("extra_units"), "stock", 0),
    "extra_units on dates": (without("extra_units"), "stock dated", 4),
}


@pytest.mark.parametrize("rule", RULES)
def test_each_rule_binds_and_is_exact(rule):
    (drop, features, seed), number = RULES[rule], list(RULES).index(rule)
    draft = capacity_draft(seed, *features.split())
    expected = assert_same_optimum(draft, PERIODS[number % 2 :: 2], seed)
    drop(draft)
    assert expected not in (None, optimum(scenario_of(draft)))


def test_the_search_alone_honours_each_rule(short_steps):
    drafts = (capacity_draft(seed, *features.split()) for _, features, seed in RULES.values())
    reached = [search_reaches_optimum(scenario_of(draft), 0) for draft in drafts]
    assert sum(reached) >= 0.7 * len(reached)


def test_the_checker_agrees_on_nudged_timetables():
    kinds = Counter()
    for _, features, seed in RULES.values():
        kinds += assert_same_verdicts(scenario_of(capacity_draft(seed, *features.split())), seed, 3)
    assert kinds.keys() >= {"valid", "headway"}


@pytest.mark.parametrize("seed", range(5))
def test_a_stop_may_use_just_the_tracks_and_sections_that_admit_it(seed):
    """The oracle takes these from the reader."""
    draft = capacity_draft(seed, "directions", "only")
    scenario = scenario_of(draft)
    for stated in draft["runs"]:
        run = scenario.runs[stated["id"]]
        for index, (own, stop) in enumerate(zip(stated["stops"], run.stops, strict=True)):
            fitting = fitting_tracks(scenario, run, index)
            assert list(stop.tracks) == [each for each in fitting if own.get("track", each) == each]
            ways = (each for each in draft["sections"] if each.get("id", "?") in own.get("via", ()))
            admitting = {s["id"] for s in ways if run.category in s.get("only", [run.category])}
            assert {scenario.sections[i].id for i in stop.possible_sections} - {None} == admitting


UPGRADED = [
    ("platforms", 3),
    ("tracks junctions", 1),
    ("block headways", 3),
    ("via", 6),
    ("optional night", 0),
    ("rotation week", 5),
]


@pytest.mark.parametrize(("features", "seed"), UPGRADED)
def test_upgrades_are_the_best_of_all_sets_with_a_budget_and_without(features, seed):
    draft = capacity_draft(seed, *features.split(), "upgrades")
    *_, cost = assert_same_upgrades(draft, [PERIODS[seed % 4]], seed)
    assert cost > 0
