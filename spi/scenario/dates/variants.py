"""Splits a run with freed trains into *variants*, so that works change their own dates alone.

Each variant is a run with some of the dates. All share one pattern and one choice of tracks.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product

from spi.scenario.dates.words import WEEKDAYS
from spi.scenario.identity import free_name, train_ids
from spi.scenario.model import DAY, Calendar, Days, Link, Range, Run, Scenario, SharedTurnaround
from spi.scenario.windows import windows, with_same_windows

Variants = Mapping[str, Sequence[Run]]  # by the undivided run, whose id the first keeps


def with_variants(scenario: Scenario, by: Sequence[Days] = ()) -> Scenario:
    """Of a scenario that has none. If kinds of day are given, every run is split by those."""
    if not scenario.calendar.is_stated:
        return scenario
    kinds = sorted(by or kinds_of_works(scenario), key=lambda days: -days.bit_count())
    dates = {
        key: _parts(run, kinds) if by else _dates_of_variants(scenario, run, kinds)
        for key, run in scenario.runs.items()
    }
    if all(len(own) == 1 for own in dates.values()):
        return scenario
    ids, taken = train_ids(scenario), set(scenario.runs)
    variants = {
        key: _split(scenario.calendar, with_same_windows(run, ids=ids[key]), dates[key], taken)
        if len(dates[key]) > 1
        else [run]
        for key, run in scenario.runs.items()
    }
    runs = {run.id: run for own in variants.values() for run in own}
    divided = replace(scenario, runs=runs, undivided=scenario)
    if history := scenario.history:
        descents = {run.id: own for key, own in history.descents.items() for run in variants[key]}
        divided = replace(divided, history=replace(history, descents=descents))
    return _relinked(divided, variants)


def counterparts(scenario: Scenario, other: Scenario) -> dict[str, str]:
    """For each run, the variant that has its first date in another division of the same runs."""
    by_name = defaultdict(list)
    for run in other.runs.values():
        by_name[run.name].append(run)
    first_dates = ((key, run.name, run.days & -run.days) for key, run in scenario.runs.items())
    return {
        key: next((each.id for each in by_name[name] if each.days & first), name)
        for key, name, first in first_dates
    }


def variants_of(scenario: Scenario, keys: Iterable[str]) -> list[str]:
    """These runs, with all that share their patterns."""
    names = {scenario.runs[key].name for key in keys}
    return [key for key, run in scenario.runs.items() if run.name in names]


def kinds_of_works(scenario: Scenario) -> list[Days]:
    """Groups the dates with the same exceptions and dated changes, and closures at the same hours.

    A closure counts anew for each distance in days. Otherwise one that reaches into Friday's last
    hour would make Friday like the Saturday on which it lasts all day.
    """
    dated = [*(entry.days for entry in scenario.exceptions), *scenario.edited_days]
    dated += _added_to_published(scenario)
    return scenario.calendar.kinds([*dated, *_closed_dates(scenario)])


def _added_to_published(scenario: Scenario) -> list[Days]:
    """Published trains give way to a run that the top file adds on that run's dates alone."""
    runs = scenario.runs.values()
    if not any(run.slack is not None and run.origin.file for run in runs):
        return []
    return [run.days for run in runs if not run.origin.file and not run.lineage]


def _closed_dates(scenario: Scenario) -> Iterator[Days]:
    calendar = scenario.calendar
    closures = {(each.start, each.end, each.days) for each in scenario.closures}
    under_way = _hours_under_way(scenario) if closures else {}
    for start, end, closed in closures:
        reached: dict[int, Days] = defaultdict(int)  # by the days from the trains' date to its own
        for (least, most), days in under_way.items():
            for lag in range((least - end) // DAY + 1, -((start - most) // DAY)):
                reached[lag] |= days
        yield from (days & calendar.later(closed, -lag) for lag, days in reached.items())


def _hours_under_way(scenario: Scenario) -> dict[Range, Days]:
    """The possible times of each train, from its first departure to its last arrival."""
    hours: dict[Range, Days] = defaultdict(int)
    calendar = scenario.calendar
    for run in scenario.runs.values():
        if not (own := windows(run, scenario.resolution)):
            continue
        dated = (entry.days for entry in scenario.exceptions if entry.trains(run))
        for days in calendar.kinds(dated, run.days):
            freed = scenario.freed_trains(replace(run, days=days))
            for k in run.running:
                early, late = (freed[k].advance, freed[k].move) if k in freed else (0, 0)
                span = Range(own[0].least - early, own[-1].most + late).later(k * run.periodicity)
                hours[Range(max(span.least, 0), span.most)] |= days
    return hours


def _parts(run: Run, kinds: Sequence[Days]) -> list[Days]:
    return [days for kind in kinds if (days := kind & run.days)]


def _dates_of_variants(scenario: Scenario, run: Run, kinds: Sequence[Days]) -> list[Days]:
    """The most usual dates come first. Those on which no train is freed are all alike."""
    own = _parts(run, kinds)
    is_freed = run.is_loose or any(each.frees and each.trains(run) for each in scenario.exceptions)
    if len(own) == 1 or not is_freed:
        return [run.days]
    freed = [days for days in own if scenario.freed_trains(replace(run, days=days))]
    plain = sum(own) - sum(freed)
    return [plain, *freed] if plain else freed


def dated_id(run: str, calendar: Calendar, days: Days) -> str:
    """For what a run is on some of its dates."""
    return f"{run}@{date_label(calendar, calendar.earliest(days))}"


def date_label(calendar: Calendar, index: int) -> str:
    return str(calendar.date(index)) if calendar.first else WEEKDAYS[index][:3]


def _split(calendar: Calendar, run: Run, dates: Sequence[Days], taken: set[str]) -> list[Run]:
    variants = [with_same_windows(run, days=dates[0])]
    for days in dates[1:]:
        key = free_name(dated_id(run.id, calendar, days), taken)
        variants.append(with_same_windows(run, id=key, days=days, variant_of=run.id))
    return variants


def _relinked(scenario: Scenario, variants: Variants) -> Scenario:
    def copies(link: Link) -> list[Link]:
        """For each two variants that share one of its dates."""
        every = (
            replace(
                link, source=link.source._replace(run=a.id), target=link.target._replace(run=b.id)
            )
            for a, b in product(*map(variants.__getitem__, link.runs))
        )
        return list(filter(scenario.days_of, every))

    def others(link: Link) -> list[Link]:
        return [each for each in copies(link) if each != link]

    def followed(shared: SharedTurnaround) -> SharedTurnaround:
        followers = [(pair, each) for pair, link in shared.followers for each in copies(link)]
        followers += ((link.runs, each) for link in shared.pairs for each in others(link))
        return replace(shared, followers=tuple(followers))

    links = [each for link in scenario.links for each in copies(link)]
    for shared in scenario.shared:
        links += (each.handing_over() for link in shared.unowed for each in others(link))
    return replace(scenario, links=tuple(links), shared=tuple(map(followed, scenario.shared)))
