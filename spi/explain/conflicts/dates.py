"""The dates on which a conflict occurs."""

from collections.abc import Collection, Container, Mapping
from dataclasses import replace

from spi.compiler.requirements import Requirement
from spi.explain.conflicts.minimal import shrink
from spi.explain.trial import Subject, Trials
from spi.scenario.model import DAY, Days, Run, Scenario
from spi.scenario.windows import windows

_FOR_A_TRIAL = 0.3  # of the time left


def conflict_dates(
    subject: Subject,
    runs: Collection[str],
    requirements: Container[Requirement] | None,
    trials: Trials,
) -> Days:
    """So few that the trains of just these have no timetable. None where the time ends first.

    It takes several where the night meets the morning, or where a pattern cannot suit them all.
    """
    calendar = subject.scenario.calendar
    if not calendar.is_stated:
        return 0

    def is_feasible(dates: list[int]) -> bool | None:
        days = sum(1 << date for date in dates)
        scenario = replace(subject.scenario, runs=_only_on(subject.scenario.runs, days))
        own = Subject(scenario, _only_on(subject.held, days))
        return trials.is_feasible(own, runs, requirements, _FOR_A_TRIAL)

    # The later dates are dropped first, so that the earliest are named.
    dates, is_least = shrink(_unlike_dates(subject.scenario, runs)[::-1], is_feasible, trials)
    return sum(1 << date for date in dates) if is_least else 0


def _only_on(runs: Mapping[str, Run], days: Days) -> dict[str, Run]:
    return {key: replace(run, days=run.days & days) for key, run in runs.items()}


def _unlike_dates(scenario: Scenario, keys: Collection[str]) -> list[int]:
    """The first of each kind of day for these runs, with the dates that its trains reach into."""
    calendar, runs = scenario.calendar, [scenario.runs[key] for key in keys]
    links = [link for link in scenario.possible_links if set(link.runs) <= set(keys)]
    nights = range(2 + max((_last_time(scenario, run) // DAY for run in runs), default=0))
    dated = [*(run.days for run in runs), *map(scenario.days_of, links)]
    sets = [calendar.later(days, -lag) for days in set(dated) for lag in nights]
    for closure in scenario.closures:
        lags = range(-(closure.end // DAY), len(nights))
        sets += (calendar.later(closure.days, -lag) for lag in lags)
    firsts = sum(kind & -kind for kind in calendar.kinds(sets))
    return sorted(
        {date for lag in nights for date in calendar.indices(calendar.later(firsts, lag))}
    )


def _last_time(scenario: Scenario, run: Run) -> int:
    own = windows(run, scenario.resolution)
    return (own[-1].most if own else 0) + run.running[-1] * run.periodicity
