"""Made-up problems in DISPLIB's form."""

import random
from itertools import accumulate, pairwise


def train_over(places, start, durations):
    """`places` has the alternative resources of each step."""
    firsts = list(accumulate(map(len, places), initial=1))
    steps = [list(range(first, after)) for first, after in pairwise(firsts)]
    steps.append([firsts[-1]])
    operations = [{"start_ub": 0, "min_duration": 0, "successors": steps[0]}]
    for names, duration, successors in zip(places, durations, steps[1:], strict=True):
        step = {"start_lb": start, "min_duration": duration, "successors": successors}
        operations += (step | {"resources": [{"resource": name}]} for name in names)
    return [*operations, {"successors": []}], start + sum(durations)


def instance_of(trains):
    """Each is due at its earliest end."""
    objective = [
        {"type": "op_delay", "train": n, "operation": len(own) - 1, "threshold": due, "coeff": 1}
        for n, (own, due) in enumerate(trains)
    ]
    return {"trains": [own for own, _ in trains], "objective": objective}


def single_line(seed, trains=5):
    """Trains both ways, of which some cannot take every track."""
    rng = random.Random(seed)
    line = []
    for number in range(4):
        line += [f"s{number}-{track}" for track in range(rng.choice((1, 2, 2, 3)))], [f"b{number}"]
    found = []
    for _ in range(trains):
        way = [rng.sample(own, rng.choice((len(own), max(len(own) - 1, 1)))) for own in line[:-1]]
        durations = [rng.randint(60, 300) if step % 2 else rng.randint(0, 60) for step in range(7)]
        found.append(train_over(way[:: rng.choice((1, -1))], rng.randint(0, 1200), durations))
    return instance_of(found)
