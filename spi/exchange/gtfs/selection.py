"""Which trips of a feed run on a day, and pass the filters."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from spi.exchange.gtfs.feed import Feed
from spi.exchange.gtfs.modes import mode_name
from spi.exchange.published import plain_text
from spi.scenario.source import did_you_mean, listing

_WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday"


class Filters(NamedTuple):
    """Ids or names; where one is empty, everything passes."""

    routes: Sequence[str] = ()
    agencies: Sequence[str] = ()
    modes: Sequence[str] = ()


class Agency(NamedTuple):
    name: str
    url: str
    timezone: str


class Route(NamedTuple):
    line: str
    mode: str
    agency: Agency


def select_trips(feed: Feed, day: date, filters: Filters) -> dict[str, Route]:
    routes, (services, hint) = _routes(feed, filters), _services(feed, day)
    trips, known = {}, set()
    for trip, route, service in feed.rows("trips.txt", "trip_id route_id service_id"):
        if route in routes and service in services:
            if trip in known:
                feed.refuse(f"the trip {trip!r} stands a second time", "Give each its own id.")
            known.add(trip)
            trips[trip] = routes[route]
    if not trips:
        feed.refuse(f"no trip{' of those routes' * any(filters)} runs on {day}", hint)
    return trips


def _routes(feed: Feed, filters: Filters) -> dict[str, Route]:
    agencies = {
        key: Agency(*map(plain_text, details))
        for *details, key in feed.rows(
            "agency.txt", "agency_name", "agency_url agency_timezone agency_id"
        )
    }
    only = next(iter(agencies.values()), Agency("", "", ""))
    routes, names = {}, {}
    columns = "agency_id route_short_name route_long_name"
    for key, kind, operator, short, long in feed.rows("routes.txt", "route_id route_type", columns):
        mode, agency = mode_name(feed.whole(kind, "route_type")), agencies.get(operator, only)
        routes[key] = Route(plain_text(short or long or key), mode, agency)
        names[key] = (short, key, long), (agency.name, operator), (mode, kind)
    for column, (what, wanted) in enumerate(zip(("route", "agency", "mode"), filters, strict=True)):
        offered = {name.casefold(): name for own in names.values() for name in own[column] if name}
        for name in wanted:
            if name.casefold() not in offered:
                known = listing(
                    dict.fromkeys(own[column][0] or own[column][1] for own in names.values()), 20
                )
                feed.refuse(
                    f"no {what} is called {name!r}{did_you_mean(name, offered.values())}",
                    f"There are {known}.",
                )
        chosen = {name.casefold() for name in wanted}
        routes = {
            key: route
            for key, route in routes.items()
            if not chosen or chosen & {name.casefold() for name in names[key][column]}
        }
    return routes


def _services(feed: Feed, day: date) -> tuple[set[str], str]:
    """Also a hint at the days that the feed covers."""
    services, days = set(), set()
    if "calendar.txt" in feed.tables or "calendar_dates.txt" not in feed.tables:
        for service, *cells in feed.rows(
            "calendar.txt", f"service_id {_WEEKDAYS} start_date end_date"
        ):
            start, end = map(feed.day, cells[-2:])
            days |= {start, end}
            if feed.whole(cells[day.weekday()], "a weekday", 1) and start <= day <= end:
                services.add(service)
    if "calendar_dates.txt" in feed.tables:
        for service, text, kind in feed.rows(
            "calendar_dates.txt", "service_id date exception_type"
        ):
            days.add(own := feed.day(text))
            if own == day:
                is_added = feed.whole(kind, "exception_type", 2) == 1
                (services.add if is_added else services.discard)(service)
    return (
        services,
        f"The feed covers {min(days)} to {max(days)}." if days else "Its calendar is empty.",
    )
