"""Which upgrades a timetable needs, and for which trains. The checker's rules decide."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import pairwise

from spi.analysis.existing_tracks import on_existing_tracks
from spi.scenario.model import Run, Scenario, Upgrade
from spi.scenario.upgrades.building import with_upgrades
from spi.scenario.upgrades.words import changes_of
from spi.timetable.check import closures, headways, junctions, platforms, tracks, vias
from spi.timetable.check.violation import Violation
from spi.timetable.day import Day
from spi.timetable.grouping import grouped
from spi.timetable.model import TrainKey
from spi.timetable.upgrades import Built

_RULES_OF_THE_TRACK = (headways, closures, platforms, tracks, junctions, vias)
_OF_SEVERAL_PLACES = ("passing", "block", "via")  # kinds of violation

Places = set[str | frozenset[str]]  # stations, and sections by their two ends


def places_of(upgrade: Upgrade) -> Places:
    return {*upgrade.stations, *(frozenset(each.between) for each in upgrade.sections.values())}


def places_on(run: Run) -> Places:
    stations = [] if run.road else [stop.at for stop in run.stops]
    return {*stations, *map(frozenset, pairwise(stations))}


def is_near(upgrade: Upgrade, violation: Violation) -> bool:
    """Whether it changes the place of the violation, or a section that ends there."""
    ends = [each.between for each in upgrade.sections.values()]
    return violation.place in upgrade.stations or any(
        violation.place in (*between, "-".join(between)) for between in ends
    )


def needed_upgrades(day: Day) -> frozenset[str]:
    """Some of those built, of which this timetable can spare none. The dearest go first."""
    upgrades, built = day.scenario.upgrades, set(day.scenario.built)
    broken = _broken_unbuilt(day)
    one_each = {violation.place: violation for violation in broken}.values()
    near = {key for key in built if any(is_near(upgrades[key], each) for each in one_each)}
    if near != built and not (broken and any(_violations(_with_only(day, near)))):
        built = near
    for key in sorted(built, key=lambda each: (-upgrades[each].cost, each)):
        if _own_violations(upgrades, built, key, one_each):
            continue
        if not any(_violations_without(_with_only(day, built), key)):
            built.remove(key)
    return frozenset(built)


def conflicts_near(day: Day) -> dict[str, int]:
    """For each upgrade that is built: how many groups of runs clash near it if none is."""
    broken = {(each.place, frozenset(each.runs)): each for each in _broken_unbuilt(day)}
    upgrades = (day.scenario.upgrades[key] for key in day.scenario.built)
    return {own.id: sum(is_near(own, each) for each in broken.values()) for own in upgrades}


def described(day: Day) -> tuple[Built, ...]:
    """Each upgrade that is built, with the trains that would break a rule without it."""
    scenario, found, day = day.scenario, [], on_existing_tracks(day)
    by_place = grouped(_broken_unbuilt(day), lambda violation: violation.place)
    for key in scenario.built:
        upgrade = scenario.upgrades[key]
        near = [each for own in by_place.values() if is_near(upgrade, own[0]) for each in own]
        broken = _own_violations(scenario.upgrades, scenario.built, key, near)
        if not broken or any(each.kind in _OF_SEVERAL_PLACES for each in near):
            broken = list(_violations_without(day, key))
        trains = {train for each in broken for train in _trains(day, each)}
        by_time = sorted(trains, key=lambda train: (day.times[train][0], train))
        changes = changes_of(scenario, upgrade)
        found.append(Built(key, upgrade.cost, changes, tuple(by_time), upgrade.is_suggested))
    return tuple(found)


def used_upgrades(scenario: Scenario, runs: Iterable[str]) -> frozenset[str]:
    """Those that change a place on the way of these runs."""
    places = set().union(*(places_on(scenario.runs[key]) for key in runs))
    return frozenset(key for key, each in scenario.upgrades.items() if places & places_of(each))


def _broken_unbuilt(day: Day) -> list[Violation]:
    return list(_violations(_with_only(day, set()))) if day.scenario.built else []


def _own_violations(
    upgrades: Mapping[str, Upgrade], built: Collection[str], key: str, broken: Iterable[Violation]
) -> list[Violation]:
    """Those at its places, if no other upgrade changes one. That saves a check for each upgrade."""
    own = upgrades[key]
    if any(places_of(own) & places_of(upgrades[other]) for other in built if other != key):
        return []
    names = {*own.stations, *("-".join(each.between) for each in own.sections.values())}
    return [each for each in broken if each.place in names and each.kind not in _OF_SEVERAL_PLACES]


def _violations_without(day: Day, key: str) -> Iterator[Violation]:
    """Only the trains that come there are tested, less what the others' absence seems to break."""
    scenario, places = day.scenario, places_of(day.scenario.upgrades[key])
    runs = {run.id for run in scenario.runs.values() if places & places_on(run)}
    few = Day(scenario, [train for train in day.trains if train.run in runs], day.patterns)
    seeming = None
    for violation in _violations(_with_only(few, set(scenario.built) - {key})):
        if seeming is None:
            seeming = set(map(_gist, _violations(few))) if len(runs) < len(day.runs) else set()
        if _gist(violation) not in seeming:
            yield violation


def _gist(violation: Violation) -> tuple[object, ...]:
    return violation.kind, violation.place, violation.runs, violation.trains


def _trains(day: Day, violation: Violation) -> list[TrainKey]:
    whole = (train.key for run in violation.runs for train in day.by_run[run])
    return [train for train in violation.trains or whole if train in day.by_key]


def _with_only(day: Day, built: set[str]) -> Day:
    return Day(with_upgrades(day.scenario, built), day.trains, day.stated_patterns)


def _violations(day: Day) -> Iterator[Violation]:
    for rule in _RULES_OF_THE_TRACK:
        yield from rule.violations(day)
