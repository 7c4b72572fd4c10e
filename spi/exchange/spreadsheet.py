"""A timetable as CSV that opens rightly in a spreadsheet."""

import csv
import io
from collections.abc import Iterator

from networkx.utils import UnionFind

from spi.exchange.losses import hidden_from_the_public, rules_of, timetable_losses
from spi.scenario.identity import label
from spi.scenario.model import Run
from spi.scenario.times import format_clock
from spi.timetable.day import Day
from spi.timetable.linking.turns import turns
from spi.timetable.model import Train, TrainKey

_ALWAYS = "run line category recurrence stop station name arrival departure"
# Each is written only where some row has another value than this.
_USUAL: dict[str, object] = {
    "public": 1, "platform": "", "through": "", "units": 1, "number": "", "headsign": "",
    "boarding": 1, "alighting": 1, "request": 0, "note": "",
}  # fmt: skip


def calls_csv(day: Day, *, with_passes: bool, separator: str) -> tuple[str, list[str]]:
    """The calls for passengers, or with passes every station of every train; and what is lost."""
    journeys = _through_names(day)
    rows, written = [], set()
    for train in day.trains:
        run = day.runs[train.run]
        for index, row in enumerate(_rows(day, run, train, journeys.get(train.key, ""))):
            if with_passes or (row["public"] and not row["passes"]):
                rows.append(row)
                written.add((*train.key, index))
    titles = _ALWAYS.split()
    if with_passes:
        titles.append("passes")
    titles += [title for title, usual in _USUAL.items() if any(r[title] != usual for r in rows)]
    text = io.StringIO()
    text.write("\ufeff")  # without it, Excel guesses a legacy code page
    writer = csv.writer(text, delimiter=separator)
    writer.writerow(titles)
    writer.writerows([_as_text(str(row[title])) for title in titles] for row in rows)
    losses = [] if with_passes else hidden_from_the_public(day, written)
    losses += [
        *timetable_losses(day),
        *rules_of(day.scenario, but=["runs' numbers of units", "notes"]),
    ]
    return text.getvalue(), losses


def _rows(day: Day, run: Run, train: Train, journey: str) -> Iterator[dict[str, object]]:
    for index, (stop, call) in enumerate(zip(run.stops, train.stops, strict=True)):
        yield {
            "run": run.shown_name,
            "line": run.line or "",
            "category": run.category or "",
            "recurrence": train.recurrence,
            "stop": index + 1,
            "station": call.at,
            "name": day.scenario.stations[call.at].name,
            "arrival": "" if call.arrival is None else format_clock(call.arrival, True),
            "departure": "" if call.departure is None else format_clock(call.departure, True),
            "passes": int(stop.passes),
            "public": int(run.public and stop.public),
            "platform": train.track(index) or stop.platform or "",
            "through": journey,
            "units": run.units,
            "number": label(run.numbers, train.recurrence),
            "headsign": run.headsign or "",
            "boarding": int(stop.boarding),
            "alighting": int(stop.alighting),
            "request": int(stop.on_request),
            "note": run.note or "",
        }


def _through_names(day: Day) -> dict[TrainKey, str]:
    """Trains that passengers ride as one are named after the first of them."""
    together: UnionFind[TrainKey] = UnionFind()
    for turn in turns(day):
        if turn.link.through and day.times[turn.arriving][-1] <= day.times[turn.leaving][0]:
            together.union(turn.arriving, turn.leaving)
    names: dict[TrainKey, str] = {}
    for trains in together.to_sets():
        run, recurrence = min(trains, key=lambda key: (day.times[key][0], key))
        names |= dict.fromkeys(trains, f"{day.runs[run].shown_name}:{recurrence}")
    return names


def _as_text(name: str) -> str:
    """An apostrophe keeps a name from being run as a formula."""
    return f"'{name}" if name.lstrip().startswith(tuple("=+-@")) or name.startswith("\t") else name
