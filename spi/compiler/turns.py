"""Which trains turn into each other at a station, and so hold one place together.

That depends on the times. All trains of a link are shifted copies, so one difference of two pattern
times settles all its turns, and each stretch of it with the same turns is one case.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import networkx as nx

from spi.compiler.classes import Event, GridRun, Span, Steps, reach, stretches
from spi.compiler.limits import MOST_HOLDINGS, MOST_NIGHTS, refuse_beyond
from spi.compiler.model import FAR, Guard, Model, PlacedLink
from spi.pesp.extras import NONE, Condition, present
from spi.pesp.network import Ints
from spi.scenario.model import Days, Link, Seconds


class Candidates(NamedTuple):
    """The trains of `to` among which a partner is found."""

    recurrences: Sequence[int]
    shifts: list[Steps]
    lapsing: frozenset[int]  # the places of those that an edit has taken away
    after: Steps  # the partner is the first that comes at least so much later


def candidates_of(link: Link, target: GridRun, resolution: Seconds) -> Candidates:
    offered = link.offered(target.run)
    gone = set(offered).difference(target.run.running) if link.kept else ()
    return Candidates(
        offered,
        target.shifts(offered),
        frozenset(place for place, each in enumerate(offered) if each in gone),
        link.partner_after // resolution,
    )


class End(NamedTuple):
    """A run's last arrival, or its first departure."""

    run: str
    is_arrival: bool


def ends_of(link: Link) -> tuple[End, End]:
    return End(link.source.run, True), End(link.target.run, False)


class Visit(NamedTuple):
    """One train at such an end."""

    end: End
    recurrence: int
    lag: int = 0  # by how many days its date is later than that of the train that is asked about

    def train(self, model: Model) -> GridRun:
        return model.train(self.end.run, self.recurrence)

    def moment(self, model: Model) -> tuple[Event, Steps]:
        """Its real time is the event's plus the offset."""
        train = self.train(model)
        offset = self.recurrence * train.periodicity + self.lag * model.dates.day
        return train.event(-1 if self.end.is_arrival else 0), offset


class TurnCase(NamedTuple):
    """Who turns into whom, over one stretch of the difference."""

    span: Span  # of the difference
    partners: Mapping[Visit, Visit]  # both ways round


@dataclass(frozen=True, eq=False)
class Turnaround:
    """A link whose trains hold a place together, in each of its cases."""

    placed: PlacedLink
    cases: list[TurnCase]  # ascending; only those in which every owed train is served
    needs: Guard  # without which it lapses

    @cached_property
    def ends(self) -> tuple[End, End]:
        return ends_of(self.placed.link)

    def partner(self, case: int, visit: Visit) -> Visit | None:
        if not visit.lag:
            return self.cases[case].partners.get(visit)
        found = self.cases[case].partners.get(visit._replace(lag=0))
        return found and found._replace(lag=found.lag + visit.lag)

    def days_for(self, model: Model, visit: Visit) -> Days:
        """The dates, less the visit's lag, on which it holds for that train."""
        arrival = visit.lag - (self.placed.link.next_day and not visit.end.is_arrival)
        return model.dates.calendar.later(self.placed.days, -arrival)

    def condition(self, model: Model, cases: range) -> Guard:
        """That one of these cases holds. Beyond the outer ones, the link itself is broken."""
        least = self.cases[cases[0]].span.least if cases[0] else -FAR
        most = self.cases[cases[-1]].span.most if cases.stop < len(self.cases) else FAR
        return model.condition(*self.placed.events, Span(least, most)) or ()

    def turns(self) -> Iterator[tuple["Turn", range]]:
        """Each turn that can take place, with each stretch of cases in which it does."""
        cases_of: dict[Turn, list[range]] = defaultdict(list)
        for number, case in enumerate(self.cases):
            for visit, partner in case.partners.items():
                if visit.end.is_arrival:
                    own = cases_of[Turn(visit, partner, self)]
                    start = own.pop().start if own and own[-1].stop == number else number
                    own.append(range(start, number + 1))
        return ((turn, cases) for turn, own in cases_of.items() for cases in own)


class Turn(NamedTuple):
    """One train that turns into another."""

    arrival: Visit
    departure: Visit
    turnaround: Turnaround

    @property
    def visits(self) -> tuple[Visit, Visit]:
        return self.arrival, self.departure

    def is_regular(self, model: Model) -> bool:
        """Whether both trains keep to their patterns, and so the link's range."""
        trains = (visit.train(model) for visit in self.visits)
        return not any(train.run.is_loose or train.move or train.advance for train in trains)


class Holding(NamedTuple):
    """All that turns into a train or comes of it, on some dates, whenever the guard is true."""

    visits: list[Visit]
    turns: list[Turn]
    guard: Guard
    days: Days  # of the train that it was asked about


class _Facts(NamedTuple):
    """What a holding has assumed so far: who is present, which cases hold, and the dates."""

    present: dict[Condition, bool]
    cases: dict[Turnaround, range]
    days: Days


class Turns:
    """The turnarounds at one station. A *circle* is all the ends that they join."""

    def __init__(self, model: Model, station: str) -> None:
        self._model = model
        self.turnarounds = [
            turnaround_of(model, each)
            for each in model.links
            if model.scenario.turns_on_rails(each.link) and each.target.run.stops[0].at == station
        ]
        self.at_end: dict[End, list[Turnaround]] = defaultdict(list)
        for turnaround in self.turnarounds:
            for end in turnaround.ends:
                self.at_end[end].append(turnaround)
        self._explored = 0
        lifted = [
            ends_of(link)
            for link in model.lifted_links
            if model.scenario.turns_on_rails(link)
            and model.scenario.station_of(link.source) == station
        ]
        joined = nx.from_edgelist([*lifted, *(each.ends for each in self.turnarounds)])
        circles = [sorted(each) for each in nx.connected_components(joined)]
        self.circle_of = {end: number for number, ends in enumerate(circles) for end in ends}
        # Turning can spare a place, so where a turnaround is lifted, no holding is certain.
        uncertain = {self.circle_of[arrival] for arrival, _ in lifted}
        self.circles = [ends for number, ends in enumerate(circles) if number not in uncertain]

    def visits(self, end: End) -> list[Visit]:
        return [Visit(end, k) for k in self._model.patterns[end.run].run.running]

    def holdings(self, visit: Visit) -> Iterator[Holding]:
        """Each that this train may be part of. If it runs on a date, just one of them holds."""
        model = self._model
        own = model.presence(visit.train(model))
        days = model.patterns[visit.end.run].run.days & model.dates.calendar.every
        pending = [_Facts(dict.fromkeys(own, True), {}, days)]
        while pending:
            found = self._follow(visit, pending.pop())
            if isinstance(found, Holding):
                yield found
            else:
                pending += filter(self._is_possible, found)
            self._explored += 1
            refuse_beyond(MOST_HOLDINGS, self._explored, "ways to turn", model.scenario)

    def _follow(self, start: Visit, facts: _Facts) -> Holding | list[_Facts]:
        """The holding if the facts settle it; otherwise the alternatives for one open fact."""
        model, visits, turns = self._model, [start], []
        for visit in visits:
            for turnaround in self.at_end[visit.end]:
                cases = facts.cases.get(turnaround, range(len(turnaround.cases)))
                partners = [turnaround.partner(case, visit) for case in cases]
                days = facts.days & turnaround.days_for(model, visit)
                if not any(partners) or not days:
                    continue
                if days != facts.days:
                    return [facts._replace(days=own) for own in (days, facts.days & ~days)]
                is_active = self._all_present(turnaround.needs, facts)
                if isinstance(is_active, list):
                    return is_active
                if not is_active:
                    continue
                if len(set(partners)) > 1:
                    return _split(facts, turnaround, cases, partners)
                partner = partners[0]
                assert partner
                refuse_beyond(MOST_NIGHTS, abs(partner.lag), "nights in one turn", model.scenario)
                runs = self._all_present(model.presence(partner.train(model)), facts)
                if isinstance(runs, list):
                    return runs
                if runs and partner not in visits:
                    visits.append(partner)
                if runs and visit.end.is_arrival:
                    turns.append(Turn(visit, partner, turnaround))
        return Holding(visits, turns, self._guard(facts), facts.days)

    def _all_present(self, needs: Guard, facts: _Facts) -> bool | list[_Facts]:
        for need in needs:
            if self._is_outbid(need, facts) or facts.present.get(need) is False:
                return False
        for need in needs:
            if need not in facts.present:
                return [facts._replace(present=facts.present | {need: it}) for it in (True, False)]
        return True

    def _is_outbid(self, need: Condition, facts: _Facts) -> bool:
        """Whether it is a pair's switch, and one of the two runs has another pair."""
        return any(facts.present.get(rival) for rival in self._rivals.get(need, ()))

    def _is_possible(self, facts: _Facts) -> bool:
        return not any(all(facts.present.get(s) is False for s in row) for row in self._rows)

    @cached_property
    def _rivals(self) -> dict[Condition, list[Condition]]:
        rivals: dict[Condition, list[Condition]] = defaultdict(list)
        for table in self._model.builder.pairings:
            for switches in map(_switches, (*table, *table.T)):
                for switch in switches:
                    rivals[switch] += [each for each in switches if each != switch]
        return rivals

    @cached_property
    def _rows(self) -> list[list[Condition]]:
        """Sets of this station's switches, of which one is always on."""
        own = {present(each.placed.switch) for each in self.turnarounds}
        rows: list[list[Condition]] = []
        for table in self._model.builder.pairings:
            rows += map(_switches, (*table, *table.T) if len(table) == len(table.T) else table)
        return [row for row in rows if row and own.issuperset(row)]

    def _guard(self, facts: _Facts) -> Guard:
        guard = [
            need if is_there else need.negation()
            for need, is_there in facts.present.items()
            if is_there or not self._is_outbid(need, facts)
        ]
        for turnaround, cases in facts.cases.items():
            guard += turnaround.condition(self._model, cases)
        return tuple(sorted(guard))


def _switches(line: Ints) -> list[Condition]:
    return [present(event) for event in line.tolist() if event != NONE]


def _split(
    facts: _Facts, turnaround: Turnaround, cases: range, partners: list[Visit | None]
) -> list[_Facts]:
    alternatives, start = [], cases.start
    for _, alike in groupby(partners):
        stop = start + len(list(alike))
        alternatives.append(facts._replace(cases=facts.cases | {turnaround: range(start, stop)}))
        start = stop
    return alternatives


def turnaround_of(model: Model, placed: PlacedLink) -> Turnaround:
    source = placed.source
    target = placed.target
    time = model.span(placed.link.time)
    time = Span(time.least, time.most + model.steps(model.terms.give(placed.requirement).most))
    offer = candidates_of(placed.link, target, model.resolution)
    offer = offer._replace(shifts=[k * target.periodicity for k in offer.recurrences])
    gaps = {offer.after, time.least, time.most + 1}
    moments = (k * source.periodicity + gap for k in source.run.running for gap in gaps)
    cases: list[TurnCase] = []
    for least, most in stretches(reach(*placed.events), moments, offer.shifts):
        partners = _partners(placed, time, offer, least)
        if partners is None:
            continue
        if cases and cases[-1].partners == partners:
            least = cases.pop().span.least
        cases.append(TurnCase(Span(least, most), partners))
    return Turnaround(placed, cases, placed.guard + model.presence(source, target))


def _partners(
    placed: PlacedLink, time: Span, offer: Candidates, difference: Steps
) -> dict[Visit, Visit] | None:
    """Owed trains take theirs first, and then earlier ones. None if an owed train gets none."""
    source, owed = placed.source, set(placed.owed)
    arrival, departure = ends_of(placed.link)
    partners: dict[Visit, Visit] = {}
    for recurrence in sorted(source.run.running, key=lambda each: each not in owed):
        moment = recurrence * source.periodicity - difference
        place = bisect_left(offer.shifts, moment + offer.after)
        if place in offer.lapsing:
            continue
        partner = None
        if place < len(offer.shifts) and time.least <= offer.shifts[place] - moment <= time.most:
            partner = Visit(departure, offer.recurrences[place])
        if partner and partner not in partners:
            partners[partner] = Visit(arrival, recurrence, -placed.link.next_day)
            partners[Visit(arrival, recurrence)] = partner._replace(lag=int(placed.link.next_day))
        elif recurrence in owed:
            return None
    return partners
