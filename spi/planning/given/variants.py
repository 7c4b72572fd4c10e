"""The scenario under which a timetable is compared, where it may be another variant's."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from spi.analysis.dated_differences import DatedResult
from spi.analysis.figures import with_figures
from spi.errors import InputError
from spi.planning.given.saved import fitted, has_other_dates, review, scenario_of
from spi.scenario.dates.across import same_dates, same_weekdays
from spi.scenario.dates.variants import with_variants
from spi.scenario.model import EVERY_DAY, Range, Run, Scenario, Station, Stop
from spi.scenario.read.document import load_scenario
from spi.timetable.check.optional import roster_violations
from spi.timetable.dated import on_date
from spi.timetable.day import Day
from spi.timetable.model import Result, Train, event_times
from spi.timetable.patterns import trains_by_run


def checked_variant(scenario: Scenario, result: Result) -> tuple[Day, Result] | None:
    """Under the scenario, or else one that it builds on; with its demand, and fresh figures."""
    for variant in _variants(scenario):
        variant, own = fitted(variant, result)
        if not has_other_trains(variant, own) and not review(variant, own).objections:
            variant = scenario_of(variant, own)
            stations = {**scenario.stations, **variant.stations}
            variant = replace(variant, demand=scenario.demand, stations=stations)
            return Day(variant, own.trains, own.patterns), with_figures(variant, own)
    return None


def has_other_trains(scenario: Scenario, result: Result) -> bool:
    scenario, result = fitted(scenario, result)
    scenario = scenario_of(scenario, result)
    if has_other_dates(scenario, result):
        return True
    is_edited = result.edited and not (scenario.history and scenario.history.edits)
    if is_edited or any(roster_violations(Day(scenario, result.trains, result.patterns))):
        return True
    return any(
        train.id and (index in train.passes) != stop.passes
        for train in result.trains
        for index, stop in enumerate(scenario.runs[train.run].stops)
    )


def as_it_stands(scenario: Scenario, result: Result) -> tuple[Day, Result]:
    """Unchecked. The scenario gives the demand, and what it knows of runs with the same stops."""
    trains = [
        train
        for train in _on_demand_date(scenario, result)
        if len(event_times(train)) == 2 * len(train.stops) - 2 > 0
    ]
    if scenario.calendar.is_stated:
        scenario, _ = on_date(scenario, Result("unknown"), scenario.demand_date)
    runs = {key: _run(scenario.runs.get(key), own) for key, own in trains_by_run(trains).items()}
    stations = {call.at: Station(call.at, call.at) for train in trains for call in train.stops}
    same = {key for key, run in runs.items() if run == scenario.runs.get(key)}
    through = (link for link in scenario.links if link.through)
    own = Scenario(
        scenario.name,
        {**scenario.stations, **{k: v for k, v in stations.items() if k not in scenario.stations}},
        (),
        runs,
        tuple(link for link in through if same >= set(link.runs)),
        resolution=scenario.resolution,
        demand=scenario.demand,
    )
    day = Day(own, [train for train in trains if len(train.stops) == len(runs[train.run].stops)])
    if scenario.demand:
        from spi.analysis.passengers import passenger_figures  # only a demand needs numpy

        result = replace(result, passengers=passenger_figures(day))
    return day, result


def _on_demand_date(scenario: Scenario, result: Result) -> Sequence[Train]:
    """Or else on its busiest such weekday."""
    dated, calendar = DatedResult(result, result.calendar), result.calendar
    wanted = (
        like(1 << scenario.demand_date, scenario.calendar, calendar)
        for like in (same_dates, same_weekdays)
    )
    return dated.on(dated.busiest_date(next(filter(None, wanted), EVERY_DAY))).trains


def _variants(scenario: Scenario) -> Iterator[Scenario]:
    yield scenario
    if scenario.history:
        yield with_variants(scenario.history.stated)
    for file in scenario.yaml_files[-2::-1]:
        with suppress(InputError):  # it need not be a whole scenario
            yield load_scenario(file, texts=scenario.texts)


def _run(stated: Run | None, trains: list[Train]) -> Run:
    first = trains[0]
    stops = tuple(
        Stop(call.at, trip=Range(0, 0) if index else None, passes=index in first.passes)
        for index, call in enumerate(first.stops)
    )
    if stated is None or [stop.at for stop in stated.stops] != [stop.at for stop in stops]:
        return Run(first.run, stops, 0, public=stated.public if stated else True)
    if not first.id:  # such a file does not say where its trains pass
        return stated
    both = zip(stated.stops, stops, strict=True)
    return replace(stated, stops=tuple(replace(own, passes=seen.passes) for own, seen in both))
