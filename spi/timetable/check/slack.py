"""Each train of a run with `slack` keeps the slots and ranges, and its published partners."""

from bisect import bisect_left
from collections.abc import Iterator

from spi.scenario.model import Link, Run
from spi.timetable.check.runs import Sample, broken_placement, broken_steps, off_the_grid
from spi.timetable.check.violation import Violation, by_trains, name_of
from spi.timetable.day import Day, faults_by_run
from spi.timetable.linking.links import link_facts, planned_services
from spi.timetable.linking.transfers import LinkService, event_number
from spi.timetable.patterns import preferred_times


def violations(day: Day) -> Iterator[Violation]:
    yield from faults_by_run(day, _broken_bounds)
    shared = {id(link) for link in day.scenario.possible_links[len(day.scenario.links) :]}
    for service, (_, facts) in zip(planned_services(day), link_facts(day), strict=True):
        if id(service.link) not in shared:
            yield from facts.faults(_lost_partners, day, service)


def _broken_bounds(day: Day, run: Run) -> Iterator[Violation]:
    for train in (each.key for each in day.by_run[run.id]):
        times, move = day.times[train], day.allowed_move(train)
        if run.is_loose and times != day.planned_times(train):
            sample = Sample(name_of(day.scenario, train), train, times)
            yield from off_the_grid(day, sample)
            yield from broken_steps(run, sample, move)
            yield from broken_placement(run, sample, move, day.freed[train].advance)


def _lost_partners(day: Day, service: LinkService) -> Iterator[Violation]:
    link = service.link
    if any(day.runs[key].slack is None for key in link.runs):
        return
    published = _published_partners(day, link)
    now = {transfer.recurrence: transfer.partner for transfer in service.owed}
    for recurrence in sorted(now.keys() & published.keys()):
        if now[recurrence] != published[recurrence]:
            pair = (link.source.run, recurrence), (link.target.run, published[recurrence])
            one, other = (name_of(day.scenario, train) for train in pair)
            message = f"the {link.kind} from {one} is for {other}, as published, and for no other"
            at = day.scenario.station_of(link.source)
            yield by_trains("link", message, link.origin.place(), pair, at)


def _published_partners(day: Day, link: Link) -> dict[int, int]:
    source, target = (day.runs[key] for key in link.runs)
    ready = preferred_times(source).get(event_number(link.source))
    onward = preferred_times(target).get(event_number(link.target))
    if ready is None or onward is None:
        return {}
    offered, partners = link.offered(target), {}
    times = [onward + k * target.periodicity for k in offered]
    for recurrence in source.running:
        time = ready + recurrence * source.periodicity
        place = bisect_left(times, time + link.partner_after)
        is_near = place < len(times) and link.time.least <= times[place] - time <= link.time.most
        if is_near and offered[place] in target.running:
            partners[recurrence] = offered[place]
    return partners
