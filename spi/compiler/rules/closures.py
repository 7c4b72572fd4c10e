"""Closures: a section that no train may use for some hours, or that has a single track left."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

from spi.compiler.classes import ZERO, GridRun, Span, Steps
from spi.compiler.dates import overlapping
from spi.compiler.meetings import NoPassing
from spi.compiler.model import FAR, Guard, Model
from spi.compiler.requirements import Description, Requirement, Spoken
from spi.compiler.stays import Stay, keep_apart, leads_on_one_clock, stay_of
from spi.compiler.words import section_name
from spi.scenario.dates.words import in_words
from spi.scenario.model import EVERY_DAY, Closure, Days, Range, Scenario
from spi.scenario.times import format_clock, format_duration

_Legs = Sequence[tuple[GridRun, int, Guard]]  # on one section, with the guard that they take it


@dataclass(frozen=True)
class Closed(Requirement):
    """One closure."""

    closure: Closure

    def describe(self, scenario: Scenario, spoken: Spoken) -> Description:
        closure = self.closure
        name = section_name(scenario, closure.section)
        hours = f"from {format_clock(closure.start)} until {format_clock(closure.end)}"
        if closure.days != EVERY_DAY:
            hours += f" ({in_words(scenario.calendar, closure.days)})"
        text = f"{name} is closed {hours}"
        if closure.single_track:
            clearance = format_duration(scenario.sections[closure.section].clearance)
            text = (
                f"{name} has a single track {hours}, which must be clear for {clearance} "
                "between opposing trains"
            )
        window = Range(closure.start, closure.end)
        return Description(closure.origin.place(), text, f"{name}: closure", window)


class _Transit(NamedTuple):
    """One train on one section."""

    run: GridRun
    leg: int
    section: int
    offset: Steps  # on the clock of the closure's date
    lag: int  # by how many days its own date is later
    days: Days  # of the closure, on which it runs
    guard: Guard  # that it is there during the closure

    @property
    def start(self) -> str:
        return self.run.run.stops[self.leg].at

    def stay(self, other_leg: int | None = None) -> Stay:
        """On its section, and on the one before or after it if that is given."""
        legs = [self.leg] if other_leg is None else sorted((self.leg, other_leg))
        whole = stay_of(self.run, self.run.event(2 * legs[0]), self.run.event(2 * legs[-1] + 1))
        return whole._replace(offsets=(self.offset,), guard=self.guard)


def add(model: Model) -> None:
    scenario = model.scenario
    if not scenario.closures:
        return
    legs = defaultdict(list)
    for run in model.real:
        for leg in range(len(run.run.stops) - 1):
            for section, guard in model.sections_to(run.id, leg + 1).items():
                legs[section].append((run, leg, guard))
    used = (each for each in scenario.closures if each.section in legs)
    closures = [each for each in used if model.terms.admits(Closed(each))]
    doubles = (each for each in closures if scenario.sections[each.section].tracks != 1)
    single_line = [each for each in doubles if each.single_track]
    for closure in closures:
        if not closure.single_track:
            _keep_out(model, closure, legs[closure.section])
    for closure in single_line:
        _work_single_line(model, closure, legs[closure.section], single_line)


def _keep_out(model: Model, closure: Closure, legs: _Legs) -> None:
    length = model.steps(closure.end - closure.start)
    closed = Stay(model.midnight, model.midnight, (model.steps(closure.start),), length, length)
    closed = closed._replace(days=closure.days)
    for run, leg, guard in legs:
        there = stay_of(run, run.event(2 * leg), run.event(2 * leg + 1))
        keep_apart(model, closed, there, 0, guard)


def _during(model: Model, closure: Closure, run: GridRun, leg: int, offset: Steps) -> Guard | None:
    start = model.steps(closure.start) - offset
    end = model.steps(closure.end) - offset
    enters = model.condition(ZERO, run.event(2 * leg), Span(-FAR, end - 1))
    leaves = model.condition(ZERO, run.event(2 * leg + 1), Span(start + 1, FAR))
    return None if enters is None or leaves is None else enters + leaves


def _work_single_line(
    model: Model, closure: Closure, legs: _Legs, single_line: Sequence[Closure]
) -> None:
    passages = [each for leg in legs for each in _transits(model, closure, *leg)]
    clearance = model.steps(model.scenario.sections[closure.section].clearance)
    for one, other in combinations(passages, 2):
        is_one_train = one.run is other.run and (one.offset, one.lag) == (other.offset, other.lag)
        if one.start != other.start and one.days & other.days and not is_one_train:
            _take_turns(model, one.stay(), other.stay(), clearance, ())
            for own_leg, other_leg, guard in _beyond_halts(model, one, other, single_line):
                _take_turns(model, one.stay(own_leg), other.stay(other_leg), 0, guard)


def _transits(
    model: Model, closure: Closure, run: GridRun, leg: int, taken: Guard
) -> Iterator[_Transit]:
    there = stay_of(run, run.event(2 * leg), run.event(2 * leg + 1)).extent
    shifts = overlapping(model.span(Range(closure.start, closure.end)), there)
    for lag, days in model.dates.lags(closure.days, run.run.days, shifts):
        for offset in (each + lag * model.dates.day for each in run.offsets):
            if (guard := _during(model, closure, run, leg, offset)) is not None:
                yield _Transit(run, leg, closure.section, offset, lag, days, taken + guard)


def _take_turns(model: Model, one: Stay, other: Stay, gap: Steps, guard: Guard) -> None:
    keep_apart(model, one, other, gap, guard, leads_on_one_clock(one, other, gap))


def _beyond_halts(
    model: Model, one: _Transit, other: _Transit, single_line: Sequence[Closure]
) -> Iterator[tuple[int, int, Guard]]:
    """Their legs on a next single track, where the station between lets no trains cross."""
    for step in (1, -1):
        own_leg, other_leg = one.leg + step, other.leg - step
        stops = one.run.run.stops
        other_stops = other.run.run.stops
        if not (0 <= own_leg < len(stops) - 1 and 0 <= other_leg < len(other_stops) - 1):
            continue
        halt = stops[max(own_leg, one.leg)].at
        theirs = model.sections_to(other.run.id, other_leg + 1)
        for section, own in model.sections_to(one.run.id, own_leg + 1).items():
            is_beyond = section in theirs and section != one.section
            if not is_beyond or model.scenario.stations[halt].passing:
                continue
            if model.terms.admits(NoPassing(halt)):
                onward = one._replace(leg=own_leg, section=section)
                for guard in _on_one_track(
                    model, onward, other._replace(leg=other_leg), single_line
                ):
                    yield own_leg, other_leg, own + theirs[section] + guard


def _on_one_track(
    model: Model, one: _Transit, other: _Transit, single_line: Sequence[Closure]
) -> Iterator[Guard]:
    """Each way in which their section has a single track while they are on it."""
    if model.scenario.sections[one.section].tracks == 1:
        yield ()
    for closure in (each for each in single_line if each.section == one.section):
        shifts = overlapping(one.stay().extent, model.span(Range(closure.start, closure.end)))
        for lag, _ in model.dates.lags(one.days & other.days, closure.days, shifts):
            later = lag * model.dates.day
            own = _during(model, closure, one.run, one.leg, one.offset - later)
            theirs = _during(model, closure, other.run, other.leg, other.offset - later)
            if own is not None and theirs is not None:
                yield own + theirs
