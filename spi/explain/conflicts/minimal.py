"""Shrinks an infeasible scenario to a minimal set of requirements that cannot hold together."""

from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from math import inf
from typing import NamedTuple, TypeVar

from spi.compiler.requirements import RangeRequirement, Requirement
from spi.explain.neighbours import neighbours, runs_of_events, ties
from spi.explain.trial import FEW_RUNS, USUAL_SHARE, Subject, Trials
from spi.explain.wording import MOST_FINDINGS, is_own_range
from spi.scenario.model import Place, Scenario

Member = TypeVar("Member")

_FOR_A_PROOF = 0.4  # of the time left, for the first: all shrinking rests on it
_HANDFUL = 5  # of runs, whose requirements are soon lifted one by one
_MOST_READ = 12  # single requirements; in place of more, an entry for each run reads better
_FEW_LIFTED, _MOST_LIFTED = 3, 100  # runs and requirements; of more, so few are seldom left
_MOST_RUNS = 80  # that are named if the time ends
_MOST_SINGLY = (
    250  # requirements of more runs than that; no planner would read what is left of more
)


class Core(NamedTuple):
    """Runs and requirements that cannot hold together: an irreducible infeasible subset."""

    runs: list[str]
    requirements: list[Requirement]  # none where the time ended before any was lifted
    minimal: bool  # among more requirements than a planner reads singly: by run, and by place


def minimal_core(
    subject: Subject, runs: Sequence[str], trials: Trials, *, needs_each_run: bool = False
) -> Core:
    """The scenario is infeasible, and the trouble showed at these runs.

    Whole runs and whole places, such as sections, go before single requirements. Among many runs
    the places go first, as that makes every later trial easier.
    """
    shrinking = _Shrinking(subject, list(runs), trials)
    shrinking.take_in_neighbours()
    steps = (
        [shrinking.lift_places] if needs_each_run else [shrinking.drop_runs, shrinking.lift_places]
    )
    if len(shrinking.runs) > FEW_RUNS:
        steps.reverse()
    needs_each = [step() for step in steps]
    return shrinking.lift_requirements(is_coarsely_minimal=all(needs_each))


@dataclass(frozen=True)
class _AllBut:
    """Every requirement but those that are lifted."""

    lifted: frozenset[Requirement] = frozenset()

    def __contains__(self, requirement: object) -> bool:
        return requirement not in self.lifted


@dataclass
class _Shrinking:
    """Whatever it has shrunk to is proven to have no timetable, once `is_proven`."""

    subject: Subject
    runs: list[str]
    trials: Trials
    binding: _AllBut = _AllBut()
    is_proven: bool = False

    def holds(
        self, runs: Collection[str], binding: Collection[Requirement] | _AllBut
    ) -> bool | None:
        verdict = self.trials.is_feasible(self.subject, runs, binding)
        self.is_proven |= verdict is False
        return verdict

    def take_in_neighbours(self) -> None:
        """As many as it takes to leave no timetable."""
        scenario = self.subject.scenario
        while len(self.runs) < len(scenario.runs):
            verdict = self.trials.is_feasible(self.subject, self.runs, share=_FOR_A_PROOF)
            if not verdict:
                self.is_proven = verdict is False
                return
            near = set(self.runs)
            tied = {key for tie in ties(scenario) if not near.isdisjoint(tie) for key in tie}
            near |= tied - near or set(neighbours(scenario, near)) or set(scenario.runs)
            self.runs = [key for key in scenario.runs if key in near]
        self.is_proven = True

    def lift_places(self) -> bool:
        """All requirements that one line states go together, unless they are a run's own ranges."""
        if not self.trials.time_left:
            return False
        compiled = self.subject.compile(self.runs, traced=True)
        if len(self.runs) <= _HANDFUL and len(compiled.requirements) <= MOST_FINDINGS:
            return False  # these are soon lifted one by one
        by_place: dict[Place, list[Requirement]] = defaultdict(list)
        for requirement in compiled.requirements:
            if not is_own_range(requirement):
                by_place[requirement.describe(compiled.scenario, {}).place].append(requirement)

        def holds(kept: list[Place]) -> bool | None:
            gone = by_place.keys() - set(kept)
            binding = _AllBut(
                frozenset(requirement for place in gone for requirement in by_place[place])
            )
            verdict = self._holds_and_narrow(binding)
            if verdict is False:
                self.binding = binding
            return verdict

        return shrink(list(by_place), holds, self.trials)[1]

    def _holds_and_narrow(self, binding: _AllBut) -> bool | None:
        """Where the solver finds that a part has no solution, the other runs go at once."""
        compiled = self.subject.compile(self.runs, binding)
        outcome = self.trials.decide(compiled, USUAL_SHARE)
        if outcome.status != "infeasible":
            return None if outcome.status == "unknown" else True
        self.is_proven = True
        part = () if outcome.hopeless is None else runs_of_events(compiled, outcome.hopeless)
        if 0 < len(part) < len(self.runs) and self.holds(part, binding) is False:
            self.runs = list(part)
        return False

    def drop_runs(self) -> bool:
        self.runs, minimal = shrink(
            self.runs, lambda kept: self.holds(kept, self.binding), self.trials
        )
        return minimal

    def lift_requirements(self, *, is_coarsely_minimal: bool) -> Core:
        if len(self.runs) > _MOST_RUNS and not self.trials.time_left:
            return Core(self.runs, [], False)
        compiled = self.subject.compile(self.runs, self.binding, traced=True)
        binding = [
            requirement for requirement in compiled.requirements if requirement in self.binding
        ]
        is_summed_up = is_coarsely_minimal and self.is_proven and len(binding) > MOST_FINDINGS
        coarse = Core(self.runs, binding, is_coarsely_minimal)
        if is_summed_up and (len(self.runs) > _FEW_LIFTED or len(binding) > _MOST_LIFTED):
            return coarse
        if len(self.runs) > _HANDFUL and len(binding) > _MOST_SINGLY and self.is_proven:
            return coarse
        requirements, minimal = shrink(
            sorted(binding, key=lambda requirement: _firmness(compiled.scenario, requirement)),
            lambda kept: self.holds(self.runs, set(kept)),
            self.trials,
            most_necessary=_MOST_READ if is_summed_up else inf,
        )
        if is_summed_up and not minimal:
            return coarse
        return (
            Core(self.runs, requirements, minimal) if self.is_proven else Core(self.runs, [], False)
        )


def _firmness(scenario: Scenario, requirement: Requirement) -> int:
    """Slots are lifted last, as they keep the trials small."""
    if not isinstance(requirement, RangeRequirement):
        return 0
    if requirement.describe(scenario, {}).window:
        return 3
    return 2 if len(requirement.runs) == 1 else 1


def shrink(
    members: Sequence[Member],
    is_feasible: Callable[[list[Member]], bool | None],
    trials: Trials,
    most_necessary: float = inf,
) -> tuple[list[Member], bool]:
    """Drops ever smaller batches while the rest is proven infeasible. Returns the rest, and
    whether each of its members was proven necessary. It gives up beyond `most_necessary`."""
    kept = list(members)
    batches = [kept[len(kept) // 2 :], kept[: len(kept) // 2]]
    feasible: list[set[Member]] = []  # and so is every part of them
    all_necessary, necessary = True, 0
    while batches:
        if not trials.time_left or necessary > most_necessary:
            return kept, False
        batch = batches.pop()
        if not batch:
            continue
        dropped = set(batch)
        rest = [member for member in kept if member not in dropped]
        verdict = any(known.issuperset(rest) for known in feasible) or is_feasible(rest)
        if verdict:
            feasible.append(set(rest))
        if verdict is False:
            kept = rest
        elif len(batch) > 1:
            batches += [batch[len(batch) // 2 :], batch[: len(batch) // 2]]
        elif verdict is None:
            all_necessary = False
        else:
            necessary += 1
    return kept, all_necessary
