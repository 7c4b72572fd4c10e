"""The formula of a network has just its solutions, and its cores have none."""

from math import inf

import numpy as np
import pytest

from spi.pesp.evaluate import evaluate
from spi.pesp.extras import NONE, is_present
from spi.pesp.network import Activity, NetworkBuilder
from spi.pesp.tightening import dived, tightened_or_refuted
from spi.solver.sat.formula import formula_of
from tests.small_networks import all_solutions, guarded_network, windowed_network


def pinned(formula, times):
    pins = (formula.clauses.within(NONE, e, t, t) for e, t in enumerate(times) if is_present(t))
    return [literal for pin in pins for literal in pin]


@pytest.mark.parametrize("make", [windowed_network, guarded_network])
def test_a_formula_and_a_dive_refute_only_what_has_no_solution(make):
    verdicts = set()
    for network in map(make, range(30)):
        formula, solutions = formula_of(network), list(all_solutions(network))
        extras = network.full_extras
        verdicts.add(verdict := formula.holds([], inf))
        if not len(extras.symmetries):
            assert verdict == bool(solutions) == (formula.valid_times() is not None)
        assert all(formula.holds(pinned(formula, each), inf) for each in solutions[:20])
        assert not (solutions and dived(network) is False)
    assert verdicts == {True, False}


def crowded(latest):
    """Events 1, 2 and 3 keep 5 steps apart in every 60, and event 0 lies far from them."""
    builder = NetworkBuilder(60)
    builder.add_event(20, 40)
    for _ in range(3):
        builder.add_event(0, latest)
    for tail, head in ((0, 1), (1, 2), (1, 3), (2, 3)):
        builder.add_periodic([Activity(tail, head, 5, 55)], 60)
    return builder.build()


def test_a_shrunk_core_names_the_blocks_that_clash():
    formula = formula_of(crowded(9), np.arange(4))
    assert formula.holds(formula.switches, inf) is False
    assert formula.shrunk_core(inf) == formula.switches[1:]


def test_a_formula_says_nothing_once_its_time_is_over():
    assert formula_of(crowded(9)).holds([], 0.0) is None


def test_wide_windows_get_no_formula():
    assert formula_of(crowded(86_400)) is None


def test_a_dive_orders_events_that_have_room():
    network = crowded(20)
    assert not evaluate(network, dived(network)).violations


def test_narrowing_names_the_events_of_its_proof():
    builder = NetworkBuilder(60)
    for window in ((0, 0), (30, 40), (0, 9), (0, 9)):
        builder.add_event(*window)
    for tail, head in ((0, 1), (0, 2), (0, 3), (2, 3)):
        builder.add_periodic([Activity(tail, head, 5, 55)], 60)
    builder.add_plain(Activity(0, 3, 0, 6))
    builder.add_plain(Activity(0, 2, 0, 6))
    assert set(tightened_or_refuted(builder.build())) - {0} == {2, 3}
