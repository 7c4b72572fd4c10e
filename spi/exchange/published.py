"""From trains at published times to a scenario that allows them, and little else."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from math import gcd
from typing import NamedTuple

from spi.exchange.folding import Recurrence
from spi.scenario.model import DAY, EVERY_DAY, Days, Range, RoutedTrip, Run, Scenario, Seconds, Stop
from spi.scenario.slack import with_slack
from spi.scenario.write import CommentKey, Opening, dump_infrastructure, dump_scenario

DOUBTFUL = "doubtful"  # opens a note of a single guess
_EARLY_PREFERENCE = 3.0  # against 1 for being late: a train that leaves early strands passengers
_NEAR_MIDNIGHT = 3600  # seconds; no headway reaches further into the next date


class Timing(NamedTuple):
    """Times count from the train's first departure."""

    at: str
    arrival: Seconds
    departure: Seconds
    passes: bool = False
    km: float | None = None  # from the station before
    is_routed: bool = False  # passed at a time that follows from the lengths
    is_guess: bool = False  # no source states its time


class AlikeTrains(NamedTuple):
    """Trains that are shifted copies of each other."""

    id: str
    line: str
    category: str
    timings: tuple[Timing, ...]
    recurrence: Recurrence
    headway: Seconds  # that it should keep, where the published times do
    network: str = ""  # services of different networks share no track
    colour: str = ""
    is_rough: bool = False  # only the spacing of its trains is published
    days: Days = EVERY_DAY

    @property
    def departures(self) -> list[tuple[Seconds, Days]]:
        """A train that runs into later dates has a departure on their clocks too, before 0:00."""
        starts, reach = self.recurrence.starts, self.timings[-1].arrival + _NEAR_MIDNIGHT
        if self.days == EVERY_DAY:
            return [(start, self.days) for start in starts]
        return [
            (start - later * DAY, self.days << later)
            for start in starts
            for later in range((start + reach) // DAY + 1)
        ]


@dataclass
class Imported:
    """A scenario that is still to be written, with what the planner must be told of it."""

    scenario: Scenario
    source: str
    comments: dict[CommentKey, str]
    losses: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # what was guessed or changed
    compact: bool = False  # a run's keys share lines
    track: Scenario | None = None  # that it is imported onto, with the stations opened on it
    opened: Sequence[Opening] = ()

    def text(self, include: tuple[str, Scenario] | None = None) -> str:
        """Without what an included file states: its name, and its track."""
        return dump_scenario(
            self.scenario,
            header=self._header(),
            comments=self.comments,
            include=include,
            opened=self.opened if include else (),
            compact=self.compact,
        )

    @property
    def track_text(self) -> str:
        header = (
            f"The track, as guessed from {self.source}.\n"
            "Correct it here: spi imports later timetables onto this file, and never rewrites it."
        )
        return dump_infrastructure(self.scenario, header=header, comments=self.comments)

    def _header(self) -> str:
        lines = [f"Imported from {self.source}."]
        # Doubts stand beside their sections and runs.
        counts = [note for note in self.notes if not note.startswith(DOUBTFUL)]
        for title, entries in (("Guessed:", counts), ("Not carried over:", self.losses)):
            if entries:
                lines += [title, *(f"- {entry}" for entry in entries)]
        return "\n".join(lines)


def unique_ids(wanted: Iterable[str]) -> list[str]:
    """Names as ids that need no quotes, numbered where they repeat."""
    ids: dict[str, None] = {}
    counts: Counter[str] = Counter()
    for name in wanted:
        stem = candidate = "-".join(re.findall(r"[\w+]+", name)) or "unnamed"
        while candidate in ids:
            counts[stem] += 1
            candidate = f"{stem}-{counts[stem] + 1}"
        ids[candidate] = None
    return list(ids)


def plain_text(text: str) -> str:
    return " ".join(
        "".join(c if c.isprintable() or c in "\u200c\u200d" else " " for c in text).split()
    )


def resolution_of(services: Sequence[AlikeTrains], *others: Seconds) -> Seconds:
    times = {time for s in services for timing in s.timings for time in timing[1:3]}
    starts = (time for each in services for time in each.recurrence.starts)
    return gcd(60, *others, *times, *starts, *(each.headway for each in services))


def between(start: Seconds, end: Seconds, lengths: Sequence[float], grid: Seconds) -> list[Seconds]:
    """The times at the joints of these lengths, at a steady speed."""
    lengths = [max(length, 1e-6) for length in lengths]
    steps, whole = (end - start) // grid, sum(lengths)
    return [start + grid * round(steps * done / whole) for done in accumulate(lengths[:-1])]


def run_of(service: AlikeTrains, sections: Sequence[int], headway: Seconds, slack: Seconds) -> Run:
    timings = service.timings
    stops = [Stop(timings[0].at)]
    for section, (before, timing) in zip(sections, pairwise(timings), strict=True):
        trip = _exactly(timing.arrival - before.departure)
        if len(stops) < len(sections):
            dwell = _exactly(timing.departure - timing.arrival)
            stops.append(Stop(timing.at, section, trip, dwell, timing.passes))
        else:
            stops.append(Stop(timing.at, section, trip))
    stated = [index for index, timing in enumerate(timings) if not timing.is_routed]
    nominal = service.recurrence.nominal
    run = Run(
        service.id,
        tuple(stops),
        nominal.start,
        nominal.step,
        len(nominal),
        frozenset(nominal) - frozenset(service.recurrence.starts),
        line=service.line or None,
        category=service.category or None,
        headway=headway,
        colour=service.colour or None,
        routed=tuple(
            RoutedTrip(start, end, _exactly(timings[end].arrival - timings[start].departure))
            for start, end in pairwise(stated)
            if end > start + 1
        ),
        slack=slack,
        early_preference=_EARLY_PREFERENCE,
        days=service.days,
    )
    return with_slack(run)


def _exactly(time: Seconds) -> Range:
    return Range(time, time)
