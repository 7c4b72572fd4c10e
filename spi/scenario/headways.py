"""How far one train stays behind another. The checker has its own account of that."""

from collections.abc import Sequence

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


def headways_behind(scenario: Scenario, section: Section, leader: Run) -> dict[str | None, Seconds]:
    """By the follower's category, where an entry names it. None stands for all others."""
    general = scenario.headways
    if not general and not section.headways:
        return {None: max(section.headway, leader.headway)}
    followers = (None, *(entry.follower for entry in (*general, *section.headways)))
    return {
        follower: max(pair_headway(general, section, leader.category, follower), leader.headway)
        for follower in followers
    }


def shortest_headway(section: Section) -> Seconds:
    """No two trains follow each other more closely."""
    return min([section.headway, *(entry.time for entry in section.headways)])


def _last_match(
    entries: Sequence[PairHeadway], leader: str | None, follower: str | None
) -> PairHeadway | None:
    return next((each for each in reversed(entries) if each.matches(leader, follower)), None)
