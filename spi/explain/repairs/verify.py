"""A repair counts once its text has been read again, and the checker has passed a timetable."""

from dataclasses import replace
from typing import NamedTuple

from spi.errors import InputError
from spi.explain.amendments.amend import Amendment, Needs
from spi.explain.amendments.amend_links import amend_links
from spi.explain.amendments.files import read_files, repair_diff, repaired_files
from spi.explain.amendments.rewrite import Rewritten, rewrite
from spi.explain.amendments.variants import for_whole_runs, timetable_in
from spi.scenario.model import Scenario
from spi.timetable.check.verdict import check
from spi.timetable.explanation import Finding, RepairedFile
from spi.timetable.model import Patterns, Train


class Repair(NamedTuple):
    """Changes to the planner's text, with a timetable that proves them enough."""

    scenario: Scenario  # as read from the repaired text
    changes: tuple[Finding, ...]
    trains: tuple[Train, ...]  # a timetable of it
    patterns: Patterns
    files: tuple[RepairedFile, ...]
    diff: str
    smallest: bool = False


def rewritten(
    scenario: Scenario, needs: Needs, *, cautious: bool = False
) -> tuple[Rewritten | None, Amendment]:
    scenario, needs = scenario.whole_runs, for_whole_runs(scenario, needs)
    amendment = Amendment(scenario, needs)
    amend_links(amendment, cautious=cautious)
    return rewrite(scenario, amendment.runs, amendment.edits), amendment


def verified(scenario: Scenario, needs: Needs, trains: tuple[Train, ...]) -> Repair | None:
    for cautious in (False, True):
        text, amendment = rewritten(scenario, needs, cautious=cautious)
        if text is None or not amendment.changes:
            continue
        files, repaired = repaired_files(scenario, text.texts), text.scenario
        try:
            as_written = read_files(scenario, files) if len(files) > 1 else repaired
        except InputError:
            continue
        own, patterns = timetable_in(repaired, scenario, trains, needs.patterns)
        patterns = {key: times for key, times in patterns.items() if repaired.freed_trains(key)}
        own = _with_shared_turns_only(repaired, own)
        if (
            as_written == repaired
            and not check(replace(repaired, demand=None), own, patterns).violations
        ):
            diff = repair_diff(scenario, text.texts)
            return Repair(repaired, tuple(amendment.changes), own, patterns, files, diff)
    return None


def _with_shared_turns_only(scenario: Scenario, trains: tuple[Train, ...]) -> tuple[Train, ...]:
    """A pair that was written out is no choice any more."""
    sharing = {key for shared in scenario.shared for key in shared.sources}
    return tuple(
        replace(train, turns_into=None) if train.turns_into and train.run not in sharing else train
        for train in trains
    )
