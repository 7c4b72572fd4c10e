"""A checker that remembers other days finds just what a fresh one finds."""

import json
import random
from collections import Counter
from contextlib import suppress
from copy import deepcopy

import pytest

from spi.analysis.units import vehicles_of
from spi.errors import InputError
from spi.local.home import Timetable, home_day
from spi.scenario.read.document import parse_scenario
from spi.timetable.check.verdict import verdict_on
from spi.timetable.day import Day
from spi.timetable.memory import DayMemory
from tests.agreement import nudged
from tests.random_calendars import dated_draft, mixed_dated_features
from tests.random_capacity import capacity_draft, mixed_hub_features

LISTS = ("runs", "sections", "turnarounds", "connections", "closures", "exceptions")


def places(value):
    """Every value of a draft, as its container and its key."""
    keys = (
        value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ()
    )
    for key in keys:
        yield value, key
        yield from places(value[key])


def altered(rng, draft):
    """With one number, time or flag changed, or one key or item gone."""
    draft = deepcopy(draft)
    part = draft[rng.choice([key for key in (*LISTS, "stations") if draft.get(key)])]
    holder, key = rng.choice(list(places(part)))
    value = holder[key]
    if isinstance(value, bool):
        holder[key] = not value
    elif isinstance(value, int | float):
        holder[key] = value + rng.choice([-1, 1, 3, 10])
    elif isinstance(value, str) and value[2:3] == ":":
        holder[key] = f"{value[:3]}{rng.randrange(60):02}"
    else:
        del holder[key]
    return draft


def assert_as_fresh(scenario, timetable, memory):
    days = Day(scenario, *timetable, memory), Day(scenario, *timetable)
    remembered, fresh = map(verdict_on, days)
    assert remembered == fresh
    if fresh.costs:
        assert vehicles_of(days[0]) == vehicles_of(days[1])
    return {each.kind for each in fresh.violations}


def kinds_on_a_walk(draft, seed):
    """Trains and scenario change in turn. Each text begins on another line."""
    rng, memory, kinds = random.Random(seed), DayMemory(), Counter()
    scenario = parse_scenario(json.dumps(draft))
    timetable = home_day(scenario, {}, Timetable({}, {})).as_stated(scenario)
    for step in range(6):
        kinds.update(assert_as_fresh(scenario, timetable, memory))
        with suppress(InputError):
            other = parse_scenario("\n" * step + json.dumps(altered(rng, draft)))
            kinds.update(assert_as_fresh(other, timetable, memory))
        changed = nudged(rng, scenario, *timetable)
        if "trains" not in assert_as_fresh(scenario, changed, memory) and changed[0]:
            timetable = changed
    return kinds


@pytest.mark.parametrize(
    ("make", "expected"),
    [
        (
            lambda seed: capacity_draft(seed, *mixed_hub_features(seed, rules=0.4)),
            {"headway", "single_track", "reoccupation", "junction", "link", "slot", "closure"},
        ),
        (lambda seed: dated_draft(seed, *mixed_dated_features(seed)), {"headway", "link", "slot"}),
    ],
    ids=["hubs", "calendars"],
)
def test_no_earlier_day_changes_a_verdict(make, expected):
    kinds = sum((kinds_on_a_walk(make(seed), seed) for seed in range(10)), Counter())
    assert kinds.keys() >= expected


def test_only_the_runs_that_have_changed_are_looked_at_again():
    scenario, memory = parse_scenario(json.dumps(capacity_draft(0))), DayMemory()
    trains, patterns = home_day(scenario, {}, Timetable({}, {})).as_stated(scenario)
    one, other = (Day(scenario, own, patterns, memory).of_run for own in (trains, trains[1:]))
    assert [key for key in scenario.runs if one[key] is not other[key]] == [trains[0].run]
