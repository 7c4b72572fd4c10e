"""Durations and clock times as text. A ValueError says what is wrong and what to write."""

import re
from fractions import Fraction

from spi.scenario.model import Seconds

_NUMBER = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)"
_WHOLE = re.compile("([0-9]{1,9})(s?)")
_MINUTES = re.compile(rf"\+?{_NUMBER}(?:e[-+]?[0-9]{{1,2}})?")
_WITH_UNITS = re.compile(
    rf"(?:({_NUMBER}) ?(?:h|hrs?|hours?) ?)?"
    rf"(?:({_NUMBER}) ?(?:m|mins?\.?|minutes?) ?)?"
    rf"(?:({_NUMBER}) ?(?:s|secs?\.?|seconds?))?"
)
_COLONS = re.compile(r"([0-9]{1,5}):([0-9]{2})(?::([0-9]{2}))?")
_WITH_H = re.compile(r"([0-9]{1,5}) ?h ?([0-9]{2})()")
_DOTTED = re.compile(r"([0-9]{1,2})[.,]?([0-5][0-9])")
_LONGEST = 60


class TimeError(ValueError):
    """Text that is no time, with its likely mend."""

    def __init__(self, message: str, mend: str) -> None:
        super().__init__(message, mend)
        self.message, self.mend = message, mend

    def __str__(self) -> str:
        return f"{self.message}. {self.mend}"


def parse_duration(text: str) -> Seconds:
    """Reads minutes (`1.5`) or units (`1m30s`), to the nearest second, halves up."""
    if match := _WHOLE.fullmatch(text):  # as imports write them; fractions are slow
        return int(match[1]) * (1 if match[2] else 60)
    plain = _plain(text)
    if _MINUTES.fullmatch(plain):
        return nearest(Fraction(plain) * 60)
    if plain and (match := _WITH_UNITS.fullmatch(plain)):
        parts = zip(match.groups(), (3600, 60, 1), strict=True)
        return nearest(sum((Fraction(part) * unit for part, unit in parts if part), Fraction()))
    if (match := _WITH_H.fullmatch(plain)) and int(match[2]) < 60:
        return int(match[1]) * 3600 + int(match[2]) * 60
    raise _not_a_duration(text, plain)


def parse_clock(text: str) -> Seconds:
    """Reads `6:05`, `06:05:30` or `06h05` as seconds after midnight. Hours go past 24."""
    plain = _plain(text)
    match = _COLONS.fullmatch(plain) or _WITH_H.fullmatch(plain)
    if not match:
        raise _not_a_clock(text, plain)
    hours, minutes, seconds = (int(part or 0) for part in match.groups())
    if minutes > 59 or seconds > 59:
        raise TimeError(f"{_shown(text)} is not a clock time", "Minutes and seconds end at 59.")
    return hours * 3600 + minutes * 60 + seconds


def looks_like_clock(text: str) -> bool:
    """Tells a slot's clock time from a duration."""
    return ":" in text or _WITH_H.fullmatch(_plain(text)) is not None


def format_clock(seconds: Seconds, with_seconds: bool | None = None) -> str:
    """`HH:MM` or `HH:MM:SS`. By default seconds are shown unless they are zero."""
    minutes, second = divmod(abs(seconds), 60)
    text = f"{'-' if seconds < 0 else ''}{minutes // 60:02}:{minutes % 60:02}"
    shown = second != 0 if with_seconds is None else with_seconds
    return f"{text}:{second:02}" if shown else text


def format_duration(seconds: Seconds) -> str:
    """`3 min`, `45 s` or `2 min 30 s`, which `parse_duration` reads back."""
    minutes, second = divmod(abs(seconds), 60)
    sign = "-" if seconds < 0 else ""
    if second == 0:
        return f"{sign}{minutes} min"
    return f"{sign}{minutes} min {second} s" if minutes else f"{sign}{second} s"


def rounded_up(seconds: Seconds | Fraction, resolution: Seconds) -> Seconds:
    return -(-seconds // resolution) * resolution


def nearest(seconds: Fraction, step: Seconds = 1) -> Seconds:
    """The nearest multiple of the step, halves up."""
    return int(seconds / step + Fraction(1, 2)) * step


def _plain(text: str) -> str:
    plain = " ".join(text.lower().split())
    return plain if len(plain) <= _LONGEST else ""


def _shown(text: str) -> str:
    return repr(text if len(text) <= _LONGEST else text[:_LONGEST] + "...")


def _not_a_duration(text: str, plain: str) -> TimeError:
    shown = _shown(text)
    if match := _COLONS.fullmatch(plain):
        first, second = int(match[1]), int(match[2])
        if match[3]:
            mend = f"Write {first}h{second}m{int(match[3])}s."
            return TimeError(f"{shown} is a clock time, but a duration is needed", mend)
        return TimeError(
            f"{shown} is ambiguous as a duration: minutes and seconds, or hours and minutes",
            f"Write {first}m{second}s or {first}h{second}m.",
        )
    if match := re.fullmatch(r"([0-9]+),([0-9]+)( ?[a-z]*)", plain):
        return TimeError(
            f"{shown} has a decimal comma",
            f"Write {match[1]}.{match[2]}{match[3]}, with a point. A range goes in brackets.",
        )
    if re.match(r"[-−–] ?[0-9.]", plain):
        return TimeError(f"{shown} is negative", "A duration is zero or more.")
    if match := re.fullmatch(r"([0-9][0-9.a-z]*?) ?(?:-|–|\.\.|to|, ) ?([0-9][0-9.a-z ]*)", plain):
        return TimeError(f"{shown} is not a duration", f"A range is [{match[1]}, {match[2]}].")
    return TimeError(f"{shown} is not a duration", "Write minutes (2, 1.5) or units (90s, 1m30s).")


def _not_a_clock(text: str, plain: str) -> TimeError:
    message = f"{_shown(text)} is not a clock time"
    if match := _DOTTED.fullmatch(plain):
        return TimeError(message, f"Write {int(match[1]):02}:{match[2]}, with a colon.")
    if match := re.fullmatch(r"(1[0-2]|0?[1-9])(?::([0-5][0-9]))? ?([ap])\.?m\.?", plain):
        hour = int(match[1]) % 12 + (12 if match[3] == "p" else 0)
        return TimeError(message, f"Use the 24-hour clock: {hour:02}:{match[2] or '00'}.")
    if match := re.fullmatch(r"([0-9:]{4,8}) ?[-–,] ?([0-9:]{4,8})", plain):
        return TimeError(message, f"Several times go in brackets: [{match[1]}, {match[2]}].")
    return TimeError(message, "Write H:MM or H:MM:SS, such as 06:05.")
