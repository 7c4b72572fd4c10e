"""Sections that more trains must enter in some hours than their headway lets in."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from typing import NamedTuple

from spi.compiler.classes import Steps
from spi.compiler.meetings import legs_of
from spi.explain.link_causes import Found, Runs
from spi.explain.wording import clock_range, section_name
from spi.scenario.model import Range, Scenario
from spi.scenario.times import format_duration
from spi.timetable.explanation import Finding


class _Entry(NamedTuple):
    earliest: Steps
    latest: Steps
    gap: Steps  # least time until any other train enters
    run: str


def overloads(scenario: Scenario, runs: Runs) -> Iterator[Found]:
    """One finding for each set of runs that overfills some sections."""
    alike = defaultdict(list)
    for (section, start), entries in _entries(scenario, runs).items():
        if crowd := _crowd(entries):
            alike[frozenset(entry.run for entry in entries)].append((section, start, crowd))
    for tracks in sorted(alike.values(), key=len, reverse=True):
        section, start, crowd = tracks[0]
        for run in dict.fromkeys(entry.run for entry in crowd):
            crowd = _crowd([entry for entry in crowd if entry.run != run]) or crowd
        others = dict.fromkeys(other for other, _, _ in tracks if other != section)
        yield _describe(scenario, section, start, crowd, list(others))


def _entries(scenario: Scenario, runs: Runs) -> dict[tuple[int, str | None], list[_Entry]]:
    """By section and the station entered from; None stands for both ends of a single track."""
    tracks: dict[tuple[int, str | None], list[_Entry]] = defaultdict(list)
    for key, grid_run in runs.items():
        run = grid_run.run
        shifts = [k * run.periodicity // scenario.resolution for k in run.running]
        legs = legs_of(scenario, grid_run)
        sections = Counter(leg.section for leg in legs)
        for leg in legs:
            if sections[leg.section] > 1 and leg != next(
                x for x in legs if x.section == leg.section
            ):
                continue  # a train owes no headway to itself, so count it once
            least, most = grid_run.windows[2 * leg.index_in_run]
            gaps: dict[str | None, Steps] = {leg.start: leg.headway}
            if leg.single_track:
                across = grid_run.steps[2 * leg.index_in_run].least + leg.clearance
                gaps[None] = min(leg.headway, across)
            for start, gap in gaps.items():
                tracks[leg.section, start] += [
                    _Entry(least + s, most + s, gap, key) for s in shifts
                ]
    return tracks


def _crowd(entries: Sequence[_Entry]) -> list[_Entry]:
    """Trains whose gaps add up to more than the time in which they must all enter, if any.

    Serving the earliest deadline first, with interruptions, misses one exactly when they exist.
    """
    grace = max((entry.gap for entry in entries), default=0)  # the last train's gap may overhang
    coming = sorted(entries, reverse=True)
    waiting: list[tuple[Steps, Steps]] = []
    now = 0
    while coming or waiting:
        if not waiting:
            now = coming[-1].earliest
        while coming and coming[-1].earliest <= now:
            entry = coming.pop()
            heappush(waiting, (entry.latest, entry.gap))
        latest, left = heappop(waiting)
        served = min(left, coming[-1].earliest - now) if coming else left
        now += served
        if served < left:
            heappush(waiting, (latest, left - served))
        elif now > latest + grace:
            due = sorted((entry for entry in entries if entry.latest <= latest), reverse=True)
            total = 0
            for count, entry in enumerate(due, 1):
                total += entry.gap
                if total > latest + grace - entry.earliest:
                    return due[:count]
    return []


def _describe(
    scenario: Scenario, index: int, start: str | None, crowd: list[_Entry], others: list[int]
) -> Found:
    def hours(entries: list[_Entry]) -> Range:
        least, most = min(e.earliest for e in entries), max(e.latest for e in entries)
        return Range(least * scenario.resolution, most * scenario.resolution)

    section, name, span = scenario.sections[index], section_name(scenario, index), hours(crowd)
    gaps = [entry.gap * scenario.resolution for entry in crowd]
    summary = (
        f"{name} is overfull: {len(crowd)} trains must enter it{f' from {start}' if start else ''} "
        f"{clock_range(span)}, which is {format_duration(span.most - span.least)}, but their "
        f"headways take {format_duration(sum(gaps) - max(gaps))}"
    )
    if others:
        summary += ". Likewise " + ", ".join(section_name(scenario, other) for other in others)
    headway = f"the headway on {name} is {format_duration(section.headway)}"
    findings = [Finding(section.origin.of("headway") or None, headway)]
    run_ids = tuple(key for key in scenario.runs if any(entry.run == key for entry in crowd))
    for key in run_ids:
        own = [entry for entry in crowd if entry.run == key]
        trains = "1 train" if len(own) == 1 else f"{len(own)} trains"
        message = f"{trains} of {key} must enter {name} {clock_range(hours(own))}"
        findings.append(Finding(scenario.runs[key].origin.line or None, message, key, hours(own)))
    return summary, run_ids, tuple(findings)
