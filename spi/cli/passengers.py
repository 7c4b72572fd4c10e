"""What the terminal says about passengers."""

from collections.abc import Sequence
from typing import NamedTuple

from spi.cli.common import figure, say
from spi.scenario.dates.words import date_name
from spi.scenario.model import Scenario
from spi.timetable.day import Day
from spi.timetable.model import Result
from spi.timetable.passenger_figures import PassengerFigures

_MOST_STRANDED, _MOST_LISTED = 3, 8
_NOTICEABLE = 0.005  # minutes; less is shown as 0


class _Group(NamedTuple):
    """Passengers who gain or lose alike."""

    who: str
    passengers: float
    minutes: float  # that each saves


def say_figures(scenario: Scenario, figures: PassengerFigures | None) -> None:
    if figures is None:
        return
    assumed = " (an assumed demand)" if figures.assumed else ""
    mean = figure(figures.mean_perceived)
    calendar = scenario.calendar
    when = f" on {date_name(calendar, scenario.demand_date)}" if calendar.is_stated else ""
    say(f"Passengers {_people(figures.total)}{when}{assumed}, who perceive {mean} min each")
    if figures.no_journey < figures.total:
        minutes = figures.waiting_minutes, figures.riding_minutes, figures.changing_minutes
        waiting, riding, changing = (figure(figures.for_each_journey(each)) for each in minutes)
        changes = figure(figures.for_each_journey(figures.changes))
        parts = f"{waiting} min at the origin, {riding} aboard, {changing} in {changes} changes"
        say(f"Journeys   on average {parts}")
    if figures.no_journey and scenario.demand:
        share = figure(100 * figures.no_journey / figures.total)
        charge = figure(scenario.demand.no_journey / 60)
        say(f"No journey {_people(figures.no_journey)} ({share} %), charged {charge} min each")
        for origin, destination, passengers in figures.stranded[:_MOST_STRANDED]:
            say(f"{'':<11}{_pair(scenario, origin, destination)}: {_people(passengers)}")
        if len(figures.stranded) > _MOST_STRANDED:
            say(f"{'':<11}and others; see the report")


def say_gains(days: tuple[Day, Day] | None, old: Result, new: Result) -> None:
    """By pair of stations where the scenario has a demand, and else by origin, as the files say."""
    if days and days[0].scenario.demand:
        from spi.analysis.passengers import gains

        rows = [_Group(_pair(days[1].scenario, a, b), *rest) for a, b, *rest in gains(*days)]
        whose = "by origin and destination"
    elif old.passengers and new.passengers:
        before = {each.at: each for each in old.passengers.origins}
        if [each[:2] for each in before.values()] != [e[:2] for e in new.passengers.origins]:
            say("\nThe two have different demands. Give a scenario to compare them under its own.")
            return
        rows = [
            _Group(f"from {at}", passengers, (before[at].perceived_minutes - minutes) / passengers)
            for at, passengers, minutes in new.passengers.origins
            if passengers
        ]
        whose = "by origin; give the scenario too for pairs of stations"
    else:
        return
    assumed = ", of an assumed demand" if new.passengers and new.passengers.assumed else ""
    say(f"\nPassengers{assumed} ({whose})")
    rows = sorted((row for row in rows if abs(row.minutes) >= _NOTICEABLE), key=_all_minutes)
    _say_side("gain", [row for row in reversed(rows) if row.minutes > 0])
    _say_side("lose", [row for row in rows if row.minutes < 0])


def totals(result: Result) -> dict[str, float | None]:
    own = result.passengers
    return {
        "Perceived min, each": own.mean_perceived if own else None,
        "Changes, each": own.for_each_journey(own.changes) if own else None,
        "With no journey": own.no_journey if own else None,
    }


def _say_side(verb: str, rows: Sequence[_Group]) -> None:
    if not rows:
        say(f"  None {verb}.")
        return
    passengers = sum(row.passengers for row in rows)
    mean = abs(sum(map(_all_minutes, rows))) / passengers
    say(f"  {_people(passengers)} {verb} {figure(mean)} perceived min each. Most in all:")
    for who, count, minutes in rows[:_MOST_LISTED]:
        say(f"    {who}: {_people(count)} {verb} {figure(abs(minutes))} min")


def _all_minutes(row: _Group) -> float:
    return row.passengers * row.minutes


def _pair(scenario: Scenario, origin: str, destination: str) -> str:
    return f"{scenario.stations[origin].name} to {scenario.stations[destination].name}"


def _people(count: float) -> str:
    return f"{count:,.0f}" if count >= 10 else figure(count)
