"""The day's trains while edits are made to them."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property

from spi.scenario import limits
from spi.scenario.dates.variants import dated_id
from spi.scenario.edits.day.dates import (
    Distinction,
    by_dates,
    first_alike,
    on_their_dates,
    other_trips,
)
from spi.scenario.edits.day.kept import Kept
from spi.scenario.edits.day.parts import RunPart, anchored, whole
from spi.scenario.edits.day.trips import PartTrain, WholeTrip, trains_of, trips_of
from spi.scenario.edits.edit import Edit, Refused
from spi.scenario.edits.history import Remark
from spi.scenario.identity import (
    LATER_HALF,
    TakenIds,
    first_half,
    free_name,
    label,
    made_id,
    train_ids,
)
from spi.scenario.model import Days, Origin, Scenario, Seconds
from spi.scenario.routes import why_barred
from spi.scenario.text import listing, quote
from spi.scenario.times import format_clock, rounded_up
from spi.scenario.tracks import fitting_tracks
from spi.scenario.windows import windows, with_same_windows


class Editor:
    """A verb works all its changes out before it makes any, as making one outdates the trips."""

    def __init__(self, scenario: Scenario, edits: Sequence[Edit]) -> None:
        self.scenario, self.resolution, self._edits = scenario, scenario.resolution, edits
        self.calendar, ids = scenario.calendar, train_ids(scenario)
        self.stated = {key: whole(run, self.resolution) for key, run in scenario.runs.items()}
        self.parts = {
            key: replace(part, run=with_same_windows(part.run, ids=ids[key]))
            for key, part in self.stated.items()
        }
        self.kept = Kept()  # shared with its branches
        self._unedited = list(self.parts.values())
        # Stated runs whose trains were changed or taken apart, with the last edit that did so.
        self.touched: dict[str, int] = {}
        self.remarks: list[Remark] = []
        self.index = 0  # of the edit that is being made
        self.changed_days: Days = 0  # on which it has changed trains so far
        self._distinction: Distinction = lambda train: ()
        self._run_ids = set(scenario.runs)
        self._train_ids = TakenIds(part.run for part in self._unedited)
        self._stops = sum(len(run.stops) for run in scenario.runs.values())

    def branch(self, scenario: Scenario, edits: Sequence[Edit]) -> "Editor":
        """One that goes on from here by itself. The scenario's works may be other ones."""
        other = copy(self)
        other.scenario, other._edits = scenario, edits
        other.parts, other.touched = dict(self.parts), dict(self.touched)
        other.remarks, other._run_ids = list(self.remarks), set(self._run_ids)
        other._train_ids = self._train_ids.copy()
        other.begin(self.index)
        return other

    @property
    def edit(self) -> Edit:
        return self._edits[self.index]

    @property
    def origin(self) -> Origin:
        return self.origin_of(self.index)

    def origin_of(self, index: int) -> Origin:
        own = self._edits[index].origin
        return Origin(own.line, file=own.file, column=own.column)

    @cached_property
    def trips(self) -> list[WholeTrip]:
        """As the edit finds them. Each lies wholly on the edit's dates, or wholly off them."""
        return trips_of(self.scenario, self.trains, self.kept)

    @cached_property
    def trains(self) -> list[PartTrain]:
        """Those that move together have the same dates, or none in common."""
        return by_dates(self.scenario, trains_of(self.parts.values()), self._dates_apart)

    def _dates_apart(self, train: PartTrain) -> Iterator[Days]:
        if not self.edit.closed:
            yield self.edit.days
        yield from self._distinction(train)
        if named := self.edit.picks.trains:
            dated = other_trips(train, self.scenario.gtfs)
            yield from (row.days for row in dated if row.columns["trip_id"] in named)

    def stated_names(self) -> set[str]:
        """The numbers and ids of the trains before any edit."""
        trips = trips_of(self.scenario, trains_of(self._unedited), Kept())
        return {name for trip in trips for name in trip.names}

    def begin(self, index: int) -> None:
        self.index, self.changed_days = index, 0
        self.distinguish(lambda train: ())

    def distinguish(self, distinction: Distinction) -> None:
        """For the rest of this edit, these dates of each train are kept apart from its others."""
        self._distinction = distinction
        vars(self).pop("trips", None)
        vars(self).pop("trains", None)

    def warn(self, message: str, trips: Collection[WholeTrip] = ()) -> None:
        names = f" ({listing(dict.fromkeys(trip.names[0] for trip in trips), 5)})" if trips else ""
        self.remarks.append(Remark(self.index, message + names))

    def on_grid(self, time: Seconds) -> Seconds:
        return rounded_up(time, self.resolution)

    def ready(self, part: RunPart) -> RunPart:
        """What a verb starts from."""
        return anchored(part, self.resolution)

    def put(self, changes: Iterable[tuple[PartTrain, Sequence[RunPart]]]) -> None:
        """Each train becomes so many parts: none if it is cancelled, and two if it is bridged."""
        first = first_alike(self.calendar)
        alike: dict[tuple[RunPart, tuple[RunPart, ...]], dict[int, Days]] = defaultdict(dict)
        gone: dict[RunPart, dict[int, Days]] = defaultdict(dict)
        for train, results in changes:
            part, recurrence = self.parts[train.part.run.id], train.recurrence
            for dates in (alike[part, tuple(map(first, results))], gone[part]):
                dates[recurrence] = dates.get(recurrence, 0) | train.days
        made = [
            (part, number, self._checked(each, part))
            for (part, results), dates in alike.items()
            for number, result in enumerate(results)
            for each in on_their_dates(result, dates)
        ]
        for part, dates in gone.items():
            self._take_from(part, dates)
        for part, number, result in made:
            self._place(self._as_later_half(result) if number else result, part)
        vars(self).pop("trains", None)

    def add(self, added: Iterable[tuple[RunPart, str]]) -> list[RunPart]:
        """New trains, each part as a run whose id begins with its text."""
        first, dates = first_alike(self.calendar), defaultdict[tuple[RunPart, str], Days](int)
        for part, stem in added:
            dates[first(part), stem] |= part.run.days
        made = [self._named(part.with_run(days=days), stem) for (part, stem), days in dates.items()]
        for part in made:
            self._store(self._checked(part, None))
        vars(self).pop("trains", None)
        return made

    def _named(self, part: RunPart, stem: str) -> RunPart:
        run = part.run
        key = free_name(stem + _clock(run.nominal(run.running[0])), self._run_ids)
        ids = [""] * run.recurrences
        for k in run.running:
            ids[k] = self._train_ids.take(made_id(key, run.nominal(k)), run.days)
        return replace(part.with_run(id=key, ids=tuple(ids)), added_as=key, edits=())

    def _take_from(self, part: RunPart, gone: dict[int, Days]) -> None:
        """What is left is a part for each kind of dates. That with most trains keeps the id."""
        run = part.run
        if not part.added_as:
            self.touched[part.family] = self.index
        del self.parts[run.id]
        rests = [
            (days, left)
            for days in self.calendar.kinds(gone.values(), run.days)
            if (left := [k for k in run.running if not gone.get(k, 0) & days])
        ]
        for days, left in sorted(rests, key=lambda rest: -len(rest[1])):
            rest = part.only(left)
            if days != run.days & self.calendar.every:
                rest = rest.with_run(days=days)
            if run.id in self.parts:
                name = dated_id(part.added_as or part.family, self.calendar, days)
                rest = rest.with_run(id=free_name(name, self._run_ids), line=run.line_name)
                rest = replace(rest, aliases=part.all_aliases)
                self._count(rest)
            self.parts[rest.run.id] = rest
        for days in gone.values():
            self.changed_days |= days

    def _place(self, part: RunPart, before: RunPart) -> None:
        """The first to come takes the id of a run that has no other train left."""
        part = replace(part, aliases=before.all_aliases)
        if part.run.id in self.parts:
            first = part.run.running[0]
            stated = before if part.added_as else self.stated[part.family]
            name = f"{part.added_as or part.family}@{_clock(stated.run.nominal(first))}"
            part = part.with_run(id=free_name(name, self._run_ids), line=part.run.line_name)
        self._store(part)

    def _count(self, part: RunPart) -> None:
        self._stops += len(part.run.stops)
        if self._stops > limits.MOST_EDITED_STOPS:
            raise Refused("the edits make too many runs", "Pick fewer trains, or split the day.")

    def _store(self, part: RunPart) -> None:
        self._count(part)
        self.changed_days |= part.run.days
        edits = tuple(dict.fromkeys((*part.edits, self.index)))
        self.parts[part.run.id] = replace(part.with_run(origin=self.origin), edits=edits)

    def _as_later_half(self, part: RunPart) -> RunPart:
        ids = (
            key and self._train_ids.take(first_half(key), part.run.days, LATER_HALF)
            for key in part.run.ids
        )
        return part.with_run(ids=tuple(ids))

    def _checked(self, part: RunPart, before: RunPart | None) -> RunPart:
        run = part.run
        first = run.running[0]
        name = (label(run.numbers, first) or run.ids[first]) if before else "an added train"
        own = windows(run, self.resolution)
        if part.asked(0, first) < 0 and (part.is_fixed or not own):
            mend = "The day does not wrap round. Pick the later trains with `from`."
            raise Refused(f"{name} would leave before 00:00", mend)
        if part.asked(-1, run.running[-1]) > limits.MOST_SECONDS:
            raise Refused(f"{name} would run beyond the limit of {limits.MOST_HOURS:,} hours")
        for index in (each for stop in run.stops for each in stop.possible_sections):
            if not (section := self.scenario.sections[index]).admits(run.category):
                mend = "Pick other trains, or change that section's `only`."
                raise Refused(why_barred(section, name, run.category), mend)
        return self._with_fitting_tracks(part, name)

    def _with_fitting_tracks(self, part: RunPart, name: str) -> RunPart:
        """A stop keeps the tracks that are stated for it, as far as they still fit."""
        run, stops = part.run, list(part.run.stops)
        for index, stop in enumerate(() if run.road else stops):
            station = self.scenario.stations[stop.at]
            if not station.tracks:
                continue
            fitting = fitting_tracks(station, run, index)
            if not fitting:
                mend = "Change a track's `neighbours` or `platform`, or add a track."
                raise Refused(f"no track at {quote(stop.at)} would fit {name}", mend)
            stated = stop.tracks if "track" in stop.origin.key_lines else ()
            stops[index] = replace(stop, tracks=tuple(t for t in fitting if t in stated) or fitting)
        return part if tuple(stops) == run.stops else part.with_run(stops=tuple(stops))


def _clock(time: Seconds) -> str:
    return format_clock(time, with_seconds=False).replace(":", "")
