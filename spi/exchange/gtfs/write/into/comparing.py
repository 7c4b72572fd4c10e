"""Whether a planned trip is still the feed's, apart from what an import cannot keep."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from spi.exchange.gtfs.trips import StopTime
from spi.exchange.gtfs.write.into.source import FeedTrip, Source
from spi.exchange.gtfs.write.versions import Version
from spi.exchange.published import plain_text
from spi.scenario.model import GtfsCall, Seconds


class _Visit(NamedTuple):
    """The rows that a trip has in succession at one station."""

    times: tuple[Seconds | None, Seconds | None]
    ends: tuple[tuple[str, ...], ...]  # what else the first row and the last say


def calls_of(version: Version) -> list[StopTime]:
    return [StopTime(n, *row[:3]) for n, row in enumerate(version.calls, 1)]


def other_columns(version: Version, trip: FeedTrip) -> dict[str, str]:
    """Those of the feed's trips.txt in which the plan says something else."""
    shared = (title for title in version.row if title in trip.row)
    return {
        title: version.row[title]
        for title in shared
        if plain_text(version.row[title]) != plain_text(trip.row[title])
    }


def has_same_calls(version: Version, trip: FeedTrip, source: Source) -> bool:
    starts = {time for window in version.frequencies for time in source.starts(window)}
    if starts != trip.starts:
        return False
    # With frequencies, only the differences between a trip's times count.
    lead = version.calls[0].departure - (trip.calls[0].departure or 0) if starts else 0
    planned, published = (list(_visits(own, source)) for own in (calls_of(version), trip.calls))
    return len(planned) == len(published) and all(
        new.ends == old.ends
        and all(b is None or a == b + lead for a, b in zip(new.times, old.times, strict=True))
        for new, old in zip(planned, published, strict=True)
    )


def _visits(calls: Sequence[StopTime], source: Source) -> Iterator[_Visit]:
    for _, own in groupby(calls, lambda row: source.station(row.call.stop_id)):
        rows = list(own)
        ends = _said(rows[0].call), _said(rows[-1].call)
        yield _Visit((rows[0].arrival, rows[-1].departure), ends)


def _said(call: GtfsCall) -> tuple[str, ...]:
    sign = call.stop_headsign and plain_text(call.stop_headsign)
    return call.stop_id, call.pickup_type, call.drop_off_type, sign
