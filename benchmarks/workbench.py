"""How soon `spi edit` shows the conflicts of a drag, and the new plan after its release.

python -m benchmarks.workbench SCENARIO [--drags 12]

For a feed, import it with `--slack 2`. A copy is edited, in Chromium. Trains of the diagram that
opens first are dragged by random minutes, and a drag that cannot fit is undone.
"""

import argparse
import random
import shutil
import tempfile
import time
from collections import defaultdict
from pathlib import Path
from statistics import median

from benchmarks.measure import print_head, print_row
from tests.browser import headless
from tests.workbench.planner import Planner, Server

# From each move of the pointer until the frame after it is painted.
_TIMING = """() => {
  window.delays = [];
  addEventListener("pointermove", ({ timeStamp, buttons }) => buttons &&
    requestAnimationFrame(() => setTimeout(() => delays.push(performance.now() - timeStamp))),
    true);
}"""
_GRIPS = """() => {
  const [{ trains, path, from, to }] = spiReport.drawings();
  const { timeOfTrain, idOf } = spiReport.day;
  return trains.flatMap((train) => {
    const isInView = (leg) =>
      [0, 1].every((end) => path.includes(train.run.stops[leg + end])) &&
      timeOfTrain(train, 2 * leg) > from + 900 && timeOfTrain(train, 2 * leg + 1) < to - 900;
    const leg = [...train.run.legs.keys()].find(isInView);
    return leg == null ? [] : [[idOf(train), 2 * leg]];
  });
}"""


def timed_drags(planner: Planner, count: int, rng: random.Random) -> dict[str, list[float]]:
    seconds = defaultdict(list)
    for _ in range(count):
        train, event = rng.choice(planner.page.evaluate(_GRIPS))
        planner.hold(train, rng.choice([-1, 1]) * rng.randint(2, 12), event)
        is_clear = not planner.page.locator("#readout .conflict").count()
        released = time.monotonic()
        fits = "checked" in planner.let_go()
        kind = "it cannot fit" if not fits else "it is clear" if is_clear else "others give way"
        seconds[kind].append(time.monotonic() - released)
        if not fits:
            planner.press("Undo")
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenario", type=Path)
    parser.add_argument("--drags", type=int, default=12)
    parser.add_argument("--seed", type=int, default=0)
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, headless() as browser:
        server = Server(Path(shutil.copy(asked.scenario, folder)))
        try:
            planner = Planner(browser, server)
            planner.page.evaluate(_TIMING)
            seconds = timed_drags(planner, asked.drags, random.Random(asked.seed))
            delays = [each / 1000 for each in planner.page.evaluate("delays")]
        finally:
            server.process.kill()
    print_head("seconds", "count", "median", "most")
    for name, own in {"to the conflicts of a move": delays, **seconds}.items():
        print_row([name, len(own), f"{median(own):.3f}", f"{max(own):.3f}"])


if __name__ == "__main__":
    main()
