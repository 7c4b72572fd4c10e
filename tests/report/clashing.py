"""Scenarios with no timetable, one for each kind of conflict. A-B-C is a line; B-D is a branch."""

import yaml

from spi.timetable.explanation import Explanation, Scene
from spi.timetable.model import Result

WEEK = {"first": "2028-03-06", "last": "2028-03-12"}  # Monday to Sunday


def run(name, way, leaves, trip=10, dwell=1, **more):
    stops = [{"at": way[0], "departure": leaves}]
    stops += ({"at": at, "trip": trip, "dwell": dwell} for at in way[1:-1])
    stops.append({"at": way[-1], "trip": trip})
    return {"id": name, "first_recurrence": leaves, "stops": stops} | more


def text(*runs, b=None, tracks=2, **more):
    sections = [
        {"between": list(ends), "headway": 3, "tracks": tracks} for ends in ("AB", "BC", "BD")
    ]
    stations = {"A": {}, "B": b or {}, "C": {}, "D": {}}
    draft = {"spi": 1, "stations": stations, "sections": sections, "runs": list(runs)}
    return yaml.safe_dump(draft | more, sort_keys=False)


def refusal(scenario):
    """As planning would give it, but at once. The run `z` has no part in any conflict."""
    culprits = tuple(key for key in scenario.runs if key != "z")
    return Result("infeasible", explanation=Explanation(scene=Scene(culprits)))


_X = run("x", "ABC", "09:00")
_BYSTANDER = run("z", "CBA", "05:30", recurrences=8, periodicity=60)
_JUNCTION = {"conflicts": [{"between": [{"to": "D"}, {"from": "C"}], "time": 2}]}
_CROWD = [
    run(f"r{n}", "AB", "09:00")
    | {"stops": [{"at": "A", "departure": [0, 5]}, {"at": "B", "trip": 10}]}
    for n in range(3)
]

# By name: the scenario; and its first clash's rule, runs, place, and hours.
CLASHES = {
    "headway": (
        text(_X, run("y", "ABD", "09:02"), _BYSTANDER),
        ("headway", "x y", "AB", "09:00", "09:12"),
    ),
    "overtaking": (
        text(_X, run("y", "AB", "09:03", trip=4)),
        ("headway", "x y", "AB", "09:00", "09:10"),
    ),
    "single track": (
        text(_X, run("y", "CB", "09:15"), tracks=1),
        ("single_track", "x y", "BC", "09:11", "09:25"),
    ),
    "halt": (
        text(run("x", "ABC", "09:00", dwell=9), run("y", "ABC", "09:04"), b={"passing": False}),
        ("passing", "x y", "B", "09:10", "09:19"),
    ),
    "tracks": (
        text(run("x", "ABC", "09:00", dwell=9), run("y", "CBD", "09:04"), b={"tracks": [1]}),
        ("reoccupation", "x y", "B", "09:14", "09:15"),
    ),
    "platforms": (
        text(run("x", "ABC", "09:00", dwell=9), run("y", "CBD", "09:04"), b={"platforms": 1}),
        ("platforms", "x y", "B", "09:14", "09:15"),
    ),
    "junction": (
        text(run("x", "ABD", "09:00"), run("y", "CB", "09:02"), b=_JUNCTION),
        ("junction", "x y", "B", "09:10", "09:12"),
    ),
    "closure": (
        text(_X, _BYSTANDER, closures=[{"between": ["B", "C"], "from": "09:05", "until": "09:25"}]),
        ("closure", "x", "BC", "09:11", "09:21"),
    ),
    "connection": (
        text(
            run("x", "AB", "09:00"),
            run("y", "BD", "09:30"),
            connections=[{"from": "x", "to": "y", "at": "B", "time": [3, 10], "recurrences": 1}],
        ),
        ("link", "x y", "B", "09:10", "09:30"),
    ),
    "overload": (text(*_CROWD), ("headway", "r0 r1", "AB", "09:00", "09:10")),
    "own bounds": (
        text(run("x", "ABC", "09:00", travel_time=[5, 8]), _BYSTANDER),
        ("travel_time", "x", "", "09:00", "09:21"),
    ),
    "over midnight": (
        text(
            run("x", "ABC", "24:10", days="Fri"), run("y", "ABD", "00:11", days="Fri-Sat"),
            calendar=WEEK,
        ),
        ("headway", "x y", "AB", "24:10", "24:21"),
    ),
    "closed since the day before": (
        text(
            run("x", "ABC", "05:00"),
            calendar=WEEK,
            closures=[{"between": ["A", "B"], "from": "23:00", "until": "30:00", "days": "Wed"}],
        ),
        ("closure", "x", "AB", "05:00", "05:10"),
    ),
}  # fmt: skip
