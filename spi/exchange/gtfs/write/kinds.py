"""Each kind of day of a calendar, with all that passengers see of it."""

from collections.abc import Iterator
from dataclasses import replace

from spi.scenario.feed_trips import trip_days, with_trips_of
from spi.scenario.model import Days
from spi.timetable.day import Day
from spi.timetable.linking.links import links_in_force


def public_days(whole: Day, among: Days) -> Iterator[tuple[Days, Day]]:
    """Unlike `dated.day_on`, variants keep their ids, so a train's key means the same on all."""
    scenario, calendar = whole.scenario, whole.scenario.calendar
    if not calendar.is_stated:
        yield calendar.every, whole
        return
    links = [
        (link, scenario.days_of(link))
        for link in links_in_force(whole)
        if (link.through or link.kind == "connection") and not link.next_day
    ]
    dated = [*(run.days for run in whole.runs.values()), *(days for _, days in links)]
    for days in calendar.kinds([*dated, *trip_days(scenario.gtfs)], among):
        date = calendar.earliest(days)
        runs = {
            key: with_trips_of(run, scenario.gtfs, date)
            for key, run in whole.runs.items()
            if run.days & days
        }
        holding = tuple(link for link, own in links if own & days)
        trains = [train for key in runs for train in whole.by_run[key]]
        patterns = {key: times for key, times in whole.patterns.items() if key in runs}
        yield days, Day(replace(scenario, runs=runs, links=holding, shared=()), trains, patterns)
