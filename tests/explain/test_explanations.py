import re
from dataclasses import replace

import pytest

import spi
from spi.compiler.meetings import NoPassing
from spi.compiler.requirements import Terms
from spi.compiler.rules import runs
from spi.compiler.rules.headways import Headway
from spi.compiler.rules.links import Linked
from spi.explain.conflicts.minimal import minimal_core
from spi.explain.trial import Subject, Trials
from spi.scenario.model import DAY, Range
from spi.scenario.read.document import parse_scenario
from spi.solver.settings import Settings
from tests.oracle import optimum
from tests.support import CASES, EXPECTED, SCENARIOS, hourly, on_a_line

INFEASIBLE = [case for case, (status, _) in EXPECTED.items() if status == "infeasible"]


def can_hold(scenario, run_ids, requirements):
    """By the whole-day model of a scenario that states just these requirements."""
    terms = Terms(scenario, set(requirements))
    lifted = replace(
        scenario,
        runs={key: runs.loosened(scenario.runs[key], terms, 2 * DAY) for key in run_ids},
        links=tuple(owed_to(scenario, each) for each in requirements if isinstance(each, Linked)),
        stations={
            key: replace(station, passing=NoPassing(key) not in requirements)
            for key, station in scenario.stations.items()
        },
    )
    kept = {
        (frozenset(each.runs), each.section) for each in requirements if isinstance(each, Headway)
    }
    return optimum(lifted, only_headways=kept, with_costs=False) is not None


def owed_to(scenario, requirement):
    source = scenario.runs[requirement.link.source.run]
    return replace(
        requirement.link,
        first_recurrence=source.nominal(0),
        periodicity=None,
        recurrences=source.recurrences,
        last_recurrence=None,
        skip=frozenset(source.nominal(k) for k in source.running if k not in requirement.owed),
    )


@pytest.mark.parametrize(
    "case",
    [
        pytest.param(case, marks=[pytest.mark.slow] * (case.startswith("random") and place % 3 > 0))
        for place, case in enumerate(INFEASIBLE)
    ],
)
def test_the_conflict_is_infeasible_and_feasible_without_any_one_member(case):
    scenario = spi.load(CASES / f"{case}.yaml")
    subject = Subject(scenario)
    core = minimal_core(subject, list(scenario.runs), Trials(Settings(), deadline=1e12))
    assert core.minimal
    assert len(core.requirements) < len(subject.compile(core.runs, traced=True).requirements)
    assert not can_hold(scenario, core.runs, core.requirements)
    for requirement in core.requirements:
        others = [other for other in core.requirements if other != requirement]
        assert can_hold(scenario, core.runs, others), requirement
    explanation = spi.compile(scenario).explanation
    assert explanation.minimal
    assert all(finding.line for finding in explanation.conflict)


@pytest.mark.parametrize("case", INFEASIBLE)
def test_a_relaxed_timetable_breaks_only_what_it_lists(case, tmp_path):
    scenario = spi.load(CASES / f"{case}.yaml")
    result = spi.compile(scenario, relax=True)
    broken = spi.check(scenario, result).violations
    assert result.status == "relaxed"
    assert broken
    assert {each.kind for each in broken} <= {"slot", "trip", "dwell", "travel_time", "link"}
    assert len(result.explanation.repair) >= len({(each.kind, each.line) for each in broken}) > 0
    assert spi.write_report(scenario, result, tmp_path).exists()


def test_the_smallest_repair_is_stated_in_minutes():
    early = hourly("early", "{at: A, departure: 10}, {at: B, trip: 10}")
    late = hourly("late", "{at: A, departure: [9, 12]}, {at: B, trip: 10}")
    explanation = spi.compile(on_a_line([early, late])).explanation
    assert {finding.line for finding in explanation.conflict} == {4, 7, 8}
    assert explanation.smallest
    assert [" by 1 min" in finding.message for finding in explanation.repair] == [True]


@pytest.fixture
def no_trials(monkeypatch):
    """An explanation has only what needs no solver."""
    monkeypatch.setattr(
        "spi.planning.stages.reasons.time_to_explain", lambda _: Trials(Settings(), 0)
    )


@pytest.mark.slow
def test_an_overfull_trunk_is_named_without_a_solver(no_trials):
    text = (SCENARIOS / "s-train.yaml").read_text("utf-8").replace("headway: 2", "headway: 2.5")
    result = spi.compile(parse_scenario(text))
    assert result.status == "infeasible"
    assert re.search("overfull.*Kh-Vpt|Kh-Vpt is overfull", result.message)
    assert "9 trains must enter it from Dbt every 20 min" in result.message
    assert (len(result.explanation.conflict), result.explanation.minimal) == (1 + 9, True)


def test_a_contradictory_pair_is_found_in_a_large_scenario(no_trials):
    scenario = spi.load(SCENARIOS / "regional.yaml")
    model = scenario.links[0]
    pair = [
        replace(model, kind="dependency", time=time) for time in (Range(240, 300), Range(420, 480))
    ]
    result = spi.compile(replace(scenario, links=(*scenario.links[1:], *pair)))
    assert result.status == "infeasible"
    assert sum("the dependency from" in each.message for each in result.explanation.conflict) == 2


def test_the_search_for_a_cause_ends_with_its_time():
    scenario = spi.load(SCENARIOS / "regional.yaml")
    core = minimal_core(Subject(scenario), list(scenario.runs), Trials(Settings(), deadline=0))
    assert (len(core.runs), core.minimal) == (len(scenario.runs), False)


def test_with_no_timetable_in_the_limit_the_leftover_conflicts_are_shown(no_trials, monkeypatch):
    # As if the limit came before any worker had reported.
    monkeypatch.setattr(
        "spi.solver.portfolio.coordinator._Coordinator._run_workers", lambda *_: None
    )
    result = spi.compile(spi.load(SCENARIOS / "regional.yaml"), work_limit=0.001, workers=1)
    assert result.status == "unknown"
    assert result.explanation.leftover
    assert result.explanation.hotspots
