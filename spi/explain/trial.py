"""Trial solves within one shared allowance of time."""

import time
from collections.abc import Collection, Container, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from spi.compiler.compile import compile_scenario
from spi.compiler.requirements import Costs, Elastic, Requirement
from spi.compiler.rollout import Compiled
from spi.explain.neighbours import run_of_each_event
from spi.local.dispatched import dispatched
from spi.local.home import is_published
from spi.pesp.blocks import Blocks
from spi.pesp.evaluate import evaluate
from spi.pesp.network import Ints, Network
from spi.pesp.presolve import presolve_in_time
from spi.pesp.tightening import dived
from spi.pesp.wishes import wished_times
from spi.scenario.model import Run, Scenario
from spi.solver.jit.cache import kernels_are_cached
from spi.solver.portfolio.coordinator import solve
from spi.solver.sat.formula import formula_of
from spi.solver.settings import Method, Outcome, Settings

# Up to so many runs, SCIP alone decides soonest.
FEW_RUNS = 12
_WORTH_A_SEARCH = 6.0  # seconds; of fewer, starting SCIP again and the workers would leave nothing
USUAL_SHARE = 0.15  # of the time left, for one trial among the many that shrink a conflict
_FOR_CLAUSES = 3.0  # seconds; what a SAT solver has not decided by then, it seldom does
_FEW_DISJUNCTIONS = 300
_ENOUGH = 4.0  # seconds, after which any solution will do


@dataclass(frozen=True)
class Subject:
    """What is to be explained: a scenario, and the runs that are kept at earlier times."""

    scenario: Scenario
    held: Mapping[str, Run] = field(default_factory=dict)

    @property
    def binding(self) -> Scenario:
        """With the held runs in place of the stated ones."""
        return replace(self.scenario, runs={**self.scenario.runs, **self.held})

    def compile(
        self,
        runs: Collection[str] | None = None,
        requirements: Container[Requirement] | None = None,
        *,
        elastic: Elastic | None = None,
        costs: Costs = "none",
        traced: bool = False,
    ) -> Compiled:
        """With all other runs and requirements lifted."""
        return compile_scenario(
            self.scenario,
            period=self.scenario.period // 60,
            held=self.held,
            costs=costs,
            only_runs=runs,
            only=requirements,
            elastic=elastic,
            traced=traced,
        )


@dataclass
class Trials:
    """The time that is left for trial solves. Each takes a share of it."""

    settings: Settings
    deadline: float  # on the monotonic clock
    has_workers: bool = True  # or else `decide` starts no other process

    @property
    def time_left(self) -> float:
        return max(self.deadline - time.monotonic(), 0.0)

    def part(self, share: float) -> "Trials":
        """An allowance that leaves the rest of the time to what follows."""
        return replace(self, deadline=time.monotonic() + share * self.time_left)

    def settings_for(self, share: float) -> Settings:
        return replace(self.settings, time_limit=max(share * self.time_left, 0.01), work_limit=None)

    def solve(
        self,
        compiled: Compiled,
        share: float,
        *,
        by_scip: bool = False,
        start: Ints | None = None,
        method: Method = "auto",
    ) -> Outcome:
        """Takes at most this share of the time left. Ctrl-C ends all trials."""
        if compiled.contradictory_runs:
            return Outcome("infeasible")
        if not self.time_left:
            return Outcome("unknown")
        # SCIP has the first moment of a small network anyway, and the search may not be compiled.
        few = by_scip or (len(compiled.runs) <= FEW_RUNS and not kernels_are_cached())
        settings = replace(self.settings_for(share), enough=_ENOUGH, method=method)
        if few:
            settings = replace(settings, method="mip", workers=1)
        outcome = solve(compiled.network, settings, start=start)
        if outcome.interrupted:
            raise KeyboardInterrupt
        return outcome

    def is_feasible(
        self,
        subject: Subject,
        runs: Collection[str],
        requirements: Container[Requirement] | None = None,
        share: float = USUAL_SHARE,
    ) -> bool | None:
        """None where the time did not suffice to tell."""
        if not runs:
            return True
        if not self.time_left:
            return None
        status = self.decide(subject.compile(runs, requirements), share).status
        return None if status == "unknown" else status != "infeasible"

    def find(self, compiled: Compiled, share: float) -> Outcome:
        """Any times for a large network without costs, or a few runs that have none."""
        return self.by_clauses(compiled, share / 2, blames=True) or self.solve(compiled, share)

    def by_clauses(
        self, compiled: Compiled, share: float, *, blames: bool = False
    ) -> Outcome | None:
        """None where a SAT solver cannot tell. If it `blames`, few runs are `hopeless`."""
        if compiled.contradictory_runs or not self.time_left:
            return None
        deadline = time.monotonic() + min(share * self.time_left, _FOR_CLAUSES)
        block = run_of_each_event(compiled)
        if not (formula := formula_of(compiled.network, block if blames else None)):
            return None
        verdict = formula.holds(formula.switches, deadline)
        if verdict is False and blames:
            blamed = [formula.switches.index(each) for each in formula.shrunk_core(deadline)]
            hopeless = np.flatnonzero(np.isin(block, blamed))
            return Outcome("infeasible", hopeless=hopeless if blamed else None)
        if verdict is False:
            return Outcome("infeasible")
        times = formula.valid_times()
        return None if times is None else Outcome("optimal", times, 0.0)

    def decide(self, compiled: Compiled, share: float, start: Ints | None = None) -> Outcome:
        """For a network without costs. Most are decided before a worker would have started."""
        if compiled.contradictory_runs:
            return Outcome("infeasible")
        if quick := self._without_scip(compiled, share):
            return quick
        allowed = self.part(share)
        can_search = allowed.time_left > _WORTH_A_SEARCH and kernels_are_cached()
        if (len(compiled.runs) <= FEW_RUNS and not can_search) or not self.has_workers:
            return _decide_here(compiled.network, allowed.time_left, self.settings.seed, start)
        outcome = _decide_here(compiled.network, allowed.time_left / 2, self.settings.seed, start)
        return allowed.solve(compiled, 1.0, start=start) if outcome.status == "unknown" else outcome

    def _without_scip(self, compiled: Compiled, share: float) -> Outcome | None:
        """Of whole runs, presolve leaves SCIP so little that it is as quick as any dispatcher."""
        network = compiled.network
        are_lone = all(len(each.recurrences) == 1 for each in compiled.real)
        quick = _by_windows(network) if are_lone and is_published(compiled.scenario) else None
        quick = quick or self.by_clauses(compiled, share / 2)
        if quick or not (are_lone or network.num_disjunctions > _FEW_DISJUNCTIONS):
            return quick
        return dispatched(network, self.settings_for(share))


def _by_windows(network: Network) -> Outcome | None:
    """In a day that has its times, the windows are so narrow that they decide most orders."""
    times = dived(network)
    if times is False:
        return Outcome("infeasible")
    is_valid = times is not None and not evaluate(network, times).violations
    return Outcome("optimal", times, 0.0) if is_valid else None


def _decide_here(network: Network, seconds: float, seed: int, start: Ints | None) -> Outcome:
    from spi.solver.mip.growth import Growth
    from spi.solver.mip.limits import Limit

    limit = Limit.of_seconds(seconds)
    reduction = presolve_in_time(network, limit.deadline)
    if reduction is None:
        return Outcome("unknown")
    if reduction.infeasible:
        return Outcome("infeasible")
    wished = wished_times(reduction.network) if start is None else reduction.reduce(start)
    growth = Growth(Blocks(reduction.network), wished)
    times = growth.advance(None, limit, seed, lambda _: None)
    if growth.hopeless is not None:
        return Outcome("infeasible", hopeless=np.flatnonzero(growth.hopeless[reduction.leader]))
    return Outcome("unknown") if times is None else Outcome("optimal", reduction.expand(times), 0.0)
