"""No train is on a closed section, and opposing ones take turns where one track stays open.

Crossings at a halt during single-line working are found with all others, under `headways`.
"""

from collections.abc import Iterator

from spi.scenario.times import format_clock, format_duration
from spi.timetable.check.headways import with_times
from spi.timetable.check.violation import Violation, by_trains, dated
from spi.timetable.day import Day
from spi.timetable.occupation.passages import during_closures, too_close


def violations(day: Day) -> Iterator[Violation]:
    scenario = day.scenario
    for closure, passages in during_closures(day):
        section, stated = scenario.sections[closure.section], closure.origin.place()
        place, name = "-".join(section.between), section.name
        hours = f"from {format_clock(closure.start)} until {format_clock(closure.end)}"
        if not closure.single_track:
            for each in passages:
                message = f"{with_times(scenario, each)} is on {name}, which is closed {hours}"
                found = by_trains("closure", message, stated, [each.train], place)
                yield dated(scenario, found, each.days)
        elif section.tracks > 1:
            for one, other in too_close(scenario, passages):
                if one.start != other.start:
                    message = (
                        f"{with_times(scenario, one, other)} oppose each other on {name}, which "
                        f"is single track {hours} and needs a clearance of "
                        f"{format_duration(section.clearance)}"
                    )
                    found = by_trains(
                        "single_line", message, stated, [one.train, other.train], place
                    )
                    yield dated(scenario, found, one.days & other.days)
