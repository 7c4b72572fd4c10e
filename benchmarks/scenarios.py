"""Compiles scenarios as a planner would, checks each result, and opens its report.

python -m benchmarks.scenarios scenarios/regional.yaml --limits 5 60 --methods auto mip cpsat

The method `cpsat` is a peer: the whole day in CP-SAT, with the same limit and cores.
"""

import argparse
import sys
import tempfile
import time
from itertools import product
from pathlib import Path

import spi
from benchmarks.measure import SPI, measure, print_head, print_row
from spi.compiler.compile import compile_scenario
from spi.solver.portfolio.pool import available_cores
from tests.browser import headless


def seconds_to_open(report: Path) -> tuple[float, float]:
    """Until the overview is painted, and the longest that another view then takes."""
    painted = "new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"
    with headless() as browser:
        page, spans = browser.new_page(), []
        for view in ("overview", "graph", "timetables", "station", "links", "capacity", "compiled"):
            started = time.monotonic()
            page.goto(f"{report.as_uri()}#{view}")
            page.evaluate(painted)
            spans.append(round(time.monotonic() - started, 2))
    return spans[0], max(spans[1:])


def command(method: str, path: Path, folder: str, limit: float, seed: int) -> list[object]:
    if method == "cpsat":
        peer = sys.executable, "-m", "benchmarks.whole_day"
        return [*peer, path, folder, limit, available_cores(), seed]
    options = "--time-limit", limit, "--method", method, "--seed", seed
    return [*SPI, "compile", path, "-o", folder, *options]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", nargs="+", type=Path)
    parser.add_argument("--limits", nargs="+", type=float, default=[60], help="seconds")
    parser.add_argument("--methods", nargs="+", default=["auto"])
    parser.add_argument("--seeds", nargs="+", type=int, default=[0])
    options = parser.parse_args()
    print_head(
        *(
            "scenario",
            "method",
            "limit",
            "seed",
            "read and compile, s",
            "first valid, s",
            "status",
            "objective",
        ),
        *(
            "bound",
            "at half time",
            "whole command, s",
            "MB",
            "report, MB",
            "opens in, s",
            "slowest view, s",
        ),
    )
    for path, method, limit, seed in product(
        options.scenarios, options.methods, options.limits, options.seeds
    ):
        started = time.monotonic()
        scenario = spi.load(path)
        compile_scenario(scenario, period=scenario.period // 60)
        cells = [path.stem, method, limit, seed, round(time.monotonic() - started, 2)]
        with tempfile.TemporaryDirectory() as folder:
            run = measure(*command(method, path, folder, limit, seed))
            if not Path(folder, "timetable.json").exists():
                raise SystemExit(run.output)
            result, report = (
                spi.load_timetable(Path(folder, "timetable.json")),
                Path(folder, "index.html"),
            )
            if result.trains and (violations := spi.check(scenario, result).violations):
                raise SystemExit(f"{path.stem} is invalid: {violations[0]}")
            first = next(
                (point.seconds for point in result.progress if point.objective is not None), None
            )
            cells += [
                first,
                result.status,
                *(value and round(value, 1) for value in (result.objective, result.bound)),
            ]
            early = [point.objective for point in result.progress if point.seconds <= limit / 2]
            cells += [early[-1] if early else None, round(run.seconds, 1), round(run.megabytes)]
            if report.exists():
                cells += [round(report.stat().st_size / 1e6, 2), *seconds_to_open(report)]
            print_row(cells)


if __name__ == "__main__":
    main()
