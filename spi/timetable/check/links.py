"""Each owed train has its partner in time, by the pattern and really. Waits cost.

Moved trains also keep each `through` turn of their patterns that is not owed.
"""

from collections.abc import Iterator
from itertools import chain

from spi.scenario.model import DAY, Link
from spi.scenario.times import format_clock, format_duration
from spi.timetable.check.violation import Violation, dated, name_of
from spi.timetable.day import Day
from spi.timetable.linking.links import link_facts, mean_wait, planned_services, real_services
from spi.timetable.linking.transfers import LinkService, Transfer, planned_transfer, real_transfer
from spi.timetable.linking.turns import turns


def violations(day: Day) -> Iterator[Violation]:
    services = zip(link_facts(day), planned_services(day), real_services(day), strict=True)
    for (_, facts), planned, real in services:
        yield from facts.faults(_of_link, day, planned, real)
    yield from _broken_through_turns(day)


def _of_link(day: Day, planned: LinkService, real: LinkService) -> Iterator[Violation]:
    reported = set()
    for transfer, fault in chain(_pattern_faults(planned), _real_faults(day, real.link, real.owed)):
        if transfer.recurrence not in reported:
            reported.add(transfer.recurrence)
            yield _describe(day, planned.link, transfer, fault)


def _broken_through_turns(day: Day) -> Iterator[Violation]:
    if not any(link.through for link in day.scenario.possible_links):
        return
    for link, arriving, leaving, is_owed in turns(day):
        if link.through and not is_owed and (day.may_move(arriving) or day.may_move(leaving)):
            planned = planned_transfer(day, link, arriving[1])
            real = planned and real_transfer(day, link, planned)
            for transfer, fault in _real_faults(day, link, [real] if real else []):
                fault += ", as passengers stay aboard"
                yield _describe(day, link, transfer, fault)._replace(kind="through-turn")


def _pattern_faults(service: LinkService) -> Iterator[tuple[Transfer, str]]:
    link, target = service.link, service.link.target.run
    taken: set[int | None] = set()
    for transfer in service.owed:
        if transfer.partner_time is None:
            yield transfer, f"no train of {target} comes late enough"
        elif transfer.partner_time - transfer.time < link.time.least:
            least = format_duration(link.stated_time.least)
            yield transfer, f"its partner of {target} no longer comes at least {least} later"
        elif not transfer.holds:
            gap = format_duration(transfer.partner_time - transfer.time + DAY * link.next_day)
            most = format_duration(link.stated_time.most)
            yield transfer, f"{target} comes {gap} later, and at most {most} is allowed"
        elif link.kind == "turnaround" and transfer.partner in taken:
            yield transfer, f"another train already turns into that train of {target}"
        else:
            taken.add(transfer.partner)


def _real_faults(day: Day, link: Link, transfers: list[Transfer]) -> Iterator[tuple[Transfer, str]]:
    for transfer in transfers:
        if transfer.holds or transfer.partner is None or transfer.partner_time is None:
            continue
        pair = (link.source.run, transfer.recurrence), (link.target.run, transfer.partner)
        gap = transfer.partner_time - transfer.time + DAY * link.next_day
        most = link.stated_time.most + max(map(day.allowed_move, pair))
        fault = (
            f"{name_of(day.scenario, pair[1])} comes {format_duration(abs(gap))} "
            f"{'later' if gap >= 0 else 'earlier'}, and should come "
            f"{format_duration(link.stated_time.least)} to {format_duration(most)} later"
        )
        yield transfer, fault


def _describe(day: Day, link: Link, transfer: Transfer, fault: str) -> Violation:
    at, stated = day.scenario.station_of(link.source), link.origin.place()
    trains = [(link.source.run, transfer.recurrence)]
    if transfer.partner is not None:
        trains.append((link.target.run, transfer.partner))
    message = (
        f"the {link.kind} from {name_of(day.scenario, trains[0])} at {at} "
        f"({format_clock(transfer.time)}) fails: {fault}"
    )
    found = Violation("link", message, stated.line, link.runs, at, stated.file, tuple(trains))
    return dated(day.scenario, found, day.scenario.days_of(link))


def minutes(day: Day) -> float:
    return sum(service.link.weight * mean_wait(day, service) for service in real_services(day)) / 60
