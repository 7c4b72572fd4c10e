"""A field of a frozen dataclass that is worked out only if somebody reads it."""

from collections.abc import Callable
from typing import Generic, TypeVar

Value = TypeVar("Value")


class Deferred(Generic[Value]):
    """It is given a value, or a function that gives the value. Its default is None."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, instance: object, owner: type | None = None) -> Value | None:
        if instance is None:
            return None
        fields = vars(instance)
        if callable(fields[self._name]):
            fields[self._name] = fields[self._name]()
        value: Value | None = fields[self._name]
        return value

    def __set__(self, instance: object, given: Value | Callable[[], Value] | None) -> None:
        vars(instance)[self._name] = given
