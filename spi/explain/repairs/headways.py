"""The headways that a published day really keeps, where nothing else stands against it."""

from dataclasses import replace

from spi.explain.exceptions.freeing import Freed
from spi.explain.trial import Subject
from spi.local.home import Timetable, home_day
from spi.scenario.model import Seconds
from spi.timetable.check.verdict import all_violations
from spi.timetable.day import Day
from spi.timetable.occupation.passages import by_track, too_close


def with_published_headways(subject: Subject) -> Freed | None:
    """Each section that is too tight gets its least gap between two published trains."""
    scenario = subject.scenario
    home = home_day(scenario, subject.held, Timetable({}, {}))
    day = Day(replace(scenario, demand=None), *home.as_stated(scenario))
    if scenario.upgrades or {each.kind for each in all_violations(day)} != {"headway"}:
        return None
    gaps: dict[int, Seconds] = {}
    for track in by_track(day):
        for one, other in too_close(scenario, track):
            gap = min(other.entry - one.entry, other.exit - one.exit)
            gaps[one.section] = min(gap, gaps.get(one.section, gap))
    if min(gaps.values(), default=0) <= 0:  # trains that overtake need another track
        return None
    sections = tuple(
        replace(section, headway=min(section.headway, gaps.get(index, section.headway)))
        for index, section in enumerate(scenario.sections)
    )
    return Freed(replace(scenario, sections=sections), tuple(home.trains.values()), home.patterns)
