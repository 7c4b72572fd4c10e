"""Trains of one run that edits have treated alike, and the few ways in which those change."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import Any, NamedTuple

from spi.scenario.model import Origin, Range, RoutedTrip, Run, Seconds, Stop
from spi.scenario.windows import preferred_times, slots, steps, windows

EXACT = Range(0, 0)
USUAL_DWELL, USUAL_TURN = 60, 5 * 60  # where an edit states none


class Moment(NamedTuple):
    """One event of a part, for recurrence 0."""

    asked: Seconds  # as published, or else the earliest
    source: int | None  # the event of the stated run that it comes from
    offset: Seconds = 0  # by which edits have moved it
    gap: Range | None = EXACT  # after its source in a timetable; None where the two are not tied
    is_new: bool = False  # an extension has added it, beyond its source

    @property
    def stated(self) -> int | None:
        """The event of the stated run that it is."""
        return None if self.is_new else self.source

    def later(self, by: Seconds, spread: Range | None = None) -> "Moment":
        gap = self.gap and plus(self.gap, spread or Range(by, by))
        return self._replace(asked=self.asked + by, offset=self.offset + by, gap=gap)

    def new(self, by: Seconds) -> "Moment":
        """An event that an extension adds, so much later."""
        return self.later(by)._replace(is_new=True)


class Feeders(NamedTuple):
    """The trains for which buses wait."""

    ids: tuple[str, ...]  # by recurrence
    transfer: Seconds


class Alias(NamedTuple):
    """What a part's run was called before an edit, and when it ran. Exceptions still find it so."""

    run: str
    first_recurrence: Seconds


@dataclass(frozen=True, eq=False)
class RunPart:
    """The trains of one run that edits have treated alike. It becomes a run of its own."""

    run: Run
    family: str  # the stated run that the moments' sources are events of
    moments: tuple[Moment, ...]
    is_fixed: bool  # its asked times are published or exact, and so say where it will run
    edits: tuple[int, ...] = ()
    added_as: str | None = None  # the id under which an edit added these trains
    within: Seconds = 0  # by which each added train may lie off its asked times
    is_exact: bool = False  # it is the last to give way
    turns: tuple[Seconds | None, Seconds | None] = None, None  # least, where it is turned short
    replaces: tuple[tuple[str, ...], ...] = ()  # by recurrence: a bus's train's id, then its names
    feeders: Feeders | None = None
    shunted: frozenset[int] = frozenset()  # sources at which its unit changes tracks
    aliases: tuple[Alias, ...] = ()

    @property
    def all_aliases(self) -> tuple[Alias, ...]:
        return *self.aliases, Alias(self.run.id, self.run.first_recurrence)

    @property
    def stations(self) -> list[str]:
        return [stop.at for stop in self.run.stops]

    @property
    def is_published(self) -> bool:
        """Whether it has preferred times from end to end."""
        first, last = self.run.stops[0], self.run.stops[-1]
        return first.preferred_departure is not None and last.preferred_arrival is not None

    def asked(self, event: int, recurrence: int) -> Seconds:
        return self.moments[event].asked + recurrence * self.run.periodicity

    def with_run(self, **keys: Any) -> "RunPart":
        return replace(self, run=replace(self.run, **keys))

    def with_stop(self, index: int, origin: Origin, **keys: Any) -> "RunPart":
        stops = list(self.run.stops)
        stops[index] = restated(stops[index], origin, **keys)
        return self.with_run(stops=tuple(stops))

    def only(self, recurrences: Collection[int]) -> "RunPart":
        run = self.run
        skipped = set(range(run.recurrences)).difference(recurrences)
        ids = tuple("" if k in skipped else key for k, key in enumerate(run.ids))
        return self.with_run(skip=frozenset(map(run.nominal, skipped)), ids=ids)

    def rebuilt(self, stops: Sequence[Stop], moments: Sequence[Moment], **keys: Any) -> "RunPart":
        """The nominal times follow the first departure."""
        shift = moments[0].asked - self.moments[0].asked
        run = replace(
            self.run,
            stops=tuple(stops),
            first_recurrence=self.run.first_recurrence + shift,
            skip=frozenset(time + shift for time in self.run.skip),
            **keys,
        )
        return replace(self, run=run, moments=tuple(moments))

    def delayed(
        self, event: int, by: Seconds, origin: Origin, spread: Range | None = None
    ) -> "RunPart":
        """This event and all after it move. `spread`: by how much, if the pattern has a say."""
        spread = spread or Range(by, by)
        if spread == EXACT:
            return self
        moments = [*self.moments[:event], *(m.later(by, spread) for m in self.moments[event:])]
        stops = [
            _delayed_stop(stop, 2 * index - 1 >= event, by, spread, origin)
            if 2 * index >= event
            else stop
            for index, stop in enumerate(self.run.stops)
        ]
        travel = self.run.travel_time
        if travel and event:
            travel = Range(*(max(time, 0) for time in plus(travel, spread)))
        return self.rebuilt(stops, moments, travel_time=travel)

    def exact(self, origin: Origin) -> "RunPart":
        """Each preferred time is the only one allowed, and an added train has no leeway."""
        part = replace(self, within=0, is_exact=True)
        for index, stop in enumerate(self.run.stops):
            times = {"arrival": stop.preferred_arrival, "departure": stop.preferred_departure}
            if own := {kind: Range(time, time) for kind, time in times.items() if time is not None}:
                part = part.with_stop(index, origin, **own)
        return part

    def with_longer_trip(self, index: int, by: Seconds, origin: Origin) -> "RunPart":
        """The trip that leads to this stop; later times follow."""
        return self.with_wider_trip(index, Range(by, by), origin).delayed(2 * index - 1, by, origin)

    def with_wider_trip(self, index: int, by: Range, origin: Origin) -> "RunPart":
        if by == EXACT:
            return self
        stop = self.run.stops[index]
        assert stop.trip
        trip = plus(stop.trip, by)
        routed = tuple(
            each._replace(trip=plus(each.trip, by)) if each.first < index <= each.last else each
            for each in self.run.routed
        )
        part = self.with_stop(index, origin, trip=trip, supplement=min(stop.supplement, trip.least))
        return part.with_run(routed=routed)

    def with_trips_cut_at(self, index: int) -> "RunPart":
        """Each side of a routed trip gets its share of the least time, and all of the slack."""
        routed = []
        for each in self.run.routed:
            if not each.first < index < each.last:
                routed.append(each)
                continue
            for first, last in ((each.first, index), (index, each.last)):
                least = sum(step.least for step in steps(self.run)[2 * first : 2 * last - 1])
                if last - first > 1:
                    trip = Range(least, least + each.trip.most - each.trip.least)
                    routed.append(RoutedTrip(first, last, trip))
        return self.with_run(routed=tuple(routed))

    def sliced(self, first: int, last: int, resolution: Seconds, origin: Origin) -> "RunPart":
        """From one stop to a later one, at the times that it had."""
        end, own = len(self.run.stops) - 1, windows(self.run, resolution)
        part = self.with_trips_cut_at(first).with_trips_cut_at(last)
        stops = list(part.run.stops[first : last + 1])
        moments = self.moments[2 * first : 2 * last]
        if first > 0:
            slot = own and own[2 * first]
            preferred = moments[0].asked if self.is_published else stops[0].preferred_departure
            stops[0] = restated(
                as_call(stops[0]),
                origin,
                section=None,
                via=(),
                trip=None,
                supplement=0,
                arrival=None,
                preferred_arrival=None,
                departure=slot,
                preferred_departure=preferred,
                boarding=True,
            )
        if last < end:
            slot = own and own[2 * last - 1]
            preferred = moments[-1].asked if self.is_published else stops[-1].preferred_arrival
            stops[-1] = restated(
                as_call(stops[-1]),
                origin,
                departure=None,
                preferred_departure=None,
                arrival=slot,
                preferred_arrival=preferred,
                alighting=True,
            )
        routed = tuple(
            RoutedTrip(each.first - first, each.last - first, each.trip)
            for each in part.run.routed
            if first <= each.first and each.last <= last
        )
        turns = self.turns[0] if first == 0 else None, self.turns[1] if last == end else None
        part = self.rebuilt(stops, moments, routed=routed, travel_time=None)
        return replace(part, turns=turns, feeders=self.feeders if first == 0 else None)


def whole(run: Run, resolution: Seconds) -> RunPart:
    """A stated run, before any edit."""
    own = windows(run, resolution)
    preferred = preferred_times(run)
    least = [step.least for step in steps(run)]
    if preferred:
        asked = [preferred[min(preferred)] - sum(least[: min(preferred)])]
    else:
        asked = [own[0].least if own else run.first_recurrence]
    for event, step in enumerate(least, 1):
        earliest = max(asked[-1] + step, own[event].least) if own else asked[-1] + step
        asked.append(preferred.get(event, earliest))
    is_fixed = bool(preferred or (own and own[0].least == own[0].most))
    return RunPart(run, run.id, tuple(map(Moment, asked, range(len(asked)))), is_fixed)


def anchored(part: RunPart, resolution: Seconds) -> RunPart:
    """With a slot at its first stop that changes nothing, so that edits may move or drop others."""
    first, own = part.run.stops[0], windows(part.run, resolution)
    if first.departure:
        return part
    slot = own[0] if own else slots(part.run, resolution).get(0)
    return part.with_run(stops=(replace(first, departure=slot), *part.run.stops[1:]))


def as_call(stop: Stop) -> Stop:
    """A stop at which the train now starts or ends, or no longer does."""
    calls = tuple(
        call._replace(stands=0, pickup_type="", drop_off_type="")
        for call in {call.portion: call for call in stop.gtfs}.values()
    )
    return replace(stop, dwell=EXACT, passes=False, public=stop.public or stop.passes, gtfs=calls)


def restated(stop: Stop, origin: Origin, **keys: Any) -> Stop:
    """With keys that an edit states, so that a conflict quotes its line."""
    own = stop.origin
    names = [{"tracks": "track"}.get(key, key) for key in keys]
    lines = {**own.key_lines, **dict.fromkeys(names, origin.line)}
    files = {**own.key_files, **dict.fromkeys(names, origin.file)}
    if "tracks" in keys:
        stop = replace(stop, named_tracks=frozenset(keys["tracks"]))
    return replace(stop, origin=replace(own, key_lines=lines, key_files=files), **keys)


def event_times(departure: Seconds, stops: Sequence[Stop]) -> list[Seconds]:
    """From a departure to the arrival at the last of these stops, with least trips and no dwell."""
    lengths = [time for stop in stops for time in (stop.trip.least if stop.trip else 0, 0)]
    return list(accumulate(lengths[:-1], initial=departure))


def plus(one: Range, other: Range) -> Range:
    return Range(one.least + other.least, one.most + other.most)


def _delayed_stop(
    stop: Stop, with_arrival: bool, by: Seconds, spread: Range, origin: Origin
) -> Stop:
    keys: dict[str, Any] = {}
    for kind in ("arrival", "departure") if with_arrival else ("departure",):
        if slot := getattr(stop, kind):
            keys[kind] = plus(slot, spread)
        if (preferred := getattr(stop, f"preferred_{kind}")) is not None:
            keys[f"preferred_{kind}"] = preferred + by
    return restated(stop, origin, **keys) if keys else stop
