"""How a timetable serves its connections, dependencies and turnarounds."""

from spi.scenario.model import Link
from spi.timetable.day import Day, once_a_day
from spi.timetable.linking.pairs import chosen_pairs
from spi.timetable.linking.transfers import LinkService, planned_service, real_service
from spi.timetable.memory import Facts


def links_in_force(day: Day) -> list[Link]:
    """A link lapses with a run that is left out. Of a shared turnaround, the chosen pairs bind."""
    links = list(day.scenario.links)
    for shared, pairs in zip(day.scenario.shared, chosen_pairs(day), strict=True):
        chosen = {link.runs for link in pairs}
        links += (*pairs, *(link for pair, link in shared.followers if pair in chosen))
    return [link for link in links if day.is_in_force(link) and day.scenario.days_of(link)]


def mean_wait(day: Day, service: LinkService) -> float:
    """Of all its owed trains together, in seconds, as a mean over the calendar's dates."""
    return day.scenario.calendar.share(day.scenario.days_of(service.link)) * sum(service.waits)


@once_a_day
def link_facts(day: Day) -> list[tuple[Link, Facts]]:
    """Each link in force, with what rests on it and its two runs alone."""
    return [(link, day.of_runs(link, link.runs)) for link in links_in_force(day)]


@once_a_day
def planned_services(day: Day) -> list[LinkService]:
    """Each has today's link, since an equal one may have stood on another line."""
    return [
        LinkService(link, *facts.once(planned_service, day, link)[1:])
        for link, facts in link_facts(day)
    ]


@once_a_day
def real_services(day: Day) -> list[LinkService]:
    return [
        LinkService(link, *facts.once(real_service, day, planned)[1:])
        for (link, facts), planned in zip(link_facts(day), planned_services(day), strict=True)
    ]
