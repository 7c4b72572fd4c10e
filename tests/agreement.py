"""Holds spi's optimum and its checker's verdicts against the naive model."""

import json
import random
from collections import Counter
from dataclasses import replace
from itertools import product

import pytest

import spi
from spi.compiler.compile import compile_scenario
from spi.pesp.presolve import presolve
from spi.solver.heuristics.search import Search
from spi.timetable.check.verdict import check
from spi.timetable.model import event_times
from tests.by_hand import retimed
from tests.oracle import best_timetable, best_upgrades, judge, optima_by_upgrades, optimum
from tests.random_orders import shuffled_scenario
from tests.random_pairings import scenario_of
from tests.whole_day.upgrades import built, choices


def checked(scenario, trains, patterns):
    """The checker's verdict in the oracle's terms."""
    return _figures(scenario, check(scenario, trains, patterns))


def _figures(scenario, verdict):
    share = scenario.calendar.share
    whole = sum(run.value * len(run.running) * share(run.days) for run in scenario.runs.values())
    return None if verdict.violations else (whole - verdict.value, verdict.objective)


def assert_same(found, expected, what):
    is_same = found == (expected and pytest.approx(expected, abs=1e-4))
    assert is_same, f"{what}: spi has {found}, and the oracle {expected}"


def assert_same_optimum(draft, periods, seed=0):
    """spi gets the scenario with its lists in another order. Returns the optimum."""
    scenario = scenario_of(draft)
    expected, shuffled = optimum(scenario), shuffled_scenario(json.dumps(draft), seed)
    for period in periods:
        result = spi.compile(shuffled, period=period, workers=1)
        assert_same(result.status, "optimal" if expected else "infeasible", f"status at {period}")
        if expected:
            figures = checked(shuffled, result.trains, result.patterns)
            assert_same(figures, expected, f"optimum at {period}")
            assert_same((result.objective, result.bound), (expected[1],) * 2, f"bound at {period}")
    return expected


def assert_same_upgrades(draft, periods, seed=0):
    """With no budget, and with one that just buys some set or just does not. Returns the former."""
    optima, shuffled = optima_by_upgrades(draft), shuffled_scenario(json.dumps(draft), seed)
    rng, costs = random.Random(seed), [cost for _, cost in choices(draft)]
    for period, budget in product(
        periods, (None, max(rng.choice(costs) - rng.choice([0, 0.5]), 0))
    ):
        expected = best_upgrades(optima, budget)
        result = spi.compile(shuffled, period=period, budget=budget, workers=1)
        what = f"{'without' if budget is None else 'with'} a budget at {period}, {budget}"
        assert_same(result.status, "optimal" if expected else "infeasible", f"status {what}")
        if expected:
            figures = _judged_as_built(draft, shuffled, result)
            assert_same((*figures, result.upgrade_cost or 0), expected, f"optimum {what}")
            assert_same((result.objective, result.bound), (expected[1],) * 2, f"bound {what}")
            _judged_as_built(draft, shuffled, replace(result, upgrades=_other_set(rng, draft)))
    return best_upgrades(optima)


def _other_set(rng, draft):
    return tuple(each["id"] for each in draft["upgrades"] if rng.random() < 0.5)


def _judged_as_built(draft, scenario, result):
    """Both judge the result on the track with its upgrades."""
    expected = judge(scenario_of(built(draft, result.upgrades)), result.trains, result.patterns)
    assert_same(_figures(scenario, spi.check(scenario, result)), expected, "verdict as built")
    return expected or ()


def searched(scenario, seed):
    """The checker's verdict on the best timetable that the search finds with no help from SCIP."""
    compiled = compile_scenario(scenario, period=60)
    reduction = presolve(compiled.network)
    search = Search(reduction.network, seed)
    for step in range(40):
        search.step(step / 39)
    assert search.best, "search: it found nothing"
    times = reduction.expand(search.best.times)
    found = checked(scenario, compiled.roll_out(times), compiled.patterns(times))
    assert found, "search: its timetable is not valid"
    return found


def search_reaches_optimum(scenario, seed):
    return (best := optimum(scenario)) and searched(scenario, seed) == pytest.approx(best, abs=1e-4)


def assert_same_verdicts(scenario, seed, nudges):
    """Of the best timetable, and of others near it. Counts the kinds of violation."""
    kinds, best = Counter(), best_timetable(scenario)
    if not best or not best.trains:
        return kinds
    rng, timetable = random.Random(seed), (best.trains, best.patterns)
    assert_same(checked(scenario, *timetable), best[:2], "verdict on the best")
    for _ in range(nudges):
        changed = nudged(rng, scenario, *timetable)
        found = checked(scenario, *changed)
        assert_same(found, judge(scenario, *changed), "verdict on a nudged one")
        kinds.update({each.kind for each in check(scenario, *changed).violations} or ["valid"])
        if found and changed[0]:
            timetable = changed
    return kinds


def nudged(rng, scenario, trains, patterns):
    victim = rng.choice(trains)
    first = rng.choice([0, 0, rng.randrange(len(event_times(victim)))])
    step = 60 * rng.choice([-7, -3, -2, -1, -1, 1, 1, 2, 3, 7])
    name = scenario.runs[victim.run].name
    variants = {run.id for run in scenario.runs.values() if run.name == name}

    def shifted(times):
        return tuple(time + step * (event >= first) for event, time in enumerate(times))

    def moved(train):
        return retimed(train, shifted(event_times(train)))

    def with_runs(runs, change):
        return [change(train) if train.run in runs else train for train in trains]

    def all_moved(runs):
        own = {run: shifted(times) if run in runs else times for run, times in patterns.items()}
        return with_runs(runs, moved), own

    def changed_for_some(**fields):
        groups = variants, variants, {victim.run}
        found = [with_runs(runs, lambda train: replace(train, **fields)) for runs in groups]
        found.append([replace(t, **fields) if t is victim else t for t in trains])
        return [(each, patterns) for each in found]

    options = [all_moved(variants)] * 3
    if len(variants) > 1:
        options.append(all_moved({victim.run}))
    if victim.run in patterns:
        options += [([moved(t) if t is victim else t for t in trains], patterns)] * 2
        options.append(([train for train in trains if train is not victim], patterns))
    if victim.tracks:
        stop = rng.choice([i for i, track in enumerate(victim.tracks) if track])
        other = rng.choice(scenario.stations[victim.stops[stop].at].tracks).id
        tracks = (*victim.tracks[:stop], other, *victim.tracks[stop + 1 :])
        options += changed_for_some(tracks=tracks)
    if victim.vias:
        stop = rng.choice([i for i, via in enumerate(victim.vias) if via])
        other = rng.choice([section.id for section in scenario.sections if section.id])
        options += changed_for_some(vias=(*victim.vias[:stop], other, *victim.vias[stop + 1 :]))
    for shared in (scenario.undivided or scenario).shared:
        if name in shared.sources:
            swap = dict(zip(shared.targets, shared.targets[::-1], strict=True))
            swapped = [replace(t, turns_into=swap.get(t.turns_into, t.turns_into)) for t in trains]
            options += [(swapped, patterns)] * 4
    return rng.choice(options)
