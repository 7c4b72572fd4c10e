"""What each variant costs and brings, against the base."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from spi.analysis.differences import Comparison, compare
from spi.analysis.edits import is_edited
from spi.analysis.intentions import changes_in_words, restated_runs
from spi.analysis.journey_times import JourneyTimes, journey_times
from spi.analysis.passengers import Balance, balance
from spi.analysis.units import vehicles_of
from spi.analysis.volume import Volume, volume
from spi.report.comparison.variants import Dates, Variant, leading_calendar
from spi.scenario.dates.across import same_dates
from spi.scenario.model import Days, Run, Station, TravelDemand
from spi.timetable.day import Day
from spi.timetable.model import Result

MOST_STATIONS = 500  # between which journeys are compared; the page grows with their square
NOTICEABLE = 0.5  # minutes


class Totals(NamedTuple):
    """Over the dates that all variants have."""

    trains: float
    kilometres: float | None
    hours: float
    calls: float


@dataclass
class Outcome:
    """Of a variant with a timetable, on the compared date. The base has no differences."""

    whole: Variant
    date: int  # in its own calendar
    dated: Variant
    volume: Volume
    units: int | None
    totals: Totals | None
    differs_on: Days = 0
    trains: Comparison = field(default_factory=Comparison)
    gave_way: int = 0  # trains that moved, although the variant asks nothing new of them
    journeys: tuple[JourneyTimes, JourneyTimes] | None = None
    demand: TravelDemand | None = None
    passengers: Balance | None = None

    @property
    def pairs_cut_off(self) -> int:
        if not self.journeys:
            return 0
        before, after = self.journeys
        return int(np.count_nonzero((before.journeys > 0) & (after.journeys == 0)))

    def growth(self, measure: str, least: float) -> list[float]:
        """Of each pair of stations with that much or more. A negative `least` asks for falls."""
        if not self.journeys:
            return []
        before, after = (getattr(each, measure) for each in self.journeys)
        return list((after - before)[(after - before) / least >= 1])


class Study:
    """The first variant is the base, and has a timetable."""

    def __init__(self, variants: Sequence[Variant], date: int | None = None) -> None:
        self.variants = variants
        planned = {n: each for n, each in enumerate(variants) if each.has_timetable}
        self.calendar = leading_calendar([each.scenario for each in variants])
        self.dates = Dates(self.calendar, list(planned.values()))
        self.date = self.dates.most_telling() if date is None else date
        self.changes = [changes_in_words(variants[0].scenario, v.scenario) for v in variants]
        self.outcomes = {n: self._outcome(each) for n, each in planned.items()}
        self.stations: dict[str, Station] = {}
        for each in reversed(variants):
            self.stations |= each.scenario.stations
        self.base, *others = self.outcomes.values()
        self.served = _served(self.base, others)
        days = [each.dated.day for each in others]
        journeys = journey_times(self.base.dated.day, days, self.served[:MOST_STATIONS])
        for outcome, own, differing in zip(others, journeys, self.dates.differing, strict=True):
            outcome.journeys, outcome.differs_on = own, differing
            self._compare(outcome)

    def _outcome(self, variant: Variant) -> Outcome:
        date = self.dates.own(variant, self.date)
        dated = variant.on(date)
        is_dated = variant.scenario.calendar.is_stated
        units = vehicles_of(dated.day) if is_dated else variant.result.vehicles
        totals = self._totals(variant) if self.calendar.is_stated and self.dates.shared else None
        own = volume(dated.day)
        return Outcome(variant, date, dated, own, units.total if units else None, totals)

    def _totals(self, variant: Variant) -> Totals:
        """A week or a single day counts for each date that it stands for."""
        calendar, alike = variant.scenario.calendar, Counter[int]()
        for date in self.calendar.indices(self.dates.shared):
            alike[calendar.earliest(same_dates(1 << date, self.calendar, calendar))] += 1
        by_count: Counter[int] = Counter()
        for date, count in alike.items():
            by_count[count] |= 1 << date
        parts = [(count, volume(variant.day, days)) for count, days in by_count.items()]
        kilometres = [n * own.kilometres for n, own in parts if own.kilometres is not None]
        return Totals(
            sum(n * own.trains for n, own in parts),
            sum(kilometres) if kilometres else None,
            sum(n * own.hours for n, own in parts),
            sum(n * own.calls.total() for n, own in parts),
        )

    def _compare(self, outcome: Outcome) -> None:
        both = self.base.dated, outcome.dated
        outcome.trains = compare(*map(_on_rails, both), may_rename=True)
        outcome.gave_way = len(outcome.trains.moved_ids - _asked_to_change(self.base, outcome))
        outcome.demand = both[1].scenario.demand or both[0].scenario.demand
        if outcome.demand and outcome.demand.flows:
            outcome.passengers = balance(*(self._under(each, outcome.demand) for each in both))

    def _under(self, variant: Variant, demand: TravelDemand) -> Day:
        own = variant.scenario
        stations = {key: own.stations.get(key, each) for key, each in self.stations.items()}
        scenario = replace(own, stations=stations, demand=demand)
        return Day(scenario, variant.result.trains, variant.result.patterns)


def _asked_to_change(base: Outcome, outcome: Outcome) -> set[str | None]:
    """The ids of the trains whose edits differ, or whose run is stated otherwise."""
    restated = restated_runs(base.whole.scenario, outcome.whole.scenario)
    before, after = (
        {t.id: own.day.runs[t.run] for t in own.result.trains}
        for own in (base.dated, outcome.dated)
    )

    def edits(run: Run | None) -> object:
        return run.lineage.offsets if run and run.lineage and is_edited(run) else None

    return {
        key
        for key, run in after.items()
        if run.stated_id in restated or edits(run) != edits(before.get(key))
    }


def _on_rails(variant: Variant) -> Result:
    return replace(variant.result, trains=tuple(variant.day.on_rails))


def _served(base: Outcome, others: Sequence[Outcome]) -> list[str]:
    """The stations with calls: first those where calls change, then the busiest."""
    before = base.volume.calls
    calls = sum((each.volume.calls for each in others), before)
    changed = {at for each in others for at in calls if each.volume.calls[at] != before[at]}
    return sorted(calls, key=lambda at: (at not in changed, -calls[at], at))
