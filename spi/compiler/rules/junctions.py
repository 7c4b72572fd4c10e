"""Conflicting moves: arrivals and departures whose paths cross at a junction or in a throat."""

from collections.abc import Iterator
from dataclasses import dataclass

from spi.compiler.classes import Steps
from spi.compiler.model import Model, takes
from spi.compiler.requirements import Description, Requirement, Spoken
from spi.compiler.stays import Stay, close_leads, keep_apart, near_pairs
from spi.compiler.track_choices import seats_of
from spi.scenario.model import Move, MoveConflict, Scenario, Station
from spi.scenario.times import format_duration
from spi.scenario.windows import event_index


@dataclass(frozen=True)
class MovesApart(Requirement):
    """One of a station's `conflicts`."""

    station: str
    conflict: MoveConflict

    def describe(self, scenario: Scenario, spoken: Spoken) -> Description:
        one, other = map(_move_name, self.conflict.between)
        text = f"at {self.station}, {one} and {other} cross, and "
        time, back = map(format_duration, self.conflict.times)
        if time == back:
            text += f"stay {time} apart"
        else:
            text += f"the second comes at least {time} after the first, or {back} before it"
        return Description(self.conflict.origin.place(), text)


def _move_name(move: Move) -> str:
    name = "an arrival from" if move.kind == "arrival" else "a departure for"
    on_track = f" on track {' or '.join(move.tracks)}" if move.tracks else ""
    return f"{name} {move.neighbour}{on_track}"


def add(model: Model) -> None:
    for station in model.scenario.stations.values():
        for conflict in station.conflicts:
            ones, others = (list(_making(model, station, move)) for move in conflict.between)
            can_clash = ones and others and any(conflict.times)
            if can_clash and model.terms.admits(MovesApart(station.id, conflict)):
                time, back = map(model.steps, conflict.times)
                _separate(model, ones, others, time, back)
                # Two trains that each make both moves keep both times, even at the same instant.
                if time != back and (either := _common_move(*conflict.between)):
                    both = list(_making(model, station, either))
                    _separate(model, both, both, max(time, back), max(time, back))


def _common_move(one: Move, other: Move) -> Move | None:
    """What is the one as well as the other."""
    if (one.kind, one.neighbour) != (other.kind, other.neighbour):
        return None
    if not (one.tracks and other.tracks):
        return one if one.tracks else other
    tracks = tuple(track for track in one.tracks if track in other.tracks)
    return one._replace(tracks=tracks) if tracks else None


def _separate(model: Model, ones: list[Stay], others: list[Stay], time: Steps, back: Steps) -> None:
    """The move that keeps the other away for longer counts as lasting so much longer."""
    gap = min(time, back)
    stays = [
        stay._replace(shortest=least - gap, lag=least - gap)
        for side, least in ((ones, time), (others, back))
        for stay in side
    ]
    for i, j in near_pairs(model, stays, gap):
        if i < len(ones) <= j:
            are_one_run = stays[i].start.run is stays[j].start.run
            leads = close_leads(model, stays[i], stays[j], gap, are_one_run=are_one_run)
            keep_apart(model, stays[i], stays[j], gap, leads=leads)


def _making(model: Model, station: Station, move: Move) -> Iterator[Stay]:
    """The moments at which trains make this move."""
    is_arrival = move.kind == "arrival"
    options = {n for n, track in enumerate(station.tracks) if track.id in move.tracks}
    for run in model.on_rails:
        for index in run.run.visits(station.id, move.kind):
            if run.run.stops[index - 1 if is_arrival else index + 1].at != move.neighbour:
                continue
            event = run.event(event_index(index, move.kind))
            stay = Stay(event, event, run.offsets, days=run.run.days)
            if not move.tracks:
                yield stay
                continue
            for seat, offsets in seats_of(model, run, index).items():
                if (on_track := takes(model.tracks[seat], options)) is not None:
                    yield stay._replace(offsets=offsets, guard=on_track)
