"""A result that comes from a file or from a script, and so has not passed the gate."""

from dataclasses import replace
from math import isclose
from typing import NamedTuple

from spi.analysis.figures import with_figures
from spi.analysis.upgrades import described
from spi.compiler.projection import Projection
from spi.scenario.edits.apply import with_bridged
from spi.scenario.model import Scenario
from spi.scenario.text import listing, quote
from spi.scenario.upgrades.building import cost_of, with_upgrades
from spi.scenario.upgrades.suggesting import with_suggestions
from spi.timetable.check.verdict import check
from spi.timetable.check.violation import Violation
from spi.timetable.day import Day
from spi.timetable.model import Result
from spi.timetable.stored.corrections import excused
from spi.timetable.stored.numbering import renumbered

# What a repair with no diff can have changed: ranges, and with them which trains turn and stand.
_RELAXABLE = ("slot", "trip", "dwell", "travel_time", "link", "pairing", "platforms")


class Review(NamedTuple):
    """What the checker holds against a saved result."""

    objections: list[Violation]
    warnings: list[str]  # of rules that were corrected after the result's release


def fitted(scenario: Scenario, result: Result) -> tuple[Scenario, Result]:
    """With the result's bridges and upgrades, and its trains under today's recurrences."""
    scenario = _as_planned(scenario, result)
    return scenario, renumbered(scenario, result)


def _as_planned(scenario: Scenario, result: Result) -> Scenario:
    scenario = with_suggestions_of(with_bridged(scenario, result.bridged), result)
    return with_upgrades(scenario, result.upgrades or ())


def with_suggestions_of(scenario: Scenario, result: Result) -> Scenario:
    """Those chosen for it are made up again, so that no file can claim more than they allow."""
    ids = {each.id for each in result.built if each.is_suggested} - scenario.upgrades.keys()
    return with_suggestions(scenario, ids) if ids else scenario


def review_of_upgrades(scenario: Scenario, result: Result) -> Review:
    """Of a fitted scenario. One that lists no upgrades may have made them a part of its track."""
    if lacking := [key for key in result.upgrades or () if key not in scenario.upgrades]:
        text = (
            f"the timetable builds {listing(map(quote, lacking))}, which `upgrades` does not list"
        )
        if any(not each.is_suggested for each in scenario.upgrades.values()):
            return Review([Violation("upgrade", text)], [])
        return Review([], [f"{text}; it is judged on the track as it is stated"])
    stated, cost = result.upgrade_cost, cost_of(scenario, scenario.built)
    if stated is None or isclose(stated, cost, abs_tol=1e-6):
        return Review([], [])
    return Review([], [f"its upgrades cost {cost:,.12g}, but the file states {stated:,.12g}"])


def has_other_dates(scenario: Scenario, result: Result) -> bool:
    calendar, stated = scenario.calendar, result.calendar
    if (calendar.first, calendar.length) != (stated.first, stated.length):
        return True
    runs = scenario.runs
    return any(
        key not in runs or runs[key].days & calendar.every != days
        for key, days in result.days.items()
    )


def review(scenario: Scenario, result: Result) -> Review:
    """What a result breaks, apart from what it openly relaxes."""
    if not result.trains and result.status in ("infeasible", "unknown"):
        return Review([], [])
    scenario = scenario_of(scenario, result)
    violations = list(_violations(scenario, result))
    if result.status == "relaxed" and not result.explanation.diff:
        violations = [each for each in violations if each.kind not in _RELAXABLE]
    day = Day(scenario, result.trains, result.patterns)
    corrected = excused(day, violations) if result.model else {}  # or else no release planned it
    first = {rule: violation for violation, rule in reversed(corrected.items())}
    warnings = [
        f"this timetable breaks a rule that was corrected after the release that wrote it: "
        f"{rule}. For example, {violation}. Compile it again; docs/how-to/upgrade.md says more."
        for rule, violation in first.items()
    ]
    of_upgrades = review_of_upgrades(scenario, result)
    objections = [each for each in violations if each not in corrected]
    return Review(of_upgrades.objections + objections, warnings + of_upgrades.warnings)


def _violations(scenario: Scenario, result: Result) -> tuple[Violation, ...]:
    """Routing passengers takes long, and breaks no rule."""
    return check(replace(scenario, demand=None), result.trains, result.patterns).violations


def scenario_of(scenario: Scenario, result: Result) -> Scenario:
    """The one that the trains are a timetable of: for a relaxed result, the repaired one."""
    scenario = _as_planned(scenario, result)
    if result.status != "relaxed" or not _violations(scenario, result):
        return scenario
    from spi.explain.amendments.files import repaired_scenario

    repaired = repaired_scenario(scenario, result.explanation.diff)
    return with_bridged(repaired, result.bridged) if repaired else scenario


def refreshed(scenario: Scenario, result: Result) -> Result:
    """A checked result, whose figures may date from another scenario or from other trains."""
    if result.status not in ("optimal", "feasible"):
        return result
    verdict = check(scenario, result.trains, result.patterns)
    objective = round(verdict.objective, 6)
    cancelled = Day(scenario, result.trains, result.patterns).cancelled
    missing = scenario.runs.keys() - {train.run for train in result.trains} - result.patterns.keys()
    left_out = {each.run for each in result.left_out}
    places_the_same = set(cancelled) == set(result.cancelled) and missing == left_out
    costs_the_same = result.objective is not None and abs(objective - result.objective) <= 1e-3
    if verdict.violations:
        warnings = review(scenario, result).warnings
        said = (f"Warning: {text}" for text in warnings if text not in (result.message or ""))
        result = replace(result, message=" ".join(filter(None, [*said, result.message])) or None)
    if result.upgrades is not None:
        result = _with_upgrades_afresh(Day(scenario, result.trains, result.patterns), result)
    if verdict.violations or not (places_the_same and costs_the_same):
        result = replace(
            result,
            status="feasible",
            objective=objective,
            bound=None,
            upgrade_bound=None,
            budgets=(),
            progress=(),
            left_out=tuple(each for each in result.left_out if each.run in missing),
        )
    figures = with_figures(scenario, result)
    # With ids, it would pass for a timetable of today's rules, and not open again.
    return replace(figures, trains=result.trains) if verdict.violations else figures


def _with_upgrades_afresh(day: Day, result: Result) -> Result:
    """At other prices, the choice and the budgets may be out of date."""
    built, cost = day.scenario.built, cost_of(day.scenario, day.scenario.built)
    if (set(built), cost) != (set(result.upgrades or ()), result.upgrade_cost):
        result = replace(result, status="feasible", bound=None, upgrade_bound=None, budgets=())
    return replace(result, upgrades=built, upgrade_cost=cost, built=described(day))


def projection_of(scenario: Scenario, result: Result) -> Projection:
    """Compiles again, as it was for this result."""
    from spi.compiler.compile import compile_scenario
    from spi.local.folding import all_folded
    from spi.local.home import is_worth_mending

    model = result.model
    return compile_scenario(
        all_folded(scenario.whole_runs) if is_worth_mending(scenario) else scenario,
        period=model.period if model else scenario.period // 60,
        mixed_headways=model.mixed_headways if model else "exact",
    ).projection
