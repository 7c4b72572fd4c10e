"""Seeded calendars: a random day's runs spread over dates, and units that stand overnight."""

import json
import random
from contextlib import suppress
from copy import deepcopy
from datetime import date, timedelta

from spi.errors import InputError
from spi.scenario.times import format_clock
from tests.random_pairings import scenario_of, shared_draft, through_draft
from tests.random_scenarios import mixed_features, random_text

# The undated week; runs stated from 24:00 on; runs that last over a day; runs with slack.
DATED = ("week", "night", "long", "slack")
# Each of these takes the place of the random day.
DAYS = ("overnight", "pairings", "through")
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
LINKS = ("connections", "dependencies", "turnarounds")
HOUR, DAY = 3600, 24 * 3600
_CLOCKS = ("first_recurrence", "last_recurrence", "preferred_arrival", "preferred_departure")


def dated_draft(seed, *features):
    """The features of `random_scenario`, and those above."""
    plain = tuple(each for each in features if each not in DATED + DAYS)

    def day(number):
        if "overnight" in features:
            return _overnight(random.Random(f"overnight {number}"))
        if "pairings" in features:
            return shared_draft(number)
        if "through" in features:
            return through_draft(number)
        return json.loads(random_text(number, *plain))

    return first_sound(seed, lambda rng, more: with_calendar(rng, day(seed + more), features))


def mixed_dated_features(seed):
    rng = random.Random(f"dated mix {seed}")
    own = [
        f for f, share in zip(DATED, (0.3, 0.6, 0.15, 0.15), strict=True) if rng.random() < share
    ]
    if rng.random() < 0.35:
        return (*own, rng.choice([*DAYS, "overnight"]))
    works = ("closures", "exceptions") if rng.random() < 0.4 else ()
    return tuple(dict.fromkeys((*own, *mixed_features(seed), *works)))


def first_sound(seed, make):
    """`make` takes a generator, and a number that changes only after several failures."""
    for attempt in range(200):
        draft = make(random.Random(f"sound {seed} {attempt}"), attempt // 8 * 100_003)
        with suppress(InputError):
            scenario_of(draft)
            return draft
    raise AssertionError(f"no well-formed scenario for seed {seed}")


def with_calendar(rng, draft, features):
    names = WEEKDAYS
    draft["calendar"] = {}
    if "week" not in features:
        first = date(2028, 2, 25) + timedelta(rng.randrange(7))
        names = [str(first + timedelta(each)) for each in range(rng.choice([2, 3, 3, 4, 5]))]
        draft["calendar"] = {"first": names[0], "last": names[-1]}
    if "slack" in features:
        _loosen(rng, draft)
    if "long" in features:
        _lengthen(rng, draft)
    if "night" in features and "overnight" not in features:
        _move_into_the_night(rng, draft)
    _vary_by_date(rng, draft)
    _give_days(rng, draft, names)
    return draft


def _vary_by_date(rng, draft):
    """Works and links come again with other values, for other dates."""
    for entry in [each for each in draft.get("exceptions", ()) if rng.random() < 0.3]:
        draft["exceptions"].append(entry | {"move": rng.choice([3, 8]), "weight": 2})
    for closure in [each for each in draft.get("closures", ()) if rng.random() < 0.4]:
        draft["closures"].append(deepcopy(closure))
        _shift(draft["closures"][-1], 60 * rng.choice([2, 5, 30, 60]), "from", "until")
    for link in [each for each in draft.get("connections", ()) if rng.random() < 0.2]:
        draft["connections"].append(link | {"time": [time + 4 for time in link["time"]]})


def _give_days(rng, draft, names):
    # In the week, most happens round its end.
    shares = [0.8, 0.3, 0.1, 0.1, 0.1, 0.3, 0.8] if names is WEEKDAYS else [0.6] * len(names)
    chances = {"runs": 0.75, "closures": 0.85, "exceptions": 0.5} | dict.fromkeys(LINKS, 0.35)
    for key, chance in chances.items():
        for item in draft.get(key, ()):
            if rng.random() < chance:
                days = [n for n, share in zip(names, shares, strict=True) if rng.random() < share]
                item["days"] = days or [rng.choice(names)]


def _loosen(rng, draft):
    for run in (each for each in draft["runs"] if "stops" in each and rng.random() < 0.6):
        run.pop("travel_time", None)
        run["slack"] = rng.choice([2, 4, 8])
        for stop in run["stops"]:
            for key in ("arrival", "preferred_arrival", "preferred_departure"):
                stop.pop(key, None)
            stop |= {key: own[0] for key, own in stop.items() if _is_range(key, own)}


def _is_range(key, value):
    return key in ("departure", "trip", "dwell") and isinstance(value, list)


def _lengthen(rng, draft):
    """A run's last train, or the end of its trip, meets the next date's first."""
    run = rng.choice([each for each in draft["runs"] if "stops" in each])
    run.pop("skip", None)
    standing = [stop for stop in run["stops"] if isinstance(stop.get("dwell"), list)]
    if standing and rng.random() < 0.3:
        standing[0]["dwell"] = [minutes + 1440 for minutes in standing[0]["dwell"]]
        run["stops"][-1].pop("arrival", None)
    else:
        steps = rng.choice([1, 2, 3])
        run |= {"periodicity": 1440 // steps + rng.choice([-4, 0, 3, 5]), "recurrences": steps + 1}


def _move_into_the_night(rng, draft):
    """The same trains at the same time of day, but some belong to the date before."""
    early = rng.choice([0, 0, -6 * HOUR, 17 * HOUR + 1800])
    later = {run["id"]: early + DAY * (rng.random() < 0.5) for run in draft["runs"]}
    for link in (each for key in LINKS for each in draft.get(key, ())):
        _link_over_midnight(rng, link, later)
    for run in draft["runs"]:
        for item in (run, *run.get("stops", ())):
            _shift(item, later[run["id"]], *_CLOCKS, "skip")
    for closure in draft.get("closures", ()):
        _shift(closure, early + rng.choice([0, DAY]), "from", "until")
    for entry in list(draft.get("exceptions", ())):
        draft["exceptions"].append(dict(entry))
        _shift(entry, early, "from", "until")
        _shift(draft["exceptions"][-1], early + DAY, "from", "until")
    for link in (each for key in LINKS for each in draft.get(key, ())):
        for way in filter(None, (link, link.get("return"))):
            source, target = (later[_listed(way[key])[0]] for key in ("from", "to"))
            _shift(way, source, *_CLOCKS, "skip")
            way |= {"next_day": True} if source > target else {}


def _link_over_midnight(rng, link, later):
    """Each list's runs belong to one date, and no link leads back to the date before."""
    sources, targets = _listed(link["from"]), _listed(link["to"])
    if back := link.get("return"):
        sources, targets = sources + back["to"], targets + back["from"]
    source, target = later[sources[0]], later[targets[0]]
    if back or source < target:
        source = target = rng.choice([source, target])
    later |= dict.fromkeys(sources, source) | dict.fromkeys(targets, target)


def _listed(value):
    return value if isinstance(value, list) else [value]


def _shift(item, seconds, *keys):
    """Clock times. A number is a duration after the first recurrence, and so follows it."""

    def later(clock):
        hours, minutes, *_ = map(int, clock.split(":"))
        return format_clock(max(hours * HOUR + minutes * 60 + seconds, 0))

    for key in (each for each in keys if isinstance(item.get(each), str | list)):
        item[key] = list(map(later, item[key])) if key == "skip" else later(item[key])


def _overnight(rng):
    """Units reach B in the evening and leave in the morning. Others want a place meanwhile."""
    hub = rng.choice([{"platforms": n} for n in (1, 2, 2)] + [{"tracks": {"1": {}, "2": {}}}] * 3)
    sources, targets = (
        [f"{name}{i}" for i in range(rng.choice([1, 1, 2]))] for name in ("in", "out")
    )
    runs = [_shuttle(rng, name, "AB", rng.choice([22, 22, 24])) for name in sources]
    runs += [_shuttle(rng, name, "BC", rng.choice([5, 5, 6])) for name in targets]
    for name in ("rival", "other")[: rng.randint(1, 2)]:
        rival = _shuttle(rng, name, rng.choice(["CB", "BA"]), rng.choice([2, 5, 22, 26, 29]))
        runs.append(rival | {"optional": True, "value": rng.randint(1, 2)})
    link = {"from": sources, "to": targets, "next_day": True, "weight": rng.choice([0, 0.1, 1])}
    link |= {"time": [rng.choice([60, 290, 410]), rng.choice([420, 600, 600])]}
    link |= rng.choice([{}, {}, {"recurrences": 0}, {"recurrences": 1}])
    draft = {
        "spi": 1,
        "stations": {"A": {}, "B": deepcopy(hub), "C": {}},
        "sections": [{"between": ["B", end], "headway": 3} for end in "AC"],
        "runs": runs,
        "turnarounds": [link],
    }
    if rng.random() < 0.4:  # the unit comes home by day
        runs.append(_shuttle(rng, "home", "CB", rng.choice([5, 6])))
        draft["turnarounds"].append({"from": "out0", "to": "home", "time": [2, 90]})
        draft["turnarounds"][-1] |= {"recurrences": 0}
        draft["unit_cost"] = rng.choice([5, 60])
    if rng.random() < 0.3:
        hours = rng.choice([{"from": "5:00", "until": "7:00"}, {"from": "22:00", "until": "25:00"}])
        draft["exceptions"] = [hours | {"move": rng.choice([5, 15]), "cancel": rng.random() < 0.5}]
    return draft


def _shuttle(rng, name, route, hour):
    first = rng.randint(0, 20)
    start = {"at": route[0], "departure": [first, first + rng.choice([0, 5, 25])]}
    start["preferred_departure"] = first + rng.randint(0, 8)
    hours = {"first_recurrence": f"{hour}:00", "periodicity": 60}
    stops = [start, {"at": route[1], "trip": [10, 14]}]
    return {"id": name, **hours, "recurrences": rng.choice([1, 1, 1, 2]), "stops": stops}
