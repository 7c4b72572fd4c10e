"""How long the whole command takes to explain and repair scenarios that have no timetable.

python -m benchmarks.explanations [FILE.yaml...] [--one-track STATION...] [--headways FILE.yaml...]

`--one-track` leaves these stations of zug.yaml one track, each in turn. `--headways` sets every
headway of an imported feed to 2 minutes. With no argument, it takes six scenarios of its own.
`--again` also compiles each repaired.yaml.
"""

import argparse
import json
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from benchmarks.measure import print_head, print_row

ROOT = Path(__file__).parents[1]
SMALL = (
    "tests/operations/closure-blocks-the-pattern.yaml",
    "tests/operations/same-instant.yaml",
    "tests/explain/faults/repair-breaks-file.yaml",
    "tests/explain/faults/conflict-omits-skip.yaml",
)
# Two more runs on the way of the first, which must leave within a minute of each other.
CLASH = """\
spi: 1
include: [{regional}]
runs:
  - {{id: extra, like: {run}, changes: [{{at: {start}, departure: [0, 1]}}]}}
  - {{id: twin, like: extra}}
"""


def scenarios(folder: Path) -> Iterator[Path]:
    import spi

    yield from (ROOT / name for name in SMALL)
    regional = ROOT / "scenarios/regional.yaml"
    run = next(iter(spi.load(regional).runs.values()))
    clash = folder / "regional-with-a-clash.yaml"
    names = {"regional": str(regional), "run": run.id, "start": run.stops[0].at}
    clash.write_text(CLASH.format(**{key: json.dumps(name) for key, name in names.items()}))
    yield clash
    overfull = folder / "s-train-overfull.yaml"
    text = (ROOT / "scenarios/s-train.yaml").read_text("utf-8")
    overfull.write_text(text.replace("headway: 2", "headway: 2.5"), "utf-8")
    yield overfull


def with_one_track(station: str) -> str:
    """The track serves every neighbour, so that each run can still get there."""
    text = (ROOT / "scenarios/zug.yaml").read_text("utf-8")
    own = _child(_child(yaml.compose(text), "stations"), station)
    if all(name.value != "tracks" for name, _ in own.value):
        at = own.value[0][0].start_mark
        comma = ", " if own.flow_style else "\n" + " " * at.column
        return f"{text[: at.index]}tracks: {{1: {{}}}}{comma}{text[at.index :]}"
    tracks = _child(own, "tracks")
    last = tracks if tracks.flow_style else tracks.value[-1][1]
    return f"{text[: tracks.start_mark.index]}{{1: {{}}}}{text[last.end_mark.index :]}"


def _child(mapping: Any, key: str) -> Any:
    return next(value for name, value in mapping.value if name.value == key)


def asked_for(arguments: argparse.Namespace, folder: Path) -> Iterator[Path]:
    for station in arguments.one_track:
        path = folder / f"zug-with-one-track-at-{station}.yaml"
        path.write_text(with_one_track(station), "utf-8")
        yield path
    for feed in arguments.headways:
        path = folder / f"{feed.stem}-with-every-headway-2.yaml"
        path.write_text(re.sub(r"headway: \w+", "headway: 2", feed.read_text("utf-8")), "utf-8")
        yield path
    yield from arguments.files


def compiled(scenario: Path, folder: Path) -> tuple[dict, float]:
    started = time.monotonic()
    command = [sys.executable, "-m", "spi", "compile", str(scenario), "-o", str(folder)]
    subprocess.run(command, capture_output=True, check=False)
    return json.loads((folder / "timetable.json").read_bytes()), time.monotonic() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--one-track", nargs="+", default=[], metavar="STATION")
    parser.add_argument("--headways", nargs="+", default=[], type=Path, metavar="FILE.yaml")
    parser.add_argument("--again", action="store_true")
    arguments = parser.parse_args()
    print_head("scenario", "status", "seconds", "conflict", "minimal", "changes", "repaired.yaml")
    with tempfile.TemporaryDirectory() as name:
        cases = [*asked_for(arguments, Path(name))] or scenarios(Path(name))
        for number, scenario in enumerate(cases):
            folder = Path(name, str(number))
            result, seconds = compiled(scenario, folder)
            repaired = folder / "repaired.yaml"
            again = "written" if repaired.exists() else "none"
            if arguments.again and repaired.exists():
                again = compiled(repaired, folder / "again")[0]["status"]
            cells = (
                scenario.stem,
                result["status"],
                f"{seconds:.1f}",
                len(result.get("conflict", ())),
                result.get("conflict_is_minimal", False),
                len(result.get("repair", ())),
                again,
            )
            print_row(cells)


if __name__ == "__main__":
    main()
