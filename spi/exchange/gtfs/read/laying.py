"""Lays trains over the stations that they pass, on guessed track or on the planner's own."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import accumulate, pairwise

import networkx as nx

from spi.exchange.gtfs.read.ways import FeedWays, Guess, Way
from spi.exchange.gtfs.stations import metres
from spi.exchange.notes import Notes
from spi.exchange.published import DOUBTFUL, Timing, between
from spi.scenario.model import Range, Scenario, Seconds, Section, Station
from spi.scenario.routes import shared_out
from spi.scenario.write import Opening

_STRANGE_DETOUR = 2.5  # a way's length over the straight line
_MOST_DOUBTS = 10


class WayLayer:
    """Gives a train the stations and times between its calls, and notes what is doubtful."""

    def __init__(
        self,
        ways: Mapping[str, FeedWays],
        stations: Mapping[str, Station],
        known: Scenario | None,
        opened: Sequence[Opening],
        resolution: Seconds,
    ) -> None:
        """`ways` are by mode, and `known` is the planner's track with the `opened` stations."""
        self._ways, self._stations, self._resolution = ways, stations, resolution
        earlier = known.history.new_stations if known and known.history else ()
        self._opened = [each.id for each in opened]
        self._new = {*self._opened, *(each.id for each in earlier)}
        self._has_known = known is not None
        self._graph: nx.Graph = nx.Graph()
        self._detours: dict[str, None] = {}
        self._times = cache(self._shared_times)
        if known:
            for section in reversed(known.sections):
                self._join(*section.between, section.length)
            for own in ways.values():
                for hop in own.sections:
                    if not known.stations.keys() >= set(hop):
                        self._join(*hop, own.km(*hop))

    def _join(self, one: str, other: str, km: float | None) -> None:
        straight = (metres(self._stations[one], self._stations[other]) or 1000) / 1000
        self._graph.add_edge(one, other, km=km, weight=km or straight)

    def lay(self, mode: str, calls: Sequence[Timing]) -> tuple[tuple[Timing, ...], tuple[int, ...]]:
        """The timings with the passes, and where the calls stand among them."""
        timings, places = [calls[0]], [0]
        for start, end in pairwise(calls):
            way = self._way(mode, start.at, end.at, end.arrival - start.departure)
            kms = tuple(self._km(mode, *leg) for leg in pairwise(way))
            is_routed = None not in kms
            times = self._times(mode, way, kms, end.arrival - start.departure) if way[2:] else []
            for at, after, km in zip(way[1:], times, kms, strict=False):
                time = start.departure + after
                timings.append(Timing(at, time, time, True, km, is_routed, is_guess=True))
            places.append(len(timings))
            timings.append(end._replace(km=kms[-1]))
        return tuple(timings), tuple(places)

    def guessed_sections(self, mode: str, calls: Sequence[Timing]) -> int:
        """How many a train runs over by the feed's evidence, whatever the planner's track."""
        return sum(
            len(self._ways[mode].way(start.at, end.at, end.arrival - start.departure)) - 1
            for start, end in pairwise(calls)
        )

    def _shared_times(
        self, mode: str, way: Way, kms: Sequence[float | None], seconds: Seconds
    ) -> list[Seconds]:
        """To each station between: as a route has them, or else by other trains' times."""
        legs = list(pairwise(way))
        if None in kms:
            if self._has_known:
                shares = [self._graph.get_edge_data(*leg, {"weight": 1})["weight"] for leg in legs]
            else:
                shares = [self._ways[mode].quickest_on(*leg) for leg in legs]
            return between(0, seconds, shares, self._resolution)
        # As in the reader, a new station leaves the times at the others alone.
        halves: list[list[Section]] = []
        for leg, km in zip(legs, kms, strict=True):
            if not halves or leg[0] not in self._new:
                halves.append([])
            halves[-1].append(Section(leg, 0, 0, length=km))
        old = [replace(own[0], length=sum(each.length or 0 for each in own)) for own in halves]
        parts = zip(shared_out(Range(seconds, seconds), old, self._resolution), halves, strict=True)
        trips = [trip for whole, own in parts for trip in shared_out(whole, own, self._resolution)]
        return list(accumulate(trip.least for trip in trips[:-1]))

    def _km(self, mode: str, one: str, other: str) -> float | None:
        if self._graph.has_edge(one, other):
            length: float | None = self._graph.edges[one, other]["km"]
            return length
        return self._ways[mode].km(one, other)

    def _way(self, mode: str, start: str, end: str, seconds: Seconds) -> Way:
        """The guess holds unless the planner has taken a part of it away, or added a better way."""
        guess = self._ways[mode].way(start, end, seconds)
        if not self._has_known or (len(guess) == 2 and self._graph.has_edge(start, end)):
            return guess
        if self._graph.has_edge(start, end):
            way: Way = start, end
        else:
            try:
                way = tuple(nx.dijkstra_path(self._graph, start, end))
            except (nx.NetworkXNoPath, nx.NodeNotFound):
                return guess
        is_new = not all(
            any(own.is_section(*leg) for own in self._ways.values()) for leg in pairwise(way)
        )
        if not is_new and all(self._graph.has_edge(*leg) for leg in pairwise(guess)):
            return guess
        straight = metres(self._stations[start], self._stations[end])
        length = 1000 * nx.path_weight(self._graph, list(way), "weight")
        if straight and length > _STRANGE_DETOUR * straight:
            self._detours[" to ".join(sorted((start, end)))] = None
        return way

    def notes(self) -> list[str]:
        """The doubtful guesses first, and then the counts."""
        if self._has_known:
            notes = Notes()
            what = "trips between calls that go far round, so that a section may be missing"
            notes[what] += self._detours
            notes["stations that lie on a section of yours, and split it"] += self._opened
            return notes.lines()
        guesses = [guess for own in self._ways.values() for guess in own.guesses.values()]
        doubtful = sorted((each for each in guesses if each.doubt), key=lambda each: -each.doubt)
        lines = [f"{DOUBTFUL}: {describe(guess)}" for guess in doubtful[:_MOST_DOUBTS]]
        if more := len(doubtful[_MOST_DOUBTS:]):
            lines.append(f"{DOUBTFUL} ways that only the comments name: {more:,}")
        notes = Notes()
        for guess in sorted(guesses, key=lambda each: -each.doubt):
            if guess.is_taken:
                what = "ways laid over other stations, as other trips go there"
                if guess.is_traced:
                    what = "ways laid over other stations, as their shapes do"
            else:
                what = "sections of their own, beside a way over other stations"
            notes[what].append(f"{guess.way[0]} to {guess.way[-1]}")
        return lines + notes.lines()


def describe(guess: Guess) -> str:
    start, *inner, end = guess.way
    over = ", ".join(inner) if len(inner) < 4 else f"{inner[0]}, ..., {inner[-1]}"
    if guess.is_taken:
        return f"{start} to {end} is laid over {over}, though {guess.reason}"
    return f"{start} to {end} is not laid over {over}, as {guess.reason}"
