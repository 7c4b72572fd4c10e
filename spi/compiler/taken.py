"""The way between the network's choices, and the tracks and sections that trains take."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spi.compiler.classes import GridRun
from spi.compiler.model import Choice, Seat, Via
from spi.compiler.track_choices import seat_of
from spi.pesp.evaluate import evaluate
from spi.pesp.extras import NONE
from spi.pesp.network import Ints, Network
from spi.pesp.restrict import select
from spi.scenario.model import Run, Scenario
from spi.timetable.model import Train

Ids = tuple[str | None, ...]  # by stop; empty where all are None


@dataclass(frozen=True)
class Choices:
    """Those of one compiled scenario."""

    scenario: Scenario
    network: Network
    seats: Mapping[Seat, Choice]
    vias: Mapping[tuple[str, int], Via]  # by run and stop

    def tracks_of(self, train: GridRun, recurrence: int, times: Ints) -> Ids:
        if not self.seats:
            return ()
        tracks: list[str | None] = [None] * len(train.run.stops)
        for index, stop in enumerate(train.run.stops):
            if stop.tracks:
                option = self.seats[seat_of(self.scenario, train, index, recurrence)].taken(times)
                tracks[index] = self.scenario.stations[stop.at].tracks[option].id
        return tuple(tracks) if any(tracks) else ()

    def vias_of(self, run: Run, times: Ints) -> Ids:
        if not self.vias:
            return ()
        own = (self.vias.get((run.id, i)) if stop.via else None for i, stop in enumerate(run.stops))
        ids = tuple(via.ids[via.choice.taken(times)] if via else None for via in own)
        return ids if any(ids) else ()

    def place(self, times: Ints, trains: Iterable[tuple[GridRun, Train]]) -> None:
        """Sets those that these trains have made, as far as they are open. The last one counts."""
        for grid_run, train in trains if self.seats or self.vias else ():
            for index, stop in enumerate(grid_run.run.stops):
                if stop.tracks and len(train.tracks) == len(grid_run.run.stops):
                    seat = seat_of(self.scenario, grid_run, index, train.recurrence)
                    ids = [track.id for track in self.scenario.stations[stop.at].tracks]
                    _choose(times, self.seats.get(seat), ids, train.track(index))
                if via := self.vias.get((train.run, index)):
                    _choose(times, via.choice, list(via.ids), train.via(index))

    def on_usual_tracks(self, times: Ints) -> Ints:
        """Another track costs a freed train nothing. Here, it takes one only where it must."""
        if not self._strays:
            return times
        usual = {event: choice.taken(times) for event, choice in self._strays.items()}
        options = self.network.full_extras.choices
        away = [e for e, track in usual.items() if track != times[e] and track in options[e]]
        if not away or len(evaluate(self._affected, times).broken_disjunctions):
            return times
        tidy = times.copy()
        tidy[away] = [usual[event] for event in away]
        while len(broken := evaluate(self._affected, tidy).broken_disjunctions):
            guards = self._affected.full_extras
            named = guards.guards.listed[guards.guard[broken[0]]]
            back = next(e for each in named for e in each[:2] if e != NONE and tidy[e] != times[e])
            tidy[back] = times[back]
        for event in (each for each in away if tidy[each] != usual[each]):
            tidy[event] = usual[event]
            if len(evaluate(self._affected, tidy).broken_disjunctions):
                tidy[event] = times[event]
        return tidy

    @cached_property
    def _strays(self) -> dict[int, Choice]:
        """By the event of each choice that only freed trains make: the one that its run makes."""
        of_runs = {choice.event for seat, choice in self.seats.items() if seat.train is None}
        named = {self._by_name(seat): own for seat, own in self.seats.items() if seat.train is None}
        return {
            choice.event: named[usual]
            for seat, choice in self.seats.items()
            if choice.event != NONE and choice.event not in of_runs
            if (usual := self._by_name(seat)) in named
        }

    def _by_name(self, seat: Seat) -> Seat:
        """The seat that all variants of its run share."""
        run = self.scenario.runs[seat.run]
        rotation = self.scenario.stations[run.stops[seat.stop].at].rotation
        return Seat(run.name, seat.stop, seat.turn if seat.train is None else seat.train % rotation)

    @cached_property
    def _affected(self) -> Network:
        """The disjunctions that those choices guard."""
        is_stray = np.isin(np.arange(self.network.num_events), list(self._strays))
        return select(self.network, self.network.disjunctions_touching(is_stray), np.arange(0))


def _choose(times: Ints, choice: Choice | None, ids: list[str], taken: str | None) -> None:
    if choice and choice.event != NONE and taken in ids and ids.index(taken) in choice.options:
        times[choice.event] = ids.index(taken)
