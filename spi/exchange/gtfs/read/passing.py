"""Fits the times that a feed leaves open between the trains whose times it gives.

A time shared out by length is a guess, and so is no evidence for more track or a shorter headway.
"""

from bisect import bisect_left, insort
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spi.exchange.published import AlikeTrains, Timing
from spi.exchange.tracks import CLOSEST
from spi.scenario.model import Days, Seconds, Section
from spi.timetable.grouping import grouped

_QUICKEST = 0.6  # of a leg's share of the trip, or of the quickest published time there
_CHOICES = 60  # times that are tried at one station
_ROUNDS = 2  # of fitting anew the trains that later ones have got in the way of
# What a leg costs. A second's change to its running time costs far less than either.
_NEW_TRACK = 1e12
_SHORT_HEADWAY = 1e9

Times = NDArray[np.int64]
_Passage = tuple[Seconds, Seconds, int, Days]  # entry, exit, service and dates


class _Stretch(NamedTuple):
    """From one published time of a service to its next, by index in its timings."""

    service: int
    first: int
    last: int


def fit_passes(
    services: Sequence[AlikeTrains], known: Sequence[Section], resolution: Seconds
) -> list[AlikeTrains]:
    """A guess stays wherever it is in no train's way."""
    stretches = sorted(_stretches(services), key=lambda each: each.last - each.first)
    if all(each.last == each.first + 1 for each in stretches):
        return list(services)
    traffic = _Traffic(services, known, resolution)
    for stretch in stretches:
        traffic.place(stretch)
    guesses = [each for each in stretches if each.last > each.first + 1]
    for _ in range(_ROUNDS):
        guesses = traffic.refit(guesses)
    # What is left overtakes somewhere. One more section should serve as many of them as it can.
    while overtaking := Counter(ends for each in guesses for ends in traffic.lacking_track(each)):
        ends = max(overtaking, key=overtaking.__getitem__)
        traffic.parallel.add(ends)
        traffic.refit([each for each in guesses if traffic.runs_over(each, ends)])
    return [
        service._replace(timings=tuple(timings))
        for service, timings in zip(services, traffic.timings, strict=True)
    ]


def _stretches(services: Sequence[AlikeTrains]) -> Iterator[_Stretch]:
    for index, service in enumerate(services):
        last = len(service.timings) - 1
        published = [i for i, t in enumerate(service.timings) if i in (0, last) or not t.is_guess]
        yield from (_Stretch(index, *ends) for ends in pairwise(published))


class _Traffic:
    """The passages that are placed so far, between which guessed times must fit."""

    def __init__(
        self, services: Sequence[AlikeTrains], known: Sequence[Section], resolution: Seconds
    ) -> None:
        self._services, self._resolution = services, resolution
        self.timings = [list(service.timings) for service in services]
        self._known = grouped(known, lambda section: frozenset(section.between))
        self.parallel = {ends for ends, own in self._known.items() if len(own) > 1}
        self._departures = [service.departures for service in services]
        # By network and the stations from and to, in time order.
        self._passages: dict[tuple[str, str, str], list[_Passage]] = defaultdict(list)
        self._quickest: dict[frozenset[str], Seconds] = {}
        self._slowest: dict[frozenset[str], Seconds] = defaultdict(int)

    def place(self, stretch: _Stretch) -> None:
        guessed = self._services[stretch.service].timings[stretch.first : stretch.last + 1]
        own = self.timings[stretch.service]
        own[stretch.first : stretch.last + 1] = guessed
        if len(guessed) == 2:
            ends, time = _ends(*guessed), guessed[1].arrival - guessed[0].departure
            self._quickest[ends] = min(self._quickest.get(ends, time), time)
            self.parallel.update(self.lacking_track(stretch))
        elif self._is_in_the_way(stretch):
            own[stretch.first : stretch.last + 1] = self._fitted(stretch.service, guessed)
        for way, passage in self._passages_of(stretch):
            insort(self._passages[way], passage)
            ends = frozenset(way[1:])
            self._slowest[ends] = max(self._slowest[ends], passage[1] - passage[0])

    def refit(self, stretches: Sequence[_Stretch]) -> list[_Stretch]:
        """Returns those that were in another train's way."""
        found = []
        for stretch in filter(self._is_in_the_way, stretches):
            for way, passage in self._passages_of(stretch):
                self._passages[way].remove(passage)
            self.place(stretch)
            found.append(stretch)
        return found

    def lacking_track(self, stretch: _Stretch) -> list[frozenset[str]]:
        """The planner's own sections get no more."""
        costly = (ends for ends, cost in self._leg_costs(stretch) if cost >= _NEW_TRACK)
        return [ends for ends in costly if ends not in self.parallel and ends not in self._known]

    def runs_over(self, stretch: _Stretch, ends: frozenset[str]) -> bool:
        return any(_ends(*leg) == ends for leg in self._legs(stretch))

    def _is_in_the_way(self, stretch: _Stretch) -> bool:
        return any(cost for _, cost in self._leg_costs(stretch))

    def _legs(self, stretch: _Stretch) -> Iterator[tuple[Timing, Timing]]:
        return pairwise(self.timings[stretch.service][stretch.first : stretch.last + 1])

    def _passages_of(self, stretch: _Stretch) -> Iterator[tuple[tuple[str, str, str], _Passage]]:
        service = self._services[stretch.service]
        for start, end in self._legs(stretch):
            for time, days in self._departures[stretch.service]:
                passage = time + start.departure, time + end.arrival, stretch.service, days
                yield (service.network, start.at, end.at), passage

    def _leg_costs(self, stretch: _Stretch) -> Iterator[tuple[frozenset[str], float]]:
        for start, end in self._legs(stretch):
            times = np.array([start.departure]), np.array([end.arrival])
            yield _ends(start, end), self._costs(stretch.service, start, end, *times)[0, 0]

    def _fitted(self, service: int, guessed: Sequence[Timing]) -> Sequence[Timing]:
        """The cheapest path through the times that are tried at each station."""
        shares = [end.arrival - start.departure for start, end in pairwise(guessed)]
        least = [
            self._least(share, _ends(*leg))
            for share, leg in zip(shares, pairwise(guessed), strict=True)
        ]
        choices = list(self._choices(guessed, least))
        total, came_from = np.zeros(1), []
        for index, (start, end) in enumerate(pairwise(guessed)):
            entries, exits = choices[index : index + 2]
            trips = exits - entries[:, None]
            costs = self._costs(service, start, end, entries, exits)
            costs += total[:, None] + (trips - shares[index]) ** 2 / (shares[index] + 60)
            costs[trips < least[index]] = np.inf
            came_from.append(costs.argmin(axis=0))
            total = costs.min(axis=0)
        fitted, choice = list(guessed), 0
        for index in range(len(guessed) - 2, 0, -1):
            choice = came_from[index][choice]
            time = int(choices[index][choice])
            fitted[index] = guessed[index]._replace(arrival=time, departure=time)
        if fitted == list(guessed):
            return guessed
        return [timing._replace(is_routed=False) for timing in fitted]

    def _least(self, share: Seconds, ends: frozenset[str]) -> Seconds:
        least = round(_QUICKEST * min(share, self._quickest.get(ends, share)))
        return least + -least % self._resolution

    def _choices(self, guessed: Sequence[Timing], least: Sequence[Seconds]) -> Iterator[Times]:
        start, end = guessed[0].departure, guessed[-1].arrival
        play = end - start - sum(least)
        step = self._resolution * (play // (_CHOICES * self._resolution) + 1)
        yield np.array([start])
        for index, timing in enumerate(guessed[1:-1], 1):
            earliest = start + sum(least[:index])
            earliest += (timing.arrival - earliest) % step
            yield np.arange(earliest, end - sum(least[index:]) + 1, step)
        yield np.array([end])

    def _costs(
        self, index: int, start: Timing, end: Timing, entries: Times, exits: Times
    ) -> NDArray[np.float64]:
        """Of one leg, by entry and exit."""
        ends = _ends(start, end)
        known = self._known.get(ends)
        headway = known[0].headway if known else self._services[index].headway
        reach = max(headway, CLOSEST, known[0].clearance if known else 0)
        span = int(entries[0]) - reach - self._slowest[ends], int(exits[-1]) + reach
        entry, exit = self._others(index, start.at, end.at, span)
        if not (len(entry) or known):
            return np.zeros((len(entries), len(exits)))
        enters, leaves = entries[:, None, None], exits[None, :, None]
        behind = np.minimum(enters - entry, leaves - exit)
        gaps = np.maximum(behind, np.minimum(entry - enters, exit - leaves))
        if ends in self.parallel:
            return _NEW_TRACK * ((gaps < CLOSEST).sum(axis=2) > 1)
        is_broken = (gaps < (headway if known else CLOSEST)).any(axis=2)
        if known and known[0].tracks == 1:
            entry, exit = self._others(index, end.at, start.at, span)
            apart = np.maximum(enters - exit, entry - leaves)
            is_broken |= (apart < known[0].clearance).any(axis=2)
        costs: NDArray[np.float64] = _NEW_TRACK * is_broken
        return costs + _SHORT_HEADWAY * (gaps < headway).any(axis=2)

    def _others(self, index: int, start: str, end: str, span: tuple[int, int]) -> Times:
        """Other services' entries and exits, counted from each train's first departure."""
        service = self._services[index]
        passages = self._passages[service.network, start, end]
        near = {
            (entry - time, exit - time)
            for time, days in self._departures[index]
            for entry, exit, other, dates in passages[
                bisect_left(passages, (time + span[0],)) : bisect_left(passages, (time + span[1],))
            ]
            if other != index and dates & days
        }
        return np.array(list(near), dtype=np.int64).reshape(-1, 2).T


def _ends(start: Timing, end: Timing) -> frozenset[str]:
    return frozenset((start.at, end.at))
