"""A compiled scenario, and the way between its network's times and the day's trains."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spi.compiler.classes import GridRun, Span, Steps
from spi.compiler.model import Excess, Guard, Movement
from spi.compiler.projection import Projection
from spi.compiler.requirements import RangeRequirement, Requirement
from spi.compiler.taken import Choices
from spi.pesp.extras import LEFT_OUT, Guards, is_present
from spi.pesp.network import Ints, Network
from spi.scenario.model import Range, Run, Scenario, Seconds
from spi.timetable.model import NO_PATTERNS, Call, Patterns, Train, pattern_times


@dataclass(frozen=True)
class Compiled:
    """The network, with all that is needed to read its times as trains."""

    network: Network
    projection: Projection
    restricted: bool  # the network may lack some valid timetables
    contradictory_runs: tuple[str, ...]  # if any, the network is empty and no timetable exists
    scenario: Scenario  # with the held runs; requirements describe themselves from this one
    runs: Sequence[GridRun]  # the patterns
    freed: Mapping[str, Mapping[int, GridRun]]  # by run and recurrence
    real: Sequence[GridRun]  # every train of the day is in one of these
    switches: Mapping[tuple[str, str], int]  # the event that is present if one turns into the other
    flags: Mapping[int, Sequence[Guard]]  # events that must be 1 if one of these guards is true
    peaks: Mapping[int, Sequence[Movement]]  # events for the moment at which a stock is lowest
    choices: Choices
    omission_price: int  # leaving trains out costs a multiple of this; 0 where none can be
    has_exact_cost: bool  # otherwise the network only estimates the units
    least_cost: float  # below 0 only for an estimate
    requirements: Sequence[Requirement]  # if the compilation was traced
    excesses: Sequence[Excess]  # if it was elastic

    @property
    def resolution(self) -> Seconds:
        return self.scenario.resolution

    @cached_property
    def _pattern_of(self) -> dict[str, GridRun]:
        return {each.id: each for each in self.runs}

    def locate(self, run: str, recurrence: int | None, event: int) -> tuple[int, Steps]:
        """A train's real time is this network event's plus the shift. None is the pattern."""
        own = self._pattern_of[run]
        if recurrence is not None:
            own = self.freed[run].get(recurrence, own)
        located = own.event(event)
        return located.number, (recurrence or 0) * own.periodicity - located.base

    def minutes(self, cost: float | None, best: float | None = None) -> float | None:
        """A cost, or a bound, without what the best timetable pays for the trains that it lacks."""
        if cost is None:
            return None
        if price := self.omission_price:
            cost -= ((cost if best is None else best) - self.least_cost + 0.5) // price * price
        return max(round(cost * self.resolution / 60, 6), 0.0) + 0.0

    def roll_out(self, times: Ints) -> tuple[Train, ...]:
        """Every train of the day, from the times of its class."""
        turns = dict(pair for pair, switch in self.switches.items() if is_present(times[switch]))
        times, trains = self.choices.on_usual_tracks(times), []
        for pattern in self.runs:
            run, vias = pattern.run, self.choices.vias_of(pattern.run, times)
            own = [
                Train(
                    run.id,
                    k,
                    calls_at(run, clock, k),
                    turns.get(run.id),
                    self.choices.tracks_of(each, k, times),
                    vias=vias,
                )
                for each in (pattern, *self.freed[run.id].values())
                if (clock := self._clock_times(each, times))
                for k in each.recurrences
            ]
            trains += sorted(own, key=lambda train: train.recurrence)
        return tuple(trains)

    def _clock_times(self, run: GridRun, times: Ints) -> tuple[Seconds, ...]:
        """As if of recurrence 0; none where it is left out. Its classes are tied to the first."""
        first = run.event(0)
        own = times[first.number : first.number + len(run.windows)] - first.base
        return tuple((own * self.resolution).tolist()) if is_present(own[0]) else ()

    def patterns(self, times: Ints) -> Patterns:
        """The times of recurrence 0, for each placed run that has freed trains."""
        with_freed = (pattern for pattern in self.runs if self.freed[pattern.id])
        return {each.id: own for each in with_freed if (own := self._clock_times(each, times))}

    def widened(self, times: Ints) -> dict[RangeRequirement, Range]:
        """The ranges that these times of an elastic network exceed, each as wide as it must be."""
        excess: dict[RangeRequirement, Span] = defaultdict(lambda: Span(0, 0))
        with_zero = np.append(times, 0)
        for key, (tail, head, lower, upper, _), guard in self.excesses:
            binds = not guard or Guards.of([guard]).hold(times)[0]
            if binds and is_present(with_zero[[tail, head]]).all():
                difference = int(with_zero[head] - with_zero[tail])
                below, above = excess[key]
                excess[key] = Span(max(below, lower - difference), max(above, difference - upper))
        ranges = {}
        for key, (below, above) in excess.items():
            if (below or above) and (stated := key.stated(self.scenario)):
                least, most = stated.range
                ranges[key] = Range(least - below * self.resolution, most + above * self.resolution)
        return ranges

    def times_of(self, trains: Iterable[Train], patterns: Patterns = NO_PATTERNS) -> Ints:
        """As near to these trains as the runs' own bounds allow.

        What they lack is left out where it may be, and otherwise at its earliest.
        """
        times = self.network.earliest.copy()
        by_run: dict[str, dict[int, Train]] = defaultdict(dict)
        for train in trains:
            by_run[train.run][train.recurrence] = train
        for (source, target), event in self.switches.items():
            if not any(train.turns_into == target for train in by_run[source].values()):
                times[event] = LEFT_OUT
        for pattern in self.runs:
            self._place_run(times, pattern, by_run[pattern.id], patterns.get(pattern.id))
        self.set_flags(times)
        return times

    def set_flags(self, times: Ints) -> None:
        """Raises just those that other times call for, and places peaks. One may raise another."""
        for event, movements in self.peaks.items():
            times[event] = _lowest(movements, times, int(self.network.earliest[event]))
        times[list(self.flags)] = 0
        flags = np.array([flag for flag, guards in self.flags.items() for _ in guards], np.int64)
        guards = Guards.of([guard for own in self.flags.values() for guard in own])
        while len(flags) and len(due := flags[guards.hold(times)[:-1] & (times[flags] == 0)]):
            times[due] = 1

    def _place_run(
        self,
        times: Ints,
        pattern: GridRun,
        trains: Mapping[int, Train],
        stated: Sequence[Seconds] | None,
    ) -> None:
        run, freed = pattern.run, self.freed[pattern.id]
        sample = trains[min(trains, key=lambda k: k in freed)] if trains else None
        if stated is None or len(stated) != len(pattern.windows):
            stated = pattern_times(run, sample) if sample else None
        if stated is None and run.optional:
            for each in (pattern, *freed.values()):
                _set_times(times, each, None)
            return
        planned = _nearest(pattern, stated and [time // self.resolution for time in stated])
        was_fitting = list(stated or ()) == [time * self.resolution for time in planned]
        _set_times(times, pattern, planned)
        for recurrence, train in freed.items():
            own = pattern_times(run, trains[recurrence]) if recurrence in trains else None
            if own and (was_fitting or run.is_loose):
                _set_times(times, train, _nearest(train, [t // self.resolution for t in own]))
            elif was_fitting and train.exception and train.exception.cancel:
                _set_times(times, train, None)
            else:
                _set_times(times, train, _nearest(train, planned))
        by_age = sorted(trains.items(), reverse=True)
        self.choices.place(times, ((freed.get(k, pattern), train) for k, train in by_age))


def _lowest(movements: Sequence[Movement], times: Ints, dawn: Steps) -> Steps:
    """The first moment at which most units are out."""
    clock = np.append(times, 0)
    running = (each for each in movements if is_present(clock[each.witness]))
    real = sorted((int(clock[each.event]) + each.shift, each.units) for each in running)
    out = np.cumsum([0, *(units for _, units in real)])
    return [dawn, *(time for time, _ in real)][int(out.argmax())]


def calls_at(run: Run, pattern: Sequence[Seconds], recurrence: int) -> tuple[Call, ...]:
    shift = recurrence * run.periodicity
    clock = [None, *(time + shift for time in pattern), None]
    return tuple(map(Call, (stop.at for stop in run.stops), clock[::2], clock[1::2]))


def _set_times(times: Ints, run: GridRun, own: Sequence[Steps] | None) -> None:
    for each in run.classes:
        events = slice(each.first_event, each.first_event + len(run.windows))
        times[events] = LEFT_OUT if own is None else np.array(own) + each.shift


def _nearest(run: GridRun, wanted: Sequence[Steps] | None) -> list[Steps]:
    """Event by event, the time nearest to the wanted one that windows and steps still allow."""
    times: list[Steps] = []
    for index, (least, most) in enumerate(run.windows):
        if times:
            step = run.steps[index - 1]
            least = max(least, times[-1] + step.least)
            most = min(most, times[-1] + step.most)
        times.append(max(min(wanted[index], most), least) if wanted else least)
    return times
