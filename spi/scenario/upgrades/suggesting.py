"""Makes up the usual upgrades, wherever trains run."""

from collections.abc import Container, Iterator
from dataclasses import replace
from itertools import count, islice

from spi.scenario.model import Scenario, Section, Station, Track, Upgrade, UpgradePrices
from spi.scenario.times import rounded_up
from spi.scenario.upgrades.merging import merged_section, merged_station

_TRIFLE = 1e-4  # a cost below any real one, so that the shortest rotation is chosen


def with_suggestions(scenario: Scenario, only: Container[str] | None = None) -> Scenario:
    """A stated upgrade that does the same has the true price, and so takes a suggestion's place."""
    stated = [each for each in scenario.upgrades.values() if not each.is_suggested]
    added = {
        each.id: replace(each, is_suggested=True)
        for each in _suggestions(scenario)
        if (only is None or each.id in only)
        and not any(_is_like(scenario, each, other) for other in stated)
    }
    return replace(scenario, upgrades={**scenario.upgrades, **added})


def rotations(scenario: Scenario) -> dict[str, Upgrade]:
    """Using a station's tracks in turn builds nothing, but allows more just as an upgrade does."""
    repeating = [run for run in scenario.runs.values() if len(run.running) > 1]
    visited = {stop.at for run in repeating for stop in run.stops if stop.tracks}
    return {
        (key := f"rotation {turns} at {at}"): Upgrade(
            key, turns * _TRIFLE, {at: replace(station, rotation=turns)}, is_suggested=True
        )
        for at, station in scenario.unbuilt.stations.items()
        if at in visited and station.rotation == 1
        for turns in (sorted({2, 3, len(station.tracks)}) if len(station.tracks) > 1 else (2,))
    }


def _suggestions(scenario: Scenario) -> Iterator[Upgrade]:
    prices, (stations, sections) = scenario.upgrade_prices, scenario.unbuilt
    runs = [run for run in scenario.runs.values() if not run.road]
    visited = {stop.at for run in runs for stop in run.stops}
    on_the_way = {stop.at for run in runs for stop in run.stops[1:-1]}
    used = {index for run in runs for stop in run.stops for index in stop.possible_sections}
    for station in (each for each in stations.values() if each.id in visited):
        for name, price, upgraded in _at_station(station, prices, station.id in on_the_way):
            if price is not None:
                yield Upgrade(f"{name} at {station.id}", price, stations={station.id: upgraded})
    least = rounded_up(prices.least_headway, scenario.resolution)
    for index in sorted(used):
        for name, price, section in _on_section(sections[index], prices, least):
            if price is not None:
                yield Upgrade(f"{name} {section.name}", price, sections={index: section})


def _at_station(
    station: Station, prices: UpgradePrices, is_on_the_way: bool
) -> Iterator[tuple[str, float | None, Station]]:
    room = len(station.tracks) or station.platforms
    if is_on_the_way and (room == 1 or not station.passing):
        loop = _with_more_room(station, 1) if room == 1 else station
        yield "loop", prices.loop, replace(loop, passing=True, plain_line=False)
    if room and not (room == 1 and is_on_the_way):
        yield "another platform", prices.platform, _with_more_room(station, 1)
    if room and not is_on_the_way:  # turning units stand long, so that one more may not do
        price = prices.platform and 2 * prices.platform
        yield "two more platforms", price, _with_more_room(station, 2)
    if station.conflicts:
        yield "flyover", prices.flyover, replace(station, conflicts=())


def _with_more_room(station: Station, more: int) -> Station:
    if station.platforms:
        return replace(station, platforms=station.platforms + more)
    taken = {track.id for track in station.tracks}
    free = (name for name in map(str, count(len(taken) + 1)) if name not in taken)
    return replace(station, tracks=(*station.tracks, *map(Track, islice(free, more))))


def _on_section(
    section: Section, prices: UpgradePrices, least_headway: int
) -> Iterator[tuple[str, float | None, Section]]:
    if section.tracks == 1:
        price = prices.second_track
        if section.length and prices.second_track_per_km is not None:
            price = round(section.length * prices.second_track_per_km, 2)
        yield "second track", price, replace(section, tracks=2)
    if (saved := max(section.headway - least_headway, 0)) or section.block:
        pairs = tuple(
            replace(each, time=max(each.time - saved, min(each.time, least_headway)))
            for each in section.headways
        )
        shorter = replace(section, headway=section.headway - saved, headways=pairs, block=False)
        yield "shorter headway", prices.shorter_headway, shorter


def _is_like(scenario: Scenario, suggested: Upgrade, stated: Upgrade) -> bool:
    """Whether the stated one has its name, or does as much at the same place and nowhere else."""
    if suggested.id == stated.id:
        return True
    if (*suggested.stations, *suggested.sections) != (*stated.stations, *stated.sections):
        return False
    return all(
        merged_station(own, [suggested.stations[at]]) == own for at, own in stated.stations.items()
    ) and all(
        merged_section(own, [suggested.sections[index]], scenario.headways) == own
        for index, own in stated.sections.items()
    )
