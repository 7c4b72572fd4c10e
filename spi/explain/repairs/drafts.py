"""Scenarios that concede what no range can: links owed to fewer trains, exceptions, fewer runs."""

from bisect import bisect_left
from collections.abc import Collection, Iterator
from dataclasses import replace
from math import lcm

import networkx as nx

from spi.explain.exceptions.entries import on_stated_terms
from spi.explain.owing import Owing
from spi.explain.trial import Subject
from spi.scenario.dates.variants import kinds_of_works, variants_of
from spi.scenario.edits.closures import meets_by_leg
from spi.scenario.model import (
    Closure,
    Days,
    ExceptionEntry,
    Link,
    Range,
    Scenario,
    Seconds,
    SharedTurnaround,
)
from spi.scenario.times import rounded_up
from spi.timetable.model import Patterns, Train, event_times

_ROUND_TIME = 15 * 60  # a suggested exception starts and ends on the quarter hour
_UNTIL_UNITS_RETURN: Seconds = 3 * 3600


def with_servable_links(scenario: Scenario) -> Scenario:
    """Mends the links that cannot hold anywhere in their own runs' slots."""
    owing = Owing(scenario)
    return replace(scenario, links=tuple(_servable(owing, link) for link in scenario.links))


def _servable(owing: Owing, link: Link) -> Link:
    if not owing.has_windows(link):  # so nobody can tell which trains are owed
        return _thinned(owing, link)
    owed = owing.owed(link)
    if not owing.binds_surely(link) or owing.differences(link, owed):
        return link
    alone = owing.partnerless(link)
    served = tuple(k for k in owed if k not in alone)
    if not served:  # a slot or the link's own range must give
        return link
    # A longer wait is a repair only while it is for the next train, not for hours later.
    waits = range(
        link.time.most, link.time.most + owing.ends(link)[1].periodicity, owing.resolution
    )
    for trains in (owed, tuple(k for k in owing.safe(link) if k in served) or served):

        def serves(most: Seconds, trains: tuple[int, ...] = trains) -> bool:
            return bool(owing.differences(replace(link, time=Range(link.time.least, most)), trains))

        if (place := bisect_left(waits, True, key=serves)) < len(waits):
            return owing.pinned(replace(link, time=Range(link.time.least, waits[place])), trains)
    # A turnaround into a rarer run: keep the trains that can all be served.
    kept: tuple[int, ...] = ()
    for recurrence in served:
        if owing.differences(link, (*kept, recurrence)):
            kept += (recurrence,)
    return owing.pinned(link, kept)


def _thinned(owing: Owing, link: Link) -> Link:
    safe = owing.safe(link)
    if owing.has_windows(link) or len(owing.owed(link)) <= 1:
        return owing.pinned(link, safe)
    only = owing.ends(link)[0].nominal(safe[0])
    return replace(link, first_recurrence=only, last_recurrence=None, recurrences=1)


def with_thinned_links(scenario: Scenario, runs: Collection[str], *, to_one: bool) -> Scenario:
    """These runs' links spare the trains that may find no partner, or all trains but one.

    Those that get a partner anyway are owed it again once there is a timetable.
    """
    owing = Owing(scenario)

    def thinned(link: Link) -> Link:
        if not any(key in runs for key in link.runs):
            return link
        safe = owing.safe(link)
        return owing.pinned(link, safe[len(safe) // 2 :][:1] if to_one else safe)

    return replace(scenario, links=tuple(map(thinned, scenario.links)))


def without_links(scenario: Scenario, runs: Collection[str]) -> Iterator[Scenario]:
    """With each link among these runs owed to no train, in turn; and then with all of them so."""

    def lapsed(link: Link) -> Link:
        return replace(link, recurrences=0, last_recurrence=None)

    def without(items: Collection[Link | SharedTurnaround]) -> Scenario:
        links = tuple(lapsed(link) if link in items else link for link in scenario.links)
        shared = tuple(
            replace(each, pairs=tuple(map(lapsed, each.pairs))) if each in items else each
            for each in scenario.shared
        )
        return replace(scenario, links=links, shared=shared)

    among = [link for link in scenario.links if set(link.runs) <= set(runs)]
    # The last link of a circle is the likeliest to be too much, and passengers come first.
    among.sort(key=lambda link: link.kind != "connection")
    items: list[Link | SharedTurnaround] = [*reversed(among)]
    items += [each for each in scenario.shared if set(each.runs) <= set(runs)]
    yield from (without([item]) for item in items)
    if len(items) > 1:
        yield without(items)


def with_exceptions(subject: Subject, move: Seconds) -> Scenario:
    """An entry for each closure, which frees the trains that it may catch."""
    scenario, owing = subject.scenario, Owing(subject.binding)
    entries = [
        _exception_for(scenario, owing, closure, move, days)
        for days in kinds_of_works(scenario.whole_runs)
        for closure in scenario.closures
    ]
    return replace(scenario, exceptions=(*scenario.exceptions, *filter(None, entries)))


def _exception_for(
    scenario: Scenario, owing: Owing, closure: Closure, move: Seconds, days: Days
) -> ExceptionEntry | None:
    caught, moves = set(), [rounded_up(move, scenario.resolution)]
    for run in (each for each in scenario.runs.values() if each.days & days):
        own, freed = owing.windows(run.id) or [], scenario.freed_trains(run)
        is_near = own and any(closure.section in stop.possible_sections for stop in run.stops)
        for k in run.running if is_near else ():
            shift = k * run.periodicity
            if any(meets_by_leg(scenario.calendar, run, own, shift, [closure], on_any=True)):
                caught.add((run.nominal(k), run.id))
                moves.append(freed[k].move if k in freed else 0)
    if not caught:
        return None
    step = lcm(_ROUND_TIME, scenario.resolution)
    start, end = min(caught)[0] // step * step, max(caught)[0] // step * step + step
    runs = frozenset(key for _, key in caught)
    entry = ExceptionEntry(start, end, runs, max(moves), cancel=True, days=days)
    entry = on_stated_terms(scenario, replace(entry, origin=closure.origin))
    return entry if entry.extra_units else _with_their_units(scenario, entry)


def _with_their_units(scenario: Scenario, entry: ExceptionEntry) -> ExceptionEntry:
    """With no extra units, the trains that wait for those units must be able to give way too."""
    turning = nx.from_edgelist(link.runs for link in scenario.listed_turnarounds)
    caught = entry.runs or frozenset()
    runs = caught.union(*(each for each in nx.connected_components(turning) if each & caught))
    return replace(entry, runs=runs, end=entry.end + _UNTIL_UNITS_RETURN)


def without_unused_freedom(
    draft: Scenario, stated: Scenario, trains: Collection[Train], patterns: Patterns
) -> Scenario:
    """Takes back the exceptions and the optional runs that this timetable does without."""
    times = {(train.run, train.recurrence): event_times(train) for train in trains}
    entries = []
    for entry in draft.exceptions[len(stated.exceptions) :]:
        moved, cancelled = set(), set()
        for run in (draft.runs[key] for key in entry.runs or () if key in patterns):
            for k in (k for k, own in draft.freed_trains(run).items() if own is entry):
                if (run.id, k) not in times:
                    cancelled.add(run.id)
                elif times[run.id, k] != [time + k * run.periodicity for time in patterns[run.id]]:
                    moved.add(run.id)
        if runs := frozenset(moved | cancelled):
            move = entry.move if moved else 0
            entries.append(replace(entry, runs=runs, move=move, cancel=bool(cancelled)))
    placed = {key: stated.runs[key] for key in patterns}
    return replace(draft, runs={**draft.runs, **placed}, exceptions=(*stated.exceptions, *entries))


def with_optional_runs(subject: Subject, runs: Collection[str]) -> Scenario:
    scenario = subject.scenario
    able = (key for key in variants_of(scenario, runs) if key not in subject.held)
    optional = {key: replace(scenario.runs[key], optional=True) for key in able}
    return replace(scenario, runs={**scenario.runs, **optional})
