"""A scenario with only some of its trains."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from spi.scenario.model import KeptPairs, Link, Run, Scenario
from spi.scenario.owed import Obligations, owed_to
from spi.scenario.stocks import limited_stocks
from spi.timetable.model import TrainKey


class Excerpts:
    """Every timetable of the scenario gives one of an excerpt, at no more cost.

    That holds where the excerpt takes `Bundles` whole.
    """

    def __init__(self, scenario: Scenario, held: Mapping[str, Run]) -> None:
        self.scenario, self.held = scenario, held
        self._obligations = Obligations(scenario.runs, scenario.resolution)
        self._stocks = frozenset(stock.extent for stock in limited_stocks(scenario))
        self._place = {key: place for place, key in enumerate(scenario.runs)}
        self._links_from: dict[str, list[Link]] = defaultdict(list)
        for link in scenario.links:
            self._links_from[link.source.run].append(link)

    def of(self, trains: Iterable[TrainKey]) -> tuple[Scenario, dict[str, Run]]:
        """With its held runs."""
        scenario = self.scenario
        chosen: dict[str, set[int]] = defaultdict(set)
        for key, recurrence in sorted(trains, key=lambda train: self._place[train[0]]):
            chosen[key].add(recurrence)
        runs = {key: _with_only(scenario.runs[key], own) for key, own in chosen.items()}
        keys = set(runs)
        names = keys | {run.name for run in runs.values()}
        listed = {key for each in scenario.shared for key in each.runs}
        excerpt = replace(
            scenario,
            runs=runs,
            links=tuple(self._links(runs)),
            shared=scenario.shared if keys >= listed else (),
            symmetries=tuple(each for each in scenario.symmetries if keys >= {*each.runs}),
            ties=tuple(each for each in scenario.ties if keys >= {*each.runs}),
            exceptions=tuple(e for e in scenario.exceptions if e.runs is None or e.runs & names),
            demand=None,
            whole_stocks=self._stocks,
        )
        held = {key: _with_only(self.held[key], chosen[key]) for key in runs if key in self.held}
        return excerpt, held

    def _links(self, runs: Mapping[str, Run]) -> Iterator[Link]:
        """They pair the same trains as in the whole, and lapse where one of a pair is missing."""
        stated = self.scenario.runs
        for key, source in runs.items():
            for link in self._links_from[key]:
                target = runs.get(link.target.run)
                if source is stated[key] and target is stated[link.target.run]:
                    yield link
                elif target:
                    owed = [k for k in self._obligations.owed(link) if k in source.running]
                    if owed or link.through:
                        kept = KeptPairs(tuple(stated[target.id].running), 0)
                        yield replace(owed_to(link, source, owed), kept=link.kept or kept)


def _with_only(run: Run, trains: set[int]) -> Run:
    if len(trains) == len(run.running):
        return run
    return replace(run, skip=run.skip | {run.nominal(k) for k in run.running if k not in trains})
