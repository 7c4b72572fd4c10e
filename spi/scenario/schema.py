"""The JSON Schemas, and the check of an item's structure against the scenario's."""

import json
from collections.abc import Iterator
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, Literal, NamedTuple

# Of a value: None for a scalar, "map", or a list's first few entries as a tuple of these.
Shape = None | str | tuple["Shape", ...]

_PACKAGE = Path(__file__).resolve().parent.parent


class Flaw(NamedTuple):
    kind: Literal["missing", "unknown", "misshapen"]
    key: str


def schema_text(name: str) -> str:
    """The schema called `scenario` or `timetable`, from a wheel or a checkout."""
    for folder in (_PACKAGE / "schemas", _PACKAGE.parent / "schemas"):
        if (path := folder / f"{name}.schema.json").is_file():
            return path.read_text(encoding="utf-8")
    raise ValueError(f"there is no schema called {name!r}")


@cache
def _definitions() -> dict[str, Any]:
    schema = json.loads(schema_text("scenario"))
    return schema.pop("definitions") | {"scenario": schema}


def keys_of(kind: str) -> list[str]:
    return list(_definitions()[kind]["properties"])


def expected(kind: str, key: str) -> str:
    """What a key's value should be, in words."""
    entry = _definitions()[kind]["properties"][key]
    return entry.get("title") or _definitions()[_referent(entry)]["title"]


def description(kind: str, key: str) -> str:
    return _definitions()[kind]["properties"][key]["description"]


@lru_cache(maxsize=4096)
def flaws(kind: str, shape: tuple[tuple[str, Shape], ...]) -> tuple[Flaw, ...]:
    """Validates an item's shape. Thousands of items share a few, and validation is slow."""
    instance = {key: _example(value) for key, value in shape}
    return tuple(dict.fromkeys(_flaws(kind, instance)))


def _flaws(kind: str, instance: dict[str, Any]) -> Iterator[Flaw]:
    for error in _validator(kind).iter_errors(instance):
        if error.path:
            yield Flaw("misshapen", error.path[0])
        elif error.validator == "required":
            yield from (Flaw("missing", k) for k in error.validator_value if k not in instance)
        else:
            yield from (Flaw("unknown", k) for k in instance if k not in error.schema["properties"])


@cache
def _validator(kind: str) -> Any:
    from jsonschema import Draft7Validator

    item = _definitions()[kind]
    return Draft7Validator(
        {
            "properties": {key: _structure(entry) for key, entry in item["properties"].items()},
            "required": item.get("required", []),
            "additionalProperties": item["additionalProperties"],
        }
    )


def _structure(entry: dict[str, Any]) -> dict[str, Any]:
    """A value's schema without the rules for scalars, whose parsers give better messages.

    Items within it are left open, as each is checked when its turn comes.
    """
    if "$ref" in entry:
        referent = _definitions()[_referent(entry)]
        return {} if "properties" in referent else _structure(referent)
    if "anyOf" in entry:
        return {"anyOf": [_structure(choice) for choice in entry["anyOf"]]}
    if entry.get("type") == "array":
        sizes: dict[str, int] = {
            key: entry[key] for key in ("minItems", "maxItems") if key in entry
        }
        return {"type": "array", "items": _structure(entry["items"]), **sizes}
    return {"type": "object" if entry.get("type") == "object" else "string"}


def _referent(entry: dict[str, Any]) -> str:
    return entry["$ref"].rpartition("/")[2]


def _example(shape: Shape) -> Any:
    if isinstance(shape, tuple):
        return [_example(entry) for entry in shape]
    return {} if shape else ""
