"""The closures, and the exceptions and edits that hold on some dates only, in words."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from spi.scenario.model import DAY, Closure, Days, ExceptionEntry, Place, Scenario
from spi.scenario.text.source import listing
from spi.scenario.times import format_clock, format_duration
from spi.timetable.grouping import grouped

_MOST_NAMED = 4


class Works(NamedTuple):
    """Something that marks its dates in the calendar."""

    what: str
    days: Days
    place: Place


def works_of(scenario: Scenario) -> list[Works]:
    found = *_closures(scenario), *_edits(scenario), *_exceptions(scenario)
    return [each for each in found if each.days & scenario.calendar.every]


def _closures(scenario: Scenario) -> Iterator[Works]:
    """One that lasts past midnight marks the next date too."""
    as_stated = grouped(
        scenario.closures,
        lambda each: (each.origin.place(), each.start, each.end, each.days, each.single_track),
    )
    for (place, start, end, days, is_single), own in as_stated.items():
        what = f"{_stretch(scenario, own)} {'on one track' if is_single else 'closed'}"
        yield Works(f"{what} {_hours(start, end)}", days, place)
        for lag in range(max(start // DAY, 1), (end - 1) // DAY + 1):
            hours = _hours(max(start - lag * DAY, 0), min(end - lag * DAY, DAY))
            since = "the day before" if lag == 1 else f"{lag} days before"
            yield Works(f"{what} {hours}, from {since}", scenario.calendar.later(days, lag), place)


def _stretch(scenario: Scenario, closures: Sequence[Closure]) -> str:
    visits = Counter(at for each in closures for at in scenario.sections[each.section].between)
    ends = [at for at, count in visits.items() if count == 1] or list(visits)
    return " – ".join(scenario.stations[at].name for at in ends)


def _hours(start: int, end: int) -> str:
    return "all day" if (start, end) == (0, DAY) else f"{format_clock(start)}–{format_clock(end)}"


def _edits(scenario: Scenario) -> Iterator[Works]:
    if not (history := scenario.history):
        return
    for edit, names, days in zip(history.edits, history.trains, history.days, strict=True):
        # One that states no dates is no works, even if its trains have few.
        if names and (edit.closed or ~edit.days & scenario.calendar.every):
            words, trains = edit.verb.words, listing(dict.fromkeys(names), _MOST_NAMED)
            yield Works(f"{words[0].upper()}{words[1:]}: {trains}", days, edit.origin.place())


def _exceptions(scenario: Scenario) -> Iterator[Works]:
    for entry in scenario.exceptions:
        if ~entry.days & scenario.calendar.every:
            yield Works(_freedom(scenario, entry), entry.days, entry.origin.place())


def _freedom(scenario: Scenario, entry: ExceptionEntry) -> str:
    lines = {
        run.line_name: None for run in scenario.runs.values() if run.name in (entry.runs or ())
    }
    who = f"Trains of {listing(lines, _MOST_NAMED)}" if lines else "Trains"
    if entry.start or entry.end < DAY:
        who += f" from {format_clock(entry.start)} until {format_clock(entry.end)}"
    if entry.advance == entry.move:
        ways = {f"be moved by up to {format_duration(entry.move)}": entry.moves}
    else:
        ways = {
            f"run up to {format_duration(entry.advance)} earlier": entry.advance > 0,
            f"run up to {format_duration(entry.move)} later": entry.move > 0,
        }
    ways |= {"change tracks": entry.tracks, "be cancelled": entry.cancel}
    allowed = " or ".join(way for way, is_allowed in ways.items() if is_allowed)
    words = f"{who} may {allowed}" if allowed else f"{who} have no extra freedom"
    return words if entry.extra_units else f"{words}, with no extra units"
