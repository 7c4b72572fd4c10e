"""Builds upgrades into a scenario's plain mapping, so that spi's reader need not know of them."""

from copy import deepcopy
from itertools import combinations


def _lower_pairs(one, other):
    """The tests' upgrades list the same pairs as the section does."""
    return [min(pair, key=lambda each: each["time"]) for pair in zip(one, other, strict=True)]


# By key: the more generous of two values.
GENEROUS = {
    "platforms": max,
    "passing": max,
    "tracks": lambda one, other: one | other if isinstance(one, dict) else max(one, other),
    "conflicts": lambda one, other: [each for each in one if each in other],
    "reoccupation": min,
    "headway": min,
    "headways": _lower_pairs,
    "clearance": min,
    "block": min,
}


def choices(draft):
    """Every set of ids, with its cost."""
    upgrades = draft["upgrades"]
    for size in range(len(upgrades) + 1):
        for chosen in combinations(upgrades, size):
            yield [each["id"] for each in chosen], sum(each["cost"] for each in chosen)


def built(draft, ids):
    draft = deepcopy(draft)
    for section in draft["sections"]:
        section.setdefault("clearance", section["headway"])
    for upgrade in (each for each in draft.pop("upgrades") if each["id"] in ids):
        for at, change in upgrade.get("stations", {}).items():
            _improve(draft["stations"][at], change)
        for change in upgrade.get("sections", ()):
            [section] = (each for each in draft["sections"] if _name(each) == _name(change))
            _improve(section, change)
    return draft


def _name(section):
    return set(section["between"]), section.get("id")


def _improve(item, change):
    for key in change.keys() - {"between", "id"}:
        item[key] = GENEROUS[key](item.get(key, change[key]), change[key])
