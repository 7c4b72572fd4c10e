"""Where several upgrades change one station or section, the most generous value counts."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import reduce
from itertools import chain, product
from math import lcm
from typing import TypeVar

from spi.scenario.headways import pair_headway
from spi.scenario.model import MoveConflict, PairHeadway, Seconds, Section, Station, Track

Place = TypeVar("Place", Station, Section)
Pair = tuple[str | None, str | None]  # the categories of a leader and a follower; None is any other


def merged_station(existing: Station, upgraded: Sequence[Station]) -> Station:
    forms = [existing, *upgraded]
    by_id: dict[str, list[Track]] = {}
    for track in chain.from_iterable(form.tracks for form in forms):
        by_id.setdefault(track.id, []).append(track)
    merged = replace(
        existing,
        passing=any(form.passing for form in forms),
        plain_line=all(form.plain_line for form in forms),
        platforms=existing.platforms and max(form.platforms or 0 for form in forms),
        tracks=tuple(reduce(united, own) for own in by_id.values()),
        reoccupation=min(form.reoccupation for form in forms),
        rotation=lcm(*(form.rotation for form in forms)),
        conflicts=tuple(
            conflict
            for conflict in existing.conflicts
            if all(is_among(conflict, form.conflicts) for form in upgraded)
        ),
    )
    return _with_origins(merged, upgraded)


def merged_section(
    existing: Section, upgraded: Sequence[Section], general: Sequence[PairHeadway]
) -> Section:
    """`general` are the scenario's own `headways`."""
    forms = [existing, *upgraded]
    merged = replace(
        existing,
        headway=min(form.headway for form in forms),
        clearance=min(form.clearance for form in forms),
        tracks=max(form.tracks for form in forms),
        block=all(form.block for form in forms),
    )
    return _with_origins(replace(merged, headways=_lowest(merged, forms, general)), upgraded)


def united(one: Track, other: Track) -> Track:
    """The track that serves whatever either does."""

    def either(a: frozenset[str] | None, b: frozenset[str] | None) -> frozenset[str] | None:
        return None if a is None or b is None else a | b

    def narrowed(track: Track, way: frozenset[str] | None) -> frozenset[str] | None:
        return track.neighbours if way is None else way

    if one == other:
        return one
    return replace(
        one,
        neighbours=either(one.neighbours, other.neighbours),
        origins=either(narrowed(one, one.origins), narrowed(other, other.origins)),
        destinations=either(narrowed(one, one.destinations), narrowed(other, other.destinations)),
        platform=one.platform or other.platform,
    )


def is_among(conflict: MoveConflict, others: Iterable[MoveConflict]) -> bool:
    """Whichever way round its moves are written."""
    own = set(zip(conflict.between, conflict.times, strict=True))
    return any(own == set(zip(each.between, each.times, strict=True)) for each in others)


def pair_headways(
    sections: Sequence[Section], general: Sequence[PairHeadway]
) -> dict[Pair, list[Seconds]]:
    """For all pairs that can differ, the headway on each of the sections. The vaguest are first."""
    entries = [*general, *(entry for section in sections for entry in section.headways)]
    leaders = dict.fromkeys([None, *(entry.leader for entry in entries)])
    followers = dict.fromkeys([None, *(entry.follower for entry in entries)])
    pairs = sorted(product(leaders, followers), key=lambda pair: -pair.count(None))
    return {pair: [pair_headway(general, each, *pair) for each in sections] for pair in pairs}


def _lowest(
    merged: Section, forms: Sequence[Section], general: Sequence[PairHeadway]
) -> tuple[PairHeadway, ...]:
    """One form's list if it gives each pair its lowest headway, or else an entry for each pair.

    The first form is the existing one. A `headway` stated with a new list holds only with that.
    """
    lists = list(dict.fromkeys(form.headways for form in forms))
    if len(lists) == 1:
        return lists[0]
    plain = min(form.headway for form in forms if form.headways == lists[0])
    granted = [replace(form, headway=min(form.headway, plain)) for form in forms]
    lowest = {pair: min(times) for pair, times in pair_headways(granted, general).items()}
    for own in reversed(lists):
        section = replace(merged, headways=own)
        if all(pair_headway(general, section, *pair) == time for pair, time in lowest.items()):
            return own
    return tuple(PairHeadway(*pair, time, origin=merged.origin) for pair, time in lowest.items())


def _with_origins(merged: Place, upgraded: Sequence[Place]) -> Place:
    """So that a conflict quotes the line of the value that counts."""
    lines, files = dict(merged.origin.key_lines), dict(merged.origin.key_files)
    for form in upgraded:
        for key in form.origin.key_lines.keys() - {"id", "between"}:
            if getattr(form, key, None) == getattr(merged, key, None):
                files[key], lines[key] = form.origin.place(key)
    return replace(merged, origin=replace(merged.origin, key_lines=lines, key_files=files))
