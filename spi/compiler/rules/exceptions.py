"""Single trains that may leave their pattern. Each has events of its own, tied to the pattern's."""

from collections.abc import Sequence
from dataclasses import dataclass

from spi.compiler.classes import ZERO, GridRun, Span
from spi.compiler.model import Model, activity
from spi.compiler.requirements import Description, OfOneRun, Spoken
from spi.compiler.rules.slack import earliest_times, preferred_time
from spi.pesp.network import Disjunct
from spi.scenario.model import ExceptionEntry, Range, Run, Scenario, Seconds
from spi.scenario.times import format_duration
from spi.scenario.windows import steps


@dataclass(frozen=True)
class NotEarly(OfOneRun):
    """An exception's `earlier`, for trains with slack."""

    entry: ExceptionEntry

    def describe(self, scenario: Scenario, spoken: Spoken) -> Description:
        by = f"more than {format_duration(self.entry.advance)} " if self.entry.advance else ""
        text = f"the freed trains of {self.run} may not run {by}before their published times"
        return Description(self.entry.origin.place("earlier"), text)


def moved_windows(
    run: Run, windows: Sequence[Range], recurrence: int, entry: ExceptionEntry
) -> list[Range]:
    midnight = -recurrence * run.periodicity
    return [
        Range(max(least - entry.advance, midnight), most + entry.move) for least, most in windows
    ]


def moved_steps(run: Run, move: Seconds) -> list[Range]:
    """Its trips and dwells may grow by the move, but a pass stays a pass."""
    passes = {2 * index - 1 for index, stop in enumerate(run.stops) if stop.passes}
    return [
        step if index in passes else Range(step.least, step.most + move)
        for index, step in enumerate(steps(run))
    ]


def add(model: Model) -> None:
    for key, pattern in model.patterns.items():
        for train in model.freed[key].values():
            _tie(model, pattern, train)
            if pattern.run.is_loose:
                _keep_from_being_early(model, train)


def _keep_from_being_early(model: Model, train: GridRun) -> None:
    """Mostly, its windows see to that."""
    assert train.exception
    for index, time in earliest_times(train.run, train.exception).items():
        event, earliest = train.event(index), model.steps(time)
        if event.window.least < earliest:
            allowed = Span(earliest, max(earliest, event.window.most))
            model.require(NotEarly(train.id, train.exception), model.midnight, event, allowed)


def _tie(model: Model, pattern: GridRun, train: GridRun) -> None:
    assert train.exception
    allowed = Span(-train.advance, train.move)
    for index in () if pattern.run.is_loose else range(len(pattern.windows)):
        planned = pattern.event(index)
        real = train.event(index)
        if planned.window.least < planned.window.most:  # or else the window says it all
            model.add_disjunction([activity(planned, real, allowed)], [Disjunct(0, 0)])
    if pattern in model.groups and model.groups[pattern] != model.groups[train]:
        (placed,) = model.presence(pattern)
        model.forbid(train.event(0), train.event(-1), (placed.negation(),))
    if train.exception.moves:
        weight = model.weight(train.exception.weight, train.run.days)
        for index in (0, len(pattern.steps)):
            planned = pattern.event(index)
            published = preferred_time(pattern.run, index)
            if pattern.run.is_loose and published is not None:
                model.pay_distance(ZERO, train.event(index), model.steps(published), weight)
            elif planned.window.least < planned.window.most:
                model.pay_distance(planned, train.event(index), 0, weight)
            else:
                model.pay_distance(ZERO, train.event(index), planned.window.least, weight)
