"""Reads an instance, and refuses one that a scenario cannot state."""

import os
from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple, NoReturn

from spi.errors import InputError, Problem
from spi.files.json_file import read_json
from spi.scenario.limits import MOST_SECONDS
from spi.scenario.model import Seconds

_MEND = "Give a DISPLIB problem, which has `trains` and `objective`."
_BEYOND = "docs/reference/displib.md says which instances fit."
_OPERATION_KEYS = {"start_lb", "start_ub", "min_duration", "resources", "successors"}
_TERM_KEYS = {"type", "train", "operation", "threshold", "coeff", "increment"}


class Step(NamedTuple):
    """The operations among which a train chooses next. They differ in their resource alone."""

    operations: Mapping[str | None, int]  # by resource
    earliest: Seconds
    latest: Seconds | None
    duration: Seconds
    due: Seconds | None = None  # a later start costs


class Itinerary(NamedTuple):
    """One train of an instance."""

    steps: list[Step]
    weight: int  # of each second of lateness


def read_instance(path: str | os.PathLike[str]) -> list[Itinerary]:
    document, _ = read_json(path, _MEND)
    return _InstanceReader(os.fspath(path)).itineraries(document)


class _InstanceReader:
    """An instance is mostly one long line, so its faults name a train and an operation."""

    def __init__(self, file: str) -> None:
        self._file, self._where = file, "the file"

    def itineraries(self, document: Any) -> list[Itinerary]:
        self._mapping(document, {"trains", "objective"})
        trains = self._list(document, "trains", least=1)
        terms: dict[int, dict[int, tuple[Seconds, int]]] = defaultdict(dict)
        for number, term in enumerate(self._list(document, "objective")):
            self._where = f"objective component {number}"
            self._add_term(term, trains, terms)
        return [self._itinerary(number, own, terms[number]) for number, own in enumerate(trains)]

    def _add_term(self, term: Any, trains: list[Any], terms: dict[int, dict]) -> None:
        self._mapping(term, _TERM_KEYS)
        train, operation = self._number(term, "train"), self._number(term, "operation")
        if term.get("type") != "op_delay":
            self._refuse("its `type` must be op_delay")
        own = trains[train] if train < len(trains) else None
        if not isinstance(own, list) or operation >= len(own):
            self._refuse(f"train {train} has no operation {operation}")
        if self._number(term, "increment", 0):
            self._refuse("spi has no cost in steps, which `increment` states", _BEYOND)
        if weight := self._number(term, "coeff", 0):
            if operation in terms[train] or not operation:
                self._refuse("spi prices one threshold for an operation after the first", _BEYOND)
            terms[train][operation] = self._number(term, "threshold", 0), weight

    def _itinerary(self, train: int, operations: Any, terms: Mapping[int, tuple]) -> Itinerary:
        self._where = f"train {train}"
        if not isinstance(operations, list) or len(operations) < 2:
            self._refuse("it must be a list of at least two operations")
        weights = {weight for _, weight in terms.values()}
        if len(weights) > 1:
            self._refuse("its delays have several weights, but a run has one", _BEYOND)
        steps, ahead = [], [0]
        while ahead:
            found = [self._step(train, operations, number, terms) for number in ahead]
            step, successors = found[0]
            if any((own[1:], after) != (step[1:], successors) for own, after in found):
                self._refuse("alternatives must take equal times, and rejoin at once", _BEYOND)
            choices = {key: number for own, _ in found for key, number in own.operations.items()}
            if len(choices) < len(found) or (None in choices and len(choices) > 1):
                self._refuse("each alternative must have a resource of its own", _BEYOND)
            steps.append(step._replace(operations=choices))
            ahead = successors
        if list(steps[-1].operations.items()) != [(None, len(operations) - 1)]:
            self._refuse("a train must end with its last operation, and hold nothing then", _BEYOND)
        return Itinerary(steps, max(weights, default=0))

    def _step(
        self, train: int, operations: list[Any], number: int, terms: Mapping[int, tuple]
    ) -> tuple[Step, list[int]]:
        self._where = f"train {train}, operation {number}"
        operation = self._mapping(operations[number], _OPERATION_KEYS)
        successors = self._list(operation, "successors")
        if not all(type(each) is int and number < each < len(operations) for each in successors):
            self._refuse("its `successors` must be later operations of this train")
        earliest = self._number(operation, "start_lb", 0)
        latest = self._number(operation, "start_ub") if "start_ub" in operation else None
        if latest is not None and latest < earliest:
            self._refuse("its `start_ub` is below its `start_lb`")
        due = terms[number][0] if number in terms else None
        duration = self._number(operation, "min_duration", 0)
        step = Step({self._resource(operation): number}, earliest, latest, duration, due)
        return step, sorted(set(successors))

    def _resource(self, operation: dict[str, Any]) -> str | None:
        usages = self._list(operation, "resources") if "resources" in operation else []
        if len(usages) > 1:
            self._refuse("it holds several resources, but a train is on one track", _BEYOND)
        for usage in usages:
            name = self._mapping(usage, {"resource", "release_time"}).get("resource")
            if not isinstance(name, str) or not name.strip() or not name.isprintable():
                self._refuse("its `resource` must be a name")
            if self._number(usage, "release_time", 0):
                self._refuse("spi has no `release_time` for one train", _BEYOND)
            return name
        return None

    def _mapping(self, value: Any, keys: set[str]) -> dict[str, Any]:
        if not isinstance(value, dict):
            self._refuse(f"a mapping with the keys {', '.join(sorted(keys))} is expected")
        if unknown := value.keys() - keys:
            self._refuse(f"the key {min(unknown)!r} is unknown")
        return value

    def _list(self, mapping: dict[str, Any], key: str, least: int = 0) -> list[Any]:
        value = mapping.get(key)
        if not isinstance(value, list) or len(value) < least:
            self._refuse(f"`{key}` must be a list{' that is not empty' if least else ''}")
        return value

    def _number(self, mapping: dict[str, Any], key: str, default: int | None = None) -> int:
        value = mapping.get(key, default)
        if type(value) is not int or not 0 <= value <= MOST_SECONDS:
            self._refuse(f"`{key}` must be a whole number from 0 to {MOST_SECONDS:,}")
        return value

    def _refuse(self, fault: str, mend: str = _MEND) -> NoReturn:
        raise InputError(Problem(f"{self._where}: {fault}", self._file, mend=mend))
