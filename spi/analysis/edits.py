"""What a scenario's edits ask for, in words, as against what other trains have to give."""

from collections.abc import Iterator

from spi.scenario.dates.words import in_words
from spi.scenario.model import EVERY_DAY, Place, Run, Scenario, Seconds
from spi.scenario.text.source import listing
from spi.timetable.explanation import Finding
from spi.timetable.words import counted

_MOST_NAMED = 6


def asked_for(scenario: Scenario) -> list[Finding]:
    """In the order in which the files state it."""
    ranks = {file: rank for rank, file in enumerate(scenario.files)}
    findings = *_calls_dropped_by_hand(scenario), *_edits(scenario)
    return sorted(findings, key=lambda each: (ranks.get(each.file or "", len(ranks)), each.line))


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


def _edits(scenario: Scenario) -> Iterator[Finding]:
    history = scenario.history
    if history is None:
        return
    for station, between, origin in history.new_stations:
        yield _finding(origin.place(), f"{station} opens between {' and '.join(between)}")
    calendar = scenario.calendar
    for edit, names, days in zip(history.edits, history.trains, history.days, strict=True):
        if names:
            trains, named = counted(len(names), "train"), listing(dict.fromkeys(names), _MOST_NAMED)
            is_dated = calendar.is_stated and edit.days != EVERY_DAY
            when = f", {in_words(calendar, days)}" if is_dated else ""
            yield _finding(edit.origin.place(), f"{edit.verb.words}{when}: {trains} ({named})")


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
