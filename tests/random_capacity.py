"""Seeded days at a junction with the rules of what track allows, and with upgrades."""

import random
from collections import defaultdict
from copy import deepcopy
from itertools import product

from tests.random_calendars import DATED, first_sound, with_calendar
from tests.random_hubs import ARMS, HUB, hub_day, hub_stops

CATEGORIES = ("IC", "local", "freight")
# Each rule, with the features of `hub_day` that it is about.
RULES = {
    "headways": (),
    "block": (),
    "via": (),
    "only": (),
    "directions": ("tracks",),
    "rotation": ("tracks",),
    "back": ("junctions",),
    "early": (),
    "earlier": ("exceptions", "closures"),
    "retrack": ("exceptions", "tracks"),
    "stock": ("exceptions", "turns", "closures"),
}


def capacity_draft(seed, *features):
    """Of RULES and HUB; "upgrades"; and "dated" or any of DATED for a calendar."""
    assert set(features) <= {*RULES, *HUB, *DATED, "dated", "upgrades"}, features
    basis = {*features, *(each for feature in features for each in RULES.get(feature, ()))}

    def make(rng, _):
        draft = hub_day(rng, basis)
        for run in draft["runs"]:
            run |= {"category": rng.choice(CATEGORIES)} if rng.random() < 0.85 else {}
        if "only" in features or "via" in features:
            _add_parallel_section(rng, draft, "only" in features)
        for feature, step in _STEPS.items():
            if feature in features:
                step(rng, draft)
        return with_calendar(rng, draft, features) if basis & {"dated", *DATED} else draft

    return first_sound(f"{seed} {features}", make)


def mixed_hub_features(seed, rules=0.25, dated=0.3):
    """The shares are those of the rules that are taken, and of the days that get a calendar."""
    rng = random.Random(f"hub mix {seed}")
    shares = dict.fromkeys(HUB, 0.3) | dict.fromkeys(RULES, rules)
    if rng.random() < dated:
        shares |= {"dated": 1, "week": 0.35, "night": 0.75, "long": 0.1, "slack": 0.1}
    return tuple(feature for feature, share in shares.items() if rng.random() < share)


def _add_parallel_section(rng, draft, is_restricted):
    fast = draft["sections"][0]
    slow = {"between": ["B", "A"], "id": "slow", "headway": rng.choice([2, 4, 7])}
    draft["sections"].append(slow | ({"tracks": 1} if rng.random() < 0.3 else {}))
    fast["id"] = "fast"
    if is_restricted:
        rng.choice([fast, draft["sections"][-1]])["only"] = rng.sample(
            CATEGORIES, rng.randint(1, 2)
        )
    for run in draft["runs"]:
        for before, stop in zip(run["stops"], run["stops"][1:], strict=False):
            if {before["at"], stop["at"]} == {"A", "B"}:
                stop["via"] = rng.choice([["fast", "slow"]] * 3 + ["fast"])
    for closure in draft.get("closures", ()):
        closure |= {"via": "fast"} if "A" in closure["between"] else {}


def _pair_headways(rng, times):
    def entry():
        ends = rng.choice([("leader",), ("follower",), ("leader", "follower")])
        return {end: rng.choice(CATEGORIES) for end in ends} | {"time": rng.choice(times)}

    return [entry() for _ in range(rng.randint(2, 4))]


def _headways(rng, draft):
    draft |= {"headways": _pair_headways(rng, [1, 5, 6, 8])} if rng.random() < 0.7 else {}
    for section in draft["sections"]:
        section |= {"headways": _pair_headways(rng, [0, 1, 6, 8])} if rng.random() < 0.5 else {}
    rng.choice(draft["runs"])["headway"] = rng.choice([0, 0, 4])


def _block(rng, draft):
    for section in rng.sample(draft["sections"], 2):
        section["block"] = True


def _directions(rng, draft):
    tracks = draft["stations"]["B"]["tracks"]
    tracks.setdefault("2", {})
    for name, track in tracks.items():
        for key in rng.sample(["from", "to", "neighbours"], rng.randint(name != "1", 2)):
            track[key] = rng.sample(ARMS, rng.choice([1, 2, 2]))


def _rotation(rng, draft):
    """One run comes too often for one track."""
    hub = draft["stations"]["B"]
    hub["tracks"] |= {name: hub["tracks"].get(name, {}) for name in "12"}
    hub |= {"rotation": rng.choice([2, 2, 3]), "reoccupation": rng.choice([4, 6])}
    frequent = draft["runs"][:1]
    if "turnarounds" in draft:
        frequent = [run for run in draft["runs"] if len(run["stops"]) == 2]
        draft["turnarounds"][0]["time"][1] = rng.choice([9, 18])
    hours = {"periodicity": rng.choice([6, 10, 10, 15]), "recurrences": rng.choice([2, 3, 4])}
    for run in frequent:
        run |= hours


def _back(rng, draft):
    hub = draft["stations"]["B"]
    for conflict in hub["conflicts"]:
        conflict["back"] = rng.choice([0, 1, 2, 8])
        for move in conflict["between"] if "tracks" in hub else ():
            names = list(hub["tracks"])
            move |= {"track": rng.sample(names, min(2, len(names)))} if rng.random() < 0.5 else {}


def _early(rng, draft):
    for run in draft["runs"]:
        run["preference"] = {"early": rng.choice([0, 0.5, 3, 5]), "late": rng.choice([0, 1, 2])}
        wish = run["stops"][0]["preferred_departure"] + rng.randint(8, 22)
        run["stops"][-1] |= {"preferred_arrival": wish} if rng.random() < 0.4 else {}


def _earlier(rng, draft):
    for entry in draft["exceptions"]:
        entry["earlier"] = rng.choice([0, 0, 1, 8])


def _retrack(rng, draft):
    draft["stations"]["B"]["tracks"].setdefault("2", {})
    for stop in hub_stops(draft):
        stop |= {"track": "1"} if rng.random() < 0.5 else {}
    for entry in draft["exceptions"]:
        entry |= {"tracks": True} | ({"move": 0, "cancel": False} if rng.random() < 0.4 else {})


def _stock(rng, draft):
    """A closure delays or cancels the train that brings a unit."""
    [arriving] = (run for run in draft["runs"] if run["id"] == "in")
    start = arriving["stops"][0]
    wish = start["preferred_departure"]
    start["departure"] = [wish, wish + rng.choice([0, 2])]
    hours = {"from": f"6:{wish:02}", "until": f"6:{wish + rng.randint(4, 9)}"}
    closure = draft["closures"][0] = {"between": [start["at"], "B"], **hours}
    closure |= {"via": "fast"} if "via" in arriving["stops"][1] else {}
    draft["turnarounds"][0]["recurrences"] = rng.choice([0, 0, 3])
    draft["exceptions"][-1] |= {"from": "6:00", "cancel": True, "move": rng.choice([0, 10, 10])}
    draft["exceptions"][-1] |= {"extra_units": False}
    draft["exceptions"][-1].pop("runs", None)


def _upgrades(rng, draft):
    """The ranges shrink, so that some are needed. Two may change the same key."""
    for run in draft["runs"]:
        start, *others = run["stops"]
        start["departure"] = [
            start["preferred_departure"] + each for each in (0, rng.randint(0, 1))
        ]
        for stop, key in product(others, ("trip", "dwell")):
            stop |= {key: [stop[key][0], stop[key][0] + rng.randint(0, 2)]} if key in stop else {}
    upgrades = draft["upgrades"] = [
        {"id": f"u{number}", "cost": rng.choice([0, 2, 3, 3, 5, 5, 7.5])} for number in range(4)
    ]
    for change in _station_works(rng, draft["stations"]["B"]):
        rng.choice(upgrades).setdefault("stations", {"B": {}})["B"] |= deepcopy(change)
    for section in draft["sections"]:
        changes = defaultdict(dict)
        for change in _line_works(rng, section):
            changes[rng.randrange(len(upgrades))] |= deepcopy(change)
        for number, change in changes.items():
            upgrades[number].setdefault("sections", []).append(change)
    upgrades[:] = [each for each in upgrades if each.keys() & {"stations", "sections"}]


def _station_works(rng, hub):
    if not hub["passing"]:
        yield {"passing": True}
    if "platforms" in hub:
        yield from ({"platforms": hub["platforms"] + more} for more in (1, 2))
    if "tracks" in hub:
        yield {"tracks": hub["tracks"] | {"8": {}}}
        yield {"tracks": hub["tracks"] | {"9": {"from": rng.sample(ARMS, 2)}}}
    if hub.get("reoccupation", 1) > 1:
        yield {"reoccupation": 1}
    for gone in hub.get("conflicts", ()):
        yield {"conflicts": [each for each in hub["conflicts"] if each is not gone]}


def _line_works(rng, section):
    name = {key: section[key] for key in ("between", "id") if key in section}
    for _ in range(rng.randint(1, 2)):
        yield name | {"headway": rng.randrange(section["headway"])}
    if section.get("tracks") == 1:
        yield name | {"tracks": 2}
    if section.get("block"):
        yield name | {"block": False}
    if section.get("clearance") and (section.get("block") or section.get("tracks") == 1):
        yield name | {"clearance": 0}
    if pairs := section.get("headways"):
        yield name | {"headways": [each | {"time": each["time"] // 3} for each in pairs]}


_STEPS = {
    "headways": _headways,
    "block": _block,
    "directions": _directions,
    "rotation": _rotation,
    "back": _back,
    "early": _early,
    "stock": _stock,
    "earlier": _earlier,
    "retrack": _retrack,
    "upgrades": _upgrades,
}
