"""The units that wait at a station for the trains that turnarounds may hand them to."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from spi.scenario.model import ExceptionEntry, Link, Scenario, Seconds


class Stock(NamedTuple):
    """Turnarounds that share runs, on the dates on which just these hold."""

    station: str
    bringing: tuple[tuple[str, Seconds], ...]  # each run, and how soon its units can go on
    taking: tuple[str, ...]
    entries: tuple[ExceptionEntry, ...]  # that free any of their trains

    @property
    def runs(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((*(run for run, _ in self.bringing), *self.taking)))

    @property
    def limit(self) -> ExceptionEntry | None:
        """The first entry that allows it no extra units."""
        return next((entry for entry in self.entries if not entry.extra_units), None)


def disturbed_stocks(scenario: Scenario) -> list[Stock]:
    """Those in which an exception frees a train."""
    if not scenario.exceptions:
        return []
    found: dict[Stock, None] = {}
    for all_dates in _sharing_runs(scenario.listed_turnarounds):
        dates = [scenario.days_of(link) for link in all_dates]
        for kind in scenario.calendar.kinds(dates):
            own = (link for link, days in zip(all_dates, dates, strict=True) if days & kind)
            found |= dict.fromkeys(_stock(scenario, links) for links in _sharing_runs(own))
    return [stock for stock in found if stock.entries]


def limited_stocks(scenario: Scenario) -> list[Stock]:
    """Those that may need no more units than on the normal day."""
    if all(entry.extra_units for entry in scenario.exceptions):
        return []
    return [stock for stock in disturbed_stocks(scenario) if stock.limit]


def _sharing_runs(turnarounds: Iterable[Link]) -> Iterator[list[Link]]:
    from networkx.utils import UnionFind

    links, ends = list(turnarounds), UnionFind()
    for link in links:
        ends.union(link.source, link.target)
    groups: dict[object, list[Link]] = {}
    for link in links:
        groups.setdefault(ends[link.source], []).append(link)
    return iter(groups.values())


def _stock(scenario: Scenario, links: list[Link]) -> Stock:
    slowest_first = sorted(links, key=lambda link: -link.time.least)
    bringing = {link.source.run: link.time.least for link in slowest_first}
    taking = sorted({link.target.run for link in links})
    freed = (scenario.freed_trains(key) for key in (*sorted(bringing), *taking))
    entries = dict.fromkeys(entry for own in freed for entry in own.values() if entry.frees)
    station = scenario.station_of(links[0].source)
    return Stock(station, tuple(sorted(bringing.items())), tuple(taking), tuple(entries))
