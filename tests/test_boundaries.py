"""Where a rule holds exactly or fails by one step, the checker, the network and presolve agree.

The checker leads to each boundary, and shares no code with the other two. The whole-day model
confirms the places to which it has led.
"""

import random
from collections import Counter
from functools import cache
from itertools import count

import pytest

import spi
from spi.timetable.model import event_times
from tests.by_hand import retimed
from tests.judges import Judges
from tests.oracle import best_timetable, judge, optimum
from tests.random_boundaries import edge, screws_between_trains, screws_of_runs
from tests.random_scenarios import random_scenario

# With the kinds of violation that must be met one step beyond a boundary.
MIXES = {
    ("oddities",): {"headway", "slot", "trip"},
    ("units", "symmetry"): {"link"},
    ("platforms", "unowed", "exceptions"): {"link"},
    ("tracks", "coupling"): {"reoccupation"},
    ("tracks", "unowed", "exceptions"): {"reoccupation"},
    ("junctions", "tracks"): {"junction"},
    ("closures", "exceptions"): {"closure"},
    ("closures", "routes", "preferences"): {"closure"},
    ("shared", "platforms"): {"headway"},
}
SEEDS = range(3)
PERIODS = (60, None, 120)
each_mix = pytest.mark.parametrize("features", MIXES, ids="+".join)


@cache
def day(seed, features):
    """The seed's first scenario in which every run has trains, and its best timetable."""
    for attempt in count():
        scenario = random_scenario(f"{seed} {attempt}", *features)
        best = best_timetable(scenario)
        if best and {train.run for train in best.trains} == scenario.runs.keys():
            return scenario, (best.trains, best.patterns)


@each_mix
@pytest.mark.slow
def test_a_rule_that_is_tightened_round_a_timetable_holds_to_the_step(features):
    kinds = Counter()
    for seed in SEEDS:
        (scenario, timetable), rng = day(seed, features), random.Random(seed)
        own = list(screws_of_runs(scenario))
        screws = [*screws_between_trains(scenario), *rng.sample(own, len(own) // 2)]
        broken = None
        for screw in rng.sample(screws, len(screws)):
            exact, beyond = edge(scenario, screw, *timetable)
            if exact and exact != scenario:
                scenario = exact
                assert not Judges(exact, PERIODS[seed % 3]).agreed(*timetable), (seed, screw)
            if beyond:
                broken = beyond
                kinds.update(Judges(beyond, PERIODS[seed % 3]).agreed(*timetable))
        assert judge(scenario, *timetable) and not judge(broken, *timetable), seed
        result = spi.compile(scenario, workers=1)
        assert (result.status, result.objective) == ("optimal", pytest.approx(optimum(scenario)[1]))
    assert kinds.keys() >= MIXES[features]


def shifted(trains, patterns, run, recurrence, events, seconds):
    """These events of one train, or with None of the whole run, come so much later."""

    def later(times):
        return tuple(time + seconds * (event in events) for event, time in enumerate(times))

    if run in patterns and recurrence is None:
        patterns = patterns | {run: later(patterns[run])}
    return tuple(
        retimed(train, later(event_times(train)))
        if train.run == run and recurrence in (None, train.recurrence)
        else train
        for train in trains
    ), patterns


@each_mix
def test_trains_that_move_step_by_step_meet_each_rule_at_the_same_place(features):
    valid = 0
    for seed in SEEDS:
        (scenario, timetable), rng = day(seed, features), random.Random(seed)
        judges = Judges(scenario, PERIODS[(seed + 1) % 3])
        for _ in range(25):
            train, step = rng.choice(timetable[0]), rng.choice([-1, 1]) * scenario.resolution
            is_alone = train.recurrence in scenario.freed_trains(train.run) and rng.random() < 0.7
            every = range(len(event_times(train)))
            cut = rng.choice(every)
            events = rng.choice([every, every[cut:], every[: cut + 1]])
            move = train.run, train.recurrence if is_alone else None, events, step
            while not judges.agreed(*(onward := shifted(*timetable, *move))):
                timetable, valid = onward, valid + 1
    assert valid > 10
