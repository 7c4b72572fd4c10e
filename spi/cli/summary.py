"""What the terminal says about a result."""

from collections import deque
from collections.abc import Iterable, Sequence
from pathlib import Path

from spi.analysis.changes import Change
from spi.analysis.edits import asked_for, is_edited
from spi.cli.common import MOST_FINDINGS, figure, list_findings, row, say
from spi.cli.passengers import say_figures
from spi.cli.upgrades import say_upgrades
from spi.files.output import SUGGESTED
from spi.planning.plan import Plan
from spi.report.publish import Published
from spi.scenario.dates.words import date_name, in_words, long_date
from spi.scenario.model import Scenario
from spi.scenario.times import format_duration
from spi.timetable.check.violation import name_of
from spi.timetable.dated import kinds_of_day
from spi.timetable.model import Result, TrainKey
from spi.timetable.patterns import preferred_times
from spi.timetable.words import counted

_MEANINGS = {
    "optimal": "there is a timetable, and none is better",
    "feasible": "there is a timetable, though a better one may exist",
    "relaxed": "there is a timetable, but only with the listed changes",
    "infeasible": "there is no timetable",
    "unknown": "no timetable was found",
}
_ELSEWHERE = "choose another folder with -o"
_MOST_LISTED = 10
_MOST_DIFF_LINES = 80


def summarise(
    plan: Plan, file: str | None, published: Published, report: Path, *, verbose: bool
) -> None:
    result = plan.result
    if result.message:
        say(result.message)
    _explain(result, file)
    if result.message:
        say()
    row("Status", f"{result.status}, after {result.runtime:.1f} s: {_MEANINGS[result.status]}")
    if plan.scenario.calendar.is_stated:
        row("Calendar", _calendar(plan.scenario))
    if result.objective is not None:
        row("Trains", f"{_trains(plan)}, all checked{_units(plan)}")
    say_upgrades(plan.scenario, result)
    asked = [
        f"{each.file or file}:{each.line}: {each.message}" for each in asked_for(plan.scenario)
    ]
    _list(asked, "Asked", MOST_FINDINGS)
    if result.objective is not None:
        _describe_timetable(plan, published.changes)
    if verbose:
        _describe_model(plan)
    if published.last_good:
        row("Kept", f"{published.last_good}, the last good timetable")
    if published.repaired:
        row("Repaired", str(published.repaired))
    elif result.explanation.repaired:
        row("Repaired", f"not written, as it would replace an input; {_ELSEWHERE}")
    if published.suggested:
        row("Suggested", f"{published.suggested}, to name under `include`")
    elif any(each.is_suggested for each in result.built):
        row("Suggested", f"not written, as it would replace your {SUGGESTED}; {_ELSEWHERE}")
    row("Report", str(report))


def _calendar(scenario: Scenario) -> str:
    calendar, period = scenario.calendar, "one week"
    if calendar.first and calendar.last:
        dates = counted(calendar.length, "date")
        period = f"{long_date(calendar.first)} to {long_date(calendar.last)}: {dates}"
    return f"{period}, with {counted(len(kinds_of_day(scenario)), 'kind')} of day"


def _trains(plan: Plan) -> str:
    scenario, trains = plan.scenario, plan.result.trains
    if not scenario.calendar.is_stated:
        return f"{len(trains):,}"
    date = scenario.busiest_date
    running = sum(scenario.runs[train.run].days >> date & 1 for train in trains)
    busiest = f"{running:,} on the busiest day ({date_name(scenario.calendar, date)})"
    different = _count(scenario, (train.key for train in trains))
    return f"{busiest}; {different:,} different ones" if different > running else busiest


def _count(scenario: Scenario, trains: Iterable[TrainKey]) -> int:
    """A train counts once, on however many dates it differs."""
    return len({(scenario.runs[key].stated_id, recurrence) for key, recurrence in trains})


def _name(scenario: Scenario, key: str) -> str:
    """An edit for some dates makes a run for them, which the dates name better than its id."""
    run = scenario.runs[key]
    return run.stated_id if scenario.calendar.is_stated else run.name


def _dates(scenario: Scenario, key: str) -> str:
    calendar = scenario.calendar
    return f" ({in_words(calendar, scenario.runs[key].days)})" if calendar.is_stated else ""


def _describe_timetable(plan: Plan, changes: Sequence[Change]) -> None:
    result = plan.result
    _describe_changes(plan, changes)
    for each in result.left_out:
        row("Left out", f"{each.run} ({counted(each.trains, 'train')}); {each.message}")
    _describe_cancellations(plan)
    if trimmed := plan.projection.trimmed_trains:
        cases = f"in {counted(trimmed, 'case')}, a link does not apply to an early or late train"
        row("Links", f"{cases}; see the report")
    say_figures(plan.scenario, result.passengers)
    bound = "" if result.bound is None else f" (bound {figure(result.bound)})"
    mean = " a day, as a mean over all dates" if plan.scenario.calendar.is_stated else ""
    row("Objective", f"{figure(result.objective)} weighted minutes{mean}{bound}")


def _units(plan: Plan) -> str:
    """Each train that is in no turnaround counts by itself, which would mislead if unsaid."""
    scenario, result = plan.scenario, plan.result
    if not result.vehicles:
        return ""
    turning = {key for link in scenario.listed_turnarounds for key in link.runs}
    runs, date = (scenario.runs[each.run] for each in result.trains), scenario.busiest_date
    lone = sum(run.units for run in runs if run.id not in turning and run.days >> date & 1)
    note = f" ({lone:,} for trains with no turnaround)" if lone else ""
    return f", in {counted(result.vehicles.total, 'unit')}{note}"


def _explain(result: Result, file: str | None) -> None:
    why = result.explanation
    needed = " (without any one, the others can)" if why.minimal else ""
    list_findings(f"These cannot hold together{needed}:", why.conflict, file)
    list_findings(
        "This would cure it with no change to the service, verified by solving:", why.cures, file
    )
    which = "The smallest" if why.smallest else "A"
    if why.cures:
        which = f"Or else, {which.lower()}"
    title = f"{which} repair, verified by solving (--relax writes its timetable):"
    list_findings("Relaxed:" if result.status == "relaxed" else title, why.repair, file)
    if lines := why.diff.splitlines():
        say("\n".join(["", *lines[:_MOST_DIFF_LINES]]))
        if len(lines) > _MOST_DIFF_LINES:
            say(f"and {counted(len(lines) - _MOST_DIFF_LINES, 'more line')}; see the report")
    list_findings("The best attempt still breaks:", why.leftover[:_MOST_LISTED], file)
    if why.hotspots:
        say(f"  They cluster at {'; '.join(why.hotspots)}.")


def _describe_cancellations(plan: Plan) -> None:

    scenario, cancelled = plan.scenario, plan.result.cancelled
    if not cancelled:
        return
    row("Cancelled", counted(_count(scenario, cancelled), "train"))
    findings, lines = deque(plan.result.explanation.cancellations), []  # in the trains' order
    for train in cancelled:
        name, why = name_of(scenario, train), ""
        if findings and findings[0].message.startswith(f"{name} is cancelled"):
            why = findings.popleft().message.removeprefix(name)
        line = f"{name}{_dates(scenario, train.run)}{why}"
        lines.append(line.replace(scenario.runs[train.run].name, _name(scenario, train.run)))
    _list(lines)


def _describe_changes(plan: Plan, found: Sequence[Change]) -> None:
    """Which trains left their published times or their pattern, and what made them."""

    scenario, trains = plan.scenario, plan.result.trains
    edited = {key for key, run in scenario.runs.items() if is_edited(run)}
    if edited:
        own = [each for each in found if each.run in edited]
        total = _count(scenario, (train.key for train in trains if train.run in edited))
        _changes(
            scenario, "Adjusted", own, f"of the {total:,} edited or added could not run as asked"
        )
        if not own:
            row("Adjusted", "no edited or added train had to leave its asked times")
    others = [each for each in found if each.run not in edited]
    timed = {key for key, run in scenario.runs.items() if preferred_times(run)} - edited
    published = _count(scenario, (train.key for train in trains if train.run in timed))
    whose = "other " if edited else ""
    off_published = [each for each in others if each.measured_from == "preferred"]
    title = "Gave way" if edited else "Changed"
    _changes(
        scenario,
        title,
        off_published,
        f"of {published:,} {whose and 'others '}left the published times",
    )
    if published and not off_published:
        row(title, f"no {whose}train left its published times")
    _changes(
        scenario,
        "Moved",
        [each for each in others if each.measured_from == "pattern"],
        "left the pattern",
    )


def _changes(scenario: Scenario, title: str, found: Sequence[Change], what: str) -> None:
    if found:
        trains = ((each.run, recurrence) for each in found for recurrence in each.recurrences)
        count = counted(_count(scenario, trains), "train")
        row(title, f"{count} {what}, by up to {format_duration(abs(found[0].largest))}")
        names = [_name(scenario, each.run) + _dates(scenario, each.run) for each in found]
        _list([str(each._replace(run=name)) for each, name in zip(found, names, strict=True)])


def _list(lines: Sequence[str], title: str = "", most: int = _MOST_LISTED) -> None:
    for index, line in enumerate(lines[:most]):
        row("" if index else title, line)
    if len(lines) > most:
        row("", f"and {len(lines) - most:,} more; see the report")


def _describe_model(plan: Plan) -> None:
    size = plan.projection.size
    if not size.events:
        return
    period = f"period {size.period} min" if size.period else "no projection"
    headways = ", ".join(f"{count:,} {kind}" for kind, count in size.headways._asdict().items())
    classes = counted(size.classes, "class")
    row("Model", f"{period}, {classes}, {size.events:,} events; headways: {headways}")
