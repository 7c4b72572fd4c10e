"""Which trains a link is owed to, and their partners, by the runs' patterns.

Owed trains are worked out here a second time, on purpose: the checker must not repeat a fault of
the compiler.
"""

from bisect import bisect_left
from math import inf
from typing import NamedTuple

from spi.scenario.model import Link, Run, RunEvent, Seconds
from spi.timetable.day import Day, once_a_run
from spi.timetable.linking.windows import Windows, windows_of


class Transfer(NamedTuple):
    """A train of `from`, and the earliest train of `to` that is late enough for it."""

    recurrence: int
    time: Seconds
    partner: int | None
    partner_time: Seconds | None
    holds: bool


class LinkService(NamedTuple):
    """A link's trains with their partners: those that it binds, and those that it does not."""

    link: Link
    owed: list[Transfer]
    trimmed: list[Transfer]

    @property
    def waits(self) -> list[Seconds]:
        least = self.link.time.least
        return [t.partner_time - t.time - least for t in self.owed if t.partner_time is not None]

    @property
    def holds(self) -> bool:
        partners = {each.partner for each in self.owed if each.holds}
        is_distinct = self.link.kind != "turnaround" or len(partners) == len(self.owed)
        return is_distinct and all(each.holds for each in self.owed)


def event_number(event: RunEvent) -> int:
    return 2 * event.stop - 1 if event.kind == "arrival" else 2 * event.stop


def planned_service(day: Day, link: Link) -> LinkService:
    """As if no train were moved or cancelled. Both runs must be placed."""
    service = LinkService(link, [], [])
    for recurrence, is_owed in owing(day, link).items():
        if transfer := planned_transfer(day, link, recurrence):
            (service.owed if is_owed else service.trimmed).append(transfer)
    return service


def owing(day: Day, link: Link) -> dict[int, bool]:
    """For each train that the link names, whether it is owed, and not trimmed."""
    source, target = (day.runs[key] for key in link.runs)

    def window(event: RunEvent, recurrence: int) -> tuple[float, float]:
        shift = recurrence * day.runs[event.run].periodicity
        earliest, latest = _windows(day, event.run)
        return earliest[event_number(event)] + shift, latest[event_number(event)] + shift

    named = [k for k in source.running if _names(link, source, k)]
    served_after, served_until = -inf, inf
    if len(named) > 1 and link.first_recurrence is None:
        served_after = window(link.target, target.running[0])[1] - target.periodicity
    if len(named) > 1 and link.recurrences is None and link.last_recurrence is None:
        served_until = window(link.target, target.running[-1])[0]

    def is_owed(recurrence: int) -> bool:
        earliest, latest = (each + link.time.least for each in window(link.source, recurrence))
        return earliest > served_after and latest <= served_until

    return {recurrence: len(named) == 1 or is_owed(recurrence) for recurrence in named}


def planned_transfer(day: Day, link: Link, recurrence: int) -> Transfer | None:
    """None where the link lapses, as an edit has taken the partner away."""
    source, target = (day.runs[key] for key in link.runs)
    time = day.patterns[source.id][event_number(link.source)] + recurrence * source.periodicity
    onward = day.patterns[target.id][event_number(link.target)]
    offered = link.offered(target)
    place = bisect_left(
        offered, time + link.partner_after, key=lambda k: onward + k * target.periodicity
    )
    if place == len(offered):
        return Transfer(recurrence, time, None, None, False)
    partner = offered[place]
    if link.kept and partner not in target.running:
        return None
    partner_time = onward + partner * target.periodicity
    holds = link.time.least <= partner_time - time <= link.time.most
    return Transfer(recurrence, time, partner, partner_time, holds)


def real_service(day: Day, planned: LinkService) -> LinkService:
    """The same pairs at their real times, less those with a cancelled train."""
    link = planned.link
    if all(_follows_its_pattern(day, run) for run in link.runs):
        return planned

    def real(transfers: list[Transfer]) -> list[Transfer]:
        return list(filter(None, (real_transfer(day, link, each) for each in transfers)))

    return LinkService(link, real(planned.owed), real(planned.trimmed))


def real_transfer(day: Day, link: Link, planned: Transfer) -> Transfer | None:
    """None where either train is cancelled."""
    giver = link.source.run, planned.recurrence
    if giver not in day.times:
        return None
    time = day.times[giver][event_number(link.source)]
    if planned.partner is None:
        return planned._replace(time=time)
    taker = link.target.run, planned.partner
    if taker not in day.times:
        return None
    partner_time = day.times[taker][event_number(link.target)]
    most = link.time.most + max(day.allowed_move(giver), day.allowed_move(taker))
    holds = planned.holds and link.time.least <= partner_time - time <= most
    return Transfer(planned.recurrence, time, planned.partner, partner_time, holds)


def _names(link: Link, source: Run, recurrence: int) -> bool:
    """Whether the link's own keys select this train of `from`."""
    nominal = source.nominal(recurrence)
    first = link.first_recurrence if link.first_recurrence is not None else source.first_recurrence
    every = link.periodicity if link.periodicity is not None else source.periodicity
    last = link.last_recurrence if link.last_recurrence is not None else nominal
    if link.recurrences is not None:
        last = min(last, first + (link.recurrences - 1) * every)
    return nominal in range(first, last + 1, every) and nominal not in link.skip


@once_a_run
def _follows_its_pattern(day: Day, run: str) -> bool:
    trains = ((run, recurrence) for recurrence in day.runs[run].running)
    return all(day.times.get(train) == day.planned_times(train) for train in trains)


@once_a_run
def _windows(day: Day, run: str) -> Windows:
    return windows_of(day.runs[run], day.scenario.resolution)
