"""Seconds from a change to a checked plan of an imported feed: in Python, and from a saved file.

python -m benchmarks.replanning FEED DATE

The file is read and planned as under `--watch` and `spi edit`. The report's time is not counted.
"""

import json
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import spi
from benchmarks.measure import SPI, measure, print_head, print_row
from spi.planning.options import Options
from spi.planning.replanning import Replanner
from spi.scenario.identity import train_ids
from spi.scenario.model import Scenario
from spi.scenario.times import format_clock
from spi.solver.settings import Settings
from spi.timetable.model import Result, event_times

COLUMNS = "seconds", "CPU seconds", "status", "objective", "trains moved", "cancelled"


def closure(scenario: Scenario, section: int) -> dict[str, Any]:
    """For two hours. The trains that use the section may move or be cancelled."""
    closed = scenario.sections[section]
    where = {"between": closed.between} | ({"via": closed.id} if closed.id else {})
    runs = [key for key, run in scenario.runs.items() if section in (s.section for s in run.stops)]
    return {
        "closures": [{**where, "from": "10:00", "until": "12:00"}],
        "exceptions": [
            {"from": "07:00", "until": "13:00", "runs": runs, "move": 15, "cancel": True}
        ],
    }


def shifts(scenario: Scenario) -> list[dict[str, Any]]:
    """Each moves one train, of runs from all over the file."""
    ids = [own[scenario.runs[key].running[0]] for key, own in train_ids(scenario).items()]
    return [{"trains": ids[len(ids) * fifth // 5], "shift": 5} for fifth in range(1, 5)]


def other_edits(scenario: Scenario) -> Iterator[dict[str, Any]]:
    """Of three further trains."""
    ids, runs = train_ids(scenario), list(scenario.runs.values())
    copied, cancelled = runs[len(runs) // 3], runs[len(runs) // 2]
    first = copied.running[0]
    yield {"trains": ids[copied.id][first], "copy": format_clock(copied.nominal(first) + 720)}
    yield {"trains": ids[cancelled.id][cancelled.running[0]], "cancel": True}
    passing = [(run, stop.at) for run in runs for stop in run.stops if stop.passes]
    for run, at in passing[len(passing) // 2 :][:1]:
        yield {"trains": ids[run.id][run.running[0]], "add_call": {"at": at}}


def middling_section(scenario: Scenario) -> int:
    stops = (stop for run in scenario.runs.values() for stop in run.stops for _ in run.running)
    ranked = Counter(stop.section for stop in stops if stop.section is not None).most_common()
    return ranked[len(ranked) // 2][0]


def in_python(file: Path) -> Scenario:
    """Each edit is made to the imported day alone."""
    scenario = spi.load(file)
    today = spi.compile(scenario)

    def planned(edit: dict[str, Any], start: Result | None) -> Result:
        return spi.compile(spi.edit(scenario, edit), start=start)

    print_head("in Python", *COLUMNS)
    for edit in shifts(scenario):
        for start, words in ((None, ""), (today, ", with `start`")):
            _row(_title(edit) + words, partial(planned, edit, start), today)
    print()
    return scenario


def from_the_file(file: Path, scenario: Scenario) -> None:
    """Each edit is appended to those before it."""
    replanner = Replanner()
    options = Options(scenario.period // 60, solver=Settings(enough=1.5))

    def save(title: str, text: str) -> None:
        file.write_text(text, "utf-8")
        _row(
            title, lambda: replanner.plan(replanner.read(file), options).result, replanner.last_good
        )

    texts = [f"{file.read_text('utf-8')}edits:\n"]
    print_head("save", *COLUMNS)
    save("the first plan", texts[0])
    for edit in (*shifts(scenario), *other_edits(scenario)):
        texts.append(f"{texts[-1]}  - {json.dumps(edit)}\n")
        save(_title(edit), texts[-1])
    save("undo", texts[-2])
    works = closure(scenario, middling_section(scenario))
    lines = (f"{key}: {json.dumps(value)}\n" for key, value in works.items())
    save("a middling section closed", texts[-2] + "".join(lines))


def _title(edit: dict[str, Any]) -> str:
    return f"{list(edit)[-1]} {edit['trains']}"


def _row(title: str, plan: Callable[[], Result], before: Result | None) -> None:
    started, used = time.monotonic(), time.process_time()
    result = plan()
    seconds = round(time.monotonic() - started, 2), round(time.process_time() - used, 2)
    was = {train.id: event_times(train) for train in before.trains} if before else {}
    moved = sum(was[train.id] != event_times(train) for train in result.trains if train.id in was)
    print_row([title, *seconds, result.status, result.objective, moved, len(result.cancelled)])


def main() -> None:
    feed, date = sys.argv[1:]
    with tempfile.TemporaryDirectory() as name:
        file = Path(name, "feed.yaml")
        imported = measure(*SPI, "import", "gtfs", feed, "--date", date, "--slack", 2, "-o", file)
        if imported.status:
            sys.exit(imported.output)
        from_the_file(file, in_python(file))


if __name__ == "__main__":
    main()
