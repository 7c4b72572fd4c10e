"""Which runs can be in each other's way."""

from collections.abc import Collection, Iterable

import numpy as np

from spi.compiler.rollout import Compiled
from spi.pesp.extras import NONE
from spi.pesp.network import Ints
from spi.scenario.model import Scenario


def ties(scenario: Scenario) -> list[tuple[str, ...]]:
    """The runs of each link, shared turnaround and symmetry."""
    return [
        *(link.runs for link in scenario.links),
        *(each.runs for each in scenario.shared),
        *(each.runs for each in scenario.symmetries),
    ]


def neighbours(scenario: Scenario, runs: Collection[str]) -> list[str]:
    """The other runs that share a section or a station's room with these, or are tied to them."""
    stops = [stop for key in runs for stop in scenario.runs[key].stops]
    sections = {section for stop in stops for section in stop.possible_sections}
    stations = {
        station.id
        for station in (scenario.stations[stop.at] for stop in stops)
        if station.platforms or station.tracks or station.conflicts
    }
    near = {key for tie in ties(scenario) if any(each in runs for each in tie) for key in tie}
    for key, other in scenario.runs.items():
        if any(s.at in stations or sections.intersection(s.possible_sections) for s in other.stops):
            near.add(key)
    return [key for key in scenario.runs if key in near and key not in runs]


def run_of_each_event(compiled: Compiled) -> Ints:
    """Its place in `compiled.runs`; NONE for choices and the like."""
    places = np.full(compiled.network.num_events, NONE)
    for place, pattern in enumerate(compiled.runs):
        for own in (pattern, *compiled.freed[pattern.run.id].values()):
            for each in own.classes:
                places[each.first_event : each.first_event + len(own.windows)] = place
    return places


def runs_of_events(compiled: Compiled, events: Iterable[int]) -> tuple[str, ...]:
    places = set(run_of_each_event(compiled)[list(events)].tolist()) - {NONE}
    return tuple(compiled.runs[place].run.id for place in sorted(places))
