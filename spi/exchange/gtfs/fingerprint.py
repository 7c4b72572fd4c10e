"""Tells the feed that a scenario was imported from apart from its other editions."""

import hashlib
from collections.abc import Iterable, Sequence

from spi.exchange.gtfs.trips import StopTime
from spi.scenario.model import Days


def fingerprint(trips: Iterable[tuple[str, Days, Sequence[StopTime]]]) -> str:
    """Of the trips' ids, dates, stops and times, however the feed orders and spells them."""
    digest = hashlib.sha256()
    for key, days, rows in sorted(trips, key=lambda trip: trip[0]):
        calls = [(row.call.stop_id, row.arrival, row.departure) for row in rows]
        digest.update(ascii((key, hex(days), calls)).encode())
    return f"sha256-{digest.hexdigest()[:16]}"
