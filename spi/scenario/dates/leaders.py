"""A run has one choice of tracks and sections, however its dates are split."""

from spi.scenario.model import Scenario


def track_leaders(scenario: Scenario) -> dict[str, str]:
    """For each run, the first with which it shares its tracks and sections on other dates.

    Variants do so, and so do the trains that an edit with `days` leaves as they were.
    """
    first: dict[tuple[str, bool], str] = {}
    leaders = {}
    for key, run in scenario.runs.items():
        is_as_stated = scenario.calendar.is_stated and not (run.lineage and run.lineage.edits)
        name = run.stated_id if is_as_stated else run.name
        leaders[key] = first.setdefault((name, is_as_stated), key)
    return leaders
