"""Keeps a feed's blocks as far as one unit can still work them."""

from collections.abc import Collection, Iterator, Sequence

from spi.exchange.gtfs.marks import DESTINATION, EMPTY_RUN_FROM, ORIGIN, OVERLAPS
from spi.exchange.gtfs.write.stop_times import Times
from spi.exchange.gtfs.write.trips import PlannedTrip
from spi.exchange.notes import Notes
from spi.scenario.identity import free_name
from spi.timetable.grouping import grouped


def blocks_in(times: Times) -> dict[str, list[PlannedTrip]]:
    """Each in time order."""
    trips = [trip for trip in times if trip.block and not trip.has_frequencies]
    trips.sort(key=lambda trip: (times[trip][0].departure, times[trip][-1].arrival))
    return grouped(trips, lambda trip: trip.block)


def cut_broken_blocks(times: Times, blocks: Collection[str], notes: Notes) -> None:
    """The part with most unedited trips keeps the id. Another gets its own, or none if alone."""
    taken = {*blocks, *(trip.block for trip in times)}
    for name, trips in blocks_in(times).items():
        parts = list(_parts(trips, times))
        what = "blocks that the new times or ends break, cut before the trip"
        notes[what] += (part[0].id for part in parts[1:])
        parts.remove(max(parts, key=lambda part: sum(map(_is_unedited, part))))
        for part in parts:
            own = free_name(name, taken) if len(part) > 1 else ""
            for trip in part:
                trip.block = own


def keep_their_ends(earlier: PlannedTrip, later: PlannedTrip, times: Times) -> bool:
    """Whether the one ends, and the other starts, where it did in the feed."""
    ends = times[earlier][-1].station, times[later][0].station
    return ends == (earlier.as_imported(DESTINATION), later.as_imported(ORIGIN))


def _is_unedited(trip: PlannedTrip) -> bool:
    return not any(ride.run.lineage and ride.run.lineage.edits for ride in trip.rides)


def _parts(trips: Sequence[PlannedTrip], times: Times) -> Iterator[list[PlannedTrip]]:
    # A feed may list one train twice.
    twins = grouped(trips, lambda trip: tuple((row.station, row.departure) for row in times[trip]))
    part: list[PlannedTrip] = []
    earlier: list[PlannedTrip] = []
    for later in twins.values():
        if earlier and not any(_follows(a, b, times) for a in earlier for b in later):
            yield part
            part = []
        part += later
        earlier = later
    yield part


def _follows(earlier: PlannedTrip, later: PlannedTrip, times: Times) -> bool:
    """What was out of step in the feed already stays so."""
    end, start = times[earlier][-1], times[later][0]
    if start.departure < end.arrival and later.stated(OVERLAPS) != earlier.id:
        return False
    if end.station == start.station:
        return True
    # An import by an earlier release has no marks.
    was_empty_run = later.stated(EMPTY_RUN_FROM) == earlier.id or not later.stated(ORIGIN)
    return was_empty_run and keep_their_ends(earlier, later, times)
