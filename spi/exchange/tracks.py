"""Assumes tracks and headways, but only such as the published times satisfy."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, pairwise, repeat
from typing import NamedTuple

from spi.exchange.notes import Notes
from spi.exchange.published import AlikeTrains, run_of
from spi.scenario.model import Days, Run, Seconds, Section
from spi.scenario.times import format_duration
from spi.scenario.write import CommentKey

CLOSEST = 60  # seconds; trains nearer than this cannot be on one track
_TELLING = 3  # trains each way, from which it means something that they never meet


class _PublishedLeg(NamedTuple):
    """One train's published times from one station to the next."""

    entry: Seconds
    exit: Seconds
    service: int
    leg: int
    is_rough: bool
    days: Days

    @property
    def of(self) -> tuple[int, int]:
        """Its service and leg, which all copies of the train share."""
        return self.service, self.leg


@dataclass
class _Draft:
    """A section in the making."""

    between: tuple[str, str]
    km: float | None
    network: str | None = None
    known: int | None = None  # its index among the sections that were given
    # By the station entered from, in time order.
    passages: dict[str, list[_PublishedLeg]] = field(default_factory=lambda: defaultdict(list))

    @property
    def legs(self) -> set[tuple[int, int]]:
        return {each.of for own in self.passages.values() for each in own}


class Laid(NamedTuple):
    """The assumed sections, and the runs over them."""

    sections: tuple[Section, ...]
    runs: dict[str, Run]
    comments: dict[CommentKey, str]
    changes: list[str]  # what was assumed beyond plain double track, with counts


def lay_tracks(
    services: Sequence[AlikeTrains], slack: Seconds, known: Sequence[Section] = ()
) -> Laid:
    """`known` sections stay as they are and come first. Others are added where none joins."""
    sections, notes = list(known), Notes()
    comments: dict[CommentKey, str] = {}
    section_of: dict[tuple[int, int], int] = {}
    own_headway = [service.headway for service in services]
    for parallel in _lines(services, known):
        for number, line in enumerate(parallel):
            if line.known is not None:
                section_of |= dict.fromkeys(line.legs, line.known)
                if _is_broken(line, known[line.known]):
                    what = "of your sections, those whose rules the published times break"
                    notes[what].append(" to ".join(line.between))
                continue
            section_of |= dict.fromkeys(line.legs, len(sections))
            wanted = headway = min(services[service].headway for service, _ in line.legs)
            for leader, gap in _gaps(line):
                headway, own_headway[leader] = min(headway, gap), min(own_headway[leader], gap)
            comments["section", len(sections)] = _remark(parallel, number, headway < wanted, notes)
            name = f"track-{number + 1}" if len(parallel) > 1 else None
            sections.append(Section(line.between, headway, headway, id=name, length=line.km))
    runs, usual = {}, min(service.headway for service in services)
    for index, (service, headway) in enumerate(zip(services, own_headway, strict=True)):
        own = [section_of[index, leg] for leg in range(len(service.timings) - 1)]
        runs[service.id] = run_of(service, own, headway if headway > usual else 0, slack)
        if headway < service.headway > usual:
            asked = format_duration(service.headway)
            remark = f"Assumed: less than its headway of {asked}, as published."
            comments["run", service.id] = remark
            notes["runs whose own headway is lowered to the least published gap"].append(service.id)
    return Laid(tuple(sections), runs, comments, notes.lines())


def _remark(parallel: Sequence[_Draft], number: int, is_lowered: bool, notes: Notes) -> str:
    line = parallel[number]
    name, alike = " to ".join(line.between), [p for p in parallel if p.network == line.network]
    remark = "Assumed: double track."
    if line is not alike[0]:
        remark = "Assumed: more track, for trains side by side."
        notes["parallel sections, for trains side by side"].append(name)
    if is_lowered:
        remark += " The headway is the least published gap."
        notes["sections whose headway is lowered to the least published gap"].append(name)
    if len(alike) == 1 and _seems_single(line):
        remark += " Trains never meet here: is it single?"
        notes["sections on which trains never meet, which may be single track"].append(name)
    return remark


def _lines(services: Sequence[AlikeTrains], known: Sequence[Section]) -> list[list[_Draft]]:
    """Each leg takes the first line on which it neither overtakes nor crowds another."""
    lines: dict[frozenset[str], list[_Draft]] = defaultdict(list)
    for index, section in enumerate(known):
        lines[frozenset(section.between)].append(_Draft(section.between, None, known=index))
    passes = [sum(timing.passes for timing in service.timings) for service in services]
    for index in sorted(range(len(services)), key=passes.__getitem__):
        service, departures = services[index], services[index].departures
        for leg, (start, end) in enumerate(pairwise(service.timings)):
            own = [
                _PublishedLeg(
                    time + start.departure, time + end.arrival, index, leg, service.is_rough, days
                )
                for time, days in departures
            ]
            parallel = lines[frozenset((start.at, end.at))]
            usable = [each for each in parallel if each.network in (None, service.network)]
            line = next((each for each in usable if _fits(own, each.passages[start.at])), None)
            if line is None and parallel and parallel[0].known is not None:
                line = min(usable or parallel, key=lambda e: _misfits(own, e.passages[start.at]))
            if line is None:
                line = _Draft(parallel[0].between if parallel else (start.at, end.at), end.km)
                parallel.append(line)
            line.network = service.network
            line.passages[start.at] = sorted(line.passages[start.at] + own)
    for parallel in lines.values():
        if len(parallel) > 1:
            _spread(parallel, services)
    return [[each for each in own if each.legs or each.known is not None] for own in lines.values()]


def _spread(parallel: Sequence[_Draft], services: Sequence[AlikeTrains]) -> None:
    """Moves trains that run within a headway of another to a line on which fewer do."""
    for line in parallel:
        for end in line.between:
            for leg in sorted({each.of for each in line.passages[end]}):
                own = [each for each in line.passages[end] if each.of == leg]
                rest = [each for each in line.passages[end] if each.of != leg]
                headway = services[leg[0]].headway
                crowded = _misfits(own, rest, headway)
                for other in parallel if crowded else ():
                    there = other.passages[end]
                    is_beside = other is not line and other.network == line.network
                    if is_beside and _fits(own, there) and _misfits(own, there, headway) < crowded:
                        line.passages[end], other.passages[end] = rest, sorted(there + own)
                        break


def _fits(own: list[_PublishedLeg], others: list[_PublishedLeg]) -> bool:
    return not any(_is_crowded(passage, others) for passage in own)


def _misfits(
    own: list[_PublishedLeg], others: list[_PublishedLeg], least: Seconds = CLOSEST
) -> int:
    return sum(_is_crowded(passage, others, least) for passage in own)


def _is_crowded(
    passage: _PublishedLeg, others: list[_PublishedLeg], least: Seconds = CLOSEST
) -> bool:
    place = bisect_left(others, passage)
    leaders = _nearest(others, range(place - 1, -1, -1), passage.days)
    followers = _nearest(others, range(place, len(others)), passage.days)
    pairs = chain(zip(leaders, repeat(passage)), zip(repeat(passage), followers))
    # A rough time shows nothing of how close two trains are.
    return any(
        _gap(one, other) < (0 if one.is_rough or other.is_rough else least) for one, other in pairs
    )


def _nearest(
    passages: Sequence[_PublishedLeg], order: range, days: Days
) -> Iterator[_PublishedLeg]:
    """For each of these dates, the first in this order that runs on it."""
    for index in order:
        if passages[index].days & days:
            yield passages[index]
            if not (days := days & ~passages[index].days):
                return


def _gap(leader: _PublishedLeg, follower: _PublishedLeg) -> Seconds:
    return min(follower.entry - leader.entry, follower.exit - leader.exit)


def _gaps(line: _Draft) -> Iterator[tuple[int, Seconds]]:
    for passages in line.passages.values():
        for place, leader in enumerate(passages, 1):
            for follower in _nearest(passages, range(place, len(passages)), leader.days):
                yield leader.service, _gap(leader, follower)


def _is_broken(line: _Draft, section: Section) -> bool:
    if any(gap < section.headway for _, gap in _gaps(line)):
        return True
    return section.tracks == 1 and _meet(line, section.clearance)


def _seems_single(line: _Draft) -> bool:
    fewest = min(_most_on_a_date(line.passages[end]) for end in line.between)
    return fewest >= _TELLING and not _meet(line, 0)


def _most_on_a_date(passages: Sequence[_PublishedLeg]) -> int:
    """Up to as many as are telling."""
    reached = [0] * _TELLING  # the dates with one train or more, with two or more, and so on
    for days in (each.days for each in passages):
        reached = [own | fewer & days for fewer, own in pairwise((days, *reached))]
    return sum(map(bool, reached))


def _meet(line: _Draft, clearance: Seconds) -> bool:
    one, other = (line.passages[end] for end in line.between)
    for passage in one:
        # Where no train overtakes, the last to enter is also the last to leave.
        entered = bisect_left(other, passage.exit + clearance, key=lambda each: each.entry)
        last = _nearest(other, range(entered - 1, -1, -1), passage.days)
        if any(each.exit + clearance > passage.entry for each in last):
            return True
    return False
