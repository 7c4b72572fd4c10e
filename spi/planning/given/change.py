"""How far a timetable lies from the earlier one, and what the planner is told of that."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from spi.planning.given.earlier import Earlier
from spi.scenario.dates.across import undated
from spi.scenario.dates.words import in_words
from spi.scenario.model import DAY, Scenario, Seconds
from spi.scenario.times import format_duration
from spi.timetable.model import Train, TrainKey, event_times
from spi.timetable.words import counted

# A train that no longer runs counts as a move by this much.
DROPPED: Seconds = 10 * DAY
_MOST_NAMED = 5


class Distance(NamedTuple):
    """How far a timetable lies from the earlier one. Less is better."""

    moved: Seconds  # summed over all arrivals and departures
    tracks: int  # stops of trains that are on another track


def change_of(scenario: Scenario, earlier: Earlier, trains: Sequence[Train]) -> Distance:
    """A train counts once for each of its dates, and an exact one far more."""
    now = {train.key: train for train in trains}
    moved = tracks = 0
    for key, was in earlier.real.items():
        if was == now.get(key):
            continue
        run = scenario.runs[key[0]]
        dates = scenario.calendar.count(run.days)
        if key in now:
            moved += dates * run.inertia * sum(_moves(was, now[key]))
            tracks += dates * len(_other_tracks(was, now[key]))
        else:
            moved += dates * run.inertia * DROPPED
    return Distance(moved, tracks)


def announcements(scenario: Scenario, earlier: Earlier, trains: Sequence[Train]) -> list[str]:
    """No train of the earlier timetable moves, changes its track or vanishes unannounced."""
    now = {train.key: train for train in trains}
    moved: dict[TrainKey, Seconds] = defaultdict(int)  # variants count once
    dropped: dict[TrainKey, None] = {}
    retracked: dict[str, None] = {}
    days = 0
    for key, was in earlier.real.items():
        if was == now.get(key):
            continue
        named = undated(key[0], scenario.runs), key[1]
        if key not in now:
            dropped[named] = None
        else:
            largest, tracks = max(_moves(was, now[key])), _other_tracks(was, now[key])
            if not (largest or tracks):
                continue
            moved[named] = max(moved[named], largest)
            retracked |= dict.fromkeys(f"{named[0]} {each}" for each in tracks)
        days |= scenario.runs[key[0]].days
    said = "; ".join(_changes(moved, dropped, retracked))
    dates = (
        f" The dates are: {in_words(scenario.calendar, days)}."
        if said and scenario.calendar.is_stated
        else ""
    )
    sentences = [f"Against the earlier timetable, {said}.{dates}"] if said else []
    if earlier.lost:
        sentences.append(f"Not kept, as the scenario lacks them: {_named(earlier.lost, '; ')}.")
    return sentences


def _changes(
    moves: Mapping[TrainKey, Seconds], dropped: Collection[TrainKey], retracked: Collection[str]
) -> Iterator[str]:
    if moved := sorted(filter(moves.__getitem__, moves), key=lambda key: -moves[key]):
        most = format_duration(moves[moved[0]])
        yield f"{counted(len(moved), 'train')} moved, by up to {most} ({_runs(moved)})"
    if dropped:
        yield f"{counted(len(dropped), 'train')} dropped ({_runs(dropped)})"
    if retracked:
        yield f"tracks changed: {_named(list(retracked))}"


def _runs(trains: Collection[TrainKey]) -> str:
    return _named(list(dict.fromkeys(run for run, _ in trains)))


def _moves(was: Train, now: Train) -> list[Seconds]:
    if was.stops == now.stops:
        return [0]
    return [abs(new - old) for old, new in zip(event_times(was), event_times(now), strict=True)]


def _other_tracks(was: Train, now: Train) -> list[str]:
    """Each stop on another track, or reached over another section, in words."""
    return [
        f"{where} {call.at} from {old} to {new}"
        for where, ids in (("at", (was.tracks, now.tracks)), ("towards", (was.vias, now.vias)))
        for call, old, new in zip(was.stops, *ids, strict=False)
        if old != new and None not in (old, new)
    ]


def _named(names: Sequence[str], separator: str = ", ") -> str:
    shown = separator.join(names[:_MOST_NAMED])
    return f"{shown} and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else shown
