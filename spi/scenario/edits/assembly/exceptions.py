"""Carries the stated exceptions over to the edited trains, and frees the added ones."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from spi.scenario.edits.day import Editor, RunPart
from spi.scenario.limits import MOST_SECONDS
from spi.scenario.model import ExceptionEntry

# An exception charges for the first departure and the last arrival, so a minute costs 0.01.
_ADDED_WEIGHT = 0.005
_ALL_DAY = ExceptionEntry(-MOST_SECONDS, MOST_SECONDS + 1, weight=_ADDED_WEIGHT)


def exceptions_of(editor: Editor, parts: Sequence[RunPart]) -> Iterator[ExceptionEntry]:
    stated = [each for entry in editor.scenario.exceptions for each in _carried(entry, parts)]
    yield from stated
    alike: dict[tuple[int, int], set[str]] = defaultdict(set)
    for part in parts:
        if part.within:
            alike[part.within, part.edits[0]].add(part.run.id)
    for (within, edit), runs in alike.items():
        origin = editor.origin_of(edit)
        yield replace(_ALL_DAY, runs=frozenset(runs), move=within, origin=origin)
        # Added trains give way first under a stated exception too.
        for entry in stated:
            if own := runs if entry.runs is None else runs & entry.runs:
                move, weight = max(entry.move, within), min(entry.weight, _ADDED_WEIGHT)
                earlier = None if entry.earlier is None else max(entry.earlier, within)
                yield replace(entry, runs=frozenset(own), move=move, earlier=earlier, weight=weight)


def _carried(entry: ExceptionEntry, parts: Sequence[RunPart]) -> Iterator[ExceptionEntry]:
    """It covers a train and its bus by any name and nominal time that they have had."""
    if (named := entry.runs) is not None:
        parts = [part for part in parts if any(each.run in named for each in part.all_aliases)]
        entry = replace(entry, runs=frozenset(part.run.id for part in parts))
    if parts:
        yield entry
    for part in parts:
        run = part.run
        for by in sorted({run.first_recurrence - each.first_recurrence for each in part.aliases}):
            own = replace(entry, start=entry.start + by, end=entry.end + by)
            if set(own.trains(run)).difference(entry.trains(run)):
                yield replace(own, runs=frozenset([run.id]))
