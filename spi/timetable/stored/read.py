"""Reads `timetable.json`, also after a person or another program has saved it."""

import json
import os
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import islice
from typing import Any

from jsonschema import Draft202012Validator

from spi.errors import InputError, Problem
from spi.files.json_file import read_json, schema_fault
from spi.scenario.model import Range, Seconds
from spi.scenario.schema import schema_text
from spi.scenario.times import parse_clock
from spi.timetable.explanation import Explanation, Finding
from spi.timetable.model import (
    Call,
    Cancelled,
    HeadwayCounts,
    LeftOut,
    ModelSize,
    ProgressPoint,
    Result,
    Train,
    Vehicles,
)
from spi.timetable.passenger_figures import figures_from_json
from spi.timetable.stored.calendar import calendar_from_json, require_days
from spi.timetable.stored.upgrades import with_upgrades_read
from spi.timetable.stored.write import FINDING_KEYS, FORMAT

_MOST_PROBLEMS = 20
_DEEPEST = 4  # a stop, in the stops of a train
_STOP_KEYS = {"at", "arrival", "departure", "track", "via", "platform", "pass"}
_BY_NAME = ("by_line", "waits", "patterns", "periodicities", "edited")
_MEND = (
    "Give a timetable.json as `spi compile` writes it; docs/reference/commands.md lists its keys."
)


def read_result(path: str | os.PathLike[str]) -> Result:
    file, (document, text) = os.fspath(path), read_json(path, _MEND)
    document = _with_lower_keys(document, file)
    if problems := _structure_problems(document, text, file):
        raise InputError(problems)
    try:
        result = with_upgrades_read(_result(document), document)
    except _BadClock as error:
        line = text.count("\n", 0, max(text.find(error.args[0]), 0)) + 1
        raise InputError(Problem(error.args[1], file, line, mend="Write it as HH:MM:SS.")) from None
    try:
        calendar, days = calendar_from_json(document.get("calendar"))
        result = replace(result, calendar=calendar, days={_id(k): own for k, own in days.items()})
        require_days(result)
    except ValueError as error:
        line = _line_of(["calendar"], text)
        raise InputError(Problem(str(error), file, line, mend=_MEND)) from None
    return result


def _with_lower_keys(value: Any, file: str, depth: int = 0) -> Any:
    """Keys may be in any letter case, apart from the names of lines, links and runs."""
    if depth > _DEEPEST or not isinstance(value, dict | list):
        return value
    if isinstance(value, dict) and value.keys() <= _STOP_KEYS:
        return value
    if isinstance(value, list):
        return [_with_lower_keys(each, file, depth + 1) for each in value]
    lowered = {
        key.lower(): each if key.lower() in _BY_NAME else _with_lower_keys(each, file, depth + 1)
        for key, each in value.items()
    }
    if len(lowered) < len(value):
        raise InputError(Problem("a key stands twice, in two letter cases", file, mend=_MEND))
    return lowered


class _BadClock(Exception):
    """Holds the text that is no clock time, and why it is none."""


def _structure_problems(document: Any, text: str, file: str) -> list[Problem]:
    version = document.get("spi") if isinstance(document, dict) else None
    if isinstance(version, int) and version > FORMAT:
        message = f"this has format {version}, newer than {FORMAT}"
        return [Problem(message, file, 1, mend="Update spi.")]
    # The schema is slow on a day's trains and patterns, so it sees only the irregular ones.
    trains = document.get("trains") if isinstance(document, dict) else None
    odd: list[int] = []
    if isinstance(trains, list):
        odd = [i for i, train in enumerate(trains) if not _is_regular(train)]
        document = document | {"trains": [trains[i] for i in odd]}
    if isinstance(document, dict) and isinstance(patterns := document.get("patterns"), dict):
        document = document | {"patterns": {k: v for k, v in patterns.items() if not _are_texts(v)}}
    validator = Draft202012Validator(json.loads(schema_text("timetable")))
    problems = []
    for error in islice(validator.iter_errors(document), _MOST_PROBLEMS):
        path = list(error.absolute_path)
        if path[:1] == ["trains"] and len(path) > 1:
            path[1] = odd[int(path[1])]
        message = schema_fault(path, error.message)
        problems.append(Problem(message, file, _line_of(path, text), mend=_MEND))
    return problems


def _are_texts(value: Any) -> bool:
    return type(value) is list and all(type(each) is str for each in value)


def _is_regular(train: Any) -> bool:
    try:
        return (
            type(train["run"]) is str
            and type(train["recurrence"]) is int
            and isinstance(train.get("turns_into"), str | None)
            and isinstance(train.get("id"), str | None)
            and isinstance(train.get("number"), str | None)
            and type(train["stops"]) is list
            and all(
                type(stop["at"]) is str
                and isinstance(stop.get("arrival"), str | None)
                and isinstance(stop.get("departure"), str | None)
                and isinstance(stop.get("track"), str | None)
                and isinstance(stop.get("via"), str | None)
                and isinstance(stop.get("platform"), str | None)
                and isinstance(stop.get("pass"), bool | None)
                for stop in train["stops"]
            )
        )
    except (KeyError, TypeError):
        return False


def _line_of(path: Sequence[str | int], text: str) -> int:
    """The line of a top-level key, or of a train's `stops`."""
    key, count = path[0] if path else "spi", 0
    if key == "trains" and len(path) > 1:
        key, count = "stops", int(path[1])
    places = [match.start() for match in re.finditer(rf'"{re.escape(str(key))}"\s*:', text)]
    return text.count("\n", 0, places[count] if count < len(places) else 0) + 1


@cache
def _clock(text: str | None) -> Seconds | None:
    try:
        return None if text is None else parse_clock(text)
    except ValueError as error:
        raise _BadClock(text, str(error)) from None


@cache
def _id(text: str) -> str:
    return unicodedata.normalize("NFC", text)


def _pattern_clock(text: str) -> Seconds:
    """A pattern may lie before midnight, where its run's first recurrences are skipped."""
    time = _clock(text.removeprefix("-")) or 0
    return -time if text.startswith("-") else time


def _ids_by_stop(stops: list[dict[str, Any]], key: str) -> tuple[str | None, ...]:
    """Empty where no stop has one. Other programs may have made a number of an id."""
    ids = [stop.get(key) for stop in stops]
    if ids.count(None) == len(ids):
        return ()
    texts = (each if each is None or isinstance(each, str) else str(int(each)) for each in ids)
    return tuple(text and _id(text) for text in texts)


def _train(entry: dict[str, Any]) -> Train:
    stops = tuple(
        Call(_id(stop["at"]), _clock(stop.get("arrival")), _clock(stop.get("departure")))
        for stop in entry["stops"]
    )
    return Train(
        _id(entry["run"]),
        int(entry["recurrence"]),
        stops,
        _id(entry.get("turns_into") or "") or None,
        _ids_by_stop(entry["stops"], "track"),
        _id(str(entry.get("id") or "")) or None,
        frozenset(index for index, stop in enumerate(entry["stops"]) if stop.get("pass")),
        _ids_by_stop(entry["stops"], "via"),
        _id(str(entry.get("number") or "")) or None,
        _ids_by_stop(entry["stops"], "platform"),
    )


def _finding(entry: dict[str, Any]) -> Finding:
    window = Range(*(_clock(t) or 0 for t in entry["window"])) if "window" in entry else None
    return Finding(entry["line"], entry["message"], entry.get("label"), window, entry.get("file"))


def _model(entry: dict[str, Any]) -> ModelSize:
    period, counts = entry["period"], (entry["classes"], entry["events"], entry["activities"])
    headways = HeadwayCounts(*(entry["headways"][key] for key in HeadwayCounts._fields))
    mode = entry.get("mixed_headways", "exact")
    return ModelSize(period and int(period), *counts, headways, mode)


def _result(document: dict[str, Any]) -> Result:
    conflict, cures, repair, leftover, cancellations = (
        tuple(map(_finding, document.get(key, ()))) for key in FINDING_KEYS
    )
    vehicles, passengers = document.get("vehicles"), document.get("passengers")
    return Result(
        status=document["status"],
        objective=document.get("objective"),
        bound=document.get("bound"),
        trains=tuple(map(_train, document["trains"])),
        model=_model(document["model"]) if document.get("model") else None,
        message=document.get("message"),
        runtime=document.get("runtime"),
        progress=tuple(
            ProgressPoint(*(point[key] for key in ProgressPoint._fields))
            for point in document.get("progress", ())
        ),
        vehicles=vehicles and Vehicles(vehicles["total"], vehicles["by_line"]),
        waits=document.get("waits", {}),
        passengers=figures_from_json(passengers) if passengers else None,
        left_out=tuple(
            LeftOut(each["run"], each["trains"], tuple(each["blocked_by"]), each["message"])
            for each in document.get("left_out", ())
        ),
        explanation=Explanation(
            conflict=conflict,
            minimal=document.get("conflict_is_minimal", False),
            cures=cures,
            repair=repair,
            smallest=document.get("repair_is_smallest", False),
            leftover=leftover,
            cancellations=cancellations,
            hotspots=tuple(document.get("hotspots", ())),
            diff=document.get("repair_diff", ""),
        ),
        patterns={
            _id(run): tuple(map(_pattern_clock, times))
            for run, times in document.get("patterns", {}).items()
        },
        cancelled=tuple(
            Cancelled(_id(each["run"]), int(each["recurrence"]))
            for each in document.get("cancelled", ())
        ),
        cancelled_ids=tuple(_id(str(each)) for each in document.get("cancelled_ids", ())),
        periodicities={_id(k): int(time) for k, time in document.get("periodicities", {}).items()},
        edited={
            _id(k): tuple(t and int(t) for t in own)
            for k, own in document.get("edited", {}).items()
        },
        bridged=tuple(map(_id, document["bridged"])) if "bridged" in document else None,
    )
