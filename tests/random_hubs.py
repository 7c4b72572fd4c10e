"""Seeded days on which all runs want to be at the junction B at once, so that every rule costs."""

import random

from spi.scenario.times import format_clock

HUB = (
    "tracks", "platforms", "junctions", "closures", "single-line", "exceptions", "optional",
    "turns", "connections",
)  # fmt: skip
ARMS = "ACD"
ROUTES = ("ABC", "ABC", "ABD", "CBA", "CBA", "DBA", "DBC", "ABA")


def hub_day(rng: random.Random, features):
    runs = [_run(rng, f"r{i}", rng.choice(ROUTES)) for i in range(rng.choice([2, 3, 3]))]
    draft = {
        "spi": 1,
        "stations": {at: {} for at in ARMS} | {"B": {"passing": rng.random() < 0.8}},
        "sections": [_section(rng, arm) for arm in ARMS],
        "runs": runs,
    }
    steps = {
        "single-line": _work_one_line,
        "turns": _turn,
        "connections": _connect,
        "platforms": _count_platforms,
        "tracks": _lay_tracks,
        "junctions": _cross_moves,
        "closures": _close,
        "exceptions": _free,
        "optional": _make_optional,
    }
    for feature, step in steps.items():
        if feature in features:
            step(rng, draft)
    return draft


def _section(rng, arm):
    section = {"between": [arm, "B"], "headway": rng.randint(2, 4)}
    section |= {"clearance": rng.randint(0, 2)} if rng.random() < 0.7 else {}
    return section | ({"tracks": 1} if rng.random() < 0.2 else {})


def _run(rng, name, route, at_hub=20):
    trips = [rng.randint(4, 8) for _ in route[1:]]
    wish = at_hub + rng.randint(0, 3) - (trips[0] if route[0] != "B" else 0)
    slot = [wish - rng.choice([0, 3, 6]), wish + rng.choice([3, 8, 12])]
    stops = [{"at": route[0], "departure": slot, "preferred_departure": wish}]
    stops += [{"at": at, "trip": [t, t + 3]} for at, t in zip(route[1:], trips, strict=True)]
    for stop in stops[1:-1]:
        least = rng.randint(0, 3)
        stop |= {"pass": True} if rng.random() < 0.2 else {"dwell": [least, least + 5]}
    hours = {"first_recurrence": "6:00", "periodicity": rng.choice([30, 60, 60])}
    hours["recurrences"] = rng.choice([1, 2, 2, 3])
    return {"id": name, **hours, "preference": rng.choice([1, 2, 3]), "stops": stops}


def _turn(rng, draft):
    """Units that end at B, and leave again as one run or as either of two."""
    arriving = _run(rng, "in", rng.choice(ARMS) + "B", 17)
    hours = {key: arriving[key] for key in ("periodicity", "recurrences")}
    names = ["out", "other"][: rng.choice([1, 1, 2])]
    leaving = [_run(rng, name, "B" + rng.choice(ARMS), 22) | hours for name in names]
    draft["runs"] = [*draft["runs"][:1], *draft["runs"][1:][len(names) :], arriving, *leaving]
    link = {"from": "in", "to": names, "time": [rng.randint(2, 7), 18], "weight": rng.randint(0, 1)}
    owed = {"first_recurrence": "6:00", "recurrences": rng.choice([0, 1, 3, 3])}
    draft["turnarounds"] = [link | owed | {"through": rng.random() < 0.2}]
    draft |= {"unit_cost": rng.choice([2, 20])} if rng.random() < 0.5 else {}


def _connect(rng, draft):
    source, target = rng.sample(draft["runs"], 2)
    link = {"from": source["id"], "to": target["id"], "at": "B", "recurrences": 1}
    draft["connections"] = [link | {"time": [rng.randint(2, 6), 12], "first_recurrence": "6:00"}]


def _count_platforms(rng, draft):
    draft["stations"]["B"]["platforms"] = rng.choice([1, 1, 2])


def _lay_tracks(rng, draft):
    hub = draft["stations"]["B"]
    hub.pop("platforms", None)
    hub |= {"tracks": {name: {} for name in "123"[: rng.choice([1, 2, 2, 3])]}}
    hub["reoccupation"] = rng.choice([1, 2, 4])
    for stop in hub_stops(draft):
        stop |= {"track": "1"} if rng.random() < 0.25 else {}


def hub_stops(draft):
    return [stop for run in draft["runs"] for stop in run["stops"] if stop["at"] == "B"]


def _cross_moves(rng, draft):
    def move(run):
        first, last = run["stops"][0]["at"], run["stops"][-1]["at"]
        way = rng.choice([each for each in (("from", first), ("to", last)) if each[1] != "B"])
        return dict([way])

    draft["stations"]["B"]["conflicts"] = [
        {"between": list(map(move, rng.sample(draft["runs"], 2))), "time": rng.randint(3, 6)}
        for _ in range(rng.randint(1, 2))
    ]


def _on_the_way(rng, draft):
    """An arm, and the minute of the day at which some train would like to enter it."""
    run = rng.choice(draft["runs"])
    stops, leg = run["stops"], rng.randrange(len(run["stops"]) - 1)
    minute = 360 + stops[0]["preferred_departure"] + leg * stops[1]["trip"][0]
    [arm] = {stops[leg]["at"], stops[leg + 1]["at"]} - {"B"}
    return arm, minute + rng.randrange(run["recurrences"]) * run["periodicity"]


def _hours(start, minutes):
    return {"from": format_clock(60 * start), "until": format_clock(60 * (start + minutes))}


def _close(rng, draft):
    arm, minute = _on_the_way(rng, draft)
    closure = {"between": [arm, "B"], **_hours(minute - rng.randint(0, 4), rng.randint(4, 7))}
    draft.setdefault("closures", []).append(closure)


def _work_one_line(rng, draft):
    """A further run comes against the first, on that one's way to B."""
    start = draft["runs"][0]["stops"][0]
    draft["runs"][1:] = [*draft["runs"][2:], _run(rng, "against", "B" + start["at"], 14)]
    hours = _hours(360 + start["preferred_departure"] - rng.randint(-3, 9), rng.choice([8, 20, 40]))
    for section in draft["sections"]:
        if "tracks" not in section and rng.random() < 0.8:
            closure = {"between": section["between"][:], **hours, "tracks": 1}
            draft.setdefault("closures", []).append(closure)


def _free(rng, draft):
    draft["exceptions"] = []
    for _ in range(rng.choice([1, 1, 2])):
        entry = _hours(rng.choice([360, 360, 360, 390]), rng.choice([30, 90, 90]))
        entry |= {"move": rng.choice([0, 3, 6, 6]), "weight": rng.choice([0, 0.5, 0.5, 2])}
        entry["cancel"] = rng.random() < 0.3 or not entry["move"]
        entry |= {"runs": [rng.choice(draft["runs"])["id"]]} if rng.random() < 0.3 else {}
        draft["exceptions"].append(entry)


def _make_optional(rng, draft):
    for run in draft["runs"]:
        run |= {"optional": rng.random() < 0.6, "value": rng.randint(1, 3)}
        wish = run["stops"][0]["preferred_departure"]
        run["stops"][0]["departure"] = [wish, wish + rng.choice([0, 2, 6])]
