"""Tiny days for the rules of what track allows."""

import spi
from spi.scenario.read.document import parse_scenario
from spi.scenario.times import format_clock
from tests.support import TO_THE_END


def day(sections, runs, more="", stations=""):
    """The stations that are not stated have no keys."""
    plain = [f"{name}: {{}}" for name in "ABC" if f"{name}: {{" not in stations]
    listed = ", ".join(filter(None, [stations, *plain]))
    return parse_scenario(
        f"spi: 1\nstations: {{{listed}}}\nsections: [{sections}]\nruns: [{', '.join(runs)}]\n{more}"
    )


def fixed(name, minute, stops="{at: B, trip: 10}", more="", start="A"):
    """One train, so many minutes after 08:00."""
    first = f"{{at: {start}, departure: {minute}}}"
    return f"{{id: {name}, first_recurrence: 08:00, stops: [{first}, {stops}], {more}}}"


def soonest(name, minute=0, stops="{at: B, trip: 10}", more="", start="A"):
    """One train that leaves as soon as it can from that minute on."""
    return fixed(name, f"[{minute}, 59], preferred_departure: {minute}", stops, more, start)


def planned(scenario, **options):
    return spi.compile(scenario, **TO_THE_END, **options)


def departure(scenario, run, **options):
    result = planned(scenario, **options)
    assert result.status == "optimal", result.message
    return format_clock(next(t.stops[0].departure for t in result.trains if t.run == run))


def conflict(scenario):
    result = planned(scenario)
    assert result.status == "infeasible"
    return "\n".join(each.message for each in result.explanation.conflict)


def objections(scenario, result):
    return [(each.kind, each.message) for each in spi.check(scenario, result).violations]
