"""Takes over all dates of real GTFS feeds, gives them back, and compares them date by date.

python -m benchmarks.periods FOLDER NAME... [--slack MINUTES] [--workers N] [--keep FOLDER]

Each NAME is a folder of tables in FOLDER. The feeds are compared as text, with no code of spi's.
"""

import argparse
import json
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

from benchmarks.feeds import rows, seconds, validator_errors
from benchmarks.measure import SPI, measure, print_head, print_row

_COLUMNS = ("route_id", "block_id", "trip_headsign", "trip_short_name", "direction_id")

Content = tuple[object, ...]


def service_dates(feed: Path) -> dict[str, set[date]]:
    dates = defaultdict(set)
    for row in rows(feed, "calendar.txt"):
        day, last = (date.fromisoformat(row[key]) for key in ("start_date", "end_date"))
        while day <= last:
            if row[f"{day:%A}".lower()] == "1":
                dates[row["service_id"]].add(day)
            day += timedelta(1)
    for row in rows(feed, "calendar_dates.txt"):
        own = dates[row["service_id"]]
        (own.add if row["exception_type"] == "1" else own.discard)(date.fromisoformat(row["date"]))
    return dates


def trips_by_date(feed: Path) -> dict[date, dict[str, Content]]:
    """By id, each trip's columns, calls and frequencies."""
    calls: dict[str, list[Content]] = defaultdict(list)
    windows: dict[str, list[int]] = defaultdict(list)
    for row in sorted(rows(feed, "stop_times.txt"), key=lambda each: int(each["stop_sequence"])):
        times = seconds(row["arrival_time"]), seconds(row["departure_time"])
        kinds = row.get("pickup_type") or "0", row.get("drop_off_type") or "0"
        calls[row["trip_id"]].append((row["stop_id"], *times, *kinds))
    for row in rows(feed, "frequencies.txt"):
        ends = seconds(row["start_time"]), seconds(row["end_time"])
        windows[row["trip_id"]] += range(*ends, int(row["headway_secs"]))
    dates = service_dates(feed)
    found: dict[date, dict[str, Content]] = defaultdict(dict)
    for row in rows(feed, "trips.txt"):
        key, sign = row["trip_id"], row.get("trip_headsign", "")
        if sign.isdigit() and not row.get("trip_short_name"):  # an export gives it both places
            row["trip_short_name"] = sign
        columns = (" ".join(row.get(title, "").split()) for title in _COLUMNS)
        content = *columns, calls[key], sorted(windows[key])
        for day in dates[row["service_id"]] if calls[key] else ():
            found[day][key] = content
    return found


def differences(feed: Path, exported: Path) -> Iterator[object]:
    before, after = trips_by_date(feed), trips_by_date(exported)
    yield len(before)
    yield sum(map(len, before.values()))
    differing = [
        (day, key)
        for day in sorted(before | after)
        for key in before[day] | after[day]
        if before[day].get(key) != after[day].get(key)
    ]
    yield f"{len(differing):,}, such as {differing[0][1]} on {differing[0][0]}" if differing else 0


def step(*command: object) -> str:
    done = measure(*SPI, *command)
    if done.status:
        sys.exit(done.output)
    return f"{done.seconds:.1f} s, {done.megabytes:,.0f} MB"


def report(feed: Path, folder: Path, slack: str, options: list[str]) -> Iterator[object]:
    folder.mkdir(parents=True, exist_ok=True)
    scenario, timetable, exported = (
        folder / name for name in ("scenario.yaml", "timetable.json", "feed.zip")
    )
    yield step("import", "gtfs", feed, "--dates=all", f"--slack={slack}", "-o", scenario)
    yield scenario.read_text("utf-8").count(" stops: [")
    yield step("compile", scenario, "-o", folder, *options)
    result = json.loads(timetable.read_text("utf-8"))
    yield from (result["status"], result["objective"])
    yield step("export", "gtfs", scenario, timetable, "-o", exported)
    yield from differences(feed, exported)
    first = min(min(own) for own in service_dates(feed).values() if own)
    errors = validator_errors(exported, first, folder / "ours")
    yield ", ".join(errors and errors - validator_errors(feed, first, folder / "theirs")) or 0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("feeds", nargs="+", metavar="NAME")
    parser.add_argument("--slack", default="0")
    parser.add_argument("--workers")
    parser.add_argument("--time-limit", default="55")
    parser.add_argument("--keep", type=Path, help="a folder for the files that are written")
    arguments = parser.parse_args()
    options = [f"--time-limit={arguments.time_limit}"]
    if arguments.workers:
        options.append(f"--workers={arguments.workers}")
    print_head(
        "feed", "import", "runs", "compile", "status", "objective", "export", "dates",
        "trips on all dates", "of those, differing", "new validator errors",
    )  # fmt: skip
    for name in arguments.feeds:
        with tempfile.TemporaryDirectory() as scratch:
            folder = (arguments.keep or Path(scratch)) / name
            print_row([name, *report(arguments.folder / name, folder, arguments.slack, options)])


if __name__ == "__main__":
    main()
