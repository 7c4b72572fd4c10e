"""What a result says of the choice of upgrades."""

from dataclasses import replace

from spi.analysis.upgrades import described
from spi.planning.upgrades.ledger import Find, Ledger
from spi.scenario.model import Scenario
from spi.timetable.day import Day
from spi.timetable.model import Result
from spi.timetable.upgrades import BudgetOutcome


def with_choice(
    result: Result, scenario: Scenario, ledger: Ledger, find: Find, budget: float | None
) -> Result:
    """The gate has judged the result on the built track. Here all other sets count too."""
    status, bound = result.status, None
    if status != "relaxed":
        is_optimal = ledger.is_optimal(find, budget) and result.objective == find.quality.objective
        status = "optimal" if is_optimal else "feasible"
        bound = ledger.objective_bound(find, budget) or (0.0 if is_optimal else None)
    cost_bound = ledger.cost_bound(find, budget)
    of_cost = _remark(ledger, find, budget) if cost_bound < find.cost else None
    remarks = [of_cost, _what_more_buys(ledger, find), result.message]
    return replace(
        result,
        status=status,
        bound=bound,
        message=" ".join(filter(None, remarks)) or None,
        upgrades=scenario.built,
        upgrade_cost=find.cost,
        upgrade_bound=cost_bound,
        built=described(Day(scenario, result.trains, result.patterns)),
    )


def outcome_of(ledger: Ledger, budget: float) -> BudgetOutcome:
    find, scenario = ledger.best(budget), ledger.fitting.scenario
    if find is None:
        return BudgetOutcome(budget, "infeasible" if ledger.is_refuted(budget) else "unknown")
    timetable, date = find.timetable, scenario.busiest_date
    return BudgetOutcome(
        budget,
        "optimal" if ledger.is_optimal(find, budget) else "feasible",
        tuple(key for key in scenario.upgrades if key in find.built),
        find.cost,
        timetable.objective,
        timetable.value,
        sum(scenario.runs[train.run].days >> date & 1 for train in timetable.trains),
    )


def _what_more_buys(ledger: Ledger, find: Find) -> str | None:
    """Where trains are left out only for want of money."""
    most = ledger.best(None)
    if most is None or most.quality.lost_value >= find.quality.lost_value:
        return None
    is_complete = -most.quality.lost_value >= ledger.full_value
    gain = "let every train run" if is_complete else "place a greater value"
    return f"A budget of {most.cost:,.12g} would {gain}."


def _remark(ledger: Ledger, find: Find, budget: float | None) -> str:
    if ledger.fitting.subject.held:
        return "The upgrades were chosen for the kept times; with others, cheaper ones may do."
    if ledger.needs_each(find, budget):
        return "None of these upgrades can be dropped, but another set may cost less."
    return "Cheaper upgrades may do as well."
