"""Turns a run as written into the model's: shares out trips, adds supplements, finds tracks."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate, pairwise

from spi.scenario.model import Range, RoutedTrip, Run, Station, Stop
from spi.scenario.model.basics import altered
from spi.scenario.read.infrastructure.network import NetworkReader
from spi.scenario.read.infrastructure.stations import find_track, out_of_reach
from spi.scenario.read.trains.drafts import PREFERRED, DraftStop, range_of, trips
from spi.scenario.read.trains.stops import DraftRun
from spi.scenario.routes import millimetres, part_of, shared_out, why_barred
from spi.scenario.slack import with_slack
from spi.scenario.supplements import with_supplement
from spi.scenario.text import Reading, listing, origin_of, quote
from spi.scenario.tracks import fitting_tracks, moves_at

_FIELDS = {"pass": "passes", "request": "on_request"}


def finished(draft: DraftRun, network: NetworkReader, supplement: Fraction) -> Run:
    """Needs the final resolution."""
    resolution, drafts = network.reading.resolution, draft.stops
    if network.routes.barred(draft.run.category):
        drafts = [_on_open_sections(stop, draft, network) for stop in drafts]
    stops, routed = [_stop(drafts[0], None)], []
    for first, last in trips(drafts):
        whole = range_of(drafts[last].get("trip"), resolution)
        if last - first == 1:
            stops.append(_stop(drafts[last], whole))
            continue
        along = [each.taking(drafts[last], "trip") for each in drafts[first + 1 : last + 1]]
        stops += map(_stop, along, _shared_out(whole, along, network))
        routed.append(RoutedTrip(first, last, whole))
    run = replace(draft.run, stops=tuple(stops), routed=tuple(routed))
    for index, each in enumerate(() if run.road else drafts):
        station = network.stations[each.at]
        if (station.tracks or each.get("track")) and each.at not in network.faulty_stations:
            tracks = _allowed_tracks(network.reading, station, run, index, each)
            named = frozenset(node.text for node in each.get("track") or ())
            stops[index] = altered(stops[index], tracks=tracks, named_tracks=named)
    _check_preferred(draft)
    return with_slack(with_supplement(replace(run, stops=tuple(stops)), supplement, resolution))


def _on_open_sections(stop: DraftStop, draft: DraftRun, network: NetworkReader) -> DraftStop:
    """Heeds `only`. A stop that comes from another run moves over to the one that is open to it."""
    sections, run = network.sections, draft.run
    listed = stop.via or (() if stop.section is None else (stop.section,))
    usable = [index for index in listed if sections[index].admits(run.category)]
    if len(usable) == len(listed):
        return stop
    barred = sections[listed[0]]
    beside = [
        i for i in network.routes.joining(*barred.between) if sections[i].admits(run.category)
    ]
    is_own = any(stop.node is node for node in draft.fields.items("stops"))
    is_changed = any(node.get("via") for node in draft.fields.items("changes"))
    if not usable and len(beside) == 1 and not (is_own or is_changed):
        usable = beside
    if usable:
        return stop._replace(section=usable[0], via=tuple(usable) if usable[1:] else ())
    mend = "Change its `category`, its way, or that section's `only`."
    if names := [name for index in beside if (name := sections[index].id)]:
        mend = f"Give its stop at {quote(stop.at)} a `via`: {listing(names)}."
    message = why_barred(barred, f"run {quote(run.id)}", run.category)
    network.reading.fault(stop.node if is_own else draft.fields.place("like"), message, mend)
    return stop


def _shared_out(trip: Range, along: Sequence[DraftStop], network: NetworkReader) -> Iterator[Range]:
    """A new station leaves the times at the old ones as they were, and lies between those."""
    resolution, ends = network.reading.resolution, [0]
    ends += (i for i, each in enumerate(along, 1) if each.at not in network.new_stations)
    sections = [network.sections[each.section or 0] for each in along]
    if not network.new_stations:
        yield from shared_out(trip, sections, resolution)
        return
    old = [sections[start:end] for start, end in pairwise(dict.fromkeys([*ends, len(along)]))]
    totals = [0, *accumulate(sum(map(millimetres, halves)) for halves in old)]
    done = 0
    for halves, (start, end) in zip(old, pairwise(totals), strict=True):
        own = part_of(trip, Fraction(start, totals[-1]), Fraction(end, totals[-1]), resolution)
        # Symmetries need both directions to round alike.
        if network.has_symmetries and halves[0].between[0] == along[done].at:
            yield from reversed(shared_out(own, reversed(halves), resolution))
        else:
            yield from shared_out(own, halves, resolution)
        done += len(halves)


def _stop(draft: DraftStop, trip: Range | None) -> Stop:
    """Its keys are named as the model's fields are, but for a few, and those settled apart."""
    values = {
        _FIELDS.get(key, key): value
        for key, (value, _) in draft.keys.items()
        if value is not None and key not in ("trip", "track")
    }
    origin = origin_of(draft.node, {key: stated.node for key, stated in draft.keys.items()})
    return Stop(draft.at, draft.section, trip, via=draft.via, origin=origin, **values)


def _allowed_tracks(
    reading: Reading, station: Station, run: Run, index: int, draft: DraftStop
) -> tuple[str, ...]:
    named = draft.get("track") or ()
    found = [find_track(reading, station, node) for node in named]
    if not all(found):
        return ()
    fitting, wanted = fitting_tracks(station, run, index), {node.text for node in named}
    if allowed := tuple(track for track in fitting if track in wanted or not wanted):
        return allowed
    reasons = []
    for track in station.tracks:
        if wanted and track.id not in wanted:
            continue
        lacking = [move for move in moves_at(run, index) if not track.serves(*move)]
        if lacking and track.origins is None and track.destinations is None:
            far = " or ".join(sorted({neighbour for _, neighbour in lacking}))
            reasons.append(f"track {track.id} does not reach {far}")
        elif lacking:
            reasons.append(f"track {track.id} {out_of_reach(track, *lacking[0])}")
        else:
            reasons.append(f"track {track.id} has no platform")
    mend = "Change a track's `neighbours`, `from`, `to` or `platform`, or add a track."
    if fitting:
        mend = f"Of its tracks, {listing(fitting)} would fit."
    reading.fault(
        named[0] if named else draft.node,
        f"no track at {quote(station.id)} fits run {quote(run.id)}: {listing(reasons)}",
        mend,
    )
    return ()


def _check_preferred(draft: DraftRun) -> None:
    if any((stop.get(key) or 0) < 0 for stop in draft.stops for key in PREFERRED):
        draft.fields.fault(
            "first_recurrence",
            "this moves an inherited preferred time to before 00:00",
            "Start later, or replace that time under `changes`.",
        )
