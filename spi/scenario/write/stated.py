"""A run as a planner would state it: without slack or supplement, and with routed trips whole."""

from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from spi.scenario.model import GtfsCall, Run, Scenario, Seconds, Stop
from spi.scenario.routes import WayFinder
from spi.scenario.slack import without_slack
from spi.scenario.supplements import with_supplement
from spi.scenario.text.values import (
    Entries,
    Times,
    by_recurrence,
    flag,
    flow,
    number,
    one_or_list,
    percent,
    row,
    sequence,
    text,
)
from spi.scenario.tracks import fitting_tracks
from spi.scenario.write.days import DaysWriter
from spi.scenario.write.network import needed_id

_PREFERRED = ("preferred_arrival", "preferred_departure")
_FEWEST_PUBLISHED = 3  # preferred times; fewer are plainer on their stops


class Usual(NamedTuple):
    """What the scenario states for all its runs."""

    supplement: Fraction
    preferences: tuple[float, float]


class StatedRun(NamedTuple):
    """A run, and the keys that give it back when they are read."""

    run: Run
    keys: Entries  # all but `id` and `stops`
    stops: list[Entries]  # for each of Run.stops; without `at`, `via`, `trip` and times


def stated_run(
    scenario: Scenario, run: Run, usual: Usual, times: Times, days: DaysWriter
) -> StatedRun:
    run = without_slack(run)
    keys = {"days": days.value(run.days)} | _run_entries(run, usual, times)
    run = with_supplement(run, Fraction(0), scenario.resolution)
    written = [0, *(last for _, last in run.whole_trips)]
    keys["published"] = _published(run, written, times)
    stops = [_stop_entries(scenario, run, index, times) for index in range(len(run.stops))]
    return StatedRun(run, keys, stops)


def _time_entries(stop: Stop, times: Times) -> Entries:
    return {
        "arrival": times.range(stop.arrival, clock=True),
        "departure": times.range(stop.departure, clock=True),
        "preferred_arrival": times.clock(stop.preferred_arrival),
        "preferred_departure": times.clock(stop.preferred_departure),
    }


def listed_stops(stated: StatedRun, routes: WayFinder, times: Times) -> dict[int, Entries]:
    """The stops that must be written, by index: way points only with keys, or to force the way."""
    stops, trips = stated.run.stops, {end: own for (_, end), own in stated.run.whole_trips.items()}
    way_points = set(range(1, len(stops))) - trips.keys()

    def own_keys(index: int) -> Entries:
        labels, timed = stated.stops[index], _time_entries(stops[index], times)
        if stated.keys["published"] and index not in way_points:
            timed |= dict.fromkeys(_PREFERRED)
        first = {"trip": times.range(trips.get(index)), "dwell": None, "pass": None}
        return first | timed | labels

    entries = [own_keys(index) for index in range(len(stops))]
    needed = [
        index
        for index, keys in enumerate(entries)
        if index not in way_points or any(value for key, value in keys.items() if key != "pass")
    ]
    if stated.run.road:
        return {index: {"at": text(stop.at)} | entries[index] for index, stop in enumerate(stops)}
    listed = {0: {"at": text(stops[0].at)} | entries[0]}
    for here, goal in pairwise(needed):
        while here < goal:
            here, via = _farthest(routes, stated.run, here, goal)
            ids = [routes.sections[index].id for index in stops[here].via] or [via]
            way = {"at": text(stops[here].at), "via": one_or_list(map(text, ids))}
            listed[here] = way | entries[here]
    return listed


def _farthest(routes: WayFinder, run: Run, start: int, goal: int) -> tuple[int, str | None]:
    """The last stop up to `goal` to which the reader finds the run's way, and with which `via`."""
    stops, barred = run.stops, routes.barred(run.category)
    for end in range(goal, start + 1, -1):
        ends = stops[start].at, stops[end].at
        if ends[0] == ends[1] or routes.joining(*ends):
            continue
        if any(stop.via for stop in stops[start + 1 : end + 1]):  # each leg lists its own
            continue
        steps = tuple((stop.at, stop.section or 0) for stop in stops[start + 1 : end + 1])
        for via in dict.fromkeys((None, *(needed_id(routes, section) for _, section in steps))):
            way = routes.way(*ends, via, barred)
            if way.flaw is None and way.steps == steps:
                return end, via
    return start + 1, needed_id(routes, stops[start + 1].section or 0)


def preference(weights: tuple[float, float], usual: tuple[float, float]) -> str | None:
    early, late = map(number, weights)
    if weights == usual:
        return None
    return late if early == late else flow({"early": early, "late": late})


def _run_entries(run: Run, usual: Usual, times: Times) -> Entries:
    supplement = Fraction(0) if run.road else usual.supplement
    repeats = run.recurrences > 1
    states_periodicity = repeats or run.periodicity != 3600
    return {
        "line": text(run.line),
        "category": text(run.category),
        "headsign": text(run.headsign),
        "note": text(run.note),
        "colour": text(run.colour),
        "road": flag(run.road),
        "public": flag(run.public, default=True),
        "units": number(run.units, default=1),
        "priority": number(run.priority),
        "weight": number(run.weight, default=1),
        "preference": preference(run.preferences, usual.preferences),
        "headway": times.duration(run.headway or None),
        "travel_time": times.range(run.travel_time),
        "supplement": None if run.supplement == supplement else percent(run.supplement),
        "optional": flag(run.optional),
        "value": number(run.value, default=1),
        "slack": times.duration(run.slack),
        "first_recurrence": times.clock(run.first_recurrence),
        "periodicity": times.duration(run.periodicity) if states_periodicity else None,
        "recurrences": number(run.recurrences, default=1),
        "skip": times.clocks(run.skip),
        "numbers": by_recurrence(run.numbers) if run.numbers else None,
        "gtfs": one_or_list(map(row, run.gtfs)),
    }


def _stop_entries(scenario: Scenario, run: Run, index: int, times: Times) -> Entries:
    stop = run.stops[index]
    is_free = not stop.tracks or stop.tracks == fitting_tracks(
        scenario.stations[stop.at], run, index
    )
    return {
        "dwell": times.range(stop.dwell) if stop.dwell.most else None,
        "pass": flag(stop.passes),
        "track": None if is_free else one_or_list(map(text, stop.tracks)),
        "public": flag(stop.public, default=True),
        "boarding": flag(stop.boarding, default=True),
        "alighting": flag(stop.alighting, default=True),
        "request": flag(stop.on_request),
        "platform": text(stop.platform),
        "gtfs": one_or_list(map(_call, stop.gtfs)),
    }


def _call(call: GtfsCall) -> str | None:
    if call.stop_id and call == GtfsCall(call.stop_id):
        return text(call.stop_id)
    return flow({key: text(str(value)) for key, value in call._asdict().items() if value})


def _published(run: Run, written: list[int], times: Times) -> str | None:
    both = [(run.stops[i].preferred_arrival, run.stops[i].preferred_departure) for i in written]
    stated = [time for pair in both for time in pair if time is not None]
    if len(stated) < _FEWEST_PUBLISHED or min(stated) < run.first_recurrence:
        return None
    both[0], both[-1] = (both[0][1], both[0][1]), (both[-1][0], both[-1][0])

    def entry(time: Seconds | None) -> str | None:
        return "null" if time is None else times.duration(time - run.first_recurrence)

    return sequence(one_or_list(map(entry, dict.fromkeys(pair))) for pair in both)
