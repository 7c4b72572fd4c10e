"""Imports one rail route from a made-up feed of five million stop times.

python -m benchmarks.large_feed
"""

import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import SPI, measure
from spi.scenario.times import format_clock

ROUTES, TRIPS, STOPS = 2000, 100, 25  # route 0 is the railway


def tables() -> dict[str, Iterator[str] | list[str]]:
    trips = [(route, trip) for route in range(ROUTES) for trip in range(TRIPS)]
    clocks = [format_clock(60 * minute, with_seconds=True) for minute in range(300, 1500)]
    return {
        "agency.txt:agency_name,agency_url,agency_timezone": [
            "Rail,https://example.org,Europe/Zurich"
        ],
        "calendar_dates.txt:service_id,date,exception_type": ["day,20270303,1"],
        "routes.txt:route_id,route_short_name,route_type": (
            f"{r},L{r},{3 if r else 2}" for r in range(ROUTES)
        ),
        "stops.txt:stop_id,stop_name,stop_lat,stop_lon": (
            f"{r}-{s},Stop {r}-{s},{45 + r / 1000},{7 + s / 50}"
            for r in range(ROUTES)
            for s in range(STOPS)
        ),
        "trips.txt:route_id,service_id,trip_id": (f"{r},day,trip-{r}-{t}" for r, t in trips),
        "stop_times.txt:trip_id,arrival_time,departure_time,stop_id,stop_sequence": (
            f"trip-{r}-{t},{clocks[10 * t + 3 * s]},{clocks[10 * t + 3 * s + 1]},{r}-{s},{s}"
            for r, t in trips
            for s in range(STOPS)
        ),
    }


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        feed = Path(folder, "feed.zip")
        with zipfile.ZipFile(feed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for key, rows in tables().items():
                name, header = key.split(":")
                archive.writestr(name, "\n".join([header, *rows]))
        output = Path(folder, "scenario.yaml")
        run = measure(
            *SPI, "import", "gtfs", feed, "--date=2027-03-03", "--mode=rail", "-o", output
        )
    print(f"{run.output}{run.seconds:.1f} s, {run.megabytes:.0f} MB, exit status {run.status}")


if __name__ == "__main__":
    main()
