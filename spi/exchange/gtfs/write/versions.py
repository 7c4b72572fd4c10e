"""A trip is one row of trips.txt for all the dates on which it is the same."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product

from spi.exchange.gtfs.transfers import trips_named
from spi.exchange.gtfs.write.services import stamp
from spi.exchange.gtfs.write.stop_times import CallRow
from spi.exchange.gtfs.write.trips import PlannedTrip
from spi.scenario.dates.words import date_name
from spi.scenario.identity import free_name
from spi.scenario.model import Calendar, Days, Row
from spi.timetable.grouping import grouped

DatedRow = tuple[Row, Days]  # of transfers.txt, with trips by their names


@dataclass(eq=False)
class Version:
    """A trip as it is on some of its dates."""

    planned: PlannedTrip
    row: Row  # of trips.txt, without the ids of the trip and its service
    calls: Sequence[CallRow]
    frequencies: Sequence[Row]
    days: Days
    id: str = ""  # until it is given one

    @property
    def name(self) -> str:
        """The id that it would have in a feed of one date."""
        return self.planned.id

    @property
    def content(self) -> tuple[object, ...]:
        """All but its block."""
        calls = tuple(row.written for row in self.calls)
        row = frozenset(item for item in self.row.items() if item[1] and item[0] != "block_id")
        return self.name, row, calls, tuple(tuple(each.items()) for each in self.frequencies)


class Versions:
    """No two of one name share a date."""

    def __init__(self, dated: Iterable[Version]) -> None:
        alike: dict[object, dict[str, Version]] = defaultdict(dict)
        for version in dated:
            first = alike[version.content].setdefault(version.row["block_id"], version)
            first.days |= version.days
        self.by_name = grouped(_with_blocks_merged(list(alike.values())), lambda each: each.name)

    def __iter__(self) -> Iterator[Version]:
        return (version for own in self.by_name.values() for version in own)

    def split(self, version: Version, days: Days) -> Version:
        """The part of it that runs on these dates. The version keeps the others."""
        if not version.days & ~days:
            return version
        part = replace(version, days=version.days & days)
        version.days &= ~days
        self.by_name[version.name].append(part)
        return part

    def pairs(self, row: Row, days: Days) -> list[tuple[Version | None, Version | None]]:
        """Those that a transfer joins on some of its dates. None is a side with no trip."""
        sides = [self.by_name[name] if name else [None] for name in trips_named(row)]
        pairs = ((one, other) for one in sides[0] for other in sides[1])
        return [pair for pair in pairs if shared_days(pair) & days]

    def part_by_transfers(self, transfers: Iterable[DatedRow]) -> None:
        """A transfer has no dates, so it must hold whenever both its trips run.

        A version that has its id already stays whole.
        """
        for row, days in transfers:
            for pair in self.pairs(row, days) if all(trips_named(row)) else ():
                free = [version for version in pair if version and not version.id]
                if free and (lapsed := shared_days(pair) & free[0].days & ~days):
                    self.split(min(free, key=lambda each: each.days.bit_count()), lapsed)

    def give_ids(self, calendar: Calendar, taken: set[str]) -> None:
        """The version with most dates has the plain id, if free. Others add their first date."""
        unnamed = sorted((each for each in self if not each.id), key=lambda v: -v.days.bit_count())
        for version in unnamed:
            if version.name not in taken:
                version.id = free_name(version.name, taken)
        for version in (each for each in unnamed if not each.id):
            first = calendar.earliest(version.days)
            date = stamp(calendar.date(first)) if calendar.first else date_name(calendar, first)[:3]
            version.id = free_name(f"{version.name}@{date}", taken)

    def transfer_rows(self, transfers: Iterable[DatedRow]) -> Iterator[Row]:
        for row, days in transfers:
            yield from (between(row, pair) for pair in self.pairs(row, days))

    def overnight_rows(self, transfers: Iterable[DatedRow], calendar: Calendar) -> list[Row]:
        """For those whose second trip is of the next date."""
        rows = {
            (one.id, other.id): between(row, (one, other))
            for row, days in transfers
            for one, other in product(*(self.by_name[name] for name in trips_named(row)))
            if days & one.days & calendar.later(other.days, -1)
        }
        return list(rows.values())


def shared_days(pair: Iterable[Version | None]) -> Days:
    days = -1
    for version in filter(None, pair):
        days &= version.days
    return days


def between(row: Row, pair: Iterable[Version | None]) -> Row:
    """A transfer with these versions' ids."""
    sides = zip(("from_trip_id", "to_trip_id"), pair, strict=True)
    return {**row, **{title: version.id for title, version in sides if version}}


def _with_blocks_merged(alike: Sequence[Mapping[str, Version]]) -> Iterator[Version]:
    """A trip may keep its block on dates on which the rest of the block does not run."""
    in_use: dict[str, Days] = defaultdict(int)
    for by_block in alike:
        for block, version in by_block.items():
            in_use[block] |= version.days
    for by_block in alike:
        alone = by_block.get("")
        for block, version in by_block.items():
            if block and alone and not alone.days & in_use[block]:
                version.days |= alone.days
                in_use[block] |= alone.days
                alone = None
        yield from (version for block, version in by_block.items() if block or alone)
