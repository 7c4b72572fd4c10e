"""A timetable beside its scenario, indexed for the questions that every rule asks."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, wraps
from typing import Any, TypeVar

from spi.scenario.model import ExceptionEntry, Link, Run, Scenario, Seconds
from spi.scenario.vias import as_routed
from spi.timetable.memory import DayMemory, Facts, terms_of
from spi.timetable.model import NO_PATTERNS, Cancelled, Patterns, Train, TrainKey, event_times
from spi.timetable.patterns import pattern_of, trains_by_run

Fact = TypeVar("Fact")


class Day:
    """The trains must be the scenario's own, with their runs' stops. Absent ones are cancelled.

    Where the solver chooses a section, the day's own runs have the one that their trains take.
    Days with one `memory` share the facts of the runs that are the same in them.
    """

    def __init__(
        self,
        scenario: Scenario,
        trains: Sequence[Train],
        patterns: Patterns = NO_PATTERNS,
        memory: DayMemory | None = None,
    ) -> None:
        self.scenario = _as_routed(scenario, trains)
        self.runs = self.scenario.runs
        self.trains = trains
        self.stated_patterns = patterns
        self.facts: dict[object, Any] = {}
        self._shelf = (memory or DayMemory()).shelf(scenario)

    @cached_property
    def of_run(self) -> dict[str, Facts]:
        """For what rests on the track, and on one run with its trains, pattern and exceptions."""
        trains, patterns, freed = self.by_run, self.stated_patterns, self.freed_by_run
        return {
            key: self._shelf.facts(key, (terms_of(run), trains[key], patterns.get(key), freed[key]))
            for key, run in self.runs.items()
        }

    def of_runs(self, subject: Hashable, runs: Iterable[str], *more: object) -> Facts:
        """For what rests on the subject, on all that those runs' facts rest on, and on `more`."""
        return self._shelf.facts(subject, (*map(self.of_run.__getitem__, runs), *more))

    @cached_property
    def patterns(self) -> Patterns:
        """Of every placed run, and of no other."""
        found = ((key, facts.once(Day._pattern, self, key)) for key, facts in self.of_run.items())
        return {key: pattern for key, pattern in found if pattern is not None}

    def _pattern(self, key: str) -> tuple[Seconds, ...] | None:
        stated = self.stated_patterns.get(key, ())
        return pattern_of(self.runs[key], self.by_run[key], stated, self.freed_by_run[key])

    @cached_property
    def by_run(self) -> dict[str, list[Train]]:
        return {run: [] for run in self.runs} | trains_by_run(self.trains)

    @cached_property
    def on_rails(self) -> list[Train]:
        return [train for train in self.trains if not self.runs[train.run].road]

    @cached_property
    def by_key(self) -> dict[TrainKey, Train]:
        return {train.key: train for train in self.trains}

    @cached_property
    def times(self) -> dict[TrainKey, list[Seconds]]:
        """Each train's real event times."""
        known: dict[TrainKey, list[Seconds]] = {}
        for key, facts in self.of_run.items():
            known |= facts.once(Day._times, self, key)
        return {key: known.get(key) or event_times(train) for key, train in self.by_key.items()}

    def _times(self, key: str) -> dict[TrainKey, list[Seconds]]:
        return {train.key: event_times(train) for train in self.by_run[key]}

    @cached_property
    def freed_by_run(self) -> dict[str, dict[int, ExceptionEntry]]:
        return {key: self.scenario.freed_trains(run) for key, run in self.runs.items()}

    @cached_property
    def freed(self) -> dict[TrainKey, ExceptionEntry]:
        by_run = self.freed_by_run.items()
        return {(key, k): entry for key, own in by_run for k, entry in own.items()}

    @cached_property
    def visits(self) -> dict[str, dict[str, list[int]]]:
        """By station: the runs on rails that come there, each with those of its stops."""
        found: dict[str, dict[str, list[int]]] = {at: {} for at in self.scenario.stations}
        for key, run in self.runs.items():
            for index, stop in enumerate(() if run.road else run.stops):
                found[stop.at].setdefault(key, []).append(index)
        return found

    @cached_property
    def cancelled(self) -> tuple[Cancelled, ...]:
        """The trains that do not run, apart from those of an optional run that is left out."""
        return tuple(
            Cancelled(run.id, recurrence)
            for run in self.runs.values()
            if run.id in self.patterns or not run.optional
            for recurrence in run.running
            if (run.id, recurrence) not in self.by_key
        )

    def share(self, run: str) -> float:
        """Of the calendar's dates, those on which it runs. Costs are means over all of them."""
        return self.scenario.calendar.share(self.runs[run].days)

    def allowed_move(self, train: TrainKey) -> Seconds:
        return self.freed[train].move if train in self.freed else 0

    def may_move(self, train: TrainKey) -> bool:
        """By an exception, or within its run's slack."""
        return self.runs[train[0]].is_loose or (train in self.freed and self.freed[train].moves)

    def is_in_force(self, link: Link) -> bool:
        """Whether both its runs are placed."""
        return link.source.run in self.patterns and link.target.run in self.patterns

    def has_own_track(self, train: TrainKey) -> bool:
        """Whether an exception lets it leave its run's tracks."""
        return train in self.freed and self.freed[train].tracks

    def on_usual_tracks(self, run: str) -> list[Train]:
        return [train for train in self.by_run[run] if not self.has_own_track(train.key)]

    def possible_tracks(self, run: str, stop: int) -> set[str]:
        """The track that a run's trains name; any that fits, where no train names one."""
        sample = self._samples.get(self.runs[run].name)
        stated = sample.track(stop) if sample else None
        return set(self.runs[run].stops[stop].tracks) if stated is None else {stated}

    @cached_property
    def _samples(self) -> dict[str, Train]:
        """By a run's name, a train of any of its variants that keeps to its tracks."""
        runs = reversed(list(self.runs.values()))
        return {run.name: train for run in runs for train in self.on_usual_tracks(run.id)[:1]}

    def planned_times(self, train: TrainKey) -> list[Seconds]:
        """The times that the pattern gives a train."""
        run, recurrence = train
        shift = recurrence * self.runs[run].periodicity
        return [time + shift for time in self.patterns[run]]


def day_of(
    scenario: Scenario,
    trains: Sequence[Train],
    patterns: Patterns,
    known: Day | None,
    memory: DayMemory | None = None,
) -> Day:
    """The known one, with all that is worked out of it, if it is this very timetable."""
    is_own = known and known.scenario is scenario
    if known and is_own and (known.trains, known.stated_patterns) == (trains, patterns):
        return known
    return Day(scenario, trains, patterns, memory)


def _as_routed(scenario: Scenario, trains: Sequence[Train]) -> Scenario:
    vias = {train.run: train.vias for train in trains if train.vias and train.run in scenario.runs}
    routed = {key: as_routed(scenario, scenario.runs[key], own) for key, own in vias.items()}
    return replace(scenario, runs={**scenario.runs, **routed}) if routed else scenario


def once_a_day(work_out: Callable[[Day], Fact]) -> Callable[[Day], Fact]:
    """Keeps a fact with its day, so that the rules which ask for it share the work."""

    @wraps(work_out)
    def remembered(day: Day) -> Fact:
        if work_out not in day.facts:
            day.facts[work_out] = work_out(day)
        fact: Fact = day.facts[work_out]
        return fact

    return remembered


def once_a_run(work_out: Callable[[Day, str], Fact]) -> Callable[[Day, str], Fact]:
    """Keeps a fact with its run. It may ask the day about that run alone; see `Day.of_run`."""

    @wraps(work_out)
    def remembered(day: Day, run: str) -> Fact:
        return day.of_run[run].once(work_out, day, run)

    return remembered


def faults_by_run(day: Day, find: Callable[[Day, Run], Iterable[Fact]]) -> Iterator[Fact]:
    """Of each run in turn. `find` may ask the day about that run alone."""
    for key, facts in day.of_run.items():
        yield from facts.faults(find, day, day.runs[key])
