"""`extra_units: false`: a stock of units never runs lower than it does on the normal day.

The stock is a place. Each unit that a train brings occupies it until then, and each that a train
takes occupies it from then on. So its load rises as the stock falls, and its capacity is the
highest load of the normal day. Where the patterns leave that open, the solver picks a *peak*, a
moment of the normal day, and all that is not out at that moment fills the place too.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

from spi.compiler.classes import ZERO, Event, GridRun, Span, Steps, reach
from spi.compiler.limits import MOST_OCCUPATIONS, refuse_beyond
from spi.compiler.model import Guard, Model, Movement
from spi.compiler.requirements import Description, Requirement, Spoken
from spi.compiler.rules.slack import published_times
from spi.pesp.extras import NONE, Condition, Occupation
from spi.scenario.model import Scenario
from spi.scenario.stocks import Stock, limited_stocks


@dataclass(frozen=True)
class NoExtraUnits(Requirement):
    """That one stock does with the units of the normal day."""

    stock: Stock

    @property
    def runs(self) -> tuple[str, ...]:
        return self.stock.runs

    def describe(self, scenario: Scenario, spoken: Spoken) -> Description:
        stock = self.stock
        assert stock.limit
        taking = dict.fromkeys(scenario.runs[key].name for key in stock.taking)
        bringing = dict.fromkeys(scenario.runs[key].name for key, _ in stock.bringing)
        text = (
            f"no extra unit is allowed at {stock.station}: the trains of "
            f"{' and '.join(taking)} have only the units of the normal day, and those that "
            f"{' or '.join(bringing)} brings"
        )
        return Description(stock.limit.origin.place("extra_units"), text)


class _Unit(NamedTuple):
    """One that leaves the stock, or comes to it, at an event's time plus an offset."""

    event: Event
    offset: Steps
    leaves: bool
    runs: Guard  # that its train does

    @property
    def window(self) -> Span:
        return self.event.window.shifted(self.offset)


def add(model: Model) -> None:
    for stock in limited_stocks(model.scenario):
        if model.terms.admits(NoExtraUnits(stock)):
            real, normal = (list(_units(model, stock, is_real)) for is_real in (True, False))
            if real:
                _Place(model, real, normal).add()


def _units(model: Model, stock: Stock, is_real: bool) -> Iterator[_Unit]:
    for key, turning in (*stock.bringing, *((run, None) for run in stock.taking)):
        if (pattern := model.patterns.get(key)) is None:
            continue
        index = 0 if turning is None else -1
        for recurrence in pattern.run.running:
            train = model.train(key, recurrence) if is_real else pattern
            event, offset = (train.event(index), 0) if is_real else _normal(model, pattern, index)
            offset += recurrence * pattern.periodicity + model.steps(turning or 0)
            unit = _Unit(event, offset, turning is None, model.presence(train))
            yield from [unit] * pattern.run.units


def _normal(model: Model, pattern: GridRun, index: int) -> tuple[Event, Steps]:
    """With slack, the normal day is the published one."""
    run = model.stated.runs[pattern.id]
    published = None if run.slack is None else published_times(run)
    return (ZERO, model.steps(published[index])) if published else (pattern.event(index), 0)


def _need(normal: Sequence[_Unit], *, at_most: bool) -> int:
    """A bound on how many units are out at once, wherever the patterns lie."""
    changes = sorted(
        (each.window.least if each.leaves == at_most else each.window.most, each.leaves)
        for each in normal
        if each.leaves == at_most or not each.runs
    )
    return max(accumulate((1 if leaves else -1 for _, leaves in changes), initial=0))


class _Place:
    """The occupations of one stock."""

    def __init__(self, model: Model, real: list[_Unit], normal: list[_Unit]) -> None:
        self._model, self._real, self._normal = model, real, normal
        windows = [each.window for each in real + normal]
        self._dawn = min(each.least for each in windows) - 1
        self._dusk = max(each.most for each in windows) + 1

    def add(self) -> None:
        model, midnight = self._model, self._model.midnight
        for unit in self._real:
            moment = unit.event, unit.offset
            if unit.leaves:
                self._occupy(moment, (midnight, self._dusk))
                continue
            self._occupy((midnight, self._dawn), moment)
            for runs in unit.runs:
                self._fill(midnight, (runs.negation(),))
        need = _need(self._normal, at_most=False)
        if need < _need(self._normal, at_most=True):
            need = self._add_peak()
        model.builder.capacity.append(sum(not each.leaves for each in self._real) + need)
        count = len(model.builder.occupations)
        refuse_beyond(MOST_OCCUPATIONS, count, "places for units and trains", model.scenario)

    def _add_peak(self) -> int:
        """Returns the capacity that it takes."""
        model, hours = self._model, Span(self._dawn, self._dusk)
        peak = Event(model.builder.add_event(*hours, model.priority()), 0, hours)
        longest = hours.most - hours.least
        movements = model.peaks[peak.number] = []
        for unit in self._normal:
            shift = unit.offset - unit.event.base
            has_passed = Condition(unit.event.number, peak.number, shift, shift + longest)
            if not unit.leaves:
                self._fill(peak, (*unit.runs, has_passed))
            else:
                self._fill(peak, (*unit.runs, has_passed.negation()))
                for runs in unit.runs:
                    self._fill(peak, (runs.negation(),))
            witness = unit.runs[0].head if unit.runs else NONE
            movements.append(Movement(unit.event.number, shift, 1 if unit.leaves else -1, witness))
        return sum(each.leaves for each in self._normal)

    def _fill(self, anchor: Event, guard: Guard) -> None:
        """All day, wherever the anchor lies."""
        start, end = self._dawn - anchor.window.most, self._dusk - anchor.window.least
        self._occupy((anchor, start), (anchor, end), guard)

    def _occupy(
        self, first: tuple[Event, Steps], last: tuple[Event, Steps], guard: Guard = ()
    ) -> None:
        builder, (tail, start), (head, end) = self._model.builder, first, last
        lengths = (Span(0, 0) if tail is head else reach(tail, head)).shifted(end - start)
        ends = tail.number, head.number, start - tail.base, end - head.base
        place, guard_id = len(builder.capacity), builder.add_guard(guard)
        builder.occupations.append(Occupation(place, *ends, *lengths, guard_id))
