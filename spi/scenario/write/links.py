"""The entries of links, shared turnarounds and exceptions."""

from spi.scenario.model import ExceptionEntry, Link, RunEvent, Scenario, SharedTurnaround, Symmetry
from spi.scenario.text.values import Entries, Times, flag, flow, number, overriding, text, texts
from spi.scenario.write.days import DaysWriter

# Of a turnaround.
_DEFAULTS = {"weight": "0", "through": "false", "assumed": "false", "days": "daily"}


def link_entries(scenario: Scenario, link: Link, times: Times, days: DaysWriter) -> Entries:
    entries: Entries = {"from": text(link.source.run), "to": text(link.target.run)}
    if link.kind != "turnaround":
        at, to_at = map(scenario.station_of, link.events)
        entries |= {
            "at": text(at),
            "to_at": text(to_at) if to_at != at else None,
            "event": "arrival" if link.target.kind == "arrival" else None,
            "from_visit": _visit(scenario, link.source),
            "to_visit": _visit(scenario, link.target),
        }
    return entries | _terms(link, times, days) | _owed(link, times)


def shared_entries(scenario: Scenario, index: int, times: Times, days: DaysWriter) -> Entries:
    """With its return, if it has one."""
    shared = scenario.shared[index]
    terms = _terms(shared.pairs[0], times, days)
    entries = _lists(shared) | terms | _owed(shared.pairs[0], times)
    for back in scenario.shared:
        if back.reverses == index:
            own_terms = overriding(_in_full(_terms(back.pairs[0], times, days)), _in_full(terms))
            entries["return"] = flow(_lists(back) | own_terms | _owed(back.pairs[0], times))
    return entries


def exception_entries(entry: ExceptionEntry, times: Times, days: DaysWriter) -> Entries:
    return {
        "days": days.value(entry.days),
        "from": times.clock(entry.start),
        "until": times.clock(entry.end),
        "runs": None if entry.runs is None else texts(sorted(entry.runs)),
        "move": times.duration(entry.move or None),
        "earlier": times.duration(entry.earlier),
        "cancel": flag(entry.cancel),
        "tracks": flag(entry.tracks),
        "extra_units": flag(entry.extra_units, default=True),
        "weight": number(entry.weight, default=1),
    }


def symmetry_entries(symmetry: Symmetry) -> Entries:
    minute, tolerance = f"{symmetry.minute}s", f"{symmetry.tolerance}s"  # off the resolution
    return {"runs": texts(symmetry.runs), "minute": minute, "tolerance": tolerance}


def _in_full(terms: Entries) -> Entries:
    return {key: value or _DEFAULTS[key] for key, value in terms.items()}


def _lists(shared: SharedTurnaround) -> Entries:
    return {"from": texts(shared.sources), "to": texts(shared.targets)}


def _terms(link: Link, times: Times, days: DaysWriter) -> Entries:
    return {
        "time": times.range(link.stated_time),
        "weight": number(link.weight, default=1 if link.kind == "connection" else 0),
        "through": flag(link.through),
        "assumed": flag(link.assumed),
        "days": days.value(link.days),
    }


def _owed(link: Link, times: Times) -> Entries:
    return {
        "next_day": flag(link.next_day),
        "first_recurrence": times.clock(link.first_recurrence),
        "periodicity": times.duration(link.periodicity),
        "recurrences": number(link.recurrences),
        "last_recurrence": times.clock(link.last_recurrence),
        "skip": times.clocks(link.skip),
    }


def _visit(scenario: Scenario, event: RunEvent) -> str | None:
    visits = scenario.runs[event.run].visits(scenario.station_of(event), event.kind)
    return str(visits.index(event.stop) + 1) if len(visits) > 1 else None
