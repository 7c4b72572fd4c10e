"""Which track each stop takes: a choice, shared by runs that turn into each other."""

from collections.abc import Sequence
from dataclasses import dataclass

from networkx.utils import UnionFind

from spi.compiler.model import Guard, Model, TrackChoice
from spi.compiler.requirements import Description, OfOneRun, Spoken
from spi.compiler.turns import End, Turnaround
from spi.pesp.extras import NONE, Condition
from spi.scenario.model import Scenario, Station

StopKey = tuple[str, int]  # a run, and an index in its stops


@dataclass(frozen=True)
class FittingTracks(OfOneRun):
    """That a stop takes only the tracks that are allowed and fit."""

    stop: int

    def describe(self, scenario: Scenario, spoken: Spoken) -> Description:
        run = scenario.runs[self.run]
        stop = run.stops[self.stop]
        text = f"{run.id} can use only track {' or '.join(stop.tracks)} at {stop.at}"
        if run.is_held:
            text += " (it is kept)"
        elif "track" not in stop.origin.key_lines:
            text += ": the others lack a platform, or do not lead its way"
        return Description(stop.origin.place("track"), text)


def stop_of(model: Model, end: End) -> StopKey:
    return end.run, len(model.patterns[end.run].run.stops) - 1 if end.is_arrival else 0


def add_choices(
    model: Model, station: Station, stops: Sequence[StopKey], turnarounds: Sequence[Turnaround]
) -> None:
    options = {stop: _options(model, station, stop) for stop in stops}
    joined: UnionFind = UnionFind(stops)
    apart = []
    for key, index in stops:  # variants take the same tracks
        leader = model.leaders[model.patterns[key].run.name].id, index
        common = options[joined[leader]] & options[key, index]
        joined.union(leader, (key, index))
        options[joined[leader]] = common or options[leader]
    for turnaround in turnarounds:
        one, other = (joined[stop_of(model, end)] for end in turnaround.ends)
        common = options[one] & options[other]
        if common and not turnaround.needs:
            joined.union(one, other)
            options[joined[one]] = common
        else:
            apart.append(turnaround)
    choices: dict[StopKey, TrackChoice] = {}
    for stop in stops:
        if (leader := joined[stop]) not in choices:
            own, event = options[leader], NONE
            if len(own) > 1:
                owner = model.patterns[stop[0]].events_at(stop[1])[0]
                event = model.builder.add_choice(sorted(own), owner.number)
            choices[leader] = TrackChoice(own, event)
        model.tracks[stop] = choices[leader]
    for turnaround in apart:
        _forbid_different_tracks(model, turnaround)


def _options(model: Model, station: Station, stop: StopKey) -> frozenset[int]:
    fitting = model.patterns[stop[0]].run.stops[stop[1]].tracks
    if len(fitting) < len(station.tracks) and model.terms.admits(FittingTracks(*stop)):
        return frozenset(n for n, track in enumerate(station.tracks) if track.id in fitting)
    return frozenset(range(len(station.tracks)))


def _forbid_different_tracks(model: Model, turnaround: Turnaround) -> None:
    same = same_track(model, *(stop_of(model, end) for end in turnaround.ends))
    if same != ():
        differ = tuple(each.negation() for each in same or ())
        model.forbid(*turnaround.placed.events, turnaround.needs + differ)


def same_track(model: Model, one: StopKey, other: StopKey) -> Guard | None:
    """That two stops at a station take one track; None if they cannot."""
    first, second = sorted((model.tracks[one], model.tracks[other]), key=lambda each: each.event)
    if first.event == NONE:
        return takes(second, min(first.options))
    if first.options.isdisjoint(second.options):
        return None
    return () if first == second else (Condition(first.event, second.event, 0, 0),)


def takes(choice: TrackChoice, option: int) -> Guard | None:
    if option not in choice.options:
        return None
    return () if choice.event == NONE else (Condition(NONE, choice.event, option, option),)
