"""What a scenario's edits ask for, in words, as against what other trains have to give."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from spi.scenario.dates.words import in_words
from spi.scenario.model import (
    EVERY_DAY,
    Closure,
    ExceptionEntry,
    Origin,
    Place,
    Run,
    Scenario,
    Seconds,
)
from spi.scenario.text.source import listing
from spi.scenario.times import format_clock, format_duration
from spi.timetable.explanation import Finding
from spi.timetable.grouping import grouped
from spi.timetable.words import counted

_MOST_NAMED = 6


class StatedChange(NamedTuple):
    """An edit, a closure or an exception, in words."""

    origin: Origin
    words: str
    is_bridge: bool = False  # of a closure


def asked_for(scenario: Scenario) -> list[Finding]:
    """In the order in which the files state it."""
    ranks = {file: rank for rank, file in enumerate(scenario.files)}
    edits = (_finding(each.origin.place(), each.words) for each in _edits(scenario))
    findings = *_calls_dropped_by_hand(scenario), *edits
    return sorted(findings, key=lambda each: (ranks.get(each.file or "", len(ranks)), each.line))


def stated_changes(scenario: Scenario) -> list[StatedChange]:
    """Its edits, closures and exceptions, each once, in the order in which the files state them."""
    stated = scenario.history.stated if scenario.history else scenario.undivided or scenario
    ranks = {file: rank for rank, file in enumerate(scenario.files)}
    changes = [*_closures(stated, scenario), *_exceptions(stated)]
    changes += (each for each in _edits(scenario) if not each.is_bridge)
    return sorted(
        changes, key=lambda each: (ranks.get(each.origin.file or "", len(ranks)), each.origin.line)
    )


def is_edited(run: Run) -> bool:
    """Whether an edit changed or added its trains."""
    return bool(run.lineage and run.lineage.edits)


def edit_offsets(scenario: Scenario) -> dict[str, tuple[Seconds | None, ...]]:
    """By run: how much later edits have put each event. None: they added it to a stated train."""
    descents, found = scenario.history.descents if scenario.history else {}, {}
    for key, descent in descents.items():
        lineage = scenario.runs[key].lineage
        assert lineage
        both = zip(lineage.offsets, descent.events, strict=True)
        found[key] = tuple(
            by if lineage.is_added or event is not None else None for by, event in both
        )
    return found


def _edits(scenario: Scenario) -> Iterator[StatedChange]:
    history = scenario.history
    if history is None:
        return
    for station, between, origin in history.new_stations:
        yield StatedChange(origin, f"{station} opens between {' and '.join(between)}")
    calendar = scenario.calendar
    for edit, names, days in zip(history.edits, history.trains, history.days, strict=True):
        if names:
            trains, named = counted(len(names), "train"), listing(dict.fromkeys(names), _MOST_NAMED)
            is_dated = calendar.is_stated and edit.days != EVERY_DAY
            when = f", {in_words(calendar, days)}" if is_dated else ""
            words = f"{edit.verb.words}{when}: {trains} ({named})"
            yield StatedChange(edit.origin, words, bool(edit.closed))


def _closures(stated: Scenario, edited: Scenario) -> Iterator[StatedChange]:
    """One entry may close several sections."""
    history = edited.history
    bridges = {
        edit.closed[0]: f"; {edit.verb.words}: {counted(len(names), 'train')}"
        for edit, names in (zip(history.edits, history.trains, strict=True) if history else ())
        if edit.closed
    }
    numbered = enumerate(stated.closures)
    for own in grouped(
        numbered, lambda each: (*each[1].origin.place(), each[1].origin.column)
    ).values():
        number, closure = own[0]
        visits = Counter(
            at for ends in {stated.sections[c.section].between for _, c in own} for at in ends
        )
        ends = " and ".join(stated.stations[at].name for at, count in visits.items() if count == 1)
        state = "single line" if closure.single_track else "closed"
        words = f"{state} between {ends}, {_hours(stated, closure)}{bridges.get(number, '')}"
        yield StatedChange(closure.origin, words)


def _exceptions(stated: Scenario) -> Iterator[StatedChange]:
    for entry in stated.exceptions:
        who = (
            "trains"
            if entry.runs is None
            else f"trains of {listing(sorted(entry.runs), _MOST_NAMED)}"
        )
        freedoms = [f"move by {format_duration(max(entry.move, entry.advance))}"] * entry.moves
        freedoms += ["change tracks"] * entry.tracks + ["be cancelled"] * entry.cancel
        what = f"may {' or '.join(freedoms)}" if freedoms else "keep their pattern"
        yield StatedChange(entry.origin, f"{who} {what}, {_hours(stated, entry)}")


def _hours(scenario: Scenario, item: Closure | ExceptionEntry) -> str:
    is_dated = scenario.calendar.is_stated and item.days != EVERY_DAY
    when = f", {in_words(scenario.calendar, item.days)}" if is_dated else ""
    return f"{format_clock(item.start)} to {format_clock(item.end)}{when}"


def _calls_dropped_by_hand(scenario: Scenario) -> Iterator[Finding]:
    """By `changes` in a later file than the one that lists the stop."""
    stated = scenario.history.stated if scenario.history else scenario
    for run in stated.runs.values() if len(scenario.yaml_files) > 1 else ():
        for stop in run.stops:
            place = stop.origin.place("pass")
            if stop.passes and place.file != stop.origin.file and run.origin.file != place.file:
                trains = counted(len(run.running), "train")
                yield _finding(place, f"pass {stop.at}: {trains} ({run.id})")


def _finding(place: Place, message: str) -> Finding:
    return Finding(place.line, message, file=place.file)
