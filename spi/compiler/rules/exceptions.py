"""Single trains that may leave their pattern. Each has events of its own, tied to the pattern's."""

from collections.abc import Sequence

from spi.compiler.classes import ZERO, GridRun, Span
from spi.compiler.model import Model, activity
from spi.compiler.rules.slack import preferred_time
from spi.pesp.network import Disjunct
from spi.scenario.model import Range, Run, Seconds
from spi.scenario.windows import steps


def moved_windows(
    run: Run, windows: Sequence[Range], recurrence: int, move: Seconds
) -> list[Range]:
    midnight = -recurrence * run.periodicity
    return [Range(max(least - move, midnight), most + move) for least, most in windows]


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


def _tie(model: Model, pattern: GridRun, train: GridRun) -> None:
    assert train.exception
    move = train.move
    for index in () if pattern.run.is_loose else range(len(pattern.windows)):
        planned = pattern.event(index)
        real = train.event(index)
        if planned.window.least < planned.window.most:  # or else the window says it all
            model.add_disjunction([activity(planned, real, Span(-move, move))], [Disjunct(0, 0)])
    if pattern in model.groups and model.groups[pattern] != model.groups[train]:
        (placed,) = model.presence(pattern)
        model.forbid(train.event(0), train.event(-1), (placed.negation(),))
    if move:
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
