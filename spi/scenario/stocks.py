"""The units that wait at a station for the trains that turnarounds may hand them to."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

from spi.scenario.model import Days, ExceptionEntry, Link, Scenario, Seconds


@dataclass(frozen=True)
class Stock:
    """Turnarounds that share runs, on the dates on which just these hold."""

    station: str
    bringing: tuple[tuple[str, Seconds], ...]  # each run, and how soon its units can go on
    taking: tuple[str, ...]
    entries: tuple[ExceptionEntry, ...]  # that free any of their trains
    trains: int  # of all its runs
    days: Days = field(compare=False)

    @property
    def runs(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((*(run for run, _ in self.bringing), *self.taking)))

    @property
    def extent(self) -> tuple[tuple[str, ...], int]:
        """It differs in an excerpt that lacks some of its trains."""
        return self.runs, self.trains

    @property
    def limit(self) -> ExceptionEntry | None:
        """The first entry that allows it no extra units."""
        return next((entry for entry in self.entries if not entry.extra_units), None)


def disturbed_stocks(scenario: Scenario) -> list[Stock]:
    """Those in which an exception frees a train."""
    if not scenario.exceptions:
        return []
    found: dict[Stock, Days] = {}
    for all_dates in _sharing_runs(scenario.listed_turnarounds):
        dates = [scenario.days_of(link) for link in all_dates]
        for kind in scenario.calendar.kinds(dates):
            own = (link for link, days in zip(all_dates, dates, strict=True) if days & kind)
            for stock in (_stock(scenario, links, kind) for links in _sharing_runs(own)):
                found[stock] = found.get(stock, 0) | kind
    return [replace(stock, days=days) for stock, days in found.items() if stock.entries]


def limited_stocks(scenario: Scenario) -> list[Stock]:
    """Those that may need no more units than on the normal day."""
    if all(entry.extra_units for entry in scenario.exceptions):
        return []
    limited, whole = (
        (each for each in disturbed_stocks(scenario) if each.limit),
        scenario.whole_stocks,
    )
    return [stock for stock in limited if whole is None or stock.extent in whole]


def _sharing_runs(turnarounds: Iterable[Link]) -> Iterator[list[Link]]:
    from networkx.utils import UnionFind

    links = list(turnarounds)
    ends: UnionFind = UnionFind()
    for link in links:
        ends.union(link.source, link.target)
    groups: dict[object, list[Link]] = {}
    for link in links:
        groups.setdefault(ends[link.source], []).append(link)
    return iter(groups.values())


def _stock(scenario: Scenario, links: list[Link], days: Days) -> Stock:
    slowest_first = sorted(links, key=lambda link: -link.time.least)
    bringing = {link.source.run: link.time.least for link in slowest_first}
    taking = sorted({link.target.run for link in links})
    freed = (scenario.freed_trains(key) for key in (*sorted(bringing), *taking))
    entries = dict.fromkeys(entry for own in freed for entry in own.values() if entry.frees)
    station = scenario.station_of(links[0].source)
    trains = sum(len(scenario.runs[key].running) for key in (*bringing, *taking))
    runs = tuple(sorted(bringing.items())), tuple(taking)
    return Stock(station, *runs, tuple(entries), trains, days)
