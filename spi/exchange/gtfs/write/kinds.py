"""Cuts a calendar into pieces that can each be exported as if it were a single day."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from networkx.utils import UnionFind

from spi.exchange.gtfs.transfers import trips_named
from spi.scenario.feed_trips import with_trips_of
from spi.scenario.identity import label
from spi.scenario.model import DatedTrip, Days, Gtfs, Link, Run, Scenario
from spi.timetable.day import Day
from spi.timetable.grouping import grouped
from spi.timetable.linking.links import links_in_force


def public_days(whole: Day, among: Days) -> Iterator[tuple[Days, Day]]:
    """Each has some runs, on dates that are alike for them. A run's date is in just one.

    Unlike in `dated.day_on`, variants keep their ids, so a train's key means the same in all.
    """
    scenario, calendar = whole.scenario, whole.scenario.calendar
    if not calendar.is_stated:
        yield calendar.every, whole
        return
    links = [
        link
        for link in links_in_force(whole)
        if (link.through or link.kind == "connection") and not link.next_day
    ]
    links_from = grouped(links, lambda link: link.source.run)
    alike: dict[Days, list[Run]] = defaultdict(list)
    for runs in _related(scenario, links):
        dated = [run.days for run in runs]
        dated += (scenario.days_of(link) for run in runs for link in links_from[run.id])
        dated += (each.days for run in runs for each in _dated_trips(run, scenario.gtfs))
        for days in calendar.kinds(dated, among):
            alike[days] += (run for run in runs if run.days & days)
    for days, runs in alike.items():
        own = (link for run in runs for link in links_from[run.id])
        if runs:
            yield days, _day(whole, runs, [k for k in own if scenario.days_of(k) & days], days)


def _day(whole: Day, runs: Sequence[Run], links: Sequence[Link], days: Days) -> Day:
    scenario, date = whole.scenario, whole.scenario.calendar.earliest(days)
    by_id = {run.id: with_trips_of(run, scenario.gtfs, date) for run in runs}
    return Day(
        replace(scenario, runs=by_id, links=tuple(links), shared=()),
        [train for key in by_id for train in whole.by_run[key]],
        {key: whole.patterns[key] for key in by_id if key in whole.patterns},
    )


def _related(scenario: Scenario, links: Sequence[Link]) -> list[list[Run]]:
    """Groups the runs that bear on each other's rows. A small group has few kinds of day."""
    together: UnionFind[tuple[str, str]] = UnionFind()
    for run in scenario.runs.values():
        together.union(("run", run.id), ("stated", run.stated_id), *_feed_ids(run, scenario.gtfs))
    for link in links:
        together.union(*(("run", key) for key in link.runs))
    for trips in map(trips_named, scenario.gtfs.tables.get("transfers", ())):
        if all(trips):
            together.union(*(("trip_id", key) for key in trips))
        elif any(trips):  # it leads to whatever runs
            return [list(scenario.runs.values())]
    return list(grouped(scenario.runs.values(), lambda run: together["run", run.id]).values())


def _feed_ids(run: Run, gtfs: Gtfs) -> Iterator[tuple[str, str]]:
    dated = [each.columns for each in _dated_trips(run, gtfs)]
    for column in ("trip_id", "block_id"):
        ids = (label(each.get(column, ""), k) for each in (*run.gtfs, *dated) for k in run.running)
        yield from ((column, key) for key in dict.fromkeys(ids) if key)


def _dated_trips(run: Run, gtfs: Gtfs) -> list[DatedTrip]:
    ids = {label(portion.get("trip_id", ""), k) for portion in run.gtfs for k in run.running}
    return [each for key in ids for each in gtfs.trips_by_id.get(key, ()) if each.days & run.days]
