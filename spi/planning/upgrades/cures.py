"""Upgrades or rotations that would give a timetable to a scenario that has none."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import NamedTuple

from spi.explain.trial import Subject, Trials
from spi.explain.wording import finding
from spi.planning.job import Failure
from spi.planning.upgrades.fitting import Fitting
from spi.planning.upgrades.hitting import Upgrades
from spi.planning.upgrades.probes import Probe, built_subject
from spi.scenario.model import Scenario, Station, Upgrade
from spi.scenario.upgrades.building import cost_of, with_upgrades
from spi.scenario.upgrades.suggesting import rotations, with_suggestions
from spi.scenario.upgrades.words import changes_of
from spi.timetable.explanation import Finding


class Cure(NamedTuple):
    """The checker has passed a timetable with all of these."""

    findings: tuple[Finding, ...] = ()
    remark: str = ""


def find_cure(subject: Subject, failure: Failure, trials: Trials) -> Cure:
    """Where nothing helps the failure's own runs, that is soon shown."""
    unbuilt = built_subject(subject, ())
    scenario = with_suggestions(unbuilt.scenario)
    turning = rotations(scenario)
    scenario = replace(scenario, upgrades={**scenario.upgrades, **turning})
    fitting = Fitting(Subject(scenario, unbuilt.held))
    if fitting.useful <= {*subject.scenario.built}:
        return Cure()
    probe = Probe(fitting.subject, failure)
    is_hopeless = failure.suspects and probe.is_refuted(fitting.useful, trials)
    in_pairs = frozenset(key for key, each in turning.items() if _turns(each) == 2)
    first = [in_pairs, fitting.useful] if in_pairs else [fitting.useful]
    found = (fitting.has_timetable(each, trials.part(0.6), shrinks=False) for each in first)
    if not is_hopeless and any(found):
        fitting.minimise(trials)
    return _worded(fitting, turning, subject.scenario.upgrades) if fitting.best else Cure()


def _worded(fitting: Fitting, turning: Mapping[str, Upgrade], known: Collection[str]) -> Cure:
    scenario, best = fitting.scenario, fitting.best or frozenset()
    built, stations = best - {*turning}, with_upgrades(scenario, best).stations
    places = {at: stations[at] for key in turning if key in best for at in turning[key].stations}
    findings = (*map(_rotation, places.values()), *findings_of(scenario, built))
    if not built:
        return Cure(findings, "A rotation would cure that, with nothing built.")
    which = "A rotation and upgrades" if places else "Upgrades"
    cost = f"{cost_of(scenario, built):,.12g}"
    if fitting.bound < fitting.cost(best):
        cost += " or less"
    how = "" if built.issubset(known) else "; --suggest-upgrades plans with them"
    return Cure(findings, f"{which} that cost {cost} would cure that{how}.")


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
