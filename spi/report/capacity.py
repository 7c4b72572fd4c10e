"""What the Capacity view reads of the track's rules, the upgrades and the budgets."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import permutations

from spi.report.numbering import Data, Numbers
from spi.scenario.model import PairHeadway, Scenario, Seconds, Section, Station
from spi.timetable.model import Result


def places_without_passing(scenario: Scenario) -> set[str]:
    """The stations at which trains can neither cross nor overtake each other."""
    sections_at: dict[str, list[Section]] = defaultdict(list)
    for section in scenario.sections:
        for end in section.between:
            sections_at[end].append(section)
    return {at for at, own in scenario.stations.items() if not _can_pass(own, sections_at[at])}


def _can_pass(station: Station, sections: list[Section]) -> bool:
    if not station.passing or (len(station.tracks) or station.platforms) == 1:
        return False
    neighbours = [end for each in sections for end in each.between if end != station.id]
    is_on_double_line = len({*neighbours}) == len(sections) == 2 == min(s.tracks for s in sections)
    if not (station.tracks and is_on_double_line):
        return True
    # With one track for each direction, no train overtakes another.
    return any(
        sum(own.serves("arrival", one) and own.serves("departure", other) for own in station.tracks)
        > 1
        for one, other in permutations(neighbours)
    )


def pair_headways(entries: Iterable[PairHeadway]) -> list[tuple[str | None, str | None, Seconds]]:
    return [(each.leader, each.follower, each.time) for each in entries]


def capacity_data(scenario: Scenario, result: Result, numbers: Numbers) -> Data:
    upgrades = [
        {
            "id": each.id,
            "cost": each.cost,
            "changes": each.changes,
            "trains": [numbers.train(train) for train in each.trains],
            "stations": [numbers.station[at] for at in scenario.upgrades[each.id].stations],
            "sections": list(scenario.upgrades[each.id].sections),
        }
        for each in result.built
    ]
    return {
        "headways": pair_headways(scenario.headways),
        "upgrades": upgrades,
        "budgets": [each._asdict() for each in result.budgets],
    }
