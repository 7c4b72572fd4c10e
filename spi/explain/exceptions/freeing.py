"""Finds a timetable in which the trains round each conflict may leave their times.

They get ever more freedom, and only while their own part of the day has no timetable.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cache
from operator import gt
from typing import NamedTuple

from spi.compiler.rollout import calls_at
from spi.explain.exceptions.base_day import base_day
from spi.explain.exceptions.entries import Freedom, entries_for, on_stated_terms
from spi.explain.trial import Subject, Trials
from spi.local.holding import with_trains_held
from spi.local.home import Timetable, aims_of, home_day, newcomers
from spi.local.mending import Mending
from spi.local.parts import SHORT_MOVE, Part
from spi.scenario.keep import held_runs
from spi.scenario.model import ExceptionEntry, Run, Scenario
from spi.scenario.times import rounded_up
from spi.timetable.check.verdict import all_violations, check
from spi.timetable.day import Day
from spi.timetable.memory import DayMemory
from spi.timetable.model import Patterns, Train, TrainKey


class _Grant(NamedTuple):
    """One step of freedom for the trains of a part. Moves are in minutes."""

    added: Freedom  # for the trains that the planner has added
    others: Freedom


_MOVES = (1, 2, 3, 5, 10, 15)  # minutes
_NONE = Freedom(0, cancel=False)
# Added trains give way first, then the others, and only then is any cancelled.
_STEPS = (
    _Grant(_NONE, _NONE),
    *(_Grant(Freedom(move, cancel=False), _NONE) for move in _MOVES),
    *(_Grant(Freedom(15, cancel=False), Freedom(move, cancel=False)) for move in _MOVES),
    _Grant(Freedom(30, cancel=False), Freedom(30, cancel=False)),
    _Grant(Freedom(5, cancel=True), _NONE),
    _Grant(Freedom(15, cancel=True), Freedom(15, cancel=True)),
)
# The last step that moves the other trains only a little.
_LAST_SHARED = max(
    place for place, (_, others) in enumerate(_STEPS) if 0 < 60 * others.move <= SHORT_MOVE
)
_MOST_MOVED_FAR = 12  # so many may all move far to save one
_FOR_BASE = 0.4  # of the time, for the day that the search starts from


class Freed(NamedTuple):
    """A timetable, and the scenario with the exceptions that allow it."""

    draft: Scenario  # with more exceptions
    trains: tuple[Train, ...]
    patterns: Patterns


def freed(
    subject: Subject, trials: Trials, *, may_cancel: bool, hint: Timetable | None = None
) -> Freed | None:
    """`hint`: times that are nearly right, where the runs have no published ones."""
    base = base_day(subject, trials.part(_FOR_BASE), hint)
    return _Freeing(subject, base, may_cancel).run(trials) if base else None


class _Freeing:
    """Mends a day part by part, and frees the trains of each part that has no timetable."""

    def __init__(self, subject: Subject, base: Timetable, may_cancel: bool) -> None:
        scenario = self._scenario = replace(subject.scenario, demand=None)
        self._stated, self._added = subject.scenario, newcomers(scenario)
        self._steps = [step for step in _STEPS if may_cancel or not step.added.cancel]
        self._freed = cache(scenario.freed_trains)
        self._step_of: dict[TrainKey, int] = defaultdict(int)
        rigid = {key: own for key, own in base.patterns.items() if not scenario.runs[key].is_loose}
        self._held = {**subject.held, **held_runs(subject.binding, rigid, 0)}
        self._home = home_day(scenario, self._held, base)
        self._mending = Mending(
            scenario, self._held, self._home, period=None, near=aims_of(scenario, self._home)
        )

    def run(self, trials: Trials) -> Freed | None:
        mending = self._mending
        while (is_valid := mending.grow()) is None:
            mending.join_congested_lines()
            self._share_steps()
            while not mending.solve_open_parts(trials.settings_for(1.0), "glance"):
                if not trials.time_left or not self._free_further():
                    return None
        return self._with_entries() if is_valid else None

    def _share_steps(self) -> None:
        """A train that joins a part is as free as the others there, up to a short move."""
        for part in self._mending.open_parts:
            self._raise(part.trains, min(max(self._step_of[t] for t in part.trains), _LAST_SHARED))
            if not any(map(self._can_give_way, part.trains)):
                self._raise(part.trains, self._next_step(part.trains) or 0)
        self._restate()

    def _can_give_way(self, train: TrainKey) -> bool:
        run = self._scenario.runs[train[0]]
        if run.is_loose or run.optional or self._freedom(train, self._step_of[train]) != _NONE:
            return True
        return any(len(stop.tracks) > 1 or len(stop.via) > 1 for stop in run.stops)

    def _free_further(self) -> bool:
        """The parts that are refuted, and the one that was too hard, if any."""
        untried = [part for part in self._mending.open_parts if not part.is_refuted]
        hard = min(untried, key=lambda part: len(part.trains), default=None)
        for part in filter(None, (*self._mending.refuted, hard)):
            if self._free_culprits(part):
                continue
            if (step := self._next_step(part.trains)) is None:
                return False
            is_upheaval = step > _LAST_SHARED and len(part.trains) > _MOST_MOVED_FAR
            is_upheaval |= part is hard and self._steps[step].others.move > 0
            if not (is_upheaval and self._cancel_the_freest(part)):
                # A step that was too hard would cost as much time in the other parts.
                for each in untried if part is hard else [part]:
                    self._raise(each.trains, step)
        self._restate()
        return True

    def _free_culprits(self, part: Part) -> bool:
        """Beyond a short move, only the trains that a large part's refutation names get more."""
        step = self._next_step(part.culprits)
        if step is None or step <= _LAST_SHARED or len(part.trains) <= _MOST_MOVED_FAR:
            return False
        few = Part(set(part.culprits))
        if len(few.trains) <= _MOST_MOVED_FAR or not self._cancel_the_freest(few):
            self._raise(few.trains, step)
        return True

    def _raise(self, trains: Iterable[TrainKey], step: int) -> None:
        self._step_of.update({train: max(step, self._step_of[train]) for train in trains})

    def _cancel_the_freest(self, part: Part) -> bool:
        """Sooner than many trains move far for a few. Returns whether any may now go."""
        last, least = len(self._steps) - 1, min(self._step_of[train] for train in part.trains)
        running = [t for t in part.trains if not self._freedom(t, self._step_of[t]).cancel]
        added = [train for train in running if train[0] in self._added]
        freest = added or [train for train in running if self._step_of[train] > least]
        if freest and self._steps[last].others.cancel:
            self._raise(freest, last - bool(added))
            return True
        return False

    def _next_step(self, trains: Collection[TrainKey]) -> int | None:
        """The first that gives any of its trains more."""

        def gives_more(train: TrainKey, step: int) -> bool:
            before, after = (self._freedom(train, each) for each in (self._step_of[train], step))
            return step > self._step_of[train] and any(map(gt, after, before))

        steps = range(len(self._steps))
        return next((s for s in steps if any(gives_more(t, s) for t in trains)), None)

    def _freedom(self, train: TrainKey, step: int) -> Freedom:
        """In seconds, and at least what the scenario gives it."""
        move, cancel = self._steps[step][train[0] not in self._added]
        stated = self._stated_freedom(train)
        move = rounded_up(60 * move, self._scenario.resolution)
        return Freedom(max(move, stated.move), cancel or stated.cancel)

    def _stated_freedom(self, train: TrainKey) -> Freedom:
        entry = self._freed(train[0]).get(train[1])
        return Freedom(entry.move, entry.cancel) if entry else _NONE

    def _granted(self) -> dict[TrainKey, Freedom]:
        granted = {
            train: self._freedom(train, step) for train, step in self._step_of.items() if step
        }
        return {train: own for train, own in granted.items() if own != self._stated_freedom(train)}

    def _restate(self) -> None:
        granted = self._granted()
        draft, held = self._with_each(granted), dict[str, Run](self._held)
        for key in held.keys() & {key for key, _ in granted}:
            held[key] = with_trains_held(draft, held[key], self._home.trains, 0)
        self._mending.restate(draft, held)

    def _with_each(self, granted: Mapping[TrainKey, Freedom]) -> Scenario:
        def entries() -> Iterator[ExceptionEntry]:
            for (key, recurrence), freedom in granted.items():
                run = self._scenario.runs[key]
                hours = run.nominal(recurrence), run.nominal(recurrence) + 1
                entry = ExceptionEntry(*hours, frozenset([key]), *freedom, days=run.days)
                yield on_stated_terms(self._stated, entry)

        return replace(self._scenario, exceptions=(*self._scenario.exceptions, *entries()))

    def _restored(self) -> Timetable:
        """A part that was solved in haste may lack trains that are in nobody's way."""
        day, scenario = self._mending.day, self._mending.scenario
        back = {
            key: train
            for key, train in self._home.trains.items()
            if key not in day.trains and key[0] in day.patterns
        }
        while back:
            trains = {**day.trains, **back}
            violations = check(scenario, tuple(trains.values()), day.patterns).violations
            if not violations:
                return Timetable(trains, day.patterns)
            blocked = {train for each in violations for train in each.trains}
            if blocked.isdisjoint(back):
                break
            back = {key: train for key, train in back.items() if key not in blocked}
        return day

    def _moving(self, train: TrainKey, granted: Mapping[TrainKey, Freedom]) -> Freedom:
        return Freedom(granted[train].move, self._stated_freedom(train).cancel)

    def _strays(self, train: TrainKey, day: Timetable) -> bool:
        """Until a run has a freed train, the checker takes its first one for the pattern."""
        run = self._scenario.runs[train[0]]
        if run.is_loose or self._freed(run.id) or train not in day.trains:
            return False
        return day.trains[train].stops != calls_at(run, day.patterns[run.id], train[1])

    def _with_entries(self) -> Freed:
        """For the trains that have used their freedom, which the checker tells."""
        day, granted = self._restored(), self._granted()
        trains = tuple(day.trains.values())
        used = {train: Freedom(0, cancel=True) for train in granted if train not in day.trains}
        used |= {
            train: self._moving(train, granted) for train in granted if self._strays(train, day)
        }
        memory = DayMemory()
        # A train that is freed may then break a link, which only its partner's freedom mends.
        while more := {
            train: self._moving(train, granted)
            for violation in all_violations(
                Day(self._with_each(used), trains, day.patterns, memory)
            )
            for train in violation.trains
            if train in granted and train not in used
        }:
            used |= more
        exceptions = (*self._stated.exceptions, *entries_for(self._stated, used))
        return Freed(replace(self._stated, exceptions=exceptions), trains, day.patterns)
