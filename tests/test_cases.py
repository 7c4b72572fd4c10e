import csv
import json

import pytest
import yaml

import spi
from tests.oracle import best_upgrades, optima_by_upgrades
from tests.support import CASES, EXPECTED

# Of calendars, and of what track allows: the objective, and the cost of upgrades.
FURTHER = {
    f"{folder}/{row['case']}": (float(row["objective"]), float(row["upgrade_cost"] or 0))
    for folder in ("calendar", "capacity")
    for row in csv.DictReader((CASES / folder / "expected.csv").read_text().splitlines())
}


@pytest.mark.parametrize("period", [None, 120, "none"])
@pytest.mark.parametrize("case", EXPECTED)
def test_each_case_has_its_proven_status_and_objective(case, period):
    result = spi.compile(spi.load(CASES / f"{case}.yaml"), period=period)
    status, objective = EXPECTED[case]
    assert (result.status, result.objective) == (status, pytest.approx(objective, abs=1e-3))


@pytest.mark.parametrize("case", FURTHER)
def test_each_further_case_has_its_optimum_at_every_period(case):
    scenario = spi.load(CASES / f"{case}.yaml")
    for period in (60, 120, "none"):
        result = spi.compile(scenario, period=period, workers=1)
        assert result.status == "optimal"
        assert (result.objective, result.upgrade_cost or 0) == pytest.approx(FURTHER[case])


@pytest.mark.parametrize("case", FURTHER)
def test_the_oracle_finds_that_optimum_too(case):
    draft = json.loads(json.dumps(yaml.safe_load((CASES / f"{case}.yaml").read_text())))
    optima = optima_by_upgrades({"upgrades": []} | draft, most=FURTHER[case][1])
    assert best_upgrades(optima) == pytest.approx((0, *FURTHER[case]))


def test_the_published_method_fails_on_a_mixed_headway_and_says_why():
    result = spi.compile(spi.load(CASES / "mixed-headway.yaml"), mixed_headways="always")
    assert (result.status, result.bound) == ("unknown", None)
    assert "--mixed-headways exact" in result.message
