"""CP-SAT on a DISPLIB instance, with its default settings and all cores.

python -m benchmarks.displib_peer INSTANCE SOLUTION SECONDS SEED

It has the freedom that spi's import gives: the same limits on lateness, and a station track
stays free for a second between two trains. Its solution is closed up like spi's.
"""

import os
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

from ortools.sat.python import cp_model

from spi.exchange.displib.lateness import earliest_starts, most_lateness
from spi.exchange.displib.read import trains_and_places
from spi.exchange.displib.write import Start, closed_up_json

_SLACK = 3600


def main(instance: str, solution: str, seconds: str, seed: str) -> None:
    trains, places = trains_and_places(instance)
    model, costs = cp_model.CpModel(), []
    holdings: dict[str, list[Any]] = defaultdict(list)
    starts, taken, most = [], {}, most_lateness(trains, _SLACK)
    for number, train in enumerate(trains):
        earliest = earliest_starts(train)
        end = earliest[-1] + most[number]
        latest = (end if step.latest is None else step.latest for step in train.steps)
        own = [model.new_int_var(*ends, "") for ends in zip(earliest, latest, strict=True)]
        starts.append(own)
        for index, step in enumerate(train.steps):
            if step.due is not None:
                costs.append(train.weight * (late := model.new_int_var(0, end, "")))
                model.add(late >= own[index] - step.due)
            if index + 1 == len(own):
                break
            gap = places.of_steps[number][index] not in places.blocks
            length = model.new_int_var(step.duration + gap, end, "")
            model.add(own[index] + length == own[index + 1] + gap)
            uses = taken[number, index] = {key: model.new_bool_var("") for key in step.operations}
            model.add_exactly_one(uses.values())
            for key in filter(None, uses):
                ends = own[index], length, own[index + 1] + gap
                holdings[key].append(model.new_optional_interval_var(*ends, uses[key], ""))
    for intervals in holdings.values():
        model.add_no_overlap(intervals)
    model.minimize(sum(costs))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = float(seconds)
    solver.parameters.num_workers, solver.parameters.random_seed = os.cpu_count() or 1, int(seed)
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return

    def start(number: int, index: int) -> Start:
        used = (key for key, uses in taken.get((number, index), {}).items() if solver.value(uses))
        return Start(solver.value(starts[number][index]), number, index, next(used, None))

    found = [[start(n, index) for index in range(len(own))] for n, own in enumerate(starts)]
    Path(solution).write_text(closed_up_json(trains, found, instance)[0])


if __name__ == "__main__":
    main(*sys.argv[1:])
