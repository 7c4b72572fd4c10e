"""spi diff"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from spi.analysis.dated_differences import DatedPair, DatedResult
from spi.analysis.differences import CallChange, Comparison, RunShift, compare, whole_trains
from spi.analysis.volume import volume
from spi.cli import common, passengers
from spi.cli.common import figure, say
from spi.errors import InputError, Problem
from spi.scenario.dates.across import same_weekdays
from spi.scenario.dates.typed import date_in
from spi.scenario.dates.variants import date_label
from spi.scenario.dates.words import date_name, in_words
from spi.scenario.model import EVERY_DAY, Calendar, Days, Scenario
from spi.scenario.text import listing
from spi.scenario.times import format_clock, format_duration
from spi.timetable.day import Day
from spi.timetable.model import Result, event_times
from spi.timetable.words import counted

_MOST_TIMES = 6
_MOST_KINDS = 8  # of other dates
_MOST_WAITS = 20

Totals = dict[str, float | None]


def run(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="[SCENARIO] OLD.json NEW.json",
            help="With the scenario of one or both, they are checked, and figures recomputed.",
        ),
    ],
    date: common.PickedDate = None,
) -> None:
    """Compare two timetables: times, tracks, cancellations, waits, units and passengers."""

    days, is_valid = None, True
    if len(files) == 2:
        old, new = (common.read_timetable(file) for file in files)
    elif len(files) == 3:
        both, is_valid = _under(common.read_scenario(files[0]), files[1:])
        (old_day, old), (new_day, new) = both
        days = old_day, new_day
    else:
        raise typer.BadParameter("give two timetables, with or without their scenario before them")
    if is_dated := old.calendar.is_stated or new.calendar.is_stated:
        old, new, found = _compare_dates(old, new, date)
    elif date is None:
        found = compare(old, new)
        say(_headline(found))
    else:
        raise InputError(Problem("neither timetable has a calendar", mend="Leave `--date` out."))
    _say_totals(
        *(
            _figures(own, day, bool(old.cancelled or new.cancelled))
            for own, day in zip((old, new), days or (None, None), strict=True)
        )
    )
    if is_dated:
        say("Trains, calls and travel time are of this date, and units of the whole calendar.")
    _list("Upgrades", _upgrades(old, new))
    _list_trains(found)
    _list("Waits, in minutes a day", _waits(old.waits, new.waits))
    units = (each.vehicles.by_line if each.vehicles else {} for each in (old, new))
    _list("Units", _changes(*units))
    passengers.say_gains(days, old, new)
    _say_totals(_costs(old), _costs(new))
    if not is_valid:
        raise typer.Exit(common.Exit.VIOLATION)


def _compare_dates(
    old: Result, new: Result, typed: str | None
) -> tuple[Result, Result, Comparison]:
    """Says how the two differ on each date, and returns the picked one."""
    both = DatedPair(old, new)
    calendar = both.calendar
    if not both.shared:
        return _compare_periods(old, new, typed)
    date = both.new.busiest_date(both.shared) if typed is None else date_in(calendar, typed)
    old, new = both.old.on(date), both.new.on(date)
    found = both.compare(old, new)
    say(f"{date_name(calendar, date)}: {_headline(found)}")
    others: dict[str, Days] = defaultdict(int)
    for days, own in both.differences(~(1 << date)):
        others[", ".join(_counts(own, with_none=False)) or "trains turn into others"] |= days
    if others:
        _list_dates(calendar, others)
    elif both.shared != 1 << date:
        say("They are the same on all other dates.")
    for name, own_days in (("old", both.old.span), ("new", both.new.span)):
        if alone := own_days & ~both.shared:
            say(f"Only the {name} timetable has {in_words(calendar, alone)}.")
    return old, new, found


def _compare_periods(
    old: Result, new: Result, typed: str | None
) -> tuple[Result, Result, Comparison]:
    """With no date in common, the picked one is compared with the other's busiest such weekday."""
    before, after = (DatedResult(each, each.calendar) for each in (old, new))
    date = after.busiest_date() if typed is None else date_in(new.calendar, typed)
    then = before.busiest_date(same_weekdays(1 << date, new.calendar, old.calendar) or EVERY_DAY)
    dates = f"{date_name(old.calendar, then)} against {date_name(new.calendar, date)}"
    old, new = before.on(then), after.on(date)
    found = compare(old, new, may_rename=True)
    say(f"{dates}: {_headline(found)}\nThe two have no date in common, so no others are compared.")
    return old, new, found


def _list_dates(calendar: Calendar, dates: Mapping[str, Days]) -> None:
    """`dates` are by what differs on them."""
    every, shown = sum(dates.values()), list(dates.items())[:_MOST_KINDS]
    rows = [f"{in_words(calendar, days)}: {what}" for what, days in shown]
    if rest := every - sum(days for _, days in shown):
        rows.append(f"and in other ways: {in_words(calendar, rest)}")
    count, first = calendar.count(every), date_label(calendar, calendar.earliest(every))
    _list(f"They differ on {counted(count, 'other date')}; to see one, add --date {first}", rows)


def _list_trains(found: Comparison) -> None:
    def numbered(row: str, *entries: object) -> str:
        numbers = [number for entry in entries for number in found.numbers.get(entry, ())]
        return f"{row} [no. {listing(dict.fromkeys(numbers), _MOST_TIMES)}]" if numbers else row

    _list("Moved", [numbered(_describe(move), move) for move in found.moves])
    _list("Calls", [numbered(_describe_calls(*item), item[0]) for item in found.calls.items()])
    for title, by_run in (
        ("Cancelled", found.cancelled),
        ("No longer cancelled", found.reinstated),
        ("Added", found.added),
        ("Removed", found.removed),
    ):
        _list(
            title,
            [
                numbered(_departures(run, times), *((run, time) for time in sorted(times)))
                for run, times in by_run.items()
            ],
        )
    tracks = [
        numbered(
            f"{run} {where} {at}, {counted(count, 'train')}: {was or 'none'} -> {now or 'none'}",
            (run, at, was, now),
        )
        for where, changes in (("at", found.tracks.items()), ("towards", found.sections.items()))
        for (run, at, was, now), count in changes
    ]
    _list("Tracks", tracks)
    turns = [f"{run}: {was or 'none'} -> {now or 'none'}" for run, was, now in found.pairings]
    _list("Turns into", turns)


def _upgrades(old: Result, new: Result) -> list[str]:
    rows: list[str] = []
    for words, own, other in (("now built", new, old), ("no longer built", old, new)):
        changes = {each.id: f" ({'; '.join(each.changes)})" for each in own.built if each.changes}
        alone = (key for key in own.upgrades or () if key not in (other.upgrades or ()))
        rows += (f"{words}: {key}{changes.get(key, '')}" for key in alone)
    return rows


def _under(scenario: Scenario, files: list[Path]) -> tuple[list[tuple[Day, Result]], bool]:
    """One of the two may be of another variant. Also says whether neither breaks the scenario."""
    from spi.planning.given.saved import review
    from spi.planning.given.variants import as_it_stands, checked_variant, has_other_trains

    results = [common.read_timetable(file) for file in files]
    checked = [checked_variant(scenario, result) for result in results]
    has_platforms = any(train.platforms for result in results for train in result.trains)
    found, is_valid = [], True
    for file, result, own in zip(files, results, checked, strict=True):
        if own:
            for warning in review(own[0].scenario, result).warnings:
                common.warn(f"{file}: {warning}")
        elif any(checked) and has_other_trains(scenario, result):
            say(f"{file} has other trains than {scenario.file}, so it is taken as it stands.\n")
        else:
            try:
                common.read_checked(scenario, file)
            except typer.Exit:
                if not any(checked):
                    say("Give the scenario of one of the two timetables, or leave it out.")
                    raise
                say("It may be of another variant, so it is compared as it stands.\n")
                is_valid = False
        day, fresh = own or as_it_stands(scenario, result)
        # The scenario would lend its own platforms to both.
        found.append((day, replace(fresh, trains=result.trains) if has_platforms else fresh))
    return found, is_valid


def _headline(found: Comparison) -> str:
    return f"{', '.join(_counts(found, with_none=True))}, {found.unchanged:,} unchanged."


def _counts(found: Comparison, *, with_none: bool) -> list[str]:
    """`with_none`: the usual kinds of change are listed even if there is none."""

    def total(by_run: Mapping[str, list[int]]) -> int:
        return sum(map(len, by_run.values()))

    counts = {
        "moved": sum(move.trains for move in found.moves),
        "with other calls": found.with_other_calls,
        "on other tracks": found.on_other_tracks,
        "cancelled": total(found.cancelled),
        "no longer cancelled": total(found.reinstated),
        "added": total(found.added),
        "removed": total(found.removed),
    }
    usual = ("moved", "added", "removed") if with_none else ()
    listed = [(what, count) for what, count in counts.items() if count or what in usual]
    return [
        f"{count:,} {what}" if place else f"{counted(count, 'train')} {what}"
        for place, (what, count) in enumerate(listed)
    ]


def _departures(run: str, times: list[int]) -> str:
    clocks = [format_clock(time) for time in sorted(times)]
    shown = ", ".join(clocks) if len(clocks) <= _MOST_TIMES else f"{clocks[0]} to {clocks[-1]}"
    return f"{run}: {counted(len(times), 'train')} ({shown})"


def _say_totals(before: Totals, after: Totals) -> None:
    say()
    for name, was in before.items():
        now = after.get(name)
        if (was, now) != (None, None) and name in after:
            say(f"{name:<22}{_change(was, now)}")


def _figures(result: Result, day: Day | None, has_cancellations: bool) -> Totals:
    """Only a scenario knows the kilometres."""
    kilometres: Totals = {}
    if day and (own := volume(day).kilometres) is not None:
        name = "Train-km, all dates" if day.scenario.calendar.is_stated else "Train-km"
        kilometres[name] = round(own, 1)
    travel = sum(times[-1] - times[0] for times in map(event_times, result.trains) if times)
    return {
        "Trains": len(whole_trains(result)),
        **kilometres,
        "Calls": sum(len(train.stops) - len(train.passes) for train in result.trains),
        "Cost of upgrades": result.upgrade_cost,
        "Travel time, minutes": travel / 60,
        "Cancelled trains": len(result.cancelled) if has_cancellations else None,
        "Units": result.vehicles and result.vehicles.total,
        **passengers.totals(result),
    }


def _costs(result: Result) -> Totals:
    waits = sum(result.waits.values()) if result.waits else None
    return {"Waits, minutes": waits, "Objective": result.objective}


def _list(title: str, rows: list[str]) -> None:
    if rows:
        say("\n  ".join([f"\n{title}", *rows]))


def _waits(old: Mapping[str, float], new: Mapping[str, float]) -> list[str]:
    """Of many, those that changed most."""
    growth = {key: abs(new.get(key, 0) - old.get(key, 0)) for key in {**old, **new}}
    changed = sorted(filter(growth.__getitem__, growth), key=lambda key: -growth[key])
    shown = set(changed[:_MOST_WAITS])
    rows = [f"{key}: {_change(old.get(key), new.get(key))}" for key in growth if key in shown]
    rest = len(changed) - len(shown)
    return [*rows, f"and {counted(rest, 'smaller change')}"] if rest else rows


def _changes(old: Mapping[str, float], new: Mapping[str, float]) -> list[str]:
    keys = [key for key in {**old, **new} if old.get(key) != new.get(key)]
    return [f"{key}: {_change(old.get(key), new.get(key))}" for key in keys]


def _change(was: float | None, now: float | None) -> str:
    if was is None or now is None:
        return f"{figure(was)} -> {figure(now)}"
    sign = "+" if now >= was else ""
    return f"{figure(was)} -> {figure(now)} ({sign}{figure(now - was)})"


def _describe_calls(change: CallChange, times: list[int]) -> str:
    kinds = {"no longer calls at": change.lost, "now calls at": change.gained}
    ends = {"starts": change.origin, "ends": change.destination}
    parts = [f"{verb} at {both[1]} instead of {both[0]}" for verb, both in ends.items() if both]
    parts += [f"{words} {', '.join(stations)}" for words, stations in kinds.items() if stations]
    parts += (f"ends at {end}, and starts again at {start}" for end, start in change.gaps)
    return f"{_departures(change.run, times)}, {'; '.join(parts)}"


def _describe(move: RunShift) -> str:
    parts = []
    if move.departure:
        when = "later" if move.departure > 0 else "earlier"
        parts.append(f"departure {format_duration(abs(move.departure))} {when}")
    if move.travel:
        how = "longer" if move.travel > 0 else "shorter"
        parts.append(f"travel time {format_duration(abs(move.travel))} {how}")
    if move.largest is None:
        parts.append("other stops")
    elif move.largest > max(abs(move.departure), abs(move.departure + move.travel)):
        parts.append(f"times on the way move by up to {format_duration(move.largest)}")
    trains = f"{counted(move.trains, 'train')} from {format_clock(move.first)}"
    return f"{move.run}, {trains}: {', '.join(parts)}"
