"""How a day serves its demand: totals, loads, the dearest changes, and who gains by another day."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from spi.scenario.model import TravelDemand
from spi.timetable.day import Day, once_a_day
from spi.timetable.model import TrainKey
from spi.timetable.passenger_figures import OriginFigures, PassengerFigures, Stranded
from spi.timetable.passengers.latest import LATEST
from spi.timetable.passengers.travel import HopLoads, Pairs, route
from spi.timetable.passengers.ways import Floats, Hop, Ints

_MOST_STRANDED = 100  # pairs of stations in a timetable's file
_NOISE = 1e-6  # minutes; a smaller gain comes from rounding


class Interchange(NamedTuple):
    """All changes at a station from one line and direction to another."""

    at: str
    passengers: float
    minutes: float  # between the trains, of all passengers
    perceived: float  # likewise, weighted and with the penalty
    arriving: TrainKey  # the two trains between which the most is perceived
    leaving: TrainKey
    came_from: str  # the calls before and after
    goes_to: str


class Gain(NamedTuple):
    """What the passengers between two stations save under the new timetable."""

    origin: str
    destination: str
    passengers: float
    minutes: float  # perceived, that each of them saves on average; negative for a loss


class Balance(NamedTuple):
    """Who gains and loses by a new timetable, apart from the charge for having no journey."""

    gains: list[Gain]  # of those who can travel in both; the greatest gain of all first
    newly_served: float  # passengers
    newly_stranded: float

    @property
    def minutes_saved(self) -> float:
        return sum(each.passengers * each.minutes for each in self.gains)


def _demand(day: Day) -> TravelDemand:
    assert day.scenario.demand
    return day.scenario.demand


@once_a_day
def _travel(day: Day) -> tuple[Pairs, HopLoads]:
    return LATEST.travel(day).with_loads


def passenger_figures(day: Day) -> PassengerFigures:
    (pairs, loads), stations = _travel(day), list(day.scenario.stations)
    changing = loads.changing.passengers
    by_origin = (
        np.bincount(pairs.origins, column, len(stations)).round(3).tolist()
        for column in (pairs.passengers, pairs.minutes)
    )
    return PassengerFigures(
        total=round(float(pairs.passengers.sum()), 3),
        no_journey=round(float(pairs.stranded.sum()), 3),
        perceived_minutes=round(float(pairs.minutes.sum()), 3),
        waiting_minutes=round(loads.origin_seconds / 60, 3),
        riding_minutes=round(loads.seconds_aboard / 60, 3),
        changing_minutes=round(float((changing * _waits(loads)).sum()) / 60, 3),
        changes=round(float(changing.sum()), 3),
        assumed=_demand(day).assumed,
        origins=tuple(each for each in map(OriginFigures, stations, *by_origin) if each.passengers),
        stranded=tuple(stranded(day, _MOST_STRANDED)[0]),
    )


def _waits(loads: HopLoads) -> Ints:
    """The seconds between the two trains of each change."""
    return loads.ways.departures[loads.changing.onward] - loads.ways.arrivals[loads.changing.hops]


def stranded(day: Day, most: int) -> tuple[list[Stranded], int]:
    """The pairs with the most passengers who have no journey, and how many pairs have any."""
    pairs, stations = _travel(day)[0], list(day.scenario.stations)
    amounts = pairs.stranded.round(3)
    count = int(np.count_nonzero(amounts))
    return [
        Stranded(stations[pairs.origins[i]], stations[pairs.destinations[i]], float(amounts[i]))
        for i in np.argsort(-amounts, kind="stable")[: min(most, count)]
    ], count


def train_loads(day: Day) -> dict[TrainKey, list[float]]:
    """The passengers on each section of each public train."""
    loads = _travel(day)[1]
    found: dict[TrainKey, list[float]] = defaultdict(list)
    for hop, passengers in zip(loads.hops, loads.aboard.tolist(), strict=True):
        found[hop.train] += [passengers] * (hop.last - hop.first)
    return dict(found)


def interchanges(day: Day) -> list[Interchange]:
    """The dearest first."""
    loads, demand, runs = _travel(day)[1], _demand(day), day.runs
    (left, boarded, passengers), waits = loads.changing, _waits(loads)
    perceived = passengers * (waits * demand.change_wait + demand.change_penalty) / 60
    amounts = passengers, passengers * waits / 60, perceived
    legs = _legs(day, loads.hops)
    _, group = np.unique(legs[left] * len(legs) + legs[boarded], return_inverse=True)
    order = np.lexsort((*amounts[1::-1], perceived, group))
    dearest = order[np.cumsum(np.bincount(group)) - 1]
    totals = (np.bincount(group, each).tolist() for each in amounts)
    found = []
    for change, people, minutes, felt in zip(dearest, *totals, strict=True):
        before, after = loads.hops[left[change]], loads.hops[boarded[change]]
        source, target = runs[before.train[0]].stops, runs[after.train[0]].stops
        came_from, at, goes_to = source[before.first], target[after.first], target[after.last]
        trains = before.train, after.train
        found.append(Interchange(at.at, people, minutes, felt, *trains, came_from.at, goes_to.at))
    return sorted(found, key=lambda each: (-each.perceived, each))


def _legs(day: Day, hops: list[Hop]) -> Ints:
    """By hop: a number that is the same for those of one line between the same two stations."""
    numbers: dict[tuple[str, str, str], int] = {}
    legs = []
    for hop in hops:
        run = day.runs[hop.train[0]]
        key = run.line_name, run.stops[hop.first].at, run.stops[hop.last].at
        legs.append(numbers.setdefault(key, len(numbers)))
    return np.array(legs, dtype=int)


def gains(old: Day, new: Day) -> list[Gain]:
    """For one demand: the pairs for which anything changes, the greatest gain of all first."""
    before, after = (route(day, _demand(day)) for day in (old, new))
    return _gains(new, after, (before.minutes - after.minutes) / after.passengers)


def balance(old: Day, new: Day) -> Balance:
    """For one demand. A pair's mean time is that of its passengers who have a journey."""
    before, after = (route(day, _demand(day)) for day in (old, new))
    served = [own.passengers - own.stranded for own in (before, after)]
    charge = _demand(new).no_journey / 60
    was, now = (
        (own.minutes - charge * own.stranded) / np.maximum(count, _NOISE)
        for own, count in zip((before, after), served, strict=True)
    )
    in_both, more = np.minimum(*served), served[1] - served[0]
    saved = np.where(in_both > _NOISE, was - now, 0)
    found = _gains(new, after._replace(passengers=in_both), saved)
    return Balance(found, float(more[more > 0].sum()), float(-more[more < 0].sum()))


def _gains(day: Day, pairs: Pairs, each: Floats) -> list[Gain]:
    stations, saved = list(day.scenario.stations), each * pairs.passengers
    changed = np.flatnonzero(abs(each) > _NOISE)
    changed = changed[np.argsort(-saved[changed], kind="stable")]
    columns = (own[changed].tolist() for own in (*pairs[:3], each))
    return [Gain(stations[a], stations[b], *rest) for a, b, *rest in zip(*columns, strict=True)]
