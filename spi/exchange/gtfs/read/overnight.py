"""Transfers from a trip to one of the next service day, which only a calendar can state."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from spi.exchange.gtfs.transfers import (
    IN_SEAT,
    SAME_UNIT,
    TIMED,
    TimedChange,
    least_of,
    lets,
    trips_named,
)
from spi.exchange.gtfs.trips import Trip
from spi.scenario.model import DAY, Row, Station

_LONGEST_WAIT = DAY // 2  # with a longer one, the two trips rather overlap by mistake


class Overnight(NamedTuple):
    """By the clocks of the two trips, its `change` has a wait below 0."""

    row: Row
    change: TimedChange

    @property
    def is_turnaround(self) -> bool:
        return self.row["transfer_type"] != TIMED

    def is_too_quick(self, station: Station) -> bool:
        return not self.is_turnaround and DAY + self.change.wait < station.min_transfer


def overnight_transfers(
    rows: Sequence[Row], trips: Sequence[Trip], station_of: Mapping[str, str]
) -> Iterator[Overnight]:
    """Those that name both trips, where the second runs on the date after the first."""
    timed = {trip.id: trip for trip in trips if not trip.has_frequencies}
    for row in rows:
        source, target = map(timed.get, trips_named(row))
        if source and target and source.days << 1 & target.days:
            change = next(_changes(row, source, target, station_of), None)
            if change and 0 <= change.wait + DAY < _LONGEST_WAIT:
                yield Overnight(row, change)


def within_a_day(rows: Sequence[Row], overnight: Sequence[Overnight]) -> list[Row]:
    later = {id(each.row) for each in overnight}
    return [row for row in rows if id(row) not in later]


def _changes(
    row: Row, source: Trip, target: Trip, station_of: Mapping[str, str]
) -> Iterator[TimedChange]:
    if row["transfer_type"] in (IN_SEAT, SAME_UNIT):
        if source.timings[-1].at == target.timings[0].at:
            yield TimedChange(source, len(source.timings) - 1, target, 0)
    elif row["transfer_type"] == TIMED:
        at, to = (station_of.get(row.get(f"{side}_stop_id", "")) for side in ("from", "to"))
        for arrival in reversed(_calls(source, at, "from")):
            for departure in _calls(target, to, "to") if at == to else ():
                yield TimedChange(source, arrival, target, departure, least_of(row))


def _calls(trip: Trip, station: str | None, side: str) -> list[int]:
    lacking = 0 if side == "from" else len(trip.timings) - 1
    there = (i for i, timing in enumerate(trip.timings) if timing.at == station and i != lacking)
    return [index for index in there if lets(trip.calls[index], side)]
