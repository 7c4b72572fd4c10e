"""The entries of upgrades, and of their prices."""

from collections.abc import Iterable
from dataclasses import fields

from spi.scenario.model import Scenario, Upgrade, UpgradePrices
from spi.scenario.text.values import Entries, Times, flow, number, overriding, sequence, text
from spi.scenario.write.network import section_entries, station_entries

# What an upgrade writes where it takes a key back to its default.
_DEFAULTS = {
    "passing": "true",
    "plain_line": "false",
    "reoccupation": "1",
    "conflicts": "[]",
    "tracks": "2",
    "headways": "[]",
    "block": "false",
}


def upgrade_lines(scenario: Scenario, upgrades: Iterable[Upgrade], times: Times) -> list[str]:
    return [f"  - {upgrade_entry(scenario, each, times)}" for each in upgrades]


def upgrade_entry(scenario: Scenario, upgrade: Upgrade, times: Times) -> str:
    return flow(_upgrade_entries(scenario, upgrade, times))


def prices_entry(prices: UpgradePrices) -> str | None:
    if prices == UpgradePrices():
        return None
    entries = {each.name: number(getattr(prices, each.name)) or "false" for each in fields(prices)}
    return flow({**entries, "least_headway": Times().duration(prices.least_headway)})


def _upgrade_entries(scenario: Scenario, upgrade: Upgrade, times: Times) -> Entries:
    existing, stations, sections = scenario.unbuilt, {}, []
    for at, station in upgrade.stations.items():
        before, after = (station_entries(each, times) for each in (existing.stations[at], station))
        stations[text(at) or ""] = flow(_changes(before, after))
    for index, section in upgrade.sections.items():
        old = existing.sections[index]
        before, after = (
            section_entries(each, times) | {"clearance": times.duration(each.clearance)}
            for each in (old, section)
        )
        name = {"id": after["id"], "between": after["between"]}
        sections.append(flow(name | _changes(before, after)))
    return {
        "id": text(upgrade.id),
        "cost": number(upgrade.cost),
        "stations": flow({**stations}) if stations else None,
        "sections": sequence(sections) if sections or not stations else None,
    }


def _changes(before: Entries, after: Entries) -> Entries:
    changed = overriding(after, before)
    return {key: _DEFAULTS[key] if value == "null" else value for key, value in changed.items()}
