"""Upgrades or rotations that would give a timetable to a scenario that has none."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import NamedTuple

from spi.explain.trial import FEW_RUNS, Subject, Trials
from spi.explain.wording import finding
from spi.planning.job import Failure
from spi.planning.upgrades.fitting import Fitting
from spi.planning.upgrades.hitting import Upgrades
from spi.planning.upgrades.probes import Probe, built_subject
from spi.scenario.model import Scenario, Station, Upgrade
from spi.scenario.text.values import Times
from spi.scenario.upgrades.building import cost_of, with_upgrades
from spi.scenario.upgrades.suggesting import rotations, with_suggestions
from spi.scenario.upgrades.words import changes_of
from spi.scenario.write.upgrades import upgrade_entry
from spi.timetable.explanation import Finding, Remedy

_KEYS_OF_CAPACITY = "tracks", "platforms", "passing", "conflicts", "headway", "clearance", "block"


class Cure(NamedTuple):
    """The checker has passed a timetable with all of these."""

    findings: tuple[Finding, ...] = ()
    remark: str = ""
    remedy: Remedy | None = None


def find_cure(
    subject: Subject, failure: Failure, trials: Trials, conflict: Collection[Finding] = ()
) -> Cure:
    """Where nothing helps the failure's own runs, that is soon shown."""
    unbuilt = built_subject(subject, ())
    scenario = with_suggestions(unbuilt.scenario)
    turning = rotations(scenario)
    scenario = replace(scenario, upgrades={**scenario.upgrades, **turning})
    fitting = Fitting(Subject(scenario, unbuilt.held))
    if fitting.useful <= {*subject.scenario.built}:
        return Cure()
    probe = Probe(fitting.subject, failure)
    fitting.try_first(probe)
    if len(scenario.runs) > FEW_RUNS and _one_fits(fitting, conflict, trials.part(0.5)):
        return _worded(fitting, turning, subject.scenario.upgrades)
    in_pairs = frozenset(key for key, each in turning.items() if _turns(each) == 2)
    # With every rotation the model is many times as large, so that comes last.
    first = filter(None, (in_pairs, fitting.useful - {*turning}, fitting.useful))
    found = (fitting.has_timetable(each, trials.part(0.6), shrinks=False) for each in first)
    if any(found):
        fitting.minimise(trials)
    return _worded(fitting, turning, subject.scenario.upgrades) if fitting.best else Cure()


def _one_fits(fitting: Fitting, conflict: Collection[Finding], trials: Trials) -> bool:
    """The upgrades at the places that the conflict names, each by itself and the cheapest first."""
    scenario, lines = fitting.scenario, {(each.file, each.line) for each in conflict}
    near = [
        each
        for key, each in scenario.upgrades.items()
        if key in fitting.useful and not lines.isdisjoint(_lines_eased(scenario, each))
    ]
    return any(
        trials.time_left and fitting.has_timetable(frozenset([each.id]), trials, shrinks=False)
        for each in sorted(near, key=lambda each: each.cost)
    )


def _lines_eased(scenario: Scenario, upgrade: Upgrade) -> set[tuple[str | None, int]]:
    stations, sections = scenario.unbuilt
    items = [*(stations[at] for at in upgrade.stations), *(sections[i] for i in upgrade.sections)]
    places = (item.origin.place(key) for item in items for key in _KEYS_OF_CAPACITY)
    return {(place.file, place.line) for place in places}


def _worded(fitting: Fitting, turning: Mapping[str, Upgrade], known: Collection[str]) -> Cure:
    scenario, best = fitting.scenario, fitting.best or frozenset()
    built, stations = best - {*turning}, with_upgrades(scenario, best).stations
    places = {at: stations[at] for key in turning if key in best for at in turning[key].stations}
    findings = (*map(_rotation, places.values()), *findings_of(scenario, built))
    new = (each for key, each in scenario.upgrades.items() if key in built and key not in known)
    remedy = Remedy(
        tuple(upgrade_entry(scenario, each, Times()) for each in new),
        tuple((at, station.rotation) for at, station in places.items()),
    )
    if not built:
        return Cure(findings, "A rotation would cure that, with nothing built.", remedy)
    which = "A rotation and upgrades" if places else "Upgrades"
    cost = f"{cost_of(scenario, built):,.12g}"
    if fitting.bound < fitting.cost(best):
        cost += " or less"
    how = "" if built.issubset(known) else "; --suggest-upgrades plans with them"
    return Cure(findings, f"{which} that cost {cost} would cure that{how}.", remedy)


def findings_of(scenario: Scenario, built: Upgrades) -> tuple[Finding, ...]:
    return tuple(
        finding(
            each.origin.place(),
            f"{each.id}, for {each.cost:,.12g}: {'; '.join(changes_of(scenario, each))}",
        )
        for key, each in scenario.upgrades.items()
        if key in built
    )


def _turns(rotation: Upgrade) -> int:
    return max(station.rotation for station in rotation.stations.values())


def _rotation(station: Station) -> Finding:
    text = (
        f"let a run's trains take the tracks at {station.id} in turn (rotation: {station.rotation})"
    )
    return finding(station.origin.place("tracks"), text)
