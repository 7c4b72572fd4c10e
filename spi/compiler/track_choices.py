"""Which track each stop takes: a choice, shared by trains that turn into each other."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from networkx.utils import UnionFind

from spi.compiler.classes import Event, GridRun, Steps
from spi.compiler.model import Choice, Guard, Model, Seat, takes
from spi.compiler.requirements import Description, OfOneRun, Spoken
from spi.compiler.turns import End, Turnaround, Visit
from spi.pesp.extras import NONE, Condition
from spi.scenario.model import Scenario, Station
from spi.scenario.tracks import fitting_tracks

StopKey = tuple[str, int]  # a run, and an index in its stops
_Bond = tuple[Seat, Seat, Guard]  # two that take one track while the guard is true


@dataclass(frozen=True)
class FittingTracks(OfOneRun):
    """That a stop takes only the tracks that are allowed and fit."""

    stop: int
    tracks: tuple[str, ...]

    def describe(self, scenario: Scenario, spoken: Spoken) -> Description:
        run = scenario.runs[self.run]
        stop = run.stops[self.stop]
        who = run.id
        if self.tracks != stop.tracks:
            is_freed = len(self.tracks) > len(stop.tracks)
            who = f"a freed train of {run.id}" if is_freed else f"some trains of {run.id}"
        text = f"{who} can use only track {' or '.join(self.tracks)} at {stop.at}"
        if run.is_held and len(self.tracks) <= len(stop.tracks):
            text += " (it is kept)"
        elif "track" not in stop.origin.key_lines or self.tracks != stop.tracks:
            text += ": the others lack a platform, or do not lead its way"
        return Description(stop.origin.place("track"), text)


def stop_of(model: Model, end: End) -> StopKey:
    return end.run, len(model.patterns[end.run].run.stops) - 1 if end.is_arrival else 0


def seat_of(scenario: Scenario, train: GridRun, stop: int, recurrence: int) -> Seat:
    if train.exception and train.exception.tracks:
        return Seat(train.id, stop, train=recurrence)
    return Seat(train.id, stop, recurrence % scenario.stations[train.run.stops[stop].at].rotation)


def seats_of(model: Model, run: GridRun, stop: int) -> dict[Seat, tuple[Steps, ...]]:
    """Each with the offsets of its trains."""
    offsets = defaultdict(list)
    for recurrence, offset in zip(run.recurrences, run.offsets, strict=True):
        offsets[seat_of(model.scenario, run, stop, recurrence)].append(offset)
    return {seat: tuple(own) for seat, own in offsets.items()}


def seat_at(model: Model, visit: Visit) -> Seat:
    _, stop = stop_of(model, visit.end)
    return seat_of(model.scenario, visit.train(model), stop, visit.recurrence)


def add_choices(
    model: Model, station: Station, stops: Sequence[StopKey], turnarounds: Sequence[Turnaround]
) -> None:
    seats = [seat for stop in stops for seat in _seats(model, station, stop)]
    options = {seat: _options(model, station, seat) for seat in seats}
    joined: UnionFind = UnionFind(seats)
    leaders: dict[Seat, Seat] = {}
    for seat in (each for each in seats if each.train is None):  # variants take the same tracks
        leader = leaders.setdefault(seat._replace(run=model.track_leaders[seat.run]), seat)
        common = options[joined[leader]] & options[seat]
        joined.union(leader, seat)
        options[joined[leader]] = common or options[leader]
    apart = []
    for turnaround in turnarounds:
        for *ends, guard in dict.fromkeys(_bonds(model, station, turnaround)):
            one, other = (joined[seat] for seat in ends)
            common = options[one] & options[other]
            if common and not guard:
                joined.union(one, other)
                options[joined[one]] = common
            else:
                apart.append((turnaround, ends, guard))
    choices: dict[Seat, Choice] = {}
    for seat in seats:
        if (leader := joined[seat]) not in choices:
            choices[leader] = model.add_choice(options[leader], _owner(model, seat))
        model.tracks[seat] = choices[leader]
    for turnaround, ends, guard in apart:
        if (same := same_track(model, *ends)) != ():
            differ = tuple(each.negation() for each in same or ())
            model.forbid(*turnaround.placed.events, guard + differ)


def _seats(model: Model, station: Station, stop: StopKey) -> list[Seat]:
    """With no rotation, the pattern has a track even if no train keeps to it."""
    found = dict.fromkeys([Seat(*stop)] if station.rotation == 1 else [])
    for run in model.trains_of(stop[0]):
        found |= dict.fromkeys(seats_of(model, run, stop[1]))
    return list(found)


def _owner(model: Model, seat: Seat) -> Event:
    run = model.patterns[seat.run] if seat.train is None else model.train(seat.run, seat.train)
    return run.events_at(seat.stop)[0]


def _options(model: Model, station: Station, seat: Seat) -> frozenset[int]:
    run = model.patterns[seat.run].run
    allowed = run.stops[seat.stop].tracks
    if seat.train is not None:
        allowed = fitting_tracks(station, run, seat.stop)
    elif held := run.held_tracks.get((seat.stop, seat.turn)):
        allowed = (held,)
    is_limited = len(allowed) < len(station.tracks)
    if is_limited and model.terms.admits(FittingTracks(seat.run, seat.stop, allowed)):
        return frozenset(n for n, track in enumerate(station.tracks) if track.id in allowed)
    return frozenset(range(len(station.tracks)))


def _bonds(model: Model, station: Station, turnaround: Turnaround) -> Iterator[_Bond]:
    """With no rotation, the two runs take one track. Other seats share it where trains turn."""
    one, other = (Seat(*stop_of(model, end)) for end in turnaround.ends)
    if station.rotation == 1:
        yield one, other, turnaround.needs
        entries = (t.exception for end in (one, other) for t in model.freed[end.run].values())
        if not any(entry and entry.tracks for entry in entries):
            return
    for turn, cases in turnaround.turns():
        arrival, departure = (seat_at(model, visit) for visit in turn.visits)
        if station.rotation > 1 or (arrival, departure) != (one, other):
            both_run = model.presence(*(visit.train(model) for visit in turn.visits))
            yield (
                arrival,
                departure,
                turnaround.needs + both_run + turnaround.condition(model, cases),
            )


def same_track(model: Model, one: Seat, other: Seat) -> Guard | None:
    """That two seats at a station take one track; None if they cannot."""
    first, second = sorted((model.tracks[one], model.tracks[other]), key=lambda each: each.event)
    if first.event == NONE:
        return takes(second, first.options)
    if first.options.isdisjoint(second.options):
        return None
    return () if first == second else (Condition(first.event, second.event, 0, 0),)
