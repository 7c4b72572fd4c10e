"""`shift`: all times of a train move."""

from collections.abc import Sequence
from dataclasses import dataclass

from spi.scenario.edits.day import Editor, WholeTrip
from spi.scenario.edits.edit import Verb
from spi.scenario.edits.retiming import put_changes
from spi.scenario.model import Seconds
from spi.scenario.times import format_duration


@dataclass(frozen=True)
class Shift(Verb):
    """Trains run later, or earlier where `by` is negative."""

    by: Seconds

    @property
    def words(self) -> str:
        if not self.by:
            return "keep the same times"
        return f"run {format_duration(abs(self.by))} {'earlier' if self.by < 0 else 'later'}"

    def apply(self, editor: Editor, trips: Sequence[WholeTrip]) -> list[str]:
        return put_changes(editor, {t: t.part for trip in trips for t in trip.trains}, self.by)
