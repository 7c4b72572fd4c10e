"""Which trains an edit picks, and which key is to blame where it picks none."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import reduce
from itertools import chain
from operator import or_

from spi.scenario.dates.words import in_words
from spi.scenario.edits.day import WholeTrip
from spi.scenario.edits.edit import Edit, NoTrain, Picks
from spi.scenario.model import EVERY_DAY, Calendar
from spi.scenario.text import did_you_mean, listing, quote
from spi.scenario.times import format_clock

_Names = Callable[[WholeTrip], Iterable[str | None]]
_Test = tuple[str, Callable[[WholeTrip], bool], str]  # a key, whether it holds, and what it asks
_NAMES: dict[str, tuple[str, _Names]] = {
    "line": ("line", lambda trip: [trip.line]),
    "category": ("category", lambda trip: [trip.run.category]),
    "runs": ("run", lambda trip: [each.run for t in trip.trains for each in t.part.all_aliases]),
    "trains": ("number or id", lambda trip: trip.names),
}


def pick(trips: Sequence[WholeTrip], edit: Edit, calendar: Calendar) -> list[WholeTrip]:
    left = list(trips)
    before: list[str] = []
    for key, holds, wanted in chain(_tests(edit.picks), _test_of_days(edit, calendar)):
        found = list(filter(holds, left))
        if not found:
            count = count_of(left)
            among = f" of the {count:,} that {' and '.join(before)} picked" if before else ""
            hint = _hint(key, left, calendar)
            raise NoTrain(f"`{key}` leaves no train: none{among} {wanted}", hint, key)
        left = found
        before.append(f"`{key}`")
    return left


def unknown_names(
    trips: Sequence[WholeTrip], picks: Picks, stated_names: Callable[[], set[str]]
) -> Iterator[NoTrain]:
    """Each name in a list must be some train's, or a slip of the pen would go unseen."""
    for key, wanted in _wanted(picks).items():
        noun, names_of = _NAMES[key]
        known = {name: None for trip in trips for name in names_of(trip) if name} if wanted else {}
        for name in wanted:
            if name in known:
                continue
            if key == "trains" and name in stated_names():
                message = f"an earlier edit has taken the train {quote(name)} away"
                yield NoTrain(message, "Leave it out here.", key)
                continue
            if key == "trains" and any(name in _NAMES["runs"][1](trip) for trip in trips):
                message = f"`trains` leaves no train: {quote(name)} is the id of a run"
                yield NoTrain(message, "Pick its trains with `runs`.", key)
                continue
            offer = did_you_mean(name, known)
            mend = f"There are {listing(known, 12) or 'none'}."
            if key == "trains":
                mend += " Or pick by `line` and `way`, with `from` and `until`."
            message = f"`{key}` leaves no train: none has the {noun} {quote(name)}{offer}"
            yield NoTrain(message, None if offer else mend, key)


def _wanted(picks: Picks) -> dict[str, tuple[str, ...]]:
    return dict(zip(_NAMES, (picks.lines, picks.categories, picks.runs, picks.trains), strict=True))


def _tests(picks: Picks) -> Iterator[_Test]:
    for key, wanted in _wanted(picks).items():
        noun, names_of = _NAMES[key]
        if wanted:
            yield key, _has_one(names_of, set(wanted)), f"has the {noun} {' or '.join(wanted)}"
    if picks.way:
        yield "way", lambda trip: _goes(trip, picks.way), f"visits {', and later '.join(picks.way)}"
    start, end = picks.start, picks.end
    if start is not None:
        yield "from", lambda trip: trip.departure >= start, f"leaves from {format_clock(start)} on"
    if end is not None:
        yield "until", lambda trip: trip.departure < end, f"leaves before {format_clock(end)}"


def _test_of_days(edit: Edit, calendar: Calendar) -> Iterator[_Test]:
    if edit.days != EVERY_DAY and edit.verb.needs_trains_on_its_dates:
        wanted = f"runs on these dates ({in_words(calendar, edit.days)})"
        yield "days", lambda trip: bool(trip.days & edit.days), wanted


def _has_one(names_of: _Names, wanted: set[str]) -> Callable[[WholeTrip], bool]:
    return lambda trip: not wanted.isdisjoint(names_of(trip))


def _goes(trip: WholeTrip, way: Sequence[str]) -> bool:
    onward = iter(trip.stations)
    return all(station in onward for station in way)


def _hint(key: str, left: Sequence[WholeTrip], calendar: Calendar) -> str:
    if key == "days":
        return f"They run {in_words(calendar, reduce(or_, (trip.days for trip in left)))}."
    if key in ("from", "until"):
        times = [trip.departure for trip in left]
        return f"They leave from {format_clock(min(times))} to {format_clock(max(times))}."
    if key == "way":
        return f"They go {ways_of(left)}."
    return "All keys must hold at once. To pick either, write two edits."


def count_of(trips: Iterable[WholeTrip]) -> int:
    """A train counts once, whatever its dates."""
    return len({(trip.trains[0].id, trip.pieces[0].portion) for trip in trips})


def ways_of(trips: Iterable[WholeTrip]) -> str:
    ends = dict.fromkeys(f"from {trip.stations[0]} to {trip.stations[-1]}" for trip in trips)
    return listing(ends, 4)
