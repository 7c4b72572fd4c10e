"""The departures that frequencies.txt stands for."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from spi.exchange.gtfs.feed import Feed
from spi.exchange.notes import Notes
from spi.scenario.limits import MOST_TRAIN_STOPS
from spi.scenario.model import Days, Row, Seconds
from spi.timetable.grouping import grouped

MOST_STOP_TIMES = MOST_TRAIN_STOPS // 4
_MOST_TRIPS = 1_000_000
HEADWAY = "headway_secs"
# The seconds from a rough window's last train to its end, unless both keep to the headway.
WINDOW_LEFT = "window_left"

Ways = Mapping[str, tuple[str, ...]]  # each trip's stations


class _Band(NamedTuple):
    """One row of frequencies.txt."""

    trip: str
    starts: range
    is_exact: bool


def read_frequencies(
    feed: Feed, ways: Ways, days: Mapping[str, Days], headway: Seconds, notes: Notes
) -> dict[str, dict[Seconds, Row]]:
    """Each trip's starts, each with what an export needs of its window."""
    bands = list(_bands(feed, ways)) if "frequencies.txt" in feed.tables else []
    in_order = sorted((band for band in bands if band.starts), key=lambda each: each.starts.start)
    by_way = grouped(in_order, lambda band: ways[band.trip][:2])
    starts: dict[str, dict[Seconds, Row]] = defaultdict(dict)
    for trip, times, is_exact in bands:
        own = list(times)
        if not own:
            reason = "they end no later than they start (after midnight, hours go past 24)"
            notes[f"frequencies left out, as {reason}"].append(trip)
        elif not is_exact:
            notes["rough frequencies, which are taken as exact"].append(trip)
            beside = (band for band in by_way[ways[trip][:2]] if days[band.trip] & days[trip])
            own[-1] = _last_start(times, (band.starts.start for band in beside), headway)
            if own[-1] != times[-1]:
                notes["rough departures put a headway before the next frequency"].append(trip)
        repeated = [trip for time in own if time in starts[trip]]
        notes["departures that overlapping frequencies state twice, which run once"] += repeated
        window = {"exact_times": "1" if is_exact else "0", HEADWAY: str(times.step)}
        starts[trip] |= dict.fromkeys(own, window)
        if own and not is_exact and not own[-1] == times[-1] == times.stop - times.step:
            starts[trip][own[-1]] = {**window, WINDOW_LEFT: str(times.stop - own[-1])}
    return starts


def _bands(feed: Feed, ways: Ways) -> Iterator[_Band]:
    trips, stop_times, seen = 0, sum(map(len, ways.values())), set()
    columns = "trip_id start_time end_time headway_secs"
    for trip, start, end, every, exact in feed.rows("frequencies.txt", columns, "exact_times"):
        if trip not in ways:
            continue
        if not (seconds := feed.whole(every, "headway_secs")):
            feed.refuse("headway_secs is 0", "Write the seconds from one trip to the next.")
        starts = range(feed.clock(start), feed.clock(end), seconds)
        trips += len(starts)
        stop_times += (len(starts) - (trip not in seen)) * len(ways[trip])
        seen.add(trip)
        if trips > _MOST_TRIPS or stop_times > MOST_STOP_TIMES:
            feed.refuse(
                f"with these, the import is above the limit of {_MOST_TRIPS:,} trips or "
                f"{MOST_STOP_TIMES:,} stop times",
                "Check headway_secs, or filter with --route, --agency or --mode.",
            )
        yield _Band(trip, starts, bool(exact) and feed.whole(exact, "exact_times", 1) == 1)


def _last_start(starts: range, beginnings: Iterable[Seconds], headway: Seconds) -> Seconds:
    """A rough frequency does not mean its last train to leave just before the next one's first."""
    following = next((time for time in beginnings if time >= starts.stop), None)
    if following is None or len(starts) < 2:
        return starts[-1]
    return min(starts[-1], following - min(headway, (following - starts[-2]) // 2))
