"""Seconds from a change to a checked plan of an imported feed: in Python, and under `--watch`.

python -m benchmarks.replanning FEED DATE [options of spi compile]
"""

import json
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from typing import Any

import spi
from benchmarks.measure import SPI, print_head, print_row
from spi.scenario.identity import train_ids
from spi.scenario.model import Scenario
from spi.timetable.model import event_times


def new_train(scenario: Scenario, section: int) -> dict[str, Any]:
    """At about 08:00, over the longest route through this section."""
    users = [run for run in scenario.runs.values() if any(s.section == section for s in run.stops)]
    first, *onward = max(users, key=lambda run: len(run.stops)).stops
    stops: list[dict[str, Any]] = [{"at": first.at, "departure": [0, 15]}]
    for stop in onward:
        assert stop.trip and stop.section is not None
        stops.append({"at": stop.at, "trip": [f"{each}s" for each in stop.trip], "dwell": [0, 3]})
        if via := scenario.sections[stop.section].id:
            stops[-1]["via"] = via
    del stops[-1]["dwell"]
    return {"runs": [{"id": "extra", "first_recurrence": "08:00", "stops": stops}]}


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


def in_python(scenario: Scenario) -> None:
    """The first edit of a scenario reads its files again, and later ones do not."""
    today = spi.compile(scenario)
    print_head("in Python", "start", "seconds", "CPU seconds", "status", "objective")
    for edit in shifts(scenario):
        for start in (None, today):
            started, used = time.monotonic(), time.process_time()
            result = spi.compile(spi.edit(scenario, edit), start=start)
            times = round(time.monotonic() - started, 2), round(time.process_time() - used, 2)
            title, starts = f"shift {edit['trains']}", "yes" if start else "no"
            print_row([title, starts, *times, result.status, result.objective])
    print()


def main() -> None:
    feed, date, *options = sys.argv[1:]
    with tempfile.TemporaryDirectory() as name:
        imported, day, out = (Path(name, each) for each in ("feed.yaml", "day.yaml", "out"))
        importing = [*SPI, "import", "gtfs", feed, "--date", date, "--slack", "2"]
        subprocess.run([*importing, "-o", str(imported)], check=True, capture_output=True)
        scenario = spi.load(imported)
        in_python(scenario)
        trains = Counter(
            stop.section for run in scenario.runs.values() for stop in run.stops[1:]
            for _ in run.running
        )  # fmt: skip
        ranked = [section for section, _ in trains.most_common() if section is not None]
        busiest, middling = ranked[0], ranked[len(ranked) // 2]
        edits = {f"shift {each['trains']}": {"edits": [each]} for each in shifts(scenario)} | {
            "a new train on the busiest section": new_train(scenario, busiest),
            "that train removed": {},
            "a middling section closed": closure(scenario, middling),
            "that one open again": {},
            "the busiest section closed": closure(scenario, busiest),
        }
        base = {"spi": 1, "include": [imported.name]}
        day.write_text(json.dumps(base))
        started = time.monotonic()
        command = [*SPI, "compile", str(day), "--watch", "-o", str(out), *options]
        process = subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
        )
        print_head("save", "checked", "report", "status", "objective", "trains moved", "cancelled")
        try:
            before = _row("the first plan", process, started, out, None)
            for title, edit in edits.items():
                day.write_text(json.dumps(base | edit))
                before = _row(title, process, time.monotonic(), out, before)
        finally:
            process.send_signal(signal.SIGINT)
            process.communicate()


def _row(
    title: str, process: "subprocess.Popen[str]", started: float, out: Path, before: Any
) -> Any:
    """Waits for the next plan, and returns its times by train."""
    assert process.stdout
    said, checked = [], None
    for line in process.stdout:
        said.append(line)
        if line.startswith("Checked "):
            checked = round(time.monotonic() - started, 2)
        if line.startswith("Report "):
            break
        if "Waiting for the next save" in line:
            sys.exit("".join(said))
    seconds, result = time.monotonic() - started, spi.load_timetable(out / "timetable.json")
    times = {train.key: event_times(train) for train in result.trains}
    moved = before and sum(before.get(key, own) != own for key, own in times.items())
    outcome = result.status, result.objective, moved, len(result.cancelled)
    print_row([title, checked, round(seconds, 1), *outcome])
    return times or before


if __name__ == "__main__":
    main()
