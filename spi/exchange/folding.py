"""Folds the departures of alike trains into few recurrences."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from spi.scenario.limits import MOST_RECURRENCES
from spi.scenario.model import Seconds

_NEIGHBOURS = 8
_CANDIDATES = 30


class Recurrence(NamedTuple):
    periodicity: Seconds
    starts: list[Seconds]

    @property
    def nominal(self) -> range:
        return range(self.starts[0], self.starts[-1] + 1, self.periodicity)

    @property
    def skips(self) -> int:
        return len(self.nominal) - len(self.starts)


def fold(starts: Iterable[Seconds]) -> list[Recurrence]:
    """Takes the recurrence with the most trains, again and again."""
    left, found = Counter(starts), []
    while left:
        times = sorted(left)
        best = max(
            _candidates(times), key=lambda each: (len(each.starts), -each.skips, -each.periodicity)
        )
        found.append(best)
        left -= Counter(best.starts)
    return found


def _candidates(times: list[Seconds]) -> Iterator[Recurrence]:
    yield Recurrence(3600, times[:1])
    gaps = Counter(
        later - t for i, t in enumerate(times) for later in times[i + 1 : i + _NEIGHBOURS]
    )
    for periodicity in {3600, 1800, *(gap for gap, _ in gaps.most_common(_CANDIDATES))}:
        by_rest = defaultdict(list)
        for time in times:
            by_rest[time % periodicity].append(time)
        for own in by_rest.values():
            yield from _readable(Recurrence(periodicity, own))


def _readable(whole: Recurrence) -> Iterator[Recurrence]:
    """Any times recur every minute with enough skips, so those must stay few, or on the clock."""
    waiting = [whole]
    while waiting:
        part = waiting.pop()
        periodicity, starts = part
        is_plain = part.skips <= len(starts) // 2 or (periodicity % 1800 == 0 and len(starts) > 2)
        if len(starts) < 2:
            continue
        if is_plain and len(part.nominal) <= MOST_RECURRENCES:
            yield part
        else:
            cut = max(range(1, len(starts)), key=lambda i: starts[i] - starts[i - 1])
            waiting += (Recurrence(periodicity, each) for each in (starts[:cut], starts[cut:]))
