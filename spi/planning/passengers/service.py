"""A compiled day as passengers may use it: hops between calls, in the network's events."""

from bisect import bisect_left
from concurrent.futures import Executor
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from spi.compiler.rollout import Compiled
from spi.pesp.extras import NONE, is_present
from spi.pesp.network import Ints
from spi.scenario.model import Link, Scenario, Stop
from spi.scenario.owed import named_trains, owed_trains
from spi.scenario.windows import windows
from spi.solver.heuristics.retiming.routing.router import HopRouter, Travellers
from spi.solver.heuristics.retiming.routing.scan import Hops, Perception


class _Through(NamedTuple):
    """A turnaround at which passengers stay aboard. Trains are a shift and a hop."""

    partner_after: int  # this and the next two are differences of the two patterns' events
    least: int
    most: int
    givers: list[tuple[int, int]]  # in the sequence in which they take their partners
    takers: list[tuple[int, int]]


class DayService:
    """Turns a scenario's trains and demand into the plain arrays that the retiming reads."""

    def __init__(self, scenario: Scenario, compiled: Compiled) -> None:
        self._scenario, self._compiled = scenario, compiled
        self.stations = {station: number for number, station in enumerate(scenario.stations)}
        self._ends: dict[tuple[str, int], tuple[int, int]] = {}  # each train's first and last hop
        rows: list[tuple[int, ...]] = []
        date = 1 << scenario.demand_date
        for pattern in compiled.runs:
            if pattern.run.public and pattern.run.days & date:
                self._add_hops(pattern.run.id, rows)
        self.hops = Hops(*np.array(rows, np.int64).reshape(-1, len(Hops._fields)).T.copy())
        runs = {run for run, _ in self._ends}
        links = [
            link
            for link in scenario.possible_turnarounds
            if link.through and {link.source.run, link.target.run} <= runs
            if scenario.days_of(link) & date and not link.next_day
        ]
        self._throughs = list(map(self._through, links))
        self._turning = np.array(list(map(self._events, links)), np.int64).reshape(-1, 3).T
        self._turns = lru_cache(maxsize=8 * len(links) + 8)(self._pairs)

    def router(self, threads: Executor | None = None) -> HopRouter:
        scenario, demand, grid = self._scenario, self._scenario.demand, self._scenario.resolution
        assert demand
        origins, destinations, passengers, starts, ends = zip(*demand.flows, strict=True)
        hours, when = np.unique(np.array(starts) * 2**31 + np.array(ends), return_inverse=True)
        durations = demand.change_penalty / grid, demand.no_journey / grid
        travellers = Travellers(
            demand.weight,
            Perception(*map(np.float32, (demand.origin_wait, demand.change_wait, *durations))),
            np.array([-(-at.min_transfer // grid) for at in scenario.stations.values()], np.int64),
            np.stack(np.divmod(hours, 2**31), axis=1) / grid,
            np.array([self.stations[at] for at in origins]),
            np.array([self.stations[at] for at in destinations]),
            when,
            np.array(passengers),
        )
        return HopRouter(self.hops, self._through_hops, travellers, threads)

    def _through_hops(self, times: Ints) -> Ints:
        """Rows of a train's last hop and the first hop of one that it turns into, sorted."""
        pairs = []
        if self._throughs:
            arrival, departure, _ = ends = times[self._turning]
            differences = (departure - arrival).tolist()
            for link in np.flatnonzero(is_present(ends).all(axis=0)).tolist():
                pairs += self._turns(link, differences[link])
        return np.array(sorted(pairs), np.int64).reshape(-1, 2)

    def _add_hops(self, key: str, rows: list[tuple[int, ...]]) -> None:
        def place(stop: Stop, is_allowed: bool) -> int:
            is_open = is_allowed and stop.public and not stop.passes
            return self.stations[stop.at] if is_open else NONE

        run = self._scenario.runs[key]
        boarding = [place(stop, stop.boarding) for stop in run.stops]
        alighting = [place(stop, stop.alighting) for stop in run.stops]
        last = len(run.stops) - 1
        calls = [0, *(i for i in range(1, last) if max(boarding[i], alighting[i]) != NONE), last]
        period = run.periodicity // self._compiled.resolution if len(run.running) > 1 else 0
        for recurrence in run.running:
            first, shift = self._compiled.locate(key, recurrence, 0)
            train = len(self._ends)
            self._ends[key, recurrence] = len(rows), len(rows) + len(calls) - 2
            rows += (
                (first + 2 * i, first + 2 * j - 1, shift, boarding[i], alighting[j], train, period)
                for i, j in pairwise(calls)
            )

    def _events(self, link: Link) -> tuple[int, int, int]:
        """The arrival, the departure, and one that is present if the pair is chosen."""
        runs, compiled = (link.source.run, link.target.run), self._compiled
        arrival = compiled.locate(runs[0], None, -1)[0]
        departure = compiled.locate(runs[1], None, 0)[0]
        is_chosen = any(link is each for each in self._scenario.links)
        followers = (each for shared in self._scenario.shared for each in shared.followers)
        pair = next((pair for pair, each in followers if each is link), runs)
        return arrival, departure, arrival if is_chosen else compiled.switches.get(pair, arrival)

    def _through(self, link: Link) -> _Through:
        scenario, grid = self._scenario, self._compiled.resolution
        source, target = scenario.runs[link.source.run], scenario.runs[link.target.run]
        ready, onward = windows(source, grid), windows(target, grid)
        owed = named_trains(link, source)
        if ready and onward:
            owed = owed_trains(link, source, target, ready, onward).kept
        shifts = [self._compiled.locate(run.id, None, 0)[1] for run in (source, target)]
        givers = [
            (shifts[0] + k * source.periodicity // grid, self._ends[source.id, k][1])
            for k in dict.fromkeys([*owed, *source.running])
        ]
        takers = [
            (shifts[1] + k * target.periodicity // grid, self._ends.get((target.id, k), (NONE,))[0])
            for k in link.offered(target)
        ]
        least, most = (time // grid for time in link.time)
        return _Through(link.partner_after // grid, least, most, givers, takers)

    def _pairs(self, link: int, difference: int) -> list[tuple[int, int]]:
        after, least, most, givers, takers = self._throughs[link]
        taken: dict[int, int] = {}
        for shift, hop in givers:
            place = bisect_left(takers, (shift + after - difference, NONE))
            if place < len(takers) and least <= takers[place][0] + difference - shift <= most:
                taken.setdefault(takers[place][1], hop)
        return [(giver, taker) for taker, giver in taken.items() if taker != NONE]


def run_events(compiled: Compiled) -> list[Ints]:
    """For each run, its events: a row for its pattern, and one for each train that is freed."""
    runs = []
    for pattern in compiled.runs:
        own = [pattern, *compiled.freed[pattern.run.id].values()]
        firsts = np.array([each.event(0).number for each in own])
        runs.append(firsts[:, None] + np.arange(len(pattern.windows)))
    return runs
