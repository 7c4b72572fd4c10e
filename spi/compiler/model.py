"""The network while it is being built, and the few things that a rule can add to it."""

import time
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from math import inf
from typing import NamedTuple

from spi.compiler.classes import Event, GridRun, Span, Steps, on_grid, reach
from spi.compiler.dates import Dates
from spi.compiler.limits import FEW_ACTIVITIES, MOST_ACTIVITIES, OutOfTime, refuse_beyond
from spi.compiler.projection import HeadwayDecision
from spi.compiler.requirements import Costs, RangeRequirement, Requirement, Terms
from spi.pesp.extras import NONE, Condition, Deviation, present
from spi.pesp.network import Activity, Disjunct, Ints, NetworkBuilder
from spi.scenario.dates.leaders import track_leaders
from spi.scenario.model import Days, Link, Range, Scenario
from spi.scenario.owed import Obligations

Guard = tuple[Condition, ...]  # all must be true; the empty one always is
FAR: Steps = 2**28  # the open end of a range


class PlacedLink(NamedTuple):
    """A link whose runs are both in the model."""

    link: Link
    requirement: RangeRequirement
    source: GridRun
    target: GridRun
    owed: Sequence[int]
    days: Days  # of its `from` trains, on which it holds
    switch: int = NONE  # the event that is present if a shared turnaround takes this pair

    @property
    def events(self) -> tuple[Event, Event]:
        """Of the two patterns."""
        return self.source.event_of(self.link.source), self.target.event_of(self.link.target)

    @property
    def guard(self) -> Guard:
        return () if self.switch == NONE else (present(self.switch),)


class Choice(NamedTuple):
    """The tracks that a stop may take, or the sections that may lead to it."""

    options: frozenset[int]  # indices in Station.tracks, or in ViaChoice.ids
    event: int = NONE  # whose time is the option taken, if there are several

    def taken(self, times: Ints) -> int:
        return min(self.options) if self.event == NONE else int(times[self.event])


def takes(choice: Choice, wanted: Collection[int]) -> Guard | None:
    """That it takes one of these options; None if it cannot."""
    own = choice.options.intersection(wanted)
    if own == choice.options or not own:
        return () if own else None
    gaps = (each for each in sorted(choice.options - own) if min(own) < each < max(own))
    within = Condition(NONE, choice.event, min(own), max(own))
    return within, *(Condition(NONE, choice.event, each, each, negated=True) for each in gaps)


class Seat(NamedTuple):
    """The trains of a run that take one track at one of its stops."""

    run: str
    stop: int
    turn: int = 0  # their place in the station's rotation
    train: int | None = None  # or else the one train, which an exception lets take any track


class Via(NamedTuple):
    """The section that leads to a stop, where the solver chooses it."""

    choice: Choice
    ids: tuple[str, ...]  # by option


class Movement(NamedTuple):
    """Units that leave a stock at an event's time plus a shift; or come, if they are negative."""

    event: int
    shift: Steps
    units: int
    witness: int  # the event without which their train does not run, or NONE


class Excess(NamedTuple):
    """Where an elastic range is measured, in the network's terms."""

    requirement: RangeRequirement
    allowed: Activity  # its tail is NONE for a clock time
    guard: Guard


class Model:
    """What the rules add to, and what earlier ones leave for later ones."""

    def __init__(
        self,
        terms: Terms,
        stated: Scenario,
        builder: NetworkBuilder,
        patterns: Sequence[GridRun],
        freed: Sequence[GridRun],
        costs: Costs,
    ) -> None:
        self.terms = terms
        self.builder = builder
        self.costs = costs
        self.scenario = terms.scenario
        self.stated = stated  # before any run was held
        self.resolution = stated.resolution
        self.obligations = Obligations(stated.runs, stated.resolution)
        self.patterns = {each.id: each for each in patterns}
        self.leaders = {each.run.name: each for each in reversed(patterns)}  # among variants
        self.track_leaders = track_leaders(stated)
        self.dates = Dates.of(stated)
        self.freed: dict[str, dict[int, GridRun]] = {key: {} for key in self.patterns}
        for train in freed:
            self.freed[train.id][train.recurrences[0]] = train
        self.grid_runs = (*patterns, *freed)
        self.real = [each for each in self.grid_runs if each.recurrences]
        self.on_rails = [each for each in self.real if not each.run.road]

        # How to compile.
        self.always_periodic = False
        self.unit_cost = 0.0  # in the network's terms
        self.counts_handovers = True
        self.deadline = inf  # on the monotonic clock
        # What earlier rules leave for later ones, and for the roll-out.
        self.groups: dict[GridRun, int] = {}  # of those that may be left out
        self.links: list[PlacedLink] = []
        self.pairs: list[PlacedLink] = []  # of shared turnarounds
        self.lifted_links: list[Link] = []
        self.switches: dict[tuple[str, str], int] = {}
        self.flags: dict[int, list[Guard]] = {}  # by event: the guards that raise it
        self.tracks: dict[Seat, Choice] = {}
        self.vias: dict[tuple[str, int], Via] = {}  # by run and stop
        self.peaks: dict[int, list[Movement]] = {}  # see rules/stocks.py
        self.decisions: list[HeadwayDecision] = []
        self.excesses: list[Excess] = []
        self.trimmed_trains = 0  # that links are not owed to, at their open ends
        self.activities_saved = 0  # by the projection
        self.dearest = 0.0  # no timetable costs more, runs left out apart
        self.overcounted = 0.0  # nor so much less than nothing

    def train(self, run: str, recurrence: int) -> GridRun:
        """The GridRun that has this train's real times."""
        return self.freed[run].get(recurrence, self.patterns[run])

    def has(self, runs: Iterable[str]) -> bool:
        return all(run in self.patterns for run in runs)

    def trains_of(self, run: str) -> list[GridRun]:
        both = self.patterns[run], *self.freed[run].values()
        return [each for each in both if each.recurrences]

    def priority(self, run: GridRun | None = None) -> int:
        return (run and run.run.priority) or self._last_priority

    @cached_property
    def _last_priority(self) -> int:
        return 1 + max((each.run.priority or 0 for each in self.patterns.values()), default=0)

    @cached_property
    def midnight(self) -> Event:
        """An event at 00:00, against which clock times are differences too."""
        return Event(self.builder.add_event(0, 0), 0, Span(0, 0))

    def steps(self, seconds: int) -> Steps:
        return seconds // self.resolution

    def span(self, seconds: Range) -> Span:
        return on_grid(seconds, self.resolution)

    def weight(self, stated: float, days: Days) -> float:
        """The objective is a mean over all dates, so a cost counts by its share of them."""
        return stated * self.dates.calendar.share(days) if self.costs == "all" else 0.0

    def presence(self, *runs: GridRun) -> Guard:
        """That none of these is left out."""
        optional = dict.fromkeys(each for each in runs if each in self.groups)
        return tuple(present(each.event(0).number) for each in optional)

    def add_flag(self) -> Condition:
        """An event whose time is 0 or 1, and which belongs to no train. Returns that it is 1."""
        event = self.builder.add_event(0, 1, self.priority())
        self.flags[event] = []
        return Condition(NONE, event, 1, 1)

    def add_choice(self, options: frozenset[int], owner: Event) -> Choice:
        if len(options) == 1:
            return Choice(options)
        return Choice(options, self.builder.add_choice(sorted(options), owner.number))

    def sections_to(self, run: str, stop: int) -> dict[int, Guard]:
        """Those that may lead to a stop, each with the guard that the run takes it."""
        possible = self.patterns[run].run.stops[stop].possible_sections
        if (via := self.vias.get((run, stop))) is None:
            return dict.fromkeys(possible, ())
        options = {name: option for option, name in enumerate(via.ids)}
        guards = (
            (index, takes(via.choice, [options.get(self.scenario.sections[index].id or "", NONE)]))
            for index in possible
        )
        return {index: guard for index, guard in guards if guard is not None}

    def condition(self, tail: Event, head: Event, allowed: Span) -> Guard | None:
        """That head - tail lies in a range, given that both are present. None if it cannot."""
        least, most = reach(tail, head)
        if allowed.most < least or most < allowed.least:
            return None
        if allowed.least <= least and most <= allowed.most:
            return ()
        possible = Span(max(allowed.least, least), min(allowed.most, most))
        return (Condition(tail.number, head.number, *possible.shifted(head.base - tail.base)),)

    def guard(self, conditions: Guard, *given: Event) -> int:
        """What touches a given event lapses without it anyway."""
        if not conditions:
            return NONE
        implied = self.presence(*(each.run for each in given if each.run))
        return self.builder.add_guard(set(conditions).difference(implied))

    def add_disjunction(
        self, activities: Sequence[Activity], disjuncts: Iterable[Disjunct], guard: int = NONE
    ) -> None:
        self.builder.add_disjunction(activities, disjuncts, guard)
        self.refuse_if_too_large()

    def refuse_if_too_large(self) -> None:
        count = self.builder.num_activities
        if count > FEW_ACTIVITIES:
            refuse_beyond(MOST_ACTIVITIES, count, "activities", self.scenario)
            if time.monotonic() > self.deadline:
                raise OutOfTime

    def require(
        self,
        requirement: Requirement,
        tail: Event,
        head: Event,
        allowed: Span,
        weight: float = 0.0,
        guard: Guard = (),
    ) -> None:
        """Keeps head - tail in a range, and pays the weight for each step above its least."""
        if not self.terms.admits(requirement):
            return
        down, up = self.span(self.terms.give(requirement))
        wide = activity(tail, head, Span(allowed.least - down, allowed.most + up), weight)
        self.add_disjunction([wide], [Disjunct(0, 0)], self.guard(guard, tail, head))
        self.dearest += weight * (wide.upper - wide.lower)
        self.charge_excess(requirement, tail, head, allowed, guard)

    def forbid(self, tail: Event, head: Event, guard: Guard = ()) -> None:
        """The guard may not be true while both events are present."""
        self.add_disjunction([activity(tail, head, Span(0, 0))], [], self.guard(guard, tail, head))

    def pay_distance(
        self, tail: Event, head: Event, aim: Steps, weight: float, below: float | None = None
    ) -> None:
        """For each step by which head - tail lies off the aim. `below` weighs those under it."""
        tilt = 0.0 if below is None else (weight - below) / 2
        if weight or tilt:
            shift = head.base - tail.base
            deviation = Deviation(tail.number, head.number, aim + shift, weight - tilt, tilt)
            self.dearest += max(deviation.cost(end + shift) for end in reach(tail, head))
            self.builder.deviations.append(deviation)

    def charge_excess(
        self, requirement: Requirement, tail: Event, head: Event, allowed: Span, guard: Guard = ()
    ) -> None:
        """If the requirement gives, each step beyond its range costs 1."""
        if not any(self.terms.give(requirement)) or not isinstance(requirement, RangeRequirement):
            return
        self.excesses.append(Excess(requirement, activity(tail, head, allowed), guard))
        if not guard:  # a deviation has no guard, so a guarded range gives for nothing
            # Half the distance to each end of a range is constant inside it, and grows outside.
            self.pay_distance(tail, head, allowed.least, 0.5)
            self.pay_distance(tail, head, allowed.most, 0.5)
            self.builder.add_constant((allowed.least - allowed.most) / 2, head.number)


def activity(tail: Event, head: Event, allowed: Span, weight: float = 0.0) -> Activity:
    return Activity(tail.number, head.number, *allowed.shifted(head.base - tail.base), weight)
