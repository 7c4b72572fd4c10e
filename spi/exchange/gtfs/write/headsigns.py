"""Mends the signs that name a destination which a feed's trip no longer has."""

import re
from collections import Counter
from collections.abc import Mapping
from itertools import pairwise

from spi.exchange.gtfs.marks import DESTINATION, SIGNED_FOR
from spi.exchange.gtfs.write.blocks import blocks_in
from spi.exchange.gtfs.write.stop_times import CallRow, Times
from spi.exchange.gtfs.write.trips import PlannedTrip
from spi.exchange.notes import Notes
from spi.scenario.model import Station


def mend_headsigns(
    times: dict[PlannedTrip, list[CallRow]], stations: Mapping[str, Station], notes: Notes
) -> None:
    ends = {trip: end for trip, end in _ends(times).items() if _signed_for(trip) != end}
    names = (station.name for station in stations.values()) if ends else ()
    uses = Counter(word for name in names for word in _words(name))

    def likeness(sign: str, station: Station) -> float:
        """Words that few stations have count the most."""
        return sum(1 / uses[word] for word in sorted(_words(sign) & _words(station.name)))

    def mended(sign: str, old: Station, new: Station) -> str:
        return new.name if likeness(sign, old) > likeness(sign, new) or sign == old.name else sign

    for trip, end in ends.items():
        old, new = stations.get(_signed_for(trip)), stations[end]
        if old is None:
            continue
        signs = {trip.headsign, *(row.call.stop_headsign for row in times[trip])}
        changed = {sign: own for sign in signs if (own := mended(sign, old, new)) != sign}
        if changed:
            notes["trips with a new destination, whose headsign now names it"].append(trip.id)
        trip.headsign = changed.get(trip.headsign, trip.headsign)
        for index, row in enumerate(times[trip]):
            if sign := changed.get(row.call.stop_headsign):
                times[trip][index] = row._replace(call=row.call._replace(stop_headsign=sign))


def _ends(times: Times) -> dict[PlannedTrip, str]:
    """Where passengers get to: at the trip's end, or that of its block under the same sign."""
    ends = {trip: rows[-1].station for trip, rows in times.items()}
    for block in blocks_in(times).values():
        for later, earlier in pairwise(reversed(block)):
            if earlier.stated(SIGNED_FOR) == _signed_for(later):
                ends[earlier] = ends[later]
    return ends


def _signed_for(trip: PlannedTrip) -> str:
    return trip.stated(SIGNED_FOR) or trip.as_imported(DESTINATION)


def _words(text: str) -> set[str]:
    return set(re.findall(r"\w+", text.casefold()))
