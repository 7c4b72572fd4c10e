"""Closes a section of a real feed on some dates, with buses, and exports that into the feed.

python -m benchmarks.works FEED [--between A B] [--days DATE...] [--bus MINUTES] [--workers N]

The defaults suit Koleje Dolnośląskie. The feeds are compared as text, with no code of spi's.
"""

import argparse
import json
import sys
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

from benchmarks.feeds import rows, seconds, validator_errors
from benchmarks.measure import SPI, Measured, measure, print_head, print_row

_WEEKENDS = [date(2026, 4, day) for day in (11, 12, 18, 19, 25, 26)]
_CHANGING = {"trips", "stop_times", "calendar", "calendar_dates", "routes", "transfers"}
_DAY = timedelta(1)


class Trips:
    """A feed's trips, with every column but the service."""

    def __init__(self, feed: Path) -> None:
        dates = _service_dates(feed)
        self.calls: dict[str, list[dict[str, str]]] = defaultdict(list)
        for row in sorted(rows(feed, "stop_times.txt"), key=lambda r: int(r["stop_sequence"])):
            self.calls[row["trip_id"]].append(row)
        self.rows = {row["trip_id"]: row for row in rows(feed, "trips.txt")}
        self.on: dict[date, set[str]] = defaultdict(set)
        for key, row in self.rows.items():
            for day in dates[row.pop("service_id")]:
                self.on[day].add(key)
        buses = {row["route_id"] for row in rows(feed, "routes.txt") if row["route_type"] == "3"}
        self.buses = {key for key, row in self.rows.items() if row["route_id"] in buses}
        self.names = {row["stop_id"]: row["stop_name"] for row in rows(feed, "stops.txt")}

    def crosses(self, trip: str, ends: set[str]) -> bool:
        """Whether it calls at both stations before midnight."""
        timed = (row for row in self.calls[trip] if seconds(row["arrival_time"]) < 24 * 3600)
        return ends <= {self.names[row["stop_id"]] for row in timed}


def _service_dates(feed: Path) -> dict[str, set[date]]:
    dates: dict[str, set[date]] = defaultdict(set)
    for row in rows(feed, "calendar.txt"):
        start, end = (date.fromisoformat(row[f"{each}_date"]) for each in ("start", "end"))
        span = (start + offset * _DAY for offset in range((end - start).days + 1))
        dates[row["service_id"]] |= {day for day in span if row[f"{day:%A}".lower()] == "1"}
    for row in rows(feed, "calendar_dates.txt"):
        own = dates[row["service_id"]]
        (own.add if row["exception_type"] == "1" else own.discard)(date.fromisoformat(row["date"]))
    return dates


def run(*command: object) -> Measured:
    measured = measure(*SPI, *command)
    if measured.status:
        sys.exit(measured.output)
    return measured


def plan(folder: Path, arguments: argparse.Namespace) -> Iterator[tuple[str, Measured]]:
    today, works = folder / "today.yaml", folder / "works.yaml"
    slack = f"--slack={arguments.slack}"
    yield "import", run("import", "gtfs", arguments.feed, "--dates=all", slack, "-o", today)
    closure = {
        "between": [name.replace(" ", "-") for name in arguments.between],
        "days": list(map(str, arguments.days)),
        **{"from": "00:00", "until": "24:00", "bridge": {"bus": arguments.bus}},
    }
    works.write_text(f"spi: 1\ninclude: [today.yaml]\nclosures: [{json.dumps(closure)}]\n")
    yield "compile", run("compile", works, "-o", folder, f"--workers={arguments.workers}")
    files = works, folder / "timetable.json", "--into", arguments.feed
    yield "export", run("export", "gtfs", *files, "-o", folder / "feed")


def compared(old: Path, new: Path, works: set[date], ends: set[str]) -> dict[str, int]:
    """Counts by what they count. Those of faults end in an exclamation mark."""
    before, after = Trips(old), Trips(new)
    other = {
        key
        for key in before.rows.keys() & after.rows.keys()
        if (before.rows[key], before.calls[key]) != (after.rows[key], after.calls[key])
    }
    dates = before.on.keys() | after.on.keys()
    differing = {day: before.on[day] ^ after.on[day] | after.on[day] & other for day in dates}
    # A train that runs past midnight meets the next date's closure.
    late = {k for k, own in before.calls.items() if seconds(own[-1]["arrival_time"]) >= 24 * 3600}
    parts = {key for key in after.rows if key not in before.rows}
    eves = {day - _DAY for day in works} - works
    trains = [key for day in works for key in after.on[day] - after.buses]
    return {
        "dates": len(dates),
        "dates that differ": sum(map(bool, differing.values())),
        "of these, eves with a night train": sum(bool(differing.get(day)) for day in eves),
        "trips taken off the works' dates": sum(len(before.on[d] - after.on[d]) for d in works),
        "buses on them": sum(len(after.on[day] & after.buses - before.buses) for day in works),
        "trains over the closed section!": sum(after.crosses(key, ends) for key in trains),
        "other dates that differ!": sum(bool(differing[day]) for day in dates - works - eves),
        "day trains of the eves that differ!": sum(len(differing[d] - late - parts) for d in eves),
        "other files that differ!": len(dict(_others(old).items() ^ _others(new).items())),
        "rows of untouched trips that differ!": _lost_rows(
            old, new, set().union(*differing.values())
        ),
    }


def _others(feed: Path) -> dict[str, bytes]:
    return {file.name: file.read_bytes() for file in feed.iterdir() if file.stem not in _CHANGING}


def _lost_rows(old: Path, new: Path, touched: set[str]) -> int:
    """Byte for byte."""
    lost = 0
    for name in ("trips.txt", "stop_times.txt"):
        lines = (old / name).read_bytes().splitlines(keepends=True)[1:]
        own = zip(lines, rows(old, name), strict=True)
        kept = Counter(line for line, row in own if row["trip_id"] not in touched)
        lost += (kept - Counter((new / name).read_bytes().splitlines(keepends=True))).total()
    return lost


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("feed", type=Path, help="a folder")
    parser.add_argument("--between", nargs=2, default=["Imbramowice", "Jaworzyna Śląska"])
    parser.add_argument("--days", nargs="+", type=date.fromisoformat, default=_WEEKENDS)
    parser.add_argument("--bus", type=int, default=25)
    parser.add_argument("--slack", type=int, default=2)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--keep", type=Path, help="a folder for the files, which then stay")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder, old = arguments.keep or Path(scratch), arguments.feed
        print_head("step", "seconds", "MB")
        for step, measured in plan(folder, arguments):
            print_row([step, round(measured.seconds, 1), round(measured.megabytes)])
        print(f"\n{measured.output}")
        counts = compared(old, folder / "feed", set(arguments.days), set(arguments.between))
        errors = validator_errors(folder / "feed", arguments.days[0], folder / "ours")
        errors = errors and errors - validator_errors(old, arguments.days[0], folder / "theirs")
    counts[" ".join(["new validator errors", *errors]) + "!"] = len(errors)
    print_head("what", "count")
    for what, count in counts.items():
        print_row([what.removesuffix("!"), count])
    sys.exit(any(count for what, count in counts.items() if what.endswith("!")))


if __name__ == "__main__":
    main()
