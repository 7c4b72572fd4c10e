"""Turns pairs of trains into links between their runs, which the published times keep."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import reduce
from math import gcd
from operator import or_
from typing import NamedTuple

from spi.exchange.gtfs.read.coupling import Piece
from spi.exchange.gtfs.read.dating import PieceCall, Turn
from spi.exchange.gtfs.read.runs import Placed
from spi.exchange.gtfs.transfers import TimedChange
from spi.scenario.model import DAY, Days, Link, Range, Run, RunEvent, Seconds
from spi.timetable.grouping import grouped

_USUAL_TURNAROUND = 300  # seconds; the least time, unless the feed has less
_USUAL_CHANGE = 120  # likewise, of a connection
_LONGEST_STAND = 3600  # at a platform, of a unit that is only handed over


class _TrainEvent(NamedTuple):
    """An event of a run, and the nominal time of one of its trains."""

    event: RunEvent
    nominal: Seconds


# By link, the nominal times of a train and its partner, with their dates.
_Pairs = dict[Link, dict[tuple[Seconds, Seconds], Days]]


class LinkBuilder:
    """Gathers alike pairs of trains into links that are owed to just those trains and dates."""

    def __init__(
        self, runs: Mapping[str, Run], placed: Mapping[Piece, Placed], slack: Seconds
    ) -> None:
        self._runs, self._placed, self._slack = runs, placed, slack

    def turnarounds(self, turns: Mapping[Turn, Days]) -> list[Link]:
        """Of units from trip to trip, and of each cut trip from piece to piece."""
        # The portion that stands the least shows how long dividing or joining takes.
        through = [turn for turn in turns if turn.through]
        leaving = grouped(through, lambda turn: turn.source)
        joining = grouped(through, lambda turn: turn.target)
        owed: _Pairs = defaultdict(lambda: defaultdict(int))
        loose: dict[tuple[RunEvent, RunEvent], list[tuple[Seconds, Days]]] = defaultdict(list)
        for turn, days in turns.items():
            source = self._end(turn.source, len(turn.source.timings) - 1, arrives=True)
            target = self._end(turn.target, 0, arrives=False)
            if not turn.binds:
                loose[source.event, target.event].append((turn.wait, days))
                continue
            time = Range(min(turn.wait, _USUAL_TURNAROUND), turn.wait)
            link = Link("turnaround", source.event, target.event, time, 0, assumed=turn.assumed)
            if turn.through:
                least = min(each.wait for each in leaving[turn.source] + joining[turn.target])
                link = replace(link, time=Range(least, turn.wait), through=True)
            if turn.next_day:
                link = _to_next_day(link)
            owed[link][source.nominal, target.nominal] |= days
        links = list(self._links(owed))
        return links + list(_handovers(loose, links))

    def connections(
        self,
        changes: Mapping[tuple[TimedChange, PieceCall, PieceCall], Days],
        least: Mapping[str, Seconds],
    ) -> list[Link]:
        """They weigh nothing, as trains would leave their published times to shorten a wait."""
        owed: _Pairs = defaultdict(lambda: defaultdict(int))
        for (change, arrival, departure), days in changes.items():
            source = self._end(*arrival, arrives=True)
            target = self._end(*departure, arrives=False)
            wanted = max(least.get(change.at, 0), change.least, _USUAL_CHANGE)
            wait = change.wait + DAY if change.wait < 0 else change.wait
            link = Link("connection", source.event, target.event, Range(min(wait, wanted), wait), 0)
            if change.wait < 0:
                link = _to_next_day(link)
            owed[link][source.nominal, target.nominal] |= days
        return list(self._links(owed))

    def _links(self, owed: _Pairs) -> Iterator[Link]:
        for link, dated in owed.items():
            for days, pairs in grouped(dated, dated.__getitem__).items():
                yield self._owed(replace(link, days=days), dict(pairs))

    def _end(self, piece: Piece, call: int, *, arrives: bool) -> _TrainEvent:
        run, stops = self._placed[piece]
        return _TrainEvent(
            RunEvent(run, stops[call], "arrival" if arrives else "departure"), piece.start
        )

    def _owed(self, link: Link, pairs: Mapping[Seconds, Seconds]) -> Link:
        """`link.time` ends at the published wait; `pairs` has nominal times and their partners'."""
        source, target = self._runs[link.source.run], self._runs[link.target.run]
        least, wait = link.time
        offered = [target.nominal(k) for k in target.running]
        for partner in pairs.values():
            if place := bisect_left(offered, partner):
                # The train before the partner must leave too soon, however both runs move.
                too_soon = wait - (partner - offered[place - 1]) + 2 * self._slack
                least = max(least, min(too_soon + 60, wait))
        most = wait + (self._slack if link.through else 2 * self._slack)
        link = replace(link, time=Range(least, most))
        if len(source.running) == 1:
            return link
        first, last = min(pairs), max(pairs)
        every = gcd(*(time - first for time in pairs)) or source.periodicity
        running = {source.nominal(k) for k in source.running}
        return replace(
            link,
            first_recurrence=first,
            periodicity=every if every != source.periodicity else None,
            last_recurrence=last,
            skip=frozenset(running.intersection(range(first, last, every)) - pairs.keys()),
        )


def _to_next_day(link: Link) -> Link:
    return replace(link, time=link.time.later(-DAY), next_day=True)


def _handovers(
    waits: Mapping[tuple[RunEvent, RunEvent], Sequence[tuple[Seconds, Days]]],
    links: Sequence[Link],
) -> Iterator[Link]:
    """Turnarounds that are owed to no train, where none of `links` moves the units already."""
    known = grouped(links, lambda link: (link.source, link.target))
    for ends, own in waits.items():
        wait, days = min(own)[0], reduce(or_, (days for _, days in own))
        days &= ~reduce(or_, (link.days for link in known[ends] if link.time.least <= wait), 0)
        if days:
            time = Range(min(wait, _USUAL_TURNAROUND), min(wait, _LONGEST_STAND))
            yield Link("turnaround", *ends, time, 0, recurrences=0, assumed=True, days=days)
