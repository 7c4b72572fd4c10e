"""A few runs that have no timetable by themselves, sought round the best attempt's conflicts.

That is far quicker to prove, and to explain, than that the whole scenario has none.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, islice, pairwise

import networkx as nx

from spi.explain.neighbours import ties
from spi.explain.trial import FEW_RUNS, Subject, Trials
from spi.scenario.model import Scenario
from spi.timetable.check.violation import Violation

_MOST_CONFLICTS = 20  # round which circles are tried, the most frequent first
_LEAST_SHARE = 0.35  # of the time left, for a trial; the largest circle gets twice that
_STEP = 2  # runs by which a circle grows


def infeasible_suspects(
    subject: Subject, violations: Sequence[Violation], trials: Trials
) -> list[str]:
    """Each circle grows while it has a timetable, since that is soon shown."""
    feasible: list[set[str]] = []
    for circle in _circles(subject.scenario, violations):
        for size in range(_STEP, len(circle) + _STEP, _STEP):
            runs = circle[:size]
            if not trials.time_left:
                return []
            if any(known.issuperset(runs) for known in feasible):
                continue
            verdict = trials.is_feasible(subject, runs, share=_LEAST_SHARE * (1 + size / FEW_RUNS))
            if verdict is False:
                return runs
            if verdict is None:
                break
            feasible.append(set(runs))
    return []


def _circles(scenario: Scenario, violations: Sequence[Violation]) -> Iterator[list[str]]:
    """The runs of each conflict; those in most; then each with its neighbours or partners."""
    conflicts = Counter(
        (tuple(sorted(set(each.runs))), each.place) for each in violations if each.runs
    )
    worst = [conflict for conflict, _ in conflicts.most_common(_MOST_CONFLICTS)]
    yield from (list(runs) for runs, _ in worst)
    counts = Counter(run for violation in violations for run in violation.runs)
    yield [run for run, _ in counts.most_common(FEW_RUNS)]
    groups = (*ties(scenario), *(runs for runs, _ in conflicts))
    graph = nx.from_edgelist(pair for group in groups for pair in pairwise(group))
    graph.add_nodes_from(counts)
    for runs, place in worst:
        yield list(dict.fromkeys([*runs, *_busiest_at(scenario, place)]))[:FEW_RUNS]
        yield list(islice(chain.from_iterable(nx.bfs_layers(graph, runs)), FEW_RUNS))


def _busiest_at(scenario: Scenario, place: str | None) -> list[str]:
    """The runs that use a station or a section, those with most trains first."""
    sections = {i for i, each in enumerate(scenario.sections) if "-".join(each.between) == place}
    there = (
        run
        for run in scenario.runs.values()
        if any(s.at == place or any(i in sections for i in s.possible_sections) for s in run.stops)
    )
    return [run.id for run in sorted(there, key=lambda run: -len(run.running))]
