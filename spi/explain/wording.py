"""Items in a planner's words, at the time of day at which they clash."""

from collections.abc import Sequence
from itertools import product

from spi.explain.items import (
    Bound,
    Headway,
    Item,
    LinkItem,
    NoPassing,
    Platforms,
    SharedItem,
    SymmetryItem,
)
from spi.scenario.model import Link, Range, Run, Scenario, Seconds
from spi.scenario.owed import named_trains
from spi.scenario.times import format_clock, format_duration
from spi.scenario.windows import event_index, windows
from spi.timetable.explanation import Finding


def clock_range(times: Range) -> str:
    least, most = map(format_clock, times)
    return f"at {least}" if least == most else f"between {least} and {most}"


def duration_range(times: Range) -> str:
    least, most = map(format_duration, times)
    return f"exactly {least}" if least == most else f"{least} to {most}"


def section_name(scenario: Scenario, index: int) -> str:
    section = scenario.sections[index]
    return "-".join(section.between) + (f" ({section.id})" if section.id else "")


def shifted(window: Range, run: Run, recurrence: int) -> Range:
    return Range(*(time + recurrence * run.periodicity for time in window))


def link_name(scenario: Scenario, link: Link) -> str:
    at = scenario.station_of(link.source)
    return f"the {link.kind} from {link.source.run} to {link.target.run} at {at}"


def describe_link(scenario: Scenario, link: Link) -> Finding:
    source = scenario.runs[link.source.run]
    owed = [format_clock(source.nominal(k)) for k in named_trains(link, source)]
    trains = f"train of {owed[0]}" if len(owed) == 1 else f"trains of {owed[0]} to {owed[-1]}"
    message = f"{link_name(scenario, link)} takes {duration_range(link.time)}, for the {trains}"
    return Finding(link.origin.line or None, message)


def describe(scenario: Scenario, items: Sequence[Item]) -> tuple[Finding, ...]:
    """Each run's bounds along its way, then what ties the runs together."""
    recurrences = _clashing_recurrences(scenario, items)
    run_ids = list(scenario.runs)
    bounds = sorted(
        (item for item in items if isinstance(item, Bound)),
        key=lambda b: (run_ids.index(b.run), b.stop, b.key != "trip", b.key == "departure"),
    )
    findings = [_describe_bound(scenario, bound, recurrences[bound.run]) for bound in bounds]
    for item in reversed(items):
        if isinstance(item, LinkItem):
            findings.append(describe_link(scenario, scenario.links[item.index]))
        elif isinstance(item, Headway):
            findings.append(_describe_headway(scenario, item))
        elif isinstance(item, NoPassing):
            line = scenario.stations[item.station].origin.of("passing")
            findings.append(Finding(line or None, f"no train may pass another at {item.station}"))
        elif isinstance(item, Platforms):
            station = scenario.stations[item.station]
            message = f"{item.station} has room for {station.platforms} at a time"
            findings.append(Finding(station.origin.of("platforms") or None, message))
        elif isinstance(item, SharedItem):
            shared = scenario.shared[item.index]
            message = (
                f"{', '.join(shared.sources)} turn into {', '.join(shared.targets)}, one to one, "
                f"in {duration_range(shared.pairs[0].time)}"
            )
            findings.append(Finding(shared.origin.line or None, message))
        elif isinstance(item, SymmetryItem):
            symmetry = scenario.symmetries[item.index]
            message = (
                f"{' and '.join(symmetry.runs)} mirror each other about minute "
                f"{symmetry.minute / 60:g}, to within {format_duration(symmetry.tolerance)}"
            )
            findings.append(Finding(symmetry.origin.line or None, message))
    return tuple(findings)


def _describe_bound(scenario: Scenario, bound: Bound, recurrence: int) -> Finding:
    run, value = scenario.runs[bound.run], bound.value(scenario)
    stop, line = run.stops[bound.stop], bound.line(scenario) or None
    name = f"{run.id} (line {run.origin.line})" if run.origin.line else run.id
    if bound.is_slot:
        verb = "leave" if bound.key == "departure" else "reach"
        window = shifted(value, run, recurrence)
        message = f"{name} must {verb} {stop.at} {clock_range(window)}"
        if len(run.running) > 1:
            message += f", and likewise every {format_duration(run.periodicity)} while it runs"
        if run.is_held:
            message += " (it is kept)"
        elif line and bound.key not in stop.origin.key_lines:
            message += " (it has no slot, so it leaves within its periodicity)"
        return Finding(line, message, f"{run.id}: {bound.key} at {stop.at}", window)
    doing = {
        "trip": f"takes {duration_range(value)} from {run.stops[bound.stop - 1].at} to {stop.at}",
        "dwell": f"stands {duration_range(value)} at {stop.at}",
        "travel_time": f"takes {duration_range(value)} from end to end",
    }
    return Finding(line, f"{run.id} {doing[bound.key]}")


def _describe_headway(scenario: Scenario, item: Headway) -> Finding:
    section, name = scenario.sections[item.section], section_name(scenario, item.section)
    runs = [scenario.runs[key] for key in dict.fromkeys((item.run, item.other))]
    who = f"{item.run} and {item.other}" if len(runs) > 1 else f"the trains of {item.run}"
    starts = {run.stops[leg].at for run in runs for leg in _legs_on(run, item.section)}
    if section.tracks == 1 and len(starts) > 1:
        return Finding(
            section.origin.of("clearance") or None,
            f"{who} meet on the single track {name}, which must be clear for "
            f"{format_duration(section.clearance)} between opposing trains",
        )
    message = f"the headway between {who} on {name} is {format_duration(section.headway)}"
    for run in runs:
        if run.headway > section.headway:
            line = f" (line {run.origin.of('headway')})" if run.origin.line else ""
            message += f", and {format_duration(run.headway)} behind {run.id}{line}"
    return Finding(section.origin.of("headway") or None, message)


def _legs_on(run: Run, section: int) -> list[int]:
    return [leg for leg, stop in enumerate(run.stops[1:]) if stop.section == section]


def _clashing_recurrences(scenario: Scenario, items: Sequence[Item]) -> dict[str, int]:
    """For each run a train to speak of: one that comes near those of the runs it is tied to."""
    chosen: dict[str, int] = {}
    trains: Sequence[int]
    for item in reversed(items):
        if isinstance(item, LinkItem):
            link = scenario.links[item.index]
            one, other = scenario.runs[link.source.run], scenario.runs[link.target.run]
            events = [event_index(end.stop, end.kind) for end in (link.source, link.target)]
            trains, lead = named_trains(link, one), sum(link.time) // 2
        elif isinstance(item, Headway):
            one, other = scenario.runs[item.run], scenario.runs[item.other]
            events = [2 * _legs_on(run, item.section)[0] for run in (one, other)]
            trains, lead = one.running, 0
        else:
            continue
        gap = _middle(scenario, other, events[1]) - _middle(scenario, one, events[0]) - lead
        pairs = product(
            [chosen[one.id]] if one.id in chosen else trains[:200],
            [chosen[other.id]] if other.id in chosen else other.running[:200],
        )
        _, chosen[one.id], chosen[other.id] = min(
            (abs(gap + m * other.periodicity - k * one.periodicity), k, m) for k, m in pairs
        )
    return {key: chosen.get(key, run.running[0]) for key, run in scenario.runs.items()}


def _middle(scenario: Scenario, run: Run, event: int) -> Seconds:
    own = windows(run, scenario.resolution)
    return sum(own[event]) // 2 if own else run.first_recurrence
