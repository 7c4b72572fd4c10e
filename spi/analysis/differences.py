"""What changed from one timetable to another."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import pairwise, starmap
from math import inf
from statistics import median_low
from typing import NamedTuple

from spi.scenario.identity import LATER_HALF, first_half
from spi.scenario.model import Seconds
from spi.timetable.grouping import grouped
from spi.timetable.model import Cancelled, Result, Train, event_times
from spi.timetable.patterns import trains_by_run

Pair = tuple[Train, Train]  # before and after


class RunShift(NamedTuple):
    """Trains of one run that changed alike."""

    run: str
    trains: int
    first: Seconds  # departure of the earliest of them, before the change
    departure: Seconds  # how much later it now leaves
    travel: Seconds  # how much longer it now takes
    largest: Seconds | None  # move of any of its times; None where its stops differ


class TrackChange(NamedTuple):
    """A run's trains use another track at a station, or another published platform."""

    run: str
    at: str
    was: str | None
    now: str | None


class SectionChange(NamedTuple):
    """A run's trains take another of the parallel sections that lead to a station."""

    run: str
    towards: str
    was: str
    now: str


class CallChange(NamedTuple):
    """A run's trains call at other stations than before."""

    run: str
    lost: tuple[str, ...]  # stations
    gained: tuple[str, ...]
    gaps: tuple[tuple[str, str], ...] = ()  # where it now ends, and starts again
    origin: tuple[str, str] | None = None  # before and now, if they differ
    destination: tuple[str, str] | None = None


class PairingChange(NamedTuple):
    """The run that a shared turnaround pairs this one with."""

    run: str
    was: str | None
    now: str | None


@dataclass
class Comparison:
    """Trains that came or went are listed by run, with their departures."""

    moves: list[RunShift] = field(default_factory=list)
    tracks: Counter[TrackChange] = field(default_factory=Counter)  # with the number of trains
    sections: Counter[SectionChange] = field(default_factory=Counter)
    calls: dict[CallChange, list[Seconds]] = field(default_factory=dict)
    pairings: list[PairingChange] = field(default_factory=list)
    added: dict[str, list[Seconds]] = field(default_factory=dict)
    removed: dict[str, list[Seconds]] = field(default_factory=dict)
    cancelled: dict[str, list[Seconds]] = field(default_factory=dict)
    reinstated: dict[str, list[Seconds]] = field(default_factory=dict)  # were cancelled, now run
    with_other_calls: int = 0  # trains that kept their times
    on_other_tracks: int = 0  # trains that changed in nothing else
    unchanged: int = 0
    moved_ids: set[str] = field(default_factory=set, compare=False)
    # Of the trains behind each entry above. Those listed by run have the key (run, departure).
    numbers: dict[object, list[str]] = field(default_factory=dict, compare=False)

    def note_number(self, train: Train, *entries: object) -> None:
        if train.number:
            for entry in entries:
                self.numbers.setdefault(entry, []).append(train.number)


def compare(old: Result, new: Result, *, may_rename: bool = False) -> Comparison:
    """Trains are paired by their ids. Times decide within a run none of whose ids pairs up.

    With `may_rename`, two trains that have no other partner pair up if all their times agree.
    """
    before, after = whole_trains(old), whole_trains(new)
    if _omits_platforms(old, new) or _omits_platforms(new, old):
        before, after = ([replace(t, platforms=()) for t in own] for own in (before, after))
    if may_rename:
        after = _under_old_ids(before, after)
    by_id = {train.id: train for train in before if train.id}
    pairs = [(by_id[train.id], train) for train in after if train.id in by_id]
    found, known = Comparison(), {train.run for pair in pairs for train in pair}
    paired = {train.id for train, _ in pairs}
    gone, come = (trains_by_run([t for t in own if t.id not in paired]) for own in (before, after))
    for run in gone | come:
        lost, gained = gone.get(run, []), come.get(run, [])
        is_known = run in known or _is_cancelled(lost, new) or _is_cancelled(gained, old)
        is_guessed = not is_known and all(map(_has_no_own_id, (*lost, *gained)))
        own = _paired(lost, gained) if is_guessed else []
        pairs += own
        for train, partner in _unpaired(lost, own):
            listed = found.cancelled if _is_listed(train, partner, new) else found.removed
            listed.setdefault(run, []).append(_departure(train))
        for train, partner in _unpaired(gained, [(now, was) for was, now in own]):
            listed = found.reinstated if _is_listed(train, partner, old) else found.added
            listed.setdefault(run, []).append(_departure(train))
        for train in (*lost, *gained):
            found.note_number(train, (run, _departure(train)))
    for run, own in grouped(pairs, lambda pair: pair[0].run).items():
        _compare_pairs(found, run, own)
    return found


def _omits_platforms(own: Result, other: Result) -> bool:
    """The files of earlier releases have none, which is no change."""
    is_stated = any(train.platforms and train.run not in other.edited for train in other.trains)
    return is_stated and not any(train.platforms for train in own.trains)


def whole_trains(result: Result) -> list[Train]:
    """The halves of a bridged train count as one, which lacks the stops between them."""
    trains: dict[object, Train] = {}
    timed = filter(event_times, result.trains)
    for train in sorted(timed, key=lambda each: LATER_HALF in (each.id or "")):
        key = first_half(train.id) if train.id and train.run in result.edited else train.id
        if first := trains.get(key) if key != train.id else None:
            passes = first.passes | {index + len(first.stops) for index in train.passes}
            stops = [(each, i) for each in (first, train) for i in range(len(each.stops))]
            tracks, vias = (
                tuple(starmap(of, stops)) for of in (Train.track_or_platform, Train.via)
            )
            calls = first.stops + train.stops
            train = replace(first, stops=calls, passes=passes, tracks=tracks, vias=vias)
        trains[key or train.key] = train
    return list(trains.values())


def _under_old_ids(before: Sequence[Train], after: Sequence[Train]) -> list[Train]:
    old, new = ({train.id for train in own} for own in (before, after))
    lost = {train.stops: train.id for train in before if train.id and train.id not in new}
    return [
        replace(train, id=lost.pop(train.stops))
        if train.id not in old and train.stops in lost
        else train
        for train in after
    ]


def _has_no_own_id(train: Train) -> bool:
    """An id that is made of a nominal time changes with its run's hours. A feed's does not."""
    return not train.id or train.id.startswith(f"{train.run}@")


def _is_cancelled(trains: Sequence[Train], result: Result) -> bool:
    return any(train.id in result.cancelled_ids for train in trains)


def _is_listed(train: Train, partner: Cancelled, other: Result) -> bool:
    """As cancelled in the other timetable, where it would be this partner."""
    if train.id and train.id in other.cancelled_ids:
        return True
    return not (train.id and other.cancelled_ids) and partner in other.cancelled


def _compare_pairs(found: Comparison, run: str, pairs: list[Pair]) -> None:
    alike = defaultdict(list)
    for was, now in pairs:
        tracks, calls = list(_track_changes(was, now)), _call_change(was, now)
        sections = list(_section_changes(was, now))
        found.tracks.update(tracks)
        found.sections.update(sections)
        if any(calls[1:]):
            found.calls.setdefault(calls, []).append(_departure(was))
        found.note_number(was, *tracks, *sections, calls)
        change = _change(was, now)
        if change != (0, 0, 0):
            alike[change].append(was)
            found.moved_ids.add(now.id or "")
        elif any(calls[1:]):
            found.with_other_calls += 1
        elif tracks or sections:
            found.on_other_tracks += 1
        else:
            found.unchanged += 1
    for change, own in alike.items():
        found.moves.append(RunShift(run, len(own), min(map(_departure, own)), *change))
        for train in own:
            found.note_number(train, found.moves[-1])
    partners = dict.fromkeys((was.turns_into, now.turns_into) for was, now in pairs)
    found.pairings += (PairingChange(run, was, now) for was, now in partners if was != now)


def _call_change(was: Train, now: Train) -> CallChange:
    """A file with no ids does not mark passes, so there any stop of no length may be one."""

    def calls(train: Train, other: Train) -> Counter[str]:
        unsure = {other.stops[index].at for index in other.passes}
        return Counter(
            call.at
            for index, call in enumerate(train.stops)
            if index not in train.passes
            and (train.id or call.arrival != call.departure or call.at not in unsure)
        )

    old, new = calls(was, now), calls(now, was)
    gaps = tuple(gap for gap in _gaps(now) if gap not in _gaps(was))
    ends = ((was.stops[end].at, now.stops[end].at) for end in (0, -1))
    origin, destination = (both if both[0] != both[1] else None for both in ends)
    return CallChange(was.run, tuple(old - new), tuple(new - old), gaps, origin, destination)


def _gaps(train: Train) -> list[tuple[str, str]]:
    return [(one.at, other.at) for one, other in pairwise(train.stops) if one.departure is None]


def _departure(train: Train) -> Seconds:
    return event_times(train)[0]


def _paired(before: list[Train], after: list[Train]) -> list[Pair]:
    """By recurrence or by time, whichever finds more trains nearer than their neighbours are.

    Recurrences count from elsewhere once a run starts earlier or runs more often. Times mislead
    once it has moved by over half its periodicity.
    """
    spacing = min(_spacing(before), _spacing(after))

    def merit(pairs: list[Pair]) -> tuple[int, int]:
        distances = (abs(_departure(now) - _departure(was)) for was, now in pairs)
        near = [distance for distance in distances if distance < spacing]
        return len(near), -sum(near)

    numbered = {train.recurrence: train for train in after}
    by_number = [(t, numbered[t.recurrence]) for t in before if t.recurrence in numbered]
    return max(by_number, _nearest(before, after, spacing), key=merit)


def _spacing(trains: Iterable[Train]) -> float:
    """The run's periodicity, as far as its trains show it."""
    gaps = [
        abs(_departure(other) - _departure(one)) / max(other.recurrence - one.recurrence, 1)
        for one, other in pairwise(trains)
    ]
    return median_low(gaps) if gaps else inf


def _nearest(before: Sequence[Train], after: Sequence[Train], reach: float) -> list[Pair]:
    """The closest two first."""
    after = sorted(after, key=_departure)
    times = [_departure(train) for train in after]
    candidates = []
    for old, time in enumerate(map(_departure, before)):
        within = range(bisect_right(times, time - reach), bisect_left(times, time + reach))
        candidates += [(abs(times[new] - time), old, new) for new in within]
    partners: dict[int, int] = {}
    taken = set()
    for _, old, new in sorted(candidates):
        if old not in partners and new not in taken:
            partners[old] = new
            taken.add(new)
    return [(before[old], after[new]) for old, new in sorted(partners.items())]


def _unpaired(trains: list[Train], pairs: list[Pair]) -> Iterator[tuple[Train, Cancelled]]:
    """Each with the number that it would have in the other timetable."""
    paired = {own.recurrence for own, _ in pairs}
    stretch, shift = 1.0, 0.0
    if pairs:
        (first, first_there), (last, last_there) = pairs[0], pairs[-1]
        if span := last.recurrence - first.recurrence:
            stretch = (last_there.recurrence - first_there.recurrence) / span
        shift = first_there.recurrence - stretch * first.recurrence
    for train in trains:
        if train.recurrence not in paired:
            yield train, Cancelled(train.run, round(stretch * train.recurrence + shift))


def _change(was: Train, now: Train) -> tuple[Seconds, Seconds, Seconds | None]:
    """Only the stations that both have are compared, so a train that is cut back is no quicker."""
    old, new = event_times(was), event_times(now)
    shared = {call.at for call in was.stops} & {call.at for call in now.stops}
    before, after = ([call for call in train.stops if call.at in shared] for train in (was, now))
    if shared and [call.at for call in before] == [call.at for call in after]:
        one, other = ([time for call in own for time in call[1:]] for own in (before, after))
        times = zip(one, other, strict=True)
        moves = [b - a for a, b in times if a is not None and b is not None] or [0]
        return moves[0], moves[-1] - moves[0], max(map(abs, moves))
    return new[0] - old[0], new[-1] - new[0] - old[-1] + old[0], None


def _track_changes(was: Train, now: Train) -> Iterator[TrackChange]:
    if was.tracks or now.tracks or was.platforms or now.platforms:
        old, new = (_by_visit(each, each.track_or_platform) for each in (was, now))
        # A call that is added or dropped gains or loses its platform, and has not changed it.
        passed = (_by_visit(each, partial(_passed_off_tracks, each)) for each in (was, now))
        unsure = {visit for own in passed for visit, at in own.items() if at}
        for visit, track in old.items():
            if visit in new and new[visit] != track and visit not in unsure:
                yield TrackChange(was.run, visit[0], track, new[visit])


def _passed_off_tracks(train: Train, stop: int) -> str | None:
    return train.stops[stop].at if stop in train.passes and not train.track(stop) else None


def _section_changes(was: Train, now: Train) -> Iterator[SectionChange]:
    """A file names a section only where there was a choice."""
    if was.vias and now.vias:
        new = _by_visit(now, now.via)
        for visit, old in _by_visit(was, was.via).items():
            if old and (section := new.get(visit)) and section != old:
                yield SectionChange(was.run, visit[0], old, section)


def _by_visit(
    train: Train, of_stop: Callable[[int], str | None]
) -> dict[tuple[str, int], str | None]:
    """By station and visit, so that trains can be compared whose other stops differ."""
    visits: Counter[str] = Counter()
    found = {}
    for index, call in enumerate(train.stops):
        visits[call.at] += 1
        found[call.at, visits[call.at]] = of_stop(index)
    return found
