"""A table for each line and direction: stations down, trains across, regular stretches folded."""

from collections import defaultdict
from collections.abc import Sequence
from colorsys import hls_to_rgb
from dataclasses import dataclass
from difflib import SequenceMatcher
from itertools import pairwise
from typing import NamedTuple

from spi.scenario.model import Run, Scenario, Seconds
from spi.scenario.times import format_clock
from spi.timetable.model import Train, event_times

# All carry white text, and show on a light and a dark page.
_PALETTE = (
    "#1f6fc4", "#d6302a", "#1f8a4c", "#8b4fc2", "#c96a00", "#00838f",
    "#c2308a", "#6b7f12", "#96603c", "#5561d6", "#5c7282", "#a37c00",
)  # fmt: skip
COLUMNS = 14  # fit across A4
_LONG_DWELL = 120  # from here on, a table shows the arrival too
_LONGEST_BLOCK = 12


class Row(NamedTuple):
    station: str
    kind: str  # "arr" or "dep"
    events: dict[str, int]  # by run: the event shown, or -1 where it passes


class Column(NamedTuple):
    key: Seconds
    run: str
    recurrence: int
    times: list[Seconds]


@dataclass(frozen=True)
class LineTable:
    line: str
    rows: list[Row]
    trains: list[Column]
    folded: list[Column | str]  # text stands for the trains that are left out

    @property
    def pages(self) -> list[list[Column | str]]:
        return [self.folded[i : i + COLUMNS] for i in range(0, len(self.folded), COLUMNS)]


def line_colours(scenario: Scenario) -> dict[str, str]:
    """By a line's place in the file, so that it keeps its colour from one variant to the next."""
    colours = {}
    for index, line in enumerate(dict.fromkeys(run.line_name for run in scenario.runs.values())):
        spread = (
            "#" + bytes(round(255 * c) for c in hls_to_rgb(index * 0.618 % 1, 0.38, 0.62)).hex()
        )
        colours[line] = _PALETTE[index] if index < len(_PALETTE) else spread
    return colours


def line_tables(scenario: Scenario, trains: Sequence[Train]) -> list[LineTable]:
    by_run, by_line = defaultdict(list), defaultdict(list)
    for train in trains:
        by_run[train.run].append(train)
    for run in scenario.runs.values():
        if run.id in by_run:
            by_line[run.line_name].append(run)
    return [
        _table(line, direction, by_run)
        for line, runs in by_line.items()
        for direction in _directions(runs)
    ]


def _directions(runs: list[Run]) -> list[list[Run]]:
    """Groups the runs that mostly go the same way; the longest leads each group."""
    groups: list[tuple[set[tuple[str, str]], list[Run]]] = []
    for run in sorted(runs, key=lambda each: -len(each.stops)):
        legs = set(pairwise(stop.at for stop in run.stops))
        back = {(end, start) for start, end in legs}
        for known, members in groups:
            if legs & known and len(legs & known) >= len(back & known):
                known |= legs
                members.append(run)
                break
        else:
            groups.append((legs, [run]))
    return sorted((members for _, members in groups), key=lambda each: runs.index(each[0]))


def _merged_stops(runs: list[Run]) -> list[tuple[str, dict[str, int]]]:
    """One sequence of stations that holds every run's, with each run's stop there."""
    merged: list[tuple[str, dict[str, int]]] = []
    for run in runs:
        own = [(stop.at, {run.id: index}) for index, stop in enumerate(run.stops)]
        matcher = SequenceMatcher(None, [at for at, _ in merged], [at for at, _ in own], False)
        result = []
        for tag, i, i_end, j, j_end in matcher.get_opcodes():
            if tag == "equal":
                pairs = zip(merged[i:i_end], own[j:j_end], strict=True)
                result += [(at, stops | more) for (at, stops), (_, more) in pairs]
            else:
                result += merged[i:i_end] + own[j:j_end]
        merged = result
    return merged


def _table(line: str, runs: list[Run], by_run: dict[str, list[Train]]) -> LineTable:
    by_id = {run.id: run for run in runs}
    times = {run.id: event_times(by_run[run.id][0]) for run in runs}
    rows: list[Row] = []
    # How long before its time at a station a train would have left the table's first one.
    lead: dict[str, Seconds] = {}
    for at, stops in _merged_stops(runs):
        arrivals = {run: 2 * stop - 1 for run, stop in stops.items() if stop}
        departures = {run: 2 * stop for run, stop in stops.items() if 2 * stop < len(times[run])}
        shows_arrival = any(
            run not in departures or times[run][event + 1] - times[run][event] >= _LONG_DWELL
            for run, event in arrivals.items()
        )
        for kind, events in (("arr", arrivals if shows_arrival else {}), ("dep", departures)):
            if events:
                shown = {r: -1 if by_id[r].stops[stops[r]].passes else e for r, e in events.items()}
                rows.append(Row(at, kind, shown))
        elapsed = {run: times[run][event] - times[run][0] for run, event in departures.items()}
        since_top = next((lead[run] + elapsed[run] for run in elapsed if run in lead), 0)
        lead = {run: since_top - own for run, own in elapsed.items()} | lead
    columns = sorted(
        Column((own := event_times(train))[0] - lead[run.id], run.id, train.recurrence, own)
        for run in runs
        for train in by_run[run.id]
    )
    return LineTable(line, rows, columns, _folded(columns))


def _folded(columns: list[Column]) -> list[Column | str]:
    """Each regular stretch keeps its first hour, and its last block of trains."""
    result: list[Column | str] = []
    start = 0
    while start < len(columns):
        options = ((_repeats(columns, start, size), size) for size in range(1, _LONGEST_BLOCK + 1))
        repeats, size = max(options, key=lambda option: (option[0] - 2) * option[1])
        if repeats < 4:
            result.append(columns[start])
            start += 1
            continue
        end = start + repeats * size
        first, last = columns[start : start + size], columns[end - size : end]
        every = (columns[start + size].key - columns[start].key) / 60
        clocks = [
            format_clock(column.times[0], with_seconds=False) for column in (*first, last[-1])
        ]
        if every % 60 == 0 or 60 % every == 0:
            clocks[:-1] = [f"xx{clock[-3:]}" for clock in clocks[:-1]]
        blocks = min(max(int(60 // every), 1), max(_LONGEST_BLOCK // 2 // size, 1), repeats - 3)
        result += [
            *columns[start : start + blocks * size],
            f"{', '.join(clocks[:-1])}, every {every:g} minutes until {clocks[-1]}",
            *last,
        ]
        start = end
    return result


def _repeats(columns: list[Column], start: int, size: int) -> int:
    """How often the block of `size` trains from `start` comes, at even intervals."""
    end = start + size
    if end >= len(columns):
        return 1
    every = columns[end].key - columns[start].key
    while (
        end < len(columns)
        and columns[end].run == columns[end - size].run
        and columns[end].key - columns[end - size].key == every
    ):
        end += 1
    return (end - start) // size
