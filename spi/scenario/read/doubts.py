"""Warns of what is well-formed, but probably not meant."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from functools import reduce
from operator import and_

from spi.scenario.model import DAY, EVERY_DAY, Days, Link, Run, Scenario, Section
from spi.scenario.owed import Obligations
from spi.scenario.read.parsing import past_midnight
from spi.scenario.text import Reading, did_you_mean, quote
from spi.scenario.times import format_clock
from spi.scenario.tracks import track_clashes

_PAIR = ("leader", "follower")


def warn_of_lasting_doubts(reading: Reading, base: Scenario, new_stations: Collection[str]) -> None:
    """Those that no edit, closure or exception bears on."""
    _halts(reading, base, new_stations)
    _too_few_units(reading, base, Obligations(base.runs, base.resolution))
    _closed_connections(reading, base)
    for run in base.runs.values():
        _standing_trains(reading, base, run)


def warn_of_doubts(reading: Reading, edited: Scenario) -> None:
    """In the scenario as it is stated, where each thing has its line."""
    history = edited.history
    scenario = history.stated if history else edited
    _midnight(reading, scenario, Obligations(scenario.runs, scenario.resolution))
    _idle_exceptions(reading, scenario, edited)
    _idle_sections(reading, edited)
    _misspelt_categories(reading, edited)
    for run in scenario.runs.values():
        _idle_value(reading, scenario, run)
    for clash in track_clashes(scenario, optional_too=True):
        reading.warn(clash.turnarounds[0].origin.place(), clash.text)


def _midnight(reading: Reading, scenario: Scenario, owing: Obligations) -> None:
    timed = [(run, times) for run in scenario.runs.values() if (times := owing.windows(run.id))]
    if not timed or scenario.calendar.is_stated:
        return
    start = min(times[0].least + run.running[0] * run.periodicity for run, times in timed)
    ends = {run.id: times[-1].most + run.running[-1] * run.periodicity for run, times in timed}
    latest = max(reversed(ends), key=ends.__getitem__)
    for closure in scenario.closures:
        if closure.end <= start and closure.start + DAY < ends[latest]:
            message = f"this closure ends before the first train. {past_midnight(closure.start)}"
            reading.warn(closure.origin.place("from"), message)
    if ends[latest] - start > DAY:
        reading.warn(
            scenario.runs[latest].origin.place(),
            f"the trains may span more than 24 hours, from {format_clock(start)} to "
            f"{format_clock(ends[latest])}; the day does not wrap round, so the last are not kept "
            "clear of the next day's first, unless you add a `calendar`",
        )


def _standing_trains(reading: Reading, scenario: Scenario, run: Run) -> None:
    last = len(run.stops) - 1
    for index, stop in enumerate(run.stops):
        station = scenario.stations[stop.at]
        if station.passing or station.tracks or run.road:
            continue
        if index in (0, last) or stop.section == run.stops[index + 1].section:
            action = {0: "starts", last: "ends"}.get(index, "reverses")
            reading.warn(
                stop.origin.place(),
                f"run {quote(run.id)} {action} at {quote(stop.at)}, where `passing: false` orders "
                "only through trains and does not limit how many stand there",
            )


def _halts(reading: Reading, scenario: Scenario, new: Collection[str]) -> None:
    """None of these keys alone says that a halt on a single line has no loop."""
    sections_at: dict[str, list[Section]] = defaultdict(list)
    for section in scenario.sections:
        for end in section.between:
            sections_at[end].append(section)
    for station in scenario.stations.values():
        if station.id in new or station.tracks:
            continue
        if [section.tracks for section in sections_at[station.id]] != [1, 1]:
            continue
        if station.platforms == 1 and station.passing:
            key, gap = "platforms", "`platforms: 1` still lets a train pass one that stands there"
        elif station.platforms != 1 and not station.passing:
            key, gap = "passing", "`passing: false` still lets several trains stand there"
        elif station.plain_line and station.passing:
            key, gap = "plain_line", "`plain_line: true` still lets trains cross there"
        else:
            continue
        reading.warn(
            station.origin.place(key),
            f"{quote(station.id)} lies on single track, and {gap}; if it has no loop, give it one "
            "track instead, with `tracks: [1]`",
        )


def _too_few_units(reading: Reading, scenario: Scenario, owing: Obligations) -> None:
    leaving, joining = defaultdict(list), defaultdict(list)
    for link in scenario.links:
        if link.kind == "turnaround":
            leaving[link.source.run].append([link])
            joining[link.target.run].append(link)
    for shared in scenario.shared:
        if len(shared.sources) <= len(shared.targets):  # or else a run may go unpaired
            for name in shared.sources:
                leaving[name].append([link for link in shared.pairs if link.source.run == name])
    for name, turnarounds in leaving.items():
        run = scenario.runs[name]
        if len(turnarounds) > run.units:
            owed = _most_at_once(
                scenario,
                (
                    (own, set.intersection(*(set(owing.owed(link)) for link in choices)))
                    for choices in turnarounds
                    if (own := reduce(and_, map(scenario.days_of, choices), EVERY_DAY))
                ),
            )
            _report_units(reading, run, owed, "owes {} turnarounds")
    for name, links in joining.items():
        run = scenario.runs[name]
        if len(links) > run.units:
            partners = ((_partners_days(scenario, k), _sure_partners(k, owing)) for k in links)
            owed = _most_at_once(scenario, partners)
            _report_units(reading, run, owed, "is the partner in {} turnarounds")


def _most_at_once(scenario: Scenario, owing: Iterable[tuple[Days, set[int]]]) -> Counter[int]:
    """By train: in how many of these sets it stands, on the date with most."""
    listed, most = list(owing), Counter[int]()
    for kind in scenario.calendar.kinds(days for days, _ in listed):
        most |= Counter(train for days, trains in listed if days & kind for train in trains)
    return most


def _partners_days(scenario: Scenario, link: Link) -> Days:
    return scenario.calendar.later(scenario.days_of(link), link.next_day)


def _sure_partners(link: Link, owing: Obligations) -> set[int]:
    """The trains of `to` that are an owed train's partner in every timetable."""
    running = owing.runs[link.target.run].running
    partners = owing.partners(link, owing.owed(link)) if owing.has_windows(link) else {}
    return {running[own[0]] for own in partners.values() if len(own) == 1 and own[0] < len(running)}


def _report_units(reading: Reading, run: Run, owed: Counter[int], doing: str) -> None:
    most = max(owed.values(), default=0)
    if most > run.units:
        first = min(train for train, count in owed.items() if count == most)
        units = "1 unit" if run.units == 1 else f"{run.units} units"
        reading.warn(
            run.origin.place("units"),
            f"the {format_clock(run.nominal(first))} train of {quote(run.id)} "
            f"{doing.format(most)}, but has {units}; if it divides or joins, write `units: {most}`",
        )


def _idle_exceptions(reading: Reading, scenario: Scenario, edited: Scenario) -> None:
    for index, entry in enumerate(scenario.exceptions):
        earlier = scenario.exceptions[:index]
        overlaps = (each.start < entry.end and entry.start < each.end for each in earlier)
        runs = (*scenario.runs.values(), *edited.runs.values())
        named = [r for r in runs if not entry.runs or entry.runs & {r.id, r.stated_id}]
        if named and not any(map(entry.trains, named)):
            message = "no train has its nominal time in these hours, so this exception does nothing"
            if entry.days != EVERY_DAY:
                message = message.replace("hours", "hours on these days")
            reading.warn(entry.origin.place(), message)
        elif not entry.frees and not any(overlaps):
            reading.warn(entry.origin.place(), "without `move` or `cancel`, this frees no train")


def _idle_sections(reading: Reading, scenario: Scenario) -> None:
    """Whoever meant to change an earlier file's section has added one that does nothing."""
    if not (added := scenario.added_parallel_sections()):
        return
    used = {
        i for run in scenario.runs.values() for stop in run.stops for i in stop.possible_sections
    }
    for index in added:
        if index not in used:
            section = scenario.sections[index]
            reading.warn(
                section.origin.place("id"),
                f"this adds a parallel section, but no run takes it with `via: {section.id}`; to "
                "change the earlier one, leave the `id` out here and in its closures",
            )


def _misspelt_categories(reading: Reading, scenario: Scenario) -> None:
    """A file of track may name categories that have no run today, so only near misses count."""
    sections = scenario.sections
    entries = (*scenario.headways, *(entry for section in sections for entry in section.headways))
    named = [(e.origin.place(key), getattr(e, key)) for e in entries for key in _PAIR]
    named += ((each.origin.place("only"), name) for each in sections for name in each.only or ())
    known = {run.category for run in scenario.runs.values() if run.category}
    for place, name in dict.fromkeys(named):
        if name and name not in known and (offer := did_you_mean(name, sorted(known))):
            reading.warn(place, f"no run has the category {quote(name)}{offer}")


def _idle_value(reading: Reading, scenario: Scenario, run: Run) -> None:
    if "value" not in run.origin.key_lines or "optional" in run.origin.key_lines:
        return
    if not any(entry.cancel for entry in scenario.exceptions):
        message = "`value` counts only with `optional: true`, or where an exception may `cancel`"
        reading.warn(run.origin.place("value"), message)


def _closed_connections(reading: Reading, scenario: Scenario) -> None:
    for link in scenario.links:
        for event in link.events if link.kind == "connection" else ():
            run = scenario.runs[event.run]
            if not (run.public and run.stops[event.stop].public):
                reading.warn(
                    link.origin.place(),
                    f"{quote(run.id)} is not public at {quote(scenario.station_of(event))}, so no "
                    "passenger uses this connection; it still binds the times",
                )
