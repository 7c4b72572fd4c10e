"""A day that keeps every link, and is valid apart from the conflicts of a few runs."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from spi.explain.trial import Subject, Trials
from spi.local.bundles import Bundles
from spi.local.home import Timetable, aims_of, home_day, is_worth_mending, newcomers
from spi.local.mending import Mending
from spi.scenario.model import Run, Scenario

_NO_TIMES = Timetable({}, {})


def base_day(subject: Subject, trials: Trials, hint: Timetable | None) -> Timetable | None:
    """Runs for which no timetable is found are taken off the track, newcomers first.

    None where that does not help, as links or the runs' own bounds are to blame.
    """
    scenario, added = subject.scenario, newcomers(subject.scenario)
    bundles = Bundles(scenario, subject.held)
    # Single trains can be placed later, so only whole runs need a good place now.
    # In a large day, the hint has one for all but the newcomers.
    placing = added if hint and is_worth_mending(scenario) else scenario.runs
    away = set(scenario.runs) if all(map(bundles.is_divisible, placing)) else set()
    mending = mending_off_the_track(subject, away, hint)
    while not mending.mend(trials.settings_for(0.5), "glance"):
        if not trials.time_left or not mending.open_parts:
            return None
        for part in mending.open_parts:
            if not (runs := {key for key, _ in part.trains} - away):
                return None
            away |= runs & added or runs
        mending.restate(*_off_the_track(subject, away))
    return mending.day


def mending_off_the_track(
    subject: Subject, away: Collection[str], hint: Timetable | None = None
) -> Mending:
    scenario = subject.scenario
    home = home_day(scenario, subject.held, hint or _NO_TIMES)
    period, near = scenario.period // 60, aims_of(scenario, home)
    return Mending(*_off_the_track(subject, away), home, period=period, near=near)


def _off_the_track(subject: Subject, away: Collection[str]) -> tuple[Scenario, dict[str, Run]]:
    def changed(runs: Mapping[str, Run]) -> dict[str, Run]:
        return {key: _on_the_road(run) if key in away else run for key, run in runs.items()}

    return replace(subject.scenario, runs=changed(subject.scenario.runs)), changed(subject.held)


def _on_the_road(run: Run) -> Run:
    """There it is in nobody's way."""
    stops = tuple(replace(stop, section=None, tracks=()) for stop in run.stops)
    return replace(run, stops=stops, road=True)
