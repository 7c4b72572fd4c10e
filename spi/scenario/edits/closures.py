"""Which trains a closure's `bridge` picks, and on which dates."""

from collections.abc import Collection, Iterator, Sequence
from functools import cache, reduce
from operator import and_, or_

from spi.scenario.dates.variants import date_label
from spi.scenario.edits.day import Editor, PartTrain, RunPart, WholeTrip
from spi.scenario.edits.stretches import Traversal
from spi.scenario.identity import first_half
from spi.scenario.model import DAY, EVERY_DAY, Calendar, Closure, Days, Range, Run, Seconds
from spi.scenario.windows import preferred_times, windows


def meeting(
    editor: Editor, closed: Sequence[int], bridged: Collection[str] | None
) -> list[WholeTrip]:
    """At their published times; with none, or with kept ones, wherever their slots allow.

    `bridged` has the marks of the trains that meet it at their kept times.
    """
    closures, calendar = [editor.scenario.closures[index] for index in closed], editor.calendar
    sections = {closure.section for closure in closures}

    @cache
    def dates(train: PartTrain) -> list[Days]:
        """By leg, since a train that comes by twice may meet it on other dates each time."""
        part, run = train.part, train.part.run
        if all(sections.isdisjoint(stop.possible_sections) for stop in run.stops):
            return []
        could = None if bridged is None else windows(run, editor.resolution)
        own = could or likely_times(part, editor.resolution)
        shift = train.recurrence * run.periodicity
        legs = meets_by_leg(calendar, run, own, shift, closures, on_any=bridged is not None)
        if bridged is None or mark(train.id, closed) in bridged:
            return legs
        met = calendar.indices(reduce(or_, legs))
        marked = sum(
            1 << i for i in met if mark(train.id, closed, date_label(calendar, i)) in bridged
        )
        return [days & marked for days in legs]

    editor.distinguish(dates)
    return [trip for trip in editor.trips if any(any(dates(train)) for train in trip.trains)]


def in_the_works(editor: Editor, trip: WholeTrip, passages: list[Traversal]) -> list[Traversal]:
    """A train that comes by twice keeps the passage that is clear of the edit's closure."""
    if len(passages) < 2 or not editor.edit.closed:
        return passages
    part, recurrence = trip.model
    closures = [editor.scenario.closures[index] for index in editor.edit.closed]
    times, shift = likely_times(part, editor.resolution), recurrence * part.run.periodicity
    legs = meets_by_leg(editor.calendar, part.run, times, shift, closures)
    return [each for each in passages if any(legs[each.first : each.last])] or passages


def likely_times(part: RunPart, resolution: Seconds) -> list[Range]:
    """Its published times, or else all that its slots allow."""
    own = None if preferred_times(part.run) else windows(part.run, resolution)
    return own or [Range(moment.asked, moment.asked) for moment in part.moments]


def meets_by_leg(
    calendar: Calendar,
    run: Run,
    times: Sequence[Range],
    shift: Seconds,
    closures: Sequence[Closure],
    *,
    on_any: bool = False,
) -> list[Days]:
    """The run's dates on which each leg is closed: on all sections that it may take, or on any."""

    def closed(section: int, under_way: Range) -> Days:
        own = (_met(calendar, each, under_way) for each in closures if each.section == section)
        return reduce(or_, own, 0)

    legs = []
    for leg, stop in enumerate(run.stops[1:]):
        under_way = Range(times[2 * leg].least, times[2 * leg + 1].most).later(shift)
        own = [closed(section, under_way) for section in stop.possible_sections]
        legs.append(run.days & reduce(or_ if on_any else and_, own or [0]))
    return legs


def _met(calendar: Calendar, closure: Closure, under_way: Range) -> Days:
    """The dates of the trains that are under way then. They may differ from the closure's."""
    lags = range(
        (under_way.least - closure.end) // DAY + 1, -((closure.start - under_way.most) // DAY)
    )
    if not calendar.is_stated:
        return int(0 in lags)
    return reduce(or_, (calendar.later(closure.days, -lag) for lag in lags), 0)


def marks(
    calendar: Calendar, train_id: str, closed: Sequence[int], days: Days = EVERY_DAY
) -> Iterator[str]:
    """Those that have a train bridged on these dates, or else wherever it can meet the closure."""
    if days == EVERY_DAY:
        yield mark(train_id, closed)
    else:
        yield from (mark(train_id, closed, date_label(calendar, i)) for i in calendar.indices(days))


def mark(train_id: str, closed: Sequence[int], date: str = "") -> str:
    """Names a train and a closure, which counts from 1."""
    return f"{closed[0] + 1}{date and f' on {date}'}: {first_half(train_id)}"
