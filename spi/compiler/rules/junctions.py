"""Conflicting moves: arrivals and departures whose paths cross at a junction or in a throat."""

from collections.abc import Iterator
from dataclasses import dataclass

from spi.compiler.model import Guard, Model
from spi.compiler.requirements import Description, Requirement, Spoken
from spi.compiler.stays import Stay, close_leads, keep_apart, near_pairs
from spi.compiler.track_choices import takes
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
        apart = format_duration(self.conflict.time)
        text = f"at {self.station}, {one} and {other} cross, and stay {apart} apart"
        return Description(self.conflict.origin.place(), text)


def _move_name(move: Move) -> str:
    name = "an arrival from" if move.kind == "arrival" else "a departure for"
    return f"{name} {move.neighbour}" + (f" on track {move.tracks[0]}" if move.tracks else "")


def add(model: Model) -> None:
    for station in model.scenario.stations.values():
        for conflict in station.conflicts:
            ones, others = (list(_making(model, station, move)) for move in conflict.between)
            can_clash = ones and others and conflict.time
            if can_clash and model.terms.admits(MovesApart(station.id, conflict)):
                _separate(model, ones, others, model.steps(conflict.time))


def _separate(model: Model, ones: list[Stay], others: list[Stay], gap: int) -> None:
    stays = ones + others
    for i, j in near_pairs(model, stays, gap):
        if i < len(ones) <= j:
            are_one_run = stays[i].start.run is stays[j].start.run
            leads = close_leads(model, stays[i], stays[j], gap, are_one_run=are_one_run)
            keep_apart(model, stays[i], stays[j], gap, leads=leads)


def _making(model: Model, station: Station, move: Move) -> Iterator[Stay]:
    """The moments at which trains make this move."""
    is_arrival = move.kind == "arrival"
    for run in model.on_rails:
        for index in run.run.visits(station.id, move.kind):
            if run.run.stops[index - 1 if is_arrival else index + 1].at != move.neighbour:
                continue
            on_track: Guard | None = ()
            if move.tracks:
                option = [track.id for track in station.tracks].index(move.tracks[0])
                on_track = takes(model.tracks[run.id, index], option)
            if on_track is not None:
                event = run.event(event_index(index, move.kind))
                yield Stay(event, event, run.offsets, guard=on_track, days=run.run.days)
