"""Stretches of time that recur through the day, and how two of them are kept apart."""

from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from spi.compiler.classes import Event, GridRun, Span, Steps, reach
from spi.compiler.dates import overlapping
from spi.compiler.model import Guard, Model, activity
from spi.pesp.network import Activity, Disjunct
from spi.scenario.model import EVERY_DAY, Days


class Stay(NamedTuple):
    """From `start` + offset until `end` + offset + lag, for each offset, while the guard holds."""

    start: Event
    end: Event
    offsets: Sequence[Steps]  # ascending
    shortest: Steps = 0
    lag: Steps = 0
    guard: Guard = ()
    days: Days = EVERY_DAY  # from whose midnight its times count

    @property
    def extent(self) -> Span:
        """All that it may cover of the day."""
        return Span(
            self.start.window.least + self.offsets[0],
            self.end.window.most + self.lag + self.offsets[-1],
        )


def stay_of(run: GridRun, start: Event, end: Event) -> Stay:
    """Between two events of each of these trains."""
    return Stay(start, end, run.offsets, reach(start, end).least, days=run.run.days)


def near_pairs(model: Model, stays: Sequence[Stay], gap: Steps) -> Iterator[tuple[int, int]]:
    """The indices of stays whose hours overlap, on one date or two; each stay with itself too."""
    extents = [(each.extent, index) for index, each in enumerate(stays)]
    end, dates = max((extent.most for extent, _ in extents), default=0) + gap, model.dates
    extents = sorted(
        (extent.shifted(lag * dates.day), index)
        for extent, index in extents
        for lag in dates.within(Span(0, end - extent.least))
    )
    starts = [extent.least for extent, _ in extents]
    pairs = (
        (min(index, other), max(index, other))
        for place, (extent, index) in enumerate(extents)
        for _, other in extents[place : bisect_right(starts, extent.most + gap)]
    )
    return iter(dict.fromkeys(pairs)) if len(extents) > len(stays) else pairs


def open_leads(one: Stay, other: Stay, gap: Steps) -> Span:
    """A *lead* is an offset of the one minus an offset of the other.

    Up to the least of these the other surely comes after, and from the most on surely before.
    """
    after = reach(one.end, other.start).least - one.lag
    before = reach(one.start, other.end).most + other.lag
    return Span(after - gap, before + gap)


def close_leads(
    model: Model, one: Stay, other: Stay, gap: Steps, *, are_one_run: bool = False
) -> set[Steps]:
    """The leads at which both really run, and might come closer than the gap.

    Where they are stays of one run, a train is in no conflict with itself.
    """
    leads: set[Steps] = set()
    for lag, own in leads_by_lag(model, one, other, gap):
        leads |= own - {0} if are_one_run and not lag else own
    return leads


def leads_by_lag(
    model: Model, one: Stay, other: Stay, gap: Steps
) -> Iterator[tuple[int, set[Steps]]]:
    """The other's date is so many days later, and its offsets then have those days too."""
    if not model.dates.calendar.is_stated:
        yield 0, leads_on_one_clock(one, other, gap)
        return
    for lag, _ in model.dates.lags(
        one.days, other.days, overlapping(one.extent, other.extent, gap)
    ):
        later = other._replace(offsets=[each + lag * model.dates.day for each in other.offsets])
        yield lag, leads_on_one_clock(one, later, gap)


def leads_on_one_clock(one: Stay, other: Stay, gap: Steps) -> set[Steps]:
    low, high = open_leads(one, other, gap)
    theirs = other.offsets
    return {
        offset - theirs[index]
        for offset in one.offsets
        for index in range(bisect_right(theirs, offset - high), bisect_left(theirs, offset - low))
    }


def keep_apart(
    model: Model,
    one: Stay,
    other: Stay,
    gap: Steps,
    guard: Guard = (),
    leads: Collection[Steps] | None = None,
) -> None:
    """One ends at least the gap before the other begins: at these leads, or at all real ones.

    A single order says between which two leads the stays pass each other.
    """
    real = sorted(close_leads(model, one, other, gap) if leads is None else leads)
    if not real:
        return
    low, high = open_leads(one, other, gap)
    guard_id = model.guard(
        one.guard + other.guard + guard, one.start, one.end, other.start, other.end
    )
    needed = 2 * gap + one.shortest + other.shortest
    spacing = _even_spacing(real, low, high)
    if spacing and spacing >= needed:
        members = _activities(one, other, gap, Span(real[0], real[0] + spacing))
        model.builder.add_periodic(members, spacing, guard_id)
        model.refuse_if_too_large()
        return
    latest_after = reach(one.end, other.start).most - one.lag - gap
    earliest_before = reach(one.start, other.end).least + other.lag + gap
    disjuncts = [
        Disjunct(passed, coming)
        for passed, coming in pairwise([low, *real, high])
        if coming - passed >= needed and passed <= latest_after and coming >= earliest_before
    ]
    model.add_disjunction(_activities(one, other, gap, Span(0, 0)), disjuncts, guard_id)


def _even_spacing(leads: Sequence[Steps], low: Steps, high: Steps) -> Steps | None:
    """The period of the leads, if they recur regularly over all that the windows leave open."""
    spacings = {later - lead for lead, later in pairwise(leads)}
    if len(spacings) != 1:
        return None
    spacing = spacings.pop()
    return spacing if leads[0] - spacing <= low and leads[-1] + spacing >= high else None


def _activities(one: Stay, other: Stay, gap: Steps, between: Span) -> list[Activity]:
    least = between.least + gap
    most = between.most - gap
    both = one.shortest + other.shortest
    after = activity(one.end, other.start, Span(least + one.lag, most - both + one.lag))
    before = activity(one.start, other.end, Span(least + both - other.lag, most - other.lag))
    return [after] if after == before else [after, before]
