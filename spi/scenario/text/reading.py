"""What one reading of a scenario has found so far: problems, warnings and the resolution."""

import math
from functools import lru_cache
from typing import NamedTuple, NoReturn

from spi.errors import InputError, Problem
from spi.scenario.limits import MOST_HOURS, MOST_PROBLEMS, MOST_SECONDS
from spi.scenario.model import ONE_DAY, Calendar, Place, Seconds
from spi.scenario.text.source import Node, Scalar, Source, quote
from spi.scenario.times import TimeError, format_clock, format_duration, parse_clock, parse_duration

_WIDEST_EXCERPT = 120  # letters; JSON may have a whole scenario on one line

_duration = lru_cache(maxsize=4096)(parse_duration)


class Findings(NamedTuple):
    """What a part of a reading has found, if that is no fault."""

    step: Seconds  # which divides all its times
    warnings: frozenset[tuple[str, int, str]]

    def since(self, earlier_warnings: frozenset[tuple[str, int, str]]) -> "Findings":
        return self._replace(warnings=self.warnings - earlier_warnings)


class Reading:
    """Collects problems, so that one reading reports them all."""

    def __init__(self, file: str) -> None:
        self.file = file
        self.faults = 0  # repeats included, so that a reader can tell whether its item is sound
        self.stated_resolution: Seconds | None = None
        self.calendar = ONE_DAY
        self.calendar_rank = 0  # of the file that states its dates
        self.whole_calendar: Calendar | None = None  # an earlier file's, from which it is cut
        # The size limits count all files together.
        self.separators = self.written_values = self.aliased_values = 0
        self._common_step: Seconds = 60
        self._problems: dict[Problem, Source] = {}
        self._warnings: set[tuple[str, int, str]] = set()

    @property
    def resolution(self) -> Seconds:
        """Final only once every time has been read."""
        return self.stated_resolution or self._common_step

    @property
    def findings(self) -> Findings:
        return Findings(self._common_step, frozenset(self._warnings))

    def add(self, findings: Findings) -> None:
        self._common_step = math.gcd(self._common_step, findings.step)
        self._warnings |= findings.warnings

    def time(self, node: Scalar, *, clock: bool) -> Seconds | None:
        try:
            seconds = parse_clock(node.text) if clock else _duration(node.text)
        except TimeError as error:
            self.fault(node, error.message, error.mend)
            return None
        if seconds > MOST_SECONDS:
            self.fault(node, f"{quote(node.text)} is beyond the limit of {MOST_HOURS:,} hours")
            return None
        step = self.stated_resolution
        if step and seconds % step:
            show = format_clock if clock else format_duration
            below = seconds - seconds % step
            self.fault(
                node,
                f"{show(seconds)} is off the resolution of {format_duration(step)}",
                f"Write {show(below)} or {show(below + step)}, or state a finer `resolution`.",
            )
            return None
        self._common_step = math.gcd(self._common_step, seconds)
        return seconds

    def fault(self, node: Node, message: str, mend: str | None = None) -> None:
        self.faults += 1
        self._problems[_problem(node, message, mend)] = node.source
        if len(self._problems) >= MOST_PROBLEMS or self.faults >= 100 * MOST_PROBLEMS:
            note = Problem(f"reading stopped after {len(self._problems)} problems", self.file)
            raise InputError([*self._in_order(), note])

    def refuse(self, node: Node, message: str, mend: str | None = None) -> NoReturn:
        """Reports a problem after which reading cannot go on."""
        self.fault(node, message, mend)
        raise InputError(self._in_order())

    def raise_problems(self) -> None:
        if self._problems:
            raise InputError(self._in_order())

    def warn(self, place: Node | Place, message: str) -> None:
        file = place.source.file if isinstance(place, Node) else place.file or self.file
        self._warnings.add((file, place.line, _printable(message)))

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(f"{file}:{line}: {text}" for file, line, text in sorted(self._warnings))

    def _in_order(self) -> list[Problem]:
        sources = self._problems
        return sorted(sources, key=lambda p: (sources[p].rank, p.file, p.line, p.column))


def _problem(node: Node, message: str, mend: str | None) -> Problem:
    line = node.source.line(node.line)
    start = max(0, node.column - _WIDEST_EXCERPT // 2) if len(line) > _WIDEST_EXCERPT else 0
    excerpt = _printable(line[start : start + _WIDEST_EXCERPT]).rstrip()
    column = node.column - start
    width = max(1, min(node.width, len(excerpt) - column + 1))
    mend = mend and _printable(mend)
    return Problem(_printable(message), node.source.file, node.line, column, width, excerpt, mend)


def _printable(text: str) -> str:
    """One harmless character for each that a terminal would act on or hide."""
    return "".join(c if c.isprintable() else "·" for c in text.replace("\t", "→"))
