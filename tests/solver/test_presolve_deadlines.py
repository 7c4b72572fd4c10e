"""Whoever presolves under a limit gives up with it, and claims nothing."""

from math import inf

import pytest

from spi.compiler.compile import compile_scenario
from spi.explain.proofs.causes import presolve_cause
from spi.explain.trial import _decide_here
from spi.local.here import solve_here
from spi.solver.mip.limits import Limit
from spi.solver.mip.neighbourhoods import solve_presolved
from tests.support import hourly, on_a_line

REFUTERS = {
    "cause": lambda compiled, end: presolve_cause(compiled, end) is not None,
    "trial": lambda compiled, end: _decide_here(compiled.network, end, 0, None).status != "unknown",
    "part": lambda compiled, end: solve_here(compiled.network, Limit(end), 0).status != "unknown",
    "cut": lambda compiled, end: solve_presolved(compiled.network, None, Limit(end), 0).bound > 0,
}


@pytest.mark.parametrize("refutes", REFUTERS.values(), ids=REFUTERS)
def test_a_presolve_ends_with_its_callers_time(refutes):
    early = hourly("early", "{at: A, departure: 10}, {at: B, trip: 10}")
    late = hourly("late", "{at: A, departure: [9, 11]}, {at: B, trip: 10}")
    compiled = compile_scenario(on_a_line([early, late]), period=60)
    assert refutes(compiled, inf)
    assert not refutes(compiled, -inf)
