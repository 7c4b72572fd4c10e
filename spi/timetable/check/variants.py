"""A run has one pattern and one choice of tracks on all its dates, and is placed on all or none."""

from collections.abc import Iterator

from spi.scenario.dates.leaders import track_leaders
from spi.scenario.dates.words import in_words
from spi.scenario.model import Run
from spi.timetable.check.violation import Violation, by_runs
from spi.timetable.day import Day
from spi.timetable.grouping import grouped


def violations(day: Day) -> Iterator[Violation]:
    if not day.scenario.calendar.is_stated:
        return
    for first, *others in grouped(day.runs.values(), lambda run: run.name).values():
        for other in others:
            if (first.id in day.patterns) != (other.id in day.patterns):
                yield _describe(day, first, other, "is placed on only one of")
            elif first.slack is None and day.patterns.get(first.id) != day.patterns.get(other.id):
                yield _describe(day, first, other, "must have one pattern on")
    leaders = track_leaders(day.scenario)
    for alike in grouped(day.runs.values(), lambda run: leaders[run.id]).values():
        if len(alike) > 1:
            facts = day.of_runs(("variants", alike[0].id), (run.id for run in alike))
            yield from facts.faults(_other_tracks, day, alike)


def _other_tracks(day: Day, variants: list[Run]) -> Iterator[Violation]:
    first_seen: dict[tuple[int, int], tuple[Run, str | None]] = {}
    differing = {}
    for run in variants:
        rotations = [day.scenario.stations[stop.at].rotation for stop in run.stops]
        for train in day.on_usual_tracks(run.id):
            for stop, track in enumerate(train.tracks):
                seat = stop, train.recurrence % rotations[stop]
                one, usual = first_seen.setdefault(seat, (run, track))
                if usual != track and one is not run:
                    differing[run.id] = one, run
    return (_describe(day, *pair, "must use the same tracks on") for pair in differing.values())


def _describe(day: Day, one: Run, other: Run, fault: str) -> Violation:
    dates = "; and ".join(in_words(day.scenario.calendar, run.days) for run in (one, other))
    message = f"{one.name} {fault} these two sets of dates: {dates}"
    return by_runs("variant", message, one.origin.place(), (one.id, other.id))
