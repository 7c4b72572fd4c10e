"""Finds today's trains in an earlier timetable by their ids, and makes the edits that it lacks."""

from collections import defaultdict
from collections.abc import Iterator, Sequence, Set
from dataclasses import replace
from difflib import SequenceMatcher
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, pairwise
from operator import add, attrgetter
from typing import NamedTuple

from spi.analysis.edits import edit_offsets
from spi.analysis.figures import with_identities
from spi.planning.given.dates import EarlierDates
from spi.planning.given.matching import EarlierTrain
from spi.scenario.identity import first_half, train_ids
from spi.scenario.model import Days, Range, Run, Scenario, Seconds, Section
from spi.scenario.model.basics import altered
from spi.scenario.routes import millimetres, part_of
from spi.scenario.windows import steps
from spi.timetable.grouping import grouped
from spi.timetable.model import Result, Train, calls_at, event_times, later
from spi.timetable.stored.numbering import renumbered

_Times = list[Seconds | None]  # by event


class _OldTrain(NamedTuple):
    """A train of the earlier timetable."""

    id: str
    run: str
    recurrence: int
    stations: tuple[str, ...]
    planned: tuple[Seconds, ...]
    real: Train | None  # None if it was cancelled
    offsets: tuple[Seconds | None, ...] | None  # of the edits that it had


class Carried:
    """`by_run` has, by today's runs and recurrences, the trains that the earlier one knows."""

    def __init__(self, scenario: Scenario, result: Result, skipped: Set[str] = frozenset()) -> None:
        """It does not look for the trains of the skipped runs, which that one has as they are."""
        self._scenario, self._skipped, history = scenario, skipped, scenario.history
        self._new_stations = {each.id for each in history.new_stations} if history else set()
        if history and not any(train.id for train in result.trains):
            result = _identified(history.stated, result)
        self.dates = EarlierDates(scenario, result)
        ids, self._offsets = train_ids(scenario), edit_offsets(scenario)
        runs = [run for key, run in scenario.runs.items() if key not in skipped]
        wanted = {first_half(key) for run in runs for key in ids[run.id]}
        trains = [t for t in result.trains if not skipped or first_half(t.id or "") in wanted]
        rides = _rides(scenario, result, trains, self.dates)
        self._rides = grouped(rides, lambda ride: first_half(ride.id) if ride.offsets else ride.id)
        found = {run.id: self._trains(run, ids[run.id]) for run in runs}
        self.by_run = {key: trains for key, trains in found.items() if trains}
        self.by_run |= self._following(result)
        self._share_patterns()
        self._todays = _days_by_id(scenario)
        self._ids = {(train.run, train.recurrence): train.id for train in result.trains}
        self._edited = result.edited

    @cached_property
    def _unedited(self) -> dict[str, Days]:
        history = self._scenario.history
        return _days_by_id(history.stated) if history else {}

    def is_accounted_for(self, train: Train) -> bool:
        """Whether the scenario still has this earlier train, or an edit has taken it away."""
        key = self._id_of(train)
        return bool(self._todays.get(key) or self._unedited.get(key))

    def lost_days(self, train: Train) -> Days:
        """Those on which it ran and no longer does, if it still runs on others."""
        key = self._id_of(train)
        days = self._todays.get(key, 0) | self._unedited.get(key, 0)
        return self.dates.todays(train.run) & ~days if days else 0

    def _id_of(self, train: Train) -> str:
        key = self._ids.get(train.key) or ""
        return first_half(key) if train.run in self._edited else key

    def cut_out_on(self, train_id: str, section: Section, days: Days) -> Days:
        """Those of these dates on which edits had left this train no part that runs there."""
        ends, found = set(section.between) - self._new_stations, 0
        dated = (self.dates.todays(ride.run) for ride in self._rides.get(train_id, ()))
        for kind in self._scenario.calendar.kinds(dated, days):
            rides = self._rides_on(train_id, kind)
            if rides and all(r.offsets and not ends.issubset(r.stations) for r in rides):
                found |= kind
        return found

    def _rides_on(self, train_id: str, days: Days) -> list[_OldTrain]:
        return self.dates.likeliest(self._rides.get(train_id, ()), attrgetter("run"), days)

    def _share_patterns(self) -> None:
        """A run's variants have one pattern and one way, whatever edits had made of their dates."""
        for key, own in self.by_run.items():
            run = self._scenario.runs[key]
            usual = self.by_run.get(run.variant_of or "", {})
            freed = self._scenario.freed_trains(run) if usual else {}
            for k in own.keys() & usual.keys():
                real, model = own[k].real, usual[k].real
                if real and model:
                    tracks = (real if k in freed and freed[k].tracks else model).tracks
                    real = replace(real, tracks=tracks, vias=model.vias)
                planned = own[k].planned if run.slack is not None else usual[k].planned
                own[k] = own[k]._replace(planned=planned, real=real)

    def _following(self, result: Result) -> dict[str, dict[int, EarlierTrain]]:
        """Added runs that are tied to a pattern, of which edits have left no train to hold."""
        history, runs = self._scenario.history, self._scenario.runs
        held = {runs[key].stated_id for key in (*self.by_run, *self._skipped)}
        loose = {
            key: descent
            for key, descent in (history.descents.items() if history else ())
            if descent.start is not None
            and descent.run not in held
            and key not in self.by_run
            and key not in self._skipped
        }
        if not (history and loose):
            return {}
        stated, found = Carried(history.stated, result).by_run, {}
        for key, (family, events, start) in loose.items():
            run = runs[key]
            if family in stated and run.lineage:
                number, model = next(iter(stated[family].items()))
                shift = (run.running[0] - number) * run.periodicity
                times = [
                    None if e is None else model.planned[e] + shift for e in (start, *events[1:])
                ]
                filled = self._filled(run, times, run.lineage.offsets)
                planned = _fitted(run, list(map(add, filled, run.lineage.offsets)))
                found[key] = {run.running[0]: EarlierTrain(run.running[0], planned, None)}
        return found

    def _trains(self, run: Run, ids: Sequence[str]) -> dict[int, EarlierTrain]:
        is_edited = run.id in self._offsets
        if is_edited and all(offset is None for offset in self._offsets[run.id]):
            return {}
        found, unchanged, stations = {}, [], tuple(stop.at for stop in run.stops)
        for recurrence in run.running:
            key = first_half(ids[recurrence]) if is_edited else ids[recurrence]
            rides = self._rides_on(key, run.days)
            alike = (r for r in rides if r.stations == stations and self._has_same_edits(run, r))
            if same := next(alike, None):
                real = same.real and _under(run, recurrence, same.real, same.real.tracks)
                found[recurrence] = EarlierTrain(same.recurrence, same.planned, real)
                unchanged.append(recurrence)
            elif rides and (is_edited or rides[0].offsets or self._is_same_way(run, rides[0])):
                found[recurrence] = self._edited_train(run, recurrence, rides)
        return _on_one_pattern(run, found, unchanged)

    def _has_same_edits(self, run: Run, ride: _OldTrain) -> bool:
        offsets = self._offsets.get(run.id, ())
        is_alike = offsets == ride.offsets or {*offsets, *(ride.offsets or ())} <= {0}
        return is_alike and (not offsets or ride.planned == _fitted(run, ride.planned))

    def _is_same_way(self, run: Run, ride: _OldTrain) -> bool:
        """Apart from stations that have been opened since, or closed."""
        added = self._new_stations.difference(ride.stations)
        old = [at for at in ride.stations if at in self._scenario.stations]
        return old == [stop.at for stop in run.stops if stop.at not in added]

    def _edited_train(self, run: Run, recurrence: int, rides: list[_OldTrain]) -> EarlierTrain:
        rides = sorted(rides, key=lambda ride: ride.planned)
        places = list(_aligned(run, rides))
        planned = self._times(run, places, [ride.planned for ride in rides])
        real = next((ride.real for ride in rides if ride.real), None)
        if real is None:
            return EarlierTrain(rides[0].recurrence, planned, None)
        times = planned
        own = [tuple(event_times(ride.real)) if ride.real else ride.planned for ride in rides]
        if own != [ride.planned for ride in rides]:
            times = self._times(run, places, own, is_moved=True)
        calls = calls_at(run, times)
        tracks: list[str | None] = [None] * len(calls)
        vias = tracks.copy()
        for stop, ride, _, index in places:
            tracks[stop] = ride.real.track(index) if ride.real else None
            vias[stop] = vias[stop] or (ride.real.via(index) if ride.real else None)
        real = replace(real, stops=calls, vias=tuple(vias) if any(vias) else ())
        train = _under(run, recurrence, real, tracks)
        return EarlierTrain(rides[0].recurrence, planned, train)

    def _times(
        self,
        run: Run,
        places: Sequence[tuple[int, _OldTrain, int, int]],
        times: Sequence[Sequence[Seconds]],
        *,
        is_moved: bool = False,
    ) -> tuple[Seconds, ...]:
        """The earlier edits are taken off each time, and today's are put on."""
        count = 2 * len(run.stops) - 2
        offsets = run.lineage.offsets if run.lineage else (0,) * count
        unedited: _Times = [None] * count
        for stop, ride, number, index in places:
            for event, old in ((2 * stop - 1, 2 * index - 1), (2 * stop, 2 * index)):
                if not (0 <= event < count and 0 <= old < len(times[number])):
                    continue
                offset = ride.offsets[old] if ride.offsets else 0
                if offset is not None and self._offsets.get(run.id, offsets)[event] is not None:
                    unedited[event] = times[number][old] - offset
        if all(time is None for time in unedited):
            unedited[0] = times[0][0]
        filled = self._filled(run, unedited, offsets)
        return _fitted(run, list(map(add, filled, offsets)), may_stretch=is_moved)

    def _filled(self, run: Run, times: _Times, offsets: Sequence[Seconds]) -> list[Seconds]:
        """Unknown times follow by the least trips and dwells; at a new station, by length."""
        growth = (after - before for before, after in pairwise(offsets))
        least = (step.least - more for step, more in zip(steps(run), growth, strict=True))
        elapsed = list(accumulate(least, initial=0))
        known = {event: time for event, time in enumerate(times) if time is not None}
        first, filled = min(known), []
        for event in range(len(times)):
            base = max((each for each in known if each <= event), default=first)
            filled.append(known[base] + elapsed[event] - elapsed[base])
        for start, end in pairwise(known):
            stops = run.stops[start // 2 + 1 : (end + 1) // 2 + 1]
            is_split = start % 2 == 0 and end % 2 == 1 and len(stops) > 1
            if is_split and known[end] - known[start] > elapsed[end] - elapsed[start]:
                sections = (self._scenario.sections[stop.section or 0] for stop in stops)
                *totals, length = accumulate(map(millimetres, sections))
                trip = Range(known[end] - known[start], known[end] - known[start])
                for event, total in zip(range(start + 1, end, 2), totals, strict=True):
                    own = part_of(
                        trip, Fraction(0), Fraction(total, length), self._scenario.resolution
                    )
                    filled[event] = filled[event + 1] = known[start] + own.least
        return filled


def _days_by_id(scenario: Scenario) -> dict[str, Days]:
    found: dict[str, Days] = defaultdict(int)
    for run, own in train_ids(scenario).items():
        for key in filter(None, own):
            found[key] |= scenario.runs[run].days
    return found


def _identified(stated: Scenario, result: Result) -> Result:
    """A file with no ids is from before edits, so its trains are those of the stated runs."""
    result = renumbered(stated, result)

    def is_stated(run: str, recurrence: int) -> bool:
        return run in stated.runs and recurrence in stated.runs[run].running

    trains = tuple(train for train in result.trains if is_stated(*train.key))
    cancelled = tuple(train for train in result.cancelled if is_stated(*train))
    patterns = {key: own for key, own in result.patterns.items() if key in stated.runs}
    result = replace(result, trains=trains, cancelled=cancelled, patterns=patterns)
    return with_identities(stated, result)


def _rides(
    scenario: Scenario, result: Result, trains: Sequence[Train], dates: EarlierDates
) -> Iterator[_OldTrain]:
    """Those of these trains, and of the cancelled ones."""
    models = {dates.name_of(train.run): train for train in result.trains}
    models |= {train.run: train for train in result.trains}

    def offsets(run: str, events: int) -> tuple[Seconds | None, ...] | None:
        return result.edited[run] if len(result.edited.get(run, ())) == events else None

    def planned(run: str, recurrence: int, events: int) -> tuple[Seconds, ...] | None:
        if len(result.patterns.get(run, ())) != events or run not in result.periodicities:
            return None
        return later(result.patterns[run], recurrence * result.periodicities[run])

    for train in trains:
        if not train.id or len(train.stops) < 2:
            continue
        stations, arrivals, departures = zip(*train.stops, strict=True)
        events = 2 * len(stations) - 2
        if arrivals.count(None) + departures.count(None) == 2:
            own = planned(*train.key, events) or tuple(event_times(train))
            yield _OldTrain(train.id, *train.key, stations, own, train, offsets(train.run, events))
    for key, (run, recurrence) in zip(result.cancelled_ids, result.cancelled, strict=False):
        name = run if run in models else dates.name_of(run)
        model = models.get(name) or scenario.runs.get(name)
        stops = model.stops if model else ()
        if pattern := planned(run, recurrence, 2 * len(stops) - 2):
            stations = tuple(stop.at for stop in stops)
            yield _OldTrain(
                key, run, recurrence, stations, pattern, None, offsets(run, len(pattern))
            )


def _aligned(run: Run, rides: Sequence[_OldTrain]) -> Iterator[tuple[int, _OldTrain, int, int]]:
    """Today's stop, with the ride that had it, that one's number, and its own stop."""
    stations = [stop.at for stop in run.stops]
    for number, ride in enumerate(rides):
        matcher = SequenceMatcher(None, stations, ride.stations, autojunk=False)
        for start, old_start, length in matcher.get_matching_blocks():
            yield from ((start + i, ride, number, old_start + i) for i in range(length))


def _fitted(
    run: Run, times: Sequence[Seconds], *, may_stretch: bool = False
) -> tuple[Seconds, ...]:
    """With each trip and dwell in its range. A dropped call's spare time goes into the trip."""
    fitted, carry = [times[0]], 0
    for event, step in enumerate(steps(run), 1):
        length = times[event] - times[event - 1] + carry
        is_pass = event % 2 == 0 and run.stops[event // 2].passes
        allowed = max(length if may_stretch and not is_pass else min(length, step.most), step.least)
        carry = length - allowed if is_pass else 0
        fitted.append(fitted[-1] + allowed)
    return tuple(fitted)


def _under(run: Run, recurrence: int, train: Train, tracks: Sequence[str | None]) -> Train:
    """As a train of today's run. An edit may have put it on another track."""
    if run.lineage and any(stop.tracks for stop in run.stops):
        tracks = [
            track if track in stop.tracks else stop.tracks[0] if len(stop.tracks) == 1 else None
            for stop, track in zip(run.stops, [*tracks, *[None] * len(run.stops)], strict=False)
        ]
    return altered(
        train,
        run=run.id,
        recurrence=recurrence,
        tracks=tuple(tracks) if any(tracks) else (),
        turns_into=train.turns_into if train.run == run.id else None,
    )


def _on_one_pattern(
    run: Run, trains: dict[int, EarlierTrain], unchanged: Sequence[int]
) -> dict[int, EarlierTrain]:
    """Times that were worked out give way to those of a train that needed none."""
    if len(unchanged) == len(trains):
        return trains
    model, copied = next(iter(unchanged or trains)), dict(trains)
    for recurrence in trains.keys() - set(unchanged):
        shift = (recurrence - model) * run.periodicity
        planned = tuple(time + shift for time in trains[model].planned)
        copied[recurrence] = trains[recurrence]._replace(planned=planned)
    return copied
