"""Phrases that the rules share when they describe their requirements."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import permutations, product

from spi.scenario.headways import ruling_entry
from spi.scenario.model import Link, PairHeadway, Range, Run, Scenario, Section
from spi.scenario.times import format_clock, format_duration


def clock_range(times: Range) -> str:
    least, most = map(format_clock, times)
    return f"at {least}" if least == most else f"between {least} and {most}"


def duration_range(times: Range) -> str:
    least, most = map(format_duration, times)
    return f"exactly {least}" if least == most else f"{least} to {most}"


def section_name(scenario: Scenario, index: int) -> str:
    return scenario.sections[index].name


def headways_on(scenario: Scenario, index: int, runs: Iterable[Run]) -> str:
    """The headways between these runs: the section's own, its categories', and the runs' own."""
    section, runs = scenario.sections[index], list(runs)
    entries = dict.fromkeys(_entries(scenario, section, runs))
    said = [format_duration(section.headway)] if None in entries else []
    for entry in filter(None, entries):
        who = f" for {entry.follower}" if entry.follower else ""
        behind = f" behind {entry.leader}" if entry.leader else ""
        said.append(f"{format_duration(entry.time)}{who}{behind}")
    shortest = min(entry.time if entry else section.headway for entry in entries)
    said += (f"{format_duration(r.headway)} behind {r.id}" for r in runs if r.headway > shortest)
    return ", and ".join(said)


def ruling_entries(scenario: Scenario, index: int, runs: Sequence[Run]) -> list[PairHeadway]:
    """The `headways` that hold between these runs, the longest first."""
    entries = filter(None, _entries(scenario, scenario.sections[index], runs))
    return sorted(entries, key=lambda entry: -entry.time)


def _entries(
    scenario: Scenario, section: Section, runs: Sequence[Run]
) -> Iterator[PairHeadway | None]:
    """Two runs are spoken of for each other's sake alone."""
    pairs = permutations(runs, 2) if len(runs) == 2 else product(runs, repeat=2)
    for leader, follower in dict.fromkeys((a.category, b.category) for a, b in pairs):
        yield ruling_entry(scenario.headways, section, leader, follower)


def link_name(scenario: Scenario, link: Link) -> str:
    at = scenario.station_of(link.source)
    return f"the {link.kind} from {link.source.run} to {link.target.run} at {at}"


def shifted(window: Range, run: Run, recurrence: int) -> Range:
    return Range(*(time + recurrence * run.periodicity for time in window))
