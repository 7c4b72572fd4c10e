"""Station capacity: how many trains and turning units stand at its platforms at once."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, product
from math import ceil, inf
from typing import NamedTuple

from spi.compiler.classes import Event, Span, Steps, reach
from spi.compiler.limits import MOST_OCCUPATIONS, refuse_beyond
from spi.compiler.model import FAR, Guard, Model
from spi.compiler.requirements import Description, Requirement, Spoken
from spi.compiler.turns import End, Holding, Turns, Visit
from spi.pesp.extras import NONE, Occupation
from spi.scenario.headways import shortest_headway
from spi.scenario.model import Days, Scenario

Moment = tuple[Event, Steps]  # an event, and a train's offset


@dataclass(frozen=True)
class Platforms(Requirement):
    """A station's number of platforms."""

    station: str

    def describe(self, scenario: Scenario, spoken: Spoken) -> Description:
        station = scenario.stations[self.station]
        count = "1 platform" if station.platforms == 1 else f"{station.platforms} platforms"
        text = f"{station.id} has only {count}"
        return Description(station.origin.place("platforms"), text)


class _Stand(NamedTuple):
    """An occupation that has no place yet."""

    occupation: Occupation
    hours: Span
    days: Days

    def later(self, model: Model, lag: int) -> "_Stand":
        """On the clock of the dates that lie so many days before its own."""
        own, shift = self.occupation, lag * model.dates.day
        moved = own._replace(start=own.start + shift, end=own.end + shift)
        return _Stand(moved, self.hours.shifted(shift), model.dates.calendar.later(self.days, -lag))


def add(model: Model) -> None:
    """A stand for each call, and one for all trains that turn into each other."""
    limits = _binding_limits(model)
    stands: dict[str, list[_Stand]] = {key: [] for key in limits}
    turns = {key: Turns(model, key) for key in limits}
    for run in model.on_rails:
        ends = {0: End(run.id, False), len(run.run.stops) - 1: End(run.id, True)}
        for index, stop in enumerate(run.run.stops):
            is_call = stop.at in limits and not stop.passes
            if is_call and ends.get(index) not in turns[stop.at].circle_of:
                arrival, departure = run.events_at(index)
                for offset in run.offsets:
                    moments = (arrival, offset), (departure, offset)
                    stands[stop.at] += _stands(model, *moments, (), run.run.days)
    for key, own in turns.items():
        for visit in chain.from_iterable(map(own.visits, chain(*own.circles))):
            for holding in own.holdings(visit):
                if visit == min(holding.visits):  # each holding once
                    for first, last, guard in _extremes(model, holding):
                        found = _stands(model, first, last, guard, holding.days)
                        lag = min(each.lag for each in holding.visits)
                        stands[key] += (stand.later(model, -lag) for stand in found)
    for key, own_stands in stands.items():
        for together in _on_one_date(model, own_stands):
            _add_place(model, limits[key], together)


def _on_one_date(model: Model, stands: list[_Stand]) -> Iterator[list[_Stand]]:
    """With those of later dates that reach in. A date that has less than another is left out."""
    dates, end = model.dates, max((each.hours.most for each in stands), default=0)
    stands = [
        stand.later(model, lag) if lag else stand
        for stand in stands
        for lag in dates.within(Span(0, end - stand.hours.least))
    ]
    sets = {each.days for each in stands}
    kinds = dates.calendar.kinds(sets)
    present = {kind: {days for days in sets if days & kind} for kind in kinds}
    for kind in kinds:
        if not any(present[kind] < others for others in present.values()):
            yield [each for each in stands if each.days & kind]


def _add_place(model: Model, platforms: int, stands: list[_Stand]) -> None:
    builder = model.builder
    builder.occupations += (
        each.occupation._replace(place=len(builder.capacity)) for each in stands
    )
    builder.capacity.append(platforms)
    what = "calls at stations with `platforms`"
    refuse_beyond(MOST_OCCUPATIONS, len(builder.occupations), what, model.scenario)


def _binding_limits(model: Model) -> dict[str, int]:
    stations = model.scenario.stations
    if not any(station.platforms for station in stations.values()):
        return {}
    most = _most_standing(model)
    limits = {}
    for key, station in stations.items():
        if station.platforms and key in most and model.terms.admits(Platforms(key)):
            headways_suffice = model.terms.only is None and most[key] <= station.platforms
            if not headways_suffice:
                limits[key] = station.platforms
    return limits


def _most_standing(model: Model) -> dict[str, float]:
    """As far as headways limit it: trains arrive over each section a headway apart."""
    longest: dict[tuple[str, int], Steps] = defaultdict(lambda: 1)
    most: dict[str, float] = defaultdict(float)
    for run in model.on_rails:
        most[run.run.stops[0].at] = inf
        for index, stop in enumerate(run.run.stops):
            if stop.section is None:
                continue
            dwell = reach(*run.events_at(index)).most
            for section in stop.possible_sections:
                longest[stop.at, section] = max(longest[stop.at, section], dwell)
            if not run.steps[2 * index - 2].least:  # a train owes no headway to itself
                most[stop.at] = inf
    for (at, section), dwell in longest.items():
        headway = model.steps(shortest_headway(model.scenario.sections[section]))
        most[at] += ceil(dwell / headway) if headway else inf
    return most


def _extremes(model: Model, holding: Holding) -> Iterator[tuple[Moment, Moment, Guard]]:
    """Each choice of a holding's first and last event, with the guard under which it is right."""
    regular = [turn for turn in holding.turns if turn.is_regular(model)]
    visits = sorted(holding.visits)
    firsts = [each for each in visits if all(turn.departure != each for turn in regular)]
    lasts = [each for each in visits if all(turn.arrival != each for turn in regular)]

    def precedes(one: Visit, other: Visit) -> Guard | None:
        """Of two at the same time, the lower counts as earlier."""
        tail, tail_offset = one.moment(model)
        head, head_offset = other.moment(model)
        gap = 0 if one < other else 1
        return model.condition(tail, head, Span(gap + tail_offset - head_offset, FAR))

    for first, last in product(firsts, lasts):
        conditions = [precedes(first, other) for other in firsts if other != first]
        conditions += [precedes(other, last) for other in lasts if other != last]
        if None not in conditions:
            guard = holding.guard + tuple(each for own in conditions for each in own or ())
            yield first.moment(model), last.moment(model), guard


def _stands(
    model: Model, first: Moment, last: Moment, guard: Guard, days: Days
) -> Iterator[_Stand]:
    (tail, tail_offset), (head, head_offset) = first, last
    start = tail_offset - tail.base
    end = head_offset - head.base
    least, most = reach(tail, head).shifted(head_offset - tail_offset)
    ends, others = (tail.number, head.number), []
    for condition in guard:
        # An occupation has a range of lengths of its own, which the search sees as it moves an end.
        is_its_length = (condition.tail, condition.head) == ends and tail != head
        if is_its_length and not condition.negated:
            least = max(least, condition.lower + end - start)
            most = min(most, condition.upper + end - start)
        else:
            others.append(condition)
    guard_id = model.guard(tuple(others), tail, head)
    hours = Span(tail.window.least + tail_offset, head.window.most + head_offset)
    # One that may have no length is kept apart, as it then covers a step all the same.
    for shortest, longest in (max(least, 0), min(most, 0)), (max(least, 1), most):
        if shortest <= longest:
            occupation = Occupation(NONE, *ends, start, end, shortest, longest, guard_id)
            yield _Stand(occupation, hours, days)
