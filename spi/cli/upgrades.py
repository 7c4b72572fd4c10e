"""What the terminal says about upgrades and budgets."""

from collections import Counter

from spi.cli.common import MOST_FINDINGS, figure, row
from spi.explain.wording import in_words
from spi.scenario.model import Scenario, UpgradePrices
from spi.scenario.times import format_clock, format_duration
from spi.timetable.model import Result
from spi.timetable.upgrades import BudgetOutcome, Built
from spi.timetable.words import counted

_MOST_NAMED = 4


def say_upgrades(scenario: Scenario, result: Result) -> None:
    if result.upgrades is not None:
        row("Upgrades", _total(result))
    for each in result.built[:MOST_FINDINGS]:
        row("", f"{each.id}, for {figure(each.cost)}: {'; '.join(each.changes)}")
        row("", f"  {_needed_by(scenario, each)}")
    if len(result.built) > MOST_FINDINGS:
        row("", f"and {len(result.built) - MOST_FINDINGS:,} more; see the report")
    if any(each.is_suggested for each in result.built):
        row("Prices", f"{_prices(scenario.upgrade_prices)}; `upgrade_prices` replaces them")
    for index, outcome in enumerate(result.budgets if len(result.budgets) > 1 else ()):
        row("" if index else "Budgets", f"{figure(outcome.budget)}: {_bought(outcome)}")


def _total(result: Result) -> str:
    within = f" of the budget of {figure(result.budgets[-1].budget)}" if result.budgets else ""
    if not result.built:
        return "none is built" + (f", and nothing{within} is spent" if within else "")
    total = f"{len(result.built):,} built, for {figure(result.upgrade_cost)}{within}"
    if result.upgrade_bound == result.upgrade_cost:
        return f"{total}; no cheaper set does as well"
    return f"{total} (bound {figure(result.upgrade_bound)})" if result.upgrade_bound else total


def _needed_by(scenario: Scenario, built: Built) -> str:
    """A train counts once, on however many dates it differs."""
    own = ((scenario.runs[key], recurrence) for key, recurrence in built.trains)
    times = {(run.stated_id, recurrence): run.nominal(recurrence) for run, recurrence in own}
    if not times:
        return "no train needs it at these times"
    if len(times) <= _MOST_NAMED:
        names = [f"{key} of {format_clock(time)}" for (key, _), time in times.items()]
        return f"needed by {in_words(names)}"
    runs = [key for key, _ in Counter(key for key, _ in times).most_common()]
    return f"needed by {len(times):,} trains of {in_words(runs, _MOST_NAMED)}"


def _prices(prices: UpgradePrices) -> str:
    per_km = prices.second_track_per_km
    listed = {
        "loop": prices.loop,
        "platform": prices.platform,
        "second track": prices.second_track,
        "or by the km": per_km,
        f"headway of {format_duration(prices.least_headway)}": prices.shorter_headway,
        "flyover": prices.flyover,
    }
    return ", ".join(
        f"{name} {figure(price)}" for name, price in listed.items() if price is not None
    )


def _bought(outcome: BudgetOutcome) -> str:
    if outcome.trains is None:
        return "there is no timetable" if outcome.status == "infeasible" else "none was found"
    built = in_words(outcome.upgrades, _MOST_NAMED)
    spent = f"{built}, for {figure(outcome.upgrade_cost)}" if built else "nothing built"
    figures = f"{counted(outcome.trains, 'train')}, objective {figure(outcome.objective)}"
    return f"{figures} ({outcome.status}), with {spent}"
