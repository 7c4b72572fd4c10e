"""Shows a verb each train on dates on which it, and all that moves with it, is the same.

So no verb need know the calendar. What a verb makes alike of several such dates is joined again.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import fields
from functools import cache

from networkx.utils import UnionFind

from spi.scenario.edits.day.parts import RunPart
from spi.scenario.edits.day.trips import PartTrain
from spi.scenario.identity import first_half, trip_id
from spi.scenario.model import EVERY_DAY, Calendar, DatedTrip, Days, Gtfs, Scenario

Distinction = Callable[[PartTrain], Iterable[Days]]  # dates that an edit treats unlike the others


def by_dates(
    scenario: Scenario, trains: Sequence[PartTrain], distinction: Distinction
) -> list[PartTrain]:
    """Each train once for each kind of its dates."""
    calendar, gtfs = scenario.calendar, scenario.gtfs
    if not calendar.is_stated:
        return list(trains)
    together: UnionFind[str] = UnionFind()
    for train in trains:
        together.union(*_bonds(train, gtfs))
    groups = [together[first_half(train.id)] for train in trains]
    coupled = {group for t, group in zip(trains, groups, strict=True) if len(t.part.run.gtfs) > 1}
    dated: dict[str, set[Days]] = defaultdict(set)
    for train, group in zip(trains, groups, strict=True):
        dated[group].update((train.days, *distinction(train)))
        if group in coupled:  # only the ids of each date tell which pieces make up a trip
            dated[group].update(row.days for row in other_trips(train, gtfs))

    @cache
    def on(part: RunPart, days: Days) -> RunPart:
        return part if days == part.run.days & calendar.every else part.with_run(days=days)

    return [
        PartTrain(on(train.part, days), train.recurrence)
        for train, group in zip(trains, groups, strict=True)
        for days in calendar.kinds(dated[group], train.days)
    ]


def other_trips(train: PartTrain, gtfs: Gtfs) -> Iterator[DatedTrip]:
    for portion in range(len(train.part.run.gtfs)) if gtfs.trips else ():
        yield from train.dated_trips(gtfs, portion)


def _bonds(train: PartTrain, gtfs: Gtfs) -> Iterator[str]:
    """Ids that it shares with its other pieces and halves, and with its buses."""
    part, recurrence = train
    yield first_half(train.id)
    yield from filter(None, (trip_id(portion, recurrence) for portion in part.run.gtfs))
    yield from (row.columns["trip_id"] for row in other_trips(train, gtfs))
    if part.replaces:
        yield from part.replaces[recurrence][:1]
    if part.feeders:
        yield first_half(part.feeders.ids[recurrence])


def first_alike(calendar: Calendar) -> Callable[[RunPart], RunPart]:
    """A function that gives the first part it has met that differs from one in its dates alone."""
    known: dict[tuple[object, ...], RunPart] = {}

    @cache
    def first(part: RunPart) -> RunPart:
        undated = part.with_run(days=EVERY_DAY)
        return known.setdefault(tuple(getattr(undated, f.name) for f in fields(part)), part)

    return first if calendar.is_stated else lambda part: part


def on_their_dates(part: RunPart, dates: dict[int, Days]) -> list[RunPart]:
    """The trains with these recurrences, as one part for each set of dates."""
    alike: dict[Days, list[int]] = defaultdict(list)
    for recurrence, days in dates.items():
        alike[days].append(recurrence)
    return [part.with_run(days=days).only(own) for days, own in alike.items()]
