"""Which trains a link is owed to."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from spi.scenario.model import Link, Range, Run, RunEvent, Seconds
from spi.scenario.windows import event_index, windows


class Owed(NamedTuple):
    """Recurrences of the link's `from` run."""

    kept: tuple[int, ...]
    trimmed: tuple[int, ...]


class Obligations:
    """What the links between some runs owe. Links bind patterns, so exceptions change nothing."""

    def __init__(self, runs: Mapping[str, Run], resolution: Seconds) -> None:
        self.runs, self.resolution = runs, resolution
        self.windows = cache(lambda key: windows(runs[key], resolution))

    def ends(self, link: Link) -> tuple[Run, Run]:
        return self.runs[link.source.run], self.runs[link.target.run]

    def has_windows(self, link: Link) -> bool:
        """A run whose own bounds contradict has none. That is infeasible, not ill-formed."""
        return all(self.windows(run.id) for run in self.ends(link))

    def window(self, event: RunEvent) -> Range:
        own = self.windows(event.run)
        assert own
        return own[event_index(event.stop, event.kind)]

    def reach(self, link: Link) -> Range:
        """How much later its second event can lie than its first, for recurrences 0."""
        ready, onward = self.window(link.source), self.window(link.target)
        return Range(onward.least - ready.most, onward.most - ready.least)

    def owed(self, link: Link) -> tuple[int, ...]:
        """The recurrences of `from` that are owed the link."""
        source, target = self.ends(link)
        ready, onward = self.windows(source.id), self.windows(target.id)
        if ready and onward:
            return owed_trains(link, source, target, ready, onward).kept
        return named_trains(link, source)

    def partners(self, link: Link, trains: Sequence[int]) -> dict[int, range]:
        """For each train, the places in `to.running` that its partner can have in a timetable.

        The place after the last means that it may have none.
        """
        (source, target), reach = self.ends(link), self.reach(link)
        shifts = [k * target.periodicity for k in target.running]
        places = {}
        for train in trains:
            ready = train * source.periodicity + link.time.least
            first = bisect_left(shifts, ready - reach.most)
            places[train] = range(first, bisect_left(shifts, ready - reach.least) + 1)
        return places


def named_trains(link: Link, source: Run) -> tuple[int, ...]:
    """The recurrences of `from` that the link's own keys select."""
    first = source.first_recurrence if link.first_recurrence is None else link.first_recurrence
    periodicity = link.periodicity or source.periodicity

    def is_named(nominal: int) -> bool:
        count, rest = divmod(nominal - first, periodicity)
        return (
            count >= 0
            and rest == 0
            and (link.recurrences is None or count < link.recurrences)
            and (link.last_recurrence is None or nominal <= link.last_recurrence)
            and nominal not in link.skip
        )

    return tuple(k for k in source.running if is_named(source.nominal(k)))


def owed_trains(
    link: Link,
    source: Run,
    target: Run,
    source_windows: Sequence[Range],
    target_windows: Sequence[Range],
) -> Owed:
    """Trims each end that the link leaves open to the hours in which `to` surely runs."""
    named = named_trains(link, source)
    if len(named) == 1:
        return Owed(named, ())
    ready = source_windows[event_index(link.source.stop, link.source.kind)]
    onward = target_windows[event_index(link.target.stop, link.target.kind)]
    last_sure = onward.least + target.running[-1] * target.periodicity
    before_first = onward.most + (target.running[0] - 1) * target.periodicity
    open_end = link.recurrences is None and link.last_recurrence is None

    def is_kept(recurrence: int) -> bool:
        shift = recurrence * source.periodicity + link.time.least
        too_late = open_end and ready.most + shift > last_sure
        too_early = link.first_recurrence is None and ready.least + shift <= before_first
        return not (too_late or too_early)

    return Owed(tuple(filter(is_kept, named)), tuple(k for k in named if not is_kept(k)))


def surely_served(
    link: Link, source: Run, target: Run, owed: Sequence[int], reach: Range
) -> list[int]:
    """The trains that have a partner whenever the owed ones have theirs.

    `reach` is how much later the link's second event can lie than its first, for recurrences 0.
    """

    def spans(recurrence: int) -> list[Range]:
        lags = (k * target.periodicity - recurrence * source.periodicity for k in target.running)
        found = (Range(link.time.least - lag, link.time.most - lag) for lag in lags)
        return [each for each in found if each.least <= reach.most and reach.least <= each.most]

    if link.kind == "turnaround" and link.time.most - link.time.least >= source.periodicity:
        return list(owed)  # two trains could want one partner
    possible = [
        Range(max(least, reach.least), min(most, reach.most))
        for least, most in (spans(owed[len(owed) // 2]) if owed else [reach])
    ]

    def is_served(recurrence: int) -> bool:
        own = spans(recurrence)
        return all(any(a <= least and most <= b for a, b in own) for least, most in possible)

    return [k for k in source.running if k in owed or (possible and is_served(k))]


def unowed(link: Link) -> Link:
    keys = dict.fromkeys(("first_recurrence", "periodicity", "last_recurrence"))
    return replace(link, recurrences=0, skip=frozenset(), **keys)  # type: ignore[arg-type]


def owed_to(link: Link, source: Run, trains: Sequence[int]) -> Link:
    if not trains:
        return unowed(link)
    between = set(source.running).difference(trains)
    return replace(
        link,
        first_recurrence=source.nominal(trains[0]),
        last_recurrence=source.nominal(trains[-1]),
        periodicity=None,
        recurrences=None,
        skip=frozenset(source.nominal(k) for k in between if trains[0] < k < trains[-1]),
    )
