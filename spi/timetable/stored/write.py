"""Writes `timetable.json`."""

import json
from dataclasses import asdict
from functools import cache
from typing import Any

from spi.scenario.model import Seconds
from spi.scenario.times import format_clock
from spi.timetable.explanation import Finding
from spi.timetable.model import Result, Train
from spi.timetable.stored.calendar import calendar_json
from spi.timetable.stored.upgrades import upgrades_json

FORMAT = 1
FINDING_KEYS = ("conflict", "cures", "repair", "leftover", "cancellations")


def result_json(result: Result) -> str:
    """One line for each train, so that two timetables compare line by line."""
    explanation = result.explanation
    head: dict[str, Any] = {
        "spi": FORMAT,
        "status": result.status,
        "objective": result.objective,
        "bound": result.bound,
        "model": result.model
        and asdict(result.model) | {"headways": result.model.headways._asdict()},
    }
    optional = {
        "message": result.message,
        "vehicles": result.vehicles and result.vehicles._asdict(),
        "waits": result.waits,
        "passengers": result.passengers and result.passengers.as_json(),
        "left_out": [each._asdict() for each in result.left_out],
        "cancelled": [each._asdict() for each in result.cancelled],
        "patterns": {run: list(map(_clock, times)) for run, times in result.patterns.items()},
        "cancelled_ids": result.cancelled_ids,
        "periodicities": result.periodicities,
        "edited": result.edited,
        **{key: list(map(_finding, getattr(explanation, key))) for key in FINDING_KEYS},
        "conflict_is_minimal": explanation.minimal,
        "repair_is_smallest": explanation.smallest,
        "repair_diff": explanation.diff,
        "hotspots": explanation.hotspots,
        "runtime": result.runtime,
        "progress": [point._asdict() for point in result.progress],
    }
    head |= {key: value for key, value in optional.items() if value}
    if result.bridged is not None:
        head["bridged"] = result.bridged
    head |= upgrades_json(result)
    if result.calendar.is_stated:
        head["calendar"] = calendar_json(result.calendar, result.days)
    rows = [f' "{key}": {_dump(value)},\n' for key, value in head.items()]
    trains = ",".join(f"\n  {_dump(_train(train))}" for train in result.trains)
    return f'{{\n{"".join(rows)} "trains": [{trains}\n ]\n}}\n'


def _dump(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False)


@cache
def _clock(time: Seconds | None) -> str | None:
    return None if time is None else format_clock(time, with_seconds=True)


def _train(train: Train) -> dict[str, Any]:
    stops: list[dict[str, Any]] = [
        {"at": call.at, "arrival": _clock(call.arrival), "departure": _clock(call.departure)}
        for call in train.stops
    ]
    for key, names in (("track", train.tracks), ("via", train.vias), ("platform", train.platforms)):
        for stop, own in zip(stops, names, strict=False):
            if own is not None:
                stop[key] = own
    for index in train.passes:
        stops[index]["pass"] = True
    name = {key: own for key, own in (("id", train.id), ("number", train.number)) if own}
    turn = {"turns_into": train.turns_into} if train.turns_into else {}
    return {"run": train.run, "recurrence": train.recurrence, **name, **turn, "stops": stops}


def _finding(finding: Finding) -> dict[str, Any]:
    entry: dict[str, Any] = {"line": finding.line, "message": finding.message}
    if finding.file:
        entry["file"] = finding.file
    if finding.window:
        entry |= {"label": finding.label, "window": [_clock(max(t, 0)) for t in finding.window]}
    return entry
