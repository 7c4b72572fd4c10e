"""A timetable as CSV that opens rightly in a spreadsheet."""

import csv
import io
from collections.abc import Sequence

from spi.scenario.model import Scenario
from spi.scenario.times import format_clock
from spi.timetable.model import Train

_TITLES = (
    "run",
    "line",
    "category",
    "recurrence",
    "stop",
    "station",
    "name",
    "arrival",
    "departure",
)


def calls_csv(
    scenario: Scenario, trains: Sequence[Train], *, with_passes: bool, separator: str
) -> str:
    text = io.StringIO()
    text.write("\ufeff")  # without it, Excel guesses a legacy code page
    writer = csv.writer(text, delimiter=separator)
    writer.writerow([*_TITLES, *["passes"] * with_passes])
    for train in trains:
        run = scenario.runs[train.run]
        for number, (stop, call) in enumerate(zip(run.stops, train.stops, strict=True), 1):
            if with_passes or not stop.passes:
                writer.writerow(
                    [
                        *map(_as_text, (run.id, run.line or "", run.category or "")),
                        train.recurrence,
                        number,
                        *map(_as_text, (call.at, scenario.stations[call.at].name)),
                        *("" if time is None else format_clock(time, True) for time in call[1:]),
                        *[int(stop.passes)] * with_passes,
                    ]
                )
    return text.getvalue()


def _as_text(name: str) -> str:
    """An apostrophe keeps a name from being run as a formula."""
    return f"'{name}" if name.lstrip().startswith(tuple("=+-@")) or name.startswith("\t") else name
