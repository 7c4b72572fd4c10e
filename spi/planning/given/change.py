"""How far a timetable lies from the earlier one, and what the planner is told of that."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from spi.planning.given.earlier import Earlier
from spi.scenario.model import DAY, Seconds
from spi.scenario.times import format_duration
from spi.timetable.model import Train, event_times
from spi.timetable.words import counted

# A train that no longer runs counts as a move by this much.
DROPPED: Seconds = 10 * DAY
_MOST_NAMED = 5


class Distance(NamedTuple):
    """How far a timetable lies from the earlier one. Less is better."""

    moved: Seconds  # summed over all arrivals and departures
    tracks: int  # stops of trains that are on another track


def change_of(earlier: Earlier, trains: Sequence[Train]) -> Distance:
    now = {train.key: train for train in trains}
    moved = tracks = 0
    for key, was in earlier.real.items():
        if key in now:
            moved += sum(_moves(was, now[key]))
            tracks += len(_other_tracks(was, now[key]))
        else:
            moved += DROPPED
    return Distance(moved, tracks)


def announcements(earlier: Earlier, trains: Sequence[Train]) -> list[str]:
    """No train of the earlier timetable moves, changes its track or vanishes unannounced."""
    now = {train.key: train for train in trains}
    moved, dropped = defaultdict(list), []
    retracked: dict[str, None] = {}
    for key, was in earlier.real.items():
        if key not in now:
            dropped.append(was.run)
            continue
        if largest := max(_moves(was, now[key])):
            moved[was.run].append(largest)
        retracked |= dict.fromkeys(_other_tracks(was, now[key]))
    said = []
    if moved:
        count, most = sum(map(len, moved.values())), max(map(max, moved.values()))
        runs = _named(sorted(moved, key=lambda run: -max(moved[run])))
        said.append(f"{counted(count, 'train')} moved, by up to {format_duration(most)} ({runs})")
    if dropped:
        runs = _named(list(dict.fromkeys(dropped)))
        said.append(f"{counted(len(dropped), 'train')} dropped ({runs})")
    if retracked:
        said.append(f"tracks changed: {_named(list(retracked))}")
    sentences = [f"Against the earlier timetable, {'; '.join(said)}."] if said else []
    if earlier.lost:
        sentences.append(f"Not kept, as the scenario lacks them: {_named(earlier.lost, '; ')}.")
    return sentences


def _moves(was: Train, now: Train) -> list[Seconds]:
    if was.stops == now.stops:
        return [0]
    return [abs(new - old) for old, new in zip(event_times(was), event_times(now), strict=True)]


def _other_tracks(was: Train, now: Train) -> list[str]:
    """Each stop on another track, or reached over another section, in words."""
    return [
        f"{was.run} {where} {call.at} from {old} to {new}"
        for where, ids in (("at", (was.tracks, now.tracks)), ("towards", (was.vias, now.vias)))
        for call, old, new in zip(was.stops, *ids, strict=False)
        if old != new and None not in (old, new)
    ]


def _named(names: Sequence[str], separator: str = ", ") -> str:
    shown = separator.join(names[:_MOST_NAMED])
    return f"{shown} and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else shown
