"""A run whose stated times are its published ones, with some room to leave them."""

from dataclasses import replace
from typing import Any, TypeVar

from spi.scenario.model import Range, Run, Seconds
from spi.scenario.model.basics import altered

_Value = TypeVar("_Value")


def with_slack(run: Run) -> Run:
    """Works out the preferred times, slots and ranges that `slack` stands for.

    Trips and dwells only grow, so slots at both ends keep every time within the slack.
    """
    slack = run.slack
    if slack is None:
        return run

    def grown(span: Range) -> Range:
        return Range(span.least, span.most + slack)

    first, *others, last = run.stops
    clock = _or_else(first.preferred_departure, _stated_start(run))
    has_slot = first.departure and first.departure.least < first.departure.most
    stops = [
        replace(
            first,
            preferred_departure=clock,
            departure=first.departure if has_slot else _slot(run, clock),
        )
    ]
    for stop in (*others, last):
        assert stop.trip
        arrival = _or_else(stop.preferred_arrival, clock + stop.trip.least)
        clock = _or_else(stop.preferred_departure, arrival + stop.dwell.least)
        own: dict[str, Any] = {"trip": grown(stop.trip)}
        if len(stops) > len(others):
            own.update(preferred_arrival=arrival, arrival=stop.arrival or _slot(run, arrival))
        elif not stop.passes:
            own.update(
                dwell=grown(stop.dwell), preferred_arrival=arrival, preferred_departure=clock
            )
        stops.append(altered(stop, **own))
    routed = tuple(each._replace(trip=grown(each.trip)) for each in run.routed)
    return replace(run, stops=tuple(stops), routed=routed)


def without_slack(run: Run) -> Run:
    """The run as it is stated, so that `with_slack` gives it back.

    One that has been changed so that no slack gives it keeps its times in full, and has no `slack`.
    """
    slack = run.slack
    if slack is None:
        return run

    def shrunk(span: Range) -> Range:
        return Range(span.least, max(span.most - slack, span.least))

    first, *others = run.stops
    clock = _or_else(first.preferred_departure, run.first_recurrence)
    stops = [replace(first, departure=_unless(first.departure, _slot(run, clock)))]
    start = _stated_start(replace(run, stops=tuple(stops)))
    stops[0] = replace(stops[0], preferred_departure=_unless(clock, start))
    for stop in others:
        assert stop.trip
        arrival = _or_else(stop.preferred_arrival, clock + stop.trip.least)
        own = replace(stop, trip=shrunk(stop.trip), dwell=shrunk(stop.dwell))
        if not stop.passes:
            own = replace(
                own,
                preferred_arrival=_unless(arrival, clock + stop.trip.least),
                preferred_departure=_unless(stop.preferred_departure, arrival + stop.dwell.least),
            )
        if len(stops) == len(others):
            own = replace(own, arrival=_unless(stop.arrival, _slot(run, arrival)))
        clock = _or_else(stop.preferred_departure, arrival + stop.dwell.least)
        stops.append(own)
    routed = tuple(each._replace(trip=shrunk(each.trip)) for each in run.routed)
    stated = replace(run, stops=tuple(stops), routed=routed)
    return stated if with_slack(stated) == run else replace(run, slack=None)


def _slot(run: Run, time: Seconds) -> Range:
    slack = run.slack or 0
    return Range(max(time - slack, -run.running[0] * run.periodicity), time + slack)


def _unless(value: _Value | None, implied: _Value) -> _Value | None:
    return None if value == implied else value


def _stated_start(run: Run) -> Seconds:
    slot = run.stops[0].departure
    return slot.least if slot else run.first_recurrence


def _or_else(stated: Seconds | None, implied: Seconds) -> Seconds:
    return implied if stated is None else stated
