"""What an export of trains and their calls cannot hold, with counts."""

from collections.abc import Collection, Iterator

from spi.exchange.notes import Notes
from spi.scenario.dates.words import in_words
from spi.scenario.model import EVERY_DAY, Days, Scenario
from spi.scenario.text.source import listing
from spi.timetable.day import Day
from spi.timetable.patterns import preferred_times

_LONGEST_DATES = 60  # letters


def other_dates(scenario: Scenario, written: Days) -> Iterator[str]:
    calendar = scenario.calendar
    if others := calendar.every & ~written:
        words = in_words(calendar, others)
        named = f" ({words})" if len(words) <= _LONGEST_DATES else ""
        yield f"the calendar's other dates: {calendar.count(others):,}{named}"


def beyond_one_date(scenario: Scenario, date: int) -> Iterator[str]:
    yield from other_dates(scenario, 1 << date)
    overnight = (link for link in scenario.links if link.next_day)
    if count := sum(scenario.days_of(link) >> date & 1 for link in overnight):
        yield f"links to the next day: {count:,}"


def hidden_from_the_public(
    day: Day, written: Collection[tuple[str, int, int]], days: Days = EVERY_DAY
) -> list[str]:
    """`written` has the run, recurrence and stop of each call that is in the export."""
    notes = Notes()
    for train in day.trains:
        run = day.runs[train.run]
        if not run.days & days:
            continue
        if not run.public:
            notes["trains that are not public"].append(run.name)
            continue
        for index, stop in enumerate(run.stops):
            if (*train.key, index) in written:
                continue
            if stop.passes:
                notes["times at passed stations"].append(stop.at)
            elif not stop.public:
                notes["stops that are not public"].append(stop.at)
    return notes.lines()


def timetable_losses(day: Day, days: Days = EVERY_DAY) -> list[str]:
    notes = Notes()
    for key in day.freed:
        if not (run := day.runs[key[0]]).days & days:
            continue
        if key in day.by_key:
            if day.times[key] != day.planned_times(key):
                notes["the usual times of moved trains, which have their real ones"].append(
                    run.name
                )
        elif key[0] in day.patterns:
            notes["cancelled trains"].append(run.name)
    return notes.lines()


def rules_of(scenario: Scenario, but: Collection[str] = ()) -> Iterator[str]:
    """One line for the rules that this scenario has, and one for its demand."""
    links, stations = scenario.possible_links, scenario.stations.values()
    runs = scenario.runs.values()
    counts = {
        "sections": len(scenario.sections),
        "connections": sum(link.kind == "connection" for link in links),
        "dependencies": sum(link.kind == "dependency" for link in links),
        "turnarounds": sum(link.kind == "turnaround" and not link.through for link in links),
        "symmetries": len(scenario.symmetries),
        "platform counts": sum(station.platforms is not None for station in stations),
        "reoccupation times": sum(bool(station.tracks) for station in stations),
        "conflicting moves": sum(len(station.conflicts) for station in stations),
        **track_rules(scenario),
        "closures": len(scenario.closures),
        "exceptions": len(scenario.exceptions),
        "runs' numbers of units": sum(run.units > 1 for run in runs),
        "runs' supplements": sum(bool(run.supplement) for run in runs),
        "runs' preferred times": sum(bool(preferred_times(run)) for run in runs),
    }
    stated = [f"{what} {count:,}" for what, count in counts.items() if count and what not in but]
    if stated:
        yield f"the rules behind the times: {', '.join(stated)}"
    if "notes" not in but:
        yield from run_notes(scenario)
    if scenario.demand:
        passengers = sum(flow.passengers for flow in scenario.demand.flows)
        yield f"the demand: {passengers:,.0f} passengers"


def run_notes(scenario: Scenario) -> Iterator[str]:
    if noted := dict.fromkeys(run.stated_id for run in scenario.runs.values() if run.note):
        yield f"runs' notes: {len(noted):,} ({listing(noted, 5)})"


def track_rules(scenario: Scenario) -> dict[str, int]:
    """The finer ones, and upgrades, which no export holds."""
    sections, stations = scenario.sections, scenario.stations.values()
    tracks = [track for station in stations for track in station.tracks]
    runs = [run for run in scenario.runs.values() if not run.variant_of]
    pairs = len(scenario.headways) + sum(len(each.headways) for each in sections)
    return {
        "headways between categories": pairs,
        "block sections": sum(each.block for each in sections),
        "sections for some categories only": sum(each.only is not None for each in sections),
        "choices of section": sum(bool(stop.via) for run in runs for stop in run.stops),
        "tracks for one direction": sum(
            (t.origins, t.destinations) != (None, None) for t in tracks
        ),
        "track rotations": sum(each.rotation > 1 for each in stations),
        "upgrades": len(scenario.upgrades),
    }
