"""A set of trains that is solved as if there were no others."""

import time
from collections.abc import Container
from dataclasses import dataclass, replace
from math import inf
from typing import Literal

import numpy as np

from spi.compiler.compile import compile_scenario
from spi.compiler.rollout import Compiled
from spi.compiler.rules.preferences import Aims
from spi.local.dispatched import dispatched
from spi.local.excerpt import Excerpts
from spi.local.here import solve_here, with_patterns_near
from spi.local.home import Timetable
from spi.pesp.decisions import with_events_fixed
from spi.pesp.evaluate import evaluate
from spi.pesp.extras import is_present
from spi.pesp.network import Ints, Network
from spi.pesp.tightening import tightened_or_refuted
from spi.scenario.model import ExceptionEntry
from spi.solver.mip.limits import Limit
from spi.solver.portfolio.coordinator import solve
from spi.solver.settings import Outcome, Settings
from spi.timetable.model import TrainKey

# Any timetable, if it is soon found; any timetable; the best one.
Effort = Literal["glance", "find", "prove"]

# Seconds that SCIP has in this process. It is far better at single trains than at whole runs.
_MOMENT, _FOR_A_TRAIN, _MOST_SHARE = 2.0, 0.1, 0.8
_MOMENT_NODES = 2000  # the same under a work limit
_MOST_DISJUNCTIONS = 3000  # beyond, the search finds a timetable sooner
_VAST = 15_000  # events
_ENOUGH = 2.0  # seconds of the search, after which any timetable will do
SHORT_MOVE = 180  # seconds; a train that may move further can pass others, and costs SCIP more


@dataclass(eq=False)
class Part:
    """Some trains, and what is known of them so far."""

    trains: set[TrainKey]
    bound: float = 0.0  # weighted minutes, below which these trains cannot all run
    rounds: int = 0  # in which its smaller forms were solved
    solution: Timetable | None = None
    cost: float = inf
    is_proven: bool = False
    is_refuted: bool = False
    is_vast: bool = False  # SCIP would take many seconds to even begin
    culprits: frozenset[TrainKey] = (
        frozenset()
    )  # the trains on which its refutation rests, if known

    @property
    def runs_all(self) -> bool:
        return self.solution is not None and self.solution.trains.keys() == self.trains


@dataclass(frozen=True)
class PartTerms:
    """What every part is solved under."""

    excerpts: Excerpts
    period: int | None
    near: Aims | None  # if given, the minutes from these times take the place of the objective
    homes: Timetable
    newcomers: Container[str]

    def compile(self, trains: set[TrainKey]) -> Compiled:
        scenario, held = self.excerpts.of(trains)
        runs = scenario.runs.values()
        has_copies = any(len(run.running) > 1 and not run.is_loose for run in runs)
        return compile_scenario(
            scenario,
            period=self.period if has_copies else None,
            held=held,
            near=self.near,
            costs="all" if self.near is None else "value",
        )


def is_far_freed(entry: ExceptionEntry | None) -> bool:
    return entry is not None and (entry.cancel or max(entry.move, entry.advance) > SHORT_MOVE)


def solve_part(
    part: Part, terms: PartTerms, start: Timetable, settings: Settings, effort: Effort
) -> None:
    """Within the settings' limits. Raises KeyboardInterrupt, once it has kept what was found."""
    compiled = terms.compile(part.trains)
    if compiled.contradictory_runs:
        part.is_refuted = True
        return
    at_home, times = (
        compiled.times_of(filter(None, map(day.trains.get, part.trains)), day.patterns)
        for day in (terms.homes, start)
    )
    outcome = None
    quick = (
        None
        if part.solution
        else dispatched(compiled.network, settings, is_hasty=effort == "glance")
    )
    if quick and (quick.times is None or effort != "prove"):
        outcome = quick
    elif effort != "prove":
        outcome = _giving_way(compiled, at_home, terms.newcomers, settings)
        if outcome is None and (times != at_home).any():
            outcome = _giving_way(compiled, times, terms.newcomers, settings)
    if outcome is None or (effort == "find" and not quick and _lacks_trains(compiled, outcome)):
        found = outcome or quick
        outcome = _solve(compiled, found.times if found else times, settings, effort)
    part.is_refuted = outcome.status == "infeasible"
    part.culprits = _culprits(compiled, quick) if part.is_refuted else frozenset()
    if outcome.times is not None:
        at_rest = with_patterns_near(compiled, outcome.times, terms.homes.patterns)
        _take(part, compiled, outcome, at_rest)
    if outcome.interrupted:
        raise KeyboardInterrupt


def _culprits(compiled: Compiled, quick: Outcome | None) -> frozenset[TrainKey]:
    """Empty where it takes more than narrow windows to refute them."""
    proof = quick.hopeless if quick else tightened_or_refuted(compiled.network)
    if proof is None or isinstance(proof, Network):
        return frozenset()
    is_used = np.zeros(compiled.network.num_events, bool)
    is_used[proof] = True
    return frozenset(
        (own.id, recurrence)
        for own in compiled.real
        for each in own.classes
        if is_used[each.first_event : each.first_event + len(own.windows)].any()
        for recurrence in each.recurrences
    )


def _giving_way(
    compiled: Compiled, times: Ints, newcomers: Container[str], settings: Settings
) -> Outcome | None:
    """Moves only the newcomers, or else the freest trains: far easier, and mostly as good."""
    others = [each for each in compiled.real if each.id not in newcomers]
    if len(others) == len(compiled.real):
        others = [each for each in others if not is_far_freed(each.exception)]
    if not 0 < len(others) < len(compiled.real) or not _is_for_scip(compiled):
        return None
    is_held = np.zeros(len(times), bool)
    for each in others:
        for own in each.classes:
            is_held[own.first_event : own.first_event + len(each.windows)] = True
    network = with_events_fixed(compiled.network, times, is_held)
    found = solve_here(network, _moment(compiled, settings).share(0.5), settings.seed, times).times
    # The held trains may clash with each other, which the smaller network does not show.
    if found is None or (verdict := evaluate(compiled.network, found)).violations:
        return None
    return Outcome("feasible", found, verdict.cost)


def _is_for_scip(compiled: Compiled) -> bool:
    return compiled.network.num_disjunctions <= _MOST_DISJUNCTIONS


def _lacks_trains(compiled: Compiled, outcome: Outcome) -> bool:
    first_events = [each.event(0).number for each in compiled.real]
    return outcome.times is None or not is_present(outcome.times[first_events]).all()


def _solve(compiled: Compiled, start: Ints | None, settings: Settings, effort: Effort) -> Outcome:
    deadline = settings.deadline()
    here = Outcome("unknown")
    if _is_for_scip(compiled):
        limit = _moment(compiled, settings)
        limit = limit if effort == "prove" else limit.content_after(0.5)
        here = solve_here(compiled.network, limit, settings.seed, start)
        is_done = here.status in ("optimal", "infeasible") or effort == "glance"
        if is_done or (here.times is not None and effort == "find") or time.monotonic() > deadline:
            return here
        start = start if here.times is None else here.times
    settings = replace(settings, enough=None if effort == "prove" else _ENOUGH)
    outcome = solve(compiled.network, settings.until(deadline), start=start)
    return replace(outcome, bound=max(outcome.bound or 0.0, here.bound or 0.0))


def _moment(compiled: Compiled, settings: Settings) -> Limit:
    most = settings.time_limit and _MOST_SHARE * settings.time_limit
    if settings.work_limit:
        return Limit(most and time.monotonic() + most, _MOMENT_NODES)
    lone = sum(len(each.recurrences) == 1 for each in compiled.real)
    return Limit.of_seconds(min(_MOMENT + _FOR_A_TRAIN * lone, most or inf))


def _take(part: Part, compiled: Compiled, outcome: Outcome, times: Ints) -> None:
    trains = compiled.roll_out(times)
    patterns = compiled.patterns(times)
    part.solution = Timetable.of(compiled.scenario, trains, patterns)
    part.is_vast = compiled.network.num_events > _VAST
    part.cost = compiled.minutes(outcome.cost) or 0.0
    if part.runs_all:
        part.bound = max(part.bound, compiled.minutes(outcome.bound, outcome.cost) or 0.0)
    part.is_proven = outcome.status == "optimal" or (part.runs_all and part.cost <= part.bound)
