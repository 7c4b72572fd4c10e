"""Connections, dependencies and turnarounds.

All trains of a pattern are shifted copies, so one difference of two event times settles every owed
train's partner and wait. Each stretch of that difference with the same partners is one disjunct.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from spi.compiler.classes import Event, GridRun, Span, Steps, on_grid, reach, stretches
from spi.compiler.model import Model, PlacedLink, activity
from spi.compiler.requirements import Description, Encounter, RangeRequirement, Spoken, Stated
from spi.compiler.rules import units
from spi.compiler.turns import Candidates, candidates_of, turnaround_of
from spi.compiler.words import duration_range, link_name
from spi.pesp.extras import NONE, Condition
from spi.pesp.network import Activity, Disjunct
from spi.scenario.model import Link, Scenario, Seconds
from spi.scenario.owed import named_trains
from spi.scenario.times import format_clock


@dataclass(frozen=True)
class Linked(RangeRequirement):
    """A link, with the trains that it is owed to."""

    link: Link
    owed: tuple[int, ...]

    @property
    def runs(self) -> tuple[str, ...]:
        return self.link.runs

    def stated(self, scenario: Scenario) -> Stated:
        link = self.link
        floor = lowest_least(scenario, link)
        name = link_name(scenario, link)
        return Stated(link, None, "time", link.stated_time, floor, name)

    def encounter(self, scenario: Scenario) -> Encounter:
        return Encounter(self.link.source, self.link.target, sum(self.link.time) // 2, self.owed)

    def describe(self, scenario: Scenario, spoken: Spoken) -> Description:
        link = self.link
        source = scenario.runs[self.link.source.run]
        text = f"{link_name(scenario, link)} takes {duration_range(link.stated_time)}"
        owed = [format_clock(source.nominal(k)) for k in self.owed]
        if len(owed) == 1:
            text += f", for the train of {owed[0]}"
        elif owed:
            text += f", for the trains of {owed[0]} to {owed[-1]}"
        if link.next_day:
            text += ", into the next day"
        if link.assumed:
            text += " (assumed by the import)"
        station = scenario.stations[scenario.station_of(link.source)]
        if link.holds_track and station.tracks:
            text += "; the unit stays on its track meanwhile"
        elif link.holds_track and station.platforms:
            text += "; the unit stays at its platform meanwhile"
        return Description(link.origin.place(), text)


def lowest_least(scenario: Scenario, link: Link) -> Seconds:
    """How far a repair may lower a link's least time."""
    if holds_place(scenario, link):
        return link.stated_time.least  # other trains would turn, and hold other places
    station = scenario.stations[scenario.station_of(link.source)]
    return station.min_transfer if link.kind == "connection" else 0


def holds_place(scenario: Scenario, link: Link) -> bool:
    """Whether its units wait on tracks or at platforms that are counted."""
    station = scenario.stations[scenario.station_of(link.source)]
    return link.holds_track and bool(station.platforms or station.tracks)


class LinkActivity(NamedTuple):
    """A link between two events of the network, at weight 1 for each owed train."""

    tail: int
    head: int
    reach: Span  # of the difference
    disjuncts: list[Disjunct]


def add(model: Model) -> None:
    for link in filter(model.scenario.days_of, model.scenario.links):
        if not all(map(model.terms.has_run, link.runs)):
            model.lifted_links.append(link)
        elif model.has(link.runs):
            placed = place_link(model, link)
            if model.terms.admits(placed.requirement):
                model.links.append(placed)
            else:
                model.lifted_links.append(link)
    model.links += (each for each in model.pairs if each.days)
    for placed in model.links:
        _add_link(model, placed)
        if placed.link.through and placed.link.holds_track:
            _bind_through_turns(model, placed)


def place_link(
    model: Model, link: Link, requirement: RangeRequirement | None = None, switch: int = NONE
) -> PlacedLink:
    """Who is owed follows from the runs as stated, however they are held, lifted or widened."""
    owed = model.obligations.owed(link)
    source, target = (model.patterns[key] for key in link.runs)
    if switch == NONE and not (source.run.variant_of or target.run.variant_of):
        named = named_trains(link, model.stated.runs[link.source.run])
        model.trimmed_trains += len(named) - len(owed)
    days = model.scenario.days_of(link)
    return PlacedLink(link, requirement or Linked(link, owed), source, target, owed, days, switch)


def link_activity(
    link: Link,
    source: GridRun,
    target: GridRun,
    owed: Sequence[int],
    resolution: Seconds,
    margin: Steps = 0,
) -> LinkActivity:
    """`margin` lists the disjuncts so far beyond what the windows allow."""
    tail = source.event_of(link.source)
    head = target.event_of(link.target)
    least, most = reach(tail, head).shifted(head.base - tail.base)
    span = Span(least - margin, most + margin)
    disjuncts = [Disjunct(*span)]
    if owed:
        offer = candidates_of(link, target, resolution)
        time = on_grid(link.time, resolution)
        is_turn = link.kind == "turnaround"
        disjuncts = list(_disjuncts(source.shifts(owed), offer, time, span, one_to_one=is_turn))
    return LinkActivity(tail.number, head.number, span, disjuncts)


def _add_link(model: Model, placed: PlacedLink) -> None:
    link, requirement, source, target, owed, days, _ = placed
    saves_units = units.saves_units(model, placed)
    if not owed and not saves_units:
        return
    give = model.span(model.terms.give(requirement))
    pattern = link_activity(link, source, target, owed, model.resolution, max(give))
    if any(give):
        pattern = pattern._replace(head=_add_stand_in(model, placed, give))
    weight = model.weight(link.weight, days)
    model.dearest += weight * len(owed) * model.steps(link.time.most - link.time.least)
    if link.kept or model.freed[source.id] or model.freed[target.id]:
        _add_real_pairs(model, placed, pattern)
        weight = 0.0
    tail, head, span, disjuncts = pattern
    may_lapse = placed.guard or model.presence(source, target)
    periodic = _periodic_form(disjuncts, span, target.periodicity, len(owed))
    if periodic and not saves_units and not may_lapse:
        member = Activity(tail, head, periodic.lower, periodic.upper, weight * len(owed))
        model.builder.add_periodic([member], target.periodicity)
        model.builder.constant += weight * (periodic.cost + len(owed) * periodic.lower)
        return
    disjuncts = [each._replace(cost=weight * each.cost) for each in disjuncts]
    if saves_units:
        disjuncts = units.with_savings(model, placed, disjuncts)
    member = Activity(tail, head, 0, 0, weight * len(owed))
    model.add_disjunction([member], disjuncts, model.guard(placed.guard))


def _add_stand_in(model: Model, placed: PlacedLink, give: Span) -> int:
    """A new event that keeps an elastic link, while the real one pays to be early or late."""
    _, real = placed.events
    group = model.groups.get(placed.target, NONE)
    window = Span(real.window.least - give.most, real.window.most + give.least)
    number = model.builder.add_event(*window.shifted(real.base), group=group)
    stand_in = Event(number, real.base, window)
    model.builder.add_plain(activity(stand_in, real, Span(-give.least, give.most)))
    model.charge_excess(placed.requirement, stand_in, real, Span(0, 0))
    return number


def _add_real_pairs(model: Model, placed: PlacedLink, pattern: LinkActivity) -> None:
    """With freed or edited trains about, the pattern only pairs them, and each pair pays."""
    link, requirement, source, target, owed, days, _ = placed
    time = model.span(link.time)
    weight = model.weight(link.weight, days)
    offer = candidates_of(link, target, model.resolution)
    for lower, upper, _ in pattern.disjuncts:
        guard = placed.guard
        if len(pattern.disjuncts) > 1:
            guard += (Condition(pattern.tail, pattern.head, lower, upper),)
        alike: Counter[tuple[GridRun, GridRun, Steps]] = Counter()
        for recurrence, shift in zip(owed, source.shifts(owed), strict=True):
            place = bisect_left(offer.shifts, shift + offer.after - lower)
            if place not in offer.lapsing:
                partner = offer.recurrences[place]
                lag = partner * target.periodicity - recurrence * source.periodicity
                alike[model.train(source.id, recurrence), model.train(target.id, partner), lag] += 1
        for (giver, taker, lag), count in alike.items():
            if weight or giver.exception or taker.exception:
                allowed = max(giver.widened(time), taker.widened(time)).shifted(-lag)
                ends = giver.event_of(link.source), taker.event_of(link.target)
                model.require(requirement, *ends, allowed, weight * count, guard)


def _bind_through_turns(model: Model, placed: PlacedLink) -> None:
    """Passengers stay aboard, so moved trains keep even a turn that is not owed, at no cost."""
    if not any(model.freed[key] for key in placed.link.runs):
        return
    turnaround = turnaround_of(model, placed)
    time = model.span(placed.link.stated_time)
    for turn, cases in turnaround.turns():
        if not turn.is_regular(model) and turn.arrival.recurrence not in placed.owed:
            widest = max(visit.train(model).widened(time) for visit in turn.visits)
            (arrival, offset), (departure, later) = (visit.moment(model) for visit in turn.visits)
            allowed = widest.shifted(offset - later)
            guard = turnaround.needs + turnaround.condition(model, cases)
            model.require(placed.requirement, arrival, departure, allowed, guard=guard)


def _disjuncts(
    owed: list[Steps], offer: Candidates, time: Span, span: Span, *, one_to_one: bool
) -> Iterator[Disjunct]:
    """The waits add up to a disjunct's cost plus the difference once for each owed train.

    `owed` has the trains' shifts. Disjuncts are not cut to the span of the difference, so that a
    regular pattern stays recognisable.
    """
    offered = offer.shifts
    moments = [shift + offer.after for shift in owed]
    for least, most in stretches(span, moments, offered):
        partners = [bisect_left(offered, moment - least) for moment in moments]
        if partners[-1] == len(offered) or (one_to_one and len(set(partners)) < len(partners)):
            continue
        gaps = [offered[partner] - shift for partner, shift in zip(partners, owed, strict=True)]
        lower, upper = offer.after - min(gaps), span.most
        binding = [gap for gap, at in zip(gaps, partners, strict=True) if at not in offer.lapsing]
        if binding:
            lower = max(lower, time.least - min(binding))
            upper = time.most - max(binding)
        if most < span.most:
            upper = min(upper, most)
        if upper >= max(least, lower) and lower <= span.most:
            yield Disjunct(lower, upper, sum(gaps) - len(owed) * time.least)


def _periodic_form(listed: list[Disjunct], span: Span, period: Steps, owed: int) -> Disjunct | None:
    """The first disjunct, if within the span the others are just its repetitions by the period."""
    if not listed:
        return None
    (lower, upper, cost), (least, most) = listed[0], span
    upper = min(upper, lower + period - 1)
    repeated = [
        (max(lower + shift, least), min(upper + shift, most), cost - owed * shift)
        for shift in range(-((upper - least) // period) * period, most - lower + 1, period)
    ]
    stated = [(max(each.lower, least), min(each.upper, most), each.cost) for each in listed]
    return Disjunct(lower, upper, cost) if repeated == stated else None
