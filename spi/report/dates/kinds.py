"""Sorts the kinds of day into a few families with nearly the same trains, one for each colour."""

from collections import Counter
from collections.abc import Iterable, Sequence
from string import ascii_uppercase
from typing import NamedTuple

from spi.scenario.model import Days
from spi.timetable.dated import kinds_of_day
from spi.timetable.day import Day

_MOST_FAMILIES = 8  # the colours in calendar.css
_MOST_TRIED = 150  # of the commonest kinds, as a family's head


class Kind(NamedTuple):
    """Dates with the same timetable."""

    days: Days
    label: str  # the head of a family is A; its others are A2, A3 and so on
    family: int | None = None  # None where no train runs
    like: int | None = None  # its family's head, as a place among the kinds
    added: int = 0  # trains, as against that head
    removed: int = 0


def labelled_kinds(day: Day) -> list[Kind]:
    """Family by family; the commonest come first, and the dates with no train last."""
    every = sorted(kinds_of_day(day.scenario), key=lambda days: -days.bit_count())
    trains = dict(zip(every, _trains_as_bits(day, every), strict=True))
    served = [days for days in every if trains[days]]
    kinds: list[Kind] = []
    for number, (head, *others) in enumerate(_families(served, trains)):
        letter, place, usual = ascii_uppercase[number], len(kinds), trains[head]
        kinds.append(Kind(head, letter, number))
        for count, days in enumerate(others, 2):
            added, removed = (
                (trains[days] & ~usual).bit_count(),
                (usual & ~trains[days]).bit_count(),
            )
            kinds.append(Kind(days, f"{letter}{count}", number, place, added, removed))
    idle = sum(every) - sum(served)
    return [*kinds, Kind(idle, "–")] if idle else kinds


def _trains_as_bits(day: Day, kinds: Iterable[Days]) -> list[int]:
    """A bit for each train that runs on a kind of day. A moved or edited one is still itself."""
    dates: dict[tuple[str, int], Days] = Counter()
    for train in day.trains:
        run = day.runs[train.run]
        dates[run.stated_id, train.recurrence] |= run.days
    blocks = [(days, "1" * count, "0" * count) for days, count in Counter(dates.values()).items()]
    return [
        int("0" + "".join([on if days & kind else off for days, on, off in blocks]), 2)
        for kind in kinds
    ]


def _families(kinds: Sequence[Days], trains: dict[Days, int]) -> list[list[Days]]:
    """Each new head is the one that brings the dates nearest to a head, in trains that differ."""
    apart = {
        head: [(trains[head] ^ trains[days]).bit_count() * days.bit_count() for days in kinds]
        for head in kinds[:_MOST_TRIED]
    }
    heads = list(kinds[:1])
    while heads and len(heads) < _MOST_FAMILIES:
        nearest = [min(each) for each in zip(*map(apart.__getitem__, heads), strict=True)]
        left, head = min((sum(map(min, nearest, own)), n) for n, own in enumerate(apart.values()))
        if left == sum(nearest):
            break
        heads.append(kinds[head])
    families: dict[Days, list[Days]] = {head: [] for head in heads}
    for place, days in enumerate(kinds):
        families[min(heads, key=lambda head: apart[head][place])].append(days)
    return sorted(families.values(), key=lambda own: -sum(own).bit_count())
