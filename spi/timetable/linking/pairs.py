"""Which pairs of each shared turnaround a timetable has chosen."""

from collections import defaultdict
from typing import NamedTuple

import networkx as nx

from spi.scenario.matchings import before_edits
from spi.scenario.model import Link, SharedTurnaround
from spi.timetable.day import Day, once_a_day
from spi.timetable.linking.transfers import owing, planned_service, real_service

# Each outweighs any sum of those after it, and the last any waiting time.
_STATED, _SOUND, _OWED, _IN_FORCE = 2**96, 2**80, 2**64, 2**48

Position = tuple[int, int]  # in the lists `from` and `to`


class Pair(NamedTuple):
    """Two runs of a shared turnaround, together with their pair of its `return`."""

    links: tuple[Link, ...]  # by direction
    is_owed: bool  # in each direction, and all its runs are placed
    is_in_force: bool  # in some direction


class Pairing(NamedTuple):
    """The possible and the chosen pairs of a shared turnaround and its `return`."""

    directions: list[int]  # indices in Scenario.shared
    listed: dict[Position, Pair]
    chosen: set[Position]


@once_a_day
def pairings(day: Day) -> list[Pairing]:
    """The pairs that the trains name. For the rest, those that hold, are owed and wait least."""
    together = defaultdict(list)
    for index, each in enumerate(day.scenario.shared):
        together[index if each.reverses is None else each.reverses].append(index)
    stated = {train.run: train.turns_into for train in day.trains if train.turns_into}
    return [_pairing(day, directions, stated) for directions in together.values()]


@once_a_day
def chosen_pairs(day: Day) -> list[list[Link]]:
    """By shared turnaround."""
    chosen: list[list[Link]] = [[] for _ in day.scenario.shared]
    for directions, listed, positions in pairings(day):
        for number, index in enumerate(directions):
            chosen[index] = [pair.links[number] for at, pair in listed.items() if at in positions]
    return chosen


def _pairing(day: Day, directions: list[int], stated: dict[str, str]) -> Pairing:
    shared = [day.scenario.shared[index] for index in directions]
    by_position, choices = list(map(_by_position, shared)), set(shared[0].pairs)
    listed: dict[Position, Pair] = {}
    graph: nx.Graph = nx.Graph()
    owed = set.union(*(_owed_pairs(day, each) for each in shared))
    for position in (at for at in by_position[0] if at in by_position[-1]):
        links = tuple(each[position] for each in by_position)
        is_in_force = any(day.is_in_force(link) for link in links)
        pair = listed[position] = Pair(links, owed.issuperset(links), is_in_force)
        named = [stated[k.source.run] == k.target.run for k in links if k.source.run in stated]
        if all(named) and (named or links[0] in choices):
            weight = _merit(day, pair, stated)
            graph.add_edge(("from", position[0]), ("to", position[1]), weight=weight)
    matching = map(sorted, nx.max_weight_matching(graph, maxcardinality=True))
    return Pairing(directions, listed, {(source[1], target[1]) for source, target in matching})


def _by_position(shared: SharedTurnaround) -> dict[Position, Link]:
    """A `return` has the positions of its way out."""
    links = {}
    for link in (*shared.pairs, *shared.unowed):
        position = shared.sources.index(link.source.run), shared.targets.index(link.target.run)
        links[position if shared.reverses is None else position[::-1]] = link
    return links


def _owed_pairs(day: Day, shared: SharedTurnaround) -> set[Link]:
    """Of the choices in force. With `recurrences: 0`, no pair is worse than another."""
    scenario, links = before_edits(day.scenario, shared)
    as_stated = day if scenario is day.scenario else Day(scenario, ())
    return {
        link
        for link, stated in zip(shared.pairs, links, strict=True)
        if day.is_in_force(link)
        and scenario.days_of(stated)
        and (stated.recurrences == 0 or any(owing(as_stated, stated).values()))
    }


def _merit(day: Day, pair: Pair, stated: dict[str, str]) -> int:
    merit = 1 + _OWED * pair.is_owed + _IN_FORCE * pair.is_in_force
    for link in pair.links:
        if link.source.run in stated:
            merit += _STATED
        elif not day.is_in_force(link) or not day.scenario.days_of(link):
            merit += _SOUND
        else:
            planned = planned_service(day, link)
            real = real_service(day, planned)
            if planned.holds and real.holds and _can_share_track(day, link):
                merit += _SOUND - sum(real.waits)
    return merit


def _can_share_track(day: Day, link: Link) -> bool:
    ending, starting = (
        day.possible_tracks(end.run, end.stop) for end in (link.source, link.target)
    )
    is_free = (
        link.stabled or day.scenario.stations[day.scenario.station_of(link.source)].rotation > 1
    )
    return is_free or not (ending and starting) or bool(ending & starting)
