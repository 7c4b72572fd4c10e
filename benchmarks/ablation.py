"""What each part of the search is worth: one core, a fixed amount of work, one part off.

python -m benchmarks.ablation DATA/pesplib/R1L1.txt scenarios/regional.yaml
"""

import argparse
import time
from concurrent.futures import Executor, ProcessPoolExecutor
from functools import partial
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
from spi.solver.heuristics.driver.population import Solution
from spi.solver.heuristics.search import Search
from spi.solver.mip.limits import Limit
from spi.solver.mip.parts import improve
from spi.solver.portfolio.pool import available_cores

Change = dict[str, Any]  # of the search's parameters

_FROZEN = 1e-6
IN_SCENARIOS: dict[str, Change] = {
    "annealing": {"region_temperature": (_FROZEN, _FROZEN)}
    | dict.fromkeys(("cold", "whole_temperature"), _FROZEN),
    "rebuilds": {"rebuild_rate": 0.0},
    "adaptive penalties": {"decay": 0.0, "settle": 1.0},
    "chasing conflicts": {"chain_length": 0},
    "drawn dwells and trips": {"inner": 0.0},
    "anneals of the whole": {"first_sweeps": 0},
    "gentle anneals": {"gentle_from": 10**9},
    "regions": {"gentle_from": 0, "whole_sweeps": 10**9, "whole_share": 0.9},
    "slower cooling after failures": {"persistence": 0.0},
}
IN_PESPS: dict[str, Change] = {
    "annealing": {"cold": _FROZEN}
    | dict.fromkeys(("initial_temperature", "child_temperature"), (_FROZEN, _FROZEN)),
    "rebuilds": {"rebuild_rate": 0.0, "initial_rebuild_rate": 0.0},
    "adaptive penalties": {"decay": 0.0},
    "crossovers": {"crossover_share": 0.0},
    "spacing": {"spacing": 0.0},
}


def network_of(path: Path) -> Network:
    if path.suffix != ".yaml":
        return presolve(to_network(read_instance(path))).network
    scenario = spi.load(path)
    return presolve(compile_scenario(scenario, period=scenario.period // 60).network).network


def searched(network: Network, work: float, change: Change, seed: int) -> Solution:
    search, done = Search(network, seed, **change), 0.0
    while done < work:
        done += search.step(done / work) / 1e6
    assert search.best
    return search.best


def polished_cost(network: Network, attempt: Solution) -> float:
    times = improve(network, attempt.times, 0, Limit(time.monotonic() + 2), 0).times
    return attempt.cost if times is None else evaluate(network, times).cost


def column(network: Network, seeds: list[int], work: float, pool: Executor) -> dict[str, str]:
    """The searches count their work, so it does not matter that they run side by side."""
    changes: dict[str, Change] = {"": {}, **(IN_PESPS if network.cyclic else IN_SCENARIOS)}
    runs = {
        name: pool.map(partial(searched, network, work, off), seeds)
        for name, off in changes.items()
    }
    found = {name: list(attempts) for name, attempts in runs.items()}
    whole = found.pop("")
    costs = [each.cost for each in whole]

    def change(others: list[float]) -> str:
        return f"{100 * (mean(others) / mean(costs) - 1):+.2f} %"

    cells = {"spread of the seeds": f"{100 * (max(costs) / min(costs) - 1):.2f} %"}
    for name, attempts in found.items():
        is_valid = not any(each.violations for each in attempts)
        cells[f"without {name}"] = change([a.cost for a in attempts]) if is_valid else "invalid"
    polished = pool.map(partial(polished_cost, network), whole)
    return cells | {"then the fixed-order LP": change(list(polished))}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("inputs", nargs="+", type=Path)
    parser.add_argument("--work", type=float, default=5, help="units, of roughly a second")
    parser.add_argument("--seeds", nargs="+", type=int, default=list(range(5)))
    options = parser.parse_args()
    with ProcessPoolExecutor(available_cores()) as pool:
        networks = map(network_of, options.inputs)
        columns = [column(each, options.seeds, options.work, pool) for each in networks]
    print_head("change", *(path.stem for path in options.inputs))
    for name in dict.fromkeys(name for each in columns for name in each):
        print_row([name, *(each.get(name, "") for each in columns)])


if __name__ == "__main__":
    main()
