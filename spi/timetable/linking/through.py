"""The turns at which passengers stay aboard."""

from itertools import permutations

from spi.timetable.check.violation import name_of
from spi.timetable.day import Day, once_a_day
from spi.timetable.linking.handovers import ready_at
from spi.timetable.linking.turns import planned_turns, turns
from spi.timetable.model import TrainKey

_MOST_NAMED = 3


@once_a_day
def through_turns(day: Day) -> list[tuple[TrainKey, TrainKey]]:
    """The arriving and the leaving train of each, once. Both are public.

    Under a calendar, they are those of the passengers' date.
    """
    if not any(link.through for link in day.scenario.possible_links):
        return []
    date = 1 << day.scenario.demand_date
    found = (
        (arriving, leaving)
        for link, arriving, leaving, _ in turns(day)
        if link.through and all(day.runs[key].public for key in link.runs)
        if day.scenario.days_of(link) & date and not link.next_day
        # An older release may have moved a turn that is not owed out of reach.
        if ready_at(day, arriving, 0) <= day.times[leaving][0]
    )
    return list(dict.fromkeys(found))


def lone_portions(day: Day) -> list[str]:
    """A warning, if trains run although one that they run through from or into does not."""
    if not any(link.through for link in day.scenario.possible_links):
        return []
    cancelled = (
        (name_of(day.scenario, portion), name_of(day.scenario, gone))
        for turn in (planned_turns(day) if day.freed else ())
        for portion, gone in permutations((turn.arriving, turn.leaving))
        if turn.link.through and portion in day.by_key and gone not in day.by_key
    )
    left_out = (
        (day.runs[portion].name, day.runs[gone].name)
        for link in day.scenario.links
        for portion, gone in permutations(link.runs)
        if link.through and day.by_run[portion] and gone not in day.patterns
    )
    lone = list(dict.fromkeys((*left_out, *cancelled)))
    named = [f"{portion} runs without {gone}" for portion, gone in lone[:_MOST_NAMED]]
    if len(lone) > _MOST_NAMED:
        named.append(f"and {len(lone) - _MOST_NAMED:,} more")
    return [f"Warning: through trains run only in part: {', '.join(named)}."] if lone else []
