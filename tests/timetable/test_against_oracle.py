"""The checker and the whole-day model judge every timetable alike, valid or not."""

import csv
from collections import Counter

import pytest

import spi
from spi.analysis.units import circulation
from spi.timetable.day import Day
from tests.agreement import assert_same_verdicts, checked
from tests.oracle import best_timetable
from tests.random_scenarios import mixed_scenario, random_scenario
from tests.support import ROOT

OPERATIONS = ROOT / "tests/operations"
CASES = list(csv.DictReader((OPERATIONS / "expected.csv").read_text().splitlines()))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["case"])
def test_both_give_the_expected_results(case):
    scenario = spi.load(OPERATIONS / f"{case['case']}.yaml")
    best = best_timetable(scenario)
    assert (best is None) == (case["status"] == "infeasible")
    if best:
        assert (best.objective, len(best.trains)) == (float(case["objective"]), int(case["trains"]))
        assert checked(scenario, best.trains, best.patterns) == pytest.approx(best[:2])
    if case["units"]:
        assert len(circulation(Day(scenario, best.trains, best.patterns))) == int(case["units"])


@pytest.mark.parametrize(
    ("features", "expected"),
    [
        (("tracks", "coupling"), {"reoccupation"}),
        (("platforms", "unowed", "exceptions"), {"platforms", "move", "trains"}),
        (("junctions", "tracks"), {"junction"}),
        (("closures", "exceptions"), {"closure"}),
        (("return", "units"), {"pairing", "link"}),
        (("routes", "supplements", "preferences"), {"trip"}),
    ],
    ids=lambda each: "+".join(sorted(each)),
)
def test_they_agree_on_mutations_that_break_each_rule(features, expected):
    kinds = Counter()
    for seed in range(10):
        kinds += assert_same_verdicts(random_scenario(seed, *features), seed, 6)
    assert kinds.keys() >= expected | {"valid"}


def test_they_agree_where_all_features_mix():
    kinds = Counter()
    for seed in range(25):
        kinds += assert_same_verdicts(mixed_scenario(seed), seed, 4)
    assert kinds["valid"] >= 10
    assert len(kinds) >= 10
