"""Assumes tracks and headways, but only such as the published times satisfy."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from spi.exchange.published import Service, run_of
from spi.scenario.model import Run, Seconds, Section
from spi.scenario.times import format_duration
from spi.scenario.write import CommentKey

_CLOSEST = 60  # seconds; trains nearer than this cannot be on one track


class _Passage(NamedTuple):
    entry: Seconds
    exit: Seconds
    service: int
    leg: int


_Track = dict[str, list[_Passage]]  # by the station entered from, in time order


class Laid(NamedTuple):
    sections: tuple[Section, ...]
    runs: dict[str, Run]
    comments: dict[CommentKey, str]


def lay_tracks(services: Sequence[Service], slack: Seconds) -> Laid:
    sections: list[Section] = []
    comments: dict[CommentKey, str] = {}
    section_of: dict[tuple[int, int], int] = {}
    own_headway = [service.headway for service in services]
    for between, tracks in _tracks(services).items():
        for number, track in enumerate(tracks):
            users = {passage[2:] for passages in track.values() for passage in passages}
            section_of |= dict.fromkeys(users, len(sections))
            wanted = headway = min(services[service].headway for service, _ in users)
            for leader, gap in _gaps(track):
                headway, own_headway[leader] = min(headway, gap), min(own_headway[leader], gap)
            what = "more track, for trains side by side" if number else "double track"
            why = (
                "the least published gap" if headway < wanted else "which the published times keep"
            )
            comments["section", len(sections)] = (
                f"Assumed: {what}; headway {format_duration(headway)}, {why}."
            )
            name = f"track-{number + 1}" if len(tracks) > 1 else None
            sections.append(Section(between, headway, headway, id=name))
    runs, usual = {}, min(service.headway for service in services)
    for index, (service, headway) in enumerate(zip(services, own_headway, strict=True)):
        own = [section_of[index, leg] for leg in range(len(service.timings) - 1)]
        runs[service.id] = run_of(service, own, headway if headway > usual else 0, slack)
        if headway < service.headway > usual:
            asked = format_duration(service.headway)
            comments["run", service.id] = (
                f"Assumed: less than its headway of {asked}, as published."
            )
    return Laid(tuple(sections), runs, comments)


def _tracks(services: Sequence[Service]) -> dict[tuple[str, str], list[_Track]]:
    """Each leg takes the first track on which it neither overtakes nor crowds another."""
    tracks: dict[tuple[str, str], list[tuple[str, _Track]]] = {}
    for index in sorted(
        range(len(services)), key=lambda i: sum(t.passes for t in services[i].timings)
    ):
        service = services[index]
        for leg, (start, end) in enumerate(pairwise(service.timings)):
            between = (end.at, start.at) if (end.at, start.at) in tracks else (start.at, end.at)
            own = [
                _Passage(t + start.departure, t + end.arrival, index, leg)
                for t in service.recurrence.starts
            ]
            parallel = tracks.setdefault(between, [])
            fitting = (
                t
                for network, t in parallel
                if network == service.network and _fits(own, t[start.at])
            )
            if (track := next(fitting, None)) is None:
                parallel.append((service.network, track := defaultdict[str, list[_Passage]](list)))
            track[start.at] = sorted(track[start.at] + own)
    return {between: [track for _, track in parallel] for between, parallel in tracks.items()}


def _fits(own: list[_Passage], others: list[_Passage]) -> bool:
    for passage in own:
        place = bisect_left(others, passage)
        near = *others[max(place - 1, 0) : place], passage, *others[place : place + 1]
        if any(_gap(*pair) < _CLOSEST for pair in pairwise(near)):
            return False
    return True


def _gap(leader: _Passage, follower: _Passage) -> Seconds:
    return min(follower.entry - leader.entry, follower.exit - leader.exit)


def _gaps(track: _Track) -> Iterator[tuple[int, Seconds]]:
    for passages in track.values():
        yield from ((pair[0].service, _gap(*pair)) for pair in pairwise(passages))
