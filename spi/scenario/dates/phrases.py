"""Reads several terms in one text, as spi itself words them: "Mon to Fri, not 25 Dec"."""

import re
from collections.abc import Callable, Sequence
from datetime import date

from spi.scenario.model import Calendar, Days

Span = Callable[[str], tuple[date, date] | None]

_CLAUSE = re.compile(r"(?:^|,? )(?:but )?(not|except|also) ", re.IGNORECASE)
_LIMIT = re.compile(r"(?:^| )(from|until) ", re.IGNORECASE)
_AND = re.compile(r" ?(?:,? and |[,&+]) ?", re.IGNORECASE)
_NO_MONTH = re.compile(r"[0-9]{1,2}(?: ?(?:-|–|\.\.|to) ?[0-9]{1,2})?")
_MONTH = re.compile(r"[0-9]{1,2}(?: ?(?:-|–|\.\.|to) ?[0-9]{1,2})?( [A-Za-z]{3,9}(?: [0-9]{4})?)\b")


class Phrases:
    """`term` gives the dates of a single term or name, or None if it is neither."""

    def __init__(self, calendar: Calendar, term: Callable[[str], Days | None], span: Span) -> None:
        self._calendar, self._term, self._span = calendar, term, span
        self.unknown: list[str] = []  # the terms that named no days

    def days(self, text: str) -> Days:
        found = 0
        for part in " ".join(text.split()).split(";"):
            found |= self._with_clauses(part.strip())
        return found

    def _with_clauses(self, text: str) -> Days:
        head, *clauses = _CLAUSE.split(text)
        days = self._limited(head) if head or not clauses else self._calendar.every
        for word, terms in zip(clauses[::2], clauses[1::2], strict=True):
            own = self._any_of(terms)
            days = days | own if word.lower() == "also" else days & ~own
        return days

    def _limited(self, text: str) -> Days:
        """Such as "Sat and Sun from 1 Apr"."""
        if (days := self._term(text)) is not None:
            return days
        head, *limits = _LIMIT.split(text)
        days = self._any_of(head) if head or not limits else self._calendar.every
        for word, limit in zip(limits[::2], limits[1::2], strict=True):
            days &= self._limit(word.lower(), limit)
        return days

    def _limit(self, word: str, text: str) -> Days:
        """Its date may lie outside the calendar."""
        calendar = self._calendar
        if not calendar.first or not (span := self._span(text)):
            self.unknown.append(f"{word} {text}")
            return 0
        first, last = map(calendar.index, span)
        if word == "until":
            return calendar.between(0, last)
        return calendar.between(first, last if last > first else calendar.length)

    def _any_of(self, text: str) -> Days:
        if (days := self._term(text)) is not None:
            return days
        found = 0
        for term in with_months(_AND.split(text)):
            found |= self._one(term)
        return found

    def _one(self, text: str) -> Days:
        days = self._term(text)
        if days is None:
            self.unknown.append(text)
        return days or 0


def with_months(terms: Sequence[str]) -> list[str]:
    """In "4, 11 and 18 Mar", a day with no month is in that of the next term."""
    whole, month = [], ""
    for term in reversed(terms):
        if _NO_MONTH.fullmatch(term):
            whole.append(term + month)
        else:
            month = match[1] if (match := _MONTH.match(term)) else ""
            whole.append(term)
    return whole[::-1]
