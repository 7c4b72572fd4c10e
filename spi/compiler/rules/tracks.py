"""Station tracks: each stop takes one, and holdings of the same track stay apart.

A holding of trains that turn into each other is the union of its turns. Two holdings clash just if
an arrival or a departure of one comes too near a turn, an arrival or a departure of the other.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from spi.compiler.classes import GridRun, Span, Steps
from spi.compiler.model import FAR, Guard, Model, Seat
from spi.compiler.requirements import Description, Requirement, Spoken
from spi.compiler.stays import Stay, close_leads, keep_apart, leads_by_lag, near_pairs, stay_of
from spi.compiler.track_choices import StopKey, add_choices, same_track, seat_at, seats_of, stop_of
from spi.compiler.turns import End, Holding, Turn, Turnaround, Turns, Visit
from spi.scenario.model import Run, Scenario, Station
from spi.scenario.times import format_duration


@dataclass(frozen=True)
class Tracks(Requirement):
    """That no two trains hold one of a station's tracks at once."""

    station: str

    def describe(self, scenario: Scenario, spoken: Spoken) -> Description:
        station = scenario.stations[self.station]
        ids = [track.id for track in station.tracks]
        has = f"only track {ids[0]}" if len(ids) == 1 else f"the tracks {', '.join(ids)}"
        text = (
            f"{station.id} has {has}, and a track stays free for "
            f"{format_duration(station.reoccupation)} between two trains"
        )
        if station.rotation > 1:
            text += f", and a run's trains take tracks in a rotation of {station.rotation}"
        elif len(ids) > 1 and any(_comes_again(run, station) for run in scenario.runs.values()):
            text += "; all trains of a run take the same track"
        ends = Counter(
            end for link in scenario.links if link.holds_track for end in (link.source, link.target)
        )
        if any(count > 1 and scenario.station_of(end) == station.id for end, count in ends.items()):
            text += ", and portions that divide or join there leave or arrive that far apart"
        return Description(station.origin.place("tracks"), text)


def _comes_again(run: Run, station: Station) -> bool:
    return len(run.running) > 1 and any(stop.at == station.id for stop in run.stops)


class _Use(NamedTuple):
    """A stay on the track of a stop."""

    stay: Stay
    seat: Seat  # whose track it holds
    circle: int | None  # of the ends that turnarounds join, if it is one of them or a turn
    kind: str  # "call", "arrival", "departure" or "turn"


def add(model: Model) -> None:
    stops: dict[str, list[StopKey]] = defaultdict(list)
    for key, pattern in model.patterns.items():
        for index, stop in enumerate(pattern.run.stops):
            if stop.tracks:
                stops[stop.at].append((key, index))
    for at, own in stops.items():
        station = model.scenario.stations[at]
        turns = Turns(model, at)
        add_choices(model, station, own, turns.turnarounds)
        if model.terms.admits(Tracks(at)):
            _StationTracks(model, station, turns).add(own)


class _StationTracks:
    """Keeps the uses of one station's tracks apart."""

    def __init__(self, model: Model, station: Station, turns: Turns) -> None:
        self._model, self._turns = model, turns
        self._gap = model.steps(station.reoccupation)

    def add(self, stops: Sequence[StopKey]) -> None:
        uses = [each for stop in stops for each in self._calls(stop)]
        uses += (each for own in self._turns.turnarounds for each in self._waits(own))
        for i, j in near_pairs(self._model, [each.stay for each in uses], self._gap):
            self._separate(uses[i], uses[j])
        for circle in self._turns.circles:
            self._separate_within(circle)

    def _calls(self, stop: StopKey) -> Iterator[_Use]:
        key, index = stop
        kind, circle = "call", None
        if index in (0, len(self._model.patterns[key].run.stops) - 1):
            kind = "arrival" if index else "departure"
            circle = self._turns.circle_of.get(End(key, index > 0))
        for run in self._model.trains_of(key):
            for seat, stay in self._stays(run, index):
                yield _Use(stay, seat, circle, kind)

    def _stays(self, run: GridRun, stop: int) -> Iterator[tuple[Seat, Stay]]:
        stay = stay_of(run, *run.events_at(stop))
        for seat, offsets in seats_of(self._model, run, stop).items():
            yield seat, stay._replace(offsets=offsets)

    def _waits(self, turnaround: Turnaround) -> Iterator[_Use]:
        """A stay for each set of turns that are alike, and take place in the same cases."""
        alike: dict[tuple[Stay, Seat], list[Steps]] = defaultdict(list)
        for turn, cases in turnaround.turns():
            guard = turnaround.needs + turnaround.condition(self._model, cases)
            seat = seat_at(self._model, turn.arrival)
            for stay in self._turn_stays(turn, guard):
                alike[stay._replace(offsets=(), days=turnaround.placed.days), seat] += stay.offsets
        arrival, _ = turnaround.ends
        circle = self._turns.circle_of[arrival]
        for (stay, seat), offsets in alike.items():
            yield _Use(stay._replace(offsets=sorted(offsets)), seat, circle, "turn")

    def _turn_stays(self, turn: Turn, guard: Guard) -> Iterator[Stay]:
        """Moved trains that no link binds may even leave before their unit has come."""
        model, placed = self._model, turn.turnaround.placed
        (arrival, offset), (departure, later) = (visit.moment(model) for visit in turn.visits)
        lag = later - offset
        if turn.is_regular(model):
            shortest = model.steps(placed.link.stated_time.least)
            yield Stay(arrival, departure, (offset,), shortest, lag, guard)
        elif placed.link.through or turn.arrival.recurrence in placed.owed:
            yield Stay(arrival, departure, (offset,), 0, lag, guard)
        else:
            if (forward := model.condition(arrival, departure, Span(-lag, FAR))) is not None:
                yield Stay(arrival, departure, (offset,), 0, lag, guard + forward)
            if (back := model.condition(arrival, departure, Span(-FAR, -lag - 1))) is not None:
                yield Stay(departure, arrival, (later,), 1, -lag, guard + back)

    def _separate(self, one: _Use, other: _Use) -> None:
        """All that is apart whoever turns into whom."""
        in_one_circle = one.circle is not None and one.circle == other.circle
        if one.kind == other.kind == "turn" or (in_one_circle and one.kind != other.kind):
            return
        shares_track = same_track(self._model, one.seat, other.seat)
        if shares_track is not None:
            leads = close_leads(
                self._model, one.stay, other.stay, self._gap, are_one_run=one is other
            )
            keep_apart(self._model, one.stay, other.stay, self._gap, shares_track, leads)

    def _separate_within(self, circle: Sequence[End]) -> None:
        """Each arriving unit from the trains of these ends that are not of its own holding."""
        model, turns = self._model, self._turns
        ends = [
            (end, run, stay, seat)
            for end in circle
            for run in model.trains_of(end.run)
            for seat, stay in self._stays(run, stop_of(model, end)[1])
        ]
        for arrival in (end for end in circle if end.is_arrival):
            leads: dict[tuple[Stay, Seat, int], set[Steps]] = defaultdict(set)
            for visit in turns.visits(arrival):
                seat = seat_at(model, visit)
                for holding in turns.holdings(visit):
                    own = [turn for turn in holding.turns if turn.arrival == visit]
                    stays = [stay for turn in own for stay in self._turn_stays(turn, holding.guard)]
                    if not own:
                        event, offset = visit.moment(model)
                        stays.append(Stay(event, event, (offset,), guard=holding.guard))
                    for stay in stays:
                        for number, (end, run, other, _) in enumerate(ends):
                            if own or not end.is_arrival:
                                found = self._leads_of_strangers(holding, stay, end, run, other)
                                leads[stay._replace(offsets=()), seat, number].update(found)
            for (stay, seat, number), own_leads in leads.items():
                *_, other, other_seat = ends[number]
                shares_track = same_track(model, seat, other_seat)
                if shares_track is not None:
                    keep_apart(model, stay, other, self._gap, shares_track, own_leads)

    def _leads_of_strangers(
        self, holding: Holding, stay: Stay, end: End, run: GridRun, other: Stay
    ) -> Iterator[Steps]:
        """Those at which the other is the stay of a train that is not of this holding."""
        model, dated = self._model, stay._replace(days=holding.days)
        for lag, leads in leads_by_lag(model, dated, other, self._gap):
            for lead in leads:
                offset = stay.offsets[0] - lead - lag * model.dates.day
                if Visit(end, offset // run.periodicity, lag) not in holding.visits:
                    yield lead
