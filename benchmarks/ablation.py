"""What each part of the search is worth: one core, a fixed amount of work, one part off.

python -m benchmarks.ablation DATA/pesplib/R1L1.txt scenarios/regional.yaml
"""

import argparse
import time
from pathlib import Path
from statistics import mean
from typing import Any

import spi
from benchmarks.measure import print_head, print_row
from spi.compiler.compile import compile_scenario
from spi.pesp.classical import to_network
from spi.pesp.evaluate import evaluate
from spi.pesp.formats.read import read_instance
from spi.pesp.network import Network
from spi.pesp.presolve import presolve
from spi.solver.mip.limits import Limit
from spi.solver.mip.parts import improve
from spi.solver.search import Attempt, Search

IN_BOTH: dict[str, dict[str, Any]] = {
    "annealing": {"hot": 1e-6, "warm": 1e-6, "cold": 1e-6, "whole_heat": 1e-6},
    "rebuilds": {"rebuild_rate": 0.0},
    "adaptive penalties": {"decay": 0.0, "settle": 1.0},
}
IN_PESPS: dict[str, dict[str, Any]] = {
    "cluster shifts": {"shift_rate": 0.0},
    "population and grafts": {"sweeps_per_member": 1e12},
}
IN_SCENARIOS: dict[str, dict[str, Any]] = {
    "chasing conflicts": {"chase": 0},
    "drawn dwells and trips": {"inner": 0.0},
    "anneals of the whole": {"whole_sweeps": ()},
    "regions": {"whole_sweeps": (12, 10**9), "whole_share": 0.9},
    "repeating what gained": {"repeating": 0.0},
    "slower cooling after failures": {"persistence": 0.0},
}
WITHOUT = IN_BOTH | IN_PESPS | IN_SCENARIOS
POLISHES = {"then the fixed-order LP": 0}


def network_of(path: Path) -> Network:
    if path.suffix != ".yaml":
        return presolve(to_network(read_instance(path))).network
    scenario = spi.load(path)
    return presolve(compile_scenario(scenario, period=scenario.period // 60).network).network


def searched(network: Network, seed: int, work: float, change: dict[str, Any]) -> Attempt:
    search, done = Search(network, seed, **change), 0.0
    while done < work:
        done += search.step(done / work) / 1e6
    assert search.best
    return search.best


def column(network: Network, seeds: list[int], work: float) -> list[str]:
    whole = [searched(network, seed, work, {}) for seed in seeds]

    def change(costs: list[float]) -> str:
        return f"{100 * (mean(costs) / mean(each.cost for each in whole) - 1):+.2f} %"

    costs = [each.cost for each in whole]
    cells = [f"{100 * (max(costs) / min(costs) - 1):.2f} %"]
    for name, off in WITHOUT.items():
        if name in (IN_SCENARIOS if network.cyclic else IN_PESPS):
            cells.append("not used")
            continue
        found = [searched(network, seed, work, off) for seed in seeds]
        cells.append(
            "invalid" if any(a.violations for a in found) else change([a.cost for a in found])
        )
    for trees in POLISHES.values():
        costs = []
        for attempt in whole:
            times = improve(network, attempt.times, trees, Limit(time.monotonic() + 2), 0).times
            costs.append(attempt.cost if times is None else evaluate(network, times).cost)
        cells.append(change(costs))
    return cells


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("inputs", nargs="+", type=Path)
    parser.add_argument("--work", type=float, default=5, help="units, of roughly a second")
    parser.add_argument("--seeds", nargs="+", type=int, default=list(range(5)))
    options = parser.parse_args()
    columns = [column(network_of(path), options.seeds, options.work) for path in options.inputs]
    print_head("change", *(path.stem for path in options.inputs))
    names = ["spread of the seeds", *(f"without {name}" for name in WITHOUT), *POLISHES]
    for row in zip(names, *columns, strict=True):
        print_row(row)


if __name__ == "__main__":
    main()
