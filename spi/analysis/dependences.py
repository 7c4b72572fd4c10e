"""The day's events, and the ways by which one passes a delay on to another."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, islice, pairwise, product
from operator import attrgetter
from typing import NamedTuple

import networkx as nx

from spi.analysis.units import circulation
from spi.scenario.model import EVERY_DAY, Closure, Link, Seconds
from spi.timetable.day import Day
from spi.timetable.linking.handovers import quickest_turnarounds
from spi.timetable.linking.links import real_services
from spi.timetable.linking.transfers import event_number
from spi.timetable.linking.turns import turns
from spi.timetable.model import Train, TrainKey
from spi.timetable.occupation.holdings import Holding, by_station_track, holdings
from spi.timetable.occupation.junction_moves import crossings, least_between
from spi.timetable.occupation.passages import (
    Passage,
    by_track,
    headway_between,
    is_during,
    passages_by_section,
)

SINGLE_LINE, _JUNCTION = "single-line working", "conflicting move"


class Dependence(NamedTuple):
    """An event inherits another train's delay, less the buffer between them."""

    source: int
    event: int
    buffer: Seconds
    place: str
    cause: str


class Deadline(NamedTuple):
    """A train that would not clear a section before it closes waits until it opens again."""

    latest: Seconds  # for entering
    reopening: Seconds
    place: str


class EventGraph:
    """The day's events at their real times, numbered train by train, and what each depends on."""

    def __init__(self, day: Day) -> None:
        self._scenario, self._day = day.scenario, day
        self._first: dict[TrainKey, int] = {}
        self.times: list[Seconds] = []
        self.owner: list[tuple[Train, int]] = []
        self.supplement: list[Seconds | None] = []  # since the train's previous event, if any
        self.is_call: list[bool] = []
        for train in day.trains:
            self._add_events(train)
        self.deadlines: dict[int, list[Deadline]] = defaultdict(list)
        self.single_lines: dict[tuple[int, int], Closure] = {}  # by source and event
        # A late unit comes first, so that it is blamed before the train ahead.
        found = chain(
            self._by_units(),
            self._by_connections(),
            self._on_sections(),
            self._by_closures(),
            self._on_station_tracks(),
            self._at_junctions(),
        )
        # Left out: turns that were moved out of reach, and what a relaxed timetable breaks.
        self.dependences = [each for each in found if each.buffer >= 0]

    def sequence(self) -> list[int]:
        """Causes before their effects. Only events at the same second need sorting out."""
        times = self.times
        ties: nx.DiGraph = nx.DiGraph()
        own = (
            (event - 1, event) for event, extra in enumerate(self.supplement) if extra is not None
        )
        pairs = chain(own, (each[:2] for each in self.dependences))
        ties.add_edges_from((a, b) for a, b in pairs if times[a] == times[b])
        rank = {event: i for i, event in enumerate(reversed(list(nx.dfs_postorder_nodes(ties))))}
        return sorted(range(len(times)), key=lambda event: (times[event], rank.get(event, 0)))

    def _add_events(self, train: Train) -> None:
        stops, times = self._scenario.runs[train.run].stops, self._day.times[train.key]
        self._first[train.key] = len(self.times)
        self.times += times
        for event, time in enumerate(times):
            stop = stops[(event + 1) // 2]
            least = stop.dwell.least
            if event % 2 and stop.trip:
                least = stop.trip.least - stop.supplement
            self.supplement.append(time - times[event - 1] - least if event else None)
            self.owner.append((train, event))
            self.is_call.append(not stop.passes)

    def _between(
        self, source: int, event: int, least: Seconds, place: str, cause: str
    ) -> Dependence:
        buffer = self.times[event] - self.times[source] - least
        return Dependence(source, event, buffer, place, cause)

    def _entry(self, passage: Passage) -> int:
        return self._first[passage.train] + 2 * passage.leg

    def _section_name(self, section: int) -> str:
        ends = self._scenario.sections[section].between
        return " - ".join(self._scenario.stations[at].name for at in ends)

    def _by_units(self) -> Iterator[Dependence]:
        """A train waits for each that turns into it, and for each from which it gets a unit."""
        turned = set()
        for link, arriving, leaving, _ in turns(self._day):
            cause = "through train" if link.through else "turnaround"
            dependence = self._handover(link, arriving, leaving, cause)
            if dependence.buffer >= 0:
                turned.add((arriving, leaving))
                yield dependence
        quickest = quickest_turnarounds(self._scenario, EVERY_DAY)
        units = circulation(self._day)
        for pair in dict.fromkeys((a.key, b.key) for unit in units for a, b in pairwise(unit)):
            if pair not in turned:
                yield self._handover(quickest[pair[0][0], pair[1][0]], *pair, "turnaround")

    def _handover(self, link: Link, giver: TrainKey, taker: TrainKey, cause: str) -> Dependence:
        place = self._scenario.stations[self._scenario.station_of(link.source)].name
        source = self._first[giver] + event_number(link.source)
        return self._between(source, self._first[taker], link.time.least, place, cause)

    def _by_connections(self) -> Iterator[Dependence]:
        """Dependencies only space trains in the plan; nobody holds a train for one."""
        for link, owed, _ in real_services(self._day):
            place = self._scenario.stations[self._scenario.station_of(link.source)].name
            for transfer in owed if link.kind == "connection" else ():
                if transfer.holds and transfer.partner is not None:
                    feeder = self._first[link.source.run, transfer.recurrence]
                    onward = self._first[link.target.run, transfer.partner]
                    events = feeder + event_number(link.source), onward + event_number(link.target)
                    yield self._between(*events, link.time.least, place, link.kind)

    def _on_sections(self) -> Iterator[Dependence]:
        for track in by_track(self._day):
            clearance = self._scenario.sections[track[0].section].clearance
            place = self._section_name(track[0].section)
            for leader, follower in pairwise(track):
                if leader.train != follower.train and leader.start != follower.start:
                    events = self._entry(leader) + 1, self._entry(follower)
                    yield self._between(*events, clearance, place, "single track")
                elif leader.train != follower.train:
                    yield from self._following(leader, follower, place)
            for leader, follower in self._indirect_pairs(track):
                yield from self._following(leader, follower, place)

    def _following(self, leader: Passage, follower: Passage, place: str) -> Iterator[Dependence]:
        ahead, behind = self._entry(leader), self._entry(follower)
        headway = headway_between(self._scenario, leader, follower)
        for end in (0, 1):
            yield self._between(ahead + end, behind + end, headway, place, "headway")
        if leader.block and follower.block:
            leaves = self._first[leader.train] + leader.block.last_event
            enters = self._first[follower.train] + follower.block.first_event
            clearance = self._scenario.sections[leader.section].clearance
            yield self._between(leaves, enters, clearance, place, "block")

    def _indirect_pairs(self, track: list[Passage]) -> Iterator[tuple[Passage, Passage]]:
        """Those whose categories need more than the headways of the trains between them give."""
        scenario = self._scenario
        if not (scenario.headways or scenario.sections[track[0].section].headways):
            return
        for first, leader in enumerate(track):
            given = 0
            for before, follower in pairwise(islice(track, first, None)):
                if before.start == follower.start:
                    given += headway_between(scenario, before, follower)
                if given >= leader.headway:
                    break
                follows = follower.start == leader.start and follower.train != leader.train
                is_indirect = follows and before is not leader
                if is_indirect and headway_between(scenario, leader, follower) > given:
                    yield leader, follower

    def _by_closures(self) -> Iterator[Dependence]:
        for closure in sorted(self._scenario.closures, key=attrgetter("start")):
            on_section = passages_by_section(self._day)[closure.section]
            passages = sorted(each for each in on_section if each.entry < closure.end)
            if not closure.single_track:
                self._add_deadlines(closure, passages)
            elif self._scenario.sections[closure.section].tracks > 1:
                yield from self._on_single_line(closure, passages)

    def _add_deadlines(self, closure: Closure, passages: list[Passage]) -> None:
        for passage in passages:
            entry = self._entry(passage)
            quickest = passage.exit - passage.entry - (self.supplement[entry + 1] or 0)
            place = self._section_name(closure.section)
            self.deadlines[entry].append(Deadline(closure.start - quickest, closure.end, place))

    def _on_single_line(self, closure: Closure, passages: list[Passage]) -> Iterator[Dependence]:
        """The train ahead may also be one that only a delay brings into the closure's hours."""
        clearance = self._scenario.sections[closure.section].clearance
        place = self._section_name(closure.section)
        last_from: dict[str, Passage] = {}
        for passage in passages:
            for start, leader in last_from.items() if is_during(passage, closure) else ():
                if start != passage.start and leader.train != passage.train:
                    events = self._entry(leader) + 1, self._entry(passage)
                    self.single_lines[events] = closure
                    yield self._between(*events, clearance, place, SINGLE_LINE)
            last_from[passage.start] = passage

    def _on_station_tracks(self) -> Iterator[Dependence]:
        stations = {at: each for at, each in self._scenario.stations.items() if each.tracks}
        for at, own in holdings(self._day, stations).items():
            pairs: list[tuple[int, int]] = []
            for on_track in by_station_track(own):
                events = [self._events_of(holding) for holding in on_track]
                for arrivals, departures in events:
                    pairs += (*pairwise(arrivals), *pairwise(departures))
                for ahead, behind in pairwise(events):
                    lasts = [kind[-1] for kind in ahead if kind]
                    firsts = [kind[0] for kind in behind if kind]
                    pairs += product(lasts, firsts)
            station = stations[at]
            for pair in pairs:
                yield self._between(*pair, station.reoccupation, station.name, "station track")

    def _events_of(self, holding: Holding) -> tuple[list[int], list[int]]:
        """Its arrivals and its departures, each in time order."""
        arrivals, departures = [], []
        for visit in holding.visits:
            event = self._first[visit.train] + 2 * visit.stop
            if visit.arrival is not None:
                arrivals.append(event - 1)
            if visit.departure is not None:
                departures.append(event)
        time_of = self.times.__getitem__
        return sorted(arrivals, key=time_of), sorted(departures, key=time_of)

    def _at_junctions(self) -> Iterator[Dependence]:
        """Each move waits for the last one before it that it conflicts with."""
        for station, conflict, sides in crossings(self._day):
            for earlier, later in (sides, sides[::-1]) if any(conflict.times) else ():
                for made in later:
                    count = bisect_left(earlier, made.time, key=attrgetter("time"))
                    before = (earlier[i] for i in reversed(range(count)))
                    if ahead := next((each for each in before if each.train != made.train), None):
                        first, then = (self._first[m.train] + m.event for m in (ahead, made))
                        least = least_between(conflict, ahead, made)
                        yield self._between(first, then, least, station.name, _JUNCTION)
