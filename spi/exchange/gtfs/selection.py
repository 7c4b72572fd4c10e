"""Which trips of a feed run within a period, and pass the filters."""

import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, timedelta
from typing import NamedTuple

from spi.exchange.gtfs.feed import Feed
from spi.exchange.gtfs.modes import mode_name
from spi.exchange.gtfs.services import Service, read_services
from spi.exchange.notes import Notes
from spi.exchange.published import plain_text
from spi.scenario.limits import MOST_DATES
from spi.scenario.model import Calendar, Days, Row
from spi.scenario.text.source import did_you_mean, listing

_AGENCY = (
    "agency_id agency_url agency_timezone agency_lang agency_phone agency_fare_url agency_email"
)
_ROUTE = (
    "agency_id route_short_name route_long_name route_desc route_url route_color "
    "route_text_color route_sort_order"
)
_TRIP = (
    "block_id trip_headsign trip_short_name direction_id shape_id wheelchair_accessible "
    "bikes_allowed"
)


class Filters(NamedTuple):
    """Ids or names; where one is empty, everything passes."""

    routes: Sequence[str] = ()
    agencies: Sequence[str] = ()
    modes: Sequence[str] = ()


class Period(NamedTuple):
    """Both dates are included. An import takes no more of it than has trips."""

    first: date = date.min
    last: date = date.max


class Route(NamedTuple):
    """A row of routes.txt, with its agency's."""

    id: str
    line: str
    mode: str
    row: Row
    agency: Row

    @property
    def colour(self) -> str:
        digits = self.row.get("route_color", "").removeprefix("#")
        return f"#{digits.upper()}" if re.fullmatch("[0-9A-Fa-f]{6}", digits) else ""


class Listed(NamedTuple):
    """A trip as trips.txt has it."""

    route: Route
    row: Row
    days: Days


class Selection(NamedTuple):
    """What an import is to take over."""

    calendar: Calendar  # with dates, even where it is one day
    trips: dict[str, Listed | None]  # every trip of the feed, with its details if it is selected


def select_trips(feed: Feed, period: Period, filters: Filters, notes: Notes) -> Selection:
    routes = _routes(feed)
    wanted = _filtered(feed, routes, filters, notes)
    services = read_services(feed)
    trips: dict[str, Listed | None] = {}
    rows: dict[str, dict[str, str]] = {}
    for row in feed.records("trips.txt", "trip_id route_id service_id", _TRIP):
        trip, route, service = (row.get(f"{key}_id", "") for key in ("trip", "route", "service"))
        if trip in trips:
            feed.refuse(f"the trip {trip!r} stands a second time", "Give each its own id.")
        trips[trip] = None
        if not trip or route not in routes or service not in services:
            notes["trips left out, as their id, route or service is unknown"].append(trip)
        elif route in wanted:
            rows[trip] = row
    # Such rows alone mean nothing, so their id is likely a slip for that of another service.
    idle = (
        key for key, own in services.items() if not (own.weekly or any(own.exceptions.values()))
    )
    notes["services that calendar_dates.txt only removes, and that calendar.txt lacks"] += idle
    used = {row["service_id"]: services[row["service_id"]] for row in rows.values()}
    ends = [day for service in used.values() for day in service.ends(*period)]
    if not ends:
        subject = "no trip of those routes" if any(filters) else "no trip"
        feed.refuse(f"{subject} runs {_in_words(period)}", _extent(services.values()))
    calendar = _calendar(feed, min(ends), max(ends))
    days = {key: service.days(calendar) for key, service in used.items()}
    for trip, row in rows.items():
        if own := days[row["service_id"]]:
            trips[trip] = Listed(routes[row["route_id"]], row, own)
    return Selection(calendar, trips)


def _calendar(feed: Feed, first: date, last: date) -> Calendar:
    length = (last - first).days + 1
    if length > MOST_DATES:
        feed.refuse(
            f"its trips run from {first} to {last}, above the limit of {MOST_DATES:,} dates",
            f"Choose a period, such as --dates {first}..{first + timedelta(363)}.",
        )
    return Calendar(first, length)


def _in_words(period: Period) -> str:
    if period == Period():
        return "on any date"
    first, last = period
    return f"on {first}" if first == last else f"from {first} to {last}"


def _extent(services: Iterable[Service]) -> str:
    ends = [day for service in services for day in service.ends()]
    return f"The feed covers {min(ends)} to {max(ends)}." if ends else "Its calendar is empty."


def _routes(feed: Feed) -> dict[str, Route]:
    agencies = {
        row.get("agency_id"): row for row in feed.records("agency.txt", "agency_name", _AGENCY)
    }
    first = next(iter(agencies.values()), {})
    routes: dict[str, Route] = {}
    for row in feed.records("routes.txt", "route_id route_type", _ROUTE):
        if not (key := row.get("route_id")):
            feed.refuse("this route has no route_id", "Give it the id that trips.txt uses.")
        if key in routes:
            feed.refuse(f"the route {key!r} stands a second time", "Give each its own id.")
        kind = feed.whole(row.get("route_type", ""), "route_type")
        line = plain_text(row.get("route_short_name") or row.get("route_long_name") or key)
        agency = agencies.get(row.get("agency_id"), first)
        routes[key] = Route(key, line, mode_name(kind), row | {"route_type": str(kind)}, agency)
    return routes


def _filtered(feed: Feed, routes: Mapping[str, Route], filters: Filters, notes: Notes) -> set[str]:
    """The routes that match one of the names of each filter."""
    passing = set(routes)
    for what, wanted in zip(("route", "agency", "mode"), filters, strict=True):
        if not wanted:
            continue
        names = {key: _names(route, what) for key, route in routes.items()}
        offered = {name.casefold(): name for own in names.values() for name in own}
        unknown = [name for name in wanted if name.casefold() not in offered]
        if len(unknown) == len(wanted):
            known = listing(dict.fromkeys(own[0] for own in names.values() if own), 20)
            feed.refuse(
                f"no {what} is called {unknown[0]!r}{did_you_mean(unknown[0], offered.values())}",
                f"There are {known}.",
            )
        notes[f"names given with --{what} that match nothing"] += unknown
        chosen = {name.casefold() for name in wanted}
        passing &= {key for key, own in names.items() if chosen & set(map(str.casefold, own))}
    return passing


def _names(route: Route, what: str) -> list[str]:
    names = {
        "route": (route.row.get("route_short_name"), route.id, route.row.get("route_long_name")),
        "agency": (route.agency.get("agency_name"), route.agency.get("agency_id")),
        "mode": (route.mode, route.row["route_type"]),
    }
    return [name for name in names[what] if name]
