"""Holds the parts of a stated run to one pattern, offset by their edits."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from spi.scenario.edits.day import Editor
from spi.scenario.edits.day.parts import RunPart, plus
from spi.scenario.model import Range, Run, Tie
from spi.scenario.windows import steps


class _TiedEvent(NamedTuple):
    """An event of a part that keeps its distance from one of the stated run."""

    part: RunPart
    index_in_part: int
    gap: Range  # after the stated run's event


def ties_of(editor: Editor, stated: Run, parts: Sequence[RunPart]) -> Iterator[Tie]:
    by_source: dict[int, list[_TiedEvent]] = defaultdict(list)
    for part in sorted(parts, key=lambda each: (bool(each.added_as), len(each.edits))):
        old = [(index, each) for index, each in enumerate(part.moments) if not each.is_new]
        for index, moment in old or [(0, part.moments[0])]:
            if moment.source is not None and moment.gap:
                by_source[moment.source].append(_TiedEvent(part, index, moment.gap))
    gaps: dict[tuple[RunPart, RunPart], list[tuple[int, int, Range]]] = defaultdict(list)

    def tie(one: _TiedEvent, other: _TiedEvent, between: Range) -> None:
        gap = plus(plus(between, other.gap), Range(-one.gap.most, -one.gap.least))
        if one.part is not other.part:
            gaps[one.part, other.part].append((one.index_in_part, other.index_in_part, gap))

    for first, *others in by_source.values():
        for other in others:
            tie(first, other, Range(0, 0))
    # What is left on either side of a stretch that no train runs over any more.
    ranges = steps(stated)
    for before, after in pairwise(sorted(by_source)):
        if {e.part for e in by_source[before]}.isdisjoint(e.part for e in by_source[after]):
            own = ranges[before:after]
            between = Range(sum(each.least for each in own), sum(each.most for each in own))
            tie(by_source[before][0], by_source[after][0], between)
    for (pattern, edited), own_gaps in gaps.items():
        origin = editor.origin_of(
            max((*pattern.edits, *edited.edits), default=editor.touched.get(stated.id, 0))
        )
        yield Tie((pattern.run.id, edited.run.id), tuple(own_gaps), origin=origin)
