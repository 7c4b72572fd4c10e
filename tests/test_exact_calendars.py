"""Calendars against the naive model, which lays every date's trains on one time axis."""

from collections import Counter
from itertools import islice

import pytest

from tests.agreement import assert_same_optimum, assert_same_verdicts, search_reaches_optimum
from tests.oracle import optimum
from tests.random_calendars import LINKS, dated_draft, mixed_dated_features
from tests.random_capacity import capacity_draft
from tests.random_pairings import scenario_of
from tests.whole_day import links, sections, trains
from tests.whole_day.dates import DAY
from tests.whole_day.model import Day

PERIODS = (60, 120, "none", 50)  # the last does not divide a day


def in_the_oracle(owner, name, instead):
    """`instead` gets the function that it replaces, and then that one's arguments."""

    def drop(draft, patch):
        own = getattr(owner, name)
        patch.setattr(owner, name, lambda *args, **more: instead(own, *args, **more))

    return drop


def meeting_only(is_together):
    def compares(own, day, one, other, *hours):
        return is_together(one.date, other.date) and own(day, one, other, *hours)

    return in_the_oracle(Day, "compares", compares)


def on_every_date(*keys):
    def drop(draft, patch):
        for item in (each for key in keys for each in draft.get(key, ())):
            item.pop("days", None)

    return drop


def own_closures(own, day, train, *args, **more):
    starts = {closure.start + train.date * DAY for closure in day.scenario.closures}
    return [hours for hours in own(day, train, *args, **more) if hours[0] in starts]


ONE_DATE = meeting_only(lambda one, other: one == other)
ONE_WEEK = meeting_only(lambda one, other: one // 7 == other // 7)
OWN_CLOSURES = in_the_oracle(sections, "_closed_hours", own_closures)
NONE_ALIKE = in_the_oracle(trains, "_kind_of_day", lambda own, day, date: (date,))
ALIKE_DESPITE_CLOSURES = in_the_oracle(trains, "_kind_of_day", lambda own, *args: own(*args)[:1])
NO_STAND_OVERNIGHT = in_the_oracle(
    links, "_add_turns", lambda own, day, link, *args: link.next_day or own(day, link, *args)
)

# By rule: how to drop it, and the generator, features and seed of a scenario in which it binds.
RULES = {
    "the night train meets the morning's": (ONE_DATE, capacity_draft, "night", 0),
    "at platforms and junctions": (ONE_DATE, capacity_draft, "junctions platforms night", 3),
    "on tracks": (ONE_DATE, capacity_draft, "turns tracks night", 0),
    "with optional runs": (ONE_DATE, capacity_draft, "connections optional night", 2),
    "a run lasts over a day": (ONE_DATE, capacity_draft, "long", 0),
    "Sunday meets Monday": (ONE_WEEK, capacity_draft, "week night", 7),
    "on a single line too": (ONE_WEEK, capacity_draft, "single-line week night", 11),
    "closures have dates": (on_every_date("closures"), capacity_draft, "closures dated", 14),
    "so has a single line": (on_every_date("closures"), capacity_draft, "single-line night", 0),
    "exceptions have dates": (on_every_date("exceptions"), capacity_draft, "exceptions dated", 5),
    "links have dates": (on_every_date(*LINKS), capacity_draft, "connections turns dated", 0),
    "so have shared turnarounds": (on_every_date(*LINKS), dated_draft, "pairings", 1),
    "another date's closure": (OWN_CLOSURES, capacity_draft, "closures exceptions night", 3),
    "like dates are planned alike": (NONE_ALIKE, capacity_draft, "exceptions dated", 5),
    "with slack too": (NONE_ALIKE, capacity_draft, "slack night", 0),
    "works make dates unlike": (ALIKE_DESPITE_CLOSURES, dated_draft, "through night", 5),
    "a unit stands overnight": (NO_STAND_OVERNIGHT, dated_draft, "overnight", 2),
    "and from Sunday to Monday": (NO_STAND_OVERNIGHT, dated_draft, "week overnight", 2),
}


@pytest.mark.parametrize("rule", RULES)
def test_each_rule_binds_and_is_exact(rule, monkeypatch):
    (drop, make, features, seed), number = RULES[rule], list(RULES).index(rule)
    draft = make(seed, *features.split())
    expected = assert_same_optimum(draft, PERIODS[number % 2 :: 2], seed)
    drop(draft, monkeypatch)
    assert expected not in (None, optimum(scenario_of(draft)))


@pytest.mark.parametrize("seed", range(4))
def test_units_cost_as_many_as_the_date_that_needs_most(seed):
    draft = capacity_draft(seed, "turns", "night") | {"unit_cost": 20}
    assert assert_same_optimum(draft, [PERIODS[seed]], seed)[1] >= 20


@pytest.mark.parametrize("seed", [2, 5, 6, 14, 18, 22, 28, 34])
def test_calendars_are_exact_among_all_other_features(seed):
    assert assert_same_optimum(dated_draft(seed, *mixed_dated_features(seed)), [PERIODS[seed % 4]])


def test_the_variants_of_a_run_with_slack_turn_on_a_track():
    draft = capacity_draft(2, "slack", "earlier", "turns", "connections", "tracks", "night")
    assert any(run.slack and run.variant_of for run in scenario_of(draft).runs.values())
    assert_same_optimum(draft, [60])


def test_the_search_alone_honours_the_dates(short_steps):
    drafts = (make(seed, *features.split()) for _, make, features, seed in RULES.values())
    reached = [
        search_reaches_optimum(scenario_of(draft), 0) for draft in islice(drafts, 1, None, 2)
    ]
    assert sum(reached) >= 0.7 * len(reached)


def test_the_checker_agrees_on_nudged_timetables():
    kinds = Counter()
    for seed, (_, make, features, own) in enumerate(list(RULES.values())[::2]):
        kinds += assert_same_verdicts(scenario_of(make(own, *features.split())), seed, 4)
    assert kinds.keys() >= {"valid", "headway"}
