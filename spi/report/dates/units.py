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
from spi.scenario.owed import handing_over
from spi.timetable.day import Day
from spi.timetable.grouping import grouped
from spi.timetable.linking.links import links_in_force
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
    links = [link if id(link) in chosen else handing_over(link) for link in listed]
    dates = [scenario.days_of(link) for link in links]
    pools: dict[Pool, Days] = defaultdict(int)
    for widest in _pools(links, range(len(links))):
        for kind in scenario.calendar.kinds(dates[place] for place in widest):
            for pool in _pools(links, [place for place in widest if dates[place] & kind]):
                pools[pool] |= kind
    found: dict[Handover, Days] = defaultdict(int)
    for pool, days in pools.items():
        for handover in _handovers(day, [links[place] for place in pool]):
            found[handover] |= days
    return found


def _pools(links: Sequence[Link], places: Sequence[int]) -> Iterable[Pool]:
    competing: UnionFind = UnionFind()
    for place in places:
        competing.union(("from", links[place].source.run), ("to", links[place].target.run))
    by_pool = grouped(places, lambda place: competing["to", links[place].target.run])
    return map(tuple, by_pool.values())


def _handovers(day: Day, links: Sequence[Link]) -> list[Handover]:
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
    pairs = Counter((a.key, b.key) for unit in circulation(part) for a, b in pairwise(unit))
    return [Handover(*pair, units) for pair, units in pairs.items()]
