"""The timetables found for sets of upgrades, and what is ruled out. It alone says what is proven.

A set allows every timetable of its subsets. So what a set cannot reach, none of those can.
"""

from collections.abc import Iterator
from math import inf
from typing import NamedTuple

from spi.planning.gate import Priced
from spi.planning.upgrades.fitting import Fitting, indispensable
from spi.planning.upgrades.hitting import Upgrades, cheapest_hitting_set

_MOST_BOUNDS_TRIED = 5


class Quality(NamedTuple):
    """Of a timetable. Less is better."""

    lost_value: float  # the value placed, with a minus
    moved: float = inf  # 0, unless the least change comes before the objective
    objective: float = inf


NO_TIMETABLE = Quality(inf)


class Find(NamedTuple):
    """A checked timetable, with upgrades of which it can spare none."""

    built: Upgrades
    cost: float
    quality: Quality
    timetable: Priced


class Ceiling(NamedTuple):
    """No timetable with these upgrades, or with some of them, is better."""

    built: Upgrades
    quality: Quality
    is_proven: bool  # or else it is only the best that was found


class Goal(NamedTuple):
    """The timetables that are better than a quality, or also those that are as good."""

    quality: Quality
    or_equal: bool = False

    def admits(self, quality: Quality) -> bool:
        return quality <= self.quality if self.or_equal else quality < self.quality


class Ledger:
    """A budget of None stands for the default ranks, in which cost comes before the objective."""

    def __init__(self, fitting: Fitting) -> None:
        self.fitting = fitting  # for any timetable
        self.complete = fitting  # for one with every train
        self.finds: list[Find] = []
        self.ceilings: list[Ceiling] = []
        self.full_value = inf  # known once a timetable has every train

    def best(self, budget: float | None) -> Find | None:
        if budget is None:
            return min(self.finds, key=lambda f: (f.quality[0], f.cost, f.quality), default=None)
        affordable = (find for find in self.finds if find.cost <= budget)
        return min(affordable, key=lambda find: (find.quality, find.cost), default=None)

    def best_with(self, built: Upgrades) -> Find | None:
        valid = (find for find in self.finds if find.built <= built)
        return min(valid, key=lambda find: find.quality, default=None)

    def fitting_for(self, goal: Goal) -> Fitting:
        return self.complete if -goal.quality.lost_value >= self.full_value else self.fitting

    def cheapest_for(self, goal: Goal, *more: Upgrades) -> Upgrades | None:
        """The cheapest set that may still reach it, and that has one of each further group."""
        groups = [*self.fitting.groups, *self.fitting_for(goal).groups, *more]
        groups += self._beyond(goal, iter(self.ceilings))
        return cheapest_hitting_set(self.fitting.scenario.upgrades, groups)

    def is_out_of_reach(self, goal: Goal, built: Upgrades) -> bool:
        return any(built <= c.built and not goal.admits(c.quality) for c in self.ceilings)

    def least_cost(self, goal: Goal) -> float:
        """Proven: no upgrades that cost less reach it."""
        upgrades = self.fitting.scenario.upgrades
        return self.fitting.cost(cheapest_hitting_set(upgrades, self._cores(goal)))

    def cost_bound(self, find: Find, budget: float | None) -> float:
        return min(self.least_cost(as_good_as(find, budget)), find.cost)

    def needs_each(self, find: Find, budget: float | None) -> bool:
        """Whether it is proven that none of its upgrades can be dropped."""
        return find.built == indispensable(find.built, self._cores(as_good_as(find, budget)))

    def is_optimal(self, find: Find, budget: float | None) -> bool:
        bound = self.objective_bound(find, budget)
        is_best = bound is not None and bound >= find.quality.objective
        return (
            is_best
            and self.cost_bound(find, budget) == find.cost
            and (budget is not None or self.least_cost(Goal(_at_best(find, -inf))) == inf)
        )

    def objective_bound(self, find: Find, budget: float | None) -> float | None:
        """For all timetables that place as much, within the budget or else the find's own cost."""
        most = find.cost if budget is None else budget
        proven = {each.quality.objective for each in self.ceilings if each.is_proven}
        bounds = sorted({min(each, find.quality.objective) for each in proven}, reverse=True)
        holding = (
            bound
            for bound in bounds[:_MOST_BOUNDS_TRIED]
            if self.least_cost(Goal(_at_best(find, bound))) > most
        )
        return next(holding, None)

    def is_refuted(self, budget: float | None) -> bool:
        least = self.least_cost(Goal(NO_TIMETABLE))
        return least == inf or (budget is not None and least > budget)

    def _cores(self, goal: Goal) -> list[Upgrades]:
        """What fails with runs kept proves nothing of the scenario. Nor has a proof any `moved`."""
        cores = [*self.fitting.cores, *self.fitting_for(goal).cores]
        if goal.quality.moved < inf:
            goal = goal._replace(quality=goal.quality._replace(moved=0))
        proven = (each for each in self.ceilings if each.is_proven)
        return [*(() if self.fitting.subject.held else cores), *self._beyond(goal, proven)]

    def _beyond(self, goal: Goal, ceilings: Iterator[Ceiling]) -> list[Upgrades]:
        useful = self.fitting.useful
        return [useful - each.built for each in ceilings if not goal.admits(each.quality)]


def as_good_as(find: Find, budget: float | None) -> Goal:
    """In the ranks that come before the cost."""
    return Goal(Quality(find.quality.lost_value) if budget is None else find.quality, or_equal=True)


def _at_best(find: Find, objective: float) -> Quality:
    return Quality(find.quality.lost_value, 0, objective)
