"""Which trains a closure bridges, where an earlier timetable's times are kept."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import reduce
from operator import or_

from spi.planning.given.carrying import Carried
from spi.scenario.edits.apply import with_bridged
from spi.scenario.edits.closures import likely_times, marks, meets_by_leg
from spi.scenario.edits.day.parts import whole
from spi.scenario.identity import first_half, train_ids
from spi.scenario.model import EVERY_DAY, Closure, Days, Range, Run, Scenario, Seconds
from spi.scenario.windows import windows
from spi.timetable.model import Result, Train, event_times


def bridged_as_kept(scenario: Scenario, keep: Result | None) -> Scenario:
    """The scenario in which closures bridge the trains that meet them at their kept times."""
    history = scenario.history
    if keep is None or history is None or not history.bridges_closures:
        return scenario
    kept = _KeptTrains(with_bridged(scenario, ()), keep)
    found = {mark for edit in history.edits if edit.closed for mark in kept.marks(edit.closed)}
    return with_bridged(scenario, found)


class _KeptTrains:
    """The trains of a scenario in which no closure bridges any."""

    def __init__(self, scenario: Scenario, keep: Result) -> None:
        self._scenario, self._carried = scenario, Carried(scenario, keep)
        self._ids = train_ids(scenario)

    def marks(self, closed: Sequence[int]) -> Iterator[str]:
        """They name dates only for a train that could meet the closure on more."""
        scenario = self._scenario
        closures = [scenario.closures[index] for index in closed]
        sections = {closure.section for closure in closures}
        met: dict[str, Days] = defaultdict(int)
        could: dict[str, Days] = defaultdict(int)
        for run in scenario.runs.values():
            if all(sections.isdisjoint(stop.possible_sections) for stop in run.stops):
                continue
            possible = windows(run, scenario.resolution) or self._likely(run)
            for k in run.running:
                key = first_half(self._ids[run.id][k])
                met[key] |= self._meeting(run, k, closures)
                could[key] |= self._dates(run, possible, k * run.periodicity, closures, on_any=True)
        for key, days in met.items():
            if days:
                own = days & could[key] if could[key] & ~days else EVERY_DAY
                yield from marks(scenario.calendar, key, closed, own)

    def _meeting(self, run: Run, recurrence: int, closures: Sequence[Closure]) -> Days:
        """A train that was bridged on those dates before stays so."""
        train = self._carried.by_run.get(run.id, {}).get(recurrence)
        shift, is_kept = recurrence * run.periodicity, train is not None
        likely = self._dates(run, self._likely(run), shift, closures, on_any=is_kept)
        if train is None:
            return likely
        kept = event_times(train.real) if run.slack and train.real else train.planned
        on_its_way = self._over_its_sections(run, train.real) if train.real else run
        days = self._dates(on_its_way, [Range(time, time) for time in kept], 0, closures)
        key = first_half(self._ids[run.id][recurrence])
        for closure in closures if likely & ~days else ():
            section = self._scenario.sections[closure.section]
            days |= self._carried.cut_out_on(key, section, likely)
        return days

    def _over_its_sections(self, run: Run, train: Train) -> Run:
        stops = list(run.stops)
        for index, stop in enumerate(stops):
            for section in stop.via:
                if self._scenario.sections[section].id == train.via(index):
                    stops[index] = replace(stop, section=section, via=())
        return replace(run, stops=tuple(stops))

    def _likely(self, run: Run) -> list[Range]:
        return likely_times(whole(run, self._scenario.resolution), self._scenario.resolution)

    def _dates(
        self,
        run: Run,
        times: Sequence[Range],
        shift: Seconds,
        closures: Sequence[Closure],
        *,
        on_any: bool = False,
    ) -> Days:
        legs = meets_by_leg(self._scenario.calendar, run, times, shift, closures, on_any=on_any)
        return reduce(or_, legs)
