"""The columns of the timetables: a train, or the trains of one line that run through as one."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from spi.analysis.exceptions import cancellations, moved_trains
from spi.analysis.journeys import Journey, ThroughTrains
from spi.scenario.identity import label
from spi.scenario.model import Run, Seconds, Stop
from spi.timetable.day import Day
from spi.timetable.model import TrainKey

# A train passes, only sets down, only takes up, or stops for no passenger.
Mark = Literal["", "pass", "s", "u", "x"]
State = Literal["", "moved", "cancelled"]


class Halt(NamedTuple):
    """A column's visit to a station. Events are counted on from one of its trains to the next."""

    at: str
    arrival: int | None
    departure: int | None
    mark: Mark


class Column(NamedTuple):
    """What one column of a timetable shows."""

    runs: tuple[str, ...]
    recurrences: tuple[int, ...]
    times: list[Seconds]  # by event; a cancelled train's are its pattern's
    heading: str
    state: State
    origins: tuple[str, ...] = ()  # where it comes from, if that is beyond the table
    destinations: tuple[str, ...] = ()

    def minute(self, event: int) -> Seconds:
        """A departure is rounded down, and an arrival up."""
        is_arrival = event % 2 == 1
        return (self.times[event] + (59 if is_arrival else 0)) // 60 * 60


def day_columns(day: Day) -> list[Column]:
    """A train that divides or joins has one for each portion of its line."""
    cancelled, moved = cancellations(day), set(moved_trains(day))
    journeys = ThroughTrains(day).journeys()
    journeys += [(train,) for train in cancelled]
    columns: dict[Journey, Column] = {}
    for journey in journeys:
        pieces = list(_pieces(day, journey))
        for piece in pieces:
            state: State = ""
            if piece[0] in cancelled:
                state = "cancelled"
            elif moved.intersection(piece):
                state = "moved"
            column = columns.get(piece) or Column(
                tuple(run for run, _ in piece),
                tuple(recurrence for _, recurrence in piece),
                cancelled.get(piece[0]) or [time for train in piece for time in day.times[train]],
                _heading(day, piece),
                state,
            )
            if piece != pieces[0]:
                origin = _public_stations(day.runs[journey[0][0]])[:1]
                column = column._replace(origins=_joined(column.origins, origin))
            if piece != pieces[-1]:
                destination = _public_stations(day.runs[journey[-1][0]])[-1:]
                column = column._replace(destinations=_joined(column.destinations, destination))
            columns[piece] = column
    return _without_repeats(day, columns)


def _without_repeats(day: Day, columns: dict[Journey, Column]) -> list[Column]:
    """A portion that another line takes on, or brings, needs no second column for the trunk."""
    having = defaultdict(list)
    for piece in columns:
        for train in piece:
            having[train].append(piece)
    for piece in sorted(columns, key=len):
        wholes = (other for other in having[piece[0]] if other in columns)
        if whole := next((other for other in wholes if set(piece) < set(other)), None):
            part, column = columns.pop(piece), columns[whole]
            if part.origins:
                own = column.origins or _public_stations(day.runs[whole[0][0]])[:1]
                column = column._replace(origins=_joined(own, part.origins))
            if part.destinations:
                own = column.destinations or _public_stations(day.runs[whole[-1][0]])[-1:]
                column = column._replace(destinations=_joined(own, part.destinations))
            columns[whole] = column
    return list(columns.values())


def _all_halts(runs: Sequence[Run]) -> list[Halt]:
    """Where one run hands over to the next, their two stops make one halt."""
    arrivals: list[tuple[int, Stop] | None] = [None]
    departures: list[tuple[int, Stop] | None] = []
    for run in runs:
        first = 2 * len(departures)
        departures += [(first + 2 * leg, stop) for leg, stop in enumerate(run.stops[:-1])]
        arrivals += [(first + 2 * leg + 1, stop) for leg, stop in enumerate(run.stops[1:])]
    return [_halt(*pair) for pair in zip(arrivals, [*departures, None], strict=True)]


def public_halts(runs: Sequence[Run]) -> list[Halt]:
    """From where passengers first board to where they last alight. Other stops become passes."""
    halts = _all_halts(runs)
    boarding = [place for place, halt in enumerate(halts) if halt.mark in ("", "u")]
    alighting = [place for place, halt in enumerate(halts) if halt.mark in ("", "s")]
    if not boarding or not alighting or boarding[0] >= alighting[-1]:
        return []
    first, *between, last = halts[boarding[0] : alighting[-1] + 1]
    return [
        first._replace(arrival=None, mark=""),
        *(halt._replace(mark="pass") if halt.mark == "x" else halt for halt in between),
        last._replace(departure=None, mark=""),
    ]


def _halt(arrival: tuple[int, Stop] | None, departure: tuple[int, Stop] | None) -> Halt:
    stops = [end[1] for end in (arrival, departure) if end]
    alights = arrival is not None and stops[0].public and stops[0].alighting
    boards = departure is not None and stops[-1].public and stops[-1].boarding
    mark: Mark = ""
    if stops[0].passes:
        mark = "pass"
    elif not alights and not boards:
        mark = "x"
    elif arrival and not alights:
        mark = "u"
    elif departure and not boards:
        mark = "s"
    return Halt(
        stops[0].at, arrival[0] if arrival else None, departure[0] if departure else None, mark
    )


def _pieces(day: Day, journey: Journey) -> Iterator[Journey]:
    """Cuts where the line changes, and before a train that comes back to an earlier station."""
    piece: list[TrainKey] = [journey[0]]
    for train in journey[1:]:
        run = day.runs[train[0]]
        visited = {stop.at for earlier, _ in piece for stop in day.runs[earlier].stops}
        comes_back = any(stop.at in visited for stop in run.stops[1:])
        if comes_back or run.line_name != day.runs[piece[0][0]].line_name:
            yield tuple(piece)
            piece = []
        piece.append(train)
    yield tuple(piece)


def _heading(day: Day, piece: Journey) -> str:
    stated = (label(day.runs[run].numbers, recurrence) for run, recurrence in piece)
    numbers = list(filter(None, stated))
    if day.runs[piece[0][0]].road:
        return " ".join(["Bus", *numbers])
    return " → ".join(dict.fromkeys(numbers))


def _public_stations(run: Run) -> list[str]:
    return [stop.at for stop in run.stops if stop.public and not stop.passes]


def _joined(known: Sequence[str], more: Sequence[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys((*known, *more)))
