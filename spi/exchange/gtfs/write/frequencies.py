"""Folds the trains of a feed's trip with frequencies back into that one trip."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace

from spi.exchange.gtfs.frequencies import HEADWAY, WINDOW_LEFT
from spi.exchange.gtfs.write.stop_times import CallRow, Times
from spi.exchange.gtfs.write.trips import PlannedTrip
from spi.exchange.gtfs.write.windows import Start, frequency_windows, guessed_starts
from spi.exchange.notes import Notes
from spi.scenario.identity import free_name
from spi.scenario.model import Row, Seconds


def fold_frequencies(
    times: dict[PlannedTrip, list[CallRow]], trip_ids: Collection[str], notes: Notes
) -> list[Row]:
    """The rows of frequencies.txt. Of the trips that they stand for, `times` keeps the first."""
    alike: dict[str, dict[object, list[PlannedTrip]]] = defaultdict(lambda: defaultdict(list))
    for trip, rows in times.items():
        if trip.has_frequencies:
            start = rows[0].departure
            pattern = tuple((row.arrival - start, row.departure - start, row.call) for row in rows)
            alike[trip.id][pattern, trip.headsign, trip.main.run.line].append(trip)
    taken = {*trip_ids, *(trip.id for trip in times)}
    frequencies: list[Row] = []
    for key, groups in alike.items():
        usual = {times[trip][0].departure: trip for trip in max(groups.values(), key=len)}
        starts = sorted(_starts(usual.values(), times))
        usual[starts[0].time].repeats = [each.time - starts[0].time for each in starts]
        frequencies += ({"trip_id": key, **row} for row in frequency_windows(starts))
        for trip in (trip for group in groups.values() for trip in group):
            start = times[trip][0].departure
            if usual.get(start) is not trip:
                notes["trains that left the times of their frequencies, with new ids"].append(key)
                own = replace(trip, id=free_name(key, taken), is_from_feed=False, block="")
                own.headsign = trip.headsign
                times[own] = times.pop(trip)
            elif start != starts[0].time:
                del times[trip]
    return frequencies


def _starts(trips: Collection[PlannedTrip], times: Times) -> Iterator[Start]:
    """Earlier releases noted no headway. The trains before any edits show it best."""
    runs = {
        trip.main.unedited.id: trip.main.unedited for trip in trips if not _noted(trip, HEADWAY)
    }
    nominal = {run.nominal(k) for run in runs.values() for k in run.running}
    nominal |= {_nominal(trip) for trip in trips if not _noted(trip, HEADWAY)}
    is_rough = any(trip.stated("exact_times") != "1" for trip in trips)
    guessed = {each.time: each for each in guessed_starts(sorted(nominal), is_rough=is_rough)}
    for trip in trips:
        time, is_exact = times[trip][0].departure, trip.stated("exact_times") == "1"
        if headway := _noted(trip, HEADWAY):
            yield Start(time, is_exact, headway, _noted(trip, WINDOW_LEFT))
        else:
            yield guessed[_nominal(trip)]._replace(time=time, is_exact=is_exact)


def _nominal(trip: PlannedTrip) -> Seconds:
    return trip.main.unedited.nominal(trip.main.train.recurrence)


def _noted(trip: PlannedTrip, mark: str) -> int:
    text = trip.stated(mark)
    return int(text) if text.isdecimal() else 0
