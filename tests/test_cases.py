import pytest

import spi
from tests.support import CASES, EXPECTED


@pytest.mark.parametrize("period", [None, 120, "none"])
@pytest.mark.parametrize("case", EXPECTED)
def test_each_case_has_its_proven_status_and_objective(case, period):
    result = spi.compile(spi.load(CASES / f"{case}.yaml"), period=period)
    status, objective = EXPECTED[case]
    assert (result.status, result.objective) == (status, pytest.approx(objective, abs=1e-3))


def test_the_published_method_fails_on_a_mixed_headway_and_says_why():
    result = spi.compile(spi.load(CASES / "mixed-headway.yaml"), mixed_headways="always")
    assert (result.status, result.bound) == ("unknown", None)
    assert "--mixed-headways exact" in result.message
