"""Few runs without which a large scenario has a timetable, found by solving only the rest."""

from collections import Counter
from collections.abc import Collection, Iterable
from math import inf
from typing import NamedTuple

from spi.compiler.rollout import Compiled
from spi.explain.neighbours import runs_of_events
from spi.explain.owing import Owing
from spi.explain.proofs.crowds import crowd_of, entries_by_track
from spi.explain.trial import Subject, Trials
from spi.pesp.evaluate import events_in_conflict
from spi.pesp.network import Ints
from spi.scenario.dates.variants import variants_of
from spi.scenario.model import Scenario
from spi.scenario.subset import without_runs
from spi.solver.settings import Outcome

_FOR_A_TRY = 0.35  # of the time left; each try that fails leaves more runs out


class Remainder(NamedTuple):
    """A timetable of the scenario without the runs that are `gone`."""

    gone: set[str]
    compiled: Compiled
    times: Ints
    is_lavish: bool  # some runs went only because no timetable was found in time


def remainder(subject: Subject, conflict: Collection[str], trials: Trials) -> Remainder | None:
    """Ever more runs go, until a timetable is found. Those that are optional go first."""
    scenario = subject.scenario
    able = {key for key in scenario.runs if key not in subject.held}
    gone = {key for key in able if scenario.runs[key].optional}
    gone |= _relieving(scenario, able)
    if gone.isdisjoint(conflict):
        gone.update(_cheapest_first(scenario, able.intersection(conflict), gone)[:1])
    count, is_lavish = 1, False
    while trials.time_left and gone:
        gone = set(variants_of(scenario, gone))
        compiled = Subject(without_runs(scenario, gone), subject.held).compile()
        outcome = trials.find(compiled, _FOR_A_TRY)
        if outcome.times is not None:
            return Remainder(gone, compiled, outcome.times, is_lavish)
        suspects = able.intersection(_in_trouble(compiled, outcome)) or able - gone
        if not suspects:
            break
        gone.update(_cheapest_first(scenario, suspects, gone)[:count])
        is_lavish |= outcome.status != "infeasible"
        count *= 2 if is_lavish else 1
    return None


def _relieving(scenario: Scenario, able: Collection[str]) -> set[str]:
    """Without these no track is overfull, and none of them is gone in vain."""
    tracks = entries_by_track(scenario, Owing(scenario), 0).values()
    crowded = [entries for entries in tracks if crowd_of(entries)]
    gone: list[str] = []
    for entries in crowded:
        while crowd := crowd_of([entry for entry in entries if entry.run not in gone]):
            if not (options := [key for key in crowd.runs if key in able]):
                break
            gone.append(_cheapest_first(scenario, options, gone)[0])
    for key in gone[::-1]:
        rest = set(gone) - {key}
        own = (entries for entries in crowded if any(entry.run == key for entry in entries))
        if not any(crowd_of([e for e in entries if e.run not in rest]) for entries in own):
            gone.remove(key)
    return set(gone)


def _cheapest_first(scenario: Scenario, runs: Iterable[str], gone: Collection[str]) -> list[str]:
    """A run whose return direction is gone is worth little."""
    lost_turns: Counter[str] = Counter()
    for link in scenario.possible_turnarounds:
        lost_turns[link.source.run] += link.target.run in gone
        lost_turns[link.target.run] += link.source.run in gone

    def worth(key: str) -> tuple[bool, float, float, str]:
        run = scenario.runs[key]
        trains = len(run.running) * scenario.calendar.share(scenario.whole_runs.runs[run.name].days)
        return not lost_turns[key], run.value * trains, -(run.priority or inf), key

    return sorted(runs, key=worth)


def _in_trouble(compiled: Compiled, outcome: Outcome) -> tuple[str, ...]:
    if compiled.contradictory_runs:
        return compiled.contradictory_runs
    if outcome.hopeless is not None:
        return runs_of_events(compiled, outcome.hopeless)
    if outcome.attempt is None:
        return ()
    in_conflict = events_in_conflict(compiled.network, outcome.attempt)
    return runs_of_events(compiled, in_conflict.nonzero()[0])
