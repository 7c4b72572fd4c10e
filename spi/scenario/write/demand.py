"""Writes a demand: its keys for the scenario, and its table."""

import csv
import io
import os

from spi.scenario.dates.words import WEEKDAYS
from spi.scenario.model import Calendar, Scenario, Seconds, TravelDemand
from spi.scenario.text.values import Entries, Times, flag, number, text
from spi.scenario.times import format_clock

_USUAL = TravelDemand(())


def demand_file(scenario: Scenario) -> str:
    """Where the table belongs: where it was read, or else beside the scenario."""
    if scenario.demand and scenario.demand.file:
        return scenario.demand.file
    return os.path.join(os.path.dirname(scenario.file or ""), "demand.csv")


def demand_entries(scenario: Scenario) -> Entries:
    demand = scenario.demand
    if demand is None:
        return {}

    def duration(seconds: Seconds, usual: Seconds) -> str | None:
        return None if seconds == usual else Times().duration(seconds)  # off the resolution

    folder = os.path.dirname(scenario.file or "") or os.curdir
    return {
        "file": text(os.path.relpath(demand_file(scenario), folder).replace(os.sep, "/")),
        "assumed": flag(demand.assumed),
        "date": None if demand.date is None else _date(scenario.calendar, demand.date),
        "from": Times().clock(demand.start),
        "until": Times().clock(demand.end),
        "origin_wait": number(demand.origin_wait, default=_USUAL.origin_wait),
        "change_wait": number(demand.change_wait, default=_USUAL.change_wait),
        "change_penalty": duration(demand.change_penalty, _USUAL.change_penalty),
        "no_journey": duration(demand.no_journey, _USUAL.no_journey),
        "weight": number(demand.weight, default=_USUAL.weight),
    }


def _date(calendar: Calendar, index: int) -> str:
    return str(calendar.date(index)) if calendar.first else WEEKDAYS[index]


def dump_demand(demand: TravelDemand, *, header: str = "") -> str:
    """A list that reads back equal. It has hours only if some differ from the demand's own."""
    usual = demand.start, demand.end
    has_hours = any((flow.start, flow.end) != usual for flow in demand.flows)
    table = io.StringIO()
    table.write("\ufeff")  # without it, Excel guesses a legacy code page
    writer = csv.writer(table, lineterminator="\n")
    writer.writerows([f"# {line}"] for line in header.splitlines())
    writer.writerow(
        ["origin", "destination", "passengers", *(["from", "until"] if has_hours else [])]
    )
    for origin, destination, passengers, start, end in demand.flows:
        hours = [format_clock(start), format_clock(end)] if has_hours else []
        count = repr(float(passengers)).removesuffix(".0")
        writer.writerow([_as_text(origin), _as_text(destination), count, *hours])
    return table.getvalue()


def _as_text(station: str) -> str:
    """An apostrophe keeps an id from being run as a formula, or read as a comment."""
    return f"'{station}" if station.lstrip().startswith(tuple("=+-@#")) else station
