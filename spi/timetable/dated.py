"""One date of a calendar as an ordinary day, for all that knows single days alone."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import TypeVar

from spi.errors import InputError, Problem
from spi.scenario.dates.typed import date_in
from spi.scenario.feed_trips import with_trips_of
from spi.scenario.model import DAY, EVERY_DAY, ONE_DAY, Closure, Days, Link, Scenario
from spi.timetable.day import Day
from spi.timetable.linking.links import links_in_force
from spi.timetable.linking.windows import windows_of
from spi.timetable.model import Result

T = TypeVar("T")
Names = Mapping[str, str]  # of the runs of a date: each variant's is that of the run that it varies


def kinds_of_day(scenario: Scenario) -> list[Days]:
    """Groups the dates with the same runs, links, closures and exceptions."""
    dated = [run.days for run in scenario.runs.values()]
    dated += (closure.days for closure in scenario.closures)
    dated += (entry.days for entry in scenario.exceptions)
    dated += map(scenario.days_of, (*scenario.possible_links, *scenario.listed_turnarounds))
    return scenario.calendar.kinds(dated)


def picked_date(scenario: Scenario, typed: str | None) -> int:
    """The date that `--date` names, or else the earliest with most trains."""
    if typed is None:
        return scenario.busiest_date
    if not scenario.calendar.is_stated:
        mend = "Leave `--date` out, or give the scenario a `calendar`."
        raise InputError(Problem("this scenario is one day", scenario.file, mend=mend))
    return date_in(scenario.calendar, typed)


def on_date(scenario: Scenario, result: Result, date: int) -> tuple[Scenario, Result]:
    """The result's figures stay those of the whole calendar."""
    if not scenario.calendar.is_stated:
        return scenario, result
    day = day_on(Day(scenario, result.trains, result.patterns), date)
    names = _names(scenario, date)
    gone = [n for n, each in enumerate(result.cancelled) if each.run in names]
    return day.scenario, replace(
        result,
        trains=tuple(day.trains),
        patterns=day.stated_patterns,
        cancelled=tuple(each._replace(run=names[each.run]) for each in _at(result.cancelled, gone)),
        cancelled_ids=tuple(_at(result.cancelled_ids, gone)),
        left_out=tuple(each for each in result.left_out if each.run in day.runs),
        periodicities=_renamed(result.periodicities, names),
        edited=_renamed(result.edited, names),
        calendar=ONE_DAY,
        days={},
    )


def day_on(whole: Day, date: int) -> Day:
    """Shared turnarounds become their chosen pairs, and links to the next date are left out."""
    scenario = whole.scenario
    if not scenario.calendar.is_stated:
        return whole
    names = _names(scenario, date)
    listed = (*scenario.possible_links[len(scenario.links) :], *_unowed_pairs(scenario))
    chosen = {id(link) for link in links_in_force(whole)} if listed else set()
    settled = (k if id(k) in chosen else k.handing_over() for k in listed)
    single = _single(replace(scenario, links=(*scenario.links, *settled), shared=()), date)
    if history := scenario.history:
        stated = _single(replace(history.stated, shared=()), date)
        descents = _renamed(history.descents, names)
        single = replace(single, history=replace(history, stated=stated, descents=descents))
    trains = [
        replace(train, run=names[train.run], turns_into=None)
        if train.turns_into or names[train.run] != train.run
        else train
        for train in whole.trains
        if train.run in names
    ]
    return Day(single, trains, _renamed(whole.stated_patterns, names))


def scenario_on(scenario: Scenario, date: int) -> Scenario:
    """For one that has no timetable yet, so its shared turnarounds are still to be chosen."""
    names = _names(scenario, date)
    links = [k for each in scenario.shared for k in (*each.pairs, *each.unowed)]
    links += (link for each in scenario.shared for _, link in each.followers)
    holding = {bool(scenario.days_of(link) >> date & 1) for link in links}
    is_renamed = any(names.get(key, key) != key for link in links for key in link.runs)
    if len(holding) > 1 or is_renamed:
        message = "a shared turnaround is chosen for all dates together, and this one has a part"
        raise InputError(Problem(message, scenario.file, mend="Leave `--date` out."))
    shared = scenario.shared if True in holding else ()
    return _single(replace(scenario, shared=shared, history=None), date)


def closures_on(scenario: Scenario, date: int) -> Iterator[Closure]:
    """On the date's own clock, with those of other dates that reach into its hours."""
    runs = [run for run in scenario.runs.values() if run.days >> date & 1]
    hours = max([DAY, *(run.nominal(run.running[-1]) + _longest(scenario, run.id) for run in runs)])
    for closure in scenario.closures:
        for lag in range(-((closure.end - 1) // DAY), max((hours - closure.start) // DAY, 0) + 1):
            start, end = closure.start + lag * DAY, closure.end + lag * DAY
            is_closed = scenario.calendar.later(closure.days, -lag) >> date & 1
            if is_closed and (start < hours or not lag):
                yield replace(closure, start=max(start, 0), end=end, days=EVERY_DAY)


def _longest(scenario: Scenario, key: str) -> int:
    """From a train's nominal time to its latest arrival."""
    run = scenario.runs[key]
    latest = windows_of(run, scenario.resolution).latest[2 * len(run.stops) - 3]
    move = max((entry.move for entry in scenario.exceptions), default=0)
    return int(latest) - run.first_recurrence + move


def _single(scenario: Scenario, date: int) -> Scenario:
    names = _names(scenario, date)
    labelled = (with_trips_of(scenario.runs[key], scenario.gtfs, date) for key in names)
    runs = {r.name: replace(r, id=r.name, days=EVERY_DAY, variant_of=None) for r in labelled}
    links = (k for k in scenario.links if scenario.days_of(k) >> date & 1 and not k.next_day)
    exceptions = (each for each in scenario.exceptions if each.days >> date & 1)
    return replace(
        scenario,
        calendar=ONE_DAY,
        runs=runs,
        links=tuple(_relinked(link, names) for link in links),
        closures=tuple(closures_on(scenario, date)) if scenario.closures else (),
        exceptions=tuple(replace(each, days=EVERY_DAY) for each in exceptions),
        symmetries=tuple(each for each in scenario.symmetries if runs.keys() >= {*each.runs}),
        ties=tuple(each for each in scenario.ties if runs.keys() >= {*each.runs}),
        demand=scenario.demand and replace(scenario.demand, date=None),
        gtfs=replace(scenario.gtfs, trips=()),
        undivided=None,
        edited_days=(),
    )


def _names(scenario: Scenario, date: int) -> Names:
    return {key: run.name for key, run in scenario.runs.items() if run.days >> date & 1}


def _relinked(link: Link, names: Names) -> Link:
    source, target = (end._replace(run=names[end.run]) for end in link.events)
    return replace(link, source=source, target=target, days=EVERY_DAY)


def _unowed_pairs(scenario: Scenario) -> list[Link]:
    return [link for each in scenario.shared for link in each.unowed]


def _renamed(by_run: Mapping[str, T], names: Names) -> dict[str, T]:
    return {names[key]: value for key, value in by_run.items() if key in names}


def _at(values: tuple[T, ...], places: list[int]) -> list[T]:
    return [values[place] for place in places if place < len(values)]
