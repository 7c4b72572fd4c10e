"""How long an open page takes to show a new plan: to render it, and to draw it in place.

python -m benchmarks.redrawing SCENARIO

Each round shifts one train. For a feed, import it with `--slack 2`. This needs Chromium.
"""

import argparse
import tempfile
import time
from pathlib import Path

import spi
from benchmarks.report import Stopwatch
from spi.planning.options import Options
from spi.planning.plan import Plan, plan
from spi.report.render import render_live
from spi.scenario.model import Scenario
from spi.solver.settings import Settings
from spi.timetable.model import Result
from tests.browser import headless

_SHIFT = 5  # minutes
_LIMIT = 15  # seconds for a plan


def planned(scenario: Scenario, start: Result | None = None) -> Plan:
    return plan(scenario, Options(scenario.period // 60, start=start, solver=Settings(_LIMIT)))


def rendered(own: Plan) -> tuple[str, str]:
    start = time.process_time()
    text = render_live(own.scenario, own.result, day=own.day)
    return text, f"{len(text) / 1e6:.1f} MB in {time.process_time() - start:.2f} s of CPU"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenario", type=Path)
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    scenario = spi.load(arguments.scenario)
    first = planned(scenario)
    trains, rounds = first.result.trains, arguments.rounds
    with tempfile.TemporaryDirectory() as folder, headless() as browser:
        path = Path(folder, "index.html")
        path.write_text(rendered(first)[0], "utf-8")
        watch = Stopwatch(browser)
        watch.page.goto(f"{path.as_uri()}#graph")
        for train in (trains[len(trains) * n // (rounds + 1)] for n in range(1, rounds + 1)):
            edited = spi.edit(scenario, {"trains": [train.id], "shift": _SHIFT})
            own = planned(edited, first.result)
            text, rendering = rendered(own)
            watch.page.evaluate("(text) => void (window.newer = text)", text)
            drawing = watch.timed(watch.page.evaluate, "spiReport.show(window.newer)")
            print(f"{train.id}, {own.result.status}: {rendering}; drawn in {drawing}")


if __name__ == "__main__":
    main()
