"""spi and CP-SAT on DISPLIB. The library's own verifier judges every solution.

python -m benchmarks.displib FOLDER [NAME ...] [--limit 60] [--solvers spi cpsat]

FOLDER has the instances, `displib_verify.py`, and a `records.csv` with `instance` and `best`.
"""

import argparse
import csv
import re
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path
from statistics import fmean

from benchmarks.measure import SPI, measure, print_head, print_row


def with_spi(instance: Path, solution: Path, limit: float, seed: int) -> None:
    scenario, folder = solution.with_suffix(".yaml"), solution.with_suffix("")
    measure(*SPI, "import", "displib", instance, "-o", scenario)
    measure(*SPI, "compile", scenario, "-o", folder, "--time-limit", limit, "--seed", seed)
    measure(*SPI, "export", "displib", scenario, folder / "timetable.json", "-o", solution)


def with_cp_sat(instance: Path, solution: Path, limit: float, seed: int) -> None:
    measure(sys.executable, "-m", "benchmarks.displib_peer", instance, solution, limit, seed)


SOLVERS = {"spi": with_spi, "cpsat": with_cp_sat}


def verified(instance: Path, solution: Path) -> int | None:
    """The objective. A solution that the verifier refuses ends the benchmark."""
    if not solution.exists():
        return None
    command = [sys.executable, instance.with_name("displib_verify.py"), instance, solution]
    said = subprocess.run([*map(str, command)], capture_output=True, text=True, check=True).stdout
    (objective,) = re.findall(r"feasible with objective value (\d+)", said)
    return int(objective)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*", default=["nor"], help="the beginnings of names")
    parser.add_argument("--limit", type=float, default=60)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--solvers", nargs="+", choices=SOLVERS, default=list(SOLVERS))
    asked = parser.parse_args()
    with open(asked.folder / "records.csv") as table:
        records = {row["instance"]: int(row["best"]) for row in csv.DictReader(table)}
    gaps: dict[str, list[float]] = defaultdict(list)
    print_head("instance", "best known", *(t for name in asked.solvers for t in (name, "gap")))
    for instance in sorted(asked.folder.glob("*.json")):
        if not instance.stem.startswith(tuple(asked.names)):
            continue
        best, cells = records[instance.stem], list[object]()
        for name in asked.solvers:
            with tempfile.TemporaryDirectory() as folder:
                solution = Path(folder, "solution.json")
                SOLVERS[name](instance, solution, asked.limit, asked.seed)
                found = verified(instance, solution)
            gaps[name] += [100 * (found / best - 1)] if found is not None else []
            cells += found, "" if found is None else f"{gaps[name][-1]:.2f} %"
        print_row([instance.stem, best, *cells])
    for name, own in gaps.items():
        mean = f"{fmean(own):.2f} %" if own else "none"
        print(f"{name}: {len(own)} solved, {sum(gap <= 0 for gap in own)} best, mean gap {mean}")


if __name__ == "__main__":
    main()
