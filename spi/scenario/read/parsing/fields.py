"""One item of a scenario: its keys checked against the schema, and its values parsed."""

import re
from collections.abc import Callable
from dataclasses import replace
from datetime import date
from typing import TypeVar

from spi.scenario import schema
from spi.scenario.dates.typed import DateError, parse_date
from spi.scenario.limits import MOST_WEIGHT
from spi.scenario.model import DAY, Origin, Range, Seconds
from spi.scenario.read.parsing import mends
from spi.scenario.read.parsing.structure import Flaw, flaws, shape_of
from spi.scenario.text import (
    ListNode,
    MapNode,
    Node,
    Reading,
    Scalar,
    key_name,
    origin_of,
    quote,
    scalars_of,
    with_article,
)
from spi.scenario.times import TimeError, parse_clock, parse_duration

T = TypeVar("T")

_IDS = {"id", "at", "to_at", "from", "to", "via", "like"}  # here even `null` is a name
_FREE_KEYS = ("x-", "$schema")  # a scenario's keys that begin so are the planner's own
_MAY_BE_BLANK = {
    "connections",
    "dependencies",
    "turnarounds",
    "symmetries",
    "closures",
    "exceptions",
    "conflicts",
    "headways",
    "include",
    "gtfs",
    "skip",
    "changes",
    "edits",
    "upgrades",
}
_CONTROL = re.compile("[\0-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_DECIMAL = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_SIGNED = re.compile(r"\s*([-+−–]?)\s*(.*)", re.DOTALL)
FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


class Fields:
    """The keys of one item. A getter gives None for a key that is absent or has been reported."""

    def __init__(self, reading: Reading, node: Node, kind: str) -> None:
        self.reading, self.node, self.kind = reading, node, kind
        self.keys: dict[str, Scalar] = {}  # all that are written, sound or not
        self.values: dict[str, Node] = {}
        self.cleared: set[str] = set()  # written as null
        self.inherited: set[str] = set()  # through `like`
        self._offered = ""  # in place of unknown keys, and so not reported as missing too
        self.faulty: set[str] = set()  # of a wrong shape, which has been reported
        self.is_mapping = isinstance(node, MapNode)
        faults = reading.faults
        if isinstance(node, MapNode):
            self._collect(node)
            self._check_structure()
        else:
            example = ", ".join(f"{key}: ..." for key in schema.keys_of(kind)[:2])
            mend = f"Write {{{example}}}, with a space after each colon."
            if isinstance(node, ListNode):
                mend = f"Write {{{example}}}. For several, write an item for each."
            elif isinstance(node, Scalar) and node.text.lower() in FLAGS:
                mend = f"Write {{{example}}}, or {{}} for the defaults."
            reading.fault(node, f"{with_article(kind)} must be a mapping of keys to values", mend)
        self.is_well_formed = reading.faults == faults

    def __contains__(self, key: str) -> bool:
        return key in self.keys and key not in self.cleared

    @property
    def origin(self) -> Origin:
        return origin_of(self.node, self.keys)

    def place(self, key: str) -> Node:
        return self.values.get(key) or self.keys.get(key) or self.node

    def fault(self, key: str, message: str, mend: str | None = None) -> None:
        if mend is None and "did you mean" not in message:
            mend = f"`{key}`: {schema.description(self.kind, key)}"
        self.reading.fault(self.place(key), message, mend)

    def key_fault(self, key: str, message: str, mend: str) -> None:
        """The key itself is wrong here, whatever its value."""
        self.reading.fault(self.keys[key], message, mend)

    def take(self, key: str, donor: "Fields") -> None:
        self.keys[key], self.values[key] = donor.keys[key], donor.values[key]

    def scalar(self, key: str) -> Scalar | None:
        value = self.values.get(key)
        return value if isinstance(value, Scalar) else None

    def scalars(self, key: str) -> list[Scalar]:
        return scalars_of(self.values.get(key))

    def entries(self, key: str) -> list[Node]:
        """A single value, or those of a list."""
        return self.values[key].entries if key in self.values else []

    def items(self, key: str) -> list[Node]:
        value = self.values.get(key)
        return value.items if isinstance(value, ListNode) else []

    def text(self, key: str) -> str | None:
        if not (value := self.scalar(key)):
            return None
        return read_id(self.reading, value) if key in _IDS else read_label(self.reading, value)

    def texts(self, key: str) -> tuple[str, ...]:
        return tuple(read_label(self.reading, node) or "" for node in self.scalars(key))

    def duration(self, key: str) -> Seconds | None:
        value = self.scalar(key)
        return self.reading.time(value, clock=False) if value else None

    def positive_duration(self, key: str) -> Seconds | None:
        seconds = self.duration(key)
        if seconds == 0:
            self.fault(key, f"`{key}` must be more than zero")
        return seconds or None

    def signed_duration(self, key: str) -> Seconds | None:
        if not (value := self.scalar(key)):
            return None
        sign, unsigned = _SIGNED.findall(value.text)[0]
        seconds = self.reading.time(replace(value, text=unsigned), clock=False)
        return seconds and (seconds if sign in ("", "+") else -seconds)

    def clock(self, key: str) -> Seconds | None:
        value = self.scalar(key)
        return self.reading.time(value, clock=True) if value else None

    def off_grid(self, key: str, *, clock: bool = False) -> Seconds | None:
        """A time that no train keeps, and that so leaves the resolution alone."""
        for node in self.scalars(key):
            try:
                return parse_clock(node.text) if clock else parse_duration(node.text)
            except TimeError as error:
                self.fault(key, error.message, error.mend)
        return None

    def interval(self) -> tuple[Seconds, Seconds] | None:
        """The clock times `from` and `until`."""
        start, end = self.clock("from"), self.clock("until")
        if start is None or end is None:
            return None
        if start < end:
            return start, end
        mend = mends.past_midnight(end) if start - end > DAY // 2 else "State a later `until`."
        self.fault("until", "`until` must be later than `from`", mend)
        return None

    def clocks(self, key: str) -> dict[Seconds, Scalar]:
        times = ((self.reading.time(node, clock=True), node) for node in self.scalars(key))
        return {seconds: node for seconds, node in times if seconds is not None}

    def range(self, key: str, *, clock: bool = False) -> Range | None:
        if key not in self.values:
            return None
        nodes = self.scalars(key)
        ends = [self.reading.time(node, clock=clock) for node in nodes]
        least, most = ends[0], ends[-1]
        if least is None or most is None:
            return None
        if least <= most:
            return Range(least, most)
        first, second = nodes[0].text, nodes[-1].text
        mend = f"Write [{second}, {first}]."
        if clock and least - most > DAY // 2:
            mend = mends.past_midnight(most)
        elif second.isdigit() and mends.may_have_decimal_comma(nodes):
            mend += f" If the comma is a decimal comma, write {first}.{second}."
        self.fault(key, f"the range of `{key}` is empty: {first} is more than {second}", mend)
        return None

    def flag(self, key: str) -> bool | None:
        return self.parsed(key, lambda text: FLAGS.get(text.lower()))

    def count(self, key: str, *, least: int = 1, most: int | None = None) -> int | None:
        count = self.parsed(key, lambda text: _count(text, least))
        if count is not None and most is not None and count > most:
            self.fault(key, f"`{key}` is beyond the limit of {most:,}", f"Write {least} to {most}.")
            return None
        return count

    def day(self, key: str) -> date | None:
        try:
            return self.parsed(key, parse_date)
        except DateError as error:
            self.fault(key, error.message, error.mend)
            return None

    def number(self, key: str, least: float, most: float) -> float | None:
        number = self.parsed(key, lambda text: float(text) if _DECIMAL.fullmatch(text) else None)
        if number is not None and not least <= number <= most:
            self.fault(key, f"`{key}` must lie between {least:,} and {most:,}")
            return None
        return number

    def weight(self, default: float, key: str = "weight") -> float:
        weight = self.number(key, 0, MOST_WEIGHT)
        return default if weight is None else weight

    def parsed(self, key: str, parse: Callable[[str], T | None]) -> T | None:
        if not (value := self.scalar(key)):
            return None
        result = parse(value.text.strip())
        if result is None:
            message = f"`{key}` must be {schema.expected(self.kind, key)}, not {quote(value.text)}"
            self.fault(key, message, mends.mend_for_number(key, value.text))
        return result

    def _collect(self, node: MapNode) -> None:
        free = _FREE_KEYS if self.kind == "scenario" else ()
        for name, (key, value) in by_name(self.reading, node, free).items():
            self.keys[name] = key
            if isinstance(value, Scalar) and (
                (value.is_null and name not in _IDS) or (value.is_blank and name in _MAY_BE_BLANK)
            ):
                self.cleared.add(name)
            else:
                self.values[name] = value

    def _check_structure(self) -> None:
        shape = tuple([(name, shape_of(value)) for name, value in self.values.items()])
        if found := flaws(self.kind, shape):
            self._report_flaws(found)
        for name, value in list(self.values.items()):
            if isinstance(value, Scalar) and value.is_blank:
                del self.values[name]
                self.faulty.add(name)
                mend = f"Give {schema.expected(self.kind, name)}."
                self.fault(name, f"`{name}` has no value", mend)

    def _report_flaws(self, found: tuple[Flaw, ...]) -> None:
        for name in (name for problem, name in found if problem == "unknown"):
            key, value = self.keys.pop(name), self.values.pop(name)
            self._offered += mends.report_unknown_key(self.reading, self.kind, key, value)
        for problem, name in found:
            if problem == "misshapen":
                self._misshapen(name)
            elif problem == "missing":
                self.missing(name)

    def require(self, *names: str, mend: str | None = None) -> None:
        """For keys that the schema leaves open, since another file may state them."""
        for name in names:
            if self.is_mapping and name not in self.values and name not in self.faulty:
                self.missing(name, mend)

    def missing(self, name: str, mend: str | None = None) -> None:
        if quote(name) in self._offered:
            return
        mend = mend or f"Add `{name}`. {schema.description(self.kind, name)}"
        self.reading.fault(self.node, f"this {self.kind} has no `{name}`", mend)

    def _misshapen(self, name: str) -> None:
        entries = self.scalars(name)
        mend = None
        if len(entries) > 2 and mends.may_have_decimal_comma(entries):
            mend = "A decimal comma splits a number in two. Write 2.5, not 2,5."
        self.fault(name, f"`{name}` must be {schema.expected(self.kind, name)}", mend)
        del self.values[name]
        self.faulty.add(name)


def by_name(
    reading: Reading, item: MapNode, ignored: tuple[str, ...] = ()
) -> dict[str, tuple[Scalar, Node]]:
    """Its pairs, but those whose keys begin as the `ignored` do. A repeated key is a fault."""
    named: dict[str, tuple[Scalar, Node]] = {}
    for index, pair in enumerate((*item.pairs, *item.merged)):
        key, name = pair[0], key_name(pair[0].text)
        if ignored and key.text.lower().startswith(ignored):
            continue
        if name not in named:
            named[name] = pair
        elif index < len(item.pairs):
            message = f"`{name}` is repeated: it is also on line {named[name][0].line}"
            reading.fault(key, message, "Keep one, or start a new item with a dash.")
    return named


def read_id(reading: Reading, node: Scalar) -> str | None:
    if not node.text.strip() or "\n" in node.text:
        mend = "Write a name, such as S1."
        reading.fault(node, "an id must be one line of text, and not empty", mend)
        return None
    return read_label(reading, node)


def read_label(reading: Reading, node: Scalar) -> str | None:
    if match := _CONTROL.search(node.text):
        reading.fault(node, f"a control character (U+{ord(match[0]):04X})", "Delete it.")
        return None
    return node.text


def _count(text: str, least: int) -> int | None:
    match = re.fullmatch(r"\+?([0-9]{1,30})(?:\.0*)?", text)
    return int(match[1]) if match and int(match[1]) >= least else None
