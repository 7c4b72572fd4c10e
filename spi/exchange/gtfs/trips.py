"""The trips with their calls, from stop_times.txt and frequencies.txt."""

from collections import defaultdict
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from math import gcd
from typing import NamedTuple

from spi.exchange.gtfs.feed import Feed
from spi.exchange.gtfs.frequencies import MOST_STOP_TIMES, read_frequencies
from spi.exchange.gtfs.selection import Listed, Route
from spi.exchange.gtfs.stations import metres
from spi.exchange.notes import Notes
from spi.exchange.published import Timing, between
from spi.scenario.model import Days, GtfsCall, Range, Row, Seconds, Station

_OPTIONAL = (
    "stop_id arrival_time departure_time pickup_type drop_off_type stop_headsign timepoint "
    "start_pickup_drop_off_window end_pickup_drop_off_window location_group_id location_id"
)

Calls = tuple[GtfsCall, ...]  # the one or two rows of a trip's visit to a station


class StopTime(NamedTuple):
    """A row of stop_times.txt, as it is read. It need not have times."""

    sequence: int
    arrival: Seconds | None
    departure: Seconds | None
    call: GtfsCall


@dataclass(frozen=True, eq=False)
class Trip:
    """One journey of the feed. A trip with frequencies gives several, all with its id."""

    id: str
    route: Route
    row: Row
    start: Seconds
    timings: tuple[Timing, ...]
    calls: tuple[Calls, ...]  # for each of the timings
    days: Days

    @property
    def end(self) -> Seconds:
        return self.start + self.timings[-1].arrival

    @property
    def is_rough(self) -> bool:
        return self.row.get("exact_times") == "0"

    @property
    def has_frequencies(self) -> bool:
        return "exact_times" in self.row


class _UnusableError(Exception):
    """Says why a trip is left out."""


def read_stop_times(
    feed: Feed, trips: Mapping[str, Listed | bool | None], stops: Container[str], notes: Notes
) -> dict[str, list[StopTime]]:
    found: dict[str, list[StopTime]] = defaultdict(list)
    count = 0
    for row in feed.rows("stop_times.txt", "trip_id stop_sequence", _OPTIONAL):
        if not trips.get(trip := row[0]):  # most rows are of other days, so this is kept quick
            if trip not in trips:
                notes["stop times left out, as their trip is unknown"].append(trip)
            continue
        _, sequence, stop, arrival, departure, pickup, drop_off, sign, timepoint, *demand = row
        if any(demand):
            notes["stop times on demand, which are no calls"].append(trip)
            continue
        if not stop:
            feed.refuse("this row has no stop_id", "Name a stop of stops.txt.")
        if stop not in stops:
            notes["stop times left out, as their stop is unknown"].append(stop)
            continue
        if not (arrival or departure):
            notes["stop times with no time, which is estimated by distance"].append(trip)
        elif timepoint == "0":
            notes["approximate stop times, which are taken as exact"].append(trip)
        call = GtfsCall(
            stop,
            pickup_type=_restriction(feed, pickup, "pickup_type"),
            drop_off_type=_restriction(feed, drop_off, "drop_off_type"),
            stop_headsign=sign,
        )
        times = [feed.clock(t) if t else None for t in (arrival or departure, departure or arrival)]
        found[trip].append(
            StopTime(feed.whole(sequence, "stop_sequence"), times[0], times[1], call)
        )
        if (count := count + 1) > MOST_STOP_TIMES:
            mend = "Take fewer dates, or filter with --route, --agency or --mode."
            feed.refuse("the chosen trips have too many stop times", mend)
    return {trip: sorted(rows, key=lambda row: row.sequence) for trip, rows in found.items()}


def _restriction(feed: Feed, text: str, column: str) -> str:
    return "" if text in ("", "0") or not (kind := feed.whole(text, column, 3)) else str(kind)


def day_trips(
    feed: Feed,
    selected: Mapping[str, Listed],
    stop_times: Mapping[str, list[StopTime]],
    station_of: Mapping[str, Station],
    headway: Seconds,
    notes: Notes,
) -> Iterator[Trip]:
    ways = {
        key: tuple(station_of[row.call.stop_id].id for row in stop_times.get(key, ()))
        for key in selected
    }
    dates = {key: listed.days for key, listed in selected.items()}
    frequencies = read_frequencies(feed, ways, dates, headway, notes)
    for key, (route, row, days) in selected.items():
        rows = stop_times.get(key, [])
        try:
            times = _times(rows, [station_of[each.call.stop_id] for each in rows])
        except _UnusableError as reason:
            notes[f"trips left out, as {reason}"].append(key)
            continue
        start, timings, calls = _visits(rows, times, station_of)
        if sum(map(len, calls)) < len(rows):
            notes["trips with over two rows running at one station, which become two"].append(key)
        outer = [time for time, own in ((times[0], calls[0]), (times[-1], calls[-1])) if own[1:]]
        if any(time.least < time.most for time in outer):
            notes["trips with two rows at an end station, one of which loses a time"].append(key)
        if key not in frequencies:
            yield Trip(key, route, row, start, timings, calls, days)
        # Frequencies count from the first row, though the first station may have a second.
        lead = start - times[0].most
        for leaves, window in sorted(frequencies.get(key, {}).items()):
            yield Trip(key, route, {**row, **window}, leaves + lead, timings, calls, days)


def _times(rows: Sequence[StopTime], stations: Sequence[Station]) -> list[Range]:
    """Each row's arrival and departure, estimated where it has none."""
    if len({station.id for station in stations}) < 2:
        raise _UnusableError("they call at fewer than two stations")
    if len({row.sequence for row in rows}) < len(rows):
        raise _UnusableError("a stop_sequence repeats")
    timed = {
        index: Range(row.arrival, row.departure)
        for index, row in enumerate(rows)
        if row.arrival is not None and row.departure is not None
    }
    if not {0, len(rows) - 1} <= timed.keys():
        raise _UnusableError("their first or last stop has no time")
    clocks = [time for pair in timed.values() for time in pair]
    if clocks != sorted(clocks):
        raise _UnusableError("their times run backwards (after midnight, hours go past 24)")
    for first, last in pairwise(list(timed)):
        if last > first + 1:
            lengths = [metres(*hop) or 1.0 for hop in pairwise(stations[first : last + 1])]
            estimates = between(timed[first][1], timed[last][0], lengths, gcd(60, *clocks))
            timed |= {index: Range(time, time) for index, time in enumerate(estimates, first + 1)}
    return [timed[index] for index in range(len(rows))]


def _visits(
    rows: Sequence[StopTime], times: Sequence[Range], station_of: Mapping[str, Station]
) -> tuple[Seconds, tuple[Timing, ...], tuple[Calls, ...]]:
    """The first departure, and each station's times after it and rows.

    A run has no time before its first departure or after its last arrival, and one stop where the
    feed has two rows running. `stands` keeps what an export needs to write those rows again.
    """
    visits = [
        (at, list(own))
        for at, own in groupby(range(len(rows)), key=lambda i: station_of[rows[i].call.stop_id].id)
    ]
    start, end = times[visits[0][1][-1]].most, times[visits[-1][1][0]].least
    timings, calls = [], []
    for number, (at, own) in enumerate(visits):
        kept = sorted({own[0], own[-1]})
        arrival, departure = max(times[own[0]].least, start), min(times[own[-1]].most, end)
        if number == 0:
            stands = [start - times[index].least for index in kept]
        elif number == len(visits) - 1:
            stands = [times[index].most - end for index in kept]
        else:
            stands = [times[i].most - times[i].least for i in kept] if len(kept) > 1 else [0]
        calls.append(
            tuple(rows[i].call._replace(stands=s) for i, s in zip(kept, stands, strict=True))
        )
        is_inner = 0 < number < len(visits) - 1
        passes = is_inner and arrival == departure and not any(map(is_public, calls[-1]))
        is_guess = arrival == departure and all(rows[index].arrival is None for index in own)
        timings.append(Timing(at, arrival - start, departure - start, passes, is_guess=is_guess))
    return start, tuple(timings), tuple(calls)


def is_public(call: GtfsCall) -> bool:
    return not call.pickup_type == call.drop_off_type == "1"
