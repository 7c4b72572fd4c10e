"""Grows parts from the conflicts of a day, until the checker finds none.

Each part is a relaxation. So their optima add up to a true bound, one without a timetable proves
that the day has none, and once they clash with nothing, the day is optimal.
"""

import time
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import chain
from math import isclose

from spi.compiler.rules.preferences import Aims
from spi.files.collector import without_garbage_collection
from spi.local.bundles import Bundles
from spi.local.excerpt import Excerpts
from spi.local.home import Timetable, newcomers, paying_trains
from spi.local.parts import Effort, Part, PartTerms, is_far_freed, solve_part
from spi.local.solved import SolvedPart, solved_parts, still_solved
from spi.scenario.model import Run, Scenario
from spi.solver.settings import Settings
from spi.timetable.check.verdict import all_violations
from spi.timetable.check.violation import Violation
from spi.timetable.day import Day, day_of
from spi.timetable.grouping import grouped
from spi.timetable.linking.links import real_services
from spi.timetable.memory import DayMemory
from spi.timetable.model import Patterns, Train, TrainKey

_LEAST_SHARE = 0.2  # of the time left, for any part; most are done far sooner
_TAKES_ALL = 0.5  # a part with this share of the day's trains would soon have the rest
_LARGE_PART = 100  # a larger part had better start from what its smaller ones have found
_CREEPING_TRAINS, _CREEPING_ROUNDS = 20, 4  # a part that still grows then takes in its hours
_GROWING = 10  # trains of a part, which has then outgrown its first conflict
_CONGESTED = 0.2  # the share of a frequent line's trains that are in parts
_OF_PATTERNS = ("link", "tie", "symmetry")  # kinds of violation


class Mending:
    """A day, and the parts into which its conflicts have joined its trains so far."""

    @without_garbage_collection()
    def __init__(
        self,
        scenario: Scenario,
        held: Mapping[str, Run],
        home: Timetable,
        *,
        period: int | None,
        near: Aims | None = None,
        start: Timetable | None = None,
        memory: DayMemory | None = None,
    ) -> None:
        """Units and passengers cost nothing here. Of equal timetables, a part keeps `start`."""
        self.day = self._home = home
        self.last_checked: Day | None = None
        self._memory = memory or DayMemory()
        self.has_whole_line = False  # as one part, since it is congested all day
        self._period = period
        self._near = near
        self._start = start
        self._newcomers = newcomers(scenario)
        self._part_of: dict[TrainKey, Part] = {}
        self.restate(scenario, held)
        if near is None:
            for train in paying_trains(scenario, home, self._memory):
                self._join([train])

    def restate(self, scenario: Scenario, held: Mapping[str, Run]) -> None:
        """For the parts that are still to be solved. What is solved must stay valid."""
        has_other_costs = scenario.unit_cost or scenario.demand
        self.scenario = (
            replace(scenario, unit_cost=0.0, demand=None) if has_other_costs else scenario
        )
        self._bundles = Bundles(scenario, held)
        excerpts = Excerpts(self.scenario, held)
        self._terms = PartTerms(excerpts, self._period, self._near, self._home, self._newcomers)
        for part in self.parts:
            part.is_refuted = False

    def resume(self, solved: Iterable[SolvedPart], earlier: Timetable) -> None:
        """Before anything is solved: takes over the parts of another plan that are unchanged."""
        for each in solved:
            part = still_solved(each, self._terms, earlier)
            if part and all(part.trains.issuperset(self._bundles.of(t)) for t in part.trains):
                self._part_of.update(dict.fromkeys(sorted(part.trains), part))
        self._put_together()

    def solved(self, final: Timetable, cost: float) -> list[SolvedPart]:
        """For a later plan to resume. Other stages have brought this one to its final times."""
        claimed = sum(part.cost for part in self.parts)
        runs_same = final.trains.keys() == self.day.trains.keys()
        is_as_cheap = runs_same and isclose(claimed, cost, rel_tol=1e-9, abs_tol=1e-4)
        return list(solved_parts(self.parts, self._terms, final, is_as_cheap=is_as_cheap))

    @property
    def parts(self) -> list[Part]:
        return list(dict.fromkeys(self._part_of.values()))

    @property
    def open_parts(self) -> list[Part]:
        return [part for part in self.parts if not part.solution]

    @property
    def refuted(self) -> list[Part]:
        return [part for part in self.parts if part.is_refuted]

    @property
    def is_proven(self) -> bool:
        return all(part.is_proven for part in self.parts)

    @property
    def share(self) -> float:
        """Of the day's trains, those that are in a part."""
        return len(self._part_of) / max(len(self._home.trains), 1)

    def timetable(self) -> tuple[tuple[Train, ...], Patterns]:
        return self.day.as_stated(self.scenario)

    def mend(self, settings: Settings, effort: Effort) -> bool:
        """Whether the day is valid. It ends at a part that has no timetable, or at the limit."""
        deadline = settings.deadline()
        while self.solve_open_parts(settings.until(deadline), effort):
            if (is_valid := self.grow()) is not None:
                return is_valid
            if time.monotonic() >= deadline:  # or else each round would get one more moment
                break
        return False

    def solve_open_parts(self, settings: Settings, effort: Effort) -> bool:
        """Whether each has a timetable now. Only a glance goes on after one is refuted."""
        deadline = settings.deadline()
        for part in sorted(self.open_parts, key=lambda each: len(each.trains)):
            if time.monotonic() >= deadline:
                break
            start = self._start if self._start and len(part.trains) < _LARGE_PART else self.day
            solve_part(part, self._terms, start, settings.until(deadline), effort)
            if not part.solution and not (part.is_refuted and effort == "glance"):
                break
        self._put_together()
        return not self.open_parts

    def improve(self, settings: Settings) -> None:
        """Each unproven part gets its share of the limit. That may make conflicts to `mend`."""
        deadline = settings.deadline()
        waiting = sorted((p for p in self.parts if not p.is_proven), key=lambda p: -len(p.trains))
        while waiting and (left := deadline - time.monotonic()) > 0:
            share = len(waiting[-1].trains) / sum(len(part.trains) for part in waiting)
            own = settings.until(time.monotonic() + max(share, _LEAST_SHARE) * left)
            solve_part(waiting.pop(), self._terms, self.day, own, "prove")

    def _put_together(self) -> None:
        """The trains of an open part stay where its smaller forms had put them."""
        trains = dict(self._home.trains)
        patterns = dict(self._home.patterns)
        for part in self.parts:
            solution = part.solution or self.day
            for train in part.trains:
                if train in solution.trains:
                    trains[train] = solution.trains[train]
                else:
                    trains.pop(train, None)
            for key in {key for key, _ in part.trains}:
                if key not in solution.patterns:
                    patterns.pop(key, None)
                elif solution.patterns[key] != self._home.patterns.get(key):
                    patterns[key] = solution.patterns[key]
        self.day = Timetable(trains, patterns)

    @without_garbage_collection()
    def grow(self) -> bool | None:
        """Joins the trains of each trouble. If none is left to join: whether the day is valid."""
        day = day_of(self.scenario, *self.timetable(), self.last_checked, self._memory)
        self.last_checked = day
        violations = all_violations(day)
        groups = [*self._clashing(violations), *(_waiting(day) if self._near is None else ())]
        if any([self._join(group) for group in groups]):  # noqa: C419
            for part in self.open_parts:
                if self._is_creeping(part):
                    self._join([*part.trains, *self._in_its_hours(part)])
            self._join_closed_lines()
            return None
        # The parts disagree on a pattern.
        for is_whole in (False, True):
            if any([self._join(self._of_runs(each, is_whole)) for each in violations]):  # noqa: C419
                return None
        return not violations

    def _clashing(self, violations: Iterable[Violation]) -> Iterator[list[TrainKey]]:
        """A pattern that a part has moved breaks a link all day, and that part must see to it."""
        movers = {
            train[0]: train
            for part in self.parts
            if part.solution
            for train in sorted(part.trains)
            if self.scenario.runs[train[0]].is_loose
            and part.solution.patterns.get(train[0]) != self._home.patterns.get(train[0])
        }
        seen = set()
        for each in violations:
            named = {key for key, _ in each.trains}
            group = [*each.trains, *(self._sample(key) for key in each.runs if key not in named)]
            if each.kind == "extra_units":  # only all its trains together bind a stock
                group = self._of_runs(each, is_whole=True)
            if each.kind in _OF_PATTERNS and not movers.keys().isdisjoint(each.runs):
                if (each.runs, each.file, each.line) in seen:
                    continue
                seen.add((each.runs, each.file, each.line))
                group += (movers[key] for key in each.runs if key in movers)
            yield group

    def _is_creeping(self, part: Part) -> bool:
        """Trains that can move far, or go, do not count: they make each further one costly."""
        if part.rounds < _CREEPING_ROUNDS or len(part.trains) < _CREEPING_TRAINS:
            return False
        freed = {key: self.scenario.freed_trains(key) for key in {key for key, _ in part.trains}}
        return not any(is_far_freed(freed[key].get(recurrence)) for key, recurrence in part.trains)

    def _in_its_hours(self, part: Part) -> Iterator[TrainKey]:
        """Delay creeps along a full line, and would take a round for each train that it reaches."""
        runs = self.scenario.runs
        nominals = [runs[key].nominal(recurrence) for key, recurrence in part.trains]
        margin = (max(nominals) - min(nominals)) / 2
        hours = range(int(min(nominals) - margin), int(max(nominals) + margin) + 1)
        for key in sorted({key for key, _ in part.trains}):
            yield from ((key, k) for k in runs[key].running if runs[key].nominal(k) in hours)

    def join_congested_lines(self) -> None:
        """The many conflicts of a frequent line would end in one part, but after many rounds."""
        for trains in self._congested_lines(self.open_parts):
            self._join(trains)

    def _join_closed_lines(self) -> None:
        """Only those whose trouble grows, and reaches no other line: small parts prove more."""
        growing = [part for part in self.open_parts if part.rounds and len(part.trains) >= _GROWING]
        for trains in self._congested_lines(growing):
            parts = {self._part_of[train] for train in trains if train in self._part_of}
            if all(part.trains <= trains for part in parts):
                self.has_whole_line |= self._join(trains)

    def _congested_lines(self, parts: Iterable[Part]) -> list[set[TrainKey]]:
        """The trains of each, among the lines of these parts."""
        runs = self.scenario.runs
        names = {runs[key].line for part in parts for key, _ in part.trains}
        lines = grouped(self._home.trains, lambda train: runs[train[0]].line) if names else {}
        return [
            set(trains)
            for name, trains in lines.items()
            if name in names
            and len(trains) >= _LARGE_PART
            and sum(train in self._part_of for train in trains) >= _CONGESTED * len(trains)
            and all(map(self._bundles.is_divisible, {key for key, _ in trains}))
        ]

    def _sample(self, key: str) -> TrainKey:
        trains = self._bundles.whole(key)
        return next((train for train in trains if train in self._part_of), trains[0])

    def _of_runs(self, violation: Violation, is_whole: bool) -> list[TrainKey]:
        trains = chain.from_iterable(map(self._bundles.whole, violation.runs))
        return [train for train in trains if is_whole or train in self._part_of]

    def _join(self, trains: Iterable[TrainKey]) -> bool:
        """Returns whether that makes a new part."""
        parts: dict[Part, None] = {}
        new: set[TrainKey] = set()
        for train in trains:
            if train in self._part_of:
                parts[self._part_of[train]] = None
            elif train not in new:
                new.update(self._bundles.of(train))
        if not new and len(parts) <= 1:
            return False
        members = new.union(*(part.trains for part in parts))
        if len(members) > _TAKES_ALL * len(self._home.trains):
            members = members.union(self._home.trains)
            parts = dict.fromkeys(self.parts)
        rounds = max((part.rounds + bool(part.solution) for part in parts), default=0)
        joined = Part(members, sum(part.bound for part in parts), rounds)
        self._part_of.update(dict.fromkeys(sorted(members), joined))
        return True


def _waiting(day: Day) -> Iterator[list[TrainKey]]:
    """The pairs that pay for a link."""
    for link, owed, _ in real_services(day):
        for each in owed if link.weight else ():
            if each.partner is not None and each.partner_time != each.time + link.time.least:
                yield [(link.source.run, each.recurrence), (link.target.run, each.partner)]
