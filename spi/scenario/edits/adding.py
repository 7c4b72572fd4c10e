"""Adds copies of trains, which give way to those that were there."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from spi.scenario.edits.day import Editor, PartTrain, WholeTrip
from spi.scenario.edits.day.dates import on_their_dates
from spi.scenario.edits.day.parts import RunPart, restated
from spi.scenario.identity import label
from spi.scenario.model import Days, GtfsTrip, Origin, Range, Seconds, Stop
from spi.scenario.times import format_clock

_OF_ONE_TRIP = (
    "trip_id",
    "block_id",
    "trip_short_name",
    "exact_times",
    "through_from",
    "empty_run_from",
    "overlaps",
)
# Against the model's: a copy is the first to be slowed down, or cancelled.
_WEIGHT, _VALUE = 0.1, 0.5


class Copy(NamedTuple):
    """A train that is to be added, like one that runs already."""

    model: WholeTrip
    later: Seconds  # than the model
    within: Seconds
    follows: bool  # its model's pattern, if that is not fixed; or else it leaves at a clock time
    days: Days


def add_copies(editor: Editor, copies: Iterable[Copy]) -> list[str]:
    """Copies of one run's trains that lie alike after them, on the same dates, make a run."""
    alike: dict[tuple[object, ...], list[Copy]] = defaultdict(list)
    for copy in copies:
        trains = [(t.part.run.id, portion) for t, portion in copy.model.pieces]
        whole = tuple(t.recurrence for t in copy.model.trains) if len(trains) > 1 else ()
        alike[*trains, whole, copy.later, copy.within, copy.follows].append(copy)
    parts = []
    for own in alike.values():
        dates: dict[int, Days] = defaultdict(int)
        for copy in own:
            dates[copy.model.model.recurrence] |= copy.days
        parts += on_their_dates(_copied(editor, own[0]), dates)
    added = editor.add((part, f"{part.added_as or part.family}+") for part in parts)
    return sorted(format_clock(part.asked(0, k)) for part in added for k in part.run.running)


def _copied(editor: Editor, copy: Copy) -> RunPart:
    model, origin = copy.model.model, editor.origin
    part = editor.ready(model.part).delayed(0, copy.later, origin)
    if part.is_fixed or not copy.follows:
        is_exact = part.is_published or len(copy.model.pieces) > 1
        part = _at_asked_times(part, origin, is_exact=is_exact)
    run, destination = part.run, editor.scenario.stations[part.stations[-1]].name
    part = part.with_run(
        line=copy.model.line,
        numbers=(),
        headsign=destination if (run.headsign or "").isdigit() else run.headsign,
        gtfs=tuple(_shared_columns(portion, model) for portion in run.gtfs),
        slack=None,
        weight=_WEIGHT * run.weight,
        value=_VALUE * run.value,
    )
    within = copy.within - copy.within % editor.resolution
    no_trains = ((),) * len(part.replaces)  # a bus's copy is still a bus
    return replace(
        part, within=within, is_exact=False, feeders=None, aliases=(), replaces=no_trains
    )


def _at_asked_times(part: RunPart, origin: Origin, *, is_exact: bool) -> RunPart:
    """It leaves at one time. `is_exact`: all its trips and dwells are as asked, too."""
    asked = [moment.asked for moment in part.moments]
    lengths = [max(later - earlier, 0) for earlier, later in pairwise(asked)]

    def step(event: int, stated: Range) -> Range:
        least = min(max(lengths[event], stated.least), stated.most)
        return Range(least, least if is_exact else stated.most)

    stops: list[Stop] = []
    for index, stop in enumerate(part.run.stops):
        stop = replace(
            stop, arrival=None, departure=None, preferred_arrival=None, preferred_departure=None
        )
        if stop.trip:
            is_last = 2 * index > len(lengths)
            dwell = stop.dwell if is_last else step(2 * index - 1, stop.dwell)
            stop = replace(stop, trip=step(2 * index - 2, stop.trip), dwell=dwell)
        stops.append(stop)
    stops[0] = restated(stops[0], origin, departure=Range(asked[0], asked[0]))
    moments = [moment._replace(gap=None) for moment in part.moments]
    travel = None if is_exact else part.run.travel_time
    part = part.rebuilt(stops, moments, travel_time=travel)
    shift = asked[0] - part.run.first_recurrence
    skip = frozenset(time + shift for time in part.run.skip)
    return replace(part.with_run(first_recurrence=asked[0], skip=skip), is_fixed=True)


def _shared_columns(portion: GtfsTrip, model: PartTrain) -> GtfsTrip:
    """Without what tells one trip of a feed from the next, such as a number in the headsign."""
    return {
        column: values
        for column, values in portion.items()
        if column not in _OF_ONE_TRIP
        and not (column == "trip_headsign" and label(values, model.recurrence).isdigit())
    }
