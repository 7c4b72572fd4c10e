"""Small feeds from a few words, and what comes of them."""

import csv
import io
import re
import zipfile
from datetime import date

import spi
from spi.exchange.gtfs.feed import Feed
from spi.exchange.gtfs.read.scenario import import_gtfs
from spi.exchange.gtfs.selection import Filters
from spi.exchange.gtfs.write.archive import gtfs_zip
from spi.scenario.read.document import parse_scenario
from spi.scenario.times import format_clock
from spi.timetable.day import Day

DAY = date(2027, 3, 3)
# A line from west to east with 14 km between stations, and a branch from B to X.
STOPS = """stop_id,stop_name,stop_lat,stop_lon
A,Aldon,50,8\nB,Brock,50,8.2\nC,Cray,50,8.4\nD,Dunn,50,8.6\nX,Exley,50.1,8.4"""


def write_feed(folder, trips, trips_table=None, **tables):
    """`trips` maps "id route [block]" to calls such as "A 6:00, B 6:20 6:24 11, C 6:45".

    A last word of two digits gives the pickup and drop-off types.
    """
    trip_rows = ["trip_id,route_id,service_id,block_id,shape_id"]
    times = ["trip_id,stop_id,stop_sequence,arrival_time,departure_time,pickup_type,drop_off_type"]
    for name, calls in trips.items():
        trip, route, block = [*name.split(), ""][:3]
        trip_rows.append(f"{trip},{route},all,{block},{trip}")
        for number, call in enumerate(calls.split(",")):
            stop, *words = call.split()
            kinds = words.pop() if words and ":" not in words[-1] else "00"
            clocks = [f"{word}:00" for word in words] or [""]
            times.append(f"{trip},{stop},{number},{clocks[0]},{clocks[-1]},{kinds[0]},{kinds[1]}")
    routes = dict.fromkeys(name.split()[1] for name in trips)
    usual = {
        "agency": "agency_name,agency_url,agency_timezone\nBahn,https://example.org,Europe/Berlin",
        "calendar_dates": "service_id,date,exception_type\nall,20270303,1",
        "routes": "route_id,route_short_name,route_type\n"
        + "".join(f"{r},{r},2\n" for r in routes),
        "stops": STOPS,
        "trips": trips_table or "\n".join(trip_rows),
        "stop_times": "\n".join(times),
    }
    folder.mkdir(exist_ok=True)
    for name, text in (usual | tables).items():
        (folder / f"{name}.txt").write_text(text + "\n", "utf-8")
    return folder


def hourly(name, calls, hours=(6, 7, 8)):
    """The trip in each of these hours, which stand for H."""
    return {name.replace("H", str(h)): calls.replace("H:", f"{h}:") for h in hours}


def bring_in(feed, slack=0, **filters):
    """The import, whose text must read back as its scenario."""
    found = import_gtfs(Feed(feed), DAY, Filters(**filters), 60 * slack, 120)
    assert parse_scenario(found.text()) == found.scenario
    return found


def with_runs(found, *runs):
    return parse_scenario(found.text().replace("\nruns:\n", "\nruns:\n" + "\n".join(runs) + "\n"))


def edited(found, change, text=None):
    """The import under a file with these keys."""
    texts = {"day.yaml": text or found.text()}
    return parse_scenario(f"spi: 1\ninclude: [day.yaml]\n{change}", "edit.yaml", texts=texts)


def planned(scenario):
    return spi.compile(scenario, workers=1, time_limit=60)


def exported(scenario, result=None):
    """The rows of each table, and the losses."""
    result = result or planned(scenario)
    content, losses = gtfs_zip(Day(scenario, result.trains, result.patterns), scenario.gtfs)
    return tables_of(content), losses


def tables_of(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        texts = {name: archive.read(name).decode() for name in archive.namelist()}
    return {name[:-4]: _rows(text) for name, text in texts.items()}


def tables_in(folder):
    return {file.stem: _rows(file.read_text("utf-8")) for file in folder.glob("*.txt")}


def _rows(text):
    return list(csv.DictReader(text.splitlines()))


def trips_in(tables):
    """By id, in the words of `write_feed`."""
    calls = {}
    for row in sorted(tables["stop_times"], key=lambda each: int(each["stop_sequence"])):
        times = (row[f"{kind}_time"][:-3] for kind in ("arrival", "departure"))
        clocks = (re.sub("^0(?!:)", "", time) for time in times)
        words = [row["stop_id"], *dict.fromkeys(clocks)]
        kinds = "".join(row.get(f"{kind}_type") or "0" for kind in ("pickup", "drop_off"))
        if kinds != "00":
            words.append(kinds)
        calls.setdefault(row["trip_id"], []).append(" ".join(words))
    return {trip: ", ".join(own) for trip, own in calls.items()}


def ways(scenario):
    return sorted({" ".join(stop.at for stop in run.stops) for run in scenario.runs.values()})


def departures(result):
    return sorted(f"{t.stops[0].at} {format_clock(t.stops[0].departure)}" for t in result.trains)


def counts(lines, words):
    """The counts of the notes or losses that have these words."""
    return [int(line.split(": ")[1].split()[0]) for line in lines if words in line]
