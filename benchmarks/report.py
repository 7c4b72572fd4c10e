"""How long a report takes to write, to open, and to change its view and its date.

python -m benchmarks.report SCENARIO TIMETABLE

For a feed, import it with `--dates all --slack 0` and compile it first. This needs Chromium.
"""

import argparse
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from playwright.sync_api import Browser

import spi
from spi.files.collector import without_garbage_collection
from spi.planning.given.saved import fitted, projection_of
from spi.report.render import render_report
from spi.timetable.day import Day
from tests.browser import headless

_PAINTED = "new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"


def write(scenario_file: Path, timetable_file: Path, path: Path) -> None:
    scenario, result = fitted(spi.load(scenario_file), spi.load_timetable(timetable_file))
    projection = projection_of(scenario, result)
    day = Day(scenario, result.trains, result.patterns)
    start = time.process_time()
    path.write_text(without_garbage_collection()(render_report)(day, result, projection), "utf-8")
    seconds, megabytes = time.process_time() - start, path.stat().st_size / 1e6
    print(f"{len(scenario.runs):,} runs, {scenario.calendar.length} dates: ", end="")
    print(f"{megabytes:.1f} MB written in {seconds:.1f} s of CPU")


class Stopwatch:
    """Times a page until it is painted. The CPU time is that of the page's own thread."""

    def __init__(self, browser: Browser) -> None:
        self.page = browser.new_page(viewport={"width": 1300, "height": 900})
        self.page.set_default_timeout(600_000)
        self.page.on("pageerror", lambda error: print(error.stack))
        self._session = self.page.context.new_cdp_session(self.page)
        self._session.send("Performance.enable", {"timeDomain": "threadTicks"})

    def _worked(self) -> float:
        metrics = self._session.send("Performance.getMetrics")["metrics"]
        return next(each["value"] for each in metrics if each["name"] == "ThreadTime")

    def timed(self, action: Callable[[str], object], argument: str) -> str:
        start, before = time.perf_counter(), self._worked()
        action(argument)
        self.page.evaluate(_PAINTED)
        return f"{time.perf_counter() - start:5.2f} s ({self._worked() - before:.2f} s of CPU)"


def browse(path: Path) -> None:
    with headless() as browser:
        watch = Stopwatch(browser)
        page, timed = watch.page, watch.timed
        print(f"{'opens':14}{timed(page.goto, path.as_uri())}")
        for view in page.locator("nav a").evaluate_all("(tabs) => tabs.map((tab) => tab.hash)")[1:]:
            row = f"{view:14}{timed(page.goto, path.as_uri() + view)}"
            if page.locator("#date-bar").count():
                key = "p" if page.input_value("#date") != "0" else "n"
                row += f", another date {timed(page.keyboard.press, key)}"
            print(row)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenario", type=Path)
    parser.add_argument("timetable", type=Path)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "index.html")
        write(arguments.scenario, arguments.timetable, path)
        browse(path)


if __name__ == "__main__":
    main()
