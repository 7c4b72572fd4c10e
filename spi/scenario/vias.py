"""Where the solver chooses among parallel sections, and a run once it has chosen."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from spi.scenario.model import Run, Scenario


class ViaChoice(NamedTuple):
    """Consecutive legs of a run, on which it keeps to sections of one id."""

    stops: range  # those that the legs lead to
    ids: tuple[str, ...]


def via_choices(scenario: Scenario, run: Run) -> list[ViaChoice]:
    """A train stays on its line within a routed trip, and where a station has no points."""
    if run.road or not any(stop.via for stop in run.stops):
        return []
    routed = {index for trip in run.routed for index in range(trip.first + 1, trip.last)}
    found: list[ViaChoice] = []
    for index, stop in enumerate(run.stops[1:], 1):
        ids, before = tuple(sections_by_id(scenario, run, index)), run.stops[index - 1]
        is_one_trip = index - 1 in routed and before.via and stop.via
        stays = found and (is_one_trip or scenario.stations[before.at].plain_line)
        stays = stays and stop.at != run.stops[index - 2].at
        if stays and (common := tuple(each for each in found[-1].ids if each in ids)):
            found[-1] = ViaChoice(range(found[-1].stops.start, index + 1), common)
        else:
            found.append(ViaChoice(range(index, index + 1), ids))
    return [each for each in found if any(run.stops[index].via for index in each.stops)]


def sections_by_id(scenario: Scenario, run: Run, stop: int) -> dict[str, int]:
    """Those that may lead to a stop."""
    possible = run.stops[stop].possible_sections
    return {name: index for index in possible if (name := scenario.sections[index].id)}


def taken_sections(scenario: Scenario, run: Run, vias: Sequence[str | None]) -> Mapping[int, int]:
    """By stop, where a train's `via` names one that the run may choose."""
    taken: dict[int, int] = {}
    for choice in via_choices(scenario, run):
        named = (
            each for each in vias[choice.stops.start : choice.stops.stop] if each in choice.ids
        )
        if name := next(named, None):
            taken |= {index: sections_by_id(scenario, run, index)[name] for index in choice.stops}
    return taken


def as_routed(scenario: Scenario, run: Run, vias: Sequence[str | None]) -> Run:
    """With each stop's `section` as a train takes it. The choice itself stays open."""
    taken = taken_sections(scenario, run, vias)
    if all(run.stops[index].section == section for index, section in taken.items()):
        return run
    stops = (replace(s, section=taken[i]) if i in taken else s for i, s in enumerate(run.stops))
    return replace(run, stops=tuple(stops))


def first_vias(scenario: Scenario, run: Run) -> tuple[str | None, ...]:
    """By stop, for a train that takes the first section of each choice."""
    ids = {index: each.ids[0] for each in via_choices(scenario, run) for index in each.stops}
    return tuple(ids[i] if stop.via else None for i, stop in enumerate(run.stops)) if ids else ()
