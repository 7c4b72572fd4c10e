"""Which runs were in the way of those that were left out."""

from collections.abc import Sequence
from dataclasses import replace

from spi.explain.items import made_explicit, only_runs
from spi.explain.minimal import shrink
from spi.explain.trial import Trials
from spi.scenario.keep import held_runs
from spi.scenario.model import Run, Scenario
from spi.scenario.windows import windows
from spi.timetable.links import binding_links
from spi.timetable.model import LeftOut, Train, pattern_times


def explain_left_out(
    scenario: Scenario, trains: Sequence[Train], trials: Trials
) -> tuple[LeftOut, ...]:
    placed = {train.run: train for train in trains}
    missing = [run for run in scenario.runs.values() if run.id not in placed]
    if not missing:
        return ()
    scenario = made_explicit(scenario)
    times = {key: pattern_times(scenario.runs[key], train) for key, train in placed.items()}
    required = {run.id: replace(run, optional=False) for run in missing}
    links = binding_links(scenario, trains, with_lapsed=True)
    runs = {**scenario.runs, **required, **held_runs(scenario, times, 0)}
    fixed = replace(scenario, runs=runs, links=tuple(links), shared=())
    return tuple(_explain(fixed, run, trials) for run in missing)


def _explain(fixed: Scenario, run: Run, trials: Trials) -> LeftOut:
    def fits(others: Sequence[str]) -> bool | None:
        return trials.is_feasible(only_runs(fixed, [run.id, *others]), share=0.3)

    if not windows(run, fixed.resolution) or fits([]) is False:
        return LeftOut(run.id, len(run.running), (), "it cannot run even alone")
    near = _neighbours(fixed, run)
    verdict = fits(near)
    if verdict:
        return LeftOut(run.id, len(run.running), (), "the search ended before it was tried here")
    if verdict is False:
        near, _ = shrink(near, fits)
    reason = "in its way" if verdict is False else "it competes with"
    return LeftOut(run.id, len(run.running), tuple(near), f"{reason}: {', '.join(near)}")


def _neighbours(fixed: Scenario, run: Run) -> list[str]:
    """The placed runs that share a station with it, or are tied to it."""
    stations = {stop.at for stop in run.stops}
    ties = [(link.source.run, link.target.run) for link in fixed.links]
    tied = {
        key
        for pair in ties + [each.runs for each in fixed.symmetries]
        if run.id in pair
        for key in pair
    }
    return [
        key
        for key, other in fixed.runs.items()
        if other.is_held and (key in tied or any(stop.at in stations for stop in other.stops))
    ]
