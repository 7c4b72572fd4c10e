"""Guesses what was meant by a key or a value that the schema does not allow."""

import re
from collections.abc import Sequence
from itertools import pairwise

from spi.scenario import schema
from spi.scenario.model import DAY, Seconds
from spi.scenario.text import Node, Reading, Scalar, did_you_mean, key_name, quote, with_article
from spi.scenario.times import format_clock

_SYNONYMS = {
    "frequency": "periodicity",
    "interval": "periodicity",
    "every": "periodicity",
    "period": "periodicity",
    "start": "first_recurrence",
    "first": "first_recurrence",
    "last": "last_recurrence",
    "until": "last_recurrence",
    "end": "last_recurrence",
    "count": "recurrences",
    "station": "at",
    "dep": "departure",
    "arr": "arrival",
    "latitude": "lat",
    "longitude": "lon",
    "lng": "lon",
    "trains": "runs",
    "version": "spi",
    "run_time": "trip",
    "running_time": "trip",
    "travel_time": "trip",
    "name": "id",
    "color": "colour",
    "km": "length",
    "distance": "length",
    "to": "until",
    "import": "include",
    "delete": "remove",
    "works": "closures",
    "shift": "move",
    "train": "trains",
    "number": "trains",
    "run": "runs",
    "lines": "line",
    "direction": "way",
    "delay": "shift",
    "add_stop": "add_call",
    "drop_stop": "drop_call",
    "skip": "drop_call",
    "platform": "track",
    "day": "days",
    "date": "days",
    "dates": "days",
    "not": "except",
    "footnote": "note",
}
_ELSEWHERE = {
    ("edit", "closure"): "Write it under `closures`, beside `edits`.",
}


def report_unknown_key(reading: Reading, kind: str, key: Scalar, value: Node) -> str:
    """Returns the words that offer a key in its place, if any do."""
    known = schema.keys_of(kind)
    before = key.source.line(key.line)[max(0, key.column - 40) : key.column - 1]
    is_stray = isinstance(value, Scalar) and value.is_blank
    if is_stray and key.text[:1].isdigit() and (whole := re.search(r"-?[0-9]+(?=,$)", before)):
        ahead = len(whole[0]) + 1
        place = Node(key.source, key.line, key.column - ahead, ahead + key.width)
        message = f"'{whole[0]},{key.text}' has a decimal comma"
        reading.fault(place, message, f"Write {whole[0]}.{key.text}, with a point.")
        return ""
    if is_stray and ":" in key.text:
        mend = f"Write `{key.text.replace(':', ': ', 1)}`."
        reading.fault(key, "a space is missing after the colon", mend)
        return quote(key_name(key.text.partition(":")[0]))
    synonyms = {word: name for word, name in _SYNONYMS.items() if name in known}
    offer = did_you_mean(key_name(key.text), known, synonyms)
    mend = f"{with_article(kind).capitalize()} has the keys {', '.join(known)}."
    if is_stray and before.rstrip().endswith(","):
        mend = "Put text with a comma in quotes, and a range in brackets."
    if (kind, key.text) in _ELSEWHERE:
        offer, mend = "", _ELSEWHERE[kind, key.text]
    message = f"unknown key {quote(key.text)} in {with_article(kind)}{offer}"
    reading.fault(key, message, None if offer else mend)
    return offer


def may_have_decimal_comma(entries: Sequence[Scalar]) -> bool:
    """Whether two entries of a list could be the halves of one number."""
    return any(
        left.text.isdigit() and right.column == left.column + left.width + 1
        for left, right in pairwise(entries)
    )


def mend_for_number(key: str, typed: str) -> str | None:
    if re.fullmatch(r"-?[0-9]+,[0-9]+ ?%?", typed):
        return f"A decimal comma? Write {typed.replace(',', '.')}."
    if key == "supplement" and re.fullmatch(r"[0-9]{1,4}(\.[0-9]{1,9})?", typed):
        return f"Write {float(typed) * 100:g}%." if float(typed) < 1 else f"Write {typed}%."
    if key == "length" and (match := re.fullmatch(r"([0-9.]+) ?km", typed)):
        return f"Write {match[1]}: lengths are always in km."
    return None


def past_midnight(seconds: Seconds) -> str:
    return f"The day does not wrap round: after midnight, write {format_clock(seconds + DAY)}."
