"""Which of a run's trains are which of an earlier timetable, where their ids do not say.

Times decide, not recurrence numbers: the run may now start earlier, or come twice as often.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from math import gcd
from typing import NamedTuple

from spi.scenario.model import ExceptionEntry, Range, Run, Seconds
from spi.timetable.model import Cancelled, Train, event_times


class EarlierTrain(NamedTuple):
    """A train as the earlier timetable had it."""

    recurrence: int  # as it was numbered then
    planned: tuple[Seconds, ...]  # its times in the pattern
    real: Train | None  # None if it was cancelled


class Match(NamedTuple):
    """One way to pair a run's trains with earlier ones."""

    start: Seconds  # the first departure of recurrence 0
    trains: dict[int, EarlierTrain]  # by today's recurrence
    lost: list[EarlierTrain]


def earlier_trains(
    run: Run,
    trains: Sequence[Train],
    cancelled: Sequence[Cancelled],
    pattern: Sequence[Seconds] | None,
    periodicity: Seconds | None,
    freed: Mapping[int, ExceptionEntry],
) -> list[EarlierTrain]:
    if pattern is None:
        found = [EarlierTrain(each.recurrence, tuple(event_times(each)), each) for each in trains]
    else:
        every = periodicity or _earlier_periodicity(run, trains, pattern, freed)
        real = dict.fromkeys(k for _, k in cancelled) | {each.recurrence: each for each in trains}
        found = [
            EarlierTrain(number, tuple(time + number * every for time in pattern), train)
            for number, train in real.items()
        ]
    return sorted(found, key=lambda each: each.planned)


def _earlier_periodicity(
    run: Run,
    trains: Sequence[Train],
    pattern: Sequence[Seconds],
    freed: Mapping[int, ExceptionEntry],
) -> Seconds:
    """An older file does not state it. It is today's, unless the trains speak for another."""
    votes: Counter[Seconds] = Counter()
    for train in trains:
        shifts = {time - base for time, base in zip(event_times(train), pattern, strict=True)}
        if train.recurrence > 0 and len(shifts) == 1:
            shift = shifts.pop()
            entry = freed.get(train.recurrence)
            if entry and abs(shift - train.recurrence * run.periodicity) <= max(
                entry.move, entry.advance
            ):
                votes[run.periodicity] += 1
            elif shift > 0 and shift % train.recurrence == 0:
                votes[shift // train.recurrence] += 1
    for periodicity, count in votes.most_common(1):
        # Two trains that were each moved a little can look like a slightly longer periodicity.
        is_round = gcd(periodicity, run.periodicity) >= min(periodicity, run.periodicity) / 4
        if is_round and count > max(votes[run.periodicity], 1):
            return periodicity
    return run.periodicity


def matches(
    run: Run, earlier: Sequence[EarlierTrain], window: Range, reach: Seconds
) -> Iterator[Match]:
    """The ways to pair trains that lie at most `reach` apart, the likeliest first.

    `window` is that of the run's first departure.
    """

    def outside(start: Seconds) -> Seconds:
        return max(window.least - start, start - window.most, 0)

    def unlikeliness(match: Match) -> tuple[int, Seconds, int]:
        renumbered = sum(number != each.recurrence for number, each in match.trains.items())
        return len(match.lost), outside(match.start), renumbered

    starts = {each.planned[0] - k * run.periodicity for each in earlier for k in run.running}
    inside = {start for start in starts if not outside(start)}
    for group in (inside, starts - inside):
        found = (_match(run, earlier, start, reach) for start in sorted(group))
        yield from sorted(found, key=unlikeliness)


def _match(run: Run, earlier: Sequence[EarlierTrain], start: Seconds, reach: Seconds) -> Match:
    running = set(run.running)
    nearest: dict[int, tuple[Seconds, int]] = {}
    for index, train in enumerate(earlier):
        number = round((train.planned[0] - start) / run.periodicity)
        apart = abs(train.planned[0] - start - number * run.periodicity)
        if number in running and apart <= reach:
            nearest[number] = min((apart, index), nearest.get(number, (apart, index)))
    paired = {index for _, index in nearest.values()}
    trains = {number: earlier[index] for number, (_, index) in nearest.items()}
    return Match(start, trains, [each for i, each in enumerate(earlier) if i not in paired])


def replaces_a_train(run: Run, earlier: Sequence[EarlierTrain], match: Match) -> bool:
    """Whether a new train comes so near to a lost one that passengers would say it has moved."""
    gaps = (later.planned[0] - each.planned[0] for each, later in pairwise(earlier))
    near = min([run.periodicity, *gaps])
    new = [match.start + k * run.periodicity for k in run.running if k not in match.trains]
    return any(abs(lost.planned[0] - time) < near for lost in match.lost for time in new)
