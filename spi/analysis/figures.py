"""The figures that a timetable's file carries beside its trains."""

from collections import defaultdict
from dataclasses import replace

from spi.analysis.edits import edit_offsets
from spi.analysis.units import vehicles_of
from spi.scenario.identity import train_ids
from spi.scenario.model import Run, Scenario
from spi.scenario.model.basics import altered
from spi.timetable.day import Day
from spi.timetable.linking.links import mean_wait, real_services
from spi.timetable.model import Result


def with_figures(scenario: Scenario, result: Result, day: Day | None = None) -> Result:
    """A valid result, with its units, links' waits, passengers, patterns and cancelled trains."""
    day = day or Day(scenario, result.trains, result.patterns)
    waits: dict[str, float] = defaultdict(float)
    for service in real_services(day):
        link = service.link
        at = scenario.station_of(link.source)
        source, target = (scenario.runs[key] for key in link.runs)
        if service.owed or not (link.stabled or source.lineage or target.lineage):
            name = f"{link.kind} from {source.stated_id} to {target.stated_id} at {at}"
            waits[name] += mean_wait(day, service)
    with_exceptions = {run for run, _ in day.freed}
    passengers = None
    if scenario.demand:
        from spi.analysis.passengers import passenger_figures  # only a demand needs numpy

        passengers = passenger_figures(day)
    result = replace(
        result,
        passengers=passengers,
        vehicles=vehicles_of(day),
        waits={name: round(seconds / 60, 6) for name, seconds in waits.items()},
        patterns={run: times for run, times in day.patterns.items() if run in with_exceptions},
        cancelled=day.cancelled,
    )
    return with_identities(scenario, result)


def with_identities(scenario: Scenario, result: Result) -> Result:
    """With what lets a later compilation or a comparison know each train again."""
    ids, runs, history = train_ids(scenario), scenario.runs, scenario.history
    labels = {key: _labels(run) for key, run in runs.items()}
    calendar = scenario.calendar
    bridged = history.bridged if history else None
    return replace(
        result,
        trains=tuple(
            altered(
                train,
                id=ids[train.run][train.recurrence],
                number=_number(runs[train.run], train.recurrence),
                **labels[train.run],
            )
            for train in result.trains
        ),
        cancelled_ids=tuple(ids[run][recurrence] for run, recurrence in result.cancelled),
        periodicities={key: runs[key].periodicity for key in result.patterns},
        edited=edit_offsets(scenario),
        calendar=replace(calendar, names={}),
        days={key: run.days & calendar.every for key, run in runs.items() if calendar.is_stated},
        bridged=None if bridged is None else tuple(sorted(bridged)),
    )


def _labels(run: Run) -> dict[str, object]:
    passes = frozenset(index for index, stop in enumerate(run.stops) if stop.passes)
    platforms = tuple(stop.platform for stop in run.stops)
    return {"passes": passes, "platforms": platforms if any(platforms) else ()}


def _number(run: Run, recurrence: int) -> str | None:
    return (run.numbers[recurrence] or None) if recurrence < len(run.numbers) else None
