"""Lets what was read from a scenario's own file serve a scenario that includes that file."""

from dataclasses import fields, is_dataclass, replace
from operator import is_
from typing import Any, TypeVar, cast

from spi.scenario.model import Origin, Run, Stop
from spi.scenario.model.basics import altered
from spi.scenario.windows import with_same_windows

T = TypeVar("T")


def as_included(value: T, file: str) -> T:
    """With this file in every origin that names none. All else stays the same object."""
    return cast(T, _moved(value, file))


def _moved(value: Any, file: str) -> Any:
    if isinstance(value, Origin):
        if not value.line:
            return value
        files = {key: own or file for key, own in value.key_files.items()}
        return Origin(value.line, value.key_lines, value.file or file, files, value.column)
    if isinstance(value, Stop):  # there are very many, and they hold no other item
        return altered(value, origin=_moved(value.origin, file))
    if isinstance(value, Run):
        stops, origin = _moved((value.stops, value.origin), file)
        return with_same_windows(value, stops=stops, origin=origin)
    if isinstance(value, tuple | list):
        items = [_moved(each, file) for each in value]
        if all(map(is_, items, value)):
            return value
        return getattr(value, "_make", type(value))(items)
    if isinstance(value, dict):
        own = list(value.values())
        return (
            value if (items := _moved(own, file)) is own else dict(zip(value, items, strict=True))
        )
    if is_dataclass(value) and not isinstance(value, type):
        parts = {each.name: getattr(value, each.name) for each in fields(value)}
        return value if (moved := _moved(parts, file)) is parts else replace(value, **moved)
    return value
