"""The track between two stations, and the parts of it that a train runs over."""

from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import accumulate, groupby, pairwise
from typing import NamedTuple

from spi.scenario.edits.edit import Refused
from spi.scenario.model import Run, Scenario, Seconds, Section
from spi.scenario.routes import Step, WayFinder, millimetres
from spi.scenario.text import quote
from spi.scenario.times import nearest


class Traversal(NamedTuple):
    """A train's way over some of a stretch, between two of its stops."""

    first: int
    last: int
    shares: tuple[Fraction, ...]  # of the stretch's length that it has covered at each stop


class Corridor:
    """The shortest way between two stations that an edit names."""

    def __init__(self, scenario: Scenario, between: Sequence[str]) -> None:
        self.ends, self._routes = tuple(between), WayFinder(scenario.sections)
        stations = [between[0], *(step.at for step in way(scenario, between[0], between[1]))]
        self._lengths = self._measured(stations)

    def passages(self, stations: Sequence[str]) -> list[Traversal]:
        """A train that visits both ends by another way runs between them too."""
        found = list(self._along(stations))
        if any(passage.shares[-1] == 1 for passage in found):
            return found
        visits = [index for index, at in enumerate(stations) if at in self.ends]
        beside = [(a, b) for a, b in pairwise(visits) if stations[a] != stations[b]]
        return [
            _passage(stations, first, last, self._measured(stations[first : last + 1]))
            for first, last in beside
        ] or found

    def _along(self, stations: Sequence[str]) -> Iterator[Traversal]:
        legs = enumerate(map(frozenset, pairwise(stations)))
        for is_on, group in groupby(legs, key=lambda leg: leg[1] in self._lengths):
            own = [index for index, _ in group]
            reversals = [i for i in own[1:] if stations[i - 1] == stations[i + 1]]
            for first, last in pairwise([own[0], *reversals, own[-1] + 1]) if is_on else ():
                yield _passage(stations, first, last, self._lengths)

    def _measured(self, stations: Sequence[str]) -> dict[frozenset[str], int]:
        """Where some section has no length, all count alike."""
        sections: dict[frozenset[str], Section | None] = {}
        for leg in pairwise(stations):
            joining = (self._routes.sections[i] for i in self._routes.joining(*leg))
            sections[frozenset(leg)] = min(joining, key=millimetres, default=None)
        known = {leg: millimetres(each) for leg, each in sections.items() if each and each.length}
        return known if len(known) == len(sections) else dict.fromkeys(sections, 1)


def way(
    scenario: Scenario, start: str, end: str, via: str | None = None, run: Run | None = None
) -> list[Step]:
    """The shortest. Of parallel sections it takes `via`, or else the one that most runs do.

    It keeps to sections that are open to the run, if those lead there.
    """
    routes = WayFinder(scenario.sections)
    barred = routes.barred(run.category) if run else frozenset()
    if barred and not routes.way(start, end, via, barred).steps:
        barred = frozenset()
    stations = [start, end]
    if barred.issuperset(routes.joining(start, end)):
        stations[1:] = (step.at for step in routes.way(start, end, via, barred).steps)
    if len(stations) < 2:
        mend = f"Add {{between: [{start}, {end}], headway: ...}} under `sections`."
        raise Refused(f"no track leads from {quote(start)} to {quote(end)}", mend)
    use = Counter(
        (before.at, stop.section)
        for run in scenario.runs.values()
        for before, stop in pairwise(run.stops)
    )

    def best(one: str, other: str) -> int:
        def merit(index: int) -> tuple[bool, bool, int]:
            is_named = via is not None and scenario.sections[index].id == via
            return is_named, index not in barred, use[one, index]

        return max(routes.joining(one, other), key=merit)

    return [Step(other, best(one, other)) for one, other in pairwise(stations)]


def shares_of(time: Seconds, shares: Sequence[Fraction], step: Seconds) -> list[Seconds]:
    """The time between each two shares. The running total is rounded, halves away from zero."""
    sign, whole = -1 if time < 0 else 1, abs(time)
    totals = [whole if each == 1 else min(nearest(whole * each, step), whole) for each in shares]
    return [sign * (later - earlier) for earlier, later in pairwise(totals)]


def _passage(
    stations: Sequence[str], first: int, last: int, lengths: dict[frozenset[str], int]
) -> Traversal:
    own = [lengths[frozenset(leg)] for leg in pairwise(stations[first : last + 1])]
    total = max(sum(lengths.values()), sum(own))
    shares = (Fraction(done, total) for done in accumulate(own, initial=0))
    return Traversal(first, last, tuple(shares))
