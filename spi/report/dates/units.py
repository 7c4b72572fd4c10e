"""Which train hands its units to which, on which dates. The page chains them for one date.

Runs that compete for units form a pool, and each pool is solved once for all dates that have it.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from networkx.utils import UnionFind

from spi.analysis.units import circulation
from spi.scenario.model import EVERY_DAY, ONE_DAY, Days, Link
from spi.timetable.day import Day, once_a_day
from spi.timetable.grouping import grouped
from spi.timetable.linking.handovers import ready_at
from spi.timetable.linking.links import links_in_force
from spi.timetable.linking.turns import turns
from spi.timetable.model import TrainKey

Pool = tuple[int, ...]  # places in a list of turnarounds


class Handover(NamedTuple):
    """So many units of one train go on as another."""

    giver: TrainKey
    taker: TrainKey
    units: int


def dated_handovers(day: Day) -> dict[Handover, Days]:
    scenario = day.scenario
    chosen = set(map(id, links_in_force(day)))
    listed = filter(day.is_in_force, scenario.listed_turnarounds)
    links = [link if id(link) in chosen else link.handing_over() for link in listed]
    dates = [scenario.days_of(link) for link in links]
    pools: dict[Pool, Days] = defaultdict(int)
    for widest in _pools(links, range(len(links))):
        for kind in scenario.calendar.kinds(dates[place] for place in widest):
            for pool in _pools(links, [place for place in widest if dates[place] & kind]):
                pools[pool] |= kind
    found: dict[Handover, Days] = defaultdict(int)
    for pool, days in pools.items():
        own = [links[place] for place in pool]
        for handover in _obvious(day, own) or _solved(day, own):
            found[handover] |= days
    return found


def _pools(links: Sequence[Link], places: Sequence[int]) -> Iterable[Pool]:
    competing: UnionFind = UnionFind()
    for place in places:
        competing.union(("from", links[place].source.run), ("to", links[place].target.run))
    by_pool = grouped(places, lambda place: competing["to", links[place].target.run])
    return map(tuple, by_pool.values())


def _obvious(day: Day, links: Sequence[Link]) -> list[Handover]:
    """Hands on all it can, turn by turn. In most pools, that leaves no unit to be saved."""
    spare, lacking = (
        {train.key: day.runs[key].units for key in set(keys) for train in day.by_run[key]}
        for keys in zip(*(link.runs for link in links), strict=True)
    )
    turning = _turns_by_link(day)
    found = []
    for link in sorted(links, key=lambda link: not turning[id(link)]):
        for giver, taker in turning[id(link)] or _only_trains(day, link):
            if ready_at(day, giver, link.time.least) > day.times[taker][0]:
                continue
            if not (units := min(spare[giver], lacking[taker])):
                return []
            spare[giver] -= units
            lacking[taker] -= units
            found.append(Handover(giver, taker, units))
    return [] if any(spare.values()) and any(lacking.values()) else found


def _only_trains(day: Day, link: Link) -> list[tuple[TrainKey, TrainKey]]:
    givers, takers = (day.by_run[key] for key in link.runs)
    return [(givers[0].key, takers[0].key)] if len(givers) == len(takers) == 1 else []


@once_a_day
def _turns_by_link(day: Day) -> dict[int, list[tuple[TrainKey, TrainKey]]]:
    found = defaultdict(list)
    for link, arriving, leaving, _ in turns(day):
        found[id(link)].append((arriving, leaving))
    return found


def _solved(day: Day, links: Sequence[Link]) -> list[Handover]:
    keys = dict.fromkeys(key for link in links for key in link.runs)
    alone = replace(
        day.scenario,
        calendar=ONE_DAY,
        runs={key: replace(day.runs[key], days=EVERY_DAY) for key in keys},
        links=tuple(replace(link, days=EVERY_DAY) for link in links),
        shared=(),
    )
    part = Day(alone, [train for key in keys for train in day.by_run[key]])
    part.patterns = {key: day.patterns[key] for key in keys}
    pairs = Counter(
        (a.key, b.key) for unit in circulation(part, EVERY_DAY) for a, b in pairwise(unit)
    )
    return [Handover(*pair, units) for pair, units in pairs.items()]
