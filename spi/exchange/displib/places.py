"""Lays an instance's resources out as stations and sections.

Resources that are alternatives of each other are the tracks of one station. A resource that always
lies between the same two others is a block section, unless one of those is a section already.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from networkx.utils import UnionFind

from spi.exchange.displib.instance import Itinerary
from spi.scenario.identity import free_name


class Places(NamedTuple):
    """A *place* is a station, or a section with its one resource."""

    of_steps: list[list[str]]  # by train
    resources: dict[str, list[str]]  # by place; none where trains wait outside the network
    blocks: dict[str, tuple[str, str]]  # the sections, each with its two stations


def places_of(trains: Sequence[Itinerary]) -> Places:
    together: UnionFind = UnionFind()
    for step in (step for train in trains for step in train.steps):
        together.union(*filter(None, step.operations))
    resources = {min(own): sorted(own) for own in together.to_sets()}
    place = {resource: name for name, own in resources.items() for resource in own}
    outside: dict[str | None, str] = {}
    taken, of_steps = set(resources), []
    for train in trains:
        own = [place.get(next(iter(step.operations)) or "") for step in train.steps]
        of_steps.append(_with_outside(own, outside, taken))
    resources |= {name: [] for name in outside.values()}
    return Places(of_steps, dict(sorted(resources.items())), _blocks(trains, of_steps, resources))


def _with_outside(
    own: list[str | None], outside: dict[str | None, str], taken: set[str]
) -> list[str]:
    """A step with no resource lies beside the place before it, or else beside the next one."""
    named: list[str] = []
    for index, name in enumerate(own):
        if name is None:
            beside = named[-1] if index else own[1]
            if beside not in outside:
                outside[beside] = free_name(f"{beside or 'start'}-outside", taken)
            name = outside[beside]
        named.append(name)
    return named


def _blocks(
    trains: Sequence[Itinerary], of_steps: list[list[str]], resources: dict[str, list[str]]
) -> dict[str, tuple[str, str]]:
    """The longest are sections first, as those are the lines between stations."""
    neighbours: dict[str, set[frozenset[str]]] = defaultdict(set)
    durations: dict[str, list[int]] = defaultdict(list)
    for train, own in zip(trains, of_steps, strict=True):
        for index, (step, name) in enumerate(zip(train.steps, own, strict=True)):
            ends = own[index - 1 : index + 2 : 2] if index else []
            neighbours[name].add(frozenset(ends) - {name})
            durations[name].append(step.duration)
    blocks: dict[str, tuple[str, str]] = {}
    for name in sorted(durations, key=lambda each: -sum(durations[each]) / len(durations[each])):
        ends, *others = map(sorted, neighbours[name])
        is_between_two = len(ends) == 2 and not others
        if is_between_two and len(resources[name]) == 1 and blocks.keys().isdisjoint(ends):
            blocks[name] = ends[0], ends[1]
    return blocks
