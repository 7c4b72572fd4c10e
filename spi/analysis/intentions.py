"""What one scenario asks that another does not, in words."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from spi.analysis.edits import stated_changes
from spi.scenario.dates.across import same_dates
from spi.scenario.edits.edit import Picks
from spi.scenario.model import EVERY_DAY, Run, Scenario, Section, Station
from spi.scenario.text.source import listing
from spi.scenario.times import format_clock, format_duration
from spi.timetable.grouping import grouped
from spi.timetable.words import counted


def changes_in_words(base: Scenario, variant: Scenario) -> list[str]:
    """Its edits, closures and exceptions, then what it states otherwise than the base."""
    before, after = (Counter(_asked(each)) for each in (base, variant))
    old, new = (_as_stated(each) for each in (base, variant))
    opened = {
        each.id for own in (base, variant) if own.history for each in own.history.new_stations
    }
    return [
        *(after - before).elements(),
        *(f"no longer: {words}" for words in before - after),
        *_stations(old, new, opened),
        *_sections(old, new, opened),
        *_runs(old, new),
        *_rules(old, new),
    ]


def restated_runs(base: Scenario, variant: Scenario) -> set[str]:
    """Those that both state, but with other trains, calls or times."""
    old, new = (_as_stated(each).runs for each in (base, variant))
    return {key for key in old.keys() & new.keys() if any(_run_changes(old[key], new[key]))}


def _place(scenario: Scenario, section: Section) -> str:
    return " – ".join(scenario.stations[at].name for at in section.between)


def _as_stated(scenario: Scenario) -> Scenario:
    stated = (scenario.history.stated if scenario.history else scenario).whole_runs
    return replace(stated, stations=stated.unbuilt.stations, sections=stated.unbuilt.sections)


def _asked(scenario: Scenario) -> Iterator[str]:
    edits = scenario.history.edits if scenario.history else ()
    picks = {(*edit.origin.place(), edit.origin.column): edit.picks for edit in edits}
    for origin, words, _ in stated_changes(scenario):
        who = _picked(picks.get((*origin.place(), origin.column), Picks()))
        yield f"{who}: {words}" if who else words


def _picked(picks: Picks) -> str:
    words = [listing((*picks.lines, *picks.categories, *picks.runs), 4), " to ".join(picks.way)]
    hours = {"from": picks.start, "until": picks.end}
    words += (f"{word} {format_clock(time)}" for word, time in hours.items() if time is not None)
    return " ".join(filter(None, words))


def _stations(old: Scenario, new: Scenario, opened: set[str]) -> Iterator[str]:
    for words, own, other in (("new", new, old), ("without", old, new)):
        known = other.stations.keys() | opened
        if names := [each.name for key, each in own.stations.items() if key not in known]:
            yield f"{words} {'stations' if names[1:] else 'station'} {listing(names)}"
    for key, now in new.stations.items():
        if (was := old.stations.get(key)) and (
            found := _otherwise(_of_station(was), _of_station(now))
        ):
            yield f"{now.name}: {found}"


def _of_station(station: Station) -> dict[str, object]:
    return {
        "tracks": len(station.tracks) or station.platforms or "unlimited",
        "trains can pass": "yes" if station.passing else "no",
        "time to change": format_duration(station.min_transfer),
        "crossing moves": len(station.conflicts),
    }


def _sections(old: Scenario, new: Scenario, opened: set[str]) -> Iterator[str]:
    """A new station splits a section, which its own edit says."""
    before, after = (grouped(each.sections, lambda s: frozenset(s.between)) for each in (old, new))
    is_split = {at for own in (before, after) for ends in own if ends & opened for at in ends}
    places = defaultdict(list)
    for ends, own in (before | after).items():
        name = _place(new if ends in after else old, own[0])
        if ends in before and ends in after:
            places[_otherwise(_of_line(before[ends]), _of_line(after[ends]))].append(name)
        elif not ends <= is_split:
            places["new track" if ends in after else "no track"].append(name)
    yield from (f"{listing(names, 4)}: {what}" for what, names in places.items() if what)


def _of_line(parallel: Sequence[Section]) -> dict[str, object]:
    return {
        "tracks": sum(each.tracks for each in parallel),
        "headway": format_duration(min(each.headway for each in parallel)),
        "clearance": format_duration(min(each.clearance for each in parallel)),
    }


def _otherwise(was: dict[str, object], now: dict[str, object]) -> str:
    return ", ".join(
        f"{key} {now[key]} instead of {was[key]}" for key in was if was[key] != now[key]
    )


def _runs(old: Scenario, new: Scenario) -> Iterator[str]:
    lines: dict[str, dict[str, None]] = defaultdict(dict)
    trains: Counter[str] = Counter()
    for key, run in {**old.runs, **new.runs}.items():
        was, now = old.runs.get(key), new.runs.get(key)
        if was and now:
            kinds = [*_run_changes(was, now), *_other_dates(old, new, key)]
        else:
            kinds = ["added" if now else "taken out"]
        for kind in kinds:
            lines[kind][run.line_name] = None
            trains[kind] += len(run.running)
    for kind, own in lines.items():
        yield f"{listing(own, 4)} {kind}: {counted(trains[kind], 'train')}"


def _run_changes(was: Run, now: Run) -> Iterator[str]:
    if was.periodicity != now.periodicity and len(now.running) > 1:
        every, before = (format_duration(each.periodicity) for each in (now, was))
        yield f"every {every} instead of {before}"
    elif [*map(was.nominal, was.running)] != [*map(now.nominal, now.running)]:
        yield "at other hours"
    elif _calls(was) == _calls(now) and _timing(was) != _timing(now):
        yield "with other times"
    if _calls(was) != _calls(now):
        yield "with other calls"
    if was.units != now.units:
        yield f"with {counted(now.units, 'unit')} instead of {was.units}"


def _other_dates(old: Scenario, new: Scenario, key: str) -> Iterator[str]:
    """Among those that both calendars have."""
    shared, was = (
        same_dates(days, old.calendar, new.calendar) for days in (EVERY_DAY, old.runs[key].days)
    )
    if was != new.runs[key].days & shared:
        yield "on other dates"


def _calls(run: Run) -> list[str]:
    return [stop.at for stop in run.stops if not stop.passes]


def _timing(run: Run) -> object:
    """A station that it passes makes no difference."""
    calls = [
        (s.dwell, s.arrival, s.departure, s.preferred_arrival, s.preferred_departure)
        for s in run.stops
        if not s.passes
    ]
    return calls, [sum(ends) for ends in zip(*run.whole_trips.values(), strict=True)]


def _rules(old: Scenario, new: Scenario) -> Iterator[str]:
    for kind in ("connection", "turnaround"):
        was, now = (
            {(k.runs, k.time) for k in each.possible_links if k.kind == kind and not k.assumed}
            for each in (old, new)
        )
        if pairs := {runs for runs, _ in was ^ now if old.runs.keys() & new.runs.keys() >= {*runs}}:
            yield f"{counted(len(pairs), kind)} added, changed or dropped"
    if offered := [key for key in new.upgrades if key not in old.upgrades]:
        yield f"may build {listing(offered)}"
