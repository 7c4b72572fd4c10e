"""Under `extra_units: false`, no train runs on a unit that the normal day would not have there."""

from collections.abc import Iterator

from spi.scenario.limits import MOST_SECONDS
from spi.scenario.stocks import Stock, disturbed_stocks, limited_stocks
from spi.timetable.check.violation import Violation, by_trains, dated, name_of
from spi.timetable.day import Day
from spi.timetable.linking.stocks import ExtraUnits, extra_units

_MOST_WARNINGS = 10


def violations(day: Day) -> Iterator[Violation]:
    for stock in limited_stocks(day.scenario):
        assert stock.limit
        stated = stock.limit.origin.place("extra_units")
        for extra in extra_units(day, stock):
            message = f"{_describe(day, stock, extra)}, and `extra_units` is false"
            found = by_trains("extra_units", message, stated, [extra.train], stock.station)
            yield dated(day.scenario, found._replace(runs=stock.runs), stock.days)


def extra_unit_warnings(day: Day) -> list[str]:
    """A sentence for each train that needs one where they are allowed."""
    found = [
        dated(day.scenario, Violation("extra_units", _describe(day, stock, extra)), stock.days)
        for stock in disturbed_stocks(day.scenario)
        for extra in extra_units(day, stock)
    ]
    if not found:
        return []
    said = [f"Extra unit: {each.message}." for each in found[:_MOST_WARNINGS]]
    if more := len(found) - len(said):
        said.append(f"So do {more} more." if more > 1 else "So does 1 more.")
    if all(entry.start == -MOST_SECONDS for entry in day.scenario.exceptions):  # made for copies
        return [*said, "To hold added trains to their asked times, give the edit `within: 0`."]
    return [*said, "To plan without extra units, give the exception `extra_units: false`."]


def _describe(day: Day, stock: Stock, extra: ExtraUnits) -> str:
    units = "a unit" if extra.units == 1 else f"{extra.units} units"
    text = (
        f"{name_of(day.scenario, extra.train)} needs {units} at {stock.station} that the normal "
        "day would not have there"
    )
    if not extra.missed:
        return text
    last = max(extra.missed, key=lambda train: day.planned_times(train)[-1])
    fate = "late" if last in day.times else "cancelled"
    return f"{text}, as {name_of(day.scenario, last)} is {fate}"
