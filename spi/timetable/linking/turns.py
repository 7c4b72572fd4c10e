"""Which trains turn into each other."""

from typing import NamedTuple

from spi.scenario.model import Link
from spi.timetable.day import Day, once_a_day
from spi.timetable.linking.links import link_facts, planned_services
from spi.timetable.linking.transfers import LinkService, planned_transfer
from spi.timetable.model import TrainKey


class Turn(NamedTuple):
    """One train turns into another, and holds its track meanwhile."""

    link: Link
    arriving: TrainKey
    leaving: TrainKey
    is_owed: bool


@once_a_day
def turns(day: Day) -> list[Turn]:
    """A turn with a cancelled train lapses, and nobody else takes its partner."""
    return [t for t in planned_turns(day) if t.arriving in day.by_key and t.leaving in day.by_key]


@once_a_day
def planned_turns(day: Day) -> list[Turn]:
    """Link by link and by the pattern: owed trains take their partners first, then earlier ones."""
    return [
        Turn(link, *pair)
        for (link, facts), service in zip(link_facts(day), planned_services(day), strict=True)
        if link.holds_track
        for pair in facts.once(_pairs, day, service)
    ]


def _pairs(day: Day, service: LinkService) -> list[tuple[TrainKey, TrainKey, bool]]:
    link, owed, _ = service
    first = {each.recurrence for each in owed}
    others = (k for k in day.runs[link.source.run].running if k not in first)
    found, taken = [], set()
    for transfer in (*owed, *filter(None, (planned_transfer(day, link, k) for k in others))):
        if transfer.partner is None or not transfer.holds or transfer.partner in taken:
            continue
        taken.add(transfer.partner)
        arriving = link.source.run, transfer.recurrence
        leaving = link.target.run, transfer.partner
        found.append((arriving, leaving, transfer.recurrence in first))
    return found
