"""Keeps numbers and a feed's ids with their trains, where a later file changes a run's hours."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

from spi.scenario.limits import MOST_LIKE_DEPTH
from spi.scenario.model import Run, Seconds
from spi.scenario.read.parsing import Fields
from spi.scenario.text import Node
from spi.scenario.times import TimeError, parse_clock, parse_duration

Statements = Mapping[str, Sequence[Node]]  # of each run, in the order of the files
_Hours = tuple[Seconds, Seconds]  # the first recurrence and the periodicity


def with_labels_in_place(run: Run, fields: Fields, statements: Statements, files: int) -> Run:
    def moved(labels: tuple[str, ...], key: str) -> tuple[str, ...]:
        ranks = range(fields.place(key).source.rank, files)
        hours = [_hours(statements, run.id, rank) for rank in ranks]
        for old, new in pairwise(hours):
            if old and new and old != new:
                labels = _by_nominal_time(labels, old, new, run if new == hours[-1] else None)
        return labels

    is_stated_once = len(statements.get(run.id, ())) == 1 and "like" not in fields
    if files == 1 or is_stated_once or not (run.numbers or run.gtfs):
        return run
    portions = tuple(
        {k: own if isinstance(own, str) else moved(own, "gtfs") for k, own in portion.items()}
        for portion in run.gtfs
    )
    return replace(run, numbers=run.numbers and moved(run.numbers, "numbers"), gtfs=portions)


def _by_nominal_time(
    labels: tuple[str, ...], old: _Hours, new: _Hours, run: Run | None
) -> tuple[str, ...]:
    """Where no train keeps its nominal time, they go by recurrence."""
    kept = {}
    for recurrence, label in enumerate(labels):
        place, rest = divmod(old[0] + recurrence * old[1] - new[0], new[1])
        if place >= 0 and not rest and (run is None or place < run.recurrences):
            kept[place] = label
    return tuple(kept.get(place, "") for place in range(max(kept) + 1)) if kept else labels


def _hours(statements: Statements, run: str, rank: int) -> _Hours | None:
    """As the files up to this one have them."""

    def stated(key: str, parse: Callable[[str], Seconds]) -> Seconds | None:
        name: str | None = run
        for _ in range(MOST_LIKE_DEPTH if run else 0):
            nodes = [node for node in statements.get(name or "", ()) if node.source.rank <= rank]
            if (text := _latest(nodes, key)) is not None:
                with suppress(TimeError):
                    return parse(text)
                break
            if (name := _latest(nodes, "like")) is None:
                break
        return None

    first = stated("first_recurrence", parse_clock)
    return None if first is None else (first, stated("periodicity", parse_duration) or 3600)


def _latest(nodes: Sequence[Node], key: str) -> str | None:
    texts = (node.text_of(key) for node in reversed(nodes))
    return next((text for text in texts if text is not None), None)
