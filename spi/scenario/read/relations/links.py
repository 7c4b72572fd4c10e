"""Reads connections, dependencies and turnarounds."""

from dataclasses import replace

from spi.scenario.model import DAY, EventKind, Link, LinkKind, Range, Run, RunEvent, Station
from spi.scenario.read.calendar import read_days
from spi.scenario.read.parsing import Fields
from spi.scenario.read.trains.recurrences import report_early_end
from spi.scenario.read.trains.runs import Runs
from spi.scenario.read.trains.stops import choose_visit
from spi.scenario.text import listing, quote
from spi.scenario.times import format_duration

LISTS: dict[str, LinkKind] = {
    "connections": "connection",
    "dependencies": "dependency",
    "turnarounds": "turnaround",
}
_EVENTS: dict[str, EventKind] = {"arrival": "arrival", "departure": "departure"}
_NO_EVENT = RunEvent("", 0, "arrival")


def read_terms(fields: Fields, kind: LinkKind) -> Link | None:
    """A link without its events, which can be found only once the runs are finished."""
    faults = fields.reading.faults
    time = fields.range("time")
    first, last = fields.clock("first_recurrence"), fields.clock("last_recurrence")
    if first is not None and last is not None and last < first:
        report_early_end(fields, first, last)
    next_day = bool(fields.flag("next_day"))
    if next_day and not fields.reading.calendar.is_stated:
        mend = "Add `calendar: {}` for a week, or write the partner's times beyond 24:00."
        fields.key_fault("next_day", "`next_day` needs a calendar", mend)
    link = Link(
        kind,
        _NO_EVENT,
        _NO_EVENT,
        (time or Range(0, 0)).later(-DAY * next_day),
        weight=fields.weight(default=1.0 if kind == "connection" else 0.0),
        first_recurrence=first,
        periodicity=fields.positive_duration("periodicity"),
        recurrences=fields.count("recurrences", least=0 if kind == "turnaround" else 1),
        last_recurrence=last,
        skip=frozenset(fields.clocks("skip")),
        through=bool(fields.flag("through")),
        assumed=bool(fields.flag("assumed")),
        days=read_days(fields),
        next_day=next_day,
        origin=fields.origin,
    )
    return link if time and fields.is_well_formed and fields.reading.faults == faults else None


def read_link(fields: Fields, terms: Link | None, runs: Runs) -> Link | None:
    """A connection or a dependency."""
    faults, network = fields.reading.faults, runs.network
    source, target = (next(map(runs.named, fields.scalars(key)), None) for key in ("from", "to"))
    at = network.station(fields.scalar("at"))
    to_at = network.station(fields.scalar("to_at")) if "to_at" in fields else at
    is_connection = fields.kind == "connection"
    stated = fields.parsed("event", lambda text: _EVENTS.get(text.lower()))
    event: EventKind = "arrival" if stated == "arrival" else "departure"
    start = _event(fields, "from", source, at, "arrival" if is_connection else event)
    end = _event(fields, "to", target, to_at, event)
    if terms and is_connection and at:
        raised = _raised(fields, terms.stated_time, network.stations[at])
        terms = replace(terms, time=raised.later(-DAY * terms.next_day))
    if terms is None or start is None or end is None or fields.reading.faults > faults:
        return None
    return replace(terms, source=start, target=end)


def _event(
    fields: Fields, side: str, run: Run | None, station: str | None, kind: EventKind
) -> RunEvent | None:
    if run is None or station is None:
        return None
    key = "to_at" if side == "to" and "to_at" in fields else "at"
    visits = run.visits(station, kind)
    if not visits:
        mend = f"It visits {listing((stop.at for stop in run.stops), most=40)}."
        if any(stop.at == station for stop in run.stops):
            action = "starts" if kind == "arrival" else "ends"
            mend = f"It {action} there. Is the other direction meant?"
        fields.fault(key, f"{quote(run.id)} has no {kind} at {quote(station)}", mend)
        return None
    subject = f"{quote(run.id)} {'arrives at' if kind == 'arrival' else 'departs from'}"
    index = choose_visit(fields, f"{side}_visit", visits, subject, key)
    if index is None:
        return None
    if fields.kind == "connection" and run.stops[index].passes:
        file, line = run.stops[index].origin.place("pass")
        place = f"line {line}"
        if file != fields.place(key).source.origin_file:
            place += f" of {file or fields.reading.file}"
        message = f"{quote(run.id)} passes {quote(station)} ({place}), so nobody can change"
        fields.fault(key, message, "Let it stop there, or connect at another station.")
    return RunEvent(run.id, index, kind)


def _raised(fields: Fields, time: Range, station: Station) -> Range:
    min_transfer = station.min_transfer
    if min_transfer > time.most:
        fields.fault(
            "time",
            f"the `min_transfer` of {format_duration(min_transfer)} at {quote(station.id)} is "
            f"above this connection's most time of {format_duration(time.most)}",
            "Raise the most time, or lower the station's `min_transfer`.",
        )
    return Range(max(time.least, min_transfer), time.most)
