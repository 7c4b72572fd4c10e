"""Which trains a link is owed to."""

from collections.abc import Sequence
from typing import NamedTuple

from spi.scenario.model import Link, Range, Run
from spi.scenario.windows import event_index


class Owed(NamedTuple):
    """Recurrences of the link's `from` run."""

    kept: tuple[int, ...]
    trimmed: tuple[int, ...]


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
