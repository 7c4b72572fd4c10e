"""`extend`: a train goes on beyond its last station, or starts before its first."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

from spi.scenario.edits.day import Editor, PartTrain, WholeTrip
from spi.scenario.edits.day.parts import USUAL_DWELL, RunPart, as_call, event_times, plus, restated
from spi.scenario.edits.edit import Refused, Verb
from spi.scenario.edits.retiming import nothing_to_do, put_changes
from spi.scenario.edits.shortening import heading_for
from spi.scenario.edits.stretches import way
from spi.scenario.model import Range, RoutedTrip, Seconds, Stop
from spi.scenario.routes import Step, shared_out
from spi.scenario.text import quote
from spi.scenario.times import rounded_up


@dataclass(frozen=True)
class Extend(Verb):
    """Trains that end at `at` go on to `to`, and those that start there come from it."""

    at: str
    to: str
    trip: Range
    dwell: Range | None = None
    via: str | None = None

    @property
    def words(self) -> str:
        return f"extended from {self.at} to {self.to}"

    def apply(self, editor: Editor, trips: Sequence[WholeTrip]) -> list[str]:
        shortest = way(editor.scenario, self.at, self.to, self.via)
        if self.via and all(editor.scenario.sections[s.section].id != self.via for s in shortest):
            raise Refused(f"no section {quote(self.via)} lies on that way", "Remove `via`.")
        ending, starting = self._ends(editor, trips)

        ways: dict[tuple[str, str | None], list[Step]] = {}

        def way_of(part: RunPart, start: str, end: str) -> list[Step]:
            if (key := (start, part.run.category)) not in ways:
                ways[key] = way(editor.scenario, start, end, self.via, part.run)
            return ways[key]

        @cache
        def extended(part: RunPart, at_end: bool, at_start: bool) -> RunPart:
            part = editor.ready(part)
            if at_end:
                out = way_of(part, self.at, self.to)
                part = heading_for(editor, self._going_on(editor, part, out), self.to)
            if at_start:
                back = way_of(part, self.to, self.at)
                part = self._coming_from(editor, part, back)
            return part

        changed = {t: extended(t.part, t in ending, t in starting) for t in (*ending, *starting)}
        if not changed:
            raise nothing_to_do(trips, f"starts or ends at {quote(self.at)}")
        return put_changes(editor, changed)

    def _ends(self, editor: Editor, trips: Sequence[WholeTrip]) -> list[dict[PartTrain, None]]:
        """The pieces that end there, and those that start there."""
        found = []
        for end in (-1, 0):
            inner = {
                t for trip in editor.trips for t in (trip.trains[:-1] if end else trip.trains[1:])
            }
            own = [trip for trip in trips if trip.stations[end] == self.at]
            if coupled := [trip for trip in own if trip.trains[end] in inner]:
                editor.warn(
                    f"trips that are part of a longer train at {quote(self.at)} are not extended",
                    coupled,
                )
            found.append(dict.fromkeys(t.trains[end] for t in own if t.trains[end] not in inner))
        return found

    def _going_on(self, editor: Editor, part: RunPart, steps: Sequence[Step]) -> RunPart:
        (*stops, end), arrival = part.run.stops, part.moments[-1]
        dwell, (beyond, trip) = self._dwell(editor, part), self._stops(editor, part, steps)
        moments = [arrival.new(time) for time in event_times(dwell.least, beyond)]
        end = _on_the_way(end, editor, dwell)
        if part.is_published:
            end = replace(end, preferred_departure=moments[0].asked)
            slot = _slot(moments[-1].asked, part)
            beyond[-1] = replace(beyond[-1], preferred_arrival=moments[-1].asked, arrival=slot)
        routed = (*part.run.routed, *_routed(len(stops), beyond, trip))
        travel = part.run.travel_time and plus(part.run.travel_time, plus(dwell, trip))
        part = part.rebuilt(
            [*stops, end, *beyond], [*part.moments, *moments], routed=routed, travel_time=travel
        )
        return replace(part, turns=(part.turns[0], None))

    def _coming_from(self, editor: Editor, part: RunPart, steps: Sequence[Step]) -> RunPart:
        (start, *stops), departure = part.run.stops, part.moments[0]
        dwell, (before, trip) = self._dwell(editor, part), self._stops(editor, part, steps)
        moments = [departure.new(time) for time in event_times(-dwell.least - trip.least, before)]
        first, reached = Stop(self.to, origin=editor.origin), before[-1]
        way_there = {key: getattr(reached, key) for key in ("section", "trip", "supplement")}
        start = restated(_on_the_way(start, editor, dwell), editor.origin, **way_there)
        if part.is_published:
            slot = _slot(moments[0].asked, part)
            first = replace(first, preferred_departure=moments[0].asked, departure=slot)
            start = replace(start, preferred_arrival=moments[-1].asked)
        count = len(before)
        later = (RoutedTrip(a + count, b + count, own) for a, b, own in part.run.routed)
        travel = part.run.travel_time and plus(part.run.travel_time, plus(dwell, trip))
        part = part.rebuilt(
            [first, *before[:-1], start, *stops],
            [*moments, *part.moments],
            routed=(*_routed(0, before, trip), *later),
            travel_time=travel,
        )
        return replace(part, turns=(None, part.turns[1]), feeders=None)

    def _dwell(self, editor: Editor, part: RunPart) -> Range:
        usual = editor.on_grid(USUAL_DWELL)
        return plus(self.dwell or Range(usual, usual), Range(0, part.run.slack or 0))

    def _stops(
        self, editor: Editor, part: RunPart, steps: Sequence[Step]
    ) -> tuple[list[Stop], Range]:
        """Those that the new trip leads to, and its whole range."""
        supplement = rounded_up(part.run.supplement * self.trip.least, editor.resolution)
        trip = plus(self.trip, Range(supplement, supplement + (part.run.slack or 0)))
        if part.run.road:
            return [Stop(steps[-1].at, None, trip, origin=editor.origin)], trip
        sections = [editor.scenario.sections[step.section] for step in steps]
        trips = shared_out(trip, sections, editor.resolution)
        stops = [
            Stop(at, section, own, passes=True, origin=editor.origin)
            for (at, section), own in zip(steps, trips, strict=True)
        ]
        stops[-1] = replace(stops[-1], passes=False, supplement=min(supplement, trips[-1].least))
        return stops, trip


def _on_the_way(terminus: Stop, editor: Editor, dwell: Range) -> Stop:
    stop = restated(as_call(terminus), editor.origin, dwell=dwell)
    return replace(stop, boarding=True, alighting=True)


def _routed(first: int, stops: Sequence[Stop], trip: Range) -> list[RoutedTrip]:
    return [RoutedTrip(first, first + len(stops), trip)] if len(stops) > 1 else []


def _slot(time: Seconds, part: RunPart) -> Range | None:
    slack = part.run.slack
    return None if slack is None else Range(time - slack, time + slack)
