"""A scenario with some of its upgrades built."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

from spi.scenario.model import Infrastructure, Run, Scenario, Section, Station, Upgrade
from spi.scenario.tracks import fitting_tracks
from spi.scenario.upgrades.merging import merged_section, merged_station


def with_upgrades(scenario: Scenario, ids: Collection[str]) -> Scenario:
    """With just these built, whatever was built before. It keeps every timetable of fewer."""
    built = tuple(key for key in scenario.upgrades if key in ids)
    if built == scenario.built:
        return scenario
    upgrades = [scenario.upgrades[key] for key in built]
    return _on(scenario, _upgraded(scenario, upgrades), built, scenario.upgrades)


def with_same_upgrades(reread: Scenario, original: Scenario) -> Scenario:
    """For a scenario whose text was read again, with changes to its service alone."""
    if not original.upgrades:
        return reread
    return with_upgrades(replace(reread, upgrades=original.upgrades), original.built)


def cost_of(scenario: Scenario, ids: Iterable[str]) -> float:
    """Rounded, so that 0.1 and 0.2 fit a budget of 0.3."""
    return round(sum((scenario.upgrades[key].cost for key in sorted(ids)), 0.0), 6)


def refitted(runs: Mapping[str, Run], before: Scenario, after: Scenario) -> dict[str, Run]:
    """Runs of one scenario, with the tracks that they can use in the other."""
    changed = {
        at for at, each in after.stations.items() if each.tracks != before.stations[at].tracks
    }
    if not changed:
        return dict(runs)
    return {key: _refitted(run, after, changed) for key, run in runs.items()}


def _upgraded(scenario: Scenario, upgrades: Iterable[Upgrade]) -> Infrastructure:
    by_station: dict[str, list[Station]] = defaultdict(list)
    by_section: dict[int, list[Section]] = defaultdict(list)
    for upgrade in upgrades:
        for at, station in upgrade.stations.items():
            by_station[at].append(station)
        for index, section in upgrade.sections.items():
            by_section[index].append(section)
    stations, sections = dict(scenario.unbuilt.stations), list(scenario.unbuilt.sections)
    for at, forms in by_station.items():
        stations[at] = merged_station(stations[at], forms)
    for index, own in by_section.items():
        sections[index] = merged_section(sections[index], own, scenario.headways)
    return Infrastructure(stations, tuple(sections))


def _on(
    scenario: Scenario,
    track: Infrastructure,
    built: tuple[str, ...],
    upgrades: Mapping[str, Upgrade],
) -> Scenario:
    """The earlier forms of the scenario follow, as reports and bridges go back to them."""
    history, undivided = scenario.history, scenario.undivided
    moved = replace(
        scenario,
        stations=track.stations,
        sections=track.sections,
        upgrades=upgrades,
        built=built,
        existing=scenario.unbuilt if built else None,
        history=history and replace(history, stated=_on(history.stated, track, built, upgrades)),
        undivided=undivided and _on(undivided, track, built, upgrades),
    )
    return replace(moved, runs=refitted(scenario.runs, scenario, moved))


def _refitted(run: Run, scenario: Scenario, changed: Collection[str]) -> Run:
    if run.road or all(stop.at not in changed for stop in run.stops):
        return run
    stops = list(run.stops)
    for index, stop in enumerate(stops):
        if stop.at in changed:
            tracks = fitting_tracks(scenario.stations[stop.at], run, index)
            # An edit sets a stop free if none of its named tracks leads its new way.
            existing = fitting_tracks(scenario.unbuilt.stations[stop.at], run, index)
            if not stop.named_tracks.isdisjoint(existing):
                tracks = tuple(each for each in tracks if each in stop.named_tracks)
            stops[index] = replace(stop, tracks=tracks)
    return replace(run, stops=tuple(stops))
