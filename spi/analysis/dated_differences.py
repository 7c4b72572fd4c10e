"""On which dates two timetables differ, whose calendars need not be the same."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from spi.analysis.differences import Comparison, compare
from spi.scenario.dates.across import same_dates, undated
from spi.scenario.identity import first_half
from spi.scenario.model import EVERY_DAY, ONE_DAY, Calendar, Days
from spi.timetable.model import Result, Train


class DatedResult:
    """A timetable on a calendar's dates. A week stands for every week, and a day for every date."""

    def __init__(self, result: Result, calendar: Calendar) -> None:
        self._result, self._calendar, own = result, calendar, result.calendar
        self.span = same_dates(EVERY_DAY, own, calendar)
        known = {days: same_dates(days, own, calendar) for days in set(result.days.values())}
        self._days = {run: known[days] for run, days in result.days.items()}
        self._names = {run: undated(run, result.days) for run in result.days}
        # The trains of a variant name no partner, but have that of their run.
        partners = {train.run: train.turns_into for train in result.trains if train.turns_into}
        self.trains = [
            (self._days_of(train.run), self._named(train, partners)) for train in result.trains
        ]

    def busiest_date(self, among: Days = EVERY_DAY) -> int:
        """The earliest with most trains."""
        counts = Counter(days for days, _ in self.trains)
        kinds = self._calendar.kinds(counts, among)
        busiest = max(kinds, key=lambda kind: sum(n for days, n in counts.items() if days & kind))
        return self._calendar.earliest(busiest)

    def on(self, date: int, trains: Sequence[tuple[Days, Train]] | None = None) -> Result:
        """With all its trains, or some. Its figures stay those of all dates."""
        result, names = self._result, self._names
        if not result.calendar.is_stated and trains is None:
            return result
        gone = [n for n, each in enumerate(result.cancelled) if self._runs_on(each.run, date)]
        cancelled = (result.cancelled[n] for n in gone)
        edited = (item for item in result.edited.items() if self._runs_on(item[0], date))
        return replace(
            result,
            trains=tuple(
                t for days, t in (self.trains if trains is None else trains) if days >> date & 1
            ),
            cancelled=tuple(each._replace(run=names.get(each.run, each.run)) for each in cancelled),
            cancelled_ids=tuple(
                result.cancelled_ids[n] for n in gone if n < len(result.cancelled_ids)
            ),
            edited={names.get(run, run): offsets for run, offsets in edited},
            patterns={},
            calendar=ONE_DAY,
            days={},
        )

    def _days_of(self, run: str) -> Days:
        return self._days.get(run, self.span)

    def _runs_on(self, run: str, date: int) -> bool:
        return bool(self._days_of(run) >> date & 1)

    def _named(self, train: Train, partners: dict[str, str]) -> Train:
        name = self._names.get(train.run, train.run)
        return (
            train if name == train.run else replace(train, run=name, turns_into=partners.get(name))
        )


class DatedPair:
    """Two timetables on one calendar, which has the dates of both."""

    def __init__(self, old: Result, new: Result) -> None:
        self.calendar = _joint(old.calendar, new.calendar)
        self.old, self.new = (DatedResult(each, self.calendar) for each in (old, new))
        self.shared = self.old.span & self.new.span
        # A feed's trip has one id in an import of its day, and may have another in a period's.
        self._may_rename = old.calendar != new.calendar

    def compare(self, old: Result, new: Result) -> Comparison:
        return compare(old, new, may_rename=self._may_rename)

    def differences(self, among: Days) -> Iterator[tuple[Days, Comparison]]:
        """For each kind of these dates on which they differ. Unchanged trains are not counted."""
        sides = self._unlike()
        dated = (days for side in sides for days, _ in side)
        for kind in self.calendar.kinds(dated, among & self.shared):
            date = self.calendar.earliest(kind)
            found = self.compare(self.old.on(date, sides[0]), self.new.on(date, sides[1]))
            if found != Comparison(unchanged=found.unchanged):
                yield kind, found

    def _unlike(self) -> list[list[tuple[Days, Train]]]:
        """The trains of each, on the dates on which a train of their run has no twin.

        Their partners and other halves come with them, so that all pair as in the whole day.
        """
        sides = self.old.trains, self.new.trains
        twins: dict[object, list[Days]] = defaultdict(lambda: [0, 0])
        keys = [[_likeness(train) for _, train in side] for side in sides]
        for number, side in enumerate(sides):
            for key, (days, _) in zip(keys[number], side, strict=True):
                twins[key][number] |= days
        unlike: dict[str, Days] = defaultdict(int)
        by_id: dict[str, Days] = defaultdict(int)
        for own_keys, side in zip(keys, sides, strict=True):
            for key, (_, train) in zip(own_keys, side, strict=True):
                unlike[train.run] |= twins[key][0] ^ twins[key][1]
        for _, train in (*sides[0], *sides[1]):
            by_id[first_half(train.id or train.run)] |= unlike[train.run]
        return [
            [(own, t) for days, t in side if (own := days & by_id[first_half(t.id or t.run)])]
            for side in sides
        ]


def _likeness(train: Train) -> object:
    return (
        train.id or train.key,
        train.stops,
        train.passes,
        train.tracks,
        train.vias,
        train.platforms,
        train.turns_into,
    )


def _joint(one: Calendar, other: Calendar) -> Calendar:
    if one.first and one.last and other.first and other.last:
        first = min(one.first, other.first)
        return Calendar(first, (max(one.last, other.last) - first).days + 1)
    return max(one, other, key=lambda each: (each.first is not None, each.length))
