"""Unequal preferences, and an exception's `earlier`, `tracks` and `extra_units`."""

import time

import pytest

from spi.explain.trial import Subject, Trials
from spi.local.excerpt import Excerpts
from spi.local.home import Timetable, home_day
from spi.local.mending import Mending
from spi.solver.settings import Settings
from tests.docs.pages import example
from tests.rules.days import conflict, day, departure, fixed, objections, planned

AB = "{between: [A, B], headway: 3}"
CLOSED = "closures: [{between: [A, B], from: 08:38, until: 08:39}]\n"
HOME = "{at: A, trip: 10}"
ALLOWED = ", extra_units: false", ""
SLACK = "first_recurrence: 06:00,", "slack: 2, first_recurrence: 06:00,"


def works(*replacements):
    return example("reference/capacity", "works.yaml", *replacements)


def cancelled(result):
    return [tuple(each) for each in result.cancelled]


def freed(keys):
    return f"exceptions: [{{from: 08:00, until: 09:00, {keys}}}]"


@pytest.mark.parametrize(
    ("preference", "leaves"),
    [("1", "08:28"), ("{early: 3}", "08:34"), ("{early: 3, late: 2}", "08:28")],
)
def test_being_early_may_cost_more_than_being_late(preference, leaves):
    wish = fixed("r", "[0, 59], preferred_departure: 30", more=f"preference: {preference}")
    assert departure(day(AB, [fixed("other", 31), wish]), "r") == leaves


@pytest.mark.parametrize(
    ("run", "keys", "leaves"),
    [
        ("", "move: 10", "08:28"),
        ("", "move: 10, earlier: 1", "08:39"),
        ("", "earlier: 2", "08:28"),
        ("slack: 2", "move: 10", "08:28"),
        ("slack: 2", "move: 10, earlier: 0", "08:39"),
        ("slack: 9", "earlier: 0", "08:39"),
        ("slack: 1", "earlier: 2", "08:28"),
    ],
)
def test_a_freed_train_is_no_earlier_than_it_may_be(run, keys, leaves):
    scenario = day(AB, [fixed("r", 30, more=run)], CLOSED + freed(keys))
    assert departure(scenario, "r") == leaves
    early = planned(day(AB, [fixed("r", 30, more=run)], CLOSED + freed("move: 10")))
    assert bool(objections(scenario, early)) == (leaves == "08:39")


@pytest.mark.parametrize(
    ("run", "words"), [("", "but not earlier"), ("slack: 2", "may not run before their published")]
)
def test_a_clash_says_that_trains_may_not_be_early(run, words):
    scenario = day(AB, [fixed("r", 30, more=run)], CLOSED + freed("move: 5, earlier: 0"))
    assert words in conflict(scenario)


def test_only_the_freed_train_that_must_takes_another_track():
    regular = fixed("r", 0, "{at: B, trip: 10, track: 2}", "periodicity: 20, recurrences: 3")
    runs = [regular, fixed("extra", 23, "{at: B, trip: 10, track: 2}")]
    station = "B: {tracks: [1, 2, 3], reoccupation: 5}"
    result = planned(day(AB, runs, freed("runs: r, tracks: true"), station))
    assert [train.track(1) == "2" for train in result.trains] == [True, False, True, True]
    assert "track" in dict(objections(day(AB, runs, freed("runs: r, move: 1"), station), result))


@pytest.mark.parametrize("period", [60, 120, "none"])
def test_the_return_of_a_cancelled_train_is_cancelled_too(period):
    result = planned(works(), period=period)
    assert (result.status, cancelled(result)) == ("optimal", [("out", 1), ("back", 1)])
    assert (result.vehicles.total, result.message) == (1, None)


def test_an_extra_unit_is_warned_of_or_refused():
    result = planned(works(ALLOWED))
    assert (cancelled(result), result.vehicles.total) == ([("out", 1)], 2)
    assert "back of 07:00 needs a unit at B" in result.message
    assert "as out of 07:00 is cancelled" in result.message
    assert [kind for kind, _ in objections(works(), result)] == ["extra_units"]


def test_a_clash_names_the_stock_that_has_no_unit():
    text = conflict(works(("until: 08:00,", "until: 08:00, runs: out,")))
    assert "no extra unit is allowed at B" in text


def test_the_normal_day_is_that_of_the_patterns_which_are_chosen():
    """Only if `back` leaves before `out` has come does a unit spend the night at B."""
    runs = [fixed("out", 0), fixed("back", "[0, 30], preferred_departure: 30", HOME, start="B")]
    more = (
        "turnarounds: [{from: out, to: back, time: [5, 30], recurrences: 0}]\n"
        "closures: [{between: [A, B], from: 08:00, until: 08:05}]\n"
    )
    keys = "runs: out, cancel: true"
    assert departure(day(AB, runs, more + freed(keys)), "back") == "08:30"
    assert departure(day(AB, runs, more + freed(f"{keys}, extra_units: false")), "back") == "08:14"


def test_works_on_one_date_cost_no_train_of_another():
    dated = ("closures: [{", "calendar: {}\nclosures: [{days: Sat, ")
    result = planned(works(dated, ("exceptions: [{", "exceptions: [{days: Sat, ")))
    assert cancelled(result) == [("out@Sat", 1), ("back@Sat", 1)]


def test_mending_in_parts_follows_the_units():
    scenario = works(SLACK)
    mending = Mending(scenario, {}, home_day(scenario, {}, Timetable({}, {})), period=60)
    assert mending.mend(Settings(None, 1000, 1, 0), "prove") and mending.is_proven
    assert sorted(mending.day.trains) == [("back", 0), ("back", 2), ("out", 0), ("out", 2)]


def test_a_repair_keeps_the_terms_of_the_exception_that_it_overrides():
    scenario = works(("move: 10, earlier: 0, cancel: true", "move: 1, earlier: 0"))
    normal = planned(works(("07:05, until: 07:18", "05:05, until: 05:18")))
    diff = planned(scenario, keep=normal).explanation.diff
    added = [line for line in diff.splitlines() if line.startswith("+") and "until:" in line]
    assert added and all(each.count("earlier: 0") == each.count("from:") for each in added)
    assert all(each.count("extra_units: false") == each.count("from:") for each in added)


def test_a_stock_that_lacks_trains_does_not_bind_an_excerpt():
    """In the whole day, `back` can take the unit that `spare` brings."""
    runs = [fixed("spare", 0, start="C"), fixed("out", 10), fixed("back", 30, HOME, start="B")]
    pairs = ("out", "back"), ("spare", "back")
    turns = ", ".join(f"{{from: {a}, to: {b}, time: [5, 59], recurrences: 0}}" for a, b in pairs)
    more = f"turnarounds: [{turns}]\nclosures: [{{between: [A, B], from: 08:12, until: 08:18}}]\n"
    sections = f"{AB}, {AB.replace('A', 'C')}"
    scenario = day(sections, runs, more + freed("runs: out, cancel: true, extra_units: false"))
    assert cancelled(planned(scenario)) == [("out", 0)]
    excerpt, _ = Excerpts(scenario, {}).of([("out", 0), ("back", 0)])
    assert Trials(Settings(), time.monotonic() + 600).is_feasible(Subject(excerpt), excerpt.runs)
