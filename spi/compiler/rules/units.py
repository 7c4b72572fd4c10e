"""The cost of units: each train pays for its own, and a turnaround saves those it hands over.

pesp/handovers.py counts the hand-overs. Where no two turnarounds compete for a unit or a train,
each is one queue, and the network has its exact savings. Otherwise the network only estimates the
units, and `fleets` describes the whole flow for a second, exact solve. Under a calendar the
network has the units of the busiest date, and that solve takes the most of any date.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from spi.compiler.classes import GridRun, Span, stretches
from spi.compiler.model import Model, PlacedLink
from spi.pesp.handovers import Fleet, Giver, Offer, Queue, handed_to_queue
from spi.pesp.network import Disjunct
from spi.scenario.model import EVERY_DAY, Days, Link, Run, Scenario
from spi.scenario.windows import steps


def unit_price(model: Model, scenario: Scenario) -> float:
    """In the network's terms."""
    return model.weight(scenario.unit_cost, EVERY_DAY) * 60 / scenario.resolution


def add(model: Model) -> None:
    if model.stated.unit_cost and not model.scenario.unit_cost:
        _charge_unlike_pairs(model)
    if not model.unit_cost:
        return
    for run in model.real:
        cost = model.unit_cost * run.run.units * len(run.recurrences)
        if _is_paid(model.stated, run.run.days):
            model.builder.add_constant(cost, run.event(0).number)
        model.dearest += cost


def _is_paid(scenario: Scenario, days: Days) -> bool:
    return bool(days >> scenario.busiest_date & 1)


def saves_units(model: Model, placed: PlacedLink) -> bool:
    link = placed.link
    if link.kind != "turnaround" or link.next_day or not model.unit_cost:
        return False
    return model.counts_handovers and _is_paid(model.stated, placed.days)


def _charge_unlike_pairs(model: Model) -> None:
    """Part of the estimate for shared units: trains with no partner leave units in wrong places."""
    unit_cost = unit_price(model, model.stated)
    for placed in model.pairs:
        fewer, more = sorted(len(each.run.running) for each in (placed.source, placed.target))
        cost = round(unit_cost * (more - fewer) / more)
        model.builder.add_constant(cost, placed.switch)
        model.dearest += cost


def needs_flow(scenario: Scenario) -> bool:
    """Whether a network can only estimate the units."""
    return _turnarounds_compete(scenario) or len(scenario.kinds_for_units) > 1


def _turnarounds_compete(scenario: Scenario) -> bool:
    """Whether one difference of pattern times cannot tell what each turnaround saves."""
    turnarounds = [link for link in scenario.possible_turnarounds if not link.next_day]
    sources = {link.source.run for link in turnarounds}
    targets = {link.target.run for link in turnarounds}
    return (
        min(len(sources), len(targets)) < len(turnarounds)
        or bool(scenario.shared)
        or any(_may_be_instant(scenario.runs[link.source.run], link) for link in turnarounds)
        or any(scenario.freed_trains(key) for key in sources | targets)
    )


def _may_be_instant(run: Run, link: Link) -> bool:
    return link.time.least + sum(step.least for step in steps(run)) == 0


def with_savings(model: Model, placed: PlacedLink, disjuncts: Sequence[Disjunct]) -> list[Disjunct]:
    """A turnaround's disjuncts, split wherever the number of units that it hands over changes."""
    source = placed.source
    least = model.steps(placed.link.time.least)
    ready = [shift + least for shift in source.shifts(source.run.running)]
    queue = _queue(placed.target, placed.target.run.running)
    size = source.run.units
    model.overcounted += model.unit_cost * size * len(ready)
    return [
        Disjunct(*span, cost - model.unit_cost * handed_to_queue(ready, size, queue, span.least))
        for lower, upper, cost in disjuncts
        for span in stretches(Span(lower, upper), ready, queue.shifts)
    ]


def _queue(run: GridRun, recurrences: Sequence[int]) -> Queue:
    return Queue(run.event(0).number, tuple(run.shifts(recurrences)), run.run.units)


def with_units_as_time(scenario: Scenario) -> Scenario:
    """An estimate for shared units: each periodicity that a round trip lasts takes one."""

    def rate(run: Run, trains: int, units: int) -> float:
        return round(scenario.unit_cost * units * 60 / run.periodicity / trains, 3)

    def priced_link(link: Link) -> Link:
        if link.kind != "turnaround" or link.next_day:
            return link
        source, target = (scenario.runs[key] for key in link.runs)
        trains = min(len(source.running), len(target.running))
        units = min(source.units, target.units)
        return replace(link, weight=link.weight + rate(source, trains, units))

    runs = dict(scenario.runs)
    for key in {link.source.run for link in scenario.possible_turnarounds}:
        run = runs[key]
        runs[key] = replace(run, weight=run.weight + rate(run, len(run.running), run.units))
    shared = tuple(replace(s, pairs=tuple(map(priced_link, s.pairs))) for s in scenario.shared)
    links = tuple(map(priced_link, scenario.links))
    return replace(scenario, runs=runs, links=links, shared=shared, unit_cost=0.0)


def fleets(scenario: Scenario, real: Sequence[GridRun]) -> list[Fleet]:
    """One for each kind of day, with the units that it needs beyond those paid in the network."""
    found = []
    for days in scenario.kinds_for_units:
        more = [
            (run.event(0).number, sign * run.run.units * len(run.recurrences))
            for run in real
            if (sign := bool(run.run.days & days) - _is_paid(scenario, run.run.days))
        ]
        found.append(Fleet(_handovers(scenario, real, days), more))
    return found


def _handovers(scenario: Scenario, real: Sequence[GridRun], days: Days) -> list[Giver]:
    """Every way in which a unit can go on, whichever pairs are chosen and trains are owed."""
    by_run = defaultdict(list)
    for run in real:
        by_run[run.id].append(run)
    givers: dict[tuple[str, int], Giver] = {}
    for link in scenario.turnarounds_on(days):
        queues = [_queue(run, run.recurrences) for run in by_run[link.target.run]]
        least = link.time.least // scenario.resolution
        for source in by_run[link.source.run]:
            for k, shift in zip(source.recurrences, source.shifts(source.recurrences), strict=True):
                after = [(source.event(-1).number, shift + least)]
                if _may_be_instant(source.run, link):  # a unit cannot run two trains at once
                    after.append((source.event(0).number, shift + 1))
                giver = givers.setdefault((source.id, k), Giver(source.run.units, []))
                giver.offers.extend(Offer(tuple(after), queue) for queue in queues)
    return list(givers.values())
