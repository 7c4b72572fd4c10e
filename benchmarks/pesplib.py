"""Runs spi, plain SCIP and CP-SAT one after another, and tabulates the gap to the record.

python -m benchmarks.pesplib DATA --limit 60
"""

import argparse
import csv
import tempfile
from collections import defaultdict
from pathlib import Path
from statistics import mean

from benchmarks.measure import SPI, measure, print_head, print_row
from benchmarks.peers import PEERS
from spi.pesp.formats.read import read_instance, read_solution
from spi.pesp.instance import check_solution
from spi.solver.portfolio.pool import available_cores


def find_instances(data: Path, patterns: list[str]) -> list[Path]:
    """PESPlib files and LinTim folders, at any depth."""
    files = [file for file in data.rglob("*.txt") if ";" in file.read_text(errors="replace")[:200]]
    folders = [file.parent for file in data.rglob("Activities.csv")]
    return sorted(path for path in files + folders if any(map(Path(path.stem).match, patterns)))


def read_records(data: Path) -> dict[str, float]:
    return {
        row["instance"]: float(row["record"])
        for file in data.rglob("records.csv")
        for row in csv.DictReader(file.read_text().splitlines())
    }


def objective_of(solver: str, path: Path, seed: int, options: argparse.Namespace) -> float | None:
    """Recomputed from the solution's file, whatever the solver claims."""
    with tempfile.TemporaryDirectory() as scratch:
        solution = Path(options.keep or scratch, f"{path.stem}-{solver}-{seed}.txt")
        solution.unlink(missing_ok=True)
        limit, workers = options.limit, options.workers
        command = [SPI[0], "-m", "benchmarks.peers", solver, path, solution, limit, workers, seed]
        if solver == "spi":
            command = [*SPI, "pesp", "solve", path, "-o", solution, "--time-limit", limit]
            command += ["--workers", workers, "--seed", seed]
        measure(*command, kill_after=1.5 * limit + 30)
        if not solution.exists():
            return None
        violations, objective = check_solution(read_instance(path), read_solution(solution))
    if violations:
        raise SystemExit(f"{solver} gave an invalid solution of {path.stem}: {violations[0]}")
    return objective


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="holds instances, and records.csv")
    parser.add_argument("--limit", type=float, default=60, help="seconds for each solve")
    parser.add_argument("--solvers", nargs="+", choices=["spi", *PEERS], default=["spi", *PEERS])
    parser.add_argument("--instances", nargs="+", default=["*"], help="names, with wildcards")
    parser.add_argument("--seeds", nargs="+", type=int, default=[0])
    parser.add_argument("--workers", type=int, default=available_cores())
    parser.add_argument("--keep", type=Path, help="a folder for the solutions")
    options = parser.parse_args()

    records, gaps = read_records(options.data), defaultdict(list)
    print_head("instance", "record", *(t for name in options.solvers for t in (name, "gap")))
    for path in find_instances(options.data, options.instances):
        record = records.get(path.stem)
        cells: list[object] = [path.stem, round(record) if record else ""]
        for solver in options.solvers:
            found = [objective_of(solver, path, seed, options) for seed in options.seeds]
            value = None if None in found else mean(each or 0 for each in found)
            if value and record:
                gaps[solver].append(100 * (value / record - 1))
            gap = f"{gaps[solver][-1]:.2f} %" if value and record else ""
            if value and record and len(found) > 1:
                each = (f"{100 * ((own or 0) / record - 1):.2f}" for own in found)
                gap += f" ({', '.join(each)})"
            cells += [value and round(value), gap]
        print_row(cells)
    for solver, own in gaps.items():
        print(
            f"{solver}: mean gap {mean(own):.2f} %, worst {max(own):.2f} %, over {len(own)} solved"
        )


if __name__ == "__main__":
    main()
