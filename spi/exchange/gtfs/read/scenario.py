"""Recovers from a feed the service intention of one day, or of a period."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from itertools import chain
from math import gcd

from spi.exchange.gtfs.feed import Feed
from spi.exchange.gtfs.read.calendar import as_one_day, with_calendar
from spi.exchange.gtfs.read.dating import Operation
from spi.exchange.gtfs.read.day import FeedDay, dates_of, read_day
from spi.exchange.gtfs.read.kept import kept_details
from spi.exchange.gtfs.read.laying import WayLayer, describe
from spi.exchange.gtfs.read.links import LinkBuilder
from spi.exchange.gtfs.read.overnight import within_a_day
from spi.exchange.gtfs.read.passing import fit_passes
from spi.exchange.gtfs.read.runs import Series, fold_trains, labelled, placed_pieces
from spi.exchange.gtfs.read.shapes import hop_of, read_traces
from spi.exchange.gtfs.read.splitting import split_track
from spi.exchange.gtfs.read.twins import dated_trains, dated_trips, usual_marks
from spi.exchange.gtfs.read.units import Pairs, joint, stated_pairs
from spi.exchange.gtfs.read.ways import FeedWays
from spi.exchange.gtfs.selection import Filters, Period
from spi.exchange.gtfs.transfers import TimedChange
from spi.exchange.gtfs.trips import Trip
from spi.exchange.notes import Notes
from spi.exchange.published import AlikeTrains, Imported, Timing
from spi.exchange.tracks import Laid, lay_tracks
from spi.scenario.model import Days, Run, Scenario, Seconds
from spi.scenario.text.source import listing
from spi.timetable.grouping import grouped


def import_gtfs(
    feed: Feed,
    dates: date | Period,
    filters: Filters,
    slack: Seconds,
    headway: Seconds,
    track: Scenario | None = None,
    earlier: Iterable[Run] = (),
) -> Imported:
    """`track` has the planner's own stations and sections, which stay as they are.

    The runs of an `earlier` import keep their ids. Only a period gives a calendar.
    """
    losses = Notes()
    period = dates if isinstance(dates, Period) else Period(dates, dates)
    day = read_day(feed, period, filters, track.stations if track else {}, headway, losses)
    resolution = gcd(_resolution(day.trips), slack, headway, track.resolution if track else 0)
    day = _on_the_resolution(day, resolution)

    pairs = _stated_pairs(day, losses)
    ways = _ways(feed, day, dict.fromkeys(chain(*pairs.values())))
    operation = Operation(day, pairs, ways)
    trains = dated_trains(operation.pieces, day.trips)

    track, opened = split_track(track, day, ways) if track else (None, [])
    layer = WayLayer(ways, day.stations, track, opened, resolution)
    series = fold_trains(trains, layer, headway, earlier)
    known = track.sections if track else ()
    services = fit_passes(_with_changes_fixed(series, day), known, resolution)
    laid = lay_tracks(services, slack, known)
    _comment_on_ways(laid, series, ways)
    marks = usual_marks(operation.marks)
    runs = {s.service.id: labelled(laid.runs[s.service.id], s, day, marks) for s in series}
    linker = LinkBuilder(runs, placed_pieces(series), slack)
    connections = linker.connections(operation.changes, day.least_change)
    links = *connections, *linker.turnarounds(operation.turns)

    details = kept_details(day, dated_trips(trains, operation.marks))
    name = f"{details.agency_name or 'Timetable'}, {dates_of(day.calendar)}"
    scenario = Scenario(
        name,
        day.stations,
        laid.sections,
        runs,
        links,
        resolution=resolution,
        gtfs=details,
        closures=track.closures if track else (),
        exceptions=track.exceptions if track else (),
    )
    if isinstance(dates, Period):
        scenario = with_calendar(scenario, day.calendar, _service_days(day))
    else:
        scenario = as_one_day(scenario)
    for key in day.misplaced:
        laid.comments["station", key] = "Assumed: its place, as the feed's cannot be right."
    return Imported(
        scenario,
        f"a GTFS feed, for {dates_of(day.calendar)}",
        laid.comments,
        [*losses.lines(), *_unread(feed, day)],
        [*layer.notes(), *laid.changes, *_train_notes(operation)],
        compact=True,
        track=track,
        opened=opened,
    )


def _resolution(trips: Sequence[Trip]) -> Seconds:
    patterns = {trip.timings for trip in trips}
    times = {time for own in patterns for each in own for time in (each.arrival, each.departure)}
    return gcd(60, *times, *{trip.start for trip in trips})


def _on_the_resolution(day: FeedDay, resolution: Seconds) -> FeedDay:
    """A time to change of 90 s asks the same of whole minutes as one of 2 minutes."""

    def rounded(seconds: Seconds) -> Seconds:
        return seconds + -seconds % resolution

    def with_rounded(change: TimedChange) -> TimedChange:
        return change._replace(least=rounded(change.least))

    return replace(
        day,
        stations={
            key: replace(station, min_transfer=rounded(station.min_transfer))
            for key, station in day.stations.items()
        },
        changes={with_rounded(change): days for change, days in day.changes.items()},
        overnight=[each._replace(change=with_rounded(each.change)) for each in day.overnight],
        least_change={key: rounded(seconds) for key, seconds in day.least_change.items()},
    )


def _stated_pairs(day: FeedDay, losses: Notes) -> dict[Days, Pairs]:
    pairs, transfers = {}, within_a_day(day.transfers, day.overnight)
    for days, trips in day.kinds.items():
        notes = Notes()
        pairs[days] = stated_pairs(trips, transfers, notes)
        losses.include(notes)
    return pairs


def _service_days(day: FeedDay) -> dict[str, Days]:
    return {trip.row["service_id"]: trip.days for trip in day.trips}


def _ways(feed: Feed, day: FeedDay, pairs: Iterable[tuple[Trip, Trip]]) -> dict[str, FeedWays]:
    """By mode. A unit that goes on as another trip shows a way too."""
    by_mode = grouped(day.trips, lambda trip: trip.route.mode)
    patterns: dict[str, dict[Sequence[Timing], None]] = defaultdict(dict)
    for trip in day.trips:
        patterns[trip.route.mode][trip.timings] = None
    for one, other in pairs:
        if one.route.mode == other.route.mode:
            patterns[one.route.mode][joint(one, other)] = None
    traces = read_traces(feed, by_mode, day.stations)
    return {mode: FeedWays(own, day.stations, traces[mode]) for mode, own in patterns.items()}


def _with_changes_fixed(series: Sequence[Series], day: FeedDay) -> list[AlikeTrains]:
    """A connection counts on the estimated times of its calls, so these are guesses no longer."""
    changing: dict[Trip, set[str]] = defaultdict(set)
    for change in (*day.changes, *(each.change for each in day.overnight)):
        changing[change.source].add(change.at)
        changing[change.target].add(change.at)
    services = []
    for service, trains, _ in series:
        pieces = (piece for train in trains for piece in train.pieces)
        fixed = {at for piece in pieces for each in piece.portions for at in changing[each.trip]}
        timings = (
            t._replace(is_guess=False) if t.at in fixed and not t.passes else t
            for t in service.timings
        )
        services.append(service._replace(timings=tuple(timings)))
    return services


def _comment_on_ways(laid: Laid, series: Sequence[Series], ways: Mapping[str, FeedWays]) -> None:
    doubtful = {hop: g for own in ways.values() for hop, g in own.guesses.items() if g.doubt}
    for index, section in enumerate(laid.sections):
        guess = doubtful.get(hop_of(*section.between))
        if guess and not guess.is_taken and ("section", index) in laid.comments:
            laid.comments["section", index] += f" Doubtful: {describe(guess)}."
    for service, trains, stops in series:
        if len(stops) < len(service.timings):
            calls = [timing.at for timing in trains[0].main.timings]
            guesses = filter(None, map(doubtful.get, map(hop_of, calls, calls[1:])))
            doubts = "".join(f" Doubtful: {describe(each)}." for each in guesses if each.is_taken)
            laid.comments["run", service.id] = f"Assumed: the stations that it passes.{doubts}"


def _train_notes(operation: Operation) -> list[str]:
    notes = Notes()
    duplicates = notes["trips that repeat another, or a part of it, and are one train with it"]
    duplicates += [trip.id for trip in operation.riders]
    for trips in operation.coupled.values():
        notes["trains of coupled trips"].append(" + ".join(trip.id for trip in trips))
    termini = Counter(each.source.timings[-1].at for each in operation.turns if each.assumed)
    notes["turnarounds guessed at termini"] += Counter(dict(termini.most_common())).elements()
    return notes.lines()


def _unread(feed: Feed, day: FeedDay) -> Iterator[str]:
    if day.unselected:
        yield f"trips of other days or routes: {day.unselected:,}"
    if shapes := {trip.row["shape_id"] for trip in day.trips if "shape_id" in trip.row}:
        yield f"shapes, which serve only to find the track: {len(shapes):,}"
    unread = {
        "files": [name for name in feed.unread_tables() if name != "shapes.txt"],
        "columns": list(dict.fromkeys(feed.unread_columns())),
    }
    for what, names in unread.items():
        if names:
            yield f"{what} that spi has no use for: {len(names)} ({listing(names, 20)})"
