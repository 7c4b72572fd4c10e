"""How far one train stays behind another. The checker has its own account of that."""

from collections.abc import Iterable, Sequence

from spi.scenario.model import PairHeadway, Run, Scenario, Seconds, Section


def ruling_entry(
    general: Sequence[PairHeadway], section: Section, leader: str | None, follower: str | None
) -> PairHeadway | None:
    """The one that sets the headway between two categories; None where the section's own holds."""
    if own := _last_match(section.headways, leader, follower):
        return own
    raising = _last_match(general, leader, follower)
    return raising if raising and raising.time > section.headway else None


def pair_headway(
    general: Sequence[PairHeadway], section: Section, leader: str | None, follower: str | None
) -> Seconds:
    """Between two categories. `general` are the scenario's."""
    entry = ruling_entry(general, section, leader, follower)
    return entry.time if entry else section.headway


def headway_behind(
    scenario: Scenario, section: Section, leader: Run, follower: str | None
) -> Seconds:
    """From a train of this run to one of that category."""
    return max(pair_headway(scenario.headways, section, leader.category, follower), leader.headway)


def has_pair_headways(scenario: Scenario, section: Section) -> bool:
    return bool(section.headways or scenario.headways)


def _last_match(
    entries: Sequence[PairHeadway], leader: str | None, follower: str | None
) -> PairHeadway | None:
    return next((each for each in reversed(entries) if each.matches(leader, follower)), None)


def categories_of(runs: Iterable[Run]) -> list[str | None]:
    return list(dict.fromkeys(run.category for run in runs if not run.road))
