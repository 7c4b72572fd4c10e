"""Sums up what single trains need in a few exceptions, which free as little else as they can."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from heapq import heappop, heappush
from itertools import combinations, count, groupby
from typing import NamedTuple

from spi.scenario.dates.variants import kinds_of_works
from spi.scenario.model import Days, ExceptionEntry, Scenario, Seconds
from spi.timetable.model import TrainKey

_MOST_ENTRIES = 5  # more are merged, whatever that frees
_WORTH_A_LINE = 0.25  # two entries become one if that frees no more than this share on top
_PAUSE: Seconds = 2 * 3600  # between two trains of a run, from which they start apart
_CANCELLING: Seconds = 3600  # the move that is as bad


class Freedom(NamedTuple):
    """How far a train may move, and whether it may be cancelled."""

    move: int
    cancel: bool


def on_stated_terms(scenario: Scenario, entry: ExceptionEntry) -> ExceptionEntry:
    """A repair's entry overrides the planner's own, so it repeats what those have in common."""
    history = scenario.history
    stated = [each for each in (history.stated if history else scenario).exceptions if each.frees]
    if not stated:
        return entry
    is_limited = all(each.earlier is not None for each in stated)
    return replace(
        entry,
        earlier=max(each.advance for each in stated) if is_limited else None,
        tracks=any(each.tracks for each in stated),
        extra_units=any(each.extra_units for each in stated),
    )


def entries_for(scenario: Scenario, needs: Mapping[TrainKey, Freedom]) -> list[ExceptionEntry]:
    """Under a calendar, each kind of works has entries of its own."""
    entries: list[ExceptionEntry] = []
    for days in kinds_of_works(scenario.whole_runs):
        own = {train: needs[train] for train in needs if scenario.runs[train[0]].days & days}
        entries += _entries_on(scenario, own, days) if own else ()
    return [on_stated_terms(scenario, entry) for entry in entries]


def _entries_on(
    scenario: Scenario, needs: Mapping[TrainKey, Freedom], days: Days
) -> list[ExceptionEntry]:
    """The last entry that covers a train counts, so none takes away what an earlier one gave."""
    entries = _merged(scenario, [replace(each, days=days) for each in _by_run(scenario, needs)])
    entries.sort(key=lambda entry: (entry.cancel, entry.move, entry.start))
    given = {
        (key, recurrence): Freedom(entry.move, entry.cancel)
        for key, run in scenario.runs.items()
        if not (run.lineage and run.lineage.is_added)  # their edit's own freedom stays anyway
        for recurrence, entry in scenario.freed_trains(run).items()
    } | dict(needs)
    return [
        _giving(scenario, entry, given, entries[place + 1 :]) for place, entry in enumerate(entries)
    ]


def _by_run(scenario: Scenario, needs: Mapping[TrainKey, Freedom]) -> Iterator[ExceptionEntry]:
    for key, trains in groupby(sorted(needs), key=lambda train: train[0]):
        run, entry = scenario.runs[key], None
        for train in trains:
            start = run.nominal(train[1]) // 60 * 60
            own = ExceptionEntry(
                start, start + 60, frozenset([key]), *needs[train], origin=run.origin
            )
            if entry and (start - entry.end >= _PAUSE or entry.cancel != own.cancel):
                yield entry
                entry = None
            entry = _both(entry, own) if entry else own
        if entry:
            yield entry


def _both(one: ExceptionEntry, other: ExceptionEntry) -> ExceptionEntry:
    return replace(
        one,
        start=min(one.start, other.start),
        end=max(one.end, other.end),
        runs=frozenset(one.runs or ()).union(other.runs or ()),
        move=max(one.move, other.move),
        cancel=one.cancel or other.cancel,
    )


def _covered(scenario: Scenario, entry: ExceptionEntry) -> Iterator[TrainKey]:
    for key in entry.runs or ():
        yield from ((key, recurrence) for recurrence in entry.trains(scenario.runs[key]))


def _merged(scenario: Scenario, first: list[ExceptionEntry]) -> list[ExceptionEntry]:
    """Again and again, the two that free least on top become one."""

    def size(entry: ExceptionEntry) -> int:
        trains = sum(len(entry.trains(scenario.runs[key])) for key in entry.runs or ())
        return trains * (entry.move + _CANCELLING * entry.cancel)

    def offer(one: int, other: int) -> None:
        waste = size(_both(entries[one], entries[other])) - sizes[one] - sizes[other]
        heappush(pairs, (waste, one, other))

    entries, numbers = dict(enumerate(first)), count(len(first))
    sizes = {number: size(entry) for number, entry in entries.items()}
    pairs: list[tuple[int, int, int]] = []
    for pair in combinations(entries, 2):
        offer(*pair)
    while pairs:
        waste, one, other = heappop(pairs)
        if one not in entries or other not in entries:
            continue
        if len(entries) <= _MOST_ENTRIES and waste > _WORTH_A_LINE * (sizes[one] + sizes[other]):
            continue
        both, number = _both(entries.pop(one), entries.pop(other)), next(numbers)
        rest, entries[number], sizes[number] = list(entries), both, size(both)
        for each in rest:
            offer(each, number)
    return list(entries.values())


def _giving(
    scenario: Scenario,
    entry: ExceptionEntry,
    given: Mapping[TrainKey, Freedom],
    later: list[ExceptionEntry],
) -> ExceptionEntry:
    trains = set(_covered(scenario, entry)).difference(*(_covered(scenario, e) for e in later))
    own = [given[train] for train in trains if train in given]
    move = max([entry.move, *(each.move for each in own)])
    return replace(entry, move=move, cancel=entry.cancel or any(each.cancel for each in own))
