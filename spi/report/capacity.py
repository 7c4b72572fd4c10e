"""What the Capacity view reads of the track's rules, the upgrades and the budgets."""

from collections.abc import Iterable

from spi.report.numbering import Data, Numbers
from spi.scenario.model import PairHeadway, Scenario, Seconds, Station
from spi.timetable.model import Result


def can_pass(station: Station) -> bool:
    return station.passing and (len(station.tracks) or station.platforms) != 1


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
