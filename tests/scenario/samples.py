from pathlib import Path

import pytest

from spi.errors import InputError
from spi.scenario.read.document import parse_scenario

ROOT = Path(__file__).parents[2]
CASES = sorted((ROOT / "tests" / "cases").glob("*.yaml"))
EXAMPLES = sorted((ROOT / "scenarios").glob("*.yaml"))

CLEAN = """\
spi: 1
name: Zürich to Luzern
stations:
  ZG: {name: Zug, min_transfer: 3, lat: 47.174, lon: 8.515}
  Cham: {name: Cham}
  Lü: {name: Luzern}
sections:
  - {between: [ZG, Cham], tracks: 1, headway: 2, clearance: 1}
  - between: [Cham, Lü]
    headway: 2
runs:
  - id: south
    line: S1
    first_recurrence: 06:00
    periodicity: 30
    recurrences: 36
    stops:
      - {at: ZG, departure: [5, 12]}
      - {at: Cham, trip: [5, 6], dwell: [30s, 2]}
      - {at: Lü, trip: 20}
  - id: north
    first_recurrence: 16:00
    periodicity: 60
    last_recurrence: 18:00
    stops:
      - {at: Lü, departure: [16:35, 16:55]}
      - {at: Cham, trip: [15, 17], pass: true}
      - {at: ZG, trip: [3, 4]}
connections:
  - {from: north, to: south, at: ZG, time: [1, 30]}
"""


def edited(*changes):
    """CLEAN with each pair of old and new text replaced once."""
    text = CLEAN
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert old in text
        text = text.replace(old, new, 1)
    return text


def with_runs(*runs):
    return edited("connections:", "".join(f"  - {run}\n" for run in runs) + "connections:")


def problems(text):
    with pytest.raises(InputError) as caught:
        parse_scenario(text, "day.yaml")
    return caught.value.problems


# A - B - C - D, a branch B - E, and a long way round from A to D through F.
NETWORK = """\
spi: 1
stations:
  A:
  B: {tracks: {1: {neighbours: [A, C]}, 2: {}, 3: {platform: false}}}
  C:
  D:
  E:
  F:
sections:
  - {between: [A, B], headway: 2, length: 3}
  - {between: [B, C], headway: 2, length: 3}
  - {between: [C, D], headway: 2, length: 4}
  - {between: [B, E], headway: 2, length: 5}
  - {between: [A, F], headway: 2, length: 6}
  - {between: [F, D], headway: 2, length: 6}
"""


def on_network(*runs, more=""):
    """The runs start at line 17. Those that are like no other go hourly from 06:00, thrice."""
    hours = "first_recurrence: 06:00, periodicity: 60, recurrences: 3"
    rows = (run if "like" in run.split("stops")[0] else f"{hours}, {run}" for run in runs)
    return NETWORK + "runs:\n" + "".join(f"  - {{{row}}}\n" for row in rows) + more


def minutes(span):
    return span and [end / 60 for end in span]


def trips(run):
    return [(stop.at, *minutes(stop.trip)) for stop in run.stops[1:]]


EVERYTHING = """\
spi: 1
supplement: 5%
unit_cost: 10
stations:
  A: {gtfs: [a1, "02"]}
  B:
    reoccupation: 2
    tracks: {1: {neighbours: [A, C]}, 2: {}, 3: {platform: false}}
    conflicts: [{between: [{to: E}, {from: C, track: 1}], time: 2}]
  C:
  D: {tracks: [1, 2]}
  E: {tracks: {1: {from: B}, 2: {to: [B]}}, rotation: 2}
  F: {plain_line: true}
sections:
  - {between: [A, B], headway: 2, length: 3}
  - {id: slow, between: [B, C], headway: 2, length: 3}
  - {id: fast, between: [B, C], headway: 2, length: 3}
  - {between: [C, D], headway: 2, length: 4.5}
  - {between: [B, E], headway: 2, length: 5, block: true, only: [S], headways: [{time: 1}]}
  - {between: [A, F], headway: 2, length: 6}
  - {between: [F, D], headway: 2, length: 6}
runs:
  - id: south
    line: S
    units: 2
    colour: "#d02030"
    headsign: Dale
    numbers: [11, null, 15]
    gtfs: {route_id: S, trip_id: [a, null, c]}
    first_recurrence: 06:00
    periodicity: 60
    recurrences: 3
    preference: 2
    published: [5, [12, 13], 22]
    stops:
      - {at: A, departure: [0, 20], alighting: false, gtfs: a1}
      - {at: B, trip: [6, 8], dwell: 1, track: 2, platform: 2a}
      - {at: D, trip: [9, 12], via: fast, gtfs: [{stop_id: d, portion: 1, stands: 30}, d2]}
  - {id: north, like: south, reverse: true, supplement: 7.5%}
  - {id: x, like: south, first_recurrence: 06:30, changes: [{at: C, dwell: 1, public: false}]}
  - {id: y, like: x, reverse: true, public: false, value: 3}
  - id: z
    line: S
    first_recurrence: 07:00
    stops: [{at: A}, {at: F, pass: true}, {at: D, trip: 15, preferred_arrival: 07:20}]
  - {id: short, like: south, to: C, first_recurrence: 06:10, recurrences: 1}
connections:
  - {from: south, to: north, at: B, time: [2, 50], assumed: true, first_recurrence: 06:00}
turnarounds:
  - {from: z, to: north, time: [5, 9], recurrences: 0}
  - from: [south, x]
    to: [north, y]
    time: [3, 63]
    through: true
    recurrences: 1
    return: {from: [north, y], to: [south, x], through: false, recurrences: 1}
closures:
  - {between: [C, B], via: slow, from: 10:00, until: 12:00, tracks: 1}
exceptions:
  - {from: 06:00, until: 08:00, runs: [x, y], move: 15, cancel: true, weight: 2}
  - {from: 07:00, until: 08:00, runs: z, earlier: 2, tracks: true, extra_units: false}
headways: [{leader: freight, follower: IC, time: 5}]
gtfs:
  routes: [{route_id: S, route_long_name: "A, B and D", route_desc: ""}]
"""
