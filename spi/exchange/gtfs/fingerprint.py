"""Tells the feed that a scenario was imported from apart from its other editions."""

import hashlib
from collections.abc import Iterable, Sequence

from spi.exchange.gtfs.trips import StopTime
from spi.scenario.model import Days, Row

_COLUMNS = ("trip_id", "route_id", "block_id", "trip_headsign", "trip_short_name", "direction_id")


def fingerprint(trips: Iterable[tuple[Row, Days, Sequence[StopTime]]]) -> str:
    """Of the trips' ids, labels, dates and calls, however the feed orders and spells them."""
    digest = hashlib.sha256()
    for row, days, calls in sorted(trips, key=lambda trip: trip[0]["trip_id"]):
        labels = [" ".join(row.get(title, "").split()) for title in _COLUMNS]
        rows = [(each.arrival, each.departure, *each.call) for each in calls]
        digest.update(ascii((labels, hex(days), rows)).encode())
    return f"sha256-{digest.hexdigest()[:16]}"
