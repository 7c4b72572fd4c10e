"""Lays out runs, each in full: a key to a line, or in few lines."""

from collections.abc import Iterator
from fractions import Fraction

from spi.scenario.model import Scenario
from spi.scenario.routes import WayFinder
from spi.scenario.text.values import Comments, Times, comment, flow, pairs, text, with_note
from spi.scenario.write.days import DaysWriter
from spi.scenario.write.stated import StatedRun, Usual, listed_stops, stated_run

_WIDTH = 120  # at which a run's keys go on in the next line
_INDENT = " " * 5


class RunWriter:
    """Writes the `runs` block. What all runs share of `Usual` is left to the scenario."""

    def __init__(
        self,
        scenario: Scenario,
        routes: WayFinder,
        times: Times,
        days: DaysWriter,
        comments: Comments,
    ) -> None:
        self.routes, self.times, self.comments = routes, times, comments
        runs = scenario.runs.values()
        shares = {run.supplement for run in runs if not run.road}
        weights = {run.preferences for run in runs}
        self.usual = Usual(
            shares.pop() if len(shares) == 1 else Fraction(0),
            weights.pop() if len(weights) == 1 else (1, 1),
        )
        self._stated = [stated_run(scenario, run, self.usual, times, days) for run in runs]

    def in_full(self) -> Iterator[str]:
        for index, stated in enumerate(self._stated):
            name = stated.run.id
            if index > 0:
                yield ""
            yield from comment(self.comments.get(("run", name), ""), "  ")
            yield f"  - id: {text(name)}"

            yield from (f"    {pair}" for pair in pairs(stated.keys))
            yield "    stops:"
            for place, stop in listed_stops(stated, self.routes, self.times).items():
                yield from comment(self.comments.get(("stop", name, place), ""), "      ")
                yield f"      - {flow(stop)}"

    def compact(self) -> list[str]:
        return [line for stated in self._stated for line in self._flow(stated)]

    def _flow(self, stated: StatedRun) -> list[str]:
        """The run as one mapping, with a line for each stop."""
        name = stated.run.id
        lines = [f"  - {{id: {text(name)}"]
        for pair in pairs(stated.keys):
            if len(lines[-1]) + len(pair) + 2 < _WIDTH:
                lines[-1] += f", {pair}"
            else:
                lines[-1] += ","
                lines.append(_INDENT + pair)
        notes = {0: self.comments.get(("run", name), "")}
        opening = f"{_INDENT}stops: ["
        for index, stop in listed_stops(stated, self.routes, self.times).items():
            lines[-1] += ","
            notes[len(lines)] = self.comments.get(("stop", name, index), "")
            lines.append(opening + flow(stop))
            opening = " " * len(opening)
        lines[-1] += "]}"
        return [
            noted
            for index, line in enumerate(lines)
            for noted in with_note(line, notes.get(index, ""), _INDENT if index else "  ")
        ]
