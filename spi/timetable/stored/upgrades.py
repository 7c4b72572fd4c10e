"""The keys of `timetable.json` that tell of upgrades."""

import unicodedata
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from spi.timetable.model import Result
from spi.timetable.upgrades import BudgetOutcome, Built


def upgrades_json(result: Result) -> dict[str, Any]:
    keys: dict[str, Any] = {}
    if result.upgrades is not None:
        keys = {"upgrades": result.upgrades, "upgrade_cost": result.upgrade_cost}
    if result.upgrade_bound is not None:
        keys["upgrade_bound"] = result.upgrade_bound
    if result.built:
        keys["built"] = [each._asdict() for each in result.built]
    if result.budgets:
        keys["budgets"] = [each._asdict() for each in result.budgets]
    return keys


def with_upgrades_read(result: Result, document: Mapping[str, Any]) -> Result:
    """The document has passed the schema."""
    return replace(
        result,
        upgrades=_ids(document["upgrades"]) if "upgrades" in document else None,
        upgrade_cost=document.get("upgrade_cost"),
        upgrade_bound=document.get("upgrade_bound"),
        built=tuple(map(_built, document.get("built", ()))),
        budgets=tuple(map(_budget, document.get("budgets", ()))),
    )


def _built(entry: Mapping[str, Any]) -> Built:
    trains = tuple((_id(run), int(recurrence)) for run, recurrence in entry["trains"])
    is_suggested = entry.get("is_suggested", False)
    return Built(_id(entry["id"]), entry["cost"], tuple(entry["changes"]), trains, is_suggested)


def _budget(entry: Mapping[str, Any]) -> BudgetOutcome:
    figures = (entry.get(key) for key in ("upgrade_cost", "objective", "value", "trains"))
    return BudgetOutcome(entry["budget"], entry["status"], _ids(entry["upgrades"]), *figures)


def _ids(names: list[str]) -> tuple[str, ...]:
    return tuple(map(_id, names))


def _id(name: str) -> str:
    return unicodedata.normalize("NFC", name)
