"""From trains at published times to a scenario that allows them, and little else."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from math import gcd
from typing import NamedTuple

from spi.exchange.folding import Recurrence
from spi.scenario.model import Range, Run, Scenario, Seconds, Stop
from spi.scenario.write import CommentKey, dump_scenario


class Timing(NamedTuple):
    """Times count from the train's first departure."""

    at: str
    arrival: Seconds
    departure: Seconds
    passes: bool = False


class Service(NamedTuple):
    """Trains that are shifted copies of each other."""

    id: str
    line: str
    category: str
    timings: tuple[Timing, ...]
    recurrence: Recurrence
    headway: Seconds  # that it should keep, where the published times do
    network: str = ""  # services of different networks share no track


@dataclass
class Imported:
    scenario: Scenario
    source: str
    comments: dict[CommentKey, str]
    losses: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        header = [f"Imported from {self.source}."]
        header += ["Not carried over:", *(f"- {loss}" for loss in self.losses)] * bool(self.losses)
        return dump_scenario(self.scenario, header="\n".join(header), comments=self.comments)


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


def resolution_of(services: Sequence[Service], *others: Seconds) -> Seconds:
    times = {time for s in services for timing in s.timings for time in timing[1:3]}
    return gcd(
        60, *others, *times, *(t for s in services for t in (*s.recurrence.starts, s.headway))
    )


def run_of(service: Service, sections: Sequence[int], headway: Seconds, slack: Seconds) -> Run:
    """Trips and dwells only grow, so slots at both ends keep every time within the slack."""
    first, timings = service.recurrence.starts[0], service.timings

    def slot(time: Seconds) -> Range:
        return Range(max(first + time - slack, 0), first + time + slack)

    stops = [Stop(timings[0].at, departure=slot(0))]
    for section, before, timing in zip(sections, timings, timings[1:], strict=False):
        trip, dwell = timing.arrival - before.departure, timing.departure - timing.arrival
        is_last = len(stops) == len(sections)
        stops.append(
            Stop(
                timing.at,
                section,
                trip=Range(trip, trip + slack),
                dwell=Range(0, 0) if timing.passes or is_last else Range(dwell, dwell + slack),
                passes=timing.passes and not is_last,
                arrival=slot(timing.arrival) if is_last and slack else None,
            )
        )
    nominal = service.recurrence.nominal
    return Run(
        service.id,
        tuple(stops),
        first,
        nominal.step,
        len(nominal),
        frozenset(nominal) - frozenset(service.recurrence.starts),
        line=service.line or None,
        category=service.category or None,
        headway=headway,
    )
