"""Folds alike trains into runs, and gives those what the feed says of their trips."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from spi.exchange.folding import Recurrence, fold, once
from spi.exchange.gtfs.marks import MARKS
from spi.exchange.gtfs.read.coupling import Piece
from spi.exchange.gtfs.read.day import FeedDay
from spi.exchange.gtfs.read.laying import WayLayer
from spi.exchange.gtfs.read.naming import run_ids
from spi.exchange.gtfs.read.twins import SHARED_COLUMNS, DatedTrain
from spi.exchange.gtfs.stations import usual_stop_id
from spi.exchange.gtfs.trips import Calls, Trip, is_public
from spi.exchange.published import AlikeTrains, plain_text
from spi.scenario.model import GtfsCall, GtfsTrip, Row, Run, Seconds, Stop
from spi.timetable.grouping import grouped

_ON_REQUEST = "3"  # as a pickup_type or drop_off_type


class Placed(NamedTuple):
    """Where a piece of a trip has ended up in the scenario."""

    run: str
    stops: tuple[int, ...]  # the run's stop for each of the piece's calls


class Series(NamedTuple):
    """The trains of one run."""

    service: AlikeTrains
    trains: tuple[DatedTrain, ...]
    stops: tuple[int, ...]  # the service's timing for each of a piece's calls

    @property
    def pieces(self) -> list[Piece]:
        """One for each train."""
        return [train.main for train in self.trains]


def fold_trains(
    trains: Iterable[DatedTrain], layer: WayLayer, headway: Seconds, earlier: Iterable[Run]
) -> list[Series]:
    alike = grouped(trains, _likeness).values()
    found = [series for own in alike for series in _folded(own, layer, headway)]
    found.sort(key=lambda series: _order(series, layer))
    # Trains that chance has spaced evenly are named last, so that they take no id from a pattern.
    parts = [list(_without_chance(series)) for series in found]
    found = [own[0] for own in parts] + [series for own in parts for series in own[1:]]
    trips = [[portion.trip.id for portion in each.pieces[0].portions] for each in found]
    ids = run_ids([each.service for each in found], trips, earlier)
    named = [
        each._replace(service=each.service._replace(id=key))
        for each, key in zip(found, ids, strict=True)
    ]
    return sorted(named, key=lambda series: _order(series, layer))


def _likeness(train: DatedTrain) -> object:
    portions = tuple(
        (trip.route.id, trip.calls[first : last + 1], _headsign(trip), trip.has_frequencies)
        for trip, first, last in train.main.portions
    )
    return train.days, train.main.units, train.main.timings, portions


def _folded(alike: Sequence[DatedTrain], layer: WayLayer, headway: Seconds) -> Iterator[Series]:
    by_start = grouped(alike, lambda train: train.main.start)
    _, days, sample = alike[0]
    route = sample.portions[0].trip.route
    timings, stops = layer.lay(route.mode, sample.timings)
    for recurrence in fold(train.main.start for train in alike):
        service = AlikeTrains(
            "", route.line, route.mode, timings, recurrence, headway, route.mode, route.colour
        )
        own = tuple(by_start[start].pop(0) for start in recurrence.starts)
        is_rough = any(train.main.portions[0].trip.is_rough for train in own)
        yield Series(service._replace(is_rough=is_rough, days=days), own, stops)


def _without_chance(series: Series) -> Iterator[Series]:
    if not series.service.recurrence.is_chance:
        yield series
        return
    for train in series.trains:
        service = series.service._replace(recurrence=once(train.main.start))
        yield series._replace(service=service, trains=(train,))


def _order(series: Series, layer: WayLayer) -> tuple[object, ...]:
    """It numbers the runs of one line and minute, so only the feed may have a say in it."""
    service, piece = series.service, series.pieces[0]
    return (
        service.line,
        -layer.guessed_sections(service.network, piece.timings),
        -len(series.pieces),
        service.recurrence.starts,
        -service.days.bit_count(),
        [portion.trip.id for portion in piece.portions],
    )


def placed_pieces(series: Iterable[Series]) -> dict[Piece, Placed]:
    return {
        piece: Placed(service.id, stops)
        for service, trains, stops in series
        for train in trains
        for piece in train.pieces
    }


def labelled(run: Run, series: Series, day: FeedDay, marks: Mapping[Trip, Row]) -> Run:
    stops, portions = list(run.stops), series.pieces[0].portions
    for call, index in enumerate(series.stops):
        calls = [trip.calls[first + call] for trip, first, _ in portions]
        stops[index] = _labelled_stop(stops[index], calls, day)
    trips = [[piece.portions[i].trip for piece in series.pieces] for i in range(len(portions))]
    recurrence = series.service.recurrence
    numbers = ["/".join(_distinct(map(_number, own))) for own in zip(*trips, strict=True)]
    headsign = " / ".join(_distinct(_headsign(portion.trip) for portion in portions))
    return replace(
        run,
        stops=tuple(stops),
        units=series.pieces[0].units,
        headsign=headsign or None,
        numbers=_by_recurrence(numbers, recurrence),
        gtfs=tuple(_feed_trips(own, numbers, headsign, recurrence, marks) for own in trips),
    )


def _labelled_stop(stop: Stop, calls: Sequence[Calls], day: FeedDay) -> Stop:
    """`calls` has each portion's rows. The stop keeps of them only what its own keys lack."""
    rows = [row for own in calls for row in own]
    public = any(map(is_public, rows))
    boarding = not public or any(row.pickup_type != "1" for row in rows)
    alighting = not public or any(row.drop_off_type != "1" for row in rows)
    kinds = {kind for row in rows for kind in (row.pickup_type, row.drop_off_type)}
    on_request = kinds - {"1"} == {_ON_REQUEST}

    def unsaid(kind: str, is_allowed: bool) -> str:
        return kind if is_allowed and not (on_request and kind == _ON_REQUEST) else ""

    station = day.stations[stop.at]
    # Where there is a choice, a call that names no stop is one that was added later.
    implied = usual_stop_id(station) if stop.at not in day.has_several_stops else None

    def brief(row: GtfsCall) -> GtfsCall:
        return row._replace(
            stop_id="" if row.stop_id == implied else row.stop_id,
            pickup_type=unsaid(row.pickup_type, boarding),
            drop_off_type=unsaid(row.drop_off_type, alighting),
            stop_headsign=plain_text(row.stop_headsign),
        )

    kept = [tuple(map(brief, own)) for own in calls]
    stated = {number: own for number, own in enumerate(kept, 1) if own != (GtfsCall(),)}
    if stated and len(set(kept)) == 1:
        stated = {0: kept[0]}
    platform = plain_text(day.stops[rows[0].stop_id].row.get("platform_code", ""))
    return replace(
        stop,
        public=public or stop.passes,
        boarding=boarding,
        alighting=alighting,
        on_request=on_request,
        platform=platform if platform and not stop.passes else None,
        gtfs=tuple(row._replace(portion=number) for number, own in stated.items() for row in own),
    )


def _feed_trips(
    trips: Sequence[Trip],
    numbers: Sequence[str],
    headsign: str,
    recurrence: Recurrence,
    marks: Mapping[Trip, Row],
) -> GtfsTrip:
    """One portion's columns of trips.txt, without what the run's own labels give."""

    def column(title: str) -> list[str]:
        return [plain_text(trip.row.get(title, "")) for trip in trips]

    def shared(values: Sequence[str]) -> str | tuple[str, ...]:
        return values[0] if len(set(values)) == 1 else _by_recurrence(values, recurrence)

    columns: dict[str, str | tuple[str, ...]] = {"route_id": trips[0].route.id}
    for title in ("trip_id", "block_id"):
        if any(ids := [trip.row.get(title, "") for trip in trips]):
            is_shared = trips[0].has_frequencies
            columns[title] = shared(ids) if is_shared else _by_recurrence(ids, recurrence)
    for title in SHARED_COLUMNS:
        unknown = {""} if title in ("direction_id", "exact_times") else {"", "0"}
        if set(column(title)) - unknown:
            columns[title] = shared(column(title))
    if any(sign and sign != headsign for sign in column("trip_headsign")):
        columns["trip_headsign"] = shared(column("trip_headsign"))
    if (own := list(map(_number, trips))) != numbers and any(own):
        columns["trip_short_name"] = shared(own)
    for title in MARKS:
        if any(values := [marks[trip].get(title, "") for trip in trips]):
            columns[title] = shared(values)
    return columns


def _by_recurrence(values: Sequence[str], recurrence: Recurrence) -> tuple[str, ...]:
    by_start = dict(zip(recurrence.starts, values, strict=True))
    return tuple(by_start.get(time, "") for time in recurrence.nominal) if any(values) else ()


def _headsign(trip: Trip) -> str:
    sign = plain_text(trip.row.get("trip_headsign", ""))
    return "" if sign.isdigit() else sign


def _number(trip: Trip) -> str:
    """Some feeds put the train number in the headsign."""
    sign = trip.row.get("trip_headsign", "")
    return plain_text(trip.row.get("trip_short_name", "")) or (sign if sign.isdigit() else "")


def _distinct(texts: Iterable[str]) -> Iterator[str]:
    return filter(None, dict.fromkeys(texts))
