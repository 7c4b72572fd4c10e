"""The ground on which later stages move the best timetable's trains."""

from collections import Counter
from dataclasses import replace
from itertools import chain, pairwise

import numpy as np

from spi.analysis.units import circulation
from spi.compiler.rules.units import fleets
from spi.pesp.decisions import with_decisions_fixed
from spi.pesp.evaluate import evaluate
from spi.pesp.extras import Extras
from spi.pesp.handovers import least_saved
from spi.pesp.network import Ints
from spi.planning.given.change import DROPPED
from spi.planning.job import Job
from spi.solver.mip.nearness import Subnetwork, Wishes, unsettled_part
from spi.solver.mip.refining import Gap, Refinement
from spi.timetable.day import Day
from spi.timetable.linking.handovers import quickest_turnarounds
from spi.timetable.model import event_times


class RefiningGround:
    """Costs are exact here, also where the compiled network only estimates the units."""

    def __init__(self, job: Job, period: int | None = None) -> None:
        """Where units are counted, the network can have another period than the job's."""
        self._job, self.compiled = job, job.compiled
        self._reward = job.scenario.unit_cost * 60 / job.scenario.resolution
        self._fleets = []
        if not job.compiled.has_exact_cost:
            self.compiled = job.compile(with_handovers=False, period=period)
            self._fleets = fleets(self.compiled.scenario, self.compiled.real)

    @property
    def offers(self) -> int:
        """The ways in which a unit can go on, where units are counted here."""
        return sum(len(giver.offers) for fleet in self._fleets for giver in fleet.givers)

    def times(self) -> Ints:
        """Of the best timetable so far."""
        assert self._job.gate.best
        return self._job.times_of(self.compiled, self._job.gate.best)

    def cost(self, times: Ints) -> float:
        return evaluate(self.compiled.network, times).cost - self.saved(times)

    def saved(self, times: Ints) -> float:
        """By the hand-overs that the network leaves out."""
        return self._reward * least_saved(self._fleets, times) if self._fleets else 0.0

    def part(self, wishes: Wishes, *, is_whole: bool) -> Subnetwork:
        """The runs that have changed or are new; or all, as also wherever units are counted."""
        network = self.compiled.network
        if is_whole or self._fleets:
            everything = np.ones(network.num_events, np.bool_)
            return Subnetwork(network, wishes, everything, everything)
        return unsettled_part(network, self.times(), wishes)

    def refinement(
        self, part: Subnetwork | None = None, *, in_order: bool, whole_times: bool = True
    ) -> Refinement:
        """`in_order`: the same trains run, in the same order, on the same tracks and units."""
        network, times = self.compiled.network, self.times()
        if part:
            network, times = part.network, times[part.events]
        if in_order:
            network = with_decisions_fixed(network, times)
        if self._fleets and not network.extras:
            network = replace(
                network, extras=Extras.none(network.num_events, network.num_disjunctions)
            )
        refinement = Refinement(network, times, whole_times=whole_times)
        if self._fleets and in_order:
            refinement.hold(sorted(self.circulation()))
            refinement.lower_cost(refinement.cost_now - self.cost(times))
        elif self._fleets:
            refinement.reward(self._fleets, self._reward)
        return refinement

    def circulation(self) -> set[Gap]:
        """What lets each unit go on with the trains that it has now."""
        scenario, best, locate = self._job.scenario, self._job.gate.best, self.compiled.locate
        assert best
        day, gaps = Day(scenario, best.trains, best.patterns), set()
        for days in scenario.kinds_for_units:
            quickest = quickest_turnarounds(scenario, days)
            for giver, taker in chain.from_iterable(map(pairwise, circulation(day, days))):
                last = 2 * len(giver.stops) - 3
                head, head_shift = locate(taker.run, taker.recurrence, 0)
                least = quickest[giver.run, taker.run].time.least // scenario.resolution
                for event, steps in ((last, least), (0, 1)):
                    tail, tail_shift = locate(giver.run, giver.recurrence, event)
                    gaps.add(Gap(tail, head, steps + tail_shift - head_shift))
        return gaps

    def wishes(self) -> Wishes:
        """The earlier timetable's times, in the network's events and steps."""
        grid, placeable = self.compiled.resolution, {each.run.id for each in self.compiled.runs}
        times: Counter[tuple[int, int]] = Counter()
        presence: Counter[int] = Counter()
        scenario = self._job.scenario
        for (run, recurrence), train in self._job.earlier.real.items():
            if run not in placeable:
                continue
            weight = scenario.calendar.count(scenario.runs[run].days) * scenario.runs[run].inertia
            for index, time in enumerate(event_times(train)):
                event, shift = self.compiled.locate(run, recurrence, index)
                times[event, round(time / grid) - shift] += weight
            presence[self.compiled.locate(run, recurrence, 0)[0]] += weight * DROPPED // grid
        return Wishes(times, presence)
