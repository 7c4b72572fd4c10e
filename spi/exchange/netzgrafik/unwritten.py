"""Counts what a scenario and its timetable hold, and a Netzgrafik has no place for."""

from collections.abc import Sequence

from spi.analysis.exceptions import cancellations, moved_trains
from spi.exchange.losses import track_rules
from spi.scenario.model import DAY, Link, Run, Scenario
from spi.timetable.day import Day


def of_track(scenario: Scenario) -> dict[str, int]:
    stations, sections = scenario.stations.values(), scenario.sections
    return {
        "stations' coordinates": sum(each.lat is not None for each in stations),
        "stations' tracks, but for the number with a platform": sum(
            len(each.tracks) for each in stations
        ),
        "stations where trains cannot pass": sum(not each.passing for each in stations),
        "conflicting moves": sum(len(each.conflicts) for each in stations),
        "single-track sections": sum(each.tracks == 1 for each in sections),
        "parallel sections": len(sections) - len({frozenset(each.between) for each in sections}),
        "sections' lengths": sum(each.length is not None for each in sections),
        **track_rules(scenario),
        "closures": len(scenario.closures),
    }


def of_runs(runs: Sequence[Run]) -> dict[str, int]:
    stops = [stop for run in runs for stop in run.stops]
    return {
        "runs' hours of operation; they are drawn for all day": sum(
            len(run.running) * run.periodicity < DAY for run in runs
        ),
        "skipped trains": sum(run.recurrences - len(run.running) for run in runs),
        "runs' ranges and slots; only the times are drawn": sum(map(_has_ranges, runs)),
        "runs' weights, priorities and being optional": sum(
            run.weight != 1 or run.priority is not None or run.optional for run in runs
        ),
        "stops' tracks and platforms": sum(bool(stop.tracks or stop.platform) for stop in stops),
        "runs with several units": sum(run.units > 1 for run in runs),
        "preferred times": sum(
            time is not None
            for stop in stops
            for time in (stop.preferred_arrival, stop.preferred_departure)
        ),
        "runs' supplements; they are part of the travel times": sum(
            any(stop.supplement for stop in run.stops) for run in runs
        ),
        "runs that are not public; they are drawn like the others": sum(
            not run.public for run in runs
        ),
        "stops that are not public; they are drawn like the others": sum(
            not stop.public for run in runs if run.public for stop in run.stops
        ),
        "boarding restrictions": sum(not (stop.boarding and stop.alighting) for stop in stops),
        "request stops": sum(stop.on_request for stop in stops),
        "runs' notes": sum(bool(run.note) for run in runs),
        "headsigns": sum(bool(run.headsign) for run in runs),
        "train numbers": sum(len(run.numbers) for run in runs),
    }


def of_links(scenario: Scenario, links: Sequence[Link]) -> dict[str, int]:
    turnarounds = [link for link in links if link.kind == "turnaround"]
    return {
        "dependencies": sum(link.kind == "dependency" for link in links),
        "turnarounds, but for each category's least time": sum(not t.through for t in turnarounds),
        "through trains' links; each run is a trainrun": sum(t.through for t in turnarounds),
        "symmetry rules": len(scenario.symmetries),
        "the cost of units": 1 if scenario.unit_cost else 0,
        "the demand's rows": len(scenario.demand.flows) if scenario.demand else 0,
    }


def of_trains(day: Day) -> dict[str, int]:
    scenario = day.scenario
    return {
        "exceptions": len(scenario.exceptions),
        "moved trains; their pattern is drawn": len(moved_trains(day)),
        "cancelled trains; their pattern is drawn": len(cancellations(day)),
        "runs that the timetable leaves out": len(scenario.runs.keys() - day.patterns.keys()),
    }


def _has_ranges(run: Run) -> bool:
    ranges = [each for s in run.stops for each in (s.trip, s.dwell, s.arrival, s.departure)]
    return any(each and each.least < each.most for each in (*ranges, run.travel_time))
