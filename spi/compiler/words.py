"""Phrases that the rules share when they describe their requirements."""

from collections.abc import Iterable

from spi.compiler.meetings import headway_behind
from spi.scenario.model import Link, Range, Run, Scenario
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
    """A section's headway, and the longer ones behind any of these runs."""
    section = scenario.sections[index]
    text = format_duration(section.headway)
    for run in runs:
        if headway_behind(run, section) > section.headway:
            text += f", and {format_duration(headway_behind(run, section))} behind {run.id}"
    return text


def link_name(scenario: Scenario, link: Link) -> str:
    at = scenario.station_of(link.source)
    return f"the {link.kind} from {link.source.run} to {link.target.run} at {at}"


def shifted(window: Range, run: Run, recurrence: int) -> Range:
    return Range(*(time + recurrence * run.periodicity for time in window))
