"""Sections that more trains must enter than their headway lets in."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Set

from spi.compiler.words import clock_range, headways_on, section_name
from spi.explain.owing import Owing
from spi.explain.proofs.cause import ProvenCause
from spi.explain.proofs.crowds import (
    Approach,
    Crowd,
    Entrance,
    can_enter,
    can_repeat,
    crowd_of,
    entries_by_track,
    hours_of,
    smallest_crowd,
)
from spi.explain.wording import finding, in_words
from spi.scenario.model import Range, Scenario, Seconds
from spi.scenario.times import format_clock, format_duration
from spi.timetable.explanation import Finding


def overloads(
    scenario: Scenario, owing: Owing, sections: Set[int] | None = None
) -> Iterator[ProvenCause]:
    """One cause for each set of runs that overfills some of these sections, or of all."""
    alike = defaultdict(list)
    for track, entries in entries_by_track(scenario, owing, 0, sections).items():
        if crowd := crowd_of(entries):
            alike[frozenset(entry.run for entry in entries)].append((track, crowd))
    for tracks in sorted(alike.values(), key=len, reverse=True):
        track, crowd = tracks[0]
        others = dict.fromkeys(each.section for each, _ in tracks if each.section != track.section)
        yield _describe(scenario, track, smallest_crowd(crowd), others)


def crowding_runs(scenario: Scenario, owing: Owing, margin: Seconds = 0) -> set[str]:
    """All that use a track which is overfull even if each train may enter so much off its time."""
    tracks = entries_by_track(scenario, owing, margin).values()
    return {entry.run for entries in tracks if crowd_of(entries) for entry in entries}


def _describe(
    scenario: Scenario, track: Approach, crowd: Crowd, others: Collection[int]
) -> ProvenCause:
    section, name = scenario.sections[track[0]], section_name(scenario, track[0])
    summary = f"{name} is overfull: {_excess(scenario, track, crowd)}"
    if others:
        summary += f". Likewise {in_words([section_name(scenario, other) for other in others])}"
    by_run = {
        key: own for key in scenario.runs if (own := [e for e in crowd.entries if e.run == key])
    }
    headways = headways_on(scenario, track[0], (scenario.runs[key] for key in by_run))
    headway = f"the headway on {name} is {headways}"
    clearance = f"with a clearance of {format_duration(section.clearance)}"
    if section.block:
        headway += f"; it is a block, which takes one train at a time, {clearance}"
    elif len({entry.start for entry in crowd.entries}) > 1:
        headway += f"; it is single track, {clearance}"
    findings = [finding(section.origin.place("block" if section.block else "headway"), headway)]
    if crowd.cycle:
        findings += (_pattern_finding(scenario, key, name) for key in by_run)
        minimal = all(
            can_repeat([e for e in crowd.entries if e.run != key], crowd.cycle) for key in by_run
        )
    else:
        findings += (_hours_finding(scenario, own, name) for own in by_run.values())
        # Each train may enter whenever its run's finding says.
        hours = {key: hours_of(own) for key, own in by_run.items()}
        as_stated = [
            entry._replace(earliest=hours[entry.run][0], latest=hours[entry.run][1])
            for entry in crowd.entries
        ]
        minimal = all(can_enter([e for e in as_stated if e.run != key]) for key in by_run)
    first_date = track.days & -track.days
    return ProvenCause(
        summary, tuple(by_run), tuple(findings), minimal, is_overload=True, days=first_date
    )


def _excess(scenario: Scenario, track: Approach, crowd: Crowd) -> str:
    count = "1 train" if len(crowd.entries) == 1 else f"{len(crowd.entries)} trains"
    entering = f"{count} must enter it{f' from {track[1]}' if track[1] else ''}"
    gaps = [entry.gap * scenario.resolution for entry in crowd.entries]
    if crowd.cycle:
        cycle = format_duration(crowd.cycle * scenario.resolution)
        return f"{entering} every {cycle}, but their headways take {format_duration(sum(gaps))}"
    span = _hours(scenario, crowd.entries)
    lasts = (
        f", which is {format_duration(span.most - span.least)}" if span.most > span.least else ""
    )
    need = format_duration(sum(gaps) - max(gaps))
    return f"{entering} {clock_range(span)}{lasts}, but their headways take at least {need}"


def _pattern_finding(scenario: Scenario, key: str, section: str) -> Finding:
    run = scenario.runs[key]
    first, last = (format_clock(run.nominal(run.running[end])) for end in (0, -1))
    every = format_duration(run.periodicity)
    message = f"{key} runs over {section} every {every}, from {first} to {last}"
    return finding(run.origin.place(), message)


def _hours_finding(scenario: Scenario, own: list[Entrance], section: str) -> Finding:
    key, hours = own[0].run, _hours(scenario, own)
    trains = "1 train" if len(own) == 1 else f"{len(own)} trains"
    message = f"{trains} of {key} must enter {section} {clock_range(hours)}"
    return finding(scenario.runs[key].origin.place(), message, key, hours)


def _hours(scenario: Scenario, entries: list[Entrance]) -> Range:
    return Range(*(time * scenario.resolution for time in hours_of(entries)))
