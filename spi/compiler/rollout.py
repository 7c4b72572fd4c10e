"""A compiled scenario, and the way between its network's times and the day's trains."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from spi.compiler.choices import Switches
from spi.compiler.classes import GridRun
from spi.compiler.projection import Projection
from spi.pesp.extras import LEFT_OUT, is_present
from spi.pesp.network import Ints, Network
from spi.scenario.model import Seconds
from spi.timetable.model import Call, Train, pattern_times


@dataclass(frozen=True)
class Compiled:
    network: Network
    projection: Projection
    restricted: bool  # the network may lack some valid timetables
    contradictory_runs: tuple[str, ...]  # if any, the network is empty and no timetable exists
    resolution: Seconds
    runs: Sequence[GridRun]
    switches: Switches
    omission_price: int  # leaving a run out costs a multiple of this; 0 where none can be
    has_exact_cost: bool  # otherwise the network only estimates the units

    def minutes(self, cost: float | None, best: float | None = None) -> float | None:
        """A cost, or a bound, without what the best timetable pays for the runs that it lacks."""
        if cost is None:
            return None
        if price := self.omission_price:
            cost -= ((cost if best is None else best) + 0.5) // price * price
        return max(round(cost * self.resolution / 60, 6), 0.0) + 0.0

    def roll_out(self, times: Ints) -> tuple[Train, ...]:
        """Every train of the day, from the times of its class."""
        turns = {
            source: target for (source, target), e in self.switches.items() if is_present(times[e])
        }
        trains = []
        for grid_run in self.runs:
            run = grid_run.run
            if not is_present(times[grid_run.classes[0].first_event]):
                continue
            stations = [stop.at for stop in run.stops]
            own = []
            for each in grid_run.classes:
                first = times[each.first_event : each.first_event + len(grid_run.windows)]
                for recurrence in each.recurrences:
                    shift = (recurrence - each.recurrences[0]) * run.periodicity
                    clock = [None, *(first * self.resolution + shift).tolist(), None]
                    calls = tuple(map(Call, stations, clock[::2], clock[1::2]))
                    own.append(Train(run.id, recurrence, calls, turns.get(run.id)))
            trains += sorted(own, key=lambda train: train.recurrence)
        return tuple(trains)

    def times_of(self, trains: Iterable[Train]) -> Ints:
        """Runs that these trains lack, or no longer fit, are left out or at their earliest."""
        times = self.network.earliest.copy()
        by_run = {train.run: train for train in trains}
        for (source, target), event in self.switches.items():
            if source not in by_run or by_run[source].turns_into != target:
                times[event] = LEFT_OUT
        for grid_run in self.runs:
            run = grid_run.run
            own = pattern_times(run, by_run[run.id]) if run.id in by_run else None
            base = np.array(own or ()) // self.resolution
            fits = own is not None and _fits(grid_run, base.tolist())
            for each in grid_run.classes if fits or run.optional else ():
                events = slice(each.first_event, each.first_event + len(grid_run.windows))
                times[events] = base + each.shift if fits else LEFT_OUT
        return times


def _fits(run: GridRun, times: list[int]) -> bool:
    values = [*times, *(later - time for time, later in pairwise(times))]
    spans = run.windows + run.steps
    return all(least <= value <= most for value, (least, most) in zip(values, spans, strict=True))
