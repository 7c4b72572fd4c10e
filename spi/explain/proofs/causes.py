"""Causes of infeasibility that need no solver. Each one found is a proof."""

from collections.abc import Collection, Iterator, Sequence

from spi.compiler.requirements import Requirement
from spi.compiler.rollout import Compiled
from spi.explain.neighbours import runs_of_events
from spi.explain.owing import Owing
from spi.explain.proofs.cause import ProvenCause
from spi.explain.proofs.link_causes import link_causes
from spi.explain.proofs.overload import overloads
from spi.explain.trial import Subject
from spi.explain.wording import describe, finding, in_words
from spi.pesp.presolve import presolve_in_time
from spi.scenario.model import Scenario
from spi.scenario.tracks import track_clashes


def cheap_causes(
    scenario: Scenario, suspects: Collection[Sequence[str]] | None = None
) -> Iterator[ProvenCause]:
    """With groups of runs as suspects, it looks only at those, their links, and where they meet."""
    owing, runs, sections = Owing(scenario), scenario.runs, None
    if suspects is not None:
        runs = {key: runs[key] for group in sorted(map(tuple, suspects)) for key in group}
        sections = {each for group in suspects for each in _common_sections(scenario, group)}
    for run in runs.values():
        if not run.optional and not owing.windows(run.id):
            yield _own_bounds(scenario, run.id)
    for clash in track_clashes(scenario):
        message = f"a unit that turns at {clash.station} stays on its track"
        findings = [finding(each.origin.place(), message) for each in clash.turnarounds]
        yield ProvenCause(clash.text, clash.runs, tuple(dict.fromkeys(findings)))
    links = tuple(link for link in scenario.links if runs.keys() >= {*link.runs})
    yield from link_causes(scenario, owing, links)
    yield from overloads(scenario, owing, sections)


def _common_sections(scenario: Scenario, runs: Sequence[str]) -> set[int]:
    stops = (scenario.runs[key].stops for key in runs)
    own = [{section for stop in each for section in stop.possible_sections} for each in stops]
    return set.intersection(*own) if own else set()


def presolve_cause(compiled: Compiled, deadline: float | None = None) -> ProvenCause | None:
    """Runs whose windows leave no way to keep some rule. The model must be exact."""
    reduction = presolve_in_time(compiled.network, deadline)
    runs = runs_of_events(compiled, reduction.witnesses if reduction else ())
    if not runs:
        return None
    findings = tuple(
        finding(compiled.scenario.runs[key].origin.place(), f"the slots and ranges of {key}")
        for key in runs
    )
    return ProvenCause(
        f"the demands on {in_words(runs)} cannot all hold", runs, findings, is_general=False
    )


def _own_bounds(scenario: Scenario, run: str) -> ProvenCause:
    subject = Subject(scenario)
    kept: list[Requirement] = list(subject.compile([run], traced=True).requirements)
    for requirement in list(kept):
        rest = [each for each in kept if each != requirement]
        if subject.compile([run], set(rest)).contradictory_runs:
            kept = rest
    summary = f"the bounds of {run} contradict each other"
    return ProvenCause(summary, (run,), describe(scenario, [run], kept), minimal=True)
