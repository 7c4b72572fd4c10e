"""What an upgrade changes, in a planner's words."""

from collections.abc import Iterator

from spi.scenario.model import Scenario, Section, Station, Upgrade
from spi.scenario.times import format_duration


def changes_of(scenario: Scenario, upgrade: Upgrade) -> tuple[str, ...]:
    stations, sections = scenario.unbuilt
    changes = [(at, _at_station(stations[at], own)) for at, own in upgrade.stations.items()]
    changes += ((s.name, _on_section(sections[i], s)) for i, s in upgrade.sections.items())
    worded = ((place, ", and ".join(own)) for place, own in changes)
    return tuple(f"{place} {text}" for place, text in worded if text)


def _at_station(old: Station, new: Station) -> Iterator[str]:
    if new.passing != old.passing:
        yield "lets trains pass each other"
    elif new.plain_line != old.plain_line:
        yield "gets signals and points"
    if new.platforms != old.platforms:
        yield f"has {new.platforms} platforms, not {old.platforms}"
    existing = {track.id: track for track in old.tracks}
    for track in new.tracks:
        if track.id not in existing:
            yield f"gets track {track.id}"
        elif track.platform != existing[track.id].platform:
            yield f"gets a platform at track {track.id}"
        elif track != existing[track.id]:
            yield f"gets more ways to and from track {track.id}"
    if new.reoccupation != old.reoccupation:
        yield _shorter("reoccupation", old.reoccupation, new.reoccupation)
    if gone := len(old.conflicts) - len(new.conflicts):
        some = f"loses {gone} of its {len(old.conflicts)} conflicts"
        yield some if new.conflicts else "has no conflicting moves any more"
    if new.rotation != old.rotation:
        yield f"lets a run's trains take {new.rotation} tracks in turn"


def _on_section(old: Section, new: Section) -> Iterator[str]:
    if new.tracks != old.tracks:
        yield "gets a second track"
    if new.headway != old.headway:
        yield _shorter("headway", old.headway, new.headway)
    elif new.headways != old.headways:
        yield "has shorter headways between some kinds of train"
    if new.clearance != old.clearance:
        yield _shorter("clearance", old.clearance, new.clearance)
    if new.block != old.block:
        yield "is no longer worked as one block"


def _shorter(name: str, old: int, new: int) -> str:
    return f"has a {name} of {format_duration(new)}, not {format_duration(old)}"
