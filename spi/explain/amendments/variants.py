"""Repairs under a calendar. They are sought among variants, and written for the runs as stated.

A repair may free trains on the dates of some works alone, so the search has a variant of every run
for each kind of works, whether it has freed trains yet or not.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from spi.compiler.requirements import Stated
from spi.explain.amendments.amend import Needs
from spi.explain.owing import Owing
from spi.scenario.dates.variants import counterparts, kinds_of_works, with_variants
from spi.scenario.model import ExceptionEntry, Link, Range, Run, Scenario, SharedTurnaround
from spi.timetable.grouping import grouped
from spi.timetable.model import Patterns, Train
from spi.timetable.patterns import trains_by_run


def wholly_divided(scenario: Scenario, like: Scenario | None = None) -> Scenario:
    """By its own kinds of works, or by those of the scenario that it is a repair of."""
    if not scenario.calendar.is_stated:
        return scenario
    return with_variants(scenario.whole_runs, kinds_of_works((like or scenario).whole_runs))


def held_in(divided: Scenario, scenario: Scenario, held: Mapping[str, Run]) -> dict[str, Run]:
    """The scenario's held runs, as those of another division of it."""
    pairs = (
        (divided.runs[key], held.get(old)) for key, old in counterparts(divided, scenario).items()
    )
    return {
        run.id: replace(own, id=run.id, days=run.days, variant_of=run.variant_of)
        for run, own in pairs
        if own
    }


def timetable_in(
    divided: Scenario, scenario: Scenario, trains: Sequence[Train], patterns: Patterns
) -> tuple[tuple[Train, ...], Patterns]:
    """The scenario's timetable, as one of another division of it."""
    if not (divided.undivided or scenario.undivided):
        return tuple(trains), patterns
    by_run, old = trains_by_run(trains), counterparts(divided, scenario)
    own = (
        replace(train, run=key, turns_into=None if run.variant_of else train.turns_into)
        for key, run in divided.runs.items()
        for train in by_run.get(old[key], ())
    )
    return tuple(own), {key: patterns[old[key]] for key in old if old[key] in patterns}


def for_whole_runs(scenario: Scenario, needs: Needs) -> Needs:
    """What the variants need, as needs of the runs and links that the text states."""
    whole, draft = scenario.whole_runs, needs.draft
    if whole is scenario:
        return needs
    optional = {run.name for run in draft.runs.values() if run.optional}
    links, shared = _drafted_links(scenario, draft), _drafted_shared(whole, draft)
    added = _named(scenario, draft.exceptions[len(scenario.exceptions) :])
    stated = replace(
        whole,
        runs={k: replace(run, optional=k in optional) for k, run in whole.runs.items()},
        links=tuple(links.get(link, link) for link in whole.links),
        shared=shared,
        sections=draft.sections,
        exceptions=(*whole.exceptions, *added),
    )
    items: dict[object, Link | SharedTurnaround] = dict(zip(draft.shared, shared, strict=True))
    for link, drafted in zip(scenario.links, draft.links, strict=True):
        items[drafted] = links[_undivided(scenario, link)]
    return needs._replace(draft=stated, ranges=list(_ranges(whole, needs, items)))


def _undivided(scenario: Scenario, link: Link) -> Link:
    source, target = (end._replace(run=scenario.runs[end.run].name) for end in link.events)
    return replace(link, source=source, target=target)


def _drafted_links(scenario: Scenario, draft: Scenario) -> dict[Link, Link]:
    """For each link of whole runs, the draft's copy that concedes most."""
    owing = Owing(scenario.whole_runs)
    pairs = zip(scenario.links, draft.links, strict=True)
    copies = grouped(pairs, lambda pair: _undivided(scenario, pair[0]))
    drafted = {}
    for link, own in copies.items():
        changed = [_undivided(scenario, new) for old, new in own if new != old]
        drafted[link] = min(changed, key=lambda each: len(owing.owed(each)), default=link)
    return drafted


def _drafted_shared(whole: Scenario, draft: Scenario) -> tuple[SharedTurnaround, ...]:
    both = zip(whole.shared, draft.shared, strict=True)
    return tuple(replace(drafted, followers=own.followers) for own, drafted in both)


def _ranges(
    whole: Scenario, needs: Needs, items: Mapping[object, Link | SharedTurnaround]
) -> Iterator[tuple[Stated, Range]]:
    """Each as wide as any variant needs it."""

    def as_stated(stated: Stated) -> Stated:
        item = stated.item
        if isinstance(item, Run):
            name = stated.name.replace(item.id, item.name)
            return stated._replace(item=whole.runs[item.name], name=name)
        return stated._replace(item=items.get(item, item))

    ranges = [(as_stated(stated), wider) for stated, wider in needs.ranges]
    for own in grouped(ranges, lambda each: each[0][:3]).values():
        least, most = zip(*(wider for _, wider in own), strict=True)
        yield own[0][0], Range(min(least), max(most))


def _named(scenario: Scenario, entries: Sequence[ExceptionEntry]) -> Iterator[ExceptionEntry]:
    """Entries that differ only in their dates become one."""
    named = (
        replace(entry, runs=frozenset(scenario.runs[key].name for key in entry.runs or ()))
        for entry in entries
    )
    for entry, alike in grouped(named, lambda each: replace(each, days=0)).items():
        yield replace(entry, days=sum({each.days for each in alike}))
