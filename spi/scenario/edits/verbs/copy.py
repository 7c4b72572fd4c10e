"""`copy`: more trains like one, at stated times."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import or_

from spi.scenario.dates.words import date_name
from spi.scenario.edits.adding import Copy, add_copies
from spi.scenario.edits.day import Editor, WholeTrip
from spi.scenario.edits.edit import Refused, Verb
from spi.scenario.model import EVERY_DAY, Calendar, Days, Seconds
from spi.scenario.text import listing
from spi.scenario.times import format_clock

_WITHIN = 5 * 60  # by which a copy may lie off its time, where the edit states none


@dataclass(frozen=True)
class CopyAt(Verb):
    """One train runs again at each of these departures, give or take `within`."""

    departures: tuple[Seconds, ...]
    within: Seconds | None = None
    needs_trains_on_its_dates = False

    @property
    def words(self) -> str:
        return "added as copies"

    def apply(self, editor: Editor, trips: Sequence[WholeTrip]) -> list[str]:
        within = _WITHIN if self.within is None else self.within
        copies = (
            Copy(model, time - model.trains[0].asked(0), within, follows=False, days=days)
            for model, days in _models(editor, trips)
            for time in self.departures
        )
        return add_copies(editor, copies)


def _models(editor: Editor, trips: Sequence[WholeTrip]) -> Iterator[tuple[WholeTrip, Days]]:
    """The picked train of each date. One of the edit's `days` with none takes the nearest's."""
    calendar, wanted = editor.calendar, editor.edit.days
    running = reduce(or_, (trip.days for trip in trips))
    lent: dict[int, Days] = defaultdict(int)  # by the date whose train is the model
    for date in calendar.indices(wanted & ~running) if wanted != EVERY_DAY else ():
        lent[min(calendar.indices(running), key=lambda each: abs(each - date))] |= 1 << date
    for kind in calendar.kinds((trip.days for trip in trips), running):
        days = kind & wanted | sum(own for date, own in lent.items() if kind >> date & 1)
        if days:
            own = [trip for trip in trips if trip.days & kind]
            _refuse_several(calendar, own, kind)
            yield own[0], days


def _refuse_several(calendar: Calendar, trips: Sequence[WholeTrip], days: Days) -> None:
    if len({trip.trains[0] for trip in trips}) > 1:
        names = listing((f"{t.names[0]} ({format_clock(t.departure)})" for t in trips), 5)
        when = f" on {date_name(calendar, calendar.earliest(days))}" if calendar.is_stated else ""
        mend = f"Pick one with `trains`, or with `from` and `until`: {names}."
        raise Refused(f"`copy` needs one train, but {len(trips):,} are picked{when}", mend)
