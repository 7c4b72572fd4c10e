"""Puts requirements in order, and lets each speak of the time of day at which they clash."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import product

from spi.compiler.requirements import Description, Encounter, RangeRequirement, Requirement
from spi.explain.proofs.cause import ProvenCause
from spi.scenario.dates.words import date_name
from spi.scenario.model import DAY, Place, Range, Run, RunEvent, Scenario, Seconds
from spi.scenario.times import format_clock
from spi.scenario.windows import event_index, windows
from spi.timetable.explanation import Finding

_MOST_TRAINS = 200  # of a run, among which one is chosen
MOST_FINDINGS = 40  # more are summed up, by run and by place


def finding(
    place: Place, message: str, label: str | None = None, window: Range | None = None
) -> Finding:
    return Finding(place.line or None, message, label, window, place.file)


def in_words(names: Sequence[str], most: int = 8) -> str:
    """`a, b and c`; a long list ends with how many more there are."""
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1} more"]
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))


def trains_of(nominals: Sequence[Seconds]) -> str:
    """`trains of 06:00 and 07:00`."""
    noun = "train" if len(nominals) == 1 else "trains"
    return f"{noun} of {in_words([*map(format_clock, nominals)])}"


def with_dates(scenario: Scenario, cause: ProvenCause) -> str:
    """Its summary, and under a calendar the dates on which it occurs."""
    calendar = scenario.calendar
    if not (calendar.is_stated and cause.days):
        return cause.summary
    dates = [date_name(calendar, date) for date in calendar.indices(cause.days)]
    if len(dates) == 1:
        return f"on {dates[0]}, {cause.summary}"
    return f"with the trains of {in_words(dates)} together, {cause.summary}"


def describe(
    scenario: Scenario, runs: Sequence[str], requirements: Sequence[Requirement]
) -> tuple[Finding, ...]:
    """Each run's own requirements, then what ties the runs together."""
    spoken = _clashing_trains(scenario, runs, requirements)
    places = {key: place for place, key in enumerate(runs)}

    def order(requirement: Requirement) -> int:
        if len(requirement.runs) == 1:
            return places[requirement.runs[0]]
        return len(places) if requirement.runs else len(places) + 1

    described = {each: each.describe(scenario, spoken) for each in sorted(requirements, key=order)}
    if len(described) > MOST_FINDINGS:
        return tuple(_summed_up(scenario, described))
    return tuple(finding(*each) for each in described.values())


def is_own_range(requirement: Requirement) -> bool:
    return isinstance(requirement, RangeRequirement) and len(requirement.runs) == 1


def _summed_up(
    scenario: Scenario, described: Mapping[Requirement, Description]
) -> Iterator[Finding]:
    """One finding for each run, and one for each line that states other requirements."""
    by_run, by_place = defaultdict(list), defaultdict(list)
    for requirement, description in described.items():
        if is_own_range(requirement):
            by_run[requirement.runs[0]].append(description)
        else:
            by_place[description.place].append(requirement)
    for key, own in by_run.items():
        first = next((each for each in own if each.window), own[0])
        more = f"; and {len(own) - 1} more of its slots and ranges" if len(own) > 1 else ""
        yield finding(scenario.runs[key].origin.place(), first.text + more, *first[2:])
    for alike in by_place.values():
        first_requirement, *others = sorted(
            alike, key=lambda requirement: -len(set(requirement.runs))
        )
        place, text, label, window = described[first_requirement]
        also = dict.fromkeys(key for each in others for key in each.runs)
        if named := [key for key in also if key not in first_requirement.runs]:
            text += f"; likewise for {in_words(named)}"
        yield finding(place, text, label, window)


def _clashing_trains(
    scenario: Scenario, runs: Sequence[str], requirements: Sequence[Requirement]
) -> dict[str, int]:
    """For each run a train to speak of: one that comes near those that it is tied to."""
    hours = [
        window
        for requirement in requirements
        if not requirement.runs and (window := requirement.describe(scenario, {}).window)
    ]
    chosen: dict[str, int] = {}
    if hours:  # such as those of a closure
        moment = sum(hours[0]) // 2
        chosen[runs[0]] = _nearest(scenario, scenario.runs[runs[0]], moment)
    for requirement in requirements:
        if encounter := requirement.encounter(scenario):
            _choose_pair(scenario, encounter, chosen)
    if not hours:
        starts = {key: chosen.get(key, scenario.runs[key].running[0]) for key in chosen or runs}
        moment = max(_middle(scenario, scenario.runs[key], k) for key, k in starts.items())
    return {key: chosen.get(key, _nearest(scenario, scenario.runs[key], moment)) for key in runs}


def _choose_pair(scenario: Scenario, encounter: Encounter, chosen: dict[str, int]) -> None:
    one, other = scenario.runs[encounter.one.run], scenario.runs[encounter.other.run]
    gap = _usual_time(scenario, encounter.other) - _usual_time(scenario, encounter.one)
    gap -= encounter.lead
    pairs = product(
        [chosen[one.id]] if one.id in chosen else (encounter.trains or one.running)[:_MOST_TRAINS],
        [chosen[other.id]] if other.id in chosen else other.running[:_MOST_TRAINS],
    )
    _, chosen[other.id], chosen[one.id] = min(
        (_distance(scenario, gap + m * other.periodicity - k * one.periodicity), m, k)
        for k, m in pairs
    )


def _distance(scenario: Scenario, difference: Seconds) -> Seconds:
    """Under a calendar, 25:10 is near the next date's 01:10."""
    if scenario.calendar.is_stated:
        return min(difference % DAY, -difference % DAY)
    return abs(difference)


def _nearest(scenario: Scenario, run: Run, moment: Seconds) -> int:
    first = _middle(scenario, run, 0)
    return min(run.running, key=lambda k: _distance(scenario, first + k * run.periodicity - moment))


def _middle(scenario: Scenario, run: Run, recurrence: int) -> Seconds:
    """Of the time in which a train may be under way."""
    own = windows(run, scenario.resolution)
    first = (own[0].least + own[-1].most) // 2 if own else run.first_recurrence
    return first + recurrence * run.periodicity


def _usual_time(scenario: Scenario, event: RunEvent) -> Seconds:
    run = scenario.runs[event.run]
    own = windows(run, scenario.resolution)
    return sum(own[event_index(event.stop, event.kind)]) // 2 if own else run.first_recurrence
